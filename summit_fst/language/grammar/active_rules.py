"""Which rules of a grammar a sentence may match."""

from collections.abc import Iterable, Sequence

from summit_fst.errors import SummitError
from summit_fst.language.grammar.document import Document, nearest

RuleChoice = str | Sequence[str]  # A string is one name, or a command line's "[call,help]".


def active_rules(document: Document, choice: RuleChoice | None) -> list[str]:
    """Those that were chosen, or else the root and the public ones."""
    if choice is not None:
        return list(dict.fromkeys(_defined(document, name) for name in _names(document, choice)))
    public = [name for name, definition in document.rules.items() if definition.public]
    if not (public or document.root or document.mode):  # VoiceXML
        listed = (f"{name} (line {own.place.line})" for name, own in document.rules.items())
        remedy = f"Choose with rule=NAME, or rule=[A,B] for several, from: {', '.join(listed)}."
        raise SummitError("the document has several grammars", remedy, document.path)
    if not public and not document.root:
        raise SummitError(
            "the grammar has no public rule, so it has no sentence",
            "Make a rule public, or pick one with rule=NAME.",
            document.path,
        )
    return list(dict.fromkeys([document.root, *public] if document.root else public))


def _names(document: Document, choice: RuleChoice) -> list[str]:
    if not isinstance(choice, str):
        names = list(choice) if isinstance(choice, Iterable) else []
    elif choice.strip("<>") in document.rules:  # JSGF allows commas and brackets in a name.
        names = [choice]
    else:
        listed = choice.strip().removeprefix("[").removesuffix("]").split(",")
        names = [name for item in listed if (name := item.strip(" '\""))]
    if not names or not all(isinstance(name, str) for name in names):
        remedy = f"Give a name, or a list of names, from: {', '.join(document.rules)}."
        raise SummitError(f"rule cannot be {choice!r}", remedy, document.path)
    return names


def _defined(document: Document, written: str) -> str:
    name = written.strip("<>").removeprefix("$")
    if name not in document.rules:
        name = name.removeprefix(f"{document.name}.")
    if name not in document.rules:
        raise SummitError(
            f"there is no rule <{name}>",
            f"{nearest(name, document.rules)}The rules are: {', '.join(document.rules)}.",
            document.path,
        )
    return name
