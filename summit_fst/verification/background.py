"""The background models, and their best paths: any phones, any common words, or silence."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from summit_fst.conf.schema import Config
from summit_fst.formats.text.files import word_key
from summit_fst.frontend.meter import STEP, STEP_SECONDS
from summit_fst.fst.compiled import CompiledGraph
from summit_fst.fst.phone_loop import phone_loop, silence_loop
from summit_fst.models.folder import Model
from summit_fst.search.decoder import Decoder, Hypothesis
from summit_fst.verification.calibration import Calibration
from summit_fst.verification.scorer import Observed

_PHONE_BEAM = 8.0  # Any phone can follow any other, so a path that falls behind seldom returns.
_WORD_BEAM, _WORD_ARCS = 10.0, 120


class BackgroundModels:
    """They search the same observations as the recognizer did, so they suit any model."""

    def __init__(self, model: Model, config: Config, calibration: Calibration) -> None:
        self._tying, self._config = model.acoustics.tying, config
        self.calibration, silence = calibration, config.phonology.silence
        self.silence = model.phones.index(silence)
        self.negations = {*map(word_key, config.rejection.negations)}
        looks_ahead = self._tying.context_classes().shape[2] > 1
        self.phones = self.decoder(phone_loop(model.phones, silence, looks_ahead), _PHONE_BEAM)
        self.quiet = self.decoder(silence_loop(model.phones, silence), _PHONE_BEAM)

    def decoder(self, graph: CompiledGraph, beam: float, most_arcs: int = 0) -> Decoder:
        """For the best path alone."""
        search = self._config.search
        search = replace(
            search, beam=beam, word_graph_beam=0, max_active=most_arcs or search.max_active
        )
        return Decoder(graph, self._tying, self._config.phonology.silence, search)

    @cached_property
    def words(self) -> Decoder | None:
        loop = self.calibration.word_loop
        return self.decoder(loop, _WORD_BEAM, _WORD_ARCS) if loop else None


class Background:
    """All that is known of a recording apart from the language that it is searched with.

    A *step* reaches from one landmark to the next.
    """

    def __init__(self, models: BackgroundModels, observed: Observed) -> None:
        self._models, self.silence = models, models.silence
        self.heard, self.times, self._samples, self.activity = observed
        (self.free,), (self.quiet,) = (
            own.decode(self.heard) for own in (models.phones, models.quiet)
        )
        self.seconds = np.maximum(np.diff(self.times), 0.005)  # by step

    @cached_property
    def words(self) -> Hypothesis | None:
        """None if the model has no common words."""
        if self._models.words is None:
            return None
        return next(iter(self._models.words.decode(self.heard)), self.quiet)

    @cached_property
    def negations(self) -> list[tuple[int, int]]:
        """The landmarks between which the common words have one, such as "don't"."""
        words = self.words or self.free
        heard = (own.phones for own in words.words if own.token.text in self._models.negations)
        return [(int(words.landmarks[own.start]), int(words.landmarks[own.stop])) for own in heard]

    @cached_property
    def word_rarity(self) -> np.ndarray:
        """By phone of the common words: its share of its word's cost."""
        words, costs = self.words or self.free, self._models.calibration.word_costs
        rarity = np.zeros(len(words.phones))
        for word in words.words:
            rarity[word.phones] = costs[word.token.text] / len(word.phones)
        return rarity

    @cached_property
    def levels(self) -> np.ndarray:
        """By step: its loudest moment, in decibels under the loudest of all."""
        whole = self._samples[: len(self._samples) // STEP * STEP].reshape(-1, STEP)
        # A difference over four samples leaves out rumble, and does not favour hisses over vowels.
        changes = whole[:, 4:] - whole[:, :-4]
        energy = np.einsum("ij,ij->i", changes, changes)
        firsts = np.rint((self.times[:-1] - self.times[0]) / STEP_SECONDS).astype(int)
        peaks = np.maximum.reduceat(energy, firsts.clip(0, len(energy) - 1))
        return 10 * np.log10(peaks / (peaks.max() + 1e-30) + 1e-6)

    def cumulative(self, path: Hypothesis, values: np.ndarray) -> np.ndarray:
        """By landmark, the sum of a value for each phone, which is spread over the phone's time."""
        clock, sums = (np.concatenate([[0], np.cumsum(own)]) for own in (self.seconds, values))
        return np.asarray(np.interp(clock, clock[path.landmarks], sums))
