"""Subtitles, whatever their format, with the place of each time in their file."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from summit_fst.errors import SummitError

MOST_CUES = 200_000
MOST_CUE_LETTERS = 200_000  # with markup, since the drawings of SubStation Alpha are long
_MARK = "\0"  # No text file holds one.


class Stamp(NamedTuple):
    """A time, and where it is written."""

    seconds: float
    first: int
    stop: int


class Cue(NamedTuple):
    start: Stamp
    end: Stamp | None  # A line of lyrics lasts until the next.
    text: str  # what is said during it: no markup, and nothing that another cue has said
    shown: str  # all of it, in the markup of its format
    voices: tuple[tuple[str | None, str], ...] = ()  # its text in parts, if it names speakers
    inner: tuple[tuple[int, Stamp], ...] = ()  # times of words, each with its place in `text`


class Subtitles(NamedTuple):
    form: str  # srt, vtt, ass or lrc
    source: str  # the whole file
    cues: Sequence[Cue]  # in the order in which they are said
    offset: float = 0.0  # A written time is so much later than it means.


class Caption(NamedTuple):
    """A cue that is to be written."""

    text: str
    start: float
    end: float
    speaker: str | None = None
    line: int | None = None  # of the transcript, if it is one


def check_limits(count: int, letters: int, source: str, place: int, path: Path) -> None:
    """For the cue of that `count`, which has so many `letters` and begins at that `place`."""
    if count > MOST_CUES:
        raise SummitError(f"has over the limit of {MOST_CUES:,} cues", "Split it.", path)
    if letters > MOST_CUE_LETTERS:
        problem = f"this cue has over the limit of {MOST_CUE_LETTERS:,} characters"
        raise SummitError(problem, "Shorten it.", path, line_at(source, place))


def line_at(source: str, place: int) -> int:
    return source.count("\n", 0, place) + 1


def without_stamps(
    body: str, pattern: re.Pattern[str], plain: Callable[[str], str] = str
) -> tuple[str, list[int]]:
    """The `plain` text of a cue, and the place in it of each time that `pattern` finds."""
    parts = plain(pattern.sub(_MARK, body)).split(_MARK)
    places, length = [], 0
    for part in parts[:-1]:
        places.append(length := length + len(part))
    return "".join(parts), places
