"""The places where a transcript and its audio disagree, for a person to look at."""

from bisect import bisect_left
from itertools import groupby
from typing import NamedTuple

from summit_fst.result import DOUBTFUL, AlignedWord, Alignment

_SHORTEST = 0.005  # A word that took no time still needs an interval to be seen in.


class Mismatch(NamedTuple):
    label: str
    start: float
    end: float
    confidence: float = 0.0
    places: tuple[int, ...] = ()  # of its words in the alignment


def mismatches(alignment: Alignment) -> list[Mismatch]:
    """In order of time. Words that were not found span the gap in which they belong."""
    found: list[Mismatch] = []
    spans, now = list(alignment.untranscribed), 0.0
    meant = [
        (place, word)
        for place, word in enumerate(alignment.words)
        if word.start is not None or not word.optional
    ]
    starts = [*(word.start for _, word in meant), alignment.duration]
    done = 0
    for is_missing, group in groupby(meant, lambda own: own[1].start is None):
        words = dict(group)
        done += len(words)
        if is_missing:
            end = starts[done] or 0.0
            inside = slice(bisect_left(spans, (now,)), bisect_left(spans, (end,)))
            kind = "other speech than" if spans[inside] else "not found"
            del spans[inside]
            label = f"{kind}: {_quoted([*words.values()])}"
            found.append(Mismatch(label, now, max(end, now + _SHORTEST), 0.0, tuple(words)))
        for place, word in words.items():
            if word.start is not None and word.end is not None:
                now = word.end
                if word.confidence < DOUBTFUL:
                    label = f"doubtful: {_quoted([word])}"
                    found.append(Mismatch(label, word.start, word.end, word.confidence, (place,)))
    found += [Mismatch("not in the transcript", *span) for span in spans]
    return sorted(found, key=lambda item: item.start)


def _quoted(words: list[AlignedWord]) -> str:
    return " ".join(
        " ".join(word.word for word in own) + (f" ({speaker})" if speaker else "")
        for speaker, own in groupby(words, lambda word: word.speaker)
    )
