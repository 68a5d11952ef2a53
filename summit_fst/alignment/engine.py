"""Some written words and some samples to an alignment: all of a recording, or a turn of it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from summit_fst.alignment.assembly import assembled, not_found
from summit_fst.alignment.judgement import Conditions
from summit_fst.alignment.scoring import Scorer
from summit_fst.alignment.transcript import Vocabulary, Written
from summit_fst.alignment.windows import pieces
from summit_fst.frontend.cepstra import FRAME_SECONDS
from summit_fst.frontend.level import may_hold_speech, sounding_span
from summit_fst.frontend.spectrum import RATE
from summit_fst.result import Alignment

_CHECKED_AT_ONCE = 60 * RATE
_VIEWS, _VIEWS_IF_LONG, _LONG = 4, 2, 600.0  # Two save a third of the time, and lose 0.3 ms.


class Excerpt(NamedTuple):
    samples: np.ndarray
    start: float  # seconds into the recording
    duration: float  # of the whole recording


class Engine(NamedTuple):
    scorer: Scorer
    vocabulary: Vocabulary

    def align(
        self, excerpt: Excerpt, written: Sequence[Written], conditions: Conditions
    ) -> Alignment:
        """The result has the recording's times, and no text."""
        first, stop = sounding_span(excerpt.samples)
        first -= first % round(FRAME_SECONDS * RATE)
        samples, duration = excerpt.samples[first:stop], excerpt.duration
        parts = np.array_split(samples, len(samples) // _CHECKED_AT_ONCE + 1)
        if not any(map(may_hold_speech, parts)):
            return Alignment("no_speech", "", 0.0, duration, not_found(written))
        words, guesses = self.vocabulary.sayable(written)
        views = _VIEWS if duration <= _LONG else _VIEWS_IF_LONG
        found = list(pieces(self.scorer, samples, words, conditions, views))
        start = excerpt.start + first / RATE
        alignment = assembled(written, found, self.scorer.phones, start, duration)
        return replace(alignment, guesses=guesses)
