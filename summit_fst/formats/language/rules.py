"""Phonological rule files. lexicons/english.rules shows the notation."""

import os
import re
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from summit_fst.conf.resources import bundled
from summit_fst.errors import SummitError
from summit_fst.formats.text.files import numbered_lines, read_text

BOUNDARY = "#"
OPTIONAL_BOUNDARY = "#?"
_CLASS = re.compile(r"([A-Z][A-Z0-9_]*)\s*=(.*)")
_RULE = re.compile(
    r"(?P<name>[\w-]+)\s*:(?P<old>.+?)->(?P<new>.+?)"
    r"(?:/(?P<left>.*?)(?<!\w)_(?!\w)(?P<right>.*?))?"
    r"(?:\sfor\s+(?P<variable>[A-Z]\w*)\s+in\s(?P<values>.+))?"
)
_ITEM = re.compile(r"\{[^{}]*\}|\S+")
_QUOTED = re.compile(r'^["“](.+)["”]$')  # A phone with capitals would else be taken for a class.
# What word processors and phonologists make of the notation.
_TYPOGRAPHY = (
    (r"→|\uf0e0|[\u2013—]>|-->", "->"),
    (r"(?<!\S)[\u2013—∅](?!\S)", "-"),
    (r"(?<!\S)__+(?!\S)", "_"),
    (r"(?<=\w), ", " "),
)
_NOTATION = "Write `CLASS = phones` or `name: from -> to / left _ right`."

Context = tuple[tuple[str, ...], ...]  # each item is a choice of phones, or one boundary


class Change(NamedTuple):
    old: tuple[str, ...]
    new: tuple[str, ...]


class Rule(NamedTuple):
    """Any one of `changes` may be made between the contexts. Rules of one name share a weight."""

    name: str
    changes: tuple[Change, ...]
    left: Context
    right: Context


def rule_text(name_or_path: str) -> str:
    """The checked text of a rule file: one in lexicons/, one at a path, or `none`."""
    if name_or_path == "none":
        return ""
    path = bundled("lexicons") / f"{name_or_path}.rules"
    if not os.path.isfile(path):  # noqa: PTH113 - Path raises on long names
        path = Path(os.path.expanduser(name_or_path))  # noqa: PTH111 - and on unknown users
    text = read_text(path)
    parse_rules(text, (), path)
    return text


def _statements(text: str) -> Iterator[tuple[int, str]]:
    for number, line in numbered_lines(text):
        line = " ".join(line.partition(";")[0].split())
        for typed, meant in _TYPOGRAPHY:
            line = re.sub(typed, meant, line)
        if line and not line.startswith("#"):
            yield number, line


def idle_rules(text: str, phones: Collection[str]) -> list[str]:
    """The names of the rules that can never apply to these phones."""
    written = (found["name"] for _, line in _statements(text) if (found := _RULE.fullmatch(line)))
    used = {rule.name for rule in parse_rules(text, phones)}
    return [name for name in dict.fromkeys(written) if name not in used]


def parse_rules(text: str, phones: Collection[str], path: Path | None = None) -> tuple[Rule, ...]:
    """The rules that can apply to these phones. Neighbours that differ only in their changes
    become one rule."""
    classes: dict[str, frozenset[str]] = {}
    rules: list[Rule] = []
    for number, line in _statements(text):
        try:
            if defined := _CLASS.fullmatch(line):
                classes[defined[1]] = _members(defined[2].split(), classes)
            elif rule := _restricted(_rule(line, classes), phones):
                if rules and rules[-1]._replace(changes=()) == rule._replace(changes=()):
                    rule = rule._replace(changes=rules.pop().changes + rule.changes)
                rules.append(rule)
        except SummitError as error:
            raise SummitError(error.problem, error.remedy, path, number) from None
    return tuple(rules)


def _members(names: Iterable[str], classes: dict[str, frozenset[str]]) -> frozenset[str]:
    members: set[str] = set()
    for name in names:
        is_phone = _QUOTED.match(name) or (name == name.lower() and not set(name) & set("{}/"))
        if name not in classes and not is_phone:
            raise SummitError(
                f"'{name}' is neither a class nor a phone",
                "Define a class before its use, and put a phone with capitals in double quotes.",
            )
        members |= classes.get(name, {_QUOTED.sub(r"\1", name)})
    return frozenset(members)


def _rule(line: str, classes: dict[str, frozenset[str]]) -> Rule:
    parts = _RULE.fullmatch(line)
    if parts is None:
        raise SummitError("this is neither a class nor a rule", _NOTATION)

    def context(text: str | None) -> Context:
        items = _ITEM.findall(text or "")
        sets = tuple(_members(re.sub(r"^\{(.*)\}$", r"\1", i).split(), classes) for i in items)
        if any(len(item) > 1 and item & {BOUNDARY, OPTIONAL_BOUNDARY} for item in sets):
            raise SummitError("a set holds a word boundary", "Write one rule for each case.")
        return tuple(tuple(sorted(item)) for item in sets)

    def side(text: str, value: str) -> tuple[str, ...]:
        names = [f'"{value}"' if n == parts["variable"] else n for n in text.split() if n != "-"]
        phones = tuple(_QUOTED.sub(r"\1", name) for name in names)
        if OPTIONAL_BOUNDARY in phones or _members(names, classes) != set(phones):
            raise SummitError("a change names a class or `#?`", "Use `for X in CLASS`, or `#`.")
        return phones

    values = sorted(frozenset().union(*context(parts["values"]))) if parts["variable"] else [""]
    changes = tuple(Change(side(parts["old"], v), side(parts["new"], v)) for v in values)
    for old, new in changes:
        if not old or BOUNDARY in (old[0], old[-1]):
            raise SummitError("a change must start and end at a phone", "Move `#` to the context.")
        if old.count(BOUNDARY) != new.count(BOUNDARY):
            raise SummitError("a change adds or drops a word boundary", "Put `#` on both sides.")
    return Rule(parts["name"], changes, context(parts["left"]), context(parts["right"]))


def _restricted(rule: Rule, phones: Collection[str]) -> Rule | None:
    known = {*phones, BOUNDARY, OPTIONAL_BOUNDARY}
    changes = tuple(change for change in rule.changes if known >= {*change.old, *change.new})
    left, right = (
        tuple(tuple(phone for phone in item if phone in known) for item in side)
        for side in (rule.left, rule.right)
    )
    return Rule(rule.name, changes, left, right) if changes and all(left + right) else None
