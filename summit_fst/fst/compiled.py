"""The compiled graph: plain arrays, which can be searched without OpenFst."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from summit_fst.language.backoff import BackoffMachine
from summit_fst.language.network import Token

NO_TOKEN = -1
LEFT, PHONE, RIGHT, STARTS_WORD = range(4)

# A *nonterminal* arc is an epsilon arc into or out of a subgraph that many places share. Its symbol
# is FIRST_NONTERMINAL + ACTION_STEP * action + left + 1, where `left` is the phone before, or -1.
# The action is PASS, or RETURN, which only the paths that were called to return to the arc's
# target may take, or CALL + the state to return to.
FIRST_NONTERMINAL, ACTION_STEP = 1 << 20, 1 << 9
PASS, RETURN, CALL = range(3)


class Arcs(NamedTuple):
    """A transducer from state 0. A state's epsilon arcs come first, then the others by cost."""

    first: np.ndarray  # int32, by state, and one more: its first arc
    first_phone: np.ndarray  # int32, by state: its first arc that takes a segment
    epsilon_depth: np.ndarray  # int32, by state: the longest run of epsilon arcs that ends there
    final_cost: np.ndarray  # float32, by state; infinite where no sentence ends
    target: np.ndarray  # int32, by arc
    unit: np.ndarray  # int32, by arc: a row of the units, or ~symbol on an epsilon arc
    token: np.ndarray  # int32, by arc, or NO_TOKEN. It may come before or after its phones.
    cost: np.ndarray  # float32, by arc


class Rescoring(NamedTuple):
    first: BackoffMachine  # the n-gram that is in the arcs
    second: BackoffMachine  # the one that replaces it in the word graph


@dataclass(frozen=True)
class CompiledGraph:
    arcs: Arcs
    units: np.ndarray  # int32 [unit, LEFT | PHONE | RIGHT | STARTS_WORD]
    phones: tuple[str, ...]
    contexts: str  # a digest of the contexts that the model tells apart
    tokens: tuple[Token, ...]
    rescoring: Rescoring | None = None
    grammar: str | None = None  # as JSON, for the slots
    notices: tuple[str, ...] = ()  # guessed and missing pronunciations, for the user


def epsilon_depths(before: np.ndarray, after: np.ndarray, depth: np.ndarray) -> np.ndarray:
    """Raises `depth` until each of these arcs leads to a deeper state."""
    while len(late := np.flatnonzero(depth[after] <= depth[before])):
        np.maximum.at(depth, after[late], depth[before[late]] + 1)
    return depth


def sorted_arcs(
    source: np.ndarray,
    target: np.ndarray,
    unit: np.ndarray,
    token: np.ndarray,
    cost: np.ndarray,
    final_cost: np.ndarray,
) -> Arcs:
    """Lay arcs out for the search. Those with a negative unit must form no cycle."""
    states, epsilon = len(final_cost), unit < 0
    first = np.r_[0, np.cumsum(np.bincount(source, minlength=states))]
    first_phone = first[:-1] + np.bincount(source[epsilon], minlength=states)
    depth = epsilon_depths(source[epsilon], target[epsilon], np.zeros(states, np.int32))
    order = np.lexsort((cost, ~epsilon, source))
    return Arcs(
        first.astype(np.int32),
        first_phone.astype(np.int32),
        depth,
        final_cost.astype(np.float32),
        target[order].astype(np.int32),
        unit[order].astype(np.int32),
        token[order].astype(np.int32),
        cost[order].astype(np.float32),
    )
