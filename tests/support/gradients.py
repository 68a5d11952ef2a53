"""Gradients by finite differences."""

import numpy as np


def numeric_gradient(objective, point, step=1e-6):
    nudges = step * np.eye(point.size).reshape(-1, *point.shape)
    rises = [objective(point + nudge)[0] - objective(point - nudge)[0] for nudge in nudges]
    return np.reshape(rises, point.shape) / (2 * step)
