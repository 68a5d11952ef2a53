"""From a file to a Grammar: resolve references, fill classes and choose the active rules."""

import logging
from collections.abc import Iterable, Mapping
from functools import partial
from pathlib import Path

from summit_fst.errors import SummitError
from summit_fst.formats.language.classes import WordClasses
from summit_fst.formats.problems import some
from summit_fst.formats.text.files import word_key
from summit_fst.language.grammar.active_rules import RuleChoice, active_rules
from summit_fst.language.grammar.class_rules import TRIGGERS, ClassRules, class_key
from summit_fst.language.grammar.document import SPECIAL_RULES, Document, Place, nearest
from summit_fst.language.grammar.files import GrammarText
from summit_fst.language.grammar.grammar import Grammar
from summit_fst.language.grammar.library import Library, Target
from summit_fst.language.grammar.limits import DEFAULT_LIMITS, GrammarLimits
from summit_fst.language.grammar.meaning.scripts import ScriptedFile
from summit_fst.language.grammar.prune import prune
from summit_fst.language.grammar.storage import Manner
from summit_fst.language.grammar.tree import (
    DICTATION,
    VOID,
    Call,
    Node,
    Phrase,
    Reference,
    fold,
    references,
    with_children,
)

_log = logging.getLogger(__name__)


def load_grammar(
    source: Path | GrammarText,
    rule: RuleChoice | None = None,
    classes: WordClasses | None = None,
    limits: GrammarLimits = DEFAULT_LIMITS,
) -> Grammar:
    """Read a grammar in any format.

    The root and the public rules are active, unless `rule` picks some. Each class becomes the
    rule of its name in every file, whether that rule is defined or only used.
    """
    class_rules = ClassRules(classes or {})
    library = Library(source, limits, class_rules.triggers)
    main, linker = library.documents[0], _Linker(library, class_rules)
    for document in library.documents:
        _warn(document.warnings)
    linker.check_classes()
    wanted = active_rules(main, rule)
    linker.check_references(wanted[:1] if rule is None else wanted)
    rules = prune(linker.rules, wanted)
    active = tuple(name for name in wanted if name in rules)
    if not active and main.format == "phrases" and not classes:
        raise SummitError("the grammar has no sentence", "Write a phrase on each line.", main.path)
    if not active:
        raise SummitError(
            f"the grammar has no sentence: nothing can match <{wanted[0]}>",
            "Give it a branch that ends without VOID, an empty class or a weight of zero.",
            *main.rules[wanted[0]].place,
        )
    if rule is None and len(active) > 1 and not main.is_bundled and not main.has_intents:
        _warn_of_public_helpers(main, rules, active)
    scripts = linker.scripted_files()
    script_limits = (limits.script_seconds, limits.script_megabytes) if scripts else (0, 0)
    manner = Manner(scripts, script_limits, main.skippable, main.has_intents)
    places, outline = (linker.rule_places, linker.word_places), None
    if main.apart:
        calls = {name: Call(name) for name in main.apart}
        outline = Grammar(linker.rules | calls, tuple(wanted), manner, *places)
    return Grammar(rules, active, manner, *places, tuple(dict.fromkeys(library.files)), outline)


def _warn(faults: Iterable[SummitError]) -> None:
    for fault in faults:
        _log.warning("%s", fault)


def _used_by(names: Iterable[str], rules: Mapping[str, Node]) -> set[str]:
    """The rules that these use, directly or through others."""
    found: set[str] = set()
    pending = list(names)
    while pending:
        new = set(references(rules[pending.pop()])) - found
        found |= new
        pending += new
    return found


def _warn_of_public_helpers(
    main: Document, rules: Mapping[str, Node], active: tuple[str, ...]
) -> None:
    """Other engines start from the root alone, so writers make its parts public without harm."""
    used = _used_by(active, rules)
    tops = [name for name in active if name not in used or name == main.root] or active[:1]
    if helpers := [f"<{name}>" for name in active if name in used and name not in tops]:
        problem = f"these parts of other rules are public, so each matches alone: {some(helpers)}"
        remedy = f"Make them private, or give rule={tops[0]}."
        _warn([SummitError(problem, remedy, *main.rules[helpers[0][1:-1]].place)])


