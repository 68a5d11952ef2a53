"""The fixed-length vectors that describe a landmark or a segment."""

import numpy as np

from summit_fst.frontend.frames import ENERGY, cepstra
from summit_fst.jit import kernel

# Eight windows over 150 ms, narrowest at the landmark. In 5 ms frames.
_BOUNDARY_EDGES = np.array([-15, -7, -3, -1, 0, 1, 3, 7, 15])
_SLOPE_FRAMES = 4


def _columns(block: int, count: int) -> list[int]:
    return [15 * block + column for column in (*range(count), ENERGY)]


# The 1999 paper gives the count and the emphasis, but not the choice: the middle keeps the most
# averages, and the two ends the slopes. Blocks are: three averages, two slopes, log duration.
_COLUMNS_1999 = np.array(
    _columns(0, 6) + _columns(1, 12) + _columns(2, 6) + _columns(3, 5) + _columns(4, 5) + [75]
)


@kernel
def _means_between(frames: np.ndarray, starts: np.ndarray, stops: np.ndarray) -> np.ndarray:
    """For each row of windows, their means side by side. A window holds at least one frame."""
    count, width = frames.shape
    sums = np.zeros((count + 1, width))
    for frame in range(count):
        for column in range(width):
            sums[frame + 1, column] = sums[frame, column] + frames[frame, column]
    means = np.empty((starts.shape[0], starts.shape[1] * width), np.float32)
    for row in range(starts.shape[0]):
        for window in range(starts.shape[1]):
            start = min(max(starts[row, window], 0), count - 1)
            stop = min(max(stops[row, window], start + 1), count)
            scale = 1 / (stop - start)
            for column in range(width):
                total = sums[stop, column] - sums[start, column]
                means[row, window * width + column] = total * scale
    return means


def window_means(frames: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """For each row of `edges`, the means of the frames between each two, side by side."""
    starts, stops = (np.ascontiguousarray(e, np.int64) for e in (edges[:, :-1], edges[:, 1:]))
    return _means_between(np.array(frames, np.float32), starts, stops)


def boundary_measurements(frames: np.ndarray, landmark_frames: np.ndarray) -> np.ndarray:
    """120 for each landmark: eight averages of the frames around it."""
    return window_means(cepstra(frames), landmark_frames[:, None] + _BOUNDARY_EDGES)


def segment_measurements(
    frames: np.ndarray, landmark_frames: np.ndarray, begin: np.ndarray, end: np.ndarray, year: int
) -> np.ndarray:
    """The 77 measurements of 1996 or the 40 of 1999, for spans between two landmarks."""
    frames = cepstra(frames)
    start, duration = landmark_frames[begin], landmark_frames[end] - landmark_frames[begin]
    shares = np.array([0, 1 / 3, 2 / 3, 1] if year == 1996 else [0, 0.3, 0.7, 1])
    averages = window_means(frames, start[:, None] + np.rint(duration[:, None] * shares))
    sides = window_means(frames, landmark_frames[:, None] + np.array([-1, 0, 1]) * _SLOPE_FRAMES)
    before, after = np.split(sides, 2, axis=1)
    slopes = after - before
    sizes = np.column_stack([np.log(duration), end - begin - 1]).astype(np.float32)
    measured = np.hstack([averages, slopes[begin], slopes[end], sizes])
    return measured if year == 1996 else measured[:, _COLUMNS_1999]
