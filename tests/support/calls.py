"""What a caller says and presses."""

import numpy as np

from tests.support.scenes import RATE, clip

_KEYPAD = "123456789*0#"


def says(words):
    return clip(f"caller/{words}")


def key(name):
    row, column = divmod(_KEYPAD.index(name), 3)
    pitches = (697, 770, 852, 941)[row], (1209, 1336, 1477)[column]
    return 0.1 * np.sin(2 * np.pi * np.outer(pitches, np.arange(RATE // 8) / RATE)).sum(0)
