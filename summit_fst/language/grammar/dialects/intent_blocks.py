"""A block of hassil's sentences, with the rules and lists that it can see."""

import json
import re
from dataclasses import dataclass, field, replace
from typing import Any

import hassil.expression as hassil

from summit_fst.errors import SummitError
from summit_fst.formats.text.files import word_key
from summit_fst.language.grammar.dialects.templates import Piece, TemplateReader, template, weighed
from summit_fst.language.grammar.dialects.yaml_values import fields, items, line_of, words
from summit_fst.language.grammar.document import Definition, Document, Domains, Place
from summit_fst.language.grammar.meaning.values import stored_value
from summit_fst.language.grammar.ranges import number_range, written_range
from summit_fst.language.grammar.tree import (
    DICTATION,
    VOID,
    Node,
    Reference,
    Repeat,
    Tagged,
    Valued,
    any_of,
    phrase,
    series,
)
from summit_fst.language.number_words import SMALL

_FRACTIONS = {"halves": ["five"], "tenths": SMALL[1:10]}
_FRACTION_SHARE = 0.1
_HOMES_LISTS = ("name", "area", "floor")


@dataclass
class Block:
    """Rules and lists are by their `word_key`."""

    document: Document
    rules: dict[str, Any]
    lists: dict[str, Any]
    required: dict[str, Any] = field(default_factory=dict)  # context
    excluded: dict[str, Any] = field(default_factory=dict)
    has_own_rules: bool = False
    is_trigger: bool = False  # Every list is a wildcard.
    made: dict[object, Reference] = field(default_factory=dict)  # shared by a file's blocks

    def sentence(self, text: str) -> Node:
        try:
            return _Reader(self, line_of(text)).read([template(text)])
        except SummitError as error:
            raise SummitError(
                error.problem, error.remedy, None, error.line or line_of(text)
            ) from None

    def define(self, name: str, body: Node, key: object, apart: bool = False) -> Reference:
        """A new rule, numbered if the name is taken. `key` finds it again in `made`."""
        if name in self.document.rules:
            name += f"#{len(self.made)}"
        self.document.rules[name] = Definition(body, False, Place(self.document.path))
        if apart and self.document.is_home_assistant:
            self.document.apart.add(name)
        return self.made.setdefault(key, Reference(name))

    def allows(self, context: dict[str, Any]) -> bool:
        """What a value does not say may still come from outside, as the speaker's room does."""
        for key, value in context.items():
            wanted, actual = _context_values(self.required.get(key)), _context_values(value)
            if (wanted and not wanted & actual) or actual & _context_values(self.excluded.get(key)):
                return False
        return True

    def domains(self) -> Domains:
        only, without = (
            _context_values(own.get("domain")) for own in (self.required, self.excluded)
        )
        return Domains(only or None, without)


def _context_values(value: Any) -> frozenset[str]:
    listed = items(fields(value, "a context").get("value") if isinstance(value, dict) else value)
    return frozenset(word_key(str(own)) for own in listed)


def valued(value: Any) -> tuple[str, tuple[str, ...]]:
    return stored_value(json.loads(json.dumps(value, default=str, skipkeys=True)))


