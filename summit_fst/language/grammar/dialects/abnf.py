"""The ABNF form of SRGS 1.0."""

import functools
import re
from pathlib import Path
from typing import Any

from lark import Lark, Token

from summit_fst.errors import SummitError
from summit_fst.language.grammar.dialects import srgs, syntax
from summit_fst.language.grammar.dialects.syntax import place_of
from summit_fst.language.grammar.document import (
    SPECIAL_RULES,
    Definition,
    Document,
    Place,
    token_phrase,
)
from summit_fst.language.grammar.limits import GrammarLimits
from summit_fst.language.grammar.tree import NULL, Node, Reference, Script

_SYNTAX = r"""
start: _HEADER (declaration ";")* definition*
!declaration: ("language" | "mode") NAME
            | "root" RULE
            | ("base" | "tag-format") URI
            | "lexicon" URI ["~" URI]
            | ("meta" | "http-equiv") STRING "is" STRING
            | TAG
definition: [PUBLIC | PRIVATE] RULE "=" alternatives ";"
alternative: [WEIGHT] element+
?element: item | item REPEAT -> repeat
?item: speech | speech LANGUAGE -> in_language | TAG -> tag
?speech: (WORD | QUOTED) -> phrase
       | RULE -> local
       | EXTERNAL ["~" URI] -> external
       | "(" ")" -> empty
       | "(" alternatives ")"
       | "[" alternatives "]" -> optional

_HEADER: /\A#ABNF[^;]*;/
PUBLIC: "public"
PRIVATE: "private"
NAME: /(?<![\w.:-])[\w.:-]+/
STRING: /"[^"]*"|'[^']*'/
URI: /<[^<>]*>/
RULE: /\$[^\s;=|*+?<>()\[\]{}"\/$!~]+/
EXTERNAL: /\$<[^<>]*>/
WEIGHT: /\/[^\/*\n][^\/\n]*\//
REPEAT: /<[^<>]*>/
LANGUAGE: /![\w.:-]+/
WORD: /[^\s;=|*+?<>()\[\]{}"\/$!~]+/
QUOTED: /"[^"]*"/
TAG: /\{!\{[\s\S]*?\}!\}|\{(?!!\{)[^}]*\}/
"""
_HEADER = re.compile(r"#ABNF 1\.0( [\w.:-]+)?;[ \t]*(\n|\Z)")
_HINTS = {
    "*": 'It is reserved: write <0-> to repeat an item, or "*" for the key.',
    "+": "It is reserved: write <1-> to repeat an item.",
    "?": "It is reserved: put an optional item in [ ].",
    "=": "End the rule or declaration before this one with ';'.",
    "}": "Write a tag that holds '}' as {!{ ... }!}.",
    "|": "Put a word or $NULL on each side of '|'.",
}


def _script(tag: Token) -> Script:
    return Script(tag[3:-3] if tag.startswith("{!{") else tag[1:-1], tag.line)


class _Builder(syntax.ExpansionBuilder):
    def phrase(self, parts: list[Token]) -> Node:
        return token_phrase(parts[0].strip('"'), place_of(parts[0]))

    def local(self, parts: list[Token]) -> Node:
        place = place_of(parts[0])
        name = srgs.rule_name(parts[0][1:], place)
        return SPECIAL_RULES.get(name) or Reference(name, place.line, place.column)

    def external(self, parts: list[Token]) -> Node:
        uri, media_type = parts
        return srgs.uri_reference(uri[2:-1], (media_type or "")[1:-1], place_of(uri))

    def empty(self, _: list[Token]) -> Node:
        return NULL

    def in_language(self, parts: list[Any]) -> Node:
        srgs.check_language(parts[1][1:], place_of(parts[1]))
        return parts[0]

    def tag(self, parts: list[Token]) -> Script:
        return _script(parts[0])

    def repeat(self, parts: list[Any]) -> Node:
        item, token = parts
        found = re.fullmatch(r"<([^/]*)/([^/]*)/\s*>", token)
        counts, probability = found.groups() if found else (token[1:-1], None)
        return srgs.repeat(srgs.attach_tags([item]), counts, probability, place_of(token))

    def alternative(self, parts: list[Any]) -> tuple[Node, float]:
        weight = 1.0 if parts[0] is None else srgs.weight(parts[0][1:-1], place_of(parts[0]))
        return srgs.attach_tags(parts[1:]), weight


@functools.cache
def _parser() -> Lark:
    return Lark(_SYNTAX + syntax.COMMON_SYNTAX, parser="lalr", transformer=_Builder())


def parse_abnf(text: str, path: Path, limits: GrammarLimits) -> Document:
    start = Place(path, 1, 1)
    if not _HEADER.match(text):
        raise SummitError(
            "the file does not begin with an ABNF header",
            "Make '#ABNF 1.0;' or '#ABNF 1.0 UTF-8;' the whole of its first line.",
            *start,
        )
    document = Document(path, "ABNF")
    header: dict[str, srgs.Setting] = {}
    tree, document.warnings = syntax.parse(_parser(), text, path, limits.grammar_depth, _HINTS)
    for statement in tree.children:
        if statement.data == "definition":
            scope, name, body = statement.children
            place = place_of(name, path)
            rule = Definition(body, scope == "public", place)
            document.define(srgs.rule_name(name[1:], place), rule)
        elif statement.children[0].type == "TAG":
            document.header += (_script(statement.children[0]),)
        else:
            _declare(header, statement.children, path)
    return srgs.finish(document, header, start, limits)


def _declare(header: dict[str, srgs.Setting], tokens: list[Token], path: Path) -> None:
    keyword, place = str(tokens[0]), place_of(tokens[0], path)
    if keyword == "meta" and tokens[1][1:-1] == "base":
        header["meta base"] = srgs.Setting(tokens[3][1:-1], place)
    elif keyword in ("language", "mode", "root", "base", "tag-format", "lexicon"):
        if keyword in header and keyword != "lexicon":
            raise SummitError(
                f"{keyword} is already declared on line {header[keyword].place.line}",
                "Remove one of the two.",
                *place,
            )
        header[keyword] = srgs.Setting(tokens[1].strip("$<>"), place)
