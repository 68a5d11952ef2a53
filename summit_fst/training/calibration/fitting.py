"""From trials to the classifiers of commands."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from summit_fst.recognition.nbest import sentence_posteriors
from summit_fst.training.calibration.classifier import PRIORS, Examples, fitted_classifiers
from summit_fst.training.calibration.trials import Outcome, Trial

# What a device is supposed to hear. A confidence is the chance of being right in this mixture.
SHARES = {
    "said": 0.59,
    "string": 0.04,
    "replaced": 0.12,
    "unlisted": 0.08,
    "extra": 0.07,
    "missing": 0.04,
    "unrelated": 0.03,
    "noise": 0.04,
}
_LENGTH_POWER, _LONGEST = 0.4, 10  # A longer sentence has more words that can be wrong.
# Other talk can pass for any word, so a wrong command is taken to be that much likelier under it.
_UNDER_TALK, _TALK = 3.7, 0.3
_SCALES = np.geomspace(0.1, 2, 40)
_HELD = ("said", "string")  # The grammar holds what was said.


def fitted_commands(trials: Sequence[Trial]) -> list[dict[str, Any]]:
    """For each model, its `cost_scale` and its `classifier`."""
    weights, examples, scales = _weights(trials), [], []
    for outcomes in zip(*(trial.outcomes for trial in trials), strict=True):
        scales.append(
            _cost_scale([o for o, t in zip(outcomes, trials, strict=True) if t.kind in _HELD])
        )
        posteriors = np.array([_posterior(outcome, scales[-1]) for outcome in outcomes])
        right = np.array([outcome.is_right for outcome in outcomes])
        examples.append(
            Examples([outcome.table for outcome in outcomes], right, weights, posteriors)
        )
    agree = np.array([len({outcome.text for outcome in trial.outcomes}) == 1 for trial in trials])
    classifiers = fitted_classifiers(examples, agree)
    for feature, odds in PRIORS.items():
        classifiers = [own.with_prior(feature, odds) for own in classifiers]
    return [{"cost_scale": a, "classifier": b} for a, b in zip(scales, classifiers, strict=True)]


def _posterior(outcome: Outcome, scale: float) -> float:
    return float(sentence_posteriors(outcome.costs, len(outcome.costs), scale)[0])


def _weights(trials: Sequence[Trial]) -> np.ndarray:
    kinds, tables = (
        np.array([trial.kind for trial in trials]),
        [t.outcomes[-1].table for t in trials],
    )
    words = np.array([table.column("is_word").sum() for table in tables])
    is_spoiled = ~np.isin(kinds, (*_HELD, "noise", "unlisted"))
    weights = np.where(is_spoiled, words.clip(1, _LONGEST) ** _LENGTH_POWER, 1)
    weights[
        _misread(trials, np.array([table.column("loud_stretch").max() for table in tables]))
    ] = 0
    for kind in set(kinds[weights > 0].tolist()):
        weights[kinds == kind] *= SHARES[kind] / weights[kinds == kind].sum()
    under_talk = np.array([table.column("other_voice").mean() > _TALK for table in tables])
    weights[under_talk & ~np.isin(kinds, _HELD)] *= _UNDER_TALK
    return weights


def _misread(trials: Sequence[Trial], worst: np.ndarray) -> np.ndarray:
    """The trials of recordings whose own transcript fits worse than most near misses do.

    Such a speaker seldom said what is written, and would teach the verifier to forgive anything.
    """
    limit = np.median([own for own, t in zip(worst, trials, strict=True) if t.kind == "replaced"])
    clean = {trial.clip for trial in trials if trial.is_clean}
    misread = {
        trial.clip
        for trial, own in zip(trials, worst, strict=True)
        if trial.kind == "said" and own > limit and (trial.is_clean or trial.clip not in clean)
    }
    return np.array([trial.clip in misread for trial in trials])


def _cost_scale(outcomes: Sequence[Outcome]) -> float:
    """The one with which the best sentence's posterior best foretells whether it is right."""
    contests = [outcome for outcome in outcomes if len(outcome.costs) > 1]
    won = np.array([outcome.is_right for outcome in contests], bool)

    def loss(scale: float) -> float:
        chances = np.array([_posterior(outcome, scale) for outcome in contests])
        return -np.log(np.where(won, chances, 1 - chances) + 1e-3).sum() + np.log(scale) ** 2

    return round(float(min(_SCALES, key=loss)), 3)
