"""The dendrogram of the 1989 and 1990 papers: regions, merged until one is left."""

from typing import NamedTuple

import numpy as np

from summit_fst.jit import kernel

METRICS = ("euclidean", "dot", "star")
_EUCLIDEAN, _DOT = 0, 1
_ASSOCIATION_FRAMES = 2
_LONG_REGION = 10  # frames; a longer region's mean is no surer


class Dendrogram(NamedTuple):
    """The regions between neighbouring landmarks come first, then one for each merge."""

    frame: np.ndarray  # by landmark: the frame that follows it
    begin: np.ndarray  # by region: its first landmark
    end: np.ndarray  # by region: its last landmark
    bottom: np.ndarray  # by region: the height of the merge that made it, or 0
    top: np.ndarray  # by region: the height at which it is merged; for the last, its bottom

    def landmark_heights(self) -> np.ndarray:
        """The height that each landmark attains."""
        heights = np.zeros(len(self.frame))
        np.maximum.at(heights, np.r_[self.begin, self.end], np.r_[self.top, self.top])
        return heights

    def singles_and_pairs(self) -> np.ndarray:
        """[span, begin | end]: each region, and each two that abut. A span may stand twice."""
        order = np.argsort(self.begin, kind="stable")
        first, after = (np.searchsorted(self.begin[order], self.end + step) for step in (0, 1))
        counts = after - first
        places = np.arange(counts.sum()) + np.repeat(after - np.cumsum(counts), counts)
        pairs = np.column_stack([np.repeat(self.begin, counts), self.end[order[places]]])
        return np.vstack([np.column_stack([self.begin, self.end]), pairs])


def association_landmarks(spectra: np.ndarray) -> np.ndarray:
    """Both ends, and each frame that is more like its future after one more like its past."""
    reach = _ASSOCIATION_FRAMES
    padded = np.pad(spectra, ((reach, reach), (0, 0)), mode="edge")
    distance = np.linalg.norm(padded[reach:] - padded[:-reach], axis=1)
    with_future = distance[reach:] < distance[:-reach]
    switches = np.flatnonzero(with_future[1:] & ~with_future[:-1]) + 1
    return np.r_[0, switches, len(spectra)].astype(np.int32)


@kernel
def _dot_distance(one: np.ndarray, other: np.ndarray) -> float:
    """The 1990 paper's D-hat."""
    product = own = others = 0.0
    for place in range(len(one)):
        product += one[place] * other[place]
        own += one[place] ** 2
        others += other[place] ** 2
    return max(1 - product / (np.sqrt(own * others) + 1e-12), 0.0)


@kernel
def _distance(sums: np.ndarray, frame: np.ndarray, edges: np.ndarray, at: int, kind: int) -> float:
    """Between the regions before and after `edges[at]`."""

    def length(region: int) -> int:
        return frame[edges[region + 1]] - frame[edges[region]]

    def mean(region: int) -> np.ndarray:
        return (sums[edges[region + 1]] - sums[edges[region]]) / length(region)

    left, right = mean(at - 1), mean(at)
    step = left - right
    if kind == _EUCLIDEAN:
        doubt = 1 / min(length(at - 1), _LONG_REGION) + 1 / min(length(at), _LONG_REGION)
        return np.sqrt((step * step).sum() / doubt)
    distance = _dot_distance(left, right)
    if kind != _DOT and at > 1:
        distance *= _dot_distance(mean(at - 2) - left, step)
    if kind != _DOT and at < len(edges) - 2:
        distance *= _dot_distance(step, right - mean(at + 1))
    return distance


@kernel
def _merge(sums: np.ndarray, tree: Dendrogram, kind: int) -> None:
    """The nearest two regions merge first, so they are always nearer than their neighbours are."""
    count: int = len(tree.frame)
    edges, region, distances = np.arange(count), np.arange(count), np.full(count, np.inf)
    stale = range(1, count - 1)
    for made in range(count - 1, len(tree.begin)):
        for place in stale:
            distances[place] = _distance(sums, tree.frame, edges[:count], place, kind)
        at = 1 + int(distances[1 : count - 1].argmin())
        left, right = region[at - 1], region[at]
        height = max(distances[at], tree.bottom[left], tree.bottom[right])
        tree.top[left] = tree.top[right] = tree.bottom[made] = tree.top[made] = height
        tree.begin[made], tree.end[made], region[at - 1] = edges[at - 1], edges[at + 1], made
        count -= 1
        for place in range(at, count):
            edges[place], region[place] = edges[place + 1], region[place + 1]
            distances[place] = distances[place + 1]
        stale = range(max(at - 2, 1), min(at + 2, count - 1))


def build_dendrogram(vectors: np.ndarray, frame: np.ndarray, metric: str) -> Dendrogram:
    """From a vector for each frame, and at least two landmarks. No height is under its parts'."""
    sums = np.zeros((len(frame), vectors.shape[1]))
    np.cumsum(np.add.reduceat(vectors, frame[:-1]), axis=0, out=sums[1:])
    begin = np.arange(2 * len(frame) - 3)
    tree = Dendrogram(frame.astype(np.int64), begin, begin + 1, *np.zeros((2, len(begin))))
    _merge(sums, tree, METRICS.index(metric))
    return tree
