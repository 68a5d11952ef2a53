"""Roughly where a long transcript is spoken: runs of phones that were both written and heard."""

from bisect import bisect_left
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from summit_fst.alignment.graph import Sayable
from summit_fst.alignment.scoring import Scorer
from summit_fst.frontend.spectrum import RATE

_HEARD_AT_ONCE = 30 * RATE
_RUN = 5  # phones; fewer agree by chance too often, and more are seldom heard right in noise
_MOST_PAIRS = 1_000_000
_SUPPORT_REACH, _SUPPORT_DRIFT = 60, 6  # phones
_WORDS_AHEAD, _WORDS_AROUND = 220, 25


class Anchors(NamedTuple):
    """Both arrays rise."""

    seconds: np.ndarray
    word: np.ndarray

    def candidates(self, first: int, words: int, start: float, end: float) -> np.ndarray:
        """The places, from `first` on, of the words that may be said from `start` to `end`."""
        inside, after = np.searchsorted(self.seconds, [start, end])
        if after < len(self.word):
            words = min(words, self.word[after] + _WORDS_AROUND)
        near = self.word[inside:after, None] + np.arange(-_WORDS_AROUND, _WORDS_AROUND)
        places = np.union1d(near, first + np.arange(_WORDS_AHEAD))
        return places[(places >= first) & (places < words)]


def find_anchors(scorer: Scorer, samples: np.ndarray, words: Sequence[Sayable]) -> Anchors:
    phones, times = [], []
    cuts = np.linspace(0, len(samples), len(samples) // _HEARD_AT_ONCE + 2).astype(int)
    for start, stop in pairwise(cuts):
        observed = scorer.observe(samples[start:stop], start / RATE)
        (loop,) = scorer.verifier.background_models.phones.decode(observed.heard)
        spoken = loop.phones != scorer.silence
        phones.append(loop.phones[spoken])
        times.append(observed.times[loop.landmarks[:-1][spoken]])
    usual = [word.variants[0][0] if word.variants else () for word in words]
    written = np.array([phone for own in usual for phone in own], int)
    heard_at, written_at = common_runs(np.concatenate(phones), written)
    place = np.repeat(np.arange(len(words)), [len(own) for own in usual])
    return Anchors(np.concatenate(times)[heard_at], place[written_at])


def common_runs(heard: np.ndarray, written: np.ndarray) -> np.ndarray:
    """[2, run]: where each begins in the two sequences, for the most runs that keep their order.

    Only the order of the whole can tell apart the places of a passage that is said twice.
    """
    if min(len(heard), len(written)) < _RUN:
        return np.zeros((2, 0), int)
    pairs = _equal_runs(heard, written)
    chain = pairs[:, _longest_rising(pairs[1].tolist())]
    # A chance agreement stands alone, while a true one has another nearby, in step with it.
    supported = np.zeros(chain.shape[1], bool)
    for distance in range(1, 2 * _RUN):
        ahead, along = chain[:, distance:] - chain[:, :-distance]
        in_step = (
            (ahead >= _RUN) & (ahead <= _SUPPORT_REACH) & (abs(ahead - along) <= _SUPPORT_DRIFT)
        )
        supported[distance:] |= in_step
        supported[:-distance] |= in_step
    return chain[:, supported]


def _equal_runs(heard: np.ndarray, written: np.ndarray) -> np.ndarray:
    """[2, pair], by rising place in `heard` and then by falling place in `written`."""
    runs = [np.lib.stride_tricks.sliding_window_view(side, _RUN) for side in (heard, written)]
    kinds = np.unique(np.vstack(runs), axis=0, return_inverse=True)[1].ravel()
    own, other = np.split(kinds, [len(runs[0])])
    copies = np.bincount(other, minlength=len(kinds))
    # In a very repetitive text, the runs that would make the most pairs are left out.
    pairs = copies * np.bincount(own, minlength=len(kinds))
    by_rarity = np.argsort(pairs)
    usable = np.zeros(len(kinds), bool)
    usable[by_rarity] = np.cumsum(pairs[by_rarity]) <= _MOST_PAIRS
    counts = (copies * usable)[own]
    heard_at = np.repeat(np.arange(len(own)), counts)
    from_last = np.arange(len(heard_at)) - (np.cumsum(counts) - counts)[heard_at]
    rank = np.cumsum(copies)[own[heard_at]] - 1 - from_last
    return np.stack([heard_at, np.argsort(other, kind="stable")[rank]])


def _longest_rising(values: list[int]) -> list[int]:
    """The places of a longest strictly rising subsequence."""
    tails: list[int] = []
    lengths = []
    for value in values:
        lengths.append(length := bisect_left(tails, value))
        tails[length : length + 1] = [value]
    places: list[int] = []
    for place in range(len(values) - 1, -1, -1):
        if lengths[place] == len(tails) - 1 - len(places):
            places.append(place)
    return places[::-1]
