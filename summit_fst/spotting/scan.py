"""The search for keywords that may begin at any landmark, which can go on without end.

Free phones explain all of the audio, and pay for each phone. A keyword leaves their best path, and
pays nothing. Its *score* is how far it is then ahead of them. Unlike the recognizer's search, this
one keeps no word graph, and lets no keyword prune another.
"""

from collections.abc import Iterator
from copy import copy
from typing import NamedTuple

import numpy as np

from summit_fst.acoustic.table import Observations
from summit_fst.jit import inline_kernel, int64, tight_kernel
from summit_fst.search.free_phones import FreePhones
from summit_fst.search.trellis import Options, boundary_cost, segment_cost
from summit_fst.spotting.phrases import NONE, Phrases

# A keyword's phone that has begun, or has just ended. `landmark` is where it did so, counted from
# the scan's first. `start` is the keyword's, in seconds, and `previous` is in the traceback.
TOKEN = np.dtype(
    [("cost", "f8"), ("start", "f8"), ("landmark", "i8"), ("previous", "i8"), ("node", "i4"),
     ("phones", "i4")]
)  # fmt: skip
# A keyword that has ended.
ARRIVAL = np.dtype(
    [("keyword", "i4"), ("phones", "i4"), ("start", "f8"), ("end", "f8"), ("score", "f8"),
     ("traceback", "i8")]
)  # fmt: skip
_COUNTS = np.dtype([("open", "i8"), ("closed", "i8"), ("traceback", "i8"), ("arrivals", "i8")])
_OPEN_A_NODE = 8


class _State(NamedTuple):
    free_open: np.ndarray  # [landmark at which it began, phone], a ring
    free_closed: np.ndarray  # by phone
    open: np.ndarray
    closed: np.ndarray
    place: np.ndarray  # by node: its token among the closed, if that has this node
    traceback: np.ndarray  # a ring of the tokens that were closed
    arrivals: np.ndarray
    counts: np.ndarray  # one record


class _Audio(NamedTuple):
    heard: Observations
    times: np.ndarray
    dropped: int  # landmarks before the first of these


@tight_kernel
def _step_free(state: _State, free: FreePhones, audio: _Audio, options: Options, at: int) -> float:
    """End, keep and begin free phones at a landmark. Returns the best cost of one that ended."""
    heard, closed, ring, best = audio.heard, state.free_closed, len(state.free_open), np.inf
    for phone in range(len(closed)):
        closed[phone] = np.inf if at + audio.dropped else 0.0
    for begin in range(max(at - heard.graph.between.shape[1], 0), at):
        if heard.graph.reach[begin] < at:
            continue
        segment, costs = heard.graph.between[begin, at - begin - 1], state.free_open
        row = (begin + audio.dropped) % ring
        for phone in range(len(closed)):
            if segment >= 0:
                cost = costs[row, phone] + segment_cost(
                    heard, options, segment, free.segment[phone]
                )
                closed[phone] = min(closed[phone], cost)
            costs[row, phone] += boundary_cost(heard, options, at, free.internal[phone])
    row = (at + audio.dropped) % ring
    for phone in range(len(closed)):
        best, state.free_open[row, phone] = min(best, closed[phone]), np.inf
    for left in range(len(closed)):
        if closed[left] <= best + options.word_graph_beam:
            for phone in range(len(closed)):
                cost = boundary_cost(heard, options, at, free.transition[phone, left])
                cost += closed[left] + free.cost[phone]
                state.free_open[row, phone] = min(state.free_open[row, phone], cost)
    return best


@tight_kernel
def _close_or_stay(
    state: _State, phrases: Phrases, audio: _Audio, options: Options, at: int, cutoff: float
) -> None:
    heard, counts, kept = audio.heard, state.counts[0], 0
    counts.closed = 0
    for index in range(counts.open):
        token = state.open[index]
        begin, node = token.landmark - audio.dropped, phrases.nodes[token.node]
        if begin < 0 or audio.times[at] - token.start > node.patience:
            continue
        segment = heard.graph.between[begin, at - begin - 1]
        if segment >= 0:
            cost = token.cost + segment_cost(heard, options, segment, node.segment)
            place = int64(state.place[token.node])
            is_new = place >= counts.closed or state.closed[place].node != token.node
            if cost <= cutoff and (is_new or cost < state.closed[place].cost):
                if is_new:
                    place, state.place[token.node] = counts.closed, counts.closed
                    counts.closed += 1
                state.closed[place] = token
                state.closed[place].cost = cost
        token.cost += boundary_cost(heard, options, at, node.internal)
        if heard.graph.reach[begin] > at:
            state.open[kept] = token
            kept += 1
    counts.open = kept


@inline_kernel
def _trace(state: _State, place: int, landmark: int) -> int:
    counts = state.counts[0]
    state.closed[place].landmark = landmark
    state.traceback[counts.traceback % len(state.traceback)] = state.closed[place]
    counts.traceback += 1
    return counts.traceback - 1


