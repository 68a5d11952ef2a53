"""Scores a path against the background, with the classifier of a task.

A classifier names the features that it reads. So a feature never changes its meaning; a better one
gets a new name. The first word of a name says which module computes it.
"""

from collections.abc import Collection
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from summit_fst.conf.schema import Config
from summit_fst.fst.store import context_digest
from summit_fst.models.folder import Model, open_model
from summit_fst.models.shipped import LARGE
from summit_fst.search.decoder import Hypothesis, search_options
from summit_fst.search.free_phones import free_phones
from summit_fst.verification.background import Background, BackgroundModels
from summit_fst.verification.calibration import Calibration, calibration_of
from summit_fst.verification.classifier import SUREST, Features, joint_log_odds, logistic
from summit_fst.verification.phrase_features import phrase_features
from summit_fst.verification.place_features import place_features
from summit_fst.verification.places import Places
from summit_fst.verification.rivals import Competition, RivalSearch
from summit_fst.verification.scorer import AcousticScorer, Observed

_NO_COMPETITION = Competition()


class Verdict(NamedTuple):
    background: Background
    places: Places
    features: Features
    log_odds: np.ndarray  # by place: that the path has there what was said

    @property
    def chances(self) -> np.ndarray:
        return logistic(self.log_odds)

    @property
    def chance(self) -> float:
        """That all of the path is right."""
        return min(float(logistic(joint_log_odds(self.log_odds))), SUREST)


class Verifier:
    """Holds nothing between recordings, so threads can share it."""

    def __init__(
        self, model: Model, config: Config, calibration: Calibration | None = None
    ) -> None:
        """`calibration` replaces the model's own."""
        self.model, self.config, self.scorer = model, config, AcousticScorer(model, config)
        self.calibration = calibration or calibration_of(model)
        self.background_models = BackgroundModels(model, config, self.calibration)
        self.silence = self.background_models.silence
        self.free_phones = free_phones(model.acoustics.tying, self.silence)

    def background(self, observed: Observed) -> Background:
        return Background(self.background_models, observed)

    def score(
        self,
        task: str,
        path: Hypothesis,
        background: Background,
        competition: Competition = _NO_COMPETITION,
        given: Features | None = None,
    ) -> Verdict:
        """`given` has the features that only the task's own search knows."""
        places, given = Places(path, background.seconds), given or {}
        if not places.is_word.any():
            return Verdict(background, places, {}, np.zeros(0))
        names = set(self.calibration.classifier(task).features) - set(given)
        features = {**self.features(names, places, background, competition), **given}
        return Verdict(background, places, features, self.log_odds(task, features))

    def log_odds(self, task: str, features: Features) -> np.ndarray:
        try:
            return self.calibration.classifier(task).log_odds(features)
        except KeyError as error:
            raise self.calibration.damaged() from error

    def features(
        self,
        names: Collection[str],
        places: Places,
        background: Background,
        competition: Competition = _NO_COMPETITION,
    ) -> dict[str, Any]:
        """These, and the others that their modules compute."""
        groups = {name.partition("_")[0] for name in names}
        features: dict[str, Any] = {}
        if "phrase" in groups:
            features |= phrase_features(places, background)
        if "rival" in groups:
            features |= self._rivals.features(places, background, competition)
        if groups - {"phrase", "rival"}:
            features |= place_features(places, background)
        return features

    @cached_property
    def _rivals(self) -> RivalSearch:
        options = search_options(self.config.search)
        return RivalSearch(self.model.neighbours, self.free_phones, options)


def second_model(model: Model) -> Model | None:
    """The large model, if it is another, and can search the graphs of this one."""
    if not LARGE.is_dir():
        return None
    large = open_model(LARGE)
    if large.identity == model.identity or large.phones != model.phones:
        return None
    ours, theirs = (context_digest(m.acoustics.tying.context_classes()) for m in (model, large))
    return large if ours == theirs else None
