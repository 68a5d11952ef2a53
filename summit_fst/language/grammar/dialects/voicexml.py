"""The grammars of a VoiceXML document. Each field, link or menu that has any becomes a rule."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from summit_fst.errors import SummitError
from summit_fst.formats.text.sentences import split_sentence
from summit_fst.language.grammar.dialects.abnf import parse_abnf
from summit_fst.language.grammar.dialects.grxml import BASE, LANG, NAMESPACE, grammar_document
from summit_fst.language.grammar.dialects.jsgf import parse_jsgf
from summit_fst.language.grammar.dialects.srgs import uri_reference
from summit_fst.language.grammar.dialects.xml_elements import Element, Text
from summit_fst.language.grammar.document import Definition, Document
from summit_fst.language.grammar.limits import GrammarLimits
from summit_fst.language.grammar.tree import VOID, Node, Phrase, Reference, Tagged, any_of

MOST_GRAMMARS = 1000
_SRGS_ATTRIBUTES = ("version", "mode", "root", "tag-format", LANG, BASE)


class _Source(NamedTuple):
    """A <grammar>, an <option>, a <choice>, or a <field> with a built-in type."""

    element: Element
    owner: Element
    inherited: dict[str, str]  # xml:lang and xml:base


def _children(element: Element) -> list[Element]:
    return [part for part in element.content if isinstance(part, Element)]


def _text(element: Element) -> str:
    return "".join(str(part) for part in element.content if isinstance(part, Text))


def _sources(vxml: Element) -> Iterator[_Source]:
    pending = [_Source(vxml, vxml, {LANG: "en-US"})]
    while pending:
        element, owner, inherited = pending.pop()
        attributes, name = element.attributes, element.name
        inherited = inherited | {key: attributes[key] for key in (LANG, BASE) if key in attributes}
        inner = _children(element)
        has_words = split_sentence(_text(element)) and all(own.name != "grammar" for own in inner)
        if name == "grammar" or (name in ("option", "choice") and has_words):
            yield _Source(element, owner, inherited)
            continue
        if name == "field" and attributes.get("type"):
            yield _Source(element, element, inherited)
        owner = owner if name == "choice" else element
        pending += [_Source(own, owner, inherited) for own in reversed(inner)]


def _as_srgs(source: _Source) -> Element:
    """Inside VoiceXML a grammar has that namespace, more attributes, and the page's language."""
    grammar, pending = source.element, [source.element]
    namespace = grammar.namespace
    while pending:
        element = pending.pop()
        element.namespace = NAMESPACE if element.namespace == namespace else element.namespace
        pending += _children(element)
    own = {key: value for key, value in grammar.attributes.items() if key in _SRGS_ATTRIBUTES}
    return replace(grammar, attributes={"version": "1.0", **source.inherited, **own})


def _from_text(grammar: Element, path: Path, limits: GrammarLimits) -> Document:
    """Blank lines are put in, so that each line keeps its number in the document."""
    kind, text = grammar.attributes.get("type", "").lower(), _text(grammar)
    first = next((part.place.line for part in grammar.content), None) or 1
    lines, text = "\n" * (first - 1 + text[: -len(text.lstrip())].count("\n")), text.strip()
    if "gsl" in kind or text.upper().startswith(";GSL"):
        remedy = "Write it in SRGS or JSGF."
        raise SummitError("a Nuance GSL grammar is not supported", remedy, *grammar.place)
    if text.startswith("#ABNF"):  # Nothing may come before its header.
        return parse_abnf(text.replace("\n", f"\n{lines}", 1), path, limits)
    if re.search(r"<[^<>]+>\s*=", text):
        return parse_jsgf(lines + text, path, limits)
    if text and "jsgf" in kind:  # VoiceXML 1.0 allows the body of a rule alone.
        return parse_jsgf(f"public <grammar> = {lines}{text.removesuffix(';')}\n;", path, limits)
    remedy = "Give it rules in SRGS or JSGF, or name a file with src."
    raise SummitError("this <grammar> holds no grammar that can be read", remedy, *grammar.place)


def _name(owner: Element) -> str:
    given = (owner.attributes.get(key, "").strip() for key in ("name", "id"))
    return next(filter(None, given), owner.name)


def _body(source: _Source, document: Document, limits: GrammarLimits) -> tuple[Node, str]:
    """What a source matches, and the name of its root rule if it has one."""
    element, attributes, place = source.element, source.element.attributes, source.element.place
    if element.name == "field":
        return uri_reference(f"builtin:{attributes['type'].strip()}", "", place), ""
    if element.name != "grammar":
        words = Phrase(split_sentence(_text(element)), place.line)
        slot = _name(source.owner) if element.name == "option" else "choice"
        return Tagged(words, slot, attributes.get("value")), ""
    if address := attributes.get("src", "").strip():
        if re.match(r"(?i)https?:", address):
            remedy = "Save the grammar beside this document, and refer to it by its file name."
            raise SummitError(f"{address} is not fetched", remedy, *place)
        return uri_reference(address, "", place), ""
    if _children(element):
        inner = grammar_document(_as_srgs(source), document.path, limits)
    else:
        inner = _from_text(element, document.path, limits)
    roots = [inner.root] if inner.root else [n for n, own in inner.rules.items() if own.public]
    roots = roots or list(inner.rules)[:1]
    inner.name = inner.name or _name(source.owner)
    document.inline[key := f"#{len(document.inline)}"] = inner
    return any_of(Reference(root, place.line, place.column, key) for root in roots), inner.root


def _define_rules(document: Document, read: list[tuple[_Source, Node, str]]) -> dict[Element, str]:
    """A rule for each owner, and for each root that has a name of its own. Gives the owners'."""
    bodies: dict[Element, list[Node]] = {}
    for source, body, _ in read:
        bodies.setdefault(source.owner, []).append(body)
    names, repeats = {}, Counter[str]()
    for owner, own in bodies.items():
        name = written = _name(owner)
        while name in document.rules:
            repeats[written] += 1
            name = f"{written}_{repeats[written] + 1}"
        document.rules[name], names[owner] = Definition(any_of(own), False, owner.place), name
    counts = Counter(root for _, _, root in read)
    for source, body, root in read:
        if root and counts[root] == 1 and root not in document.rules:
            document.rules[root] = Definition(body, False, source.element.place)
            if len(bodies[source.owner]) == 1:
                names[source.owner] = root
    return names


def voicexml_document(vxml: Element, path: Path, limits: GrammarLimits) -> Document:
    """Of several grammars, none is active until it is chosen."""
    document = Document(path, "XML", mode="", base=vxml.attributes.get(BASE, ""))
    if not (sources := list(_sources(vxml))):
        problem = "this VoiceXML document holds no grammar"
        raise SummitError(problem, "Put a <grammar> in a field.", *vxml.place)
    grammars = [source for source in sources if source.element.name == "grammar"]
    if len(grammars) > MOST_GRAMMARS:
        problem = f"the document has {len(grammars):,} grammars, and the limit is {MOST_GRAMMARS:,}"
        raise SummitError(problem, "Save the one that you need as a file.", *vxml.place)
    read = []
    for source in sources:
        try:
            read.append((source, *_body(source, document, limits)))
        except SummitError as error:
            if len(grammars) == 1:
                raise
            document.warnings.append(error)  # It need not be the one that is chosen.
            read.append((source, VOID, ""))
    names = _define_rules(document, read)
    if len(grammars) == 1 or (not grammars and len(names) == 1):
        document.root = names[(grammars or sources)[0].owner]
    return document
