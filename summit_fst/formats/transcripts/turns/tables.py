"""Turns in rows: FAVE's text, ELAN's export, a spreadsheet with headings, and label files."""

import csv
import re
from pathlib import Path

from summit_fst.errors import SummitError
from summit_fst.formats.text.lists import Row, table_rows
from summit_fst.formats.transcripts.turns.praat import SILENCES
from summit_fst.formats.transcripts.turns.records import (
    TIME,
    Transcript,
    Turn,
    checked,
    of_tiers,
    of_turns,
    seconds,
)

_HEADINGS = {
    "text": r"text|transcript\w*|utterance|words?|content|sentence|annotation|speech",
    "start": r"(start|begin|onset|tmin|from)\b.*",
    "end": r"(end|stop|offset|tmax|to)\b.*",
    "speaker": r"speaker( name)?|name|participant|tier|who|speaker id",
}
_HEADING_ROWS = 5  # A title may stand above them.
_LABEL_LINE = re.compile(r"\s*(\d+(?:\.\d+)?)\s+(\d+(?:\.\d+)?)\s+(\D.*)")
_TIME = r" *\d[\d:]*(?:[.,]\d*)?(?:[eE][-+]\d\d)? *"
_ROW = re.compile(
    rf"(?P<names>(?:[^\t]*\t){{0,2}}?)(?P<start>{_TIME})\t(?P<end>{_TIME})"
    rf"(?:\t{_TIME}(?=\t\s*\S))?(?:\t(?P<text>.*))?"
)
_TIMES_AND_TEXT = rf"(?P<start>{TIME})\s+(?P<end>{TIME})(?:\s+(?P<text>.*))?"
_SPACED_ROW = re.compile(rf"\s*+(?P<names>(?:\S+\s+){{0,4}}?){_TIMES_AND_TEXT}")
_NUMBERED_ROW = re.compile(rf"\s*+(?P<names>(?:\S+\s+){{1,3}}?\d+\s+){_TIMES_AND_TEXT}")
_REMEDY = "Write the speaker, the start, the end and the words, with times in seconds."


def read_table(text: str, path: Path) -> Transcript | None:
    return _headed(text, path) or _by_position(text, path)


def _columns(cells: list[str]) -> dict[str, int]:
    keys = [re.sub(r"[\W_]+", " ", re.sub(r"(?<=[a-z])T", " t", cell)).lower() for cell in cells]
    return {
        name: places[0]
        for name, pattern in _HEADINGS.items()
        if (places := [at for at, key in enumerate(keys) if re.fullmatch(pattern, key.strip())])
    }


def _is_heading(line: str) -> bool:
    found = _columns(cells := re.split("[\t,;]", line[:1000])).keys()
    is_timed = found >= {"start", "text"} or found >= {"start", "end", "speaker"}
    return is_timed or (found == {"speaker", "text"} and len(cells) == 2)


def _headed(text: str, path: Path) -> Transcript | None:
    top = [line for line in text.split("\n", 4 * _HEADING_ROWS) if line.strip()][:_HEADING_ROWS]
    heading_line = next((line for line in top if _is_heading(line)), None)
    if heading_line is None:
        return None
    rows = _rows(text, "\t" in heading_line, path)
    place = next((at for at, row in enumerate(rows) if len(_columns(row[1])) > 1), None)
    if place is None:
        return None
    if "text" not in (columns := _columns(rows[place][1])):
        raise SummitError("no column has the words", "Head one `text`.", path, rows[place][0])
    heading = rows[place][1]
    is_whisper = heading == ["start", "end", "text"] and all(
        cell.isdecimal() for _, cells in rows[place + 1 :] for cell in cells[:2]
    )
    turns = []
    for line, cells in rows[place + 1 :]:
        if any(cells[len(heading) :]):
            remedy = "Put quotes around a text that holds the delimiter."
            raise SummitError("this row has more cells than there are headings", remedy, path, line)
        own = {name: "".join(cells[at : at + 1]) for name, at in columns.items()}
        if cells != heading:
            times = (_time(own.get(end, ""), path, line) for end in ("start", "end"))
            turn = Turn(own["text"], own.get("speaker") or None, *times)
            turns.append(turn if is_whisper else checked(turn, path, line))
    if is_whisper or re.search(r"(?i)\b(ms|msec|milli\w+)\b|_ms", heading[columns.get("start", 0)]):
        turns = [
            Turn(said, who, start and start / 1000, end and end / 1000)
            for said, who, start, end in turns
        ]
    if all(turn.start is not None and turn.end is not None for turn in turns) and not is_whisper:
        return of_tiers(turns)
    return of_turns(turns, is_rough=True)


def _rows(text: str, has_tabs: bool, path: Path) -> list[Row]:
    try:
        return table_rows(text, Path("rows.tsv" if has_tabs else "rows.csv"))
    except SummitError as error:
        raise SummitError(error.problem, error.remedy, path) from error


