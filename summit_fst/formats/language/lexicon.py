"""Pronouncing dictionaries: CMUdict, Kaldi's lexicon and lexiconp, and MFA's."""

import logging
import math
import re
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from itertools import takewhile
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from summit_fst.errors import SummitError
from summit_fst.formats.language.phone_names import PhoneNames, founded_names, is_arpabet
from summit_fst.formats.problems import some
from summit_fst.formats.text.files import (
    numbered_lines,
    plain_text,
    read_text,
    word_key,
    write_compressed_by_name,
)
from summit_fst.formats.text.lists import Numbered, is_table, named_columns, table_rows

_log = logging.getLogger(__name__)


class Pronunciation(NamedTuple):
    phones: tuple[str, ...]
    probability: float = 1.0


Lexicon = Mapping[str, tuple[Pronunciation, ...]]
"""Keyed by `word_key(word)`."""
LexiconSource = Path | tuple[str, ...]
"""A file, or lines such as a file has."""

_NUMBER = re.compile(r"[-+]?(?:\d++[.,]?\d*+|\.\d++)(?:[eE][-+]?\d+)?")
_VARIANT = re.compile(r"(?<=.)\(\d+\)$")
_LAST_CELL = re.compile(r"(?<=.)[,;]([^,;]+)$")
_WORD_COLUMNS, _PROBABILITY_COLUMNS = ("word", "words"), ("probability", "prob", "weight", "p")
_PHONE_COLUMNS = ("phones", "phonemes", "pronunciation", "pronunciations", "transcription")
_HEADER = re.compile(rf"(?i)words?\s[^#;]*\b({'|'.join(_PHONE_COLUMNS)})\b.*")
_MOST_NUMERIC_COLUMNS = 4
_EXAMPLE = "Write a word and then its phones, as in `hello HH AH L OW`."


class _Entry(NamedTuple):
    line: int | None
    text: str
    word: str
    numbers: list[str]  # the probability, and MFA's columns on silence
    symbols: list[str]


def _without_comment(symbols: list[str], names: PhoneNames) -> list[str]:
    for index, symbol in enumerate(symbols):
        if symbol.startswith(("#", ";;")) and not names.listed(symbol):
            return symbols[:index]
    return symbols


def _fields(line: str, names: PhoneNames) -> tuple[str, list[str], list[str]] | None:
    """The word, the numbers and the phone symbols on a line; None for a comment."""
    columns = line.split("\t")
    if len(columns) == 3 and _NUMBER.fullmatch(columns[1]):
        # The form that is written here, in which any word or phone stands for itself.
        symbols = columns[2].split()
        if names.phones is not None and ("#" in line or ";" in line):
            symbols = _without_comment(symbols, names)
        return columns[0].strip(), columns[1:2], symbols
    word, *symbols = line.split()
    if len(columns) > 1 and " " in columns[0].strip() and word[0] not in "#;":
        second = symbols[0]
        if not (names.plausible(second) or _NUMBER.fullmatch(second)):
            word, symbols = " ".join(columns[0].split()), " ".join(columns[1:]).split()
    if symbols and _VARIANT.fullmatch(f" {symbols[0]}", 1):
        del symbols[0]
    if "#" in line or ";" in line:
        symbols = _without_comment(symbols, names)
        # CMUdict has the words #HASH-MARK and ;SEMI-COLON.
        is_entry = word[1:2].isalpha() and symbols and all(map(names.plausible, symbols))
        if word[0] in "#;" and not is_entry:
            return None
    numbers = 0
    for symbol in symbols[:_MOST_NUMERIC_COLUMNS]:
        if symbol[0].isalpha() or not _NUMBER.fullmatch(symbol) or names.listed(symbol):
            break
        numbers += 1
    return _VARIANT.sub("", word), symbols[:numbers], symbols[numbers:]


