"""Lyrics in LRC, with a time before each line and perhaps before each word."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from pathlib import Path

from summit_fst.errors import SummitError
from summit_fst.formats.transcripts.subtitles.records import (
    Caption,
    Cue,
    Stamp,
    Subtitles,
    check_limits,
    line_at,
    without_stamps,
)

_TIME = r"\d{1,3}:\d\d?(?::\d\d[.,]\d{1,3}|[.,:]\d{1,3})?"
_PARTS = re.compile(r"(?:(\d+):)??(\d+):(\d+)(?:([.,:])(\d+))?")
_LEADING = re.compile(rf"[ \t]*\[({_TIME})\]")
_INNER = re.compile(rf"[<\[]({_TIME})[>\]]")
_TAG = re.compile(r"(?im)^[ \t]*\[(#|[a-z_]{2,12})[ \t]*:(.*)\][ \t]*$")
_KNOWN_TAGS = {"ti", "ar", "al", "au", "by", "lr", "re", "ve", "length", "offset", "tool"}
_VOICE = re.compile(r"[ \t]*(?:[MFD]|v\d+):")  # who sings, in Walaoke's and later extensions
_LONG_PAUSE = 5.0  # seconds, after which a player should clear the line


def read_lrc(text: str, path: Path) -> Subtitles | None:
    if not _is_lrc(text, path):
        return None
    offset = _offset(text, path)
    cues: list[Cue] = []
    for stamps, body, first in _timed_lines(text, offset):
        check_limits(len(cues) + len(stamps), len(stamps) * len(body), text, first, path)
        said, places = without_stamps(body, _INNER)
        times = (_stamp(found, offset, first) for found in _INNER.finditer(body))
        # A chorus is written once with all its times. Those of its words are the first singing's.
        inner, earliest = tuple(zip(places, times, strict=True)), min(stamps)
        cues += [
            Cue(own, None, said, said.strip(), (), inner * (own == earliest)) for own in stamps
        ]
    cues.sort(key=lambda cue: cue.start.seconds)
    return Subtitles("lrc", text, list(_ended(cues)), offset)


def _is_lrc(text: str, path: Path) -> bool:
    """An interview's `[01:02]` and `[00:01:02]` look much the same, but have no hundredths."""
    lines = [line for line in text.split("\n") if line.strip() and not _TAG.fullmatch(line)]
    stamps = [found for line in lines if (found := _LEADING.match(line))]
    has_tags = any(tag[1].lower() in _KNOWN_TAGS for tag in _TAG.finditer(text))
    if not stamps:
        return has_tags and not lines
    are_exact = all(re.fullmatch(r"\d+:\d+[.,]\d+", found[1]) for found in stamps)
    return has_tags or path.suffix.lower() == ".lrc" or (are_exact and 2 * len(stamps) > len(lines))


def _offset(text: str, path: Path) -> float:
    tag = next((own for own in _TAG.finditer(text) if own[1].lower() == "offset"), None)
    if tag is None or not (value := tag[2].strip()):
        return 0.0
    if not re.fullmatch(r"[-+]?\d{1,8}(?:\.\d*)?", value):
        remedy = "Give milliseconds, as in [offset:+500]."
        raise SummitError("this offset is not a number", remedy, path, line_at(text, tag.start()))
    return float(value) / 1000


def _parts(time: str) -> tuple[str, ...]:
    """Hours, minutes, seconds, the point and the fraction. The point may be a colon."""
    found = _PARTS.fullmatch(time)
    return found.groups("") if found else ("",) * 5


def _stamp(found: re.Match[str], offset: float, shift: int = 0) -> Stamp:
    hours, minutes, whole, _, fraction = _parts(found[1])
    time = 3600 * int(hours or 0) + 60 * int(minutes) + float(f"{whole}.{fraction}")
    return Stamp(max(time - offset, 0.0), found.start(1) + shift, found.end(1) + shift)


def _timed_lines(text: str, offset: float) -> Iterator[tuple[list[Stamp], str, int]]:
    """Each one's times, its text and the place of that. A line with no time goes with the last."""
    text = _TAG.sub(lambda tag: " " * len(tag[0]), text)
    starts = [
        line.start() for line in re.finditer("(?m)^", text) if _LEADING.match(text, line.start())
    ]
    for place, stop in pairwise([*starts, len(text)]):
        stamps = []
        while found := _LEADING.match(text, place):
            stamps.append(_stamp(found, offset))
            place = found.end()
        place = voice.end() if (voice := _VOICE.match(text, place)) else place
        yield stamps, text[place:stop].rstrip(), place


def _ended(cues: Sequence[Cue]) -> Iterator[Cue]:
    """A time with no words after it ends the line before."""
    for place, cue in enumerate(cues):
        following = cues[place + 1] if place + 1 < len(cues) else None
        if cue.shown:
            yield cue._replace(end=following.start) if following and not following.shown else cue
        elif not (place and cues[place - 1].shown):
            yield cue


def clock(time: float, like: str = "") -> str:
    """In hundredths, unless the time that it is `like` has thousandths."""
    has_hours, _, _, point, fraction = _parts(like)
    digits = max(len(fraction), 2)
    minutes, parts = divmod(round(time * 10**digits), 60 * 10**digits)
    head = f"{minutes // 60:02}:{minutes % 60:02}" if has_hours else f"{minutes:02}"
    return f"{head}:{parts // 10**digits:02}{point or '.'}{parts % 10**digits:0{digits}}"


def lrc_text(captions: Iterable[Caption]) -> str:
    lines = []
    for own, following in pairwise([*captions, None]):
        if own:
            text = " ".join((f"{own.speaker}: {own.text}" if own.speaker else own.text).split())
            lines.append(f"[{clock(own.start)}]{text}\n")
            if following and following.start - own.end >= _LONG_PAUSE:
                lines.append(f"[{clock(own.end)}]\n")
    return "".join(lines)
