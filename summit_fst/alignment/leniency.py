"""How much more evidence a mismatch needs where true words would often be taken for one."""

import math

import numpy as np

from summit_fst.frontend.filterbank import band_energies

_NOISY_DECIBELS, _CLEAN_DECIBELS = 12.0, 32.0  # from the quiet frames to the loud ones
_IN_NOISE = 0.7
_SENTENCE_WORDS, _FOR_LENGTH = 30, 0.15


def leniency(samples: np.ndarray, words: int) -> float:
    """A factor from 1. Noise blurs every phone, and a long text has many chances of an odd word."""
    quiet, loud = np.percentile(band_energies(samples).sum(axis=1) + 1e-20, [10, 95])
    decibels = 10 * math.log10(loud / quiet)
    noise = np.interp(decibels, [_NOISY_DECIBELS, _CLEAN_DECIBELS], [_IN_NOISE, 0])
    return 1 + float(noise) + _FOR_LENGTH * math.log(max(words / _SENTENCE_WORDS, 1))
