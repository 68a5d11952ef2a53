"""A grammar file and all that it draws on: which rule of which file each reference means."""

import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote, urlsplit

from summit_fst.errors import SummitError
from summit_fst.formats.paths import PathFinder
from summit_fst.formats.text.files import read_text
from summit_fst.language.grammar.dialects.builtins import builtin_text
from summit_fst.language.grammar.document import Document, Place, nearest
from summit_fst.language.grammar.files import (
    BUILTIN,
    GrammarText,
    bundled_grammar,
    read_document,
    read_folder,
)
from summit_fst.language.grammar.limits import GrammarLimits
from summit_fst.language.grammar.tree import Reference

_JSGF_SUFFIXES = (".gram", ".jsgf", ".jgram")
_MEDIA_TYPES = {"ABNF": "application/srgs", "XML": "application/srgs+xml"}
_NO_FILES = "A grammar that is given as text can use only the bundled grammars."


class Target(NamedTuple):
    document: Document
    rule: str


class Library:
    """Reads each file once, when it is first named, so files may refer to each other."""

    def __init__(
        self, source: Path | GrammarText, limits: GrammarLimits, triggers: tuple[str, ...] = ()
    ) -> None:
        self._limits = limits
        self._by_path: dict[str, Document] = {}
        self._imports: dict[Document, list[tuple[str, Target]]] = {}
        self.documents: list[Document] = []
        self.files: list[Path] = []
        self.failed_imports: dict[Document, list[SummitError]] = {}
        if isinstance(source, GrammarText):
            self.documents.append(read_document(source, limits, triggers))
        elif source.as_posix().startswith(BUILTIN):
            self._builtin(source.as_posix(), Place())
        elif os.path.isdir(source):  # noqa: PTH112 - Path raises on long names
            document, self.files = read_folder(source, triggers)
            self.documents.append(document)
        else:
            self._read(source, triggers)

    def imports(self, document: Document) -> list[tuple[str, Target]]:
        """What a JSGF file imports: each grammar's name as written, and a rule or "*"."""
        if document not in self._imports:
            self._imports[document] = []
            for reference in document.imports:
                grammar, _, rule = reference.name.rpartition(".")
                place = _place(document, reference)
                try:
                    target = Target(self._jsgf_grammar(document, grammar, place), rule)
                    if rule != "*":
                        _check_public(target, document, place)
                    self._imports[document].append((grammar, target))
                except SummitError as error:
                    self.failed_imports.setdefault(document, []).append(error)
        return self._imports[document]

    def resolve(self, document: Document, reference: Reference) -> Target | None:
        """None for a plain name that is neither defined nor imported."""
        place = _place(document, reference)
        if (uri := reference.uri or reference.name).lower().startswith(BUILTIN):
            fragment = f"#{reference.name}" if reference.uri and reference.name else ""
            other = self._builtin(uri + fragment, place)
            return Target(other, other.root)
        if inline := document.inline.get(reference.uri):
            inline.may_name_files = document.may_name_files
            key = f"{document.path}{reference.uri}"
            return Target(self._once(key, lambda: inline), reference.name)
        if reference.uri:
            return self._srgs_target(document, reference, place)
        if reference.name in document.rules:
            return Target(document, reference.name)
        if reference.name.startswith("$"):
            return self._slot_file(reference.name)
        if document.format == "Rhasspy" and reference.name in self.documents[0].rules:
            return Target(self.documents[0], reference.name)  # from a slot file
        grammar, _, rule = reference.name.rpartition(".")
        if grammar and _is_called(document.name, grammar):
            return _check_public(Target(document, rule), document, place)
        sources = {
            other: name
            for name, (other, imported) in self.imports(document)
            if imported in (rule, "*")
            and (not grammar or _is_called(name, grammar))
            and rule in other.rules
            and other.rules[rule].public
        }
        if len(sources) > 1:
            names = " or ".join(f"<{name}.{rule}>" for name in sources.values())
            exact = [other for other, name in sources.items() if name == grammar]
            if not exact:
                raise SummitError(f"<{reference.name}> is ambiguous", f"Write {names}.", *place)
            return Target(exact[0], rule)
        if sources:
            return Target(next(iter(sources)), rule)
        if not grammar:
            return None
        other = self._jsgf_grammar(document, grammar, place)
        return _check_public(Target(other, rule), document, place)

    def _once(self, key: str, read: Callable[[], Document]) -> Document:
        if key not in self._by_path:
            self._by_path[key] = read()
            self.documents.append(self._by_path[key])
        return self._by_path[key]

    def _read(self, path: Path, triggers: tuple[str, ...] = ()) -> Document:
        self.files.append(path)
        return self._once(
            os.path.realpath(path), lambda: read_document(path, self._limits, triggers)
        )

    def _builtin(self, uri: str, place: Place) -> Document:
        def read() -> Document:
            document = read_document(GrammarText(builtin_text(uri, place), uri), self._limits)
            return replace(document, is_bundled=True, root=next(iter(document.rules)))

        return self._once(uri, read)

    def _slot_file(self, name: str) -> Target | None:
        """Rhasspy keeps `slots` beside its sentences, or beside the folder that they are in."""
        from summit_fst.language.grammar.dialects.rhasspy import parse_slot

        if not self.documents[0].may_name_files:
            return None
        folder = self.documents[0].path.absolute().parent
        finder = PathFinder([folder, folder.parent])
        if not (path := finder.find(f"slots/{name[1:]}") or finder.find(f"slots/{name[1:]}.txt")):
            return None
        self.files.append(path)
        slot = self._once(name, lambda: parse_slot(read_text(path), path, name, self._limits))
        return Target(slot, name)

    def _jsgf_grammar(self, document: Document, name: str, place: Place) -> Document:
        if name == document.name:
            return document
        parts, folder = name.split("."), document.path.parent
        stems = [folder.joinpath(*parts), folder / name, folder / parts[-1]]
        package = document.name.split(".")[:-1]
        if package and list(folder.absolute().parts[-len(package) :]) == package:
            stems.append(folder.joinpath(*[".."] * len(package), *parts))
        tried = [Path(f"{stem}{end}") for stem in dict.fromkeys(stems) for end in _JSGF_SUFFIXES]
        tried = tried if document.may_name_files else []
        self.files += tried  # The grammar also changes when one of them appears.
        for path in filter(None, [*filter(os.path.isfile, tried), bundled_grammar(name)]):
            other = self._read(path)
            if other.format != "JSGF":
                raise SummitError(f"{path} is not JSGF", "Import only JSGF grammars.", *place)
            return other
        raise SummitError(
            f"the grammar {name} was not found",
            f"Put it in one of: {', '.join(map(str, tried))}." if tried else _NO_FILES,
            *place,
        )

    def _srgs_target(self, document: Document, reference: Reference, place: Place) -> Target:
        if not document.may_name_files:
            raise SummitError(f"{reference.uri} is not read", _NO_FILES, *place)
        path = _local_path(document, reference.uri, place)
        if not os.path.isfile(path):  # noqa: PTH113 - Path raises on long names
            raise SummitError(
                f"the grammar {reference.uri} was not found", f"Put it at {path}.", *place
            )
        other = self._read(path)
        if other.format not in _MEDIA_TYPES:
            raise SummitError(f"{path} is not SRGS", "Refer only to SRGS grammars.", *place)
        media_type = _MEDIA_TYPES[other.format]
        if reference.media_type.partition(";")[0].strip().lower() not in ("", media_type):
            raise SummitError(
                f"{path} is not of the type {reference.media_type}", f"Write {media_type}.", *place
            )
        if other.mode != document.mode and other.mode and document.mode:
            raise SummitError(
                f"{path} has the mode {other.mode}, and this grammar has {document.mode}",
                "Refer only to grammars of the same mode.",
                *place,
            )
        if reference.name:
            return _check_public(Target(other, reference.name), document, place)
        if not other.root:
            raise SummitError(
                f"{path} has no root rule",
                f"Declare one there, or name a rule, as in {reference.uri}#name.",
                *place,
            )
        return Target(other, other.root)


