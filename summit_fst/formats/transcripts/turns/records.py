"""A transcript, whatever its format was."""

import math
import re
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from summit_fst.errors import SummitError
from summit_fst.formats.transcripts.subtitles.records import Subtitles

NAME = (  # such as `Ann`, `Speaker 2`, `spk_0` or `Dr. Jo van Dyke`
    r"(?:(?:speaker|spk)[ _]?\d+|[^\W\d_a-z][\w.'-]{0,30}"
    r"(?: (?:(?:v[ao]n|de[lr]?|d[aiu]|bin|al) )?[^\W_a-z][\w.'-]{0,30}){0,2})"
)
CLOCK = r"\d{1,3}:\d\d(?::\d\d)?(?:[.,]\d{1,6})?"
TIME = r"(?:\d{1,9}:){0,2}(?:\d{1,15}(?:[.,]\d*)?|\.\d+)(?:[eE][-+]?\d\d?)?"
_SECONDS = re.compile(TIME)


class Turn(NamedTuple):
    text: str
    speaker: str | None = None
    start: float | None = None
    end: float | None = None


class Transcript(NamedTuple):
    text: str  # all that is aligned when the turns are not used
    turns: tuple[Turn, ...]
    speakers: tuple[str, ...]  # in the file's order, with any who say nothing
    is_rough: bool = False  # Its times may be a second off, or have drifted altogether.
    subtitles: Subtitles | None = None  # if it is that, or lyrics
    lines: tuple[str, ...] = ()  # those of plain text, even if blank; otherwise its cues or turns


def of_turns(
    turns: Iterable[Turn], speakers: Iterable[str] = (), is_rough: bool = False
) -> Transcript:
    kept = tuple(_tidied(turn) for turn in turns if turn.text.strip())
    names = dict.fromkeys([*speakers, *(turn.speaker for turn in kept if turn.speaker)])
    lines = tuple(turn.text for turn in kept)
    return Transcript("\n".join(lines), kept, tuple(names), is_rough, None, lines)


def _tidied(turn: Turn) -> Turn:
    """Recognizers write ends that come before their starts. Those of people are `checked`."""
    is_backwards = turn.end is not None and turn.end < (turn.start or 0.0)
    return turn._replace(text=turn.text.strip(), end=None if is_backwards else turn.end)


def of_tiers(turns: Iterable[Turn], speakers: Iterable[str] = ()) -> Transcript:
    """For turns that all have times, and may be listed a speaker at a time."""
    turns = list(turns)
    names = [*speakers, *(turn.speaker for turn in turns if turn.speaker)]
    return of_turns(sorted(turns, key=lambda turn: turn.start or 0.0), names)


def seconds(field: str) -> float | None:
    """Of `12.5`, `12,5`, `0:12.5` or `00:00:12,500`."""
    if not _SECONDS.fullmatch(field := field.strip()):
        return None
    parts = reversed(field.replace(",", ".").split(":"))
    return sum(float(part) * 60**power for power, part in enumerate(parts))


def checked(turn: Turn, path: Path, line: int | None = None) -> Turn:
    if (
        not 0
        <= (start := turn.start or 0.0)
        <= (start if turn.end is None else turn.end)
        < math.inf
    ):
        problem = f"a turn cannot last from {turn.start} s to {turn.end} s"
        raise SummitError(problem, "Give a start of 0 or more, and an end after it.", path, line)
    return turn
