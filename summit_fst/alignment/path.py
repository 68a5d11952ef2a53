"""The best path of some words through a stretch of audio, phone by phone."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from summit_fst.alignment.graph import NO_WORD, Sayable, transcript_graph
from summit_fst.alignment.levelling import levelled
from summit_fst.alignment.scoring import ANY, FreePhones, Scorer
from summit_fst.alignment.trellis import Costs, best_path

# A step is a phone of a word, or a whole pause, or a whole stretch of ANY sound. Its excess is
# what it costs beyond ANY sound in its place, and its confidence is its word's.
STEP = np.dtype(
    [("phone", "i4"), ("word", "i4"), ("start", "f8"), ("end", "f8"),
     ("excess", "f8"), ("confidence", "f8")]
)  # fmt: skip
_SECOND_CHANCE = 30.0  # the most that one odd phone is forgiven
_LEAST_PHONES = 3  # With fewer, the rest of a word says too little about it.
_MOST_NEAR, _MOST_BLURRED = 2, 4  # words in a row
_BLUR = 2.0  # times the cost of a mismatch
_LEAST_GAIN = 2.0  # a phone
_CONFIDENCE_SCALE = 5.0


class Stretch(NamedTuple):
    """Times are seconds from its first sample."""

    samples: np.ndarray
    costs: Costs
    free: FreePhones


def listen(scorer: Scorer, samples: np.ndarray) -> Stretch:
    samples = levelled(samples)
    heard, times = scorer.observe(samples)
    free = scorer.free_phones(heard, times)
    return Stretch(samples, scorer.costs(heard, times, free), free)


def find_steps(
    scorer: Scorer, stretch: Stretch, words: Sequence[Sayable], astray_cost: float, open_ended: bool
) -> np.ndarray:
    """A word's confidence is one half where passing over it would cost the same.

    A word that fits but for one phone was probably said, in another way than the lexicon's. It
    keeps its place, with its low confidence. So do a few blurred words, which fit the speech in
    their place badly, but not as badly as most wrong ones.
    """

    def search(forgiven: set[int]) -> np.ndarray:
        own = [
            word._replace(allowance=word.allowance + _SECOND_CHANCE) if place in forgiven else word
            for place, word in enumerate(words)
        ]
        return _search(scorer, stretch, own, astray_cost, open_ended)

    steps, blurred = search(set()), set[int]()
    if runs := _short_runs_missed(steps, words, open_ended):
        missed = {place for run in runs for place in run}
        trial = search(missed)
        near = {
            place
            for run in runs
            for place in run
            if len(run) <= _MOST_NEAR and _nearly_fits(trial[trial["word"] == place])
        }
        most = _BLUR * astray_cost
        blurred = {place for run in runs if _loss(run, steps, trial) < most for place in run} - near
        if kept := near | blurred:
            steps = trial if kept == missed else search(kept)
    spoken = steps["word"] != NO_WORD
    # A short text costs less to force upon noise than to pass over, but it hardly beats silence.
    gain = _search(scorer, stretch, [], np.inf, False)["excess"].sum() - steps["excess"].sum()
    if gain < _LEAST_GAIN * spoken.sum():
        return _search(scorer, stretch, [], astray_cost, False)
    word, allowance = steps["word"][spoken], np.array([word.allowance for word in words])
    margin = astray_cost + allowance[word] - np.bincount(word, steps["excess"][spoken])[word]
    margin = np.where(np.isin(word, list(blurred)), np.minimum(margin, -1), margin)
    steps["confidence"][spoken] = 0.5 + 0.5 * np.tanh(0.5 * margin / _CONFIDENCE_SCALE)
    return steps


def _short_runs_missed(
    steps: np.ndarray, words: Sequence[Sayable], open_ended: bool
) -> list[list[int]]:
    """The words that were passed over a few at a time."""
    found = np.unique(np.append(steps["word"], [-1, -1 if open_ended else len(words)])).tolist()
    runs = (
        [place for place in range(before + 1, after) if not words[place].optional]
        for before, after in pairwise(found)
    )
    return [run for run in runs if 0 < len(run) <= _MOST_BLURRED]


def _loss(run: list[int], steps: np.ndarray, trial: np.ndarray) -> float:
    """What it costs, their neighbours included, to take these words for the speech in their place.

    It is infinite if there is no such speech, or if the trial leaves some over.
    """

    def around(path: np.ndarray) -> np.ndarray:
        before = np.flatnonzero((path["word"] < run[0]) & (path["word"] != NO_WORD))
        after = np.flatnonzero(path["word"] > run[-1])
        first = before[path["word"][before] == path["word"][before[-1]]][0] if len(before) else 0
        last = after[path["word"][after] == path["word"][after[0]]][-1] if len(after) else len(path)
        return path[first : last + 1]

    passed, taken = around(steps), around(trial)
    if ANY not in passed["phone"] or ANY in taken["phone"] or not np.isin(run, taken["word"]).all():
        return np.inf
    return float(taken["excess"].sum() - passed["excess"].sum())


def _nearly_fits(word: np.ndarray) -> bool:
    return len(word) >= _LEAST_PHONES and np.sort(word["excess"])[:-1].sum() < 0


def _search(
    scorer: Scorer, stretch: Stretch, words: Sequence[Sayable], astray_cost: float, open_ended: bool
) -> np.ndarray:
    graph = transcript_graph(words, scorer, astray_cost, open_ended)
    costs, free = stretch.costs, stretch.free
    taken, begin, end = best_path(costs, graph.arcs, graph.jumps, graph.final).T
    arcs, phone, word = graph.arcs[taken], graph.phone[taken], graph.word[taken]
    cost = (
        costs.transition[begin, arcs["transition"]]
        + costs.internal[end - 1, arcs["internal"]]
        - costs.internal[begin, arcs["internal"]]
        + costs.segment[costs.graph.between[begin, end - begin - 1], arcs["segment"]]
    )
    goes_on = (word[1:] == NO_WORD) & (word[:-1] == NO_WORD) & (phone[1:] == phone[:-1])
    firsts = np.flatnonzero(np.r_[True, ~goes_on])
    marks = np.r_[begin[firsts], end[-1]]
    steps = np.zeros(len(firsts), STEP)
    steps["phone"], steps["word"] = phone[firsts], word[firsts]
    steps["start"], steps["end"] = free.times[marks[:-1]], free.times[marks[1:]]
    steps["excess"] = np.add.reduceat(cost, firsts) - np.diff(free.cost[marks])
    return steps
