"""The XML form of SRGS 1.0."""

import logging
import re
from pathlib import Path

from summit_fst.errors import SummitError
from summit_fst.language.grammar.dialects import srgs
from summit_fst.language.grammar.dialects.xml_elements import Element, Text
from summit_fst.language.grammar.document import (
    SPECIAL_RULES,
    Definition,
    Document,
    nearest,
    token_phrase,
)
from summit_fst.language.grammar.limits import GrammarLimits
from summit_fst.language.grammar.tree import Node, Reference, Script, choice, series

logger = logging.getLogger(__name__)

NAMESPACE = "http://www.w3.org/2001/06/grammar"
LANG = "{http://www.w3.org/XML/1998/namespace}lang"
BASE = "{http://www.w3.org/XML/1998/namespace}base"
_HEADER_ATTRIBUTES = {LANG: "language", BASE: "base"}
_EXPANSIONS = ("item", "one-of", "ruleref", "token", "tag")
_CHILDREN = {
    "grammar": ("rule", "lexicon", "meta", "metadata", "tag"),
    "rule": (*_EXPANSIONS, "example"),
    "item": _EXPANSIONS,
    "one-of": ("item",),
}
_HOLD_TEXT = ("rule", "item", "token", "tag", "example")
_ATTRIBUTES = {
    "grammar": ("version", "mode", "root", "tag-format"),
    "rule": ("id", "scope"),
    "item": ("repeat", "repeat-prob", "weight"),
    "ruleref": ("uri", "special", "type"),
    "lexicon": ("uri", "type"),
    "meta": ("name", "http-equiv", "content"),
}
_REQUIRED = {"grammar": "version", "rule": "id", "lexicon": "uri", "meta": "content"}
_ONE_OF_TWO = {"ruleref": ("uri", "special"), "meta": ("name", "http-equiv")}


def grammar_document(grammar: Element, path: Path, limits: GrammarLimits) -> Document:
    if grammar.name != "grammar":
        raise SummitError(
            "the outermost element is not an SRGS <grammar>, or VoiceXML's <vxml>",
            f'Begin with <grammar xmlns="{NAMESPACE}" version="1.0" xml:lang="en-US">.',
            *grammar.place,
        )
    if grammar.namespace != NAMESPACE:
        fault = f"has the xmlns {grammar.namespace}" if grammar.namespace else "lacks its xmlns"
        remedy = f'Write xmlns="{NAMESPACE}" in it, as SRGS requires.'
        raise SummitError(f"<grammar> {fault}", remedy, *grammar.place)
    nodes: dict[Element, Node] = {}
    for element in reversed(_checked_elements(grammar)):
        if element.name in ("rule", "item", "one-of", "ruleref", "token"):
            nodes[element] = _expansion(element, nodes)
    if grammar.attributes["version"] != "1.0":
        raise SummitError("the SRGS version is not 1.0", 'Write version="1.0".', *grammar.place)

    document = Document(path, "XML")
    header = {
        _HEADER_ATTRIBUTES.get(name, name): srgs.Setting(value.strip(), grammar.place)
        for name, value in grammar.attributes.items()
    }
    for element in _elements(grammar):
        attributes, place = element.attributes, element.place
        if element.name == "rule":
            scope = attributes.get("scope", "private")
            if scope not in ("public", "private"):
                raise SummitError(f"{scope!r} is not a scope", "Write public or private.", *place)
            rule = Definition(nodes[element], scope == "public", place)
            document.define(srgs.rule_name(attributes["id"].strip(), place), rule)
        elif document.rules:
            raise SummitError(
                f"<{element.name}> comes after a rule", "Move it before the first rule.", *place
            )
        elif element.name == "tag":
            document.header += (Script(_text(element), place.line),)
        elif element.name == "lexicon":
            header["lexicon"] = srgs.Setting(attributes["uri"], place)
        elif attributes.get("name") == "base":
            header["meta base"] = srgs.Setting(attributes["content"], place)
    return srgs.finish(document, header, grammar.place, limits)


def _elements(parent: Element) -> list[Element]:
    return [p for p in parent.content if isinstance(p, Element) and p.namespace == NAMESPACE]


def _checked_elements(grammar: Element) -> list[Element]:
    """The SRGS elements in document order, each checked against the schema."""
    order, stack = [], [grammar]
    while stack:
        element = stack.pop()
        order.append(element)
        if element.name != "metadata":
            _check_attributes(element)
            _check_content(element)
            stack.extend(reversed(_elements(element)))
    return order


