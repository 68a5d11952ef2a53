"""Gives subtitles the times of an alignment, and changes nothing else in them."""

import html
from bisect import bisect_right
from collections.abc import Iterator, Sequence

from summit_fst.formats.transcripts.subtitles import lrc, subrip, substation
from summit_fst.formats.transcripts.subtitles.records import Caption, Cue, Stamp, Subtitles
from summit_fst.formats.transcripts.subtitles.speech import Span, speech_of
from summit_fst.formats.transcripts.subtitles.timing import LATE, LONGEST, mended_spans
from summit_fst.formats.transcripts.words import Token, located
from summit_fst.result import AlignedWord, Alignment

_Words = Sequence[tuple[Token, AlignedWord]]


def retimed(subtitles: Subtitles, alignment: Alignment, form: str) -> str:
    """`alignment` is of the words of the cues. In another `form`, only cues and italics stay."""
    cues = subtitles.cues
    words = located([cue.text for cue in cues], alignment.words)
    speech = speech_of([[word for _, word in own] for own in words], alignment.untranscribed)
    old = [(cue.start.seconds, cue.end and cue.end.seconds) for cue in cues]
    spans = mended_spans(old, speech, alignment.duration)
    # A line of lyrics has no end of its own.
    for place, (cue, own) in enumerate(zip(cues, speech, strict=True)):
        if cue.end is None:
            start = spans[place][0]
            later = (span[0] for span in spans[place + 1 : place + 3] if span[0] > start)
            longest = max(start + LONGEST, own.end if own else 0.0)
            spans[place] = start, min(next(later, max(alignment.duration, start + 1)), longest)
    if form != subtitles.form:
        return _converted(subtitles, spans, form)
    pieces, done = [], 0
    changes = (own for both in zip(cues, words, spans, strict=True) for own in _times(*both))
    for stamp, time in sorted(changes, key=lambda change: change[0].first):
        if abs(time - stamp.seconds) > 1e-4:
            written = subtitles.source[stamp.first : stamp.stop]
            new = _clock(max(time + subtitles.offset, 0.0), form, written)
            pieces += [subtitles.source[done : stamp.first], new]
            done = stamp.stop
    return "".join(pieces) + subtitles.source[done:]


def _clock(time: float, form: str, like: str) -> str:
    if form == "lrc":
        return lrc.clock(time, like)
    return substation.clock(time) if form == "ass" else subrip.clock(time, _point(form))


def _point(form: str) -> str:
    return "." if form == "vtt" else ","


def _times(cue: Cue, words: _Words, span: Span) -> Iterator[tuple[Stamp, float]]:
    yield cue.start, span[0]
    if cue.end:
        yield cue.end, span[1]
    shift, now = span[0] - cue.start.seconds, span[0]
    stops = [token.stop for token, _ in words]
    limits = [*(place for place, _ in cue.inner[1:]), len(cue.text)]
    for (place, stamp), limit in zip(cue.inner, limits, strict=False):
        time, at = stamp.seconds + shift, bisect_right(stops, place)
        low, high = _bounds(words, at, place, limit)
        if (
            low is not None
            and high is not None
            and (shift or not low - LATE <= time <= high + LATE)
        ):
            time = min(max(time, low), high)
        if shift or time != stamp.seconds or (cue.end and span[1] != cue.end.seconds):
            time = min(max(time, now), span[1])
        yield stamp, (now := time)


def _bounds(words: _Words, at: int, place: int, limit: int) -> tuple[float | None, float | None]:
    """Of a time within a cue. Word `at` is the first to end after it, and `limit` the next time."""
    if at < len(words) and words[at][0].first < limit:
        token, word = words[at]
        is_syllable = token.first < place and any(
            map(str.isalnum, token.text[: place - token.first])
        )
        return word.start, word.end if is_syllable else word.start
    return (words[at - 1][1].end,) * 2 if at else (None, None)


def _converted(subtitles: Subtitles, spans: Sequence[Span], form: str) -> str:
    texts = (_markup(cue, subtitles.form, form) for cue in subtitles.cues)
    captions = [Caption(text, *span) for text, span in zip(texts, spans, strict=True) if text]
    if form == "lrc":
        return lrc.lrc_text(captions)
    cues = subrip.numbered_cues(captions, _point(form))
    return substation.from_subrip(cues) if form == "ass" else "WEBVTT\n\n" * (form == "vtt") + cues


def _markup(cue: Cue, own: str, form: str) -> str:
    if form == "lrc":
        return cue.text.strip()
    if own == "lrc":
        text = html.escape(cue.shown, quote=False) if form == "vtt" else cue.shown
    elif own == "ass":
        text = substation.as_subrip(cue.shown) if cue.text else ""
    else:
        text = subrip.as_subrip(cue.shown) if own == "vtt" else cue.shown
    return "\n".join(line for line in text.replace("-->", "->").split("\n") if line.strip())
