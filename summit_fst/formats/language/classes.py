"""Word classes: named lists of phrases, such as cities, contacts or song titles."""

import json
import logging
import math
import quopri
import re
from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from summit_fst.errors import SummitError
from summit_fst.formats.text.files import plain_text, read_text, whole_characters, word_key
from summit_fst.formats.text.lists import (
    headed_column,
    heading_key,
    is_table,
    json_strings,
    list_items,
    named_columns,
    table_rows,
)
from summit_fst.formats.text.sentences import is_spoken

log = logging.getLogger(__name__)


class Member(NamedTuple):
    """One phrase of a class. Weights are relative within the class."""

    words: tuple[str, ...]
    weight: float = 1.0
    value: str = ""  # as JSON, if the phrase stands for something else


WordClasses = Mapping[str, tuple[Member, ...]]
"""Keyed by the `word_key` of the bare name: `city` for `$City`."""
ClassesArgument = str | PathLike[str] | Mapping[str, str | PathLike[str] | Iterable[Any]]

_HEADING = re.compile(r"\[\s*\$?([^\s\[\]]+)\s*\](\s+#.*)?")
_WEIGHTED = re.compile(r"/\s*([-+]?[\d.,]+(?:[eE][-+]?\d+)?)\s*/\s*(.*)")
# Word makes its own arrows of typed ones, some of them in the private use area.
_ARROW = re.compile(r"[-=\u2013\u2014]{1,3}>>?|[→⇒⇨↦⟶⟹➔➜➝➞➡⭢\uf0e0\uf0e8]\ufe0f?")
_OTHER_SIGN = re.compile(r"<[-=]|[=←⇐↔]|\s>\s")
_NUMBER = re.compile(r"-?(?:0|[1-9][0-9]{0,14})(?:\.[0-9]+)?")
# A spreadsheet saves a boolean in capitals, and in its own language.
_SAVED_BOOLEANS = {
    **dict.fromkeys(("WAHR", "VRAI", "VERDADERO", "VERO", "WAAR"), "true"),
    **dict.fromkeys(("FALSCH", "FAUX", "FALSO", "ONWAAR"), "false"),
}
_Phrase = tuple[str, float, str]  # as a member, with its words not yet parted
_NAME_COLUMNS = ("name", "full name", "display name", "track name", "title", "song")
_NAME_PART_COLUMNS = ("first name", "given name", "last name", "family name")


def _words(phrase: str) -> tuple[str, ...]:
    """A dash or an emoji joins the word beside it, so that the phrase comes back as written."""
    words: list[str] = []
    for token in phrase.split():
        if words and not (is_spoken(token) and is_spoken(words[-1])):
            words[-1] += f" {token}"
        else:
            words.append(token)
    return tuple(words)


def _members(phrases: Iterable[_Phrase]) -> tuple[Member, ...]:
    """Repeats are merged, under their first spelling and value and their greatest weight."""
    members: dict[str, Member] = {}
    for phrase, weight, value in phrases:
        if is_spoken(phrase):
            words = _words(phrase)
            key = word_key(" ".join(words))
            first = members.get(key, Member(words, weight, value))
            members[key] = first._replace(weight=max(first.weight, weight))
            if value != first.value:
                log.warning("%r has several values in one class, and keeps the first", phrase)
        elif phrase.strip():
            log.warning("%r has nothing to say aloud, and is left out of its class", phrase)
    return tuple(member for member in members.values() if member.weight > 0)


def _written_value(text: str) -> str:
    """`5`, `2.5` and `true`, in any case, are what they are in JSON. Anything else is a string."""
    if not text or _NUMBER.fullmatch(text) or text.lower() in ("true", "false"):
        return text.lower()
    return json.dumps(text[1:-1] if re.fullmatch(r'"[^"\\]*"', text) else text)


