"""A recording that begins with the wake phrase, as a satellite that detects it may send one."""

import numpy as np

from summit_fst.frontend.spectrum import RATE
from summit_fst.recognizer import Recognizer
from summit_fst.result import Result
from summit_fst.spotter import Spotter

_OPENING_SECONDS = 6


def after_wake_phrase(
    recognizer: Recognizer, spotter: Spotter, samples: np.ndarray
) -> Result | None:
    """The command that follows the phrase, if there are both.

    Only the phrase is silenced, so other speech before it still counts, and the times stay. A
    courtesy would also be passed over after the command, where a phrase such as "stop" takes
    the command back.
    """
    hits = spotter.spot((samples[: _OPENING_SECONDS * RATE], RATE))
    if not hits:
        return None
    silenced = samples.copy()
    silenced[round(hits[0].start * RATE) : round(hits[0].end * RATE)] = 0
    result = recognizer.recognize((silenced, RATE))
    return result if result.words and result.words[0].end > hits[0].end else None