class _Linker:
    """Gathers the rules of all files under names of their own."""

    def __init__(self, library: Library, classes: ClassRules) -> None:
        self._library, self._classes, self._main = library, classes, library.documents[0]
        self.rules: dict[str, Node] = {}
        self.rule_places: dict[str, Place] = {}
        self.word_places: dict[str, tuple[Path, int]] = {}
        self._names: dict[Target, str] = {}
        self._taken = set(self._main.rules)
        self._own_rules: dict[Document, list[str]] = {}  # those that no class has replaced
        self._undefined: dict[str, tuple[Document, Reference, SummitError | None]] = {}
        for document in library.documents:  # The list grows as references are followed.
            library.imports(document)
            for rule, definition in document.rules.items():
                name = self._name(Target(document, rule))
                self.rule_places[name] = definition.place
                if not (body := classes.body(document, rule, is_defined=True)):
                    body = fold(definition.body, partial(self._linked, document))
                    self._own_rules.setdefault(document, []).append(name)
                self.rules[name] = body

    def _name(self, target: Target) -> str:
        if target.document is self._main and target.rule in target.document.rules:
            return target.rule
        if target not in self._names:
            name = target.rule
            if target.rule in target.document.rules:
                name = f"{target.document.name or target.document.path.stem}.{name}"
            while name in self._taken:
                name += "'"
            self._taken.add(name)
            self._names[target] = name
        return self._names[target]

    def _linked(self, document: Document, node: Node, items: list[Node]) -> Node:
        if isinstance(node, Phrase) and node.line is not None:
            path, line, _ = document.place(node.line)
            assert path and line
            for word in node.words:
                self.word_places.setdefault(word_key(word), (path, line))
        if not isinstance(node, Reference):
            return with_children(node, items)
        try:
            target, fault = self._library.resolve(document, node), None
        except SummitError as error:
            if document.format != "JSGF":
                raise
            target, fault = None, error
        if target:
            return Reference(self._name(target))
        if node.name in SPECIAL_RULES and document.format not in ("ABNF", "XML"):
            return SPECIAL_RULES[node.name]
        name = self._name(Target(document, node.name))
        if name not in self.rules:
            body = self._classes.body(document, node.name, is_defined=False)
            self.rules[name] = body or (DICTATION if node.name.upper() == "DICTATION" else VOID)
            if body is None and self.rules[name] is VOID:
                self._undefined[name] = document, node, fault
        return Reference(name)

    def scripted_files(self) -> tuple[ScriptedFile, ...]:
        """A file without scripts passes on the values of those that it uses."""
        if not any(document.dialect for document in self._own_rules):
            return ()
        return tuple(
            ScriptedFile(
                own.path.name,
                own.dialect or "sisr",
                own.declares_dialect,
                own.header if own.dialect else (),
                tuple(names),
            )
            for own, names in self._own_rules.items()
            if own.format in ("ABNF", "XML")
        )

    def _defined_names(self) -> list[str]:
        return [rule for document in self._library.documents for rule in document.rules]

    def check_classes(self) -> None:
        main = self._main
        unused = [n for n in self._classes.unused if not (n == TRIGGERS and main.is_home_assistant)]
        if unused and main.names:
            domains = {name for own in main.names.values() for name in own.only or ()}
            remedy = nearest(unused[0], ["area", "floor", *domains], 0.75).strip()
            _warn([SummitError(f"no sentence uses the names in {some(unused)}", remedy, main.path)])
        elif unused:
            undefined = [reference.name for _, reference, _ in self._undefined.values()]
            known = (class_key(n) if n[:1] == "$" else n for n in undefined + self._defined_names())
            raise SummitError(
                f"the class {unused[0]} matches no rule",
                f"{nearest(unused[0], known, 0)}Name each class after the rule that it fills.",
                main.path,
            )
        lists = [*main.names, *(name for name in ("$area", "$floor") if name in main.rules)]
        if main.format == "hassil" and lists and all(self.rules[name] is VOID for name in lists):
            problem = "no names are given, so the sentences that need one are left out"
            remedy = "Give classes for area, floor, and each domain, such as light."
            _warn([SummitError(problem, remedy, main.path)])

    def check_references(self, whole_rules: list[str]) -> None:
        """PocketSphinx looks no further than the first public rule, so others may have faults."""
        needed = _used_by(whole_rules, self.rules) if self._undefined else set()
        faults = []
        for name, (document, reference, fault) in self._undefined.items():
            undefined = fault or self._not_defined(document, reference)
            if name in needed or self._main.format != "JSGF":
                raise fault or self._library.failed_imports.get(document, [undefined])[0]
            faults.append(undefined)
        _warn([*(e for own in self._library.failed_imports.values() for e in own), *faults])

    def _not_defined(self, document: Document, reference: Reference) -> SummitError:
        name, place = reference.name, document.place(reference.line, reference.column)
        if name.startswith("$"):
            own = (
                "Define it under `lists`"
                if document.format == "hassil"
                else f"Put them in the file slots/{name[1:]}"
            )
            remedy = f"{own}, or give the class {name[1:]}."
            return SummitError(f"the list {name[1:]} has no members", remedy, *place)
        return SummitError(
            f"the rule <{name}> is not defined",
            nearest(name, (rule for rule in self._defined_names() if rule != name))
            + "Define it, import it from where it is public, or fill it as a class.",
            *place,
        )