def _time(cell: str, path: Path, line: int) -> float | None:
    if (time := seconds(cell)) is None and cell:
        raise SummitError(f"'{cell}' is not a time", _REMEDY, path, line)
    return time


def _by_position(text: str, path: Path) -> Transcript | None:
    """Up to two names, two or three times, and the words. FAVE's names are a code and a name."""
    lines = [(n, line) for n, line in enumerate(text.split("\n"), 1) if line.strip()]
    turns = [_positional(line) or _positional(_with_tabs(line)) for _, line in lines]
    if not all(turns):
        spaced = _spaced([line for _, line in lines])
        turns = [turn or other for turn, other in zip(turns, spaced, strict=True)]
    if not any(turns) or 2 * sum(map(bool, turns)) < len(turns):
        return None
    found = []
    for (number, line), turn in zip(lines, turns, strict=True):
        if turn:
            found.append(checked(turn, path, number))
        elif not line.startswith(("#", "\\")) and (found or re.search(r"\t\d|\s\d+[.,]\d", line)):
            raise SummitError("this row has no start and end", _REMEDY, path, number)
    return of_tiers(turn for turn in found if turn.text not in SILENCES)


def _with_tabs(line: str) -> str:
    """A row that a spreadsheet saved with quotes, commas or semicolons. Prose stays as it is."""
    for delimiter in "\t;,":
        if delimiter in line and len(line) < csv.field_size_limit():
            cells = next(csv.reader([line], delimiter=delimiter))
            if len(cells) > 2 and any(
                re.fullmatch(r"\d+[.,:][\d.:]+", cell) for cell in cells[1:4]
            ):
                return "\t".join(cells)
    return line


def _spaced(lines: list[str]) -> list[Turn | None]:
    """Rows whose tabs have become spaces, as in an editor or an email."""
    rows = [_spaced_row(line) for line in lines]
    timed = [row for row in rows if row and _has_decimals(row)]
    # Speech has numbers too, so one row alone must begin with nothing but names.
    if not timed or (sum(map(bool, rows)) == 1 and not _are_names(timed[0]["names"].split())):
        return [None] * len(lines)
    return [
        row and Turn(row["text"] or "", _name(row["names"]), *map(seconds, row.group(2, 3)))
        for row in rows
    ]


def _spaced_row(line: str) -> re.Match[str] | None:
    """In `Speaker 1 0.5 2.0 yes`, the first number belongs to the name."""
    row = _SPACED_ROW.fullmatch(line)
    if row and row["names"] and row["start"].isdecimal():
        later = _NUMBERED_ROW.fullmatch(line)
        return later if later and _has_decimals(later) else row
    return row


def _has_decimals(row: re.Match[str]) -> bool:
    """A comma before three digits may part thousands, and numbers alone are a reading of them."""
    is_decimal = re.search(r"\.\d|,(?!\d{3}\b)\d|\b0,\d|:\d\d[:,]", f"{row['start']} {row['end']}")
    return bool(is_decimal and re.search(r"[^\W\d]", row["names"] + (row["text"] or "")))


def _are_names(words: list[str]) -> bool:
    return not any(word.isalpha() and word.islower() for word in words)


def _name(names: str) -> str | None:
    """Without the code that FAVE puts first."""
    first, *rest = names.split() or [""]
    is_code = first.isupper() or not first.isalpha() or rest[:1] == [first]
    return (
        " ".join(rest if is_code and rest and not rest[0].isdecimal() else [first, *rest]) or None
    )


def _positional(line: str) -> Turn | None:
    if not (row := _ROW.fullmatch(line)):
        return None
    names = [name.strip() for name in row["names"].split("\t") if name.strip()]
    if not names and not re.search("[.,:]", row["start"] + row["end"]):
        return None  # These are samples, or speech.
    said = (row["text"] or "").strip()
    if re.fullmatch(r'"(?:[^"]|"")*"', said):  # as a spreadsheet saves it
        said = said[1:-1].replace('""', '"')
    return Turn(said, names[-1] if names else None, seconds(row["start"]), seconds(row["end"]))


def read_labels(text: str) -> Transcript | None:
    """HTK and TIMIT count in units of their own, so only times with decimals are kept."""
    rows = [_LABEL_LINE.fullmatch(line) for line in text.splitlines() if line.strip()]
    labels = [row for row in rows if row and float(row[1]) <= float(row[2])]
    # Labels have samples or decimals, where a counting rhyme has neither.
    if not (len(labels) == len(rows) > 1 and re.search(r"\.|\d{4}", labels[-1][2])):
        return None
    return of_turns(
        Turn(row[3], None, float(row[1]), float(row[2])) if "." in labels[-1][2] else Turn(row[3])
        for row in labels
        if row[3].strip() not in SILENCES
    )
