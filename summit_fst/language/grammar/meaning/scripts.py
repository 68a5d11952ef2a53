"""Semantic interpretation (SISR 1.0): a parse becomes a program, which QuickJS runs.

The engine has no files, network or clock, and each sentence gets a new one.
"""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import lru_cache
from typing import Any, Literal, NamedTuple

from summit_fst.errors import SummitError
from summit_fst.formats.text.files import whole_characters
from summit_fst.language.grammar.meaning.engine import INTERRUPTED
from summit_fst.language.grammar.meaning.engine_processes import EngineLostError, run_script
from summit_fst.language.grammar.meaning.slots import Span
from summit_fst.language.grammar.tree import Reference, Script, Tagged

Dialect = Literal["sisr", "literals", "microsoft", "nuance"]
_RIVALS_SHARE = 0.02  # of the time limit
_TIMED_OUT: ContextVar[set[Script]] = ContextVar("timed_out")
_DECLARATION = re.compile(r"\b(?:var|let|const|function)\s+([\w$]+)")
_OPENINGS = {
    "microsoft": "with (__microsoft(__own, () => out, (value) => { out = value; })) {",
    "nuance": "with (__nuance(__own, out, DECLARED)) {",
}


class ScriptedFile(NamedTuple):
    """How the tags of one file's rules are run."""

    name: str
    dialect: Dialect
    is_declared: bool  # If the dialect was only guessed, a script that fails is no error.
    header: tuple[Script, ...]
    rules: tuple[str, ...]


class Outcome(NamedTuple):
    value: Any = None
    assigned: tuple[tuple[int, str, Any], ...] = ()  # Nuance's keys, each with its tag's span
    error: SummitError | None = None
    is_declared: bool = True


class _Tag(NamedTuple):
    script: Script
    rule: str | None
    file: ScriptedFile
    span: int


class _Program:
    """A function for each match of a rule, inside one for the file that defines the rule."""

    def __init__(
        self,
        files: Mapping[str, ScriptedFile],
        spans: Sequence[Span],
        words: Sequence[str],
        values: Mapping[tuple[int, int], Any],
    ) -> None:
        self._files, self._spans, self._words, self._values = files, spans, words, values
        self.tags: list[_Tag] = []
        self._functions: dict[ScriptedFile, list[str]] = {}
        steps: list[int] = []  # the spans that are in no rule that has closed
        for number, span in enumerate(spans):
            if isinstance(span.node, Reference):
                own = []
                while steps and steps[-1] >= span.earlier:
                    own.append(steps.pop())
                if span.node.name in files:
                    self._add_match(number, span.node.name, own[::-1])
            if isinstance(span.node, Reference) or getattr(span.node, "script", None):
                steps.append(number)

    def source(self) -> str:
        parts = []
        for file, functions in self._functions.items():
            header = (self._statement(_Tag(script, None, file, -1)) for script in file.header)
            parts += ["(function () {", *header, *functions, "})();"]
        return "\n".join([*parts, f"__answer({len(self._spans) - 1})"])

    def _text(self, number: int) -> str:
        span = self._spans[number]
        return json.dumps(" ".join(filter(None, self._words[span.start : span.end])))

    def _untagged(self, number: int) -> str:
        """The value of a range, a bundled grammar or a class's member; or else the words."""
        place = self._spans[number].start, self._spans[number].end
        return json.dumps(self._values[place]) if place in self._values else self._text(number)

    def _statement(self, tag: _Tag) -> str:
        self.tags.append(tag)
        source = tag.script.source
        if tag.file.dialect == "literals":
            quoted = re.sub(r'\\.|["\n]', _escaped, source.strip())
            source = f'out = "{quoted}"'
        return f"__enter({len(self.tags) - 1});\n{source}\n;"

    def _reference(self, number: int, name: str, dialect: Dialect) -> str:
        text = self._text(number)
        if name in self._files:
            value = f"__matches[{number}]()"
        else:
            value = self._untagged(number)
            if dialect == "nuance":
                value = f"__withLiteral({{SWI_meaning: {value}, MEANING: {value}}}, {text})"
        local = json.dumps(name.rpartition(".")[2].rstrip("'"))
        return f"__own.refer({local}, {value}, {text});"

    def _add_match(self, number: int, rule: str, steps: list[int]) -> None:
        file, lines, sources = self._files[rule], [], []
        for step in steps:
            node = self._spans[step].node
            if isinstance(node, Reference):
                lines.append(self._reference(step, node.name, file.dialect))
            elif isinstance(node, Tagged) and node.script:
                sources.append(node.script.source)
                lines.append(self._statement(_Tag(node.script, rule, file, step)))
        result = "out" if sources or file.dialect == "nuance" else "__own.latest"
        if result != "out" and not lines:
            result = self._untagged(number)
        declared = _DECLARATION.findall("\n".join([*sources, *(s.source for s in file.header)]))
        opening = _OPENINGS.get(file.dialect, "{").replace("DECLARED", json.dumps(declared))
        self._functions.setdefault(file, []).append(
            f"__matches[{number}] = function () {{ var __own = __rule({self._text(number)}), "
            f"out = {{}}, rules = __own.rules, meta = __own.meta; {opening}\n"
            + "\n".join(lines)
            + f"}} return {result}; }};"
        )


