"""What the JSGF and ABNF parsers share: running lark, and explaining where it stopped."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from lark import Lark, Token, Transformer, UnexpectedCharacters, UnexpectedToken

from summit_fst.errors import SummitError
from summit_fst.language.grammar.dialects.unclosed import check_comments, check_token
from summit_fst.language.grammar.document import Place, too_deep
from summit_fst.language.grammar.tree import Node, Repeat, choice

COMMON_SYNTAX = r"""
alternatives: alternative ("|" alternative)*
COMMENT.9: /\/\/[^\n]*/ | /\/\*[\s\S]*?\*\//
%ignore COMMENT
%ignore /\s+/
"""

_DESCRIPTIONS = {
    "SEMICOLON": "';'",
    "EQUAL": "'='",
    "RPAR": "')'",
    "RSQB": "']'",
    "WORD": "a word",
    "RULE": "a rule name",
    "NAME": "a name",
    "URI": "an address in < >",
    "STRING": "text in quotes",
    "IS": "'is'",
}
_UNCLOSED = {"/*": "*/", '"': '"', "{!{": "}!}", "{": "}", "<": ">", "$<": ">"}
_CLOSERS = {"LPAR": ")", "LSQB": "]"}


class ExpansionBuilder(Transformer):
    """Builds nodes as the parser reduces, so it keeps no state and never recurses."""

    def alternatives(self, pairs: list[tuple[Node, float]]) -> Node:
        return choice(pairs)

    def optional(self, parts: list[Node]) -> Node:
        return Repeat(parts[0], 0, 1)


def place_of(token: Token, path: Path | None = None) -> Place:
    return Place(path, token.line, token.column)


class UnexpectedTextError(SummitError):
    """The parser stopped at `position` in the text."""

    position: int
    is_between_rules: bool


def parse(
    parser: Lark, text: str, path: Path, depth: int, hints: dict[str, str]
) -> tuple[Any, list[SummitError]]:
    """The builder's result, and warnings. `hints` has the remedy for a misplaced character."""
    run = parser.parse_interactive(text)
    brackets: list[Token] = []
    warnings: list[SummitError] = []
    rule, last = "", Token("START", "", line=1, column=1)
    try:
        for token in run.lexer_thread.lex(run.parser_state):
            warnings += check_comments(text, last.end_pos or 0, token.start_pos or 0, path)
            warnings += check_token(token, path)
            run.feed_token(token)
            if token.type == "EQUAL":
                rule = last.strip("<>$")
            elif token.type in _CLOSERS:
                brackets.append(token)
                if len(brackets) > depth:
                    raise too_deep(rule, depth, place_of(token))
            elif token.type in ("RPAR", "RSQB"):
                brackets.pop()
            last = token
        warnings += check_comments(text, last.end_pos or 0, len(text), path)
        return run.feed_eof(last), warnings
    except SummitError as error:
        raise SummitError(error.problem, error.remedy, path, error.line, error.column) from None
    except (UnexpectedCharacters, UnexpectedToken) as error:
        if isinstance(error, UnexpectedToken) and error.token.type == "$END":
            rest, place = "", Place(path, last.end_line, last.end_column)
        else:
            rest, place = text[error.pos_in_stream :], Place(path, error.line, error.column)
        expected = run.choices() if isinstance(error, UnexpectedCharacters) else error.expected
        problem, remedy = _explain(rest, expected, brackets, hints)
        stopped = UnexpectedTextError(problem, remedy, *place)
        stopped.position, stopped.is_between_rules = len(text) - len(rest), "PUBLIC" in expected
        raise stopped from None


def _explain(
    rest: str, expected: Iterable[str], brackets: list[Token], hints: dict[str, str]
) -> tuple[str, str]:
    for opener, closer in _UNCLOSED.items():
        if rest.startswith(opener) and closer not in rest[len(opener) :]:
            return f"this {opener} is never closed", f"Add the closing {closer}."
    problem = f"unexpected {rest[:30].split()[0]!r}" if rest else "the file ends too early"
    names = set(expected)
    if brackets and rest[:1] in ";)]" and names & {"RPAR", "RSQB"}:
        bracket = brackets[-1]
        where = f"line {bracket.line}, column {bracket.column}"
        return problem, f"Close the '{bracket}' of {where} with '{_CLOSERS[bracket.type]}'."
    if rest[:1] in hints:
        return problem, hints[rest[0]]
    if "PUBLIC" in names:
        return problem, "Begin a rule here, or a declaration if no rule has come yet."
    if "SEMICOLON" in names and "WORD" in names:
        return problem, "End the rule with ';', and put a word that holds a symbol in quotes."
    wanted = [text for name, text in _DESCRIPTIONS.items() if name in names]
    return problem, f"Write {' or '.join(wanted)} here."
