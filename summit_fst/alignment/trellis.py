"""Two searches with no beam: a transcript's best path, and the likely times along one path.

A transcript's graph is small, and where the transcript is wrong the right path falls far behind
before it wins. So every state is kept at every landmark.
"""

from typing import NamedTuple

import numpy as np

from summit_fst.jit import inline_kernel, kernel
from summit_fst.segmentation.graph import SegmentGraph

# An arc takes one segment, and names a column of each table of `Costs`. A jump takes no time.
ARC = np.dtype(
    [("source", "i4"), ("target", "i4"), ("transition", "i4"), ("internal", "i4"),
     ("segment", "i4"), ("cost", "f4")]
)  # fmt: skip
JUMP = np.dtype([("source", "i4"), ("target", "i4"), ("cost", "f4")])


class Costs(NamedTuple):
    """Weighted acoustic costs, with every cell filled."""

    graph: SegmentGraph
    transition: np.ndarray  # float32 [landmark, model]
    internal: np.ndarray  # float64 [landmark, model]: the sum over the landmarks up to this one
    segment: np.ndarray  # float32 [segment, model]


@inline_kernel
def _arc_cost(costs: Costs, arc: np.void, begin: int, end: int) -> float:
    segment = costs.graph.between[begin, end - begin - 1]
    if segment < 0:
        return np.inf
    inside = costs.internal[end - 1, arc["internal"]] - costs.internal[begin, arc["internal"]]
    edge = costs.transition[begin, arc["transition"]]
    return arc["cost"] + edge + inside + costs.segment[segment, arc["segment"]]


@kernel
def best_path(costs: Costs, arcs: np.ndarray, jumps: np.ndarray, final: np.ndarray) -> np.ndarray:
    """Rows of (arc, begin, end) from state 0, of which some path must reach a `final` state.

    A state's incoming jumps must precede its outgoing ones.
    """
    landmarks, width = costs.graph.between.shape
    came_by = np.zeros((landmarks, len(final)), np.int32)  # an arc, or ~jump
    came_from = np.zeros((landmarks, len(final)), np.int32)
    closed = np.full((width + 1, len(arcs)), np.inf)  # a ring over the landmarks to come
    began = np.zeros((width + 1, len(arcs)), np.int32)
    best = np.full(len(final), np.inf)
    for now in range(landmarks):
        best[:] = np.inf
        best[0] = np.inf if now else 0.0
        row = now % (width + 1)
        for index, arc in enumerate(arcs):
            cost = closed[row, index] + costs.internal[now - 1, arc["internal"]]
            if cost < best[arc["target"]]:
                best[arc["target"]] = cost
                came_by[now, arc["target"]] = index
                came_from[now, arc["target"]] = began[row, index]
        closed[row] = np.inf
        for index, jump in enumerate(jumps):
            if best[jump["source"]] + jump["cost"] < best[jump["target"]]:
                best[jump["target"]] = best[jump["source"]] + jump["cost"]
                came_by[now, jump["target"]] = ~index
        _open_arcs(costs, arcs, now, best, closed, began)

    path, steps = np.empty((landmarks, 3), np.int32), 0
    now, state = landmarks - 1, np.argmin(best + final)
    while now > 0:
        index, begin = came_by[now, state], came_from[now, state]
        if index < 0:
            state = jumps[~index]["source"]
        else:
            path[steps, 0], path[steps, 1], path[steps, 2] = index, begin, now
            now, state, steps = begin, arcs[index]["source"], steps + 1
    return path[:steps][::-1].copy()


@kernel
def _open_arcs(
    costs: Costs,
    arcs: np.ndarray,
    now: int,
    best: np.ndarray,
    closed: np.ndarray,
    began: np.ndarray,
) -> None:
    """Offer each arc to each landmark in reach. Its internal costs are completed on arrival."""
    opened, models = np.empty(len(arcs)), np.empty(len(arcs), np.uint32)
    for index, arc in enumerate(arcs):
        edge = costs.transition[now, arc["transition"]] - costs.internal[now, arc["internal"]]
        opened[index], models[index] = best[arc["source"]] + arc["cost"] + edge, arc["segment"]
    for end in range(now + 1, costs.graph.reach[now] + 1):
        segment = costs.graph.between[now, end - now - 1]
        if segment >= 0:
            own, row = costs.segment[segment], end % len(closed)
            totals, begins = closed[row], began[row]
            for index in range(len(arcs)):
                cost = opened[index] + own[models[index]]
                begins[index] = now if cost < totals[index] else begins[index]
                totals[index] = min(cost, totals[index])


@kernel
def beginnings(costs: Costs, arcs: np.ndarray, bands: np.ndarray) -> np.ndarray:
    """[arc, landmark]: the log weight of the paths on which the arc begins there.

    The arcs are a chain with loops, in order. Each begins within its row of `bands`.
    """
    landmarks, states = len(costs.graph.frame), arcs[-1]["target"] + 1
    before, after = np.full((states, landmarks), -np.inf), np.full((states, landmarks), -np.inf)
    before[0, 0] = after[-1, -1] = 0.0
    for index, arc in enumerate(arcs):
        for begin in range(bands[index, 0], bands[index, 1]):
            for end in range(begin + 1, costs.graph.reach[begin] + 1):
                weight = before[arc["source"], begin] - _arc_cost(costs, arc, begin, end)
                before[arc["target"], end] = np.logaddexp(before[arc["target"], end], weight)
    weights = np.full((len(arcs), landmarks), -np.inf)
    for index in range(len(arcs) - 1, -1, -1):
        arc = arcs[index]
        for begin in range(bands[index, 1] - 1, bands[index, 0] - 1, -1):
            total = -np.inf
            for end in range(begin + 1, costs.graph.reach[begin] + 1):
                weight = after[arc["target"], end] - _arc_cost(costs, arc, begin, end)
                total = np.logaddexp(total, weight)
            after[arc["source"], begin] = np.logaddexp(after[arc["source"], begin], total)
            weights[index, begin] = before[arc["source"], begin] + total
    return weights
