"""A short stretch of audio, as it is kept and passed between processes."""

import io
from typing import NamedTuple

import numpy as np
import soundfile

from summit_fst.result import Utterance

_FULL_SCALE = 32768
_MARGIN_SECONDS = 0.4


def span_around(utterance: Utterance) -> tuple[float, float]:
    """The seconds that are worth keeping of it."""
    return max(utterance.start - _MARGIN_SECONDS, 0), utterance.end + _MARGIN_SECONDS


class Sound(NamedTuple):
    samples: np.ndarray  # int16, mono
    rate: int
    start: float = 0.0  # seconds into its stream or recording

    @classmethod
    def of_floats(cls, samples: np.ndarray, rate: int, start: float = 0.0) -> "Sound":
        scaled = np.clip(samples * _FULL_SCALE, -_FULL_SCALE, _FULL_SCALE - 1)
        return cls(scaled.astype(np.int16), rate, start)

    @property
    def peak(self) -> float:
        highest, lowest = int(self.samples.max(initial=0)), int(self.samples.min(initial=0))
        return max(highest, -lowest) / _FULL_SCALE

    def between(self, start: float, end: float) -> "Sound":
        """In the seconds of its stream or recording."""
        first, last = (max(round((at - self.start) * self.rate), 0) for at in (start, end))
        return Sound(self.samples[first:last], self.rate, self.start + first / self.rate)

    def as_wav(self) -> bytes:
        soundfile.write(data := io.BytesIO(), self.samples, self.rate, format="WAV")
        return data.getvalue()
