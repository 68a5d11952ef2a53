"""JSGF 1.0, the liberties that PocketSphinx allows with it, and what Rhasspy adds."""

import functools
import math
import re
from pathlib import Path
from typing import Any

from lark import Lark, Token

from summit_fst.errors import SummitError
from summit_fst.language.grammar.dialects import syntax
from summit_fst.language.grammar.dialects.substitutions import substituted, unquoted_word
from summit_fst.language.grammar.dialects.syntax import place_of
from summit_fst.language.grammar.document import Definition, Document, Place, token_phrase
from summit_fst.language.grammar.limits import GrammarLimits
from summit_fst.language.grammar.meaning.tags import rhasspy_tag, tagged
from summit_fst.language.grammar.tree import Node, Reference, Repeat, Tagged, Valued, series

_SYNTAX = r"""
start: (header | name | import_ | definition | _REMARK)*
header: HEADER
name: _GRAMMAR NAME ";"
import_: "import"i RULE ";"
definition: [PUBLIC] RULE "=" alternatives ";"
alternative: [WEIGHT] item+
?item: (WORD | QUOTED) -> phrase
     | RULE -> reference
     | "(" alternatives ")"
     | "[" alternatives "]" -> optional
     | item "*" -> any_number
     | item "+" -> at_least_one
     | item TAG -> tag
     | item SUBSTITUTION -> substitution
     | item LONG_VALUE -> long_value

SUBSTITUTION.2: /(?<=[)\]>])(?::|![a-zA-Z])[^\s;=|*+<>()\[\]{}"]*/
LONG_VALUE.2: /(?<=:)\([^()|]*\)/
PUBLIC: "public"i
_GRAMMAR: "grammar"i
HEADER.2: /#JSGF[^;\n]*;?/i
_REMARK: /#[^\n]*/
NAME: /[^\s;=|*+<>()\[\]{}"\/]+/
RULE: /<[^<>\n]+>/
WEIGHT: /\/[^\/*\n][^\/\n]*\//
WORD: /[^\s;=|*+<>()\[\]{}"\/](?>[^\s;=|*+<>()\[\]{}"\/]|\/(?![\/*]))*+/
QUOTED: /"(?>[^"\\]|\\[\s\S])*+"/
TAG: /\{(?>[^}\\]|\\[\s\S])*+\}/
"""
_HINTS = {
    "=": "End the rule before this one with ';'. A word that holds '=' needs quotes.",
    "{": "Put a tag after the item that it describes, or after <NULL>.",
    "/": "Put a weight, such as /2/, at the start of an alternative.",
    "|": "Put a word or <NULL> on each side of '|'.",
}
_STRAY = re.compile(r"/\*[\s\S]*|(?:(?!(?i:public|import)\s*<|/[/*])[^<\n])+")
_LATE_WEIGHT = re.compile(r"/[0-9.e-]+/(?=\s*[^\s;|)\]])")
_MOST_FORGIVEN = 50
_NUMBER = re.compile(r"\s*([+-]?(?:\d++\.?\d*+|\.\d++)(?:[eE][+-]?\d++)?)[fFdD]?\s*", re.ASCII)


def _weight(token: Token) -> float:
    found = _NUMBER.fullmatch(token[1:-1])
    if not found or not 0 <= float(found[1]) < math.inf:
        raise SummitError(
            f"the weight {token} is not a number of zero or more",
            "Write one such as /2/ or /0.5/.",
            *place_of(token),
        )
    return float(found[1])


def _unescaped(token: Token) -> str:
    return re.sub(r'\\([\\"{}])', r"\1", token[1:-1])


class JsgfBuilder(syntax.ExpansionBuilder):
    def phrase(self, parts: list[Token]) -> Node:
        token = parts[0]
        if token.type == "WORD":
            return unquoted_word(token, place_of(token))
        return token_phrase(_unescaped(token), place_of(token))

    def reference(self, parts: list[Token]) -> Reference:
        return Reference(parts[0][1:-1].strip(), parts[0].line, parts[0].column)

    def any_number(self, parts: list[Node]) -> Node:
        return Repeat(parts[0], 0, None)

    def at_least_one(self, parts: list[Node]) -> Node:
        return Repeat(parts[0], 1, None)

    def tag(self, parts: list[Any]) -> Node:
        item, text = parts[0], _unescaped(parts[1]).strip()
        if not (own := rhasspy_tag(item, text, place_of(parts[1]))):
            return tagged(item, text)
        return own if "!" in text else Tagged(own, None, text)  # Programs read it from `tags` too.

    def substitution(self, parts: list[Any]) -> Node:
        return substituted(parts[0], parts[1], place_of(parts[1]))

    def long_value(self, parts: list[Any]) -> Node:
        item = parts[0].item if isinstance(parts[0], Valued) else parts[0]
        return Valued(item, " ".join(parts[1][1:-1].split()))

    def alternative(self, parts: list[Any]) -> tuple[Node, float]:
        return series(parts[1:]), 1.0 if parts[0] is None else _weight(parts[0])


@functools.cache
def jsgf_parser(builder: type[JsgfBuilder] = JsgfBuilder, start: str = "start") -> Lark:
    return Lark(_SYNTAX + syntax.COMMON_SYNTAX, parser="lalr", transformer=builder(), start=start)


def _statements(text: str, document: Document, depth: int) -> list[Any]:
    """What PocketSphinx passes over is blanked out, with a warning, and the text is read again."""
    while True:
        try:
            tree, warnings = syntax.parse(jsgf_parser(), text, document.path, depth, _HINTS)
            document.warnings += warnings
            return tree.children
        except syntax.UnexpectedTextError as error:
            stray = (_STRAY if error.is_between_rules else _LATE_WEIGHT).match(text, error.position)
            if not stray or len(document.warnings) >= _MOST_FORGIVEN:
                raise SummitError(*error.args) from None
            place = Place(document.path, error.line, error.column)
            shown = stray[0].strip().partition("\n")[0][:40]
            document.warn(f"{shown!r} is out of place, and is left out", error.remedy, place)
            text = text[: stray.start()] + re.sub(r"\S", " ", stray[0]) + text[stray.end() :]


def parse_jsgf(text: str, path: Path, limits: GrammarLimits) -> Document:
    document = Document(path, "JSGF")
    for statement in _statements(text, document, limits.grammar_depth):
        if statement.data == "definition":
            public, name, body = statement.children
            definition = Definition(body, public is not None, place_of(name, path))
            document.define(name[1:-1].strip(), definition)
        else:
            _declare(document, statement.data, statement.children[0])
    return document


def _declare(document: Document, kind: str, token: Token) -> None:
    place = place_of(token, document.path)
    if kind == "header":
        if not re.fullmatch(r"#JSGF\s*+(V?1\.0(\s++[^\s;]++){0,2}\s*+)?;?", token, re.IGNORECASE):
            document.warn("this is not a JSGF 1.0 header", "Write '#JSGF V1.0;'.", place)
    elif kind == "name":
        if document.name:
            raise SummitError(
                f"the grammar is already named {document.name}",
                "Keep one grammar in each file.",
                *place,
            )
        document.name = str(token)
    else:
        name = token[1:-1].strip()
        if "." not in name or not all(name.split(".")):
            document.warn(
                f"the import {token} does not name both a grammar and a rule, and is left out",
                "Write <grammar.rule>, or <grammar.*> for all of its public rules.",
                place,
            )
        else:
            document.imports.append(Reference(name, token.line, token.column))
