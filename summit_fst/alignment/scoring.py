"""A window of audio as tables of costs, with a garbage model for the speech that is not written."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from summit_fst.acoustic.neural_model import GRID_SECONDS, NeuralModel
from summit_fst.acoustic.table import ScoreTable, fill_all
from summit_fst.alignment.levelling import loud_seconds
from summit_fst.alignment.trellis import Costs
from summit_fst.conf.schema import Config
from summit_fst.frontend.spectrum import RATE
from summit_fst.models.folder import Model
from summit_fst.search.decoder import Hypothesis
from summit_fst.verification.calibration import Calibration
from summit_fst.verification.scorer import Observed
from summit_fst.verification.verifier import Verifier

ANY = -1  # As a phone, any sound at all; as a context, whichever phone fits best.
VOICE = -2  # As a phone, sound that a word may hold besides its phones: a drawl, or laughter.
_LANDMARK_GENEROSITY = 4  # One transcript can afford more landmarks than a whole language.
_SPLIT_COST, _SPLIT_SECONDS = 6.0, (0.01, 0.06)  # by the distance from a garbage phone's ends
GARBAGE_PHONE_COST = 2.0  # More than a true word falls behind the phone loop, even in noise.
_VOICE_LOUD, _VOICE_QUIET = -10.0, 40.0  # a second, beyond what ANY costs


class GarbageModel(NamedTuple):
    """It scores any sound as the phone loop's best path does, with a price for each phone."""

    phones: np.ndarray  # [phone, start | end]: the times of that path's phones, less silences
    times: np.ndarray  # by landmark
    cost: np.ndarray  # by landmark: the cost so far
    loud: np.ndarray  # by landmark: the seconds so far that stand out from the noise


class Scorer:
    """Holds nothing between recordings, so threads can share it."""

    def __init__(
        self, model: Model, config: Config, calibration: Calibration | None = None
    ) -> None:
        tying, threshold = model.acoustics.tying, config.network.landmark_threshold
        network = replace(config.network, landmark_threshold=threshold / _LANDMARK_GENEROSITY)
        search = replace(config.search, insertions=False, deletions=False)  # as in a transcript
        self.verifier = Verifier(
            model, replace(config, network=network, search=search), calibration
        )
        self.phones, self.silence, self._search = model.phones, self.verifier.silence, search
        self.looks_ahead = tying.context_classes().shape[2] > 1
        self._grid = round(GRID_SECONDS * RATE) if isinstance(model.acoustics, NeuralModel) else 0
        transition, internal, segment = tying.models(*np.indices((tying.phones,) * 3))
        self._entries = transition[:, :, self.silence]  # [left, phone]
        self._internals, numbers = np.unique(internal, return_inverse=True)
        self._columns = np.stack([transition, numbers.reshape(internal.shape), segment], axis=-1)

    def columns(self, left: np.ndarray, phone: np.ndarray, right: np.ndarray) -> np.ndarray:
        """[3, phone in context]: its column in each table of `Costs`."""
        left_or_pause, right = (np.where(side < 0, self.silence, side) for side in (left, right))
        columns = self._columns[left_or_pause, phone, right]
        columns[:, 0] = np.where(left < 0, self._entries.max() + 1 + phone, columns[:, 0])
        extra = (self._entries.max() + 1 + len(self._entries), len(self._internals))
        columns[phone == ANY] = (*extra, self._columns[..., 2].max() + 1)
        columns[phone == VOICE] = (*extra, self._columns[..., 2].max() + 2)
        return columns.T

    def shifts(self, count: int) -> range:
        """In samples: the other places at which a network's grid begins, of `count` in all."""
        return range(0, self._grid, max(self._grid // count, 1))[1:]

    def observe(self, samples: np.ndarray, start: float = 0.0) -> Observed:
        return self.verifier.scorer.observe_all(samples, start)

    def garbage_model(self, observed: Observed, loop: Hypothesis) -> GarbageModel:
        heard, times = observed.heard, observed.times
        phones, marks, every = loop.phones, loop.landmarks, np.arange(len(times))
        padded = np.r_[self.silence, phones, self.silence]
        transition, internal, _ = self.columns(padded[:-2], phones, padded[2:])
        models = np.repeat(self._internals[internal], np.diff(marks))
        models[marks[:-1]] = transition
        # A boundary's cost belongs to its landmark; a segment's is spread over its length.
        weight = self._search.boundary_weight
        scores = heard.boundary.values[every[:-1], models] if weight else np.zeros(len(models))
        boundaries = np.r_[0, np.cumsum(-weight * scores, dtype=float)]
        segments = np.r_[0, np.cumsum(loop.acoustic_costs)] - boundaries[marks]
        segments += GARBAGE_PHONE_COST * np.r_[0, np.cumsum(phones != self.silence)]
        frame = heard.graph.frame
        cost = boundaries + np.interp(frame, frame[marks], segments)
        spans = np.column_stack([times[marks[:-1]], times[marks[1:]]])[phones != self.silence]
        return GarbageModel(spans, times, cost, loud_seconds(observed.samples, times))

    def costs(self, observed: Observed, garbage: GarbageModel) -> Costs:
        """The last columns are for ANY, which the garbage model scores, and for VOICE."""
        heard, times = observed.heard, observed.times
        search, graph = self._search, heard.graph
        boundary = -search.boundary_weight * _filled(heard.boundary)
        nothing = np.zeros((len(boundary), 1), np.float32)
        after_any = boundary[:, self._entries].min(axis=1)
        transition = np.hstack([boundary[:, : self._entries.max() + 1], after_any, nothing])
        internal = np.hstack([boundary[:, self._internals], nothing]).cumsum(axis=0, dtype=float)
        scores = _filled(heard.segment)
        models = self._columns[..., 2].max() + 1
        segment = np.empty((len(scores), models + 2), np.float32)
        segment[:, :models] = scores[:, :models] - search.anti_phone * scores[:, -1:]
        segment[:, :models] *= -search.segment_weight
        so_far = garbage.cost
        if times is not garbage.times:
            so_far = np.interp(times, garbage.times, garbage.cost)
        split = _splitting_costs(times, garbage.phones)
        segment[:, -2] = (so_far + split)[graph.end] - (so_far - split)[graph.begin]
        loud = np.interp(times, garbage.times, garbage.loud)
        voice = _VOICE_LOUD * loud + _VOICE_QUIET * (times - loud)
        segment[:, -1] = segment[:, -2] + voice[graph.end] - voice[graph.begin]
        return Costs(
            graph, np.ascontiguousarray(transition), np.ascontiguousarray(internal), segment
        )


def _splitting_costs(times: np.ndarray, phones: np.ndarray) -> np.ndarray:
    """A word would else share its last phone with ANY, and both be rewarded for it."""
    start, end = np.vstack([(0, 0), phones])[np.searchsorted(phones[:, 0], times)].T
    return np.interp(np.minimum(times - start, end - times), _SPLIT_SECONDS, [0, _SPLIT_COST])


def _filled(table: ScoreTable) -> np.ndarray:
    fill_all(table, table.values.shape[1])
    return table.values
