"""The 1990 paper's measures of segment networks, and of the classifier of their boundaries."""

from collections.abc import Iterable

import numpy as np

from summit_fst.acoustic.existence import EXTRANEOUS
from summit_fst.acoustic.table import Observations
from summit_fst.evaluation.segmentation import BoundaryCounts
from summit_fst.frontend.cepstra import FRAME_SECONDS
from summit_fst.segmentation.graph import SegmentGraph
from summit_fst.segmentation.matching import INSERTED, best_path


def count_path(graph: SegmentGraph, times: np.ndarray) -> BoundaryCounts:
    """Along the best path, for `times` at which each token begins and the last ends.

    A token stands for the boundary at which it begins.
    """
    path, tokens = best_path(graph, times / FRAME_SECONDS)
    matched = tokens != INSERTED
    distances = np.abs(graph.frame[path[:-1][matched]] * FRAME_SECONDS - times[tokens[matched]])
    return BoundaryCounts(
        len(times) - 1,
        len(graph.frame) - 1,
        deletions=len(times) - 1 - int(matched.sum()),
        insertions=int((~matched).sum()),
        within_10_ms=int((distances.round(5) <= 0.010).sum()),
        within_20_ms=int((distances.round(5) <= 0.020).sum()),
    )


def boundary_classification_line(
    recordings: Iterable[tuple[Observations, np.ndarray]], name: str
) -> str:
    """For a RESULTS file. A landmark is valid if the best path ends a matched segment there."""
    right = valid = total = 0
    for heard, times in recordings:
        path, tokens = best_path(heard.graph, times / FRAME_SECONDS)
        truth = np.isin(np.arange(len(heard.graph.frame)), path[1:][tokens != INSERTED])[1:-1]
        judged = heard.boundary.values[1:-1, EXTRANEOUS] < np.log(0.5)
        right, valid, total = (
            right + (judged == truth).sum(),
            valid + truth.sum(),
            total + len(truth),
        )
    return (
        f"%BND {100 * right / max(total, 1):.2f} right [ {total} landmarks, {valid} valid ] {name}"
    )
