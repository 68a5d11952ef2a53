"""A tag, a quote or a comment that was left open, and so ends only where a later one does."""

import re
from pathlib import Path

from lark import Token

from summit_fst.errors import SummitError

_JSGF_RULE = r"(?:(?i:public)\s*+)?(<[^<>\n]++>)\s*+="
_ABNF_RULE = r"(?:(?:public|private)\s*+)?(\$\w++)\s*+=(?!=)"
_RULE = re.compile(rf"(?m)(?:;|^)[ \t]*+(?:{_JSGF_RULE}|{_ABNF_RULE})")
_NO_BRACE = re.compile(r"""\\[\\{]|(["'])[{}]\1""")
_COMMENT = re.compile(r"//.*|/\*([\s\S]*?)\*/")


def _has_open_brace(tag: str) -> bool:
    if tag.startswith("{!{") and tag.endswith("}!}"):
        return "{!{" in tag[3:]
    bare = _NO_BRACE.sub("", tag)
    return bare.count("{") > bare.count("}")


def check_token(token: Token, path: Path) -> list[SummitError]:
    """Raises if a rule was swallowed, and gives a warning if only words may have been."""
    if token.type not in ("TAG", "QUOTED"):
        return []
    opener, closer = ("{!{", "}!}") if token.startswith("{!{") else (token[0], token[-1])
    is_open = token.type == "TAG" and _has_open_brace(token)
    remedy, place = f"Add the closing {closer}.", (path, token.line, token.column)
    # `$name =` is also an assignment in Microsoft's scripts.
    for rule in _RULE.finditer(token):
        if rule[1] or is_open or token.type == "QUOTED":
            problem = f"this {opener} is not closed before the rule {rule[1] or rule[2]}"
            raise SummitError(problem, remedy, *place)
    problem = f"this {opener} is not closed before the next, so all up to the {closer} is one tag"
    return [SummitError(problem, remedy, *place)] if is_open else []


def check_comments(text: str, start: int, end: int, path: Path) -> list[SummitError]:
    """Warnings for the text between two tokens."""
    warnings = []
    for comment in _COMMENT.finditer(text, start, end):
        swallowed, opener, _ = (comment[1] or "").rpartition("/*")
        if opener and (rule := _RULE.search(swallowed)):
            problem = f"this /* is not closed before the next, and hides {rule[1] or rule[2]}"
            line = text.count("\n", 0, comment.start()) + 1
            warnings.append(SummitError(problem, "Add the closing */.", path, line))
    return warnings
