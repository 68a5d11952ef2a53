"""The phone-synchronous Viterbi beam search over a segment graph.

A *node* is a state of the compiled graph at a landmark. An *open arc* is a phone that began at a
node and has not ended yet. At each landmark every open arc may close, which scores its segment
and makes a *link* to a new node, and may stay open, which scores the landmark as internal to it.
The new nodes follow their epsilon arcs, and then open arcs of their own, which score the landmark
as a transition. All open arcs have thus scored the same landmarks, and one beam can prune them.
It prunes by *estimates*: the cost so far, plus the cost ahead if lookahead.py has given that.

A subgraph that many places share, such as free text, is searched as if each had its own copy: a
node in it also holds the state to return to.
"""

import numpy as np

from summit_fst.acoustic.table import Observations
from summit_fst.fst.compiled import ACTION_STEP, CALL, FIRST_NONTERMINAL, RETURN, Arcs
from summit_fst.fst.phone_loop import PHONE_COST
from summit_fst.jit import float32, int32, int64, tight_kernel
from summit_fst.search.edits import delete_phones, insert_segments
from summit_fst.search.trellis import (
    CLOSED,
    NONE,
    Options,
    Trellis,
    add_link,
    arrive,
    boundary_cost,
    cost_ahead,
    has_room,
    segment_cost,
)

BINS = 256
_BEAM_GROWTH = 1.5
SPARE = 20_000  # records at each landmark, for the arcs that several callers take


@tight_kernel
def _close_arcs(
    trellis: Trellis,
    arcs: Arcs,
    units: np.ndarray,
    heard: Observations,
    options: Options,
    landmark: int,
) -> float:
    """End each open arc that has a segment to this landmark. Returns the best new estimate."""
    # Only a final state counts at the last landmark, and the best node need not lead to one.
    beam = np.inf if landmark == len(heard.graph.frame) - 1 else trellis.counts[0].beam
    best = np.inf
    for index in range(trellis.counts[0].open):
        arc = trellis.open[index]
        segment = heard.graph.between[arc.begin, landmark - arc.begin - 1]
        if segment < 0:
            continue
        cost_of_segment = segment_cost(heard, options, segment, units[arc.unit].segment)
        cost = arc.cost + cost_of_segment
        ahead = cost_ahead(trellis, landmark, int64(CLOSED), units[arc.unit].phone)
        if cost + ahead <= best + beam:
            best = min(best, cost + ahead)
            state, caller = arcs.target[arc.arc], int64(arc.caller)
            node = arrive(trellis, state, caller, int64(NONE), landmark, cost, ahead)
            if cost <= trellis.nodes[node].cost + options.word_graph_beam:
                add_link(trellis, arc.node, node, arc.arc, arc.acoustic + cost_of_segment)
    return best


@tight_kernel
def _follow_epsilons(trellis: Trellis, arcs: Arcs, first_node: int, cutoff: float) -> None:
    """Take states in order of depth, so that a node's cost is settled before it is passed on."""
    depth, deepest = 0, 0
    while depth <= deepest:
        for source in range(first_node, trellis.counts[0].nodes):
            node = trellis.nodes[source]
            first, last = arcs.first[node.state], arcs.first_phone[node.state]
            if first == last:
                continue
            deepest = max(deepest, arcs.epsilon_depth[node.state])
            if arcs.epsilon_depth[node.state] != depth:
                continue
            for arc in range(first, last):
                cost = node.cost + arcs.cost[arc]
                caller, left = int64(node.caller), int64(node.left)
                nonterminal = int64(~arcs.unit[arc]) - FIRST_NONTERMINAL
                if nonterminal >= 0:
                    action = nonterminal // ACTION_STEP
                    if action == RETURN and caller != arcs.target[arc]:
                        continue
                    if action >= RETURN:
                        caller = action - CALL if action >= CALL else int64(NONE)
                    if left == NONE:
                        left = nonterminal % ACTION_STEP - 1
                if cost + node.ahead <= cutoff and has_room(trellis):
                    state, landmark = arcs.target[arc], int64(node.landmark)
                    target = arrive(trellis, state, caller, left, landmark, cost, node.ahead)
                    add_link(trellis, source, target, int32(arc), 0.0)
                    deepest = max(deepest, arcs.epsilon_depth[state])
        depth += 1


@tight_kernel
def _stay_open(
    trellis: Trellis, units: np.ndarray, heard: Observations, options: Options, landmark: int
) -> tuple[float, float]:
    """Keep the arcs that can end later. Returns the best estimates before and after."""
    kept, before, after = 0, np.inf, np.inf
    for index in range(trellis.counts[0].open):
        arc = trellis.open[index]
        if heard.graph.reach[arc.begin] > landmark:
            before = min(before, arc.cost + arc.ahead)
            cost = boundary_cost(heard, options, landmark, units[arc.unit].internal)
            arc.cost += cost
            arc.acoustic += cost
            arc.ahead = cost_ahead(trellis, landmark, landmark - arc.begin, units[arc.unit].phone)
            after = min(after, arc.cost + arc.ahead)
            trellis.open[kept] = arc
            kept += 1
    trellis.counts[0].open = kept
    return before, after


