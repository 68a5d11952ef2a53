"""The path through a segment graph that corresponds best to a time-aligned transcription."""

from typing import NamedTuple

import numpy as np

from summit_fst.jit import kernel
from summit_fst.segmentation.graph import SegmentGraph

INSERTED = -1
_EDIT_COST = 1e6  # More than any sum of distances, which thus only break ties.


class Path(NamedTuple):
    landmarks: np.ndarray  # where each segment begins, and where the last ends
    tokens: np.ndarray  # by segment: its place in the transcription, or INSERTED


@kernel
def _best_steps(graph: SegmentGraph, edges: np.ndarray) -> np.ndarray:
    """[landmark, tokens so far]: the landmark and the count of tokens one step before."""
    landmarks, counts = len(graph.frame), len(edges)
    cost, before = np.full((landmarks, counts), np.inf), np.zeros((landmarks, counts, 2), np.int32)
    cost[0, 0] = 0

    def step(begin: int, done: int, end: int, taken: int, more: float) -> None:
        if cost[begin, done] + more < cost[end, done + taken]:
            cost[end, done + taken] = cost[begin, done] + more
            before[end, done + taken, 0], before[end, done + taken, 1] = begin, done

    for begin in range(landmarks):
        for done in range(counts - 1):
            step(begin, done, begin, 1, _EDIT_COST)
        for end in range(begin + 1, graph.reach[begin] + 1):
            if graph.between[begin, end - begin - 1] < 0:
                continue
            start, stop = graph.frame[begin], graph.frame[end]
            for done in range(counts):
                step(begin, done, end, 0, _EDIT_COST)
            for done in range(counts - 1):
                first, last = edges[done], edges[done + 1]
                if 2 * (min(stop, last) - max(start, first)) >= max(stop - start, last - first):
                    step(begin, done, end, 1, abs(start - first) + abs(stop - last))
    return before


def best_path(graph: SegmentGraph, edges: np.ndarray) -> Path:
    """The one with the fewest insertions and deletions, and of those the nearest in time.

    `edges` holds, in frames, where each token begins and where the last ends. A token matches a
    segment if their overlap is at least half of each. One that matches none is deleted.
    """
    before = _best_steps(graph, edges.astype(np.float64))
    landmark, done = len(graph.frame) - 1, len(edges) - 1
    landmarks, tokens = [landmark], []
    while landmark:
        begin, earlier = before[landmark, done].tolist()
        if begin < landmark:
            landmarks.append(begin)
            tokens.append(earlier if earlier < done else INSERTED)
        landmark, done = begin, earlier
    return Path(np.array(landmarks[::-1]), np.array(tokens[::-1]))
