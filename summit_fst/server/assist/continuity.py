"""Whether one stretch of audio goes on where another ends, as the samples themselves tell."""

from enum import IntEnum

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

_ORDER = 16  # of the linear predictor
_SIDE = 400  # samples on each side of the joint, to which one is fitted
_JUDGED = 8  # samples after the joint. A false one does most harm to the first few.
_BESIDE = 48  # samples, whose errors are the measure for those at the joint
_MOST_MISMATCH = 100.0  # the two directions' ratios of those errors, multiplied
_LEAST_GAIN = 100.0  # the same, of a false joint's usual error to this one's
_FLOOR = 2.0**-30 / 12  # the power of rounding to 16 bits


class Continuity(IntEnum):
    BROKEN = 0
    POSSIBLE = 1  # White noise and digital silence can show no more.
    SHOWN = 2


def continuity(before: np.ndarray, after: np.ndarray) -> Continuity:
    """Of mono samples. Linear prediction across a true joint does as well as it does beside it."""
    if min(len(before), len(after)) < _SIDE:
        return Continuity.POSSIBLE
    before, after = before[-_SIDE:].astype(float), after[:_SIDE].astype(float)
    mismatch, gain = _ratios(before, after) * _ratios(after[::-1], before[::-1])
    if mismatch > _MOST_MISMATCH:
        return Continuity.BROKEN
    return Continuity.SHOWN if gain > _LEAST_GAIN else Continuity.POSSIBLE


def _ratios(before: np.ndarray, after: np.ndarray) -> np.ndarray:
    """The error at the joint over that beside it; and that of false joints over the joint's.

    The false ones are made by leaving out samples after it.
    """
    rows = sliding_window_view(after, _ORDER + 1)
    products = rows.T @ rows + len(rows) * _FLOOR * np.eye(_ORDER + 1)
    inverse_filter = np.append(-np.linalg.solve(products[:-1, :-1], products[:-1, -1]), 1)
    beside = np.mean((rows[:_BESIDE] @ inverse_filter) ** 2) + _FLOOR
    starts = sliding_window_view(after, _JUDGED)
    joints = np.hstack([np.tile(before[-_ORDER:], (len(starts), 1)), starts])
    residuals = sliding_window_view(joints, _ORDER + 1, axis=1) @ inverse_filter
    errors = np.mean(residuals**2, axis=1) + _FLOOR
    return np.array([errors[0] / beside, np.median(errors) / errors[0]])
