"""A ring buffer of a stream, which all who listen to it share. Places are the meter's steps."""

from collections import deque
from collections.abc import Iterable, Iterator

import numpy as np

from summit_fst.frontend.meter import STEP, Meter, steps_in

LEAD = steps_in(0.56)  # A sound is heard from so long before it is noticed.
QUIET = steps_in(0.7)  # After so long without sound, the network may rest.
LEAST = steps_in(0.08)  # Less cannot be speech.
_MOST_AT_ONCE = steps_in(4) * STEP  # A long chunk is taken in pieces, and so is never copied whole.


def warbling() -> np.ndarray:
    """A short sound on which all the kernels can be loaded."""
    return np.sin(np.arange(12 * STEP, dtype=np.float32) ** 1.1)


class AudioBuffer:
    """`now` moves one step at a time, so nothing that is decided depends on the chunks."""

    def __init__(self, memory: int) -> None:
        """At least `memory` steps before `now` are kept."""
        self.now, self.memory, self._meter = 0, memory, Meter()
        self._arrived: deque[np.ndarray] = deque()
        self._samples, self._used = np.zeros(0, np.float32), 0
        self._oldest = 0
        self._levels: list[float] = []
        self._sounding: list[bool] = []

    def add(self, samples: np.ndarray) -> None:
        starts = range(0, len(samples), _MOST_AT_ONCE)
        self._arrived.extend(samples[start : start + _MOST_AT_ONCE] for start in starts)

    def advance(self) -> bool:
        """Move on by a step, if one has arrived."""
        while self.now - self._oldest == len(self._levels):
            if not self._arrived:
                return False
            self._take(self._arrived.popleft())
        self.now += 1
        return True

    def steps_through(self, blocks: Iterable[np.ndarray]) -> Iterator[bool]:
        """Advance through a whole recording. Gives False after each step, and True at the end."""
        for block in blocks:
            self.add(block)
            while self.advance():
                yield False
        yield True

    def samples(self, start: int, stop: int) -> np.ndarray:
        """They are valid until the buffer advances."""
        return self._samples[self._place(start) * STEP : self._place(stop) * STEP]

    def levels(self, start: int, stop: int) -> list[float]:
        """In decibels."""
        return self._levels[self._place(start) : self._place(stop)]

    def level(self, step: int) -> float:
        return self._levels[step - self._oldest]

    def is_sound(self, step: int) -> bool:
        return self._sounding[step - self._oldest]

    def _place(self, step: int) -> int:
        return max(min(step, self.now) - self._oldest, 0)

    def _take(self, samples: np.ndarray) -> None:
        if self._used + len(samples) > len(self._samples):
            old = max(self.now - self.memory - self._oldest, 0)
            kept = self._samples[old * STEP : self._used]
            self._samples = np.empty((len(kept) + len(samples)) * 3 // 2, np.float32)
            self._samples[: len(kept)], self._used = kept, len(kept)
            del self._levels[:old], self._sounding[:old]
            self._oldest += old
        self._samples[self._used : self._used + len(samples)] = samples
        self._used += len(samples)
        if len(new := self._samples[len(self._levels) * STEP : self._used // STEP * STEP]):
            levels, sounding = self._meter.read(new)
            self._levels += levels
            self._sounding += sounding
