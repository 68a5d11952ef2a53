"""Graphs of words that are made while recognizing, and so without pynini.

Left contexts are exact. A right context is that of the likeliest word, and silence at a word's end.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from summit_fst.fst.compiled import LEFT, NO_TOKEN, STARTS_WORD, CompiledGraph, sorted_arcs
from summit_fst.language.network import Token

_ROW = np.dtype(
    [("source", "i4"), ("target", "i4"), ("token", "i4"), ("cost", "f8"), ("unit", "i4", 4)]
)


class SpokenForm(NamedTuple):
    """One way to say a word."""

    token: Token
    phones: tuple[int, ...]
    cost: float = 0.0


def word_trie(
    links: Iterable[tuple[int, int, SpokenForm]], last: int, phones: Sequence[str], silence: int
) -> CompiledGraph:
    """`links` lead between numbered junctions, from 0 to `last`. A junction may hold a pause.

    Words that leave one junction share the phones with which they begin, and each shared arc
    charges what its cheapest word costs, so that a narrow beam serves.
    """
    sources, targets, words = zip(*sorted(links, key=lambda link: link[2].cost), strict=True)
    tokens, sounds, costs = zip(*words, strict=True)
    lengths, count = np.array([len(sound) for sound in sounds]), len(phones)
    said = np.full((len(words), lengths.max() + 1), silence)
    said[np.arange(said.shape[1]) < lengths[:, None]] = list(chain.from_iterable(sounds))

    # A junction has a state for each phone that can come before it. The start's is number 0.
    arrivals = np.array(targets) * count + said[np.arange(len(words)), lengths - 1]
    keys = np.array(
        [
            silence,
            *sorted({*arrivals.tolist(), *(t * count + silence for t in targets)} - {silence}),
        ]
    )
    junction, before = np.divmod(keys, count)
    state_of = np.zeros(keys.max() + 1, int)
    state_of[keys] = states = np.arange(len(keys))

    openings, *inner = _by_place(
        said, lengths, np.array(sources), state_of[arrivals], costs, len(keys)
    )
    at, opening = np.nonzero(junction[:, None] == ~openings["source"])
    openings = openings[opening]
    openings["source"], openings["unit"][:, LEFT] = at, before[at]
    pauses = np.zeros(len(keys), _ROW)
    pauses["source"], pauses["target"] = states, state_of[junction * count + silence]
    pauses["token"], pauses["unit"] = NO_TOKEN, (silence, silence, silence, 0)
    pauses["unit"][:, LEFT] = before
    rows = np.concatenate([*inner, pauses, openings])
    final_cost = np.full(rows["target"].max() + 1, np.inf)
    final_cost[states[junction == last]] = 0
    arcs = sorted_arcs(
        rows["source"],
        rows["target"],
        np.arange(len(rows)),
        rows["token"],
        rows["cost"],
        final_cost,
    )
    return CompiledGraph(arcs, rows["unit"].copy(), tuple(phones), "", tokens)


def _by_place(
    said: np.ndarray,
    lengths: np.ndarray,
    junctions: np.ndarray,
    ends: np.ndarray,
    costs: Sequence[float],
    states: int,
) -> Iterator[np.ndarray]:
    """The arcs of the words' first phones, whose source is ~junction, then of their second...

    The words are in order of cost. New states are numbered from `states` on.
    """
    state, cost, paid = ~junctions, np.array(costs), np.zeros(len(costs))
    for place in range(lengths.max()):
        going_on, ending = np.flatnonzero(lengths > place + 1), lengths == place + 1
        branches = state[going_on] * (said.max() + 1) + said[going_on, place]
        _, cheapest, branch = np.unique(branches, return_index=True, return_inverse=True)
        following, has_arc = ends.copy(), ending.copy()
        following[going_on], has_arc[going_on[cheapest]] = states + branch, True
        own = np.flatnonzero(has_arc)
        rows = np.empty(len(own), _ROW)
        rows["source"], rows["target"] = state[own], following[own]
        rows["token"], rows["cost"] = np.where(ending[own], own, NO_TOKEN), cost[own] - paid[own]
        rows["unit"][:, :STARTS_WORD] = said[own[:, None], [place - 1, place, place + 1]]
        rows["unit"][:, STARTS_WORD] = place == 0
        yield rows
        paid[going_on] = cost[going_on[cheapest]][branch]
        state, states = following, states + len(cheapest)