def _with_digit_phones(entries: list[_Entry], path: Path | None) -> list[_Entry]:
    """Gives back the phones that were taken for numbers, such as SAMPA's 9 in `oeuf 9 f`."""
    firsts = {entry.numbers[0] for entry in entries if entry.numbers}
    if not firsts or is_arpabet([entry.symbols for entry in entries]):
        return entries
    inner = {symbol for entry in entries for symbol in entry.symbols}
    phones = inner | set("23456789")  # No probability is above 1.
    is_everywhere = all(entry.numbers and (entry.symbols or entry.numbers[1:]) for entry in entries)
    has_column = is_everywhere and (firsts == {"1"} or not firsts <= phones)
    if not has_column and firsts - phones and (doubtful := sorted(firsts & phones - inner)):
        message = "%s: after a word, %s is read as a phone. Write a weight with a decimal point."
        _log.warning(message, path, some(doubtful))

    def restored(entry: _Entry) -> _Entry:
        numbers = entry.numbers
        kept = numbers[:has_column]
        kept += takewhile(lambda number: number not in phones, numbers[has_column:])
        if kept and len(numbers) == _MOST_NUMERIC_COLUMNS:
            return entry
        return entry._replace(numbers=kept, symbols=numbers[len(kept) :] + entry.symbols)

    return list(map(restored, entries))


def _lines(path: Path) -> list[Numbered]:
    """The lines, less a spreadsheet's header, commas and quotes."""
    text = read_text(path)
    lines = list(numbered_lines(text))
    first = next((line for _, line in lines if line[0] not in "#;"), "")
    rows = table_rows(text, path) if is_table(path) else []
    weighted = named_columns(rows, _WORD_COLUMNS, _PROBABILITY_COLUMNS, _PHONE_COLUMNS)
    for _, cells in weighted or ():
        cells[1] += ".0" * cells[1].isdecimal()  # Under its heading, a digit is no phone.
    named = weighted or named_columns(rows, _WORD_COLUMNS, _PHONE_COLUMNS)
    if named or (rows and re.match(r'[^\t]*[,;]|"[^"]*"\t', first)):
        lines = [(number, "\t".join(cells).strip()) for number, cells in named or rows]
    if lines and _HEADER.fullmatch(lines[0][1][:200]):
        del lines[0]
    words = (line.split(maxsplit=1)[0] for _, line in lines if line[0] not in "#;")
    if all(len(word) > 1 and word[-1] in ",:" for word in words):  # As in `go: G OW`.
        lines = [(number, re.sub(r"^(\S+)[,:](?=\s)", r"\1", line)) for number, line in lines]
    return lines


def _pronunciation(
    entry: _Entry, names: PhoneNames, phone_of: Mapping[str, str | None]
) -> Pronunciation:
    _, line, word, numbers, symbols = entry
    if not symbols:
        raise SummitError(f"{word!r} has no phones", _EXAMPLE)
    if "\t" not in line and (cell := _LAST_CELL.search(word)) and names.plausible(cell[1]):
        raise SummitError("the columns are not parted by spaces", _EXAMPLE)
    spoken = tuple(filter(None, map(phone_of.__getitem__, symbols)))
    if len(spoken) < len(symbols):
        unknown = next(symbol for symbol in symbols if phone_of[symbol] is None)
        remedy = f"Use only these phones: {' '.join(sorted(set(names.phones or ())))}."
        raise SummitError(f"{word!r} has the unknown phone {unknown!r}", remedy)
    probability = float(numbers[0].replace(",", ".")) if numbers else 1.0
    if not 0 <= probability < math.inf:
        remedy = "Give a number from 0 to 1, not a logarithm."
        raise SummitError(f"{word!r} has the probability {numbers[0]}", remedy)
    return Pronunciation(spoken, probability)


def _parsed(
    lines: Iterable[tuple[int | None, str]], phones: Collection[str] | None, path: Path | None
) -> tuple[dict[str, tuple[Pronunciation, ...]], list[SummitError]]:
    """With the faults of the lines that are left out."""
    names, faults = PhoneNames(phones), []
    entries: Iterable[_Entry] = (
        _Entry(n, line, *fields) for n, line in lines if (fields := _fields(line, names))
    )
    phone_of: Mapping[str, str | None] = names
    if phones is None:
        entries = _with_digit_phones(list(entries), path)
        phone_of = founded_names([entry.symbols for entry in entries])
    lexicon: dict[str, tuple[Pronunciation, ...]] = {}
    for entry in entries:
        try:
            spoken, probability = said = _pronunciation(entry, names, phone_of)
        except SummitError as error:
            faults.append(SummitError(error.problem, error.remedy, path, entry.line))
            continue
        key = word_key(entry.word)
        if key.endswith(")") and _VARIANT.sub("", key) in lexicon:
            key = _VARIANT.sub("", key)
        if key in lexicon:
            merged = dict(lexicon[key])
            merged[spoken] = max(probability, merged.get(spoken, 0.0))
            lexicon[key] = tuple(map(Pronunciation._make, merged.items()))
        else:
            lexicon[key] = (said,)
    return lexicon, faults