def _parted(line: str, path: Path, number: int) -> tuple[str, str]:
    """The phrase and the value. An arrow that begins a line is a bullet."""
    bullet = _ARROW.match(line)
    phrase, *arrowed = _ARROW.split(line[bullet.end() :] if bullet else line, maxsplit=1)
    if arrowed and not arrowed[0].strip():
        remedy = "Write it like `lounge -> living room`, or remove the arrow."
        raise SummitError(f"{line!r} has no value after its arrow", remedy, path, number)
    if sign := _OTHER_SIGN.search(phrase):
        message = "%s:%d: %r is read as part of the phrase. A value follows `->`."
        log.warning(message, path, number, sign[0].strip())
    return phrase.strip(), "".join(arrowed).strip()


def _phrase(line: str, path: Path, number: int) -> _Phrase:
    line, written = _parted(line, path, number)
    weighted, value = _WEIGHTED.fullmatch(line), _written_value(written)
    if not weighted:
        return line, 1.0, value
    try:
        weight = float(weighted[1])
    except ValueError:
        weight = math.nan
    if not (0 <= weight < math.inf and weighted[2]):
        raise SummitError(
            f"{line!r} is not a weight of zero or more followed by a phrase",
            "Write it like `/2.5/ new york`.",
            path,
            number,
        )
    return weighted[2], weight, value


def _other_column(header: list[str], class_name: str) -> list[int]:
    names = (heading_key(class_name), "text")
    return [header.index(name) for name in names if name and name in header][:1]


def _name_columns(header: list[str]) -> list[int]:
    whole = [header.index(name) for name in _NAME_COLUMNS if name in header]
    parts = [header.index(name) for name in _NAME_PART_COLUMNS if name in header]
    # Beside a first and a last name, "title" is Mr or Dr.
    return parts if parts and "name" not in header else whole[:1]


def _card_fields(card: str, name: str) -> Iterator[str]:
    for parameters, value in re.findall(rf"(?im)^{name}(;[^:\n]*)?:((?>.*=\n)*+.*)", card):
        if "QUOTED-PRINTABLE" in parameters.upper():
            is_western = re.search(r"(?i)CHARSET=(ISO-8859-1|WINDOWS-1252)\b", parameters)
            encoding = "cp1252" if is_western else "utf-8"
            value = quopri.decodestring(value.encode()).decode(encoding, "replace")
        if value.strip("; "):
            yield value.strip()


def _card_names(text: str) -> Iterator[str]:
    """A card with no full name may have its parts, last name first, or a firm's name."""
    for card in re.split(r"(?im)^BEGIN:VCARD", re.sub(r"\n[ \t]", "", text.lstrip()))[1:]:
        parts = [" ".join(name.split(";")[1::-1]) for name in _card_fields(card, "N")]
        for name in list(_card_fields(card, "FN")) or parts or _card_fields(card, "ORG"):
            yield re.sub(r"\\(.)", r"\1", name).strip(";")


def members_from(phrases: Iterable[str]) -> tuple[Member, ...]:
    """A class of equally likely phrases, each taken literally. A dict gives their values."""
    remedy = 'Give a list of strings, such as ["Ada Lovelace", "Alan Turing"].'
    if isinstance(phrases, str | bytes) or not isinstance(phrases, Iterable):
        raise SummitError(f"a class cannot be made of {phrases!r}", remedy)
    listed: list[object] = list(phrases)
    for phrase in listed:
        if not isinstance(phrase, str):
            raise SummitError(f"the class member {phrase!r} is not a string", remedy)
    values = phrases if isinstance(phrases, Mapping) else {}
    return _members(
        (plain_text(whole_characters(str(own))), 1.0, _as_json(own, values.get(own)))
        for own in listed
    )


def _as_json(phrase: object, value: object) -> str:
    try:
        text = whole_characters(json.dumps(value, allow_nan=False, ensure_ascii=False))
        return "" if value is None else json.dumps(json.loads(text))
    except (TypeError, ValueError, RecursionError):
        problem = f"the value of {phrase!r} is {value!r}, which JSON cannot hold"
        raise SummitError(
            problem, "Give a string, a number, a boolean, a list or a dict."
        ) from None


