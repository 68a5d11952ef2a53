"""The best path of some words through a window of audio, phone by phone."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from summit_fst.alignment.graph import NO_WORD, Ends, Sayable, transcript_graph
from summit_fst.alignment.levelling import levelled
from summit_fst.alignment.scoring import ANY, GARBAGE_PHONE_COST, VOICE, Scorer
from summit_fst.alignment.trellis import best_path

# A step is a phone of a word, or a whole pause, or a whole run of ANY sound or of VOICE. It has the
# log-likelihood ratio of the garbage model over it, and the confidence of its word.
STEP = np.dtype(
    [("phone", "i4"), ("word", "i4"), ("landmark", "i4"), ("start", "f8"), ("end", "f8"),
     ("llr", "f8"), ("confidence", "f8")]
)  # fmt: skip
_CLOSED = Ends()


class Window:
    """Audio that is searched at once. Times are seconds from its first sample."""

    def __init__(self, scorer: Scorer, samples: np.ndarray) -> None:
        self.scorer, self.samples = scorer, levelled(samples)
        observed = scorer.observe(self.samples)
        self.background = scorer.verifier.background(observed)
        self.garbage = scorer.garbage_model(observed, self.background.free)
        self.costs = scorer.costs(observed, self.garbage)

    @cached_property
    def wrong_phone_cost(self) -> float:
        """In this very audio: the phone loop's phones, in reverse order, stand for a wrong text."""
        loop = self.background.free.phones
        if len(phones := loop[loop != self.scorer.silence].tolist()) < 2:
            return GARBAGE_PHONE_COST
        decoy = best_steps(self, [Sayable(((tuple(phones[::-1]), 0.0),), True, 0.0)], 1e6)
        return max(float(decoy["llr"].sum()) / len(phones), 0.0) + GARBAGE_PHONE_COST


def best_steps(
    window: Window,
    words: Sequence[Sayable],
    garbage_cost: float,
    ends: Ends = _CLOSED,
    repeats: bool = False,
) -> np.ndarray:
    """With `repeats`, a word may be said again. All but its last saying then counts as ANY."""
    graph = transcript_graph(words, window.scorer, garbage_cost, ends, repeats)
    costs, garbage = window.costs, window.garbage
    taken, begin, end = best_path(costs, graph.arcs, graph.jumps, graph.final).T
    arcs, phone, word = graph.arcs[taken], graph.phone[taken], graph.word[taken]
    cost = (
        costs.transition[begin, arcs["transition"]]
        + costs.internal[end - 1, arcs["internal"]]
        - costs.internal[begin, arcs["internal"]]
        + costs.segment[costs.graph.between[begin, end - begin - 1], arcs["segment"]]
    )
    again = _said_again(word, graph.begins_word[taken])
    phone[again], word[again] = ANY, NO_WORD
    may_last = (word == NO_WORD) | (phone == VOICE)
    goes_on = may_last[1:] & (word[1:] == word[:-1]) & (phone[1:] == phone[:-1])
    firsts = np.flatnonzero(np.r_[True, ~goes_on])
    marks = np.r_[begin[firsts], end[-1]]
    steps = np.zeros(len(firsts), STEP)
    steps["phone"], steps["word"], steps["landmark"] = phone[firsts], word[firsts], marks[:-1]
    steps["start"], steps["end"] = garbage.times[marks[:-1]], garbage.times[marks[1:]]
    steps["llr"] = np.add.reduceat(cost, firsts) - np.diff(garbage.cost[marks])
    return steps


def _said_again(word: np.ndarray, begins: np.ndarray) -> np.ndarray:
    """By arc: whether its word, or one before it, begins later on the path."""
    beginning = np.append(np.where(begins, word, np.inf)[1:], np.inf)
    return (word != NO_WORD) & (np.minimum.accumulate(beginning[::-1])[::-1] <= word)
