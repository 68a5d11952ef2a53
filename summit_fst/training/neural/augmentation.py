"""Other voices, rooms, noises and channels, all imitated on band energies, where it is cheap."""

from collections.abc import Sequence

import numpy as np

from summit_fst.frontend.filterbank import FRAME_SECONDS
from summit_fst.frontend.spectrum import BANDS, band_edges
from summit_fst.jit import kernel

_HERTZ = band_edges()[1:-1].astype(np.float32)
_COSINES = np.cos(np.pi * np.outer(np.arange(1, 7), np.linspace(0, 1, BANDS))).astype(np.float32)
_NEPERS = np.log(10) / 10  # in a decibel
_VOCAL_TRACTS = np.exp(np.linspace(-0.13, 0.13, 21))
_WARPS = [
    np.array([np.interp(_HERTZ / factor, _HERTZ, band) for band in np.eye(BANDS)], np.float32)
    for factor in _VOCAL_TRACTS
]
# How far the log energy of steady noise strays from frame to frame: most in the narrow bands.
_FLUTTER = np.linspace(0.75, 0.35, BANDS, dtype=np.float32)
_SIGNAL_TO_NOISE = (-4, 5, 32)  # decibels: the least, the commonest and the most
_CHANCES = {"room": 0.35, "noise": 0.7, "telephone": 0.27, "masks": 0.5}


@kernel
def _decayed(energies: np.ndarray, kept: np.ndarray) -> np.ndarray:
    """The tail that earlier frames leave in each frame. Its total equals theirs."""
    tail = np.zeros_like(energies)
    for frame in range(1, len(energies)):
        for band in range(BANDS):
            fresh = (1 - kept[band]) * energies[frame - 1, band]
            tail[frame, band] = kept[band] * tail[frame - 1, band] + fresh
    return tail


class Augmenter:
    """`speech` and `noises` are log energies; babble is mixed from the first."""

    def __init__(self, speech: Sequence[np.ndarray], noises: Sequence[np.ndarray]) -> None:
        self._speech, self._noises = speech, noises
        # Drawing normal numbers anew would take longer than all the rest.
        white = np.random.default_rng(0).standard_normal((20_001, BANDS + 1), np.float32)
        # Frames overlap, and so do bands.
        self._normal = (white[1:, 1:] + white[:-1, 1:] / 2 + white[1:, :-1] / 2) / np.float32(1.22)

    def energies(self, logs: np.ndarray, random: np.random.Generator) -> np.ndarray:
        """The energies of the same speech from another speaker in another place."""
        energies = np.exp(logs @ _WARPS[random.integers(len(_WARPS))])
        if random.random() < _CHANCES["room"]:
            energies = self._in_room(energies, random)
        if random.random() < _CHANCES["noise"]:
            noise = self.noise(len(logs), random)
            # Speech is stored with its louder frames near 1, so a pause gets no less noise.
            noise *= np.float32(np.exp(-_NEPERS * random.triangular(*_SIGNAL_TO_NOISE)))
            phase = self._jitter(len(logs), random).clip(-2, 2) * (0.6 * _FLUTTER)
            energies = energies + noise + 2 * phase * np.sqrt(energies * noise)
        return self.through_channel(energies, random)

    def noise(self, frames: int, random: np.random.Generator) -> np.ndarray:
        """Recorded noise, babble or steady noise, whose louder frames are near 1."""
        kind = random.random()
        if kind < 0.35 and self._noises:
            noise = self._excerpt(self._noises, frames, random) * np.exp(_colour(1.0, random))
        elif kind < 0.75:
            voices = random.integers(3, 9)
            noise = np.sum([self._excerpt(self._speech, frames, random) for _ in range(voices)], 0)
        else:
            noise = np.exp(_colour(2.0, random) + _FLUTTER * self._jitter(frames, random))
        level = noise.mean(axis=1)
        return noise / (0.7 * level.mean() + 0.3 * level.max())

    def through_channel(self, energies: np.ndarray, random: np.random.Generator) -> np.ndarray:
        gain = _colour(0.8, random)
        if random.random() < _CHANCES["telephone"]:
            top = random.choice([3400, 3800, 3800, 3800, 5200])
            gain -= np.maximum(_HERTZ - top, 0) / random.uniform(25, 90)
        if random.random() < 0.3:
            gain -= np.log1p((random.uniform(80, 400) / _HERTZ) ** 4)
        return energies * np.exp(np.maximum(gain, -30), dtype=np.float32)

    def _in_room(self, energies: np.ndarray, random: np.random.Generator) -> np.ndarray:
        seconds = random.uniform(0.15, 0.8) * np.linspace(1.1, random.uniform(0.5, 1), BANDS)
        tail = _decayed(energies, np.exp(-60 * _NEPERS * FRAME_SECONDS / seconds, dtype=np.float32))
        share = np.float32(random.uniform(0.03, 0.7))
        flutter = np.exp(_FLUTTER * self._jitter(len(tail), random))
        return (1 - share) * energies + share * tail * flutter

    def _jitter(self, frames: int, random: np.random.Generator) -> np.ndarray:
        return self._normal[random.integers(len(self._normal) - frames) :][:frames]

    @staticmethod
    def _excerpt(
        sounds: Sequence[np.ndarray], frames: int, random: np.random.Generator
    ) -> np.ndarray:
        logs = sounds[int(random.integers(len(sounds)))]
        rows = (random.integers(len(logs)) + np.arange(frames)) % len(logs)
        return np.exp(logs[rows].astype(np.float32))


def _colour(strength: float, random: np.random.Generator) -> np.ndarray:
    """A smooth random curve over the bands."""
    sizes = strength * random.standard_normal(len(_COSINES)) / np.arange(1, len(_COSINES) + 1)
    return sizes.astype(np.float32) @ _COSINES


def mask(frames: np.ndarray, random: np.random.Generator) -> None:
    """Hide some bands and moments of normalized frames, in place."""
    if random.random() < _CHANCES["masks"]:
        for low in random.integers(BANDS, size=2):
            frames[:, low : low + random.integers(7)] = 0
        for first in random.integers(len(frames), size=len(frames) // 130):
            frames[first : first + random.integers(8)] = 0