def _place(document: Document, reference: Reference) -> Place:
    return document.place(reference.line, reference.column)


def _is_called(full_name: str, name: str) -> bool:
    return name in (full_name, full_name.rpartition(".")[2])


def _check_public(target: Target, user: Document, place: Place) -> Target:
    owner, rule = target
    if rule not in owner.rules:
        raise SummitError(
            f"{owner.path} has no rule <{rule}>",
            f"{nearest(rule, owner.rules)}Name one of its public rules.",
            *place,
        )
    if owner is not user and not user.is_bundled and not owner.rules[rule].public:
        raise SummitError(
            f"the rule <{rule}> of {owner.path} is private", "Make it public there.", *place
        )
    return target


def _local_path(document: Document, uri: str, place: Place) -> Path:
    """The file that a URI means, relative to the declared base, which is relative to the file."""
    refusal = SummitError(
        f"{uri}{f' (with the base {document.base})' if document.base else ''} "
        "is not a local file, and nothing is fetched",
        "Save the grammar beside this one, and refer to it by its file name.",
        *place,
    )
    try:
        address, base = urlsplit(uri), urlsplit(document.base)
    except ValueError:
        raise refusal from None
    for part in [address] if address.scheme else [address, base]:
        if part.scheme not in ("", "file") or part.netloc not in ("", "localhost"):
            raise refusal
    base_folder = "" if address.scheme else base.path[: base.path.rfind("/") + 1]
    return document.path.parent / unquote(base_folder) / unquote(address.path)