class _Reader(TemplateReader):
    def __init__(self, block: Block, line: int | None) -> None:
        super().__init__(line)
        self._block, self._lists_read = block, 0

    def rule(self, name: str) -> hassil.Expression | None:
        text = self._block.rules.get(word_key(name))
        return None if text is None else template(words(text, self.line))

    def whole_rule(self, name: str) -> Node:
        """A rule with no list in it is the same in every block, and is read once."""
        block, key = self._block, ("rule", word_key(name))
        if not (body := self.rule(name)):
            return Reference(name, self.line)
        if key in block.made and not block.has_own_rules:
            return block.made[key]
        lists_before, node = self._lists_read, self.read([body])
        if self._lists_read > lists_before or block.has_own_rules:
            return node
        return block.define(f"rules.{name}", node, key)

    def named(self, node: Node) -> Node:
        return node if isinstance(node, Reference) else self._block.define("rules.part", node, node)

    def _definition(self, reference: hassil.ListReference) -> dict[str, Any]:
        name = reference.list_name.strip()
        return fields(self._block.lists.get(word_key(name)), f"the list {name}", self.line)

    def has_values(self, reference: hassil.ListReference) -> bool:
        return "values" in self._definition(reference)

    def listed(
        self, reference: hassil.ListReference, before: list[Piece], after: list[Piece]
    ) -> Node:
        self._lists_read += 1
        name, definition = word_key(reference.list_name.strip()), self._definition(reference)
        slot, block = reference.slot_name.strip(), self._block
        if written_range(name, Place()):
            first, last, step = [*re.split(r"\.\.|,", name), 1][:3]
            node = self._range({"from": first, "to": last, "step": step})
        elif "values" in definition:
            node = self._values(name, items(definition["values"]), before, after)
        elif "range" in definition:
            node = self._range(fields(definition["range"], f"the range of {name}", self.line))
        elif block.is_trigger:
            node = DICTATION
        elif definition.get("wildcard"):
            node = block.made.get(name) or block.define(f"${name}", DICTATION, name)
        elif definition:
            raise SummitError(
                f"the list {name} is of no known kind", "Give it values, range or wildcard."
            )
        else:
            node = (
                self._homes_list(name) if name in _HOMES_LISTS else Reference(f"${name}", self.line)
            )
        # Home Assistant too takes "the garage door" for a name, where it is one.
        return Tagged(Valued(node, None, preferred=True) if name == "name" else node, slot, None)

    def _homes_list(self, name: str) -> Node:
        block = self._block
        key = block.domains() if name == "name" else ("home", name)
        if key not in block.made:
            reference = block.define(f"${name}", VOID, key, apart=True)
            if isinstance(key, Domains):
                block.document.names[reference.name] = key
        return block.made[key]

    def _values(
        self, name: str, values: list[Any], before: list[Piece], after: list[Piece]
    ) -> Node:
        records = [fields(v, "a value") if isinstance(v, dict) else {"in": v} for v in values]
        allowed = [self._block.allows(fields(own.get("context"), "a context")) for own in records]
        identity = name, tuple(map(id, values))  # A block may have its own list of that name.
        key = identity, tuple(allowed), repr((before, after)) if before or after else ""
        if key not in self._block.made:
            kept = (own for own, is_kept in zip(records, allowed, strict=True) if is_kept)
            body = weighed([self._value(record, before, after) for record in kept])
            self._block.define(f"${name}", body, key)
        return self._block.made[key]

    def _value(self, record: dict[str, Any], before: list[Piece], after: list[Piece]) -> Node:
        text = words(record.get("in"), self.line)
        is_template = re.search(r"\(.*\)|\[.*\]|\{.*\}|<.*>|\|", text)
        sentences_line, self.line = self.line, line_of(text)
        node = self.read([*before, template(text) if is_template else text, *after])
        self.line = sentences_line
        value = record.get("out", None if is_template else record["in"])
        return node if value is None else Valued(node, *valued(value))

    def _range(self, record: dict[str, Any]) -> Node:
        block, fractions = self._block, str(record.get("fractions", "")).lower()
        try:
            first, last, step = int(record["from"]), int(record["to"]), int(record.get("step", 1))
            factor, digits = (
                float(record.get("multiplier", 1)),
                _FRACTIONS[fractions] if fractions else [],
            )
        except (KeyError, ValueError, TypeError):
            remedy = "Give whole numbers as from, to and step, and halves or tenths as fractions."
            raise SummitError("a range cannot be read", remedy) from None
        key = first, last, step, factor, fractions
        if key not in block.made:
            # Home Assistant reads the text again, and knows each number by one wording.
            is_plain = block.document.is_home_assistant
            numbers = number_range(first, last, step, Place(), is_plain)
            endings = [f"point {digit}" for digit in digits] + ["and a half"] * (not is_plain)
            if digits:
                fraction = Repeat(any_of(map(phrase, endings)), 0, 1, _FRACTION_SHARE)
                numbers = replace(numbers, item=series([numbers.item, fraction]))
            if factor != 1:
                numbers = replace(numbers, converters=(*numbers.converters, f"*{factor}"))
            block.define(f"{first}..{last}", numbers, key, apart=True)
        return block.made[key]
