"""One grammar file as parsed, before its references to other rules are resolved."""

import difflib
import unicodedata
from bisect import bisect_left
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, NamedTuple

from summit_fst.errors import SummitError
from summit_fst.language.grammar.meaning.scripts import Dialect
from summit_fst.language.grammar.tree import GARBAGE, NULL, VOID, Node, Phrase, Reference, Script

Format = Literal["JSGF", "ABNF", "XML", "hassil", "Rhasspy", "FSG", "phrases"]
SPECIAL_RULES: dict[str, Node] = {"NULL": NULL, "VOID": VOID, "GARBAGE": GARBAGE}


class Place(NamedTuple):
    """The last three arguments of a SummitError."""

    path: Path | None = None
    line: int | None = None
    column: int | None = None


class Definition(NamedTuple):
    body: Node
    public: bool
    place: Place


class Domains(NamedTuple):
    """The classes whose members a list of Home Assistant's names takes."""

    only: frozenset[str] | None  # None for all that fill no other rule
    without: frozenset[str]


@dataclass(eq=False)
class Document:
    path: Path
    format: Format
    rules: dict[str, Definition] = field(default_factory=dict)
    name: str = ""  # JSGF's full grammar name
    imports: list[Reference] = field(default_factory=list)  # JSGF's, named grammar.rule
    may_name_files: bool = True
    is_bundled: bool = False
    warnings: list[SummitError] = field(default_factory=list)

    root: str = ""  # this group is SRGS's
    mode: str = "voice"  # empty for VoiceXML, whose grammars may have either
    inline: dict[str, "Document"] = field(default_factory=dict)  # VoiceXML's, by their address
    base: str = ""
    dialect: Dialect | None = None  # of its scripts, if it has any
    declares_dialect: bool = False
    header: tuple[Script, ...] = ()

    names: dict[str, Domains] = field(default_factory=dict)  # this group is hassil's
    apart: set[str] = field(default_factory=set)  # rules that are compiled once for all their uses
    skippable: tuple[str, ...] = ()
    is_home_assistant: bool = False  # It has that package's sentences.
    # The lines of a folder's files are counted on. Each file comes with the lines before it.
    parts: list[tuple[int, Path]] = field(default_factory=list)

    @property
    def has_intents(self) -> bool:
        return self.format in ("hassil", "Rhasspy")

    def place(self, line: int | None, column: int | None = None) -> Place:
        if not (line and self.parts):
            return Place(self.path, line, column)
        before, path = self.parts[bisect_left(self.parts, line, key=lambda part: part[0]) - 1]
        return Place(path, line - before, column)

    def warn(self, problem: str, remedy: str, place: Place) -> None:
        self.warnings.append(SummitError(problem, remedy, *place))

    def define(self, name: str, definition: Definition) -> None:
        # JSGF has no GARBAGE of its own, so its grammars may use the name for a rule.
        if name in SPECIAL_RULES and (name, self.format) != ("GARBAGE", "JSGF"):
            problem = f"{name} is a special rule, and cannot be defined"
            remedy = "Give the rule another name."
        elif name in self.rules:
            problem = f"the rule <{name}> is already defined on line {self.rules[name].place.line}"
            remedy = "Rename one of the two, or join them as alternatives."
        else:
            self.rules[name] = definition
            return
        if self.format != "JSGF":
            raise SummitError(problem, remedy, *definition.place)
        self.warn(f"{problem}, so this definition is left out", remedy, definition.place)


def token_phrase(text: str, place: Place) -> Phrase:
    """The words of a token. Only a quoted token can have several."""
    words = unicodedata.normalize("NFC", text).split()
    if not words:
        raise SummitError("a token is empty", "Put a word in it, or remove it.", *place)
    return Phrase(tuple(words), place.line)


def nearest(name: str, names: Iterable[str], similarity: float = 0.6) -> str:
    """A question that offers the most similar name, and a space; or nothing, if there is none."""
    by_key = {other.casefold(): other for other in names}
    close = difflib.get_close_matches(name.casefold(), by_key, 1, similarity)
    return f"Did you mean {by_key[close[0]]}? " if close else ""


def too_deep(rule: str, limit: int, place: Place) -> SummitError:
    return SummitError(
        f"the rule <{rule}> is nested more than {limit} deep",
        "Move the inner parts into rules of their own, or raise limits.grammar_depth.",
        *place,
    )
