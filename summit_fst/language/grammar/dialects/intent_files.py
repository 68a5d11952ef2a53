"""Files of Home Assistant's sentences, each brought to hassil's full form and then merged."""

import os
import unicodedata
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from summit_fst.errors import SummitError
from summit_fst.formats.text.files import word_key
from summit_fst.language.grammar.dialects.yaml_values import (
    fields,
    items,
    line_of,
    merged,
    read_yaml,
    table,
    words,
)
from summit_fst.language.grammar.document import Document, Place

MOST_FILES = 1000
_MOST_ENTRIES = 20 * MOST_FILES  # of any kind, so that a wrong folder is soon refused
_SUFFIXES = (".yaml", ".yml")
_SECTIONS = (
    *("language", "extends", "settings", "intents", "data", "sentences", "conversation"),
    *("lists", "wildcards", "expansion_rules", "skip_words"),
)


def sentence_files(folder: Path) -> tuple[list[Path], list[Path]]:
    """The YAML files at any depth, in the order of their names, and the folders looked into."""

    def refuse(error: OSError) -> None:
        raise SummitError(f"cannot be read ({error.strerror})", "Check the path.", error.filename)

    files, folders, entries = [], [], 0
    for parent, inner, names in os.walk(folder, onerror=refuse):
        folders.append(Path(parent))
        inner[:] = [name for name in inner if not name.startswith(".")]
        wanted = (n for n in names if n.lower().endswith(_SUFFIXES) and not n.startswith("."))
        files += [Path(parent, name) for name in wanted]
        entries += len(inner) + len(names)
        if len(files) > MOST_FILES or entries > _MOST_ENTRIES:
            problem = f"holds over {MOST_FILES:,} YAML files, or {_MOST_ENTRIES:,} files in all"
            raise SummitError(problem, "Give the folder of one language's sentences.", folder)
    if not files:
        remedy = "Give a grammar's file, or a folder of Home Assistant's sentences."
        raise SummitError("this folder holds no .yaml file", remedy, folder)
    return sorted(files), folders


def full_lists(lists: Any, line: int | None = None) -> dict[str, Any]:
    """Speech-to-Phrase leaves out `values`."""
    full = {}
    for name, own in fields(lists, "lists", line).items():
        full[name] = fields({"values": own} if isinstance(own, list) else own, f"the list {name}")
        if "values" in full[name]:
            full[name]["values"] = items(full[name]["values"])
        if "range" in full[name]:
            full[name]["range"] = fields(full[name]["range"], f"the range of {name}", line_of(name))
    return full


def _holds_sentences(value: Any) -> bool:
    if not isinstance(value, dict):
        return isinstance(value, list) and any(map(_holds_sentences, value))
    keys = {word_key(str(key)) for key in value}
    return "sentences" in keys or "data" in keys


def _warn_of_strays(record: dict[Any, Any], known: Sequence[str], document: Document) -> None:
    for key, value in record.items():
        if key not in known and (key == "sentences" or _holds_sentences(value)):
            remedy = "Check its indentation: an intent stands right under `intents`."
            document.warn(
                f"{key} is out of place, and is left out", remedy, document.place(line_of(key))
            )


def _blocks(name: Any, intent: Any, document: Document) -> Iterator[dict[str, Any]]:
    if not isinstance(intent, dict):  # as in configuration.yaml
        yield {"sentences": intent}
        return
    own = fields(intent, name)
    if "data" in own:
        _warn_of_strays(own, ["data"], document)
    for block in items(own.get("data", own)):
        record = {"sentences": block} if isinstance(block, str) else block  # Speech-to-Phrase's
        record = fields(record, f"a block of {name}", line_of(name))
        _warn_of_strays(record, ["sentences", "slots", "lists", "metadata"], document)
        yield record


def full_form(content: dict[str, Any], name: str, document: Document) -> dict[str, Any]:
    """Sentences that stand under no intent are one, which is called `name`."""
    if conversation := fields(content.get("conversation"), "conversation"):
        content = {k: v for k, v in content.items() if k in _SECTIONS} | conversation
    _warn_of_strays(content, _SECTIONS, document)
    intents = list(table(content.get("intents"), "intents").items())
    intents += [(name, {key: content[key]}) for key in ("data", "sentences") if key in content]
    blocks = ((key, list(_blocks(key, intent, document))) for key, intent in intents)
    wildcards = {
        word_key(words(own)): {"wildcard": True} for own in items(content.get("wildcards"))
    }
    if "transformed_lists" in content:
        problem = "transformed_lists is not supported, and has no effect"
        place = document.place(line_of(next(key for key in content if key == "transformed_lists")))
        document.warn(problem, "Write those lists out, or give them as classes.", place)
    return {
        **{key: content[key] for key in ("language", "extends") if key in content},
        "settings": fields(content.get("settings"), "settings"),
        "intents": merged(blocks, lambda *_: None),
        "lists": wildcards | full_lists(content.get("lists")),
        "expansion_rules": fields(content.get("expansion_rules"), "expansion_rules"),
        "skip_words": items(content.get("skip_words")),
    }


def _check_languages(contents: Sequence[dict[str, Any]], document: Document) -> None:
    written = [content["language"] for content in contents if content.get("language")]
    codes = [unicodedata.normalize("NFKC", str(language)).lower()[:2] for language in written]
    for language, code in zip(written, codes, strict=True):
        if code != codes[0]:
            other = document.place(line_of(written[0])).path
            problem = f"the language is {language}, but that of {other} is {written[0]}"
            raise SummitError(problem, "Give the folder of one language.", None, line_of(language))


def _warn_of_clash(document: Document, old: Any, new: Any) -> None:
    if new not in ("language", "extends"):
        problem = f"this {new} replaces that of {document.place(line_of(old)).path}"
        document.warn(problem, "Rename or remove one of them.", document.place(line_of(new)))


def merged_files(texts: Sequence[tuple[Path, str]], document: Document) -> dict[str, Any]:
    """As Home Assistant merges them. Their lines are counted on, as the document's `parts` say."""

    def warn(fault: SummitError) -> None:
        document.warn(fault.problem, fault.remedy, document.place(fault.line))

    contents, lines = [], 0
    for path, text in texts:
        document.parts.append((lines, path))
        try:
            value = read_yaml(text, lines, warn, unread=["responses"])
            if path != document.path and not isinstance(value, dict | None):
                problem = "is no file of sentences, and is left out"
                document.warn(problem, "Move it out of the folder.", Place(path))
            else:
                contents.append(full_form(fields(value, "the file"), path.stem, document))
        except SummitError as error:
            line = document.place(error.line).line
            raise SummitError(error.problem, error.remedy, path, line) from None
        lines += text.count("\n") + 1
    _check_languages(contents, document)
    empty = full_form({}, "", document)
    pairs = (pair for content in (empty, *contents) for pair in content.items())
    return merged(pairs, partial(_warn_of_clash, document))
