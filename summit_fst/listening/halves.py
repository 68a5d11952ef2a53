"""Keeps the second half of a command, which a long pause has parted, from passing for a command."""

import numpy as np

from summit_fst.listening.endpointer import Speech, State
from summit_fst.recognition.engine import Engine
from summit_fst.recognition.meaning import best_sentence, gist
from summit_fst.result import Result

_LATE_REST = 3  # hesitations, within which a sentence may still be the rest of an unfinished one


def unless_second_half(speech: Speech, previous: Speech | None, engine: Engine) -> Result:
    """Its result, unless the two make one sentence of another meaning: "kitchen … lights on"."""
    result, grammar, config = speech.reading.result, engine.grammar, engine.config
    if not (previous and grammar and speech.is_match and config.rejection.threshold > 0):
        return result
    is_soon = speech.span.start - previous.span.end <= _LATE_REST * config.stream.hesitation
    if not (is_soon and previous.state in (State.UNFINISHED, State.FIRST_WORDS)):
        return result
    halves = [own.reading.observed.samples for own in (previous, speech) if own.reading.observed]
    whole = engine.read(np.concatenate(halves)).result
    ours, theirs = best_sentence(result), best_sentence(whole)
    if not (whole.status == "match" and ours and theirs) or gist(ours, grammar) == gist(
        theirs, grammar
    ):
        return result
    return Result("no_match", alternatives=(ours, *result.alternatives))
