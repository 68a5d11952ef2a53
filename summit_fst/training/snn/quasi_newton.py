"""Limited-memory BFGS, for the small smooth problems of the rescorer."""

from collections import deque
from collections.abc import Callable

import numpy as np

Objective = Callable[[np.ndarray], tuple[float, np.ndarray]]  # the value and its gradient

_MEMORY = 10
_LEAST_GAIN = 1e-4  # of what the slope promises
_MOST_HALVINGS = 20


def _direction(gradient: np.ndarray, history: deque[tuple[np.ndarray, np.ndarray]]) -> np.ndarray:
    direction, factors = -gradient, []
    for step, change in reversed(history):
        factors.append(np.vdot(step, direction) / np.vdot(step, change))
        direction = direction - factors[-1] * change
    if history:
        step, change = history[-1]
        direction = direction * (np.vdot(step, change) / np.vdot(change, change))
    for (step, change), factor in zip(history, reversed(factors), strict=True):
        direction = direction + (factor - np.vdot(change, direction) / np.vdot(step, change)) * step
    return direction


def minimize(objective: Objective, start: np.ndarray, iterations: int) -> np.ndarray:
    point, history = start, deque[tuple[np.ndarray, np.ndarray]](maxlen=_MEMORY)
    value, gradient = objective(point)
    for _ in range(iterations):
        step = _direction(gradient, history)
        for _ in range(_MOST_HALVINGS):
            new_value, new_gradient = objective(point + step)
            if new_value < value + _LEAST_GAIN * np.vdot(gradient, step):
                break
            step = step / 2
        else:
            break
        if np.vdot(step, new_gradient - gradient) > 0:  # Otherwise the next step could go uphill.
            history.append((step, new_gradient - gradient))
        point, value, gradient = point + step, new_value, new_gradient
    return point