def read_lexicon(
    path: Path,
    phones: Collection[str] | None = None,
    forgive: Callable[[SummitError], object] | None = None,
) -> dict[str, tuple[Pronunciation, ...]]:
    """Symbols are matched to `phones`. Without those, `founded_names` says what each stands for.

    A repeated pronunciation keeps its greatest probability. With `forgive`, faulty lines are left
    out and it is told of them, unless no line is sound.
    """
    lexicon, faults = _parsed(_lines(path), phones, path)
    if faults and not (forgive and lexicon):
        raise faults[0]
    if faults and forgive:
        first, others = faults[0], some(str(fault.line) for fault in faults[1:])
        also = f", as are the faulty lines {others}" if others else ""
        forgive(
            SummitError(
                f"{first.problem}, so the line is left out{also}", first.remedy, path, first.line
            )
        )
    if not lexicon:
        _log.warning("%s: holds no pronunciations", path)
    return lexicon


def lexicon_source(given: Any) -> LexiconSource | None:
    """From a path, or from a dict of each word's phones or its several pronunciations."""
    if given is None or isinstance(given, str | PathLike):
        return None if given is None else Path(given)
    remedy = 'Give a path, or a dict such as {"tomato": ["T AH M EY T OW", "T AH M AA T OW"]}.'
    if not isinstance(given, Mapping):
        raise SummitError(f"a lexicon cannot be made of {type(given).__name__}", remedy)
    lines: list[str] = []
    for word, said in given.items():
        own = list(said) if isinstance(said, list | tuple) else [said]
        own = [" ".join(map(str, one)) if isinstance(one, list | tuple) else one for one in own]
        if not all(isinstance(text, str) for text in (word, *own)):
            raise SummitError(f"the entry for {word!r} is not made of strings", remedy)
        is_one = all(len(text.split()) < 2 for text in own)  # as in ["HH", "AY"]
        spelling = " ".join(plain_text(word).split())
        lines += (
            f"{spelling}\t1\t{' '.join(t.split())}" for t in ([" ".join(own)] if is_one else own)
        )
    return tuple(lines)


def own_lexicon(
    source: LexiconSource | None,
    phones: Collection[str],
    forgive: Callable[[SummitError], object] = _log.warning,
) -> Lexicon:
    """A user's words. A file may have faulty lines, as it may for PocketSphinx."""
    if isinstance(source, Path):
        return read_lexicon(source, phones, forgive)
    lexicon, faults = _parsed(((None, line) for line in source or ()), phones, None)
    if faults:
        raise faults[0]
    return lexicon


def write_lexicon(path: Path, lexicon: Lexicon) -> None:
    """Write Kaldi's lexiconp, with tabs between word, probability and phones."""
    lines = (
        f"{word}\t{float(probability)!r}\t{' '.join(phones)}\n"
        for word in sorted(lexicon)
        for phones, probability in lexicon[word]
    )
    write_compressed_by_name(path, "".join(lines))


class WrittenLexicon(Mapping[str, tuple[Pronunciation, ...]]):
    """An unedited file from `write_lexicon`, which parses a word only when it is looked up."""

    def __init__(self, path: Path) -> None:
        self._lines = sorted(filter(None, read_text(path).split("\n")), key=_word_of)
        self._words = list(map(_word_of, self._lines))

    def __getitem__(self, word: str) -> tuple[Pronunciation, ...]:
        lines = self._lines[bisect_left(self._words, word) : bisect_right(self._words, word)]
        if not lines:
            raise KeyError(word)
        rows = (line.split("\t") for line in lines)
        return tuple(Pronunciation(tuple(said.split()), float(share)) for _, share, said in rows)

    def __iter__(self) -> Iterator[str]:
        return iter(dict.fromkeys(self._words))

    def __len__(self) -> int:
        return len(set(self._words))

    def __bool__(self) -> bool:
        return bool(self._words)


def _word_of(line: str) -> str:
    return line.partition("\t")[0]
