"""The stretches of a recording that a person should check, each with what is wrong in it."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from summit_fst.formats.transcripts.mismatches import Mismatch, mismatches
from summit_fst.result import Alignment

AROUND, LONGEST = 1.0, 18.0  # seconds: before and after a mark, and of one picture and its sound


class Mark(NamedTuple):
    kind: Literal["missing", "unwritten", "doubtful"]
    start: float
    end: float  # Missing words take the whole gap in which they belong.
    places: tuple[int, ...] = ()  # of its words in the alignment


class Stretch(NamedTuple):
    start: float
    end: float
    marks: tuple[Mark, ...]

    @property
    def weight(self) -> float:
        """Roughly the seconds of speech that are in question."""
        return sum(0.3 * len(mark.places) or mark.end - mark.start for mark in self.marks)


def stretches(alignment: Alignment) -> list[Stretch]:
    """In order of time. Marks that lie close together are heard together."""
    groups: list[list[Mark]] = []
    for mark in sorted(_marks(alignment), key=lambda mark: mark.start):
        end = max(own.end for own in groups[-1]) if groups else 0.0
        fits = groups and mark.end - groups[-1][0].start <= LONGEST - 2 * AROUND
        if groups and (mark.start < end or (fits and mark.start - end < 2 * AROUND)):
            groups[-1].append(mark)
        else:
            groups.append([mark])
    found = [Stretch(own[0].start, max(mark.end for mark in own), tuple(own)) for own in groups]
    return found or [Stretch(0.0, alignment.duration, ())]


def _marks(alignment: Alignment) -> Iterator[Mark]:
    spans = alignment.untranscribed
    yield from (Mark("unwritten", *span) for span in spans)
    for own in mismatches(alignment):
        if own.places and alignment.words[own.places[0]].start is None:
            yield Mark("missing", *_narrowed(own, spans), own.places)
        elif own.places:
            yield Mark("doubtful", own.start, own.end, own.places)


def _narrowed(gap: Mismatch, spans: Sequence[tuple[float, float]]) -> tuple[float, float]:
    """To the speech in it, if there is any: a reader need not hear the silence around that."""
    inside = spans[bisect_left(spans, (gap.start,)) : bisect_left(spans, (gap.end,))]
    return (inside[0][0], inside[-1][1]) if inside else (gap.start, gap.end)


def clock(seconds: float, decimals: int = 1) -> str:
    """As a player shows it."""
    minutes, rest = divmod(round(seconds, decimals), 60)
    head = f"{minutes // 60:.0f}:{minutes % 60:02.0f}" if minutes >= 60 else f"{minutes:.0f}"
    return f"{head}:{rest:0{2 + decimals + bool(decimals)}.{decimals}f}"
