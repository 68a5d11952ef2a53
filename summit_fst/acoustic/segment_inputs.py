"""Phone segments in context, and the input of fixed length that stands for each."""

import numpy as np

from summit_fst.frontend.snn_frames import FRAME_SECONDS

LEFT, PHONE, RIGHT, FIRST, STOP = range(5)  # the columns of a table of segments
POINTS = 5


def phone_segments(phones: np.ndarray, edges: np.ndarray, silence: int) -> np.ndarray:
    """A row for each phone, whose `edges` are in seconds. A pause is one segment, however long."""
    silent = phones == silence
    kept = np.flatnonzero(~(silent & np.r_[False, silent[:-1]]))
    phones = np.r_[silence, phones[kept], silence]
    frames = np.floor(np.r_[edges[kept], edges[-1]] / FRAME_SECONDS + 0.501)
    stop = np.maximum(frames[1:], frames[:-1] + 1)
    columns = (phones[:-2], phones[1:-1], phones[2:], frames[:-1], stop)
    return np.column_stack(columns).astype(np.int32)


def _dct(length: int) -> np.ndarray:
    """[term, frame], scaled so that the first term is the mean."""
    points = max(length, POINTS)
    cosines = np.cos(np.pi * np.outer(np.arange(POINTS), np.arange(points) + 0.5) / points) / points
    if length >= POINTS:
        return cosines
    distances = np.abs(np.linspace(0, length - 1, POINTS)[:, None] - np.arange(length))
    return cosines @ np.maximum(1 - distances, 0)  # Too few frames are first interpolated.


def fixed_length(frames: np.ndarray, segments: np.ndarray, sampling: str) -> np.ndarray:
    """[segment, point, value]: five evenly spaced frames, or the first five terms of the DCT."""
    first = np.minimum(segments[:, FIRST], len(frames) - 1)
    lengths = np.clip(segments[:, STOP], first + 1, len(frames)) - first
    if sampling == "frames":
        offsets = np.rint(np.outer(lengths - 1, np.linspace(0, 1, POINTS))).astype(int)
        return frames[first[:, None] + offsets]
    inputs = np.empty((len(segments), POINTS, frames.shape[1]), np.float32)
    for length in np.unique(lengths).tolist():
        rows = lengths == length
        inputs[rows] = _dct(length) @ frames[first[rows, None] + np.arange(length)]
    return inputs
