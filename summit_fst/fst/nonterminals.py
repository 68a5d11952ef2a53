"""Graphs that are compiled apart, and joined without OpenFst: a main one, and the parts it calls.

In a main graph, a call is an epsilon arc that holds the call's token and the state to return to.
It leads to a dead end until its part is joined. A part's last state is its only way out.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from summit_fst.errors import SummitError
from summit_fst.fst.alphabet import Alphabet
from summit_fst.fst.compiled import (
    ACTION_STEP,
    CALL,
    FIRST_NONTERMINAL,
    NO_TOKEN,
    RETURN,
    Arcs,
    CompiledGraph,
    epsilon_depths,
    sorted_arcs,
)
from summit_fst.language.network import RESTART_SYMBOL, Token

ROW = np.dtype([*((name, "i4") for name in ("source", "target", "unit", "token")), ("cost", "f4")])
_MOST_STATES = (2**31 - FIRST_NONTERMINAL) // ACTION_STEP - CALL - 1
_RESTART = Token("", "mark", RESTART_SYMBOL)
_EPSILON = ~0


def _nonterminal(action: int) -> int:
    return ~(FIRST_NONTERMINAL + ACTION_STEP * action)


def has_nonterminals(graph: CompiledGraph) -> bool:
    return bool(graph.arcs.unit.min(initial=0) <= ~FIRST_NONTERMINAL)


def call_digits(tokens: Sequence[Token], alphabet: Alphabet) -> dict[int, list[int]]:
    """By token, the symbols that follow a call's mark. All have one length."""
    calls = [index for index, token in enumerate(tokens) if token.kind == "call"]
    first = 1
    while len(alphabet.number(first + len(calls))) > len(alphabet.number(first)):
        first += 1
    return {index: alphabet.number(number) for number, index in enumerate(calls, first)}