@inline_kernel
def _begin_phone(state: _State, place: int, node: int, cost: float, traceback: int) -> None:
    counts = state.counts[0]
    if counts.open < len(state.open):
        state.open[counts.open] = state.closed[place]
        token = state.open[counts.open]
        token.cost, token.node, token.previous = cost, node, traceback
        counts.open += 1


@tight_kernel
def _go_on(
    state: _State, phrases: Phrases, audio: _Audio, options: Options, at: int, best: float
) -> None:
    """Note the keywords that end at this landmark, and begin the next phones of the others."""
    counts = state.counts[0]
    for place in range(counts.closed):
        token = state.closed[place]
        node = phrases.nodes[token.node]
        token.phones += node.word != NONE
        traceback = _trace(state, int64(place), at + audio.dropped)
        if node.keyword != NONE:
            arrival = state.arrivals[counts.arrivals]
            arrival.keyword, arrival.phones, arrival.traceback = (
                node.keyword,
                token.phones,
                traceback,
            )
            arrival.start, arrival.end = token.start, audio.times[at]
            arrival.score = best - token.cost
            counts.arrivals += 1
        for number in range(node.first_edge, node.stop_edge):
            edge = phrases.edges[number]
            cost = token.cost + edge.cost + boundary_cost(audio.heard, options, at, edge.transition)
            _begin_phone(state, int64(place), int64(edge.target), cost, traceback)


@inline_kernel
def _toll(free: FreePhones, audio: _Audio, options: Options, at: int, opening: float) -> float:
    """What every path pays at a landmark. With mixtures it is larger than the beam."""
    for model in free.internal:
        opening = min(opening, boundary_cost(audio.heard, options, at, model))
    return max(opening, 0.0)


@tight_kernel
def _advance(
    state: _State, phrases: Phrases, free: FreePhones, audio: _Audio, options: Options, at: int
) -> int:
    """Search from landmark `at` until the end, or until the arrivals may overflow."""
    counts, spare = state.counts[0], len(state.closed) - 1
    while at < len(audio.times) and counts.arrivals + len(state.closed) <= len(state.arrivals):
        best = _step_free(state, free, audio, options, at)
        _close_or_stay(state, phrases, audio, options, at, best + options.beam)
        _go_on(state, phrases, audio, options, at, best)
        origin, row = state.closed[spare], (at + audio.dropped) % len(state.free_open)
        origin.cost, origin.start, origin.phones = best, audio.times[at], 0
        origin.node, origin.previous = NONE, NONE
        traceback = _trace(state, spare, at + audio.dropped)
        opening = np.inf
        for phone in range(len(free.cost)):
            opening = min(opening, state.free_open[row, phone] - best)
        cutoff = best + _toll(free, audio, options, at, opening) + options.beam
        for number in range(len(phrases.openings)):
            edge = phrases.openings[number]
            phone = phrases.nodes[edge.target].phone
            cost = state.free_open[row, phone] - free.cost[phone] + edge.cost
            if cost <= cutoff:
                _begin_phone(state, spare, int64(edge.target), cost, traceback)
        at += 1
    return at


class Scan:
    """A keyword that falls `options.beam` behind the free phones is given up.

    `options.word_graph_beam` is the free phones' own beam.
    """

    def __init__(
        self, phrases: Phrases, free: FreePhones, options: Options, width: int, traceback: int = 1
    ) -> None:
        """A segment spans at most `width` landmarks. `traceback` tokens are kept for `path`."""
        self._search, self._options, self._done = (phrases, free), options, 0
        nodes, phones = len(phrases.nodes), len(free.cost)
        self._state = _State(
            np.empty((width + 1, phones)),
            np.empty(phones),
            np.empty(_OPEN_A_NODE * nodes + 32 * width, TOKEN),
            np.empty(nodes + 1, TOKEN),
            np.zeros(nodes, np.int32),
            np.empty(traceback, TOKEN),
            np.empty(2 * nodes + 1024, ARRIVAL),
            np.zeros(1, _COUNTS),
        )

    def copy(self) -> "Scan":
        other = copy(self)
        other._state = _State(*map(np.copy, self._state))
        return other

    def advance(self, heard: Observations, times: np.ndarray, dropped: int = 0) -> np.ndarray:
        """The arrivals at the landmarks that are new, in the order of their ends."""
        return np.concatenate([np.empty(0, ARRIVAL), *self._batches(_Audio(heard, times, dropped))])

    def _batches(self, audio: _Audio) -> Iterator[np.ndarray]:
        state = self._state
        while (at := self._done - audio.dropped) < len(audio.times):
            state.counts["arrivals"] = 0
            self._done = audio.dropped + _advance(state, *self._search, audio, self._options, at)
            yield state.arrivals[: state.counts["arrivals"][0]].copy()

    def path(self, arrival: np.void) -> np.ndarray:
        """The tokens at which its phones end, after one at which the first begins."""
        places, previous = [int(arrival["traceback"])], self._state.traceback["previous"]
        while previous[places[-1]] != NONE:
            places.append(int(previous[places[-1]]))
        return self._state.traceback[places[::-1]]