def _escaped(found: re.Match[str]) -> str:
    return {'"': '\\"', "\n": "\\n"}.get(found[0], found[0])


_remembered_run = lru_cache(maxsize=256)(run_script)  # A sentence is read several times.


def _run(source: str, seconds: float, megabytes: int) -> tuple[str, int | None]:
    try:
        return _remembered_run(source, seconds, megabytes)
    except EngineLostError as lost:
        return "the process that ran it ended", lost.tag


@contextmanager
def rival_sentences() -> Iterator[None]:
    """For the sentences of one recording, which must not each wait for the same endless loop."""
    token = _TIMED_OUT.set(set())
    try:
        yield
    finally:
        _TIMED_OUT.reset(token)


class Interpreter:
    """Runs the scripts of one grammar's parses."""

    def __init__(self, files: Sequence[ScriptedFile], seconds: float, megabytes: int) -> None:
        self._files = {rule: file for file in files for rule in file.rules}
        self._seconds, self._megabytes = seconds, megabytes

    def interpret(
        self, spans: Sequence[Span], words: Sequence[str], values: Mapping[tuple[int, int], Any]
    ) -> Outcome:
        """The last span is that of the active rule. `values` are those of unscripted rules."""
        if getattr(spans[-1].node, "name", None) not in self._files:
            return Outcome()
        program = _Program(self._files, spans, words, values)
        source, tags = program.source(), program.tags
        timed_out = _TIMED_OUT.get(set())
        share = _RIVALS_SHARE if any(tag.script in timed_out for tag in tags) else 1
        answer, at = _run(source, share * self._seconds, self._megabytes)
        if at is None:
            try:
                unescaped = json.dumps(json.loads(answer), ensure_ascii=False)
                value, assigned = json.loads(whole_characters(unescaped))
                return Outcome(value, tuple((tags[n].span, key, own) for n, key, own in assigned))
            except (ValueError, TypeError, LookupError, RecursionError):
                answer, at = "its value cannot be written as JSON", len(tags) - 1
        if not tags:
            return Outcome(error=SummitError(*self._explained(answer)))
        tag = tags[at] if 0 <= at < len(tags) else next(filter(self._is_malformed, tags), tags[0])
        if answer == INTERRUPTED:
            timed_out.add(tag.script)
        problem, remedy = self._explained(answer)
        where = f"the rule <{tag.rule}>" if tag.rule else "the header"
        error = SummitError(
            f"a script in {where} {problem}", remedy, tag.file.name, tag.script.line
        )
        return Outcome(error=error, is_declared=tag.file.is_declared)

    def _is_malformed(self, tag: _Tag) -> bool:
        check = f"void new Function({json.dumps(tag.script.source)})"
        limits = self._seconds, self._megabytes
        return tag.file.dialect != "literals" and _run(check, *limits)[1] is not None

    def _explained(self, message: str) -> tuple[str, str]:
        if message == INTERRUPTED:
            return (
                f"ran for over {self._seconds:g} s",
                "End its loop, or raise limits.script_seconds.",
            )
        if message in ("InternalError: out of memory", "null", "") or "Failed obtaining" in message:
            problem = f"took over {self._megabytes} MB"
            return problem, "Make it hold less, or raise limits.script_megabytes."
        return f"failed ({message})", "Correct the tag."
