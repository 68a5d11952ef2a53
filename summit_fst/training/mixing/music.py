"""Synthesized music and chimes, so that training needs no recordings of them."""

import numpy as np

from summit_fst.frontend.spectrum import RATE

_SCALE = np.array([0, 2, 4, 5, 7, 9, 11])  # semitones
_HARMONICS = np.arange(1, 25)
_CYCLE = np.sin(2 * np.pi * np.outer(np.arange(1024) / 1024, _HARMONICS))


def melody(length: int, beat: float, lowest: float, random: np.random.Generator) -> np.ndarray:
    """One instrument, plucked or bowed, with notes in the two octaves over `lowest` hertz."""
    timbre = random.random(len(_HARMONICS)) ** 2 / _HARMONICS ** random.uniform(0.3, 2.5)
    decay, attack, vibrato = random.uniform(4, 14), 0.004, 0.0
    if random.random() < 0.5:
        decay, attack, vibrato = random.uniform(0, 1), 0.06, random.uniform(0, 0.02)
    played, at = np.zeros(length, np.float32), 0
    while at < length:
        size = min(int(beat * RATE * random.choice([0.5, 1, 1, 2, 4])), length - at)
        hertz = lowest * 2 ** (random.choice(_SCALE) / 12 + random.integers(2))
        times = np.arange(size) / RATE
        cycles = hertz * (times + vibrato * np.sin(35 * times) / 35)
        wave = _CYCLE @ (timbre * (hertz * _HARMONICS < RATE / 2))
        loudness = np.exp(-decay * times) * np.minimum(times / attack, times[::-1] / 0.02).clip(
            0, 1
        )
        loudness *= random.uniform(0.4, 1) * (random.random() < 0.85 or not at)
        played[at : at + size] = wave[(cycles * len(wave)).astype(int) % len(wave)] * loudness
        at += size
    return played / (played.std() + 1e-9)


def music(length: int, random: np.random.Generator) -> np.ndarray:
    beat, key = random.uniform(0.2, 0.7), random.uniform(45, 90)
    octaves = random.integers(4, size=random.integers(2, 7))
    parts = [melody(length, beat, key * 2**octave, random) for octave in octaves]
    if random.random() < 0.5:
        drums = np.exp(-random.uniform(12, 40) * (np.arange(length) / RATE % beat))
        parts.append(2 * drums * random.standard_normal(length))
    return (random.uniform(0.3, 1, len(parts)) @ np.array(parts)).astype(np.float32)