def _json_object(text: str, path: Path) -> dict[str, Any] | None:
    if not re.match(r'\s*\{\s*["}]', text):
        return None
    try:
        return dict(json.loads(text))
    except (ValueError, RecursionError) as error:
        remedy = 'Write each phrase with its value, like {"telly": "tv"}.'
        raise SummitError("is not valid JSON", remedy, path, getattr(error, "lineno", 1)) from None


def _valued_rows(text: str, path: Path, class_name: str) -> list[_Phrase]:
    headings = (*_NAME_COLUMNS, heading_key(class_name), "text", "phrase")
    is_tabbed = "\t" in text.lstrip("\n").partition("\n")[0]
    rows = table_rows(text, path) if is_table(path) or is_tabbed else []
    named = named_columns(rows, list(filter(None, headings)), ["value"])
    cells = [own for _, own in named or ()]
    if all(value in _SAVED_BOOLEANS for _, value in cells if value):
        return [(said, 1.0, _SAVED_BOOLEANS.get(value, "")) for said, value in cells]
    return [(said, 1.0, _written_value(value)) for said, value in cells]


def read_members(path: Path, class_name: str = "") -> tuple[Member, ...]:
    """One class: a phrase a line, a table with a column of names, JSON, or vCards."""
    text, columns = read_text(path), (_name_columns, partial(_other_column, class_name=class_name))
    if text.lstrip()[:11].upper() == "BEGIN:VCARD":
        members = members_from(_card_names(text))
    elif (values := _json_object(text, path)) is not None:
        if any(isinstance(value, list) for value in values.values()):  # Probably several classes.
            remedy = 'Give a list of strings, or each phrase with its value, like {"telly": "tv"}.'
            raise SummitError("this JSON holds a list under a name", remedy, path)
        members = members_from(values)
    elif valued := _valued_rows(text, path, class_name):
        members = _members(valued)
    elif (strings := json_strings(text, path)) is not None:
        members = members_from(strings)
    elif (cells := headed_column(text, path, columns, "\t,;")) is not None:
        members = members_from(name for _, name in cells)
    else:
        members = _members(_phrase(line, path, number) for number, line in list_items(text, path))
    if not members:
        log.warning("%s: holds no phrases, so its class is empty", path)
    return members


def read_classes(path: Path) -> dict[str, tuple[Member, ...]]:
    """Several classes: JSON, or a `[name]` heading and then a phrase on each line."""
    text = read_text(path)
    if (named := _json_object(text, path)) is not None:
        return {word_key(whole_characters(name)): members_from(own) for name, own in named.items()}
    classes: dict[str, list[_Phrase]] = {}
    phrases = None
    for number, line in list_items(text, path):
        if heading := _HEADING.fullmatch(line):
            phrases = classes.setdefault(word_key(heading[1]), [])
        elif phrases is None or re.fullmatch(r"\[[^\]]*\]?", line):
            raise SummitError(
                f"expected a class heading, but found {line!r}",
                "Start each class with its name, as one word in brackets: `[city]`.",
                path,
                number,
            )
        else:
            phrases.append(_phrase(line, path, number))
    if not classes:
        log.warning("%s: holds no classes", path)
    return {name: _members(phrases) for name, phrases in classes.items()}


def word_classes(given: ClassesArgument | None) -> WordClasses:
    """From a class file, or from names that each have a list, a dict or a file of phrases."""
    if given is None:
        return {}
    if isinstance(given, str | PathLike):
        return read_classes(Path(given))
    if not isinstance(given, Mapping):
        raise SummitError("the classes have no names", 'Give them as {"contact": [...]}.')

    def members(name: str, listed: Any) -> tuple[Member, ...]:
        if isinstance(listed, str | PathLike):
            return read_members(Path(listed), name)
        already_read = isinstance(listed, tuple) and all(isinstance(m, Member) for m in listed)
        return listed if already_read else members_from(listed)

    keyed = {word_key(name.strip("$<>")): listed for name, listed in given.items()}
    return {name: members(name, listed) for name, listed in keyed.items()}
