"""Finds a telephone's keys in a stream, and takes their tones out of it.

The limits are the usual ones of a telephone exchange. A tone of 40 ms is a key, and one of 20 ms
is not. A pause of 40 ms parts two keys, and a dropout of 10 ms does not. Each frequency may be
1.5% off, and not 3.5%. The low tone may be 8 dB the louder, and the high one 4 dB.
"""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from summit_fst.frontend.spectrum import RATE

_KEYS = ("123A", "456B", "789C", "*0#D")
_GROUPS = np.array([[697, 770, 852, 941], [1209, 1336, 1477, 1633]])  # Hz, of rows and columns
_WIDTH, _HOP, _FFT = RATE // 50, RATE // 200, 512
_WINDOW = np.hanning(_WIDTH)
_BIN = RATE / _FFT
_BAND = slice(round(120 / _BIN), round(4000 / _BIN))  # without the mains' hum
_LOBE = np.arange(-2, 3)  # the bins around a peak that hold a steady tone's power

_FREQUENCY_ERROR = 0.025
_TWIST = (-10.0, 6.0)  # dB of the high tone over the low one
_LEAST_LEVEL = -55.0  # dB of each tone, relative to a sine at full scale
# The tones' share of a frame's power. A key that has begun is held through more noise.
_ONSET_PURITY, _HOLD_PURITY = 0.85, 0.5
_DRIFT, _SWELL = 8.0, 3.0  # Hz and dB. Two harmonics of a voice are less steady than this.
_ECHO = 10.0  # dB under a key's level at which its tone has ended
_ONSET_FRAMES, _RELEASE_FRAMES = 5, 7
_BACKGROUND_FRAMES = 200  # among which the quietest is looked for

DELAY = _WIDTH + (_ONSET_FRAMES + 1) * _HOP  # samples: 50 ms


class KeyPress(NamedTuple):
    key: str  # one of 0 to 9, *, # and A to D
    start: int  # samples since the stream began
    end: int


class _Frame(NamedTuple):
    key: str  # the nearest to its two peaks, or "" if they are no key's
    purity: float
    frequencies: tuple[float, float]
    levels: tuple[float, float]
    power: float


@dataclass
class _Tone:
    key: str
    level: float
    start: int
    end: int
    echo_end: int
    filling: np.ndarray
    is_reported: bool = False


