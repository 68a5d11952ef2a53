"""When each cue or line is said, though only some of its words may have been found."""

import math
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import NamedTuple

from summit_fst.result import DOUBTFUL, AlignedWord

Span = tuple[float, float]

_LONGEST_PAUSE = 0.5  # seconds within one run of speech
_WORD_SECONDS = 0.5  # at most, for a word that was not found


class Speech(NamedTuple):
    found: Span  # the words that can be relied on
    start: float  # with the words around those, or with what was said in their place
    end: float
    earliest: float  # The cue may begin so early, as when it leaves out the first words.
    unplaced: float  # seconds before `start`, for lost words that no speech stands for
    is_sure: bool = True  # Otherwise a few doubtful words may have been found in other speech.


def speech_of(
    groups: Sequence[Sequence[AlignedWord]], untranscribed: Sequence[Span]
) -> list[Speech | None]:
    """By group of words. None where too little of it was found."""
    meant = [
        [own for own in words if own.start is not None or not own.optional] for words in groups
    ]
    other = sorted(untranscribed)
    trusted = [_trusted(words, other) for words in meant]
    spans = [_span(words[at] for at in own) for words, own in zip(meant, trusted, strict=True)]
    floors = accumulate((span[1] if span else 0.0 for span in spans), max, initial=0.0)
    starts = (span[0] if span else math.inf for span in reversed(spans))
    ceilings = list(accumulate(starts, min, initial=math.inf))[-2::-1]
    speech: list[Speech | None] = []
    for words, own, span, floor, ceiling in zip(
        meant, trusted, spans, floors, ceilings, strict=False
    ):
        if span is None:
            speech.append(None)
            continue
        room = min(floor, span[0]), max(ceiling, span[1])
        widened = _widened(span, words[: own[0]], words[own[-1] + 1 :], other, room)
        sure = sum(words[at].confidence >= DOUBTFUL for at in own)
        speech.append(widened._replace(is_sure=sure >= min(len(words), 2)))
    return speech


def _trusted(words: Sequence[AlignedWord], untranscribed: Sequence[Span]) -> list[int]:
    """The places of the sure words. One that stands alone may have been found by chance."""

    def joins_next(at: int) -> bool:
        if not {at, at + 1} <= timed:
            return False
        first, stop = (bisect_left(untranscribed, (own.start,)) for own in words[at : at + 2])
        return first == stop

    timed = {at for at, word in enumerate(words) if word.start is not None}
    letters = sum(len(word.word) * (1 if at in timed else -1) for at, word in enumerate(words))
    in_runs = sorted(at for at in timed if joins_next(at - 1) or joins_next(at))
    sure = [at for at in in_runs if words[at].confidence >= DOUBTFUL]
    # In a strong accent or in song, no word may be sure.
    return sure or (sorted(timed) if letters >= 0 else [])


def _span(words: Iterable[AlignedWord]) -> Span | None:
    times = [time for word in words for time in (word.start, word.end) if time is not None]
    return (min(times), max(times)) if times else None


def _widened(
    found: Span,
    before: Sequence[AlignedWord],
    after: Sequence[AlignedWord],
    untranscribed: Sequence[Span],
    room: Span,
) -> Speech:
    first = max(bisect_left(untranscribed, (room[0],)) - 1, 0)
    near = untranscribed[first : bisect_left(untranscribed, (room[1],))]
    sounds = [*near, *filter(None, (_span([word]) for word in (*before, *after)))]
    onset = max(-_run_end(-found[0], [(-end, -start) for start, end in sounds]), room[0])
    offset = min(_run_end(found[1], sounds), room[1])
    # What was said in the place of some words may be longer than they are.
    reach = [_WORD_SECONDS * (len(words) + 2) * bool(words) for words in (before, after)]
    lost = sum(word.start is None for word in before)
    earliest = max(min(onset, found[0] - _WORD_SECONDS * lost), room[0])
    unplaced = found[0] - earliest if onset == found[0] else 0.0
    return Speech(
        found, max(onset, found[0] - reach[0]), min(offset, found[1] + reach[1]), earliest, unplaced
    )


def _run_end(time: float, sounds: Sequence[Span]) -> float:
    for start, end in sorted(sounds):
        if start - time <= _LONGEST_PAUSE:
            time = max(time, end)
    return time
