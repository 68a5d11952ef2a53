"""What the search of viterbi.py builds, and the small steps of which it is made."""

from typing import NamedTuple

import numpy as np

from summit_fst.acoustic.table import Observations, score
from summit_fst.jit import inline_kernel

NODE = np.dtype([("cost", "f8"), ("state", "i4"), ("landmark", "i4")])
LINK = np.dtype([("source", "i4"), ("target", "i4"), ("arc", "i4"), ("acoustic", "f4")])
UNIT = np.dtype([("transition", "i4"), ("internal", "i4"), ("segment", "i4"), ("penalty", "f4")])
OPEN = np.dtype(
    [("cost", "f8"), ("acoustic", "f8"), ("arc", "i4"), ("unit", "i4"), ("node", "i4"),
     ("begin", "i4")]
)  # fmt: skip
COUNTS = np.dtype([("nodes", "i8"), ("links", "i8"), ("open", "i8")])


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
    counts: np.ndarray  # one record: how much of the three above is in use
    node_of_state: np.ndarray  # at the current landmark, or any number from an earlier one
    histogram: np.ndarray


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
def arrive(trellis: Trellis, state: int, landmark: int, cost: float) -> int:
    """The node of a state at this landmark, made if it is new, and no dearer than `cost`."""
    counts, index = trellis.counts[0], trellis.node_of_state[state]
    if index >= 0 and trellis.nodes[index].landmark == landmark:
        trellis.nodes[index].cost = min(trellis.nodes[index].cost, cost)
        return index
    node = trellis.nodes[counts.nodes]
    node.cost, node.state, node.landmark = cost, state, landmark
    trellis.node_of_state[state] = counts.nodes
    counts.nodes += 1
    return counts.nodes - 1


@inline_kernel
def add_link(trellis: Trellis, source: int, target: int, arc: int, acoustic: float) -> None:
    link = trellis.links[trellis.counts[0].links]
    link.source, link.target, link.arc, link.acoustic = source, target, arc, acoustic
    trellis.counts[0].links += 1