@tight_kernel
def _open_arcs(
    trellis: Trellis,
    arcs: Arcs,
    units: np.ndarray,
    heard: Observations,
    options: Options,
    first_node: int,
    cutoff: float,
    best: float,
) -> float:
    """Begin the phones that leave this landmark's nodes. Returns the best open estimate."""
    counts = trellis.counts[0]
    count, beam = counts.open, counts.beam
    for source in range(first_node, counts.nodes):
        node = trellis.nodes[source]
        landmark, so_far, left, caller = int64(node.landmark), node.cost, node.left, node.caller
        if heard.graph.reach[landmark] == landmark:
            break
        for arc in range(arcs.first_phone[node.state], arcs.first[node.state + 1]):
            if so_far + arcs.cost[arc] + node.ahead > cutoff or count == len(trellis.open):
                break  # A state's arcs are in order of cost.
            row = int64(arcs.unit[arc])
            if left != NONE:
                row = units[row].by_left + left
            unit = units[row]
            acoustic = boundary_cost(heard, options, landmark, unit.transition)
            cost = so_far + arcs.cost[arc] + unit.penalty + acoustic
            ahead = cost_ahead(trellis, landmark, int64(0), unit.phone)
            # To write an arc that is not kept costs less than a branch that cannot be foreseen.
            opened = trellis.open[count]
            opened.cost, opened.acoustic, opened.ahead, opened.arc = cost, acoustic, ahead, arc
            opened.unit, opened.node, opened.begin, opened.caller = row, source, landmark, caller
            count += cost + ahead <= best + beam
            best = min(best, cost + ahead)
    counts.open = count
    return best


@tight_kernel
def _prune(trellis: Trellis, options: Options, best: float) -> float:
    """Keep the open arcs within the beam, narrowed until about `max_active` are left.

    Returns the beam as it was narrowed.
    """
    count, cutoff = trellis.counts[0].open, best + trellis.counts[0].beam
    if count > options.max_active:
        worst = best
        for index in range(count):
            worst = max(worst, min(trellis.open[index].cost + trellis.open[index].ahead, cutoff))
        width = (worst - best) / (BINS - 1) + 1e-9
        trellis.histogram[:] = 0
        for index in range(count):
            estimate = trellis.open[index].cost + trellis.open[index].ahead
            if estimate <= cutoff:
                trellis.histogram[int((estimate - best) / width)] += 1
        bins, total = 1, trellis.histogram[0]
        while bins < BINS and total + trellis.histogram[bins] <= options.max_active:
            total += trellis.histogram[bins]
            bins += 1
        cutoff = min(cutoff, best + bins * width)
    kept = 0
    for index in range(count):
        arc = trellis.open[index]
        is_kept = arc.cost + arc.ahead <= cutoff
        trellis.open[kept] = arc
        kept += is_kept
    trellis.counts[0].open = kept
    return cutoff - best


@tight_kernel
def search_on(
    trellis: Trellis,
    arcs: Arcs,
    units: np.ndarray,
    edits: np.ndarray | None,
    heard: Observations,
    options: Options,
    landmark: int,
) -> int:
    """Search from `landmark` until the end or until room may run out. Returns where it stopped."""
    counts, last = trellis.counts[0], len(heard.graph.frame) - 1
    while landmark <= last:
        most = (counts.open + len(arcs.target) + 1) * (1 if edits is None else 2) + SPARE
        if (
            counts.nodes + most > len(trellis.nodes)
            or counts.links + most > len(trellis.links)
            or most > len(trellis.open)
        ):
            break
        first_node = counts.first_node = counts.nodes
        if landmark == 0:
            best, none = 0.0, int64(NONE)
            arrive(trellis, int32(0), none, none, landmark, best, float32(0))
        else:
            best = _close_arcs(trellis, arcs, units, heard, options, landmark)
            if edits is not None:
                insert_segments(
                    trellis, units, edits, heard, options, landmark, best + options.beam
                )
        before, after = _stay_open(trellis, units, heard, options, landmark)
        cutoff = min(best, before) + counts.beam if 0 < landmark < last else np.inf
        if len(trellis.ahead):  # A node's estimate holds a guess at what its next arc will cost.
            cutoff += PHONE_COST
        _follow_epsilons(trellis, arcs, first_node, cutoff)
        if edits is not None and landmark > 0:
            first_deleted = counts.nodes
            delete_phones(trellis, arcs, units, edits, first_node, cutoff)
            _follow_epsilons(trellis, arcs, first_deleted, cutoff)
        best = _open_arcs(trellis, arcs, units, heard, options, first_node, cutoff, after)
        narrowed = _prune(trellis, options, best)
        if len(trellis.ahead):  # Estimates change slowly, so a wider beam's arcs would be pruned.
            counts.beam = min(options.beam, narrowed + _BEAM_GROWTH)
        landmark += 1
    return landmark
