"""Decides when each cue is shown, from when it was shown and when it is said."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from itertools import groupby
from statistics import median

from summit_fst.formats.transcripts.subtitles.speech import Span, Speech

# All are seconds.
SHORTEST, LONGEST, LINGER = 1.0, 7.0, 0.3  # on the screen; after the last word
BRIEFEST = 0.3  # for a cue that has no room of its own
LATE = 0.15  # A cue that misses no more of its speech covers it.
_LEAD, _LONGEST_LEAD = 0.5, 2.0  # before the speech: as is usual, and to give time for reading

_NEIGHBOURS = 5  # whose offsets give the drift around a cue
_LEAST_SLOPE, _MOST_SLOPE = 0.015, 0.25  # Those of a wrong frame rate are 0.04 and more.
_MOST_AT_ONCE = 50  # cues on the screen


def shown_until(start: float, end: float, following: float) -> float:
    """A cue lingers after its speech, but not into the `following` one."""
    return max(end, min(max(end + LINGER, start + SHORTEST), following))


def mended_spans(
    written: Sequence[tuple[float, float | None]], speech: Sequence[Speech | None], duration: float
) -> list[Span]:
    """A cue that covers its speech stays. Any other moves, and keeps its length if it can."""
    old = [(start, max(start, end or 0.0)) for start, end in written]
    heard = {place: own for place, own in enumerate(speech) if own}
    if not heard:
        return old
    heard = _without_strays(old, heard)
    spans = list(old)
    for place, drift in _drifts(old, heard).items():
        if not _is_good(written[place], heard[place], drift):
            spans[place] = _moved(old[place], heard[place], drift, duration)
    for is_heard, run in groupby(range(len(old)), heard.__contains__):
        if not is_heard:
            _follow_neighbours(list(run), old, spans, heard)
    _part_overlaps(old, spans, heard)
    return spans


def _without_strays(old: Sequence[Span], heard: dict[int, Speech]) -> dict[int, Speech]:
    """Where most cues are sure, a doubtful one is believed only in the place that they expect."""
    if 2 * sum(own.is_sure for own in heard.values()) < len(heard):
        return heard
    drifts = _drifts(old, heard)
    return {
        place: own
        for place, own in heard.items()
        if own.is_sure
        or old[place][0] - _LEAD <= own.found[0] - drifts[place] <= old[place][1] + _LEAD
    }


def _drifts(old: Sequence[Span], heard: dict[int, Speech]) -> dict[int, float]:
    """How much later the speech is than the cues around each: by those whose start is certain."""
    sure = [place for place, own in heard.items() if own.is_sure] or [*heard]
    certain = [place for place in sure if heard[place].earliest == heard[place].found[0]] or sure
    offsets = {place: heard[place].start - old[place][0] for place in certain}
    slopes = [
        (offsets[later] - offsets[place]) / (old[later][0] - old[place][0])
        for place, later in zip(certain, certain[_NEIGHBOURS:], strict=False)
        if old[later][0] > old[place][0]
    ]
    slope = median(slopes or [0.0])
    slope *= _LEAST_SLOPE <= abs(slope) <= _MOST_SLOPE
    drifts = {}
    for place in heard:
        first = min(bisect_left(certain, place) - _NEIGHBOURS // 2, len(certain) - _NEIGHBOURS)
        near = certain[max(first, 0) : max(first, 0) + _NEIGHBOURS]
        drifts[place] = median(offsets[at] + slope * (old[place][0] - old[at][0]) for at in near)
    return drifts


def _covers(span: tuple[float, float | None], speech: Span) -> bool:
    return span[0] <= speech[0] + LATE and (span[1] is None or span[1] >= speech[1] - LATE)


def _is_good(span: tuple[float, float | None], speech: Speech, drift: float) -> bool:
    """What the words that were found cannot tell, the drift of the cues around it does."""
    if drift > _LEAD:
        onset = speech.start - speech.unplaced
        return _covers(span, (speech.start, speech.end)) and onset - span[0] <= LATE
    is_late = drift < -LATE
    if is_late and speech.earliest < min(speech.found[0], span[0] - LATE):
        return False
    lead = _LEAD if is_late or span[1] is None else _LONGEST_LEAD
    return _covers(span, speech.found) and speech.earliest - span[0] <= lead


def _moved(old: Span, speech: Speech, drift: float, duration: float) -> Span:
    expected = old[0] + drift
    # The speech just before its words may be that of an earlier cue in which nothing was found.
    start = max(expected, speech.earliest) if expected <= speech.found[0] else speech.start
    start = old[0] if 0 <= start - old[0] <= LATE else start  # Only its end was wrong.
    end = min(start + min(old[1] - old[0], LONGEST), duration)
    return start, max(end, shown_until(start, speech.end, duration))


def _follow_neighbours(
    run: Sequence[int], old: Sequence[Span], spans: list[Span], heard: dict[int, Speech]
) -> None:
    """Each cue of a run in which nothing was heard moves with the nearer cue that was heard."""
    before, after = run[0] - 1, run[-1] + 1
    neighbours = [place for place in (before, after) if place in heard]
    if all(spans[place] == old[place] for place in neighbours):
        return
    alone: dict[int, list[int]] = {place: [] for place in neighbours}
    for place in run:
        start, end = old[place]
        gaps = {at: max(old[at][0] - end, start - old[at][1]) for at in neighbours}
        nearest = min(gaps, key=lambda at: (old[at][0] != start, gaps[at]))
        # Rolling captions hold a line for an instant before the next cue.
        is_flash = 0 < end - start < BRIEFEST and gaps.get(after) == 0
        nearest = after if is_flash else nearest
        shift = spans[nearest][0] - old[nearest][0]
        spans[place] = start + shift, end + shift
        if old[nearest] == old[place]:  # a translation, or another layer
            spans[place] = spans[nearest]
        elif gaps[nearest] >= 0 and old[nearest][0] != start and not is_flash:
            alone[nearest].append(place)
        elif start + shift < 0:
            spans[place] = 0.0, max(end + shift, BRIEFEST)
    room = (
        heard[before].found[1] if before in heard else 0.0,
        spans[after][0] if after in heard else math.inf,
    )
    for places in alone.values():
        for place, span in zip(places, _fitted([spans[at] for at in places], *room), strict=True):
            spans[place] = span


def _fitted(spans: Sequence[Span], floor: float, ceiling: float) -> list[Span]:
    """Moved, and if need be shortened, to lie between the two."""
    if all(floor <= start and end <= ceiling for start, end in spans):
        return list(spans)
    first, last = min(start for start, _ in spans), max(end for _, end in spans)
    scale = min(max(ceiling - floor, 0) / (last - first), 1) if last > first else 1
    begin = max(min(first, ceiling - scale * (last - first)), floor)
    starts = [begin + scale * (start - first) for start, _ in spans]
    return [
        (new, new + max(scale * (end - start), min(end - start, BRIEFEST)))
        for new, (start, end) in zip(starts, spans, strict=True)
    ]


def _part_overlaps(old: Sequence[Span], spans: list[Span], heard: dict[int, Speech]) -> None:
    """Cues that were not on the screen together are not now, and those that touched still do."""
    shifts = [new[0] - own[0] for new, own in zip(spans, old, strict=True)]
    for place in reversed(range(len(old) - 1)):
        later = range(place + 1, min(place + _MOST_AT_ONCE, len(old)))
        apart = (
            at
            for at in later
            if old[at][0] >= max(old[place][1], old[place][0] + 1e-3)
            or abs(shifts[at] - shifts[place]) > _LEAD
        )
        if (following := next(apart, None)) is None:
            continue
        (start, end), limit = spans[place], spans[following][0]
        if old[place][1] == old[following][0] and 0 < limit - end <= _LEAD and shifts[place]:
            end = limit
        elif start < limit < end:
            speech = heard.get(place)
            # The next cue may lead its speech a little, but more is two people talking at once.
            end = speech.found[1] if speech and speech.found[1] > limit + _LEAD else limit
            if speech and shifts[place]:
                start = max(min(start, end - BRIEFEST), 0.0)
            if speech and shifts[place] > 0 and _covers(old[place], speech.found):
                reading = min(old[place][1] - old[place][0], LONGEST)
                start = max(
                    min(start, end - reading), old[place][0], speech.earliest - _LONGEST_LEAD
                )
        spans[place] = start, end
