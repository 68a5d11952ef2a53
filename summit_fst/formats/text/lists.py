"""Lists of phrases as word processors and spreadsheets save them: bullets, cells and columns."""

import csv
import io
import json
import logging
import re
from collections.abc import Callable, Sequence
from itertools import pairwise, product
from pathlib import Path

from summit_fst.errors import SummitError
from summit_fst.formats.text.files import plain_text, whole_characters

_log = logging.getLogger(__name__)

Numbered = tuple[int, str]
Row = tuple[int, list[str]]
Chooser = Callable[[list[str]], list[int]]  # from a row of `heading_key`s to columns

_HEADER_ROWS = 10  # An export may have a title and a date above its header.
# Word's bullets are in the private use area, and its second level is the letter o.
_BULLET = re.compile(r"[•◦▪‣·\uf0a7\uf0b7]\s*|[-*\u2013]\s+|o\t")
_JSON_START = re.compile(r'\s*+(?:\[\s*+["{\]]|\{\s*+")')
_NUMBERING = re.compile(r"(\d{1,6})[.)]\s+")


def is_comment(line: str) -> bool:
    """`# note` is a comment; `#1 Crush` is a song."""
    return line.startswith(("#", "// ")) and not line[1:2].isdigit()


def is_table(path: Path) -> bool:
    return path.suffix.lower() in (".csv", ".tsv")


def table_rows(text: str, path: Path) -> list[Row]:
    """Each row that is not blank, with its line. Only .csv has other delimiters than the tab."""
    top = "".join(text.lstrip("\n").split("\n", _HEADER_ROWS)[:_HEADER_ROWS])
    declared = re.match(r"sep=(.)\n", text)
    delimiter = max("\t,;" if path.suffix.lower() == ".csv" else "\t", key=top.count)
    return _rows(text, declared[1] if declared else delimiter, path)[bool(declared) :]


def _rows(text: str, delimiter: str, path: Path) -> list[Row]:
    try:
        try:
            reader = csv.reader(io.StringIO(text), delimiter=delimiter, strict=True)
            rows = [(reader.line_num, row) for row in reader]
        except csv.Error:  # A quote that was never closed must not swallow the rows below it.
            lines = enumerate(text.split("\n"), 1)
            rows = [(n, next(csv.reader([line], delimiter=delimiter))) for n, line in lines]
    except (csv.Error, ValueError) as error:
        raise SummitError(f"is not a table ({error})", "Export it again.", path) from error
    tidied = ((line, [" ".join(cell.split()) for cell in row]) for line, row in rows)
    return [(line, cells) for line, cells in tidied if any(cells)]


def heading_key(cell: str) -> str:
    return cell.casefold().replace("_", " ")


def headed_column(
    text: str, path: Path, choosers: Sequence[Chooser], delimiters: str = "\t"
) -> list[Numbered] | None:
    """The cells under the headings that the first chooser to know any picks; None for a plain list.

    A file that is not named as a table is one if its first line has a delimiter and such a heading.
    """
    first = text.lstrip("\n").partition("\n")[0]
    if is_table(path):
        rows, depth = table_rows(text, path), _HEADER_ROWS
    elif (delimiter := max(delimiters, key=first.count)) in first:
        keys = [heading_key(cell.strip(' "')) for cell in first.split(delimiter)]
        # "text, please" may be a phrase, so only the usual headings count before a comma.
        if not any(choose(keys) for choose in choosers[: None if delimiter == "\t" else 1]):
            return None
        rows, depth = _rows(text, delimiter, path), 1
    else:
        return None
    for choose, (place, (line, header)) in product(choosers, enumerate(rows[:depth])):
        # In the midst of a single column, "text" or "name" is a phrase like any other.
        stands_apart = not place or any(header[1:]) or line > rows[place - 1][0] + 1
        if stands_apart and (columns := choose(list(map(heading_key, header)))):
            if header == ["text"]:  # The one heading that is a usual command too.
                message = "%s:%d: `text` is read as a heading. If it is a phrase, move it down."
                _log.warning(message, path, line)
            return _cells(rows[place + 1 :], columns, path)
    if 2 * sum(any(cells[1:]) for _, cells in rows) <= len(rows):
        return None
    remedy = "Head one `name` or `text`, or save the phrases one a line in a .txt file."
    if re.search(r"[,;](?![ ,;\n]|\Z)|\t", text):  # A spreadsheet puts no space after a comma.
        raise SummitError("has several columns, and none is headed as the phrases", remedy, path)
    _log.warning("%s: each line is read as one phrase. To pick a column, head it `text`.", path)
    return None


