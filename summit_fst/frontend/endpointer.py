"""Finds the stretches of sound in a stream, one frame at a time.

The *floor* is the least that each band has held of late, and a frame's *level* is how far its
bands rise over that. A frame is judged again for as long as the floor looks back to it. So speech
in the very first frame is found once it dips, and noise that has grown stops counting as sound.
"""

from typing import NamedTuple

import numpy as np

from summit_fst.frontend.spectrum import RATE

FRAME = 640  # samples
_BAND_EDGES = np.array([100, 500, 1200, 3000, 7000]) * FRAME // RATE
_TAPER = np.hanning(FRAME)
_NO_POWER = 1e-30


def frames_in(seconds: float) -> int:
    return round(seconds * RATE / FRAME)


FLOOR_FRAMES = frames_in(1.6)  # Speech dips in every band within this time.
_LEAD_FRAMES = frames_in(0.8)  # A sentence may begin softly for this long.
_CUT_FRAMES = frames_in(0.2)
_RISE = 10 ** (5 / 10)  # Steady noise stays under this level.
_RANGE = 10 ** (30 / 10)  # What is this far under the peak is breath or echo.
_CLEAR = 10 ** (25 / 10)
_FOREGROUND = 0.6  # Of the peak's decibels. Under it there may be only other people's talk.


class Stretch(NamedTuple):
    """In frames from the start of the stream."""

    start: int
    stop: int
    is_cut: bool = False  # No pause follows it.
    is_masked: bool = False  # The noise is near enough to hide weak words.


def _levels(powers: np.ndarray, floors: np.ndarray) -> np.ndarray:
    """Those that each frame but the last holds into the next, as a click does not."""
    levels = (powers / floors).sum(axis=1) / powers.shape[1]
    return np.minimum(levels[:-1], levels[1:])


def _quietest(levels: np.ndarray, start: int, stop: int) -> int:
    sums = np.convolve(levels[start:stop], np.ones(_CUT_FRAMES), "valid")
    return start + int(sums.argmin()) + _CUT_FRAMES // 2


class Endpointer:
    """`pause` and `longest` are in frames."""

    def __init__(self, pause: int, longest: int) -> None:
        self._pause, self._longest = pause, longest
        self._powers = np.zeros((0, len(_BAND_EDGES) - 1))  # of the latest frames
        self._floors = self._powers.copy()  # for each, the highest floor that looked back to it
        self._open = 0  # Frames before this one are dealt with.
        self.now = 0  # the number of frames so far
        self.start: int | None = None  # of the stretch that is going on

    def step(self, frame: np.ndarray) -> Stretch | None:
        """Take the next frame, and give the stretch that is now known to be over."""
        self._open = max(self._open, self.now - FLOOR_FRAMES) if self.start is None else self.start
        self._add(frame)
        unjudged = slice(self._open - self.now, None)
        is_sound = _levels(self._powers[unjudged], self._floors[unjudged]) >= _RISE
        if not is_sound.any():
            self.start = None
            return None
        self.start = self._open + int(is_sound.argmax())
        # Frames are compared with each other over one floor, the present one.
        levels = _levels(self._powers[self.start - self.now :], self._floors[-1])
        stretch = self._ended(self.start, levels * is_sound[-len(levels) :])
        if stretch:
            self._open, self.start = stretch.stop + (0 if stretch.is_cut else self._pause - 2), None
        return stretch

    def end(self) -> Stretch | None:
        """The stretch that the end of the stream cuts off."""
        if self.start is None and self._open == 0:  # One trimmed word need not dip at all.
            return Stretch(0, self.now)
        return None if self.start is None else Stretch(self.start, self.now)

    def _add(self, frame: np.ndarray) -> None:
        spectrum = np.fft.rfft((frame - frame.sum() / FRAME) * _TAPER)
        bands = np.add.reduceat(np.abs(spectrum) ** 2, _BAND_EDGES)[None, :-1] + _NO_POWER
        kept = max(self.now - self._open, FLOOR_FRAMES)
        self._powers = np.concatenate([self._powers[-kept:], bands])
        self.now += 1
        recent = self._powers[-FLOOR_FRAMES:]
        floor = (recent[:-2] + recent[1:-1] + recent[2:]).min(axis=0, initial=np.inf) / 3
        self._floors = np.concatenate([self._floors[-kept:], floor[None]])
        seen = self._floors[-FLOOR_FRAMES:]
        seen[:] = np.maximum(seen, floor) if self.now > FLOOR_FRAMES else floor

    def _ended(self, start: int, levels: np.ndarray) -> Stretch | None:
        """`levels` are from `start` on, and are 0 where there is no sound."""
        peak = levels.max()
        audible = np.flatnonzero(levels >= peak / _RANGE)
        near = audible[levels[audible] >= min(peak, peak**_FOREGROUND)]
        lead = int(near[0]) - _LEAD_FRAMES
        if lead >= _LEAD_FRAMES:
            return Stretch(start, start + _quietest(levels, lead - _LEAD_FRAMES // 2, lead), True)
        for frames, pause in ((audible, self._pause), (near, 2 * self._pause)):
            if len(levels) - 1 - frames[-1] >= pause:
                return Stretch(start, start + int(frames[-1]) + 2, is_masked=peak < _CLEAR)
        if len(levels) >= self._longest:
            return Stretch(start, start + _quietest(levels, len(levels) // 2, len(levels)), True)
        return None
