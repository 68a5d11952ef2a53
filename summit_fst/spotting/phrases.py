"""Keywords as small graphs of phones, with the models that score each phone."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from summit_fst.acoustic.tying import Tying

NONE = -1
# A phone of a keyword. `word` is NONE for a pause, and `keyword` is NONE unless the phone ends one.
# `patience` is the most seconds from the keyword's start to the end of this phone.
NODE = np.dtype(
    [("phone", "i4"), ("word", "i4"), ("keyword", "i4"), ("internal", "i4"), ("segment", "i4"),
     ("first_edge", "i4"), ("stop_edge", "i4"), ("patience", "f4")]
)  # fmt: skip
EDGE = np.dtype([("target", "i4"), ("transition", "i4"), ("cost", "f8")])
_SECONDS_A_PHONE, _SECONDS_OF_PAUSE = 0.2, 1.0
_PAUSE_COST = 1.0

Variants = Sequence[tuple[tuple[int, ...], float]]  # one word's phones, each with its cost
Pronunciations = Sequence[Variants]  # a keyword's words


class Phrases(NamedTuple):
    nodes: np.ndarray
    edges: np.ndarray
    openings: np.ndarray  # edges to each keyword's first phones, whose transitions are not used


def longest_seconds(pronunciations: Pronunciations) -> float:
    phones = sum(max(len(said) for said, _ in word) for word in pronunciations)
    return _SECONDS_OF_PAUSE + _SECONDS_A_PHONE * phones


def phrase_graph(keywords: Sequence[Pronunciations], tying: Tying, silence: int) -> Phrases:
    """A pause may come between two words. A word's own ends have silence for their context."""
    rows: list[tuple[int, int, int, int, int, float]] = []  # left, phone, right, word, keyword, …
    links: list[tuple[int, int, float]] = []
    for keyword, pronunciations in enumerate(keywords):
        ends = [NONE]
        for word, variants in enumerate(pronunciations):
            patience, is_last = (
                longest_seconds(pronunciations[: word + 1]),
                word == len(pronunciations) - 1,
            )
            if word:
                links += [
                    *((end, len(rows), _PAUSE_COST) for end in ends),
                    (len(rows), len(rows), 0),
                ]
                ends.append(len(rows))
                rows.append((silence, silence, silence, NONE, NONE, patience))
            sources, ends = ends, []
            for said, cost in variants:
                links += [(source, len(rows), cost) for source in sources]
                around = (silence, *said, silence)
                for place, phone in enumerate(said):
                    is_end = place == len(said) - 1
                    links += [] if is_end else [(len(rows), len(rows) + 1, 0.0)]
                    ended = keyword if is_end and is_last else NONE
                    rows.append((around[place], phone, around[place + 2], word, ended, patience))
                ends.append(len(rows) - 1)
    return _as_arrays(np.array(rows), np.array(sorted(links)), tying)


def _as_arrays(rows: np.ndarray, links: np.ndarray, tying: Tying) -> Phrases:
    nodes, edges = np.zeros(len(rows), NODE), np.zeros(len(links), EDGE)
    left, phone, right, nodes["word"], nodes["keyword"] = rows[:, :5].T.astype(int)
    source, target = links[:, :2].T.astype(int)
    _, nodes["internal"], nodes["segment"] = tying.models(left, phone, right)
    nodes["phone"], nodes["patience"] = phone, rows[:, 5]
    nodes["first_edge"] = np.searchsorted(source, np.arange(len(rows)))
    nodes["stop_edge"] = np.searchsorted(source, np.arange(len(rows)), side="right")
    edges["target"], edges["cost"] = target, links[:, 2]
    edges["transition"] = tying.models(phone[source], phone[target], right[target])[0]
    return Phrases(nodes, edges, edges[source == NONE])
