"""Home Assistant's sentence files, in hassil's YAML. Each intent becomes a public rule."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from summit_fst.errors import SummitError
from summit_fst.formats.text.files import word_key
from summit_fst.formats.text.sentences import split_sentence
from summit_fst.language.grammar.class_rules import TRIGGERS
from summit_fst.language.grammar.dialects.intent_blocks import Block, valued
from summit_fst.language.grammar.dialects.intent_files import full_form, full_lists, merged_files
from summit_fst.language.grammar.dialects.yaml_values import (
    fields,
    items,
    line_of,
    merged,
    table,
    words,
)
from summit_fst.language.grammar.document import Definition, Document, Place
from summit_fst.language.grammar.tree import NULL, Node, Tagged, Valued, any_of, references, series

# The package had these, and people's own sentences still use them.
_FORMER_RULES = {name: f"[the|my|our] {{{name}}}" for name in ("name", "area", "floor")}
# A block's short ways to require a context. The last two are Speech-to-Phrase's.
_CONTEXTS = {"name_domains": "domain", "domains": "domain", "device_class": "device_class"}


@cache
def _package() -> dict[str, Any]:
    from home_assistant_intents import get_intents

    return get_intents("en") or {}


@lru_cache(maxsize=2)  # A change of names reads the same text again.
def parse_intents(
    texts: tuple[tuple[Path, str], ...], path: Path, triggers: tuple[str, ...]
) -> Document:
    """`path` is the one file of `texts`, or the folder of them all."""
    document = Document(path, "hassil")
    try:
        _add_rules(document, merged_files(texts, document), triggers)
    except SummitError as error:
        place = Place(Path(error.path), error.line) if error.path else document.place(error.line)
        raise SummitError(error.problem, error.remedy, *place) from None
    except RecursionError:
        problem = "a rule, a list or an alias refers to itself, or is nested too deeply"
        raise SummitError(problem, "Write it without recursion.", path) from None
    return document


def _lists(own: dict[str, Any], document: Document) -> dict[str, Any]:
    """Home Assistant merges a user's lists into its own, so their values are added."""
    if not document.is_home_assistant:
        return _package()["lists"] | own
    lists = merged([*_package()["lists"].items(), *own.items()], lambda *_: None)
    for name, definition in own.items():
        kind = next((kind for kind in ("values", "range") if kind in lists[name]), None)
        if kind and kind not in definition:
            problem = f"the list {name} has no effect, since Home Assistant's own has its {kind}"
            document.warn(problem, "Give it another name.", document.place(line_of(name)))
    return lists


def _add_rules(document: Document, content: dict[str, Any], triggers: tuple[str, ...]) -> None:
    document.is_home_assistant = "extends" in content
    _check_header(content, document)
    sources = [content]
    if document.is_home_assistant:
        sources.append(full_form(_package(), "", document))
    skippable = (words(own) for source in sources for own in source["skip_words"])
    document.skippable = tuple(
        filter(None, dict.fromkeys(" ".join(split_sentence(own)) for own in skippable))
    )
    # Home Assistant lays a user's file over its own, whose rules and lists it may therefore use.
    rules = _FORMER_RULES | _package()["expansion_rules"] | content["expansion_rules"]
    whole = Block(document, rules, _lists(content["lists"], document))
    sentences: dict[str, list[Node]] = {}
    for intent, blocks in (pair for source in sources for pair in source["intents"].items()):
        line = line_of(intent)
        for block in blocks:
            document.rules.setdefault(str(intent), Definition(NULL, True, document.place(line)))
            sentences.setdefault(str(intent), []).extend(_sentences(block, whole, line))
    if document.is_home_assistant and (own := list(_triggers(triggers, whole))):
        document.rules.setdefault(TRIGGERS, Definition(NULL, True, Place(document.path)))
        sentences.setdefault(TRIGGERS, []).extend(own)
    if not sentences:
        raise SummitError(
            f"the {'folder' if document.parts[0][1] != document.path else 'file'} has no sentences",
            "List them under intents, NAME, data, sentences. The line `extends: home_assistant` "
            "would give it Home Assistant's own.",
        )
    for name, own in sentences.items():
        document.rules[name] = document.rules[name]._replace(body=any_of(own))


def _check_header(content: dict[str, Any], document: Document) -> None:
    extends, language = content.get("extends", "home_assistant"), content.get("language", "en")
    if word_key(str(extends)) != "home_assistant":
        raise SummitError(
            f"{extends} cannot be extended", "Write home_assistant.", None, line_of(extends)
        )
    if content["settings"].get("ignore_whitespace"):
        raise SummitError(
            "the setting ignore_whitespace is not supported", "Part the words with spaces."
        )
    if word_key(str(language))[:2] != "en":
        problem = f"the language is {language}, but numbers are said in English"
        document.warn(
            problem,
            "Words are pronounced by the model's lexicon.",
            document.place(line_of(language)),
        )


def _sentences(record: dict[str, Any], whole: Block, line: int | None) -> Iterator[Node]:
    own_rules, required = (
        fields(record.get(key), key, line) for key in ("expansion_rules", "requires_context")
    )
    block = replace(
        whole,
        rules=whole.rules | own_rules,
        lists=whole.lists | full_lists(record.get("lists"), line),
        required=required | {key: record[own] for own, key in _CONTEXTS.items() if own in record},
        excluded=fields(record.get("excludes_context"), "excludes_context", line),
        has_own_rules=bool(own_rules),
    )
    place = whole.document.place(line)
    if "sentences" not in record:
        raise SummitError("a block has no sentences", "List them under `sentences`.", None, line)
    if "required_keywords" in record:
        whole.document.warn("required_keywords is not supported, and has no effect", "", place)
    slots = table(record.get("slots"), "slots", line)
    if "inferred_domain" in record:
        slots = {"domain": record["inferred_domain"], **slots}
    for sentence in items(record["sentences"]):
        is_mapped = isinstance(sentence, dict) and "in" in fields(sentence, "")
        for text in items(fields(sentence, "")["in"]) if is_mapped else [sentence]:
            node = block.sentence(words(text, line))
            said = {word_key(name) for name in re.findall(r"[{:]@?(\w+)\}", str(text))}
            fixed = (
                Tagged(NULL, str(k), *valued(v))
                for k, v in slots.items()
                if word_key(str(k)) not in said
            )
            yield series([node, *fixed])


def _triggers(templates: tuple[str, ...], whole: Block) -> Iterator[Node]:
    """They come from a live home, where one that is wrong must not stop the rest."""
    block = replace(whole, lists={}, has_own_rules=True, is_trigger=True)
    for text in templates:
        try:
            node = block.sentence(text)
            if unknown := [name for name in references(node) if name not in whole.document.rules]:
                raise SummitError(f"the template {text!r} has the unknown rule <{unknown[0]}>")
            # Home Assistant tries them before its own, even those with a name.
            yield Valued(Valued(node, None, preferred=True), None, preferred=True)
        except SummitError as error:
            whole.document.warn(
                f"{error.problem}, and is left out", error.remedy, Place(whole.document.path)
            )