def _cells(rows: Sequence[Row], columns: list[int], path: Path) -> list[Numbered]:
    found = [(line, " ".join(c[i] for i in columns if i < len(c)).strip()) for line, c in rows]
    if blank := [line for line, text in found if not text]:
        _log.warning("%s:%d: %d row(s) left out, having no phrase", path, blank[0], len(blank))
    return [(line, text) for line, text in found if text]


def named_columns(rows: Sequence[Row], *columns: Sequence[str]) -> list[Row] | None:
    """Below the first header that has one of the names of each column, those columns' cells."""
    for place, (_, header) in enumerate(rows[:_HEADER_ROWS]):
        keys = list(map(heading_key, header))
        found = [next((keys.index(n) for n in names if n in keys), -1) for names in columns]
        if min(found) >= 0:
            below = rows[place + 1 :]
            return [(line, ["".join(cells[i : i + 1]) for i in found]) for line, cells in below]
    return None


def json_strings(text: str, path: Path) -> list[str] | None:
    """The items of a JSON list, which may have comment lines and a last comma; None if no JSON."""
    text = re.sub(r"(?m)^[ \t]*+//.*", "", text).rstrip()
    if not (_JSON_START.match(text) and text[-1] in "]}"):
        return None
    remedy = 'Write a list of strings, like ["lights on", "stop"], or one phrase a line.'
    try:
        items = json.loads(text[:-1].rstrip().removesuffix(",") + text[-1])
    except (ValueError, RecursionError) as error:
        raise SummitError("is not valid JSON", remedy, path, getattr(error, "lineno", 1)) from None
    if not (isinstance(items, list) and all(isinstance(item, str) for item in items)):
        raise SummitError("is JSON, but not a list of strings", remedy, path)
    return [plain_text(whole_characters(item)) for item in items]


def _cell(line: str) -> str:
    line = line.strip().rstrip(",; \t")  # A spreadsheet's empty columns.
    quoted = re.fullmatch(r'"((?>[^"]|"")*+)"', line)
    line = quoted[1].replace('""', '"').strip() if quoted else line
    bullet = _BULLET.match(line)
    return line[bullet.end() :] if bullet else line


def list_items(text: str, path: Path) -> list[Numbered]:
    """Each line that is not blank or a comment, less its bullet or its number in the list."""
    lines = enumerate(text.split("\n"), 1)
    cells = ((number, _cell(line)) for number, line in lines if not is_comment(line.lstrip()))
    items = [(number, cell) for number, cell in cells if cell]
    # Only numbers that count up are numbering: "1. FC Köln" is a name.
    counts = [int(found[1]) for _, item in items if (found := _NUMBERING.match(item))]
    rising = sum(later == earlier + 1 for earlier, later in pairwise(counts))
    if 3 * rising >= len(items):
        items = [(number, _without_numbering(item)) for number, item in items]
    tabbed = [number for number, item in items if re.search(r"[^/\s] *+\t", item)]
    if 2 * len(tabbed) > len(items):
        message = "%s:%d: the columns are read as one phrase. To pick one, head it `text`."
        _log.warning(message, path, tabbed[0])
    return items


def _without_numbering(item: str) -> str:
    found = _NUMBERING.match(item)
    return item[found.end() :] if found else item