class DtmfDetector:
    """Takes float samples at 16 kHz. Nothing that it gives depends on the sizes of the chunks."""

    def __init__(self) -> None:
        self._unframed = self._held = np.zeros(0, np.float32)
        self._framed = self._given = 0  # the first sample of each of those
        self._onset: deque[_Frame] = deque(maxlen=_ONSET_FRAMES)
        self._background: deque[tuple[float, np.ndarray]] = deque(maxlen=_BACKGROUND_FRAMES)
        self._tone: _Tone | None = None

    def feed(self, samples: np.ndarray) -> tuple[list[KeyPress], np.ndarray]:
        """The keys that have ended, and the audio up to `DELAY` samples ago, without its tones.

        No sample is added or dropped, so times in that audio are those of the input.
        """
        samples = np.asarray(samples, np.float32)
        self._unframed = np.concatenate([self._unframed, samples])
        self._held = np.concatenate([self._held, samples])
        keys = []
        while len(self._unframed) >= _WIDTH:
            windows = sliding_window_view(self._unframed[:RATE], _WIDTH)[::_HOP]
            for frame, window in zip(_frames(windows), windows, strict=True):
                keys += self._step(frame, window)
                self._framed += _HOP
            self._unframed = self._unframed[len(windows) * _HOP :]
        return keys, self._give(max(len(self._held) - DELAY, 0))

    def flush(self) -> tuple[list[KeyPress], np.ndarray]:
        """The key that is still down, if any, and the rest of the audio. This ends the stream."""
        tone, end = self._tone, self._given + len(self._held)
        if tone and end - tone.echo_end < _WIDTH:
            self._fill(tone, tone.echo_end, end)
        return self._release(), self._give(len(self._held))

    def _step(self, frame: _Frame, window: np.ndarray) -> list[KeyPress]:
        tone, end, keys = self._tone, self._framed + _WIDTH, []
        self._onset.append(frame)
        if tone and frame.key == tone.key and frame.purity >= _HOLD_PURITY:
            is_loud = max(frame.levels) > tone.level - _ECHO
            self._fill(tone, tone.echo_end, end)
            tone.echo_end = end
            if is_loud and not tone.is_reported:
                tone.end, tone.level = end - _HOP, max(tone.level, *frame.levels)
            if not (is_loud and tone.is_reported):
                self._onset.clear()
        elif frame.purity < _HOLD_PURITY or not frame.key:
            self._background.append((frame.power, window.copy()))
        if tone and end - tone.end > _RELEASE_FRAMES * _HOP:
            keys += self._release()
            if end - tone.echo_end >= _RELEASE_FRAMES * _HOP:
                self._tone = None
        if _is_onset(self._onset):
            keys += self._release()
            self._press(frame, end)
        return keys

    def _press(self, frame: _Frame, end: int) -> None:
        first = self._framed - (_ONSET_FRAMES - 1) * _HOP
        self._tone = _Tone(
            frame.key, max(frame.levels), first + _HOP, end - _HOP, end, self._filling(frame)
        )
        self._fill(self._tone, max(end - DELAY, 0), end)
        self._onset.clear()

    def _release(self) -> list[KeyPress]:
        if (tone := self._tone) is None or tone.is_reported:
            return []
        tone.is_reported = True
        return [KeyPress(tone.key, tone.start, tone.end)]

    def _filling(self, frame: _Frame) -> np.ndarray:
        """The line's own noise, since after a hole of zeros that noise would seem to be a sound."""
        before = list(self._background)[: -_WIDTH // _HOP]  # The last ones hold the tone's edge.
        power, quietest = min(before, key=lambda own: own[0], default=(np.inf, self._held[:0]))
        if power > frame.power / 10:
            return np.zeros(1, np.float32)
        return np.concatenate([quietest, quietest[::-1]])

    def _fill(self, tone: _Tone, start: int, end: int) -> None:
        places = np.arange(start, end)
        self._held[places - self._given] = tone.filling[places % len(tone.filling)]

    def _give(self, count: int) -> np.ndarray:
        audio, self._held = self._held[:count], self._held[count:]
        self._given += count
        return audio


def _frames(windows: np.ndarray) -> Iterator[_Frame]:
    spectra = np.abs(np.fft.rfft(windows * _WINDOW, _FFT)) ** 2 + 1e-20
    rows, power = np.arange(len(spectra))[:, None], spectra[:, _BAND].sum(axis=1)
    edges = np.rint(_GROUPS[:, [0, -1]] * [0.94, 1.06] / _BIN).astype(int)
    peaks = np.stack([a + spectra[:, a : b + 1].argmax(axis=1) for a, b in edges], axis=1)
    lobes = spectra[rows[:, :, None], peaks[:, :, None] + _LOBE]
    left, top, right = np.log(lobes[:, :, 1:-1]).transpose(2, 0, 1)
    frequencies = (peaks + (right - left) / np.maximum(4 * top - 2 * (left + right), 1e-9)) * _BIN
    tones = lobes.sum(axis=2)
    levels = 10 * np.log10(tones / (_FFT * (_WINDOW**2).sum() / 4))
    errors = np.abs(frequencies[:, :, None] / _GROUPS - 1)
    is_key = ((errors.min(axis=2) <= _FREQUENCY_ERROR) & (levels >= _LEAST_LEVEL)).all(axis=1)
    columns = (is_key, errors.argmin(axis=2), tones.sum(axis=1) / power, frequencies, levels, power)
    for fits, (row, column), *rest in zip(*(own.tolist() for own in columns), strict=True):
        yield _Frame(_KEYS[row][column] if fits else "", *rest)


def _is_onset(frames: deque[_Frame]) -> bool:
    key = frames[-1].key if len(frames) == _ONSET_FRAMES else ""
    if not key or any(own.key != key or own.purity < _ONSET_PURITY for own in frames):
        return False
    inner = list(frames)[1:]  # The tone may fill only a part of the first.
    frequencies = np.array([own.frequencies for own in inner])
    levels = np.array([own.levels for own in inner])
    return bool(
        _TWIST[0] <= np.diff(levels).mean() <= _TWIST[1]
        and np.ptp(frequencies, axis=0).max() <= _DRIFT
        and np.ptp(levels, axis=0).max() <= _SWELL
    )
