"""What the search of viterbi.py builds, and the small steps of which it is made."""

from typing import NamedTuple

import numpy as np

from summit_fst.acoustic.table import Observations, score
from summit_fst.jit import float32, inline_kernel, int64

NONE = -1
CLOSED = -1  # in the place of an age, in `costs_ahead`
# In a shared subgraph, `caller` is the state to return to. After a call or a return, `left`
# is the phone before it. `twin` is an earlier node of the same state and landmark.
# `ahead` is what the rest of the recording is expected to cost, or 0 if the search does not look.
NODE = np.dtype(
    [("cost", "f8"), ("state", "i4"), ("landmark", "i4"), ("caller", "i4"), ("twin", "i4"),
     ("left", "i4"), ("ahead", "f4")]
)  # fmt: skip
LINK = np.dtype([("source", "i4"), ("target", "i4"), ("arc", "i4"), ("acoustic", "f4")])
# After a nonterminal, the row `by_left + left` takes a unit's place.
UNIT = np.dtype(
    [("transition", "i4"), ("internal", "i4"), ("segment", "i4"), ("penalty", "f4"),
     ("by_left", "i4"), ("phone", "i4")]
)  # fmt: skip
OPEN = np.dtype(
    [("cost", "f8"), ("acoustic", "f8"), ("arc", "i4"), ("unit", "i4"), ("node", "i4"),
     ("begin", "i4"), ("caller", "i4"), ("ahead", "f4")]
)  # fmt: skip
# `first_node` is the first of the current landmark, and `beam` is the one in force there.
COUNTS = np.dtype(
    [("nodes", "i8"), ("links", "i8"), ("open", "i8"), ("first_node", "i8"), ("beam", "f8")]
)


class Options(NamedTuple):
    beam: float  # Wider is slower, and loses the best path less often.
    max_active: int  # Bounds the work at a landmark where the beam alone would not.
    word_graph_beam: float  # Wider leaves more for rescoring and the N best.
    boundary_weight: float  # At 0 no boundary model is evaluated.
    segment_weight: float  # At 0 no segment model is evaluated.
    anti_phone: bool


class Trellis(NamedTuple):
    nodes: np.ndarray
    links: np.ndarray
    open: np.ndarray
    counts: np.ndarray  # one record, with how much of the three above is in use
    node_of_state: np.ndarray  # at the current landmark, or any number from an earlier one
    histogram: np.ndarray
    ahead: np.ndarray  # from `costs_ahead`, or empty


@inline_kernel
def boundary_cost(heard: Observations, options: Options, landmark: int, model: int) -> float:
    if options.boundary_weight == 0:
        return 0.0
    return -options.boundary_weight * score(heard.boundary, landmark, model)


@inline_kernel
def segment_cost(heard: Observations, options: Options, segment: int, model: int) -> float:
    if options.segment_weight == 0:
        return 0.0
    value = score(heard.segment, segment, model)
    if options.anti_phone:
        value -= score(heard.segment, segment, heard.segment.values.shape[1] - 1)
    return -options.segment_weight * value


@inline_kernel
def cost_ahead(trellis: Trellis, landmark: int, age: int, phone: int) -> float:
    return trellis.ahead[landmark, age, phone] if len(trellis.ahead) else float32(0)


@inline_kernel
def has_room(trellis: Trellis) -> bool:
    """Room is made for each arc once a landmark, but every caller takes a shared arc anew."""
    counts = trellis.counts[0]
    return counts.nodes < len(trellis.nodes) and counts.links < len(trellis.links)


@inline_kernel
def arrive(
    trellis: Trellis, state: int, caller: int, left: int, landmark: int, cost: float, ahead: float
) -> int:
    """The node of a state at this landmark, made if it is new, and no dearer than `cost`."""
    counts, latest = trellis.counts[0], int64(trellis.node_of_state[state])
    if latest < counts.first_node:
        latest = int64(NONE)
    index = latest
    while index >= 0:
        node = trellis.nodes[index]
        if node.caller == caller and node.left == left:
            node.cost, node.ahead = min(node.cost, cost), min(node.ahead, ahead)
            return index
        index = int64(node.twin)
    node = trellis.nodes[counts.nodes]
    node.cost, node.ahead, node.state, node.landmark = cost, ahead, state, landmark
    node.caller, node.left, node.twin = caller, left, latest
    trellis.node_of_state[state] = counts.nodes
    counts.nodes += 1
    return counts.nodes - 1


@inline_kernel
def add_link(trellis: Trellis, source: int, target: int, arc: int, acoustic: float) -> None:
    link = trellis.links[trellis.counts[0].links]
    link.source, link.target, link.arc, link.acoustic = source, target, arc, acoustic
    trellis.counts[0].links += 1
