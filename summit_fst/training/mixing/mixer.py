"""Mixes speech with other sound. The samples keep their number and their times."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from summit_fst.formats.audio.files import read_audio
from summit_fst.frontend.spectrum import RATE
from summit_fst.training.mixing.effects import (
    below,
    by_telephone,
    coded,
    coloured,
    peak_energy,
    reverberated,
)
from summit_fst.training.mixing.music import melody, music

_CHANCES = {"room": 0.3, "noise": 0.55, "telephone": 0.22, "codec": 0.12, "clipping": 0.03}
_AT_HOME = {"room": 0.6, "noise": 0.25, "music": 0.15, "bang": 0.12, "telephone": 0.12}
_SIGNAL_TO_NOISE = (1, 10, 36)  # decibels: least, commonest, most
_NOISE_SECONDS = 10


class Talk(NamedTuple):
    """Another talker, as long as the speech."""

    samples: np.ndarray
    decibels: float  # under the speech


def read_noises(files: Sequence[Path]) -> list[np.ndarray]:
    noises = (read_audio(file, RATE, 0, _NOISE_SECONDS) for file in files)
    return [noise for noise in noises if noise.any()]


def excerpt(sounds: Sequence[np.ndarray], length: int, random: np.random.Generator) -> np.ndarray:
    sound = sounds[int(random.integers(len(sounds)))]
    part = np.resize(np.roll(sound, random.integers(len(sound))), length)
    return part / np.float32(np.sqrt(peak_energy(sound)))


def _at_full_scale(samples: np.ndarray) -> np.ndarray:
    return samples * np.float32(0.7 / (np.abs(samples).max() + 1e-9))


class Mixer:
    """Babble is mixed from `voices`."""

    def __init__(self, voices: Sequence[np.ndarray], noises: Sequence[np.ndarray]) -> None:
        self._voices, self._noises = voices, noises

    def augmented(self, speech: np.ndarray, random: np.random.Generator) -> np.ndarray:
        """For an acoustic model to learn from."""
        heard = speech
        if random.random() < _CHANCES["room"]:
            seconds = random.uniform(0.15, 0.8)
            heard = reverberated(heard, seconds, random.uniform(0.03, 0.65), random)
        if random.random() < _CHANCES["noise"]:
            noise = self.noise(len(speech), random)
            heard = heard + below(heard, noise, random.triangular(*_SIGNAL_TO_NOISE))
        heard = _at_full_scale(coloured(heard, 0.4, random))
        if random.random() < _CHANCES["clipping"]:
            heard = (heard * np.float32(random.uniform(2, 8))).clip(-0.7, 0.7)
        if random.random() < _CHANCES["telephone"]:
            heard = by_telephone(heard, random)
        elif random.random() < _CHANCES["codec"]:
            heard = coded(heard, RATE, random)
        return np.resize(heard, len(speech))

    def at_home(
        self, speech: np.ndarray, talk: Talk | None, random: np.random.Generator
    ) -> np.ndarray:
        """As a device hears it. The talker and any music are elsewhere in the same room."""
        length, heard = len(speech), speech
        distant = [talk] if talk else []
        if random.random() < _AT_HOME["music"]:
            distant.append(Talk(music(length, random), random.uniform(7, 26)))
        if random.random() < _AT_HOME["room"]:
            seconds = random.uniform(0.2, 0.9)
            heard = reverberated(heard, seconds, random.uniform(0.05, 0.8), random)
            distant = [
                Talk(reverberated(sound, seconds, random.uniform(0.1, 0.9), random), decibels)
                for sound, decibels in distant
            ]
        others = [below(heard, sound, decibels) for sound, decibels in distant]
        if random.random() < _AT_HOME["noise"] * (1 if distant else 2):
            decibels = random.uniform(15, 35) if distant else random.uniform(4, 30)
            others.append(below(heard, self.noise(length, random), decibels))
        if random.random() < _AT_HOME["bang"]:
            others.append(below(heard, self._bang(speech, random), random.uniform(-6, 15)))
        others.append(below(heard, self._steady(length, random), random.uniform(35, 65)))
        heard = _at_full_scale(coloured(heard + np.sum(others, axis=0), 0.3, random))
        return by_telephone(heard, random) if random.random() < _AT_HOME["telephone"] else heard

    def noise(self, length: int, random: np.random.Generator) -> np.ndarray:
        """Recorded noise, babble or steady noise."""
        kind = random.random()
        if kind < 0.4 and self._noises:
            return excerpt(self._noises, length, random)
        if kind < 0.78:
            talkers = range(random.integers(3, 9))
            return np.sum([excerpt(self._voices, length, random) for _ in talkers], axis=0)
        return coloured(random.standard_normal(length, np.float32), 1.2, random)

    def _steady(self, length: int, random: np.random.Generator) -> np.ndarray:
        white = random.standard_normal(length, np.float32)
        return np.convolve(
            white, np.ones(min(int(random.integers(1, 12)), length), np.float32), "same"
        )

    def _bang(self, speech: np.ndarray, random: np.random.Generator) -> np.ndarray:
        """A short noise or a chime, at the quietest of a few places."""
        size = min(int(random.uniform(0.1, 0.7) * RATE), len(speech) // 3)
        if self._noises and random.random() < 0.6:
            sound = excerpt(self._noises, size, random) * np.hanning(2 * size)[size:]
        else:
            sound = melody(size, random.uniform(0.08, 0.3), random.uniform(300, 1000), random)
        places = random.integers(len(speech) - size, size=8).tolist()
        first = min(places, key=lambda at: peak_energy(speech[at : at + size]))
        return np.pad(sound, (first, len(speech) - size - first)).astype(np.float32)