def _check_attributes(element: Element) -> None:
    name, attributes, place = element.name, element.attributes, element.place
    allowed = _ATTRIBUTES.get(name, ())
    for attribute in attributes:
        if attribute not in allowed and not attribute.startswith("{"):
            raise SummitError(
                f"<{name}> has no attribute {attribute}",
                f"{nearest(attribute, allowed)}Correct or remove it.",
                *place,
            )
    if name in _REQUIRED and _REQUIRED[name] not in attributes:
        raise SummitError(f"<{name}> lacks its {_REQUIRED[name]}", "Add the attribute.", *place)
    if name in _ONE_OF_TWO and sum(key in attributes for key in _ONE_OF_TWO[name]) != 1:
        either = " or ".join(_ONE_OF_TWO[name])
        raise SummitError(f"<{name}> needs either {either}", "Give it just one of them.", *place)
    if name == "item":
        _weight(element)
    if name != "grammar" and attributes.get(LANG):
        srgs.check_language(attributes[LANG], place)


def _check_content(element: Element) -> None:
    allowed = _CHILDREN.get(element.name, ())
    for part in element.content:
        if isinstance(part, Text):
            if element.name not in _HOLD_TEXT and str(part).strip():
                raise SummitError(
                    f"<{element.name}> cannot hold the text {str(part).strip()[:30]!r}",
                    "Put words in an <item> of a rule.",
                    *part.place,
                )
        elif _is_dictation(part):
            continue
        elif part.namespace != NAMESPACE:
            where = f"{part.place.path}:{part.place.line}"
            logger.warning(
                "%s: <%s> is not SRGS, and is left out with its content", where, part.name
            )
        elif part.name not in allowed:
            names = ", ".join(f"<{name}>" for name in allowed) or "no elements"
            raise SummitError(
                f"<{part.name}> cannot be inside <{element.name}>",
                f"Move or remove it: <{element.name}> holds {names}.",
                *part.place,
            )


def _is_dictation(element: Element) -> bool:
    return element.name == "dictation" and "microsoft.com" in element.namespace


def _weight(item: Element) -> float:
    return srgs.weight(item.attributes.get("weight", "1"), item.place)


def _text(element: Element) -> str:
    return "".join(str(part) for part in element.content if isinstance(part, Text))


def _tokens(text: Text) -> list[Node]:
    phrases: list[Node] = []
    line = text.place.line or 1
    for piece in re.findall(r'"[^"]*"?|[^\s"]+|\s+', str(text)):
        place = text.place._replace(line=line)
        if piece.count('"') == 1:
            raise SummitError('a " is never closed', "Add the closing quote.", *place)
        if not piece.isspace():
            phrases.append(token_phrase(piece.strip('"'), place))
        line += piece.count("\n")
    return phrases


def _expansion(element: Element, nodes: dict[Element, Node]) -> Node:
    """The node of an element, given those of the elements inside it."""
    attributes, place = element.attributes, element.place
    if element.name == "token":
        return token_phrase(_text(element), place)
    if element.name == "ruleref":
        return _rule_reference(element)
    if element.name == "one-of":
        if not (items := _elements(element)):
            raise SummitError("<one-of> is empty", "Put at least one <item> in it.", *place)
        return choice((nodes[item], _weight(item)) for item in items)
    parts: list[Node | Script] = []
    for part in element.content:
        if isinstance(part, Text):
            if phrases := _tokens(part):
                parts.append(series(phrases))
        elif part in nodes:
            parts.append(nodes[part])
        elif _is_dictation(part):
            parts.append(Reference("DICTATION", part.place.line, part.place.column))
        elif (part.namespace, part.name) == (NAMESPACE, "tag"):
            parts.append(Script(_text(part), part.place.line))
    if element.name == "rule" and not parts:
        raise SummitError(
            f"the rule <{attributes['id']}> is empty",
            'Put words in it, or <ruleref special="NULL"/>.',
            *place,
        )
    body = srgs.attach_tags(parts)
    if "repeat" in attributes:
        return srgs.repeat(body, attributes["repeat"], attributes.get("repeat-prob"), place)
    return body


def _rule_reference(element: Element) -> Node:
    attributes = element.attributes
    if "uri" in attributes:
        return srgs.uri_reference(attributes["uri"], attributes.get("type", ""), element.place)
    if attributes["special"] == "DICTATION":
        return Reference("DICTATION", element.place.line, element.place.column)
    if attributes["special"] not in SPECIAL_RULES:
        raise SummitError(
            f"{attributes['special']!r} is not a special rule",
            "Write NULL, VOID, GARBAGE or DICTATION.",
            *element.place,
        )
    return SPECIAL_RULES[attributes["special"]]
