"""What the text of a tag says: a slot, slots with their values, or nothing that is known."""

import re

from summit_fst.errors import SummitError
from summit_fst.language.grammar.document import Place
from summit_fst.language.grammar.meaning.values import CONVERTERS, GATHERERS
from summit_fst.language.grammar.tree import NULL, Node, Tagged, Valued

_NAME = r"[^\W\d][\w-]*+"
_ASSIGNMENT = re.compile(rf"""({_NAME})\s*+=\s*+(?:"([^"]*)"|'([^']*)'|([^=;"{{}}\n]*))""")
_STATEMENT = re.compile(
    rf"""({_NAME})\s*+=\s*+(?:"([^"]*)"|'([^']*)'|(-?[\w.]++))\s*+(?:;\s*+|$)"""
)
_COMPUTED = re.compile(r"\b(?:out|rules|meta)\b|[(\[+$]")
CONVERTER = r"![\w./-]++(?:,[^!]*+)?"  # with its arguments
_RHASSPY = re.compile(rf"({_NAME}(?:[\w.-]++(?=.*!))?)?(?::([^!]*))?((?>{CONVERTER})*+)", re.DOTALL)
_IN_SENTENCES = re.compile(r"([^:!]*+)(?::((?>[^!]|!(?!\w))*+))?(.*)", re.DOTALL)


def tagged(item: Node, text: str, scripted: bool = False) -> Tagged:
    """`scripted` is for declared ECMAScript, in which `out` and what is computed are no slots."""
    text = text.strip()
    if item is not NULL and is_slot_name(text):
        return Tagged(item, text, None)
    found = _ASSIGNMENT.fullmatch(text)
    if found and not (scripted and (found[1] == "out" or _COMPUTED.search(found[4] or ""))):
        return _assigned(item, found)
    statements, end = [], 0
    while found := _STATEMENT.match(text, end):
        statements.append(found)
        end = found.end()
    if end == len(text) and not scripted:
        for statement in statements:
            item = _assigned(item, statement)
    return Tagged(item, None, text)


def _assigned(item: Node, found: re.Match[str]) -> Tagged:
    is_quoted = found[4] is None
    return Tagged(item, found[1], found[2] or found[3] or found[4] or "", ("str",) * is_quoted)


def rhasspy_tag(item: Node, text: str, place: Place) -> Node | None:
    """`{slot:value}`, `{slot!int}` or `{!int}`; None for any other tag."""
    found = _RHASSPY.fullmatch(text.strip())
    if not found or not (found[3] or (found[1] and found[2] is not None)):
        return None
    return _converted(item, found, place)


def sentences_tag(item: Node, text: str, place: Place) -> Node:
    """In Rhasspy's own files every tag is a slot, whatever its name."""
    found = _IN_SENTENCES.fullmatch(text.strip())
    if not found or not (found[1] or found[3]):
        return Tagged(item, text.strip(), None)
    return _converted(item, found, place)


def _converted(item: Node, found: re.Match[str], place: Place) -> Node:
    names = converter_names(found[3], place)
    if found[1]:
        return Tagged(item, found[1].strip(), found[2] and found[2].strip().strip("()"), names)
    return Valued(item, None, names, GATHERERS.get(names[-1]))


def is_slot_name(text: str) -> bool:
    return re.fullmatch(_NAME, text.strip()) is not None


def converter_names(written: str, place: Place) -> tuple[str, ...]:
    """From text such as `!int!float`."""
    names = tuple(name.strip() for name in written.lower().split("!")[1:])
    for name in names:
        if name not in CONVERTERS:
            raise SummitError(
                f"the converter !{name} is not supported, since no program is run",
                "Use !int, !float, !bool, !lower or !upper, or convert the value in your own code.",
                *place,
            )
    return names
