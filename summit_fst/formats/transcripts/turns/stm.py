"""NIST's STM: `recording channel speaker start end [<labels>] words`."""

import re
from pathlib import Path, PurePosixPath

from summit_fst.errors import SummitError
from summit_fst.formats.text.files import numbered_lines, word_key
from summit_fst.formats.transcripts.turns.records import (
    TIME,
    Transcript,
    Turn,
    checked,
    of_tiers,
    seconds,
)

_LINE = re.compile(
    rf"(\S+)\s+(\w{{1,2}})\s+(?!\d+[.,]\d+\s)(\S+)\s+({TIME})\s+({TIME})(?:\s+<[^<>]*>)?(?:\s+(.*))?"
)
_FAVE = re.compile(rf"[^\t]*\t[^\t]*\t{TIME}\t{TIME}\t")  # with a name in two parts
_NO_SPEAKER = ("inter_segment_gap", "excluded_region")
_NO_WORDS = re.compile(r"(?i)ignore_time_segment_in_scoring|<sil>|(?<=\w)\(\d\)|(?<!\S)@(?!\S)")
_CHOICE = re.compile(r"\{([^{}/]*)/[^{}]*\}")
_MOST_NAMED = 5


def read_stm(text: str, path: Path, recording: str | None) -> Transcript | None:
    lines = [(number, line) for number, line in numbered_lines(text) if not line.startswith(";;")]
    rows = [_LINE.fullmatch(line) for _, line in lines]
    # Two numbers after three words may be speech, but times have decimals or say what they are.
    has_decimals = any(row and re.search(r"[.,]\d", f"{row[4]} {row[5]}") for row in rows)
    is_timed = has_decimals or path.suffix.lower() == ".stm"
    if not (rows and rows[0] and is_timed and 2 * sum(map(bool, rows)) >= len(rows)):
        return None
    if path.suffix.lower() != ".stm" and _is_prose(rows[0]):
        return None
    if _FAVE.match(lines[0][1]):
        return None
    recordings: dict[str, list[Turn]] = {}
    for (number, _), row in zip(lines, rows, strict=True):
        if row is None:
            remedy = "Write `recording channel speaker start end words`."
            raise SummitError("this is not an STM line", remedy, path, number)
        turns = recordings.setdefault(word_key(row[1]), [])
        if row[3].lower() not in _NO_SPEAKER:
            said = _NO_WORDS.sub("", _CHOICE.sub(r"\1", row[6] or ""))
            turn = Turn(said, row[3], seconds(row[4]), seconds(row[5]))
            turns.append(checked(turn, path, number))
    return of_tiers(_own_turns(recordings, word_key(recording or path.stem), path))


def _is_prose(row: re.Match[str]) -> bool:
    """As in "Prices of some 1,000 2,000 goods": a word for the channel, and thousands for times."""
    return row[2].islower() and len(row[2]) > 1 and "." not in row[4] + row[5]


def _own_turns(recordings: dict[str, list[Turn]], wanted: str, path: Path) -> list[Turn]:
    for name, turns in recordings.items():
        if len(recordings) == 1 or wanted in (name, PurePosixPath(name).stem):
            return turns
    some = ", ".join(list(recordings)[:_MOST_NAMED])
    problem = f"this STM file covers {len(recordings)} recordings, but not '{wanted}'"
    raise SummitError(problem, f"Name the audio as one of them, such as {some}.", path)