def with_exit(rows: np.ndarray, final_cost: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    finals, last = np.flatnonzero(final_cost < np.inf), len(final_cost)
    exits = [(state, last, _EPSILON, NO_TOKEN, final_cost[state]) for state in finals]
    return np.r_[rows, np.array(exits, ROW)], np.full(last + 1, np.inf)


def with_calls(
    rows: np.ndarray, final_cost: np.ndarray, digits: Mapping[int, list[int]]
) -> tuple[np.ndarray, np.ndarray]:
    """The digits after each nonterminal become one call. `rows` are in order of their sources."""
    if len(final_cost) > _MOST_STATES:
        problem = f"a grammar with free text or skip words can have {_MOST_STATES:,} states"
        raise SummitError(problem, "Make its lists shorter.")
    call_of = {tuple(~symbol for symbol in own): token for token, own in digits.items()}
    known, length = {unit for own in call_of for unit in own}, len(next(iter(call_of)))
    rows["token"][np.isin(rows["token"], list(digits))] = NO_TOKEN
    first = np.searchsorted(rows["source"], np.arange(len(final_cost) + 1)).tolist()

    def runs(state: int, read: tuple[int, ...]) -> Iterator[tuple[list[tuple], int]]:
        if len(read) == length:
            yield [], call_of[read]
            return
        for row in rows[first[state] : first[state + 1]].tolist():
            for rest, call in runs(row[1], read + (row[2],) * (row[2] in known)):
                yield [row, *rest], call

    nonterminals = np.flatnonzero(rows["unit"] <= ~FIRST_NONTERMINAL)
    starts, which = np.unique(rows["target"][nonterminals], return_inverse=True)
    dead_end, added = len(final_cost), []
    states = dead_end + 1 + len(starts)
    for fresh, start in enumerate(starts.tolist(), dead_end + 1):
        for run, call in runs(start, ()):
            source = fresh
            for _, _, unit, token, _ in run:
                if unit >= 0 or token != NO_TOKEN:  # The word before may come out this late.
                    added.append((source, states, unit, token, 0.0))
                    source, states = states, states + 1
            added.append(
                (source, dead_end, _nonterminal(CALL + run[-1][1]), call, sum(r[4] for r in run))
            )
    rows["target"][nonterminals] = dead_end + 1 + which
    return np.r_[rows, np.array(added, ROW)], np.r_[final_cost, np.full(states - dead_end, np.inf)]


def joined(main: CompiledGraph, parts: Mapping[str, CompiledGraph]) -> CompiledGraph:
    """`parts` are by the text of their calls. At most one of them may have a rescoring."""
    arcs, tokens, units = main.arcs, list(main.tokens), [main.units]
    pieces = [arcs._replace(target=arcs.target.copy(), token=arcs.token.copy())]
    calls = np.flatnonzero(arcs.unit <= _nonterminal(CALL))
    names = np.array([token.text for token in main.tokens], object)[arcs.token[calls]]
    pieces[0].token[calls] = NO_TOKEN
    for name, part in sorted(parts.items(), reverse=True):  # Free text has no name, and is last.
        own, entry = calls[names == name], sum(len(piece.final_cost) for piece in pieces)
        pieces[0].target[own] = entry
        returns = np.unique((~arcs.unit[own] - FIRST_NONTERMINAL) // ACTION_STEP - CALL)
        moved = _moved(part.arcs, entry, len(tokens), sum(map(len, units)))
        tokens += [*part.tokens, _RESTART]
        pieces.append(
            _with_returns(moved, returns, len(tokens) - 1 if part.rescoring else NO_TOKEN)
        )
        units.append(part.units)
    whole = _concatenated(pieces)
    distinct, rows = np.unique(np.vstack(units), axis=0, return_inverse=True)
    spoken = whole.unit >= 0
    whole.unit[spoken] = rows.ravel()[whole.unit[spoken]]
    rescoring = next((part.rescoring for part in parts.values() if part.rescoring), None)
    return replace(main, arcs=whole, units=distinct, tokens=tuple(tokens), rescoring=rescoring)


def free_text_alone(graph: CompiledGraph, silence: str) -> CompiledGraph:
    """From a joined graph that has free text: any of its words, with a pause on either side."""
    quiet, pause = graph.phones.index(silence), len(graph.units)
    rest = _moved(graph.arcs, 2, 0, 0)
    entry = rest.target[rest.unit <= _nonterminal(CALL)].max()
    rest.target[-1] = 1  # The last arc of all is one of its returns.
    call = _nonterminal(CALL + 1) - quiet - 1
    source, target, unit = np.array([(0, 0, pause), (0, 1, call), (1, 1, pause)]).T
    ends = sorted_arcs(source, target, unit, np.full(3, NO_TOKEN), np.zeros(3), np.r_[np.inf, 0])
    ends.target[ends.unit == call] = entry
    units = np.vstack([graph.units, (quiet, quiet, quiet, 0)], dtype=np.int32)
    return replace(graph, arcs=_concatenated([ends, rest]), units=units)


def _moved(arcs: Arcs, states: int, tokens: int, units: int) -> Arcs:
    return arcs._replace(
        target=arcs.target + states,
        token=np.where(arcs.token == NO_TOKEN, arcs.token, arcs.token + tokens),
        unit=np.where(arcs.unit < 0, arcs.unit, arcs.unit + units),
    )


def _with_returns(arcs: Arcs, returns: np.ndarray, token: int) -> Arcs:
    """They leave the last state, so no arc has to move."""

    def more(array: np.ndarray, value: object) -> np.ndarray:
        return np.r_[array, np.broadcast_to(np.asarray(value, array.dtype), len(returns))]

    first, first_phone = arcs.first.copy(), arcs.first_phone.copy()
    first[-1] = first_phone[-1] = len(arcs.target) + len(returns)
    return arcs._replace(
        first=first,
        first_phone=first_phone,
        target=more(arcs.target, returns),
        unit=more(arcs.unit, _nonterminal(RETURN)),
        token=more(arcs.token, token),
        cost=more(arcs.cost, 0),
    )


def _concatenated(pieces: Sequence[Arcs]) -> Arcs:
    offsets = np.cumsum([0, *(len(piece.target) for piece in pieces)]).tolist()
    moved = [
        piece._replace(first=piece.first[:-1] + offset, first_phone=piece.first_phone + offset)
        for piece, offset in zip(pieces, offsets, strict=False)
    ]
    whole = Arcs(*map(np.concatenate, zip(*moved, strict=True)))
    first = np.r_[whole.first, offsets[-1]].astype(np.int32)
    sources = np.repeat(
        np.arange(len(whole.first), dtype=np.int32), whole.first_phone - whole.first
    )
    depth = epsilon_depths(sources, whole.target[whole.unit < 0], whole.epsilon_depth)
    return whole._replace(first=first, epsilon_depth=depth)
