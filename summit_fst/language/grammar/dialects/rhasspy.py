"""Rhasspy's `sentences.ini` and its slot files. Each intent becomes a public rule."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from summit_fst.errors import SummitError
from summit_fst.formats.text.files import numbered_lines, word_key
from summit_fst.language.grammar.dialects import syntax
from summit_fst.language.grammar.dialects.jsgf import JsgfBuilder, jsgf_parser
from summit_fst.language.grammar.document import Definition, Document, Place
from summit_fst.language.grammar.limits import GrammarLimits
from summit_fst.language.grammar.meaning.tags import sentences_tag
from summit_fst.language.grammar.tree import (
    Node,
    Phrase,
    Reference,
    any_of,
    fold,
    phrase,
    with_children,
)

_HEADING = re.compile(r"\[\s*([^\[\]|(){}<>]+?)\s*\](?:\s*[#;].*)?")
_RULE = re.compile(r"([\w.-]+)\s*=\s*(.*)")
_PLAIN = re.compile(r"[\w' -]+")
# Rhasspy has an empty alternative, and no quotes, repeats or comments within a line.
_EMPTY = re.compile(r"(?:^|(?<=[(\[|]))\s*(?=\|)|(?<=\|)\s*(?=[)\]]|$)")
_HINTS = {"=": "Write a rule as `name = words`, on a line of its own."}


class _Builder(JsgfBuilder):
    def tag(self, parts: list[Any]) -> Node:
        if "{" in parts[1][1:]:
            raise SummitError("a { is not closed before the next", "Add the closing }.")
        return sentences_tag(parts[0], parts[1][1:-1], Place())


def _expansion(text: str, place: Place, limits: GrammarLimits) -> Node:
    if _PLAIN.fullmatch(text):
        return phrase(text, place.line)
    text = re.sub(r"\s[#;]\s.*|;$", "", text).replace('"', "").replace("\\[", "[")
    text = re.sub(r"(?<![^\s(\[|])[+*/](?![^\s)\]|])", r'"\g<0>"', _EMPTY.sub("<NULL>", text))
    parser = jsgf_parser(_Builder, "alternatives")
    try:
        body, _ = syntax.parse(parser, text, place.path or Path(), limits.grammar_depth, _HINTS)
    except SummitError as error:
        problem = error.problem.replace("the file ends", "the line ends")
        remedy = re.sub(r" of line \d+, column \d+", "", error.remedy)
        raise SummitError(problem, remedy, *place) from None

    def placed(node: Node, items: list[Node]) -> Node:
        if isinstance(node, Reference):
            return Reference(node.name, place.line)
        return (
            replace(node, line=place.line)
            if isinstance(node, Phrase)
            else with_children(node, items)
        )

    return fold(body, placed)


def _entries(text: str) -> Iterator[tuple[int, str]]:
    """The lines that are no comments, each joined by those that it is still open for."""
    first, entry = 0, ""
    for number, line in numbered_lines(text):
        if line[0] in "#;":
            continue
        is_open = entry.count("(") > entry.count(")") or entry.endswith(("|", "=", "\\"))
        if entry and (is_open or line[0] == "|") and not _HEADING.fullmatch(line):
            entry = entry.removesuffix("\\") + f" {line}"
            continue
        if entry:
            yield first, entry
        first, entry = number, line
    if entry:
        yield first, entry


def parse_sentences(text: str, path: Path, limits: GrammarLimits) -> Document:
    document, intent = Document(path, "Rhasspy"), ""
    sentences: dict[str, list[Node]] = {}
    owners: dict[str, str] = {}
    for number, line in _entries(text):
        place = Place(path, number)
        if heading := _HEADING.fullmatch(line):
            intent = owners.setdefault(heading[1], heading[1])
            sentences.setdefault(intent, [])
            document.rules.setdefault(intent, Definition(any_of(()), False, place))
        elif rule := _RULE.fullmatch(line):
            owners[name := f"{intent}.{rule[1]}"] = intent
            document.define(name, Definition(_expansion(rule[2], place, limits), False, place))
        else:
            sentences[intent].append(_expansion(line, place, limits))
    for name, own in sentences.items():
        document.rules[name] = Definition(any_of(own), bool(own), document.rules[name].place)
    names = {word_key(name): name for name in document.rules}
    for name, rule_ in document.rules.items():
        body = fold(rule_.body, partial(_qualified, names, owners[name]))
        document.rules[name] = rule_._replace(body=body)
    return document


def _qualified(names: dict[str, str], intent: str, node: Node, items: list[Node]) -> Node:
    """`<rule>` is one of the same intent, and `<Intent.rule>` is anyone's."""
    if not isinstance(node, Reference):
        return with_children(node, items)
    found = names.get(word_key(f"{intent}.{node.name}")) or names.get(word_key(node.name))
    return replace(node, name=found or node.name)


def parse_slot(text: str, path: Path, name: str, limits: GrammarLimits) -> Document:
    """A line that is no template, such as a title with one bracket, is left out."""
    document, members = Document(path, "Rhasspy", name="slots"), []
    for number, line in numbered_lines(text):
        try:
            if not line.startswith("#"):
                members.append(_expansion(line, Place(path, number), limits))
        except SummitError as error:
            document.warn(f"{error.problem}, so it is left out", error.remedy, Place(path, number))
    document.define(name, Definition(any_of(members), False, Place(path)))
    return document
