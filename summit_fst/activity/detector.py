"""Who talks in each step of a recording, and the near speaker's part of it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from summit_fst.activity.network import NEAR, OTHER
from summit_fst.frontend.level import without_clicks
from summit_fst.frontend.meter import STEP, STEP_SECONDS, steps_in
from summit_fst.frontend.spectrum import RATE

_POSSIBLE, _LIKELY = 0.4, 0.7  # A run holds steps that are possible, and a few that are likely.
_LIKELY_STEPS = 3
MARGIN = 0.4  # seconds on each side of the near speech that are heard with it
_GUARD = steps_in(0.08)  # Nothing so near to a possible step is muted.
_MUTED = 0.1  # of the amplitude
# In decibels, for a model with no network: speech is near within the first of the loudest sound,
# and within the second if it also rises over what went before.
_NEAR, _AUDIBLE, _RISE = 12.0, 25.0, 5.0


class Span(NamedTuple):
    start: float
    end: float


def _widened(flags: np.ndarray, steps: int) -> np.ndarray:
    return np.convolve(flags, np.ones(2 * steps + 1))[steps:][: len(flags)] > 0


@dataclass(frozen=True)
class Activity:
    start: float  # seconds
    probabilities: np.ndarray  # [step, NEAR | OTHER | COMPETING]

    @property
    def end(self) -> float:
        return self.start + len(self.probabilities) * STEP_SECONDS

    def surest(self) -> float:
        """The highest chance that the near speaker talks."""
        return round(float(self.probabilities[:, NEAR].max()), 4)

    def at(self, times: np.ndarray) -> np.ndarray:
        steps = ((times - self.start) / STEP_SECONDS).astype(int)
        return self.probabilities.take(steps, axis=0, mode="clip")

    def near(self, pause: float) -> list[Span]:
        """The near speaker's phrases, which pauses of so many seconds part."""
        return self._spans(self.probabilities[:, NEAR], pause)

    def others(self, pause: float) -> list[Span]:
        """Where only someone else talks."""
        near, other = self.probabilities[:, [NEAR, OTHER]].T
        return self._spans(other * (near < _POSSIBLE), pause)

    def anyone(self, pause: float) -> list[Span]:
        return self._spans(2 * self.probabilities[:, [NEAR, OTHER]].max(axis=1), pause)

    def _spans(self, chances: np.ndarray, pause: float) -> list[Span]:
        edges = np.flatnonzero(np.diff(chances > _POSSIBLE, prepend=False, append=False))
        spans: list[Span] = []
        for first, stop in edges.reshape(-1, 2).tolist():
            if np.count_nonzero(chances[first:stop] > _LIKELY) >= _LIKELY_STEPS:
                start, end = self.start + first * STEP_SECONDS, self.start + stop * STEP_SECONDS
                is_joined = spans and start - spans[-1].end < pause - STEP_SECONDS / 2
                spans.append(Span(spans.pop().start if is_joined else start, end))
        return spans

    def near_speech(self, samples: np.ndarray, offset: int) -> tuple[np.ndarray, int]:
        """The near speech in these samples, with other talk in its pauses muted, and its start.

        `offset` more samples came before them. If nobody is near, they are all kept.
        """
        steps = np.arange(-(-len(samples) // STEP))
        within = Activity(0.0, self.at(offset / RATE + (steps + 0.5) * STEP_SECONDS))
        if not (spans := within.near(np.inf)):
            return samples, 0
        first, stop = max(steps_in(spans[0].start - MARGIN), 0), steps_in(spans[0].end + MARGIN)
        near, other = within.probabilities[first:stop, [NEAR, OTHER]].T
        samples = samples[first * STEP : stop * STEP]
        is_muted = _widened(other > _POSSIBLE, _GUARD) & ~_widened(near > _POSSIBLE, _GUARD)
        if is_muted.any():
            middles = (np.arange(len(near)) + 0.5) * STEP
            gains = np.interp(np.arange(len(samples)), middles, np.where(is_muted, _MUTED, 1))
            samples = (samples - samples.mean()) * gains.astype(np.float32)
        return samples, first * STEP


def activity_by_level(levels: np.ndarray, start: float) -> Activity:
    """For a model with no network for it. `levels` are by step, in decibels."""
    held = without_clicks(levels, STEP_SECONDS)
    peak, floor = held.max(), np.percentile(levels, 10)
    before = levels[: max(int(np.argmax(held > peak - _NEAR)) - steps_in(0.3), 0)]
    talk = np.percentile(before, 90) + _RISE if len(before) > steps_in(0.5) else -np.inf
    is_sound, least = held > floor + _RISE, np.clip(talk, peak - _AUDIBLE, peak - _NEAR)
    columns = is_sound & (held >= least), is_sound & (held > peak - _AUDIBLE), 0 * held
    return Activity(start, np.column_stack(columns))
