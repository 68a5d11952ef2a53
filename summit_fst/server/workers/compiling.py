"""What runs in a worker to compile: a language in, and out a graph file for the other workers."""

import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from summit_fst.compiling.source import GraphSource
from summit_fst.conf.compose import compose_for_model
from summit_fst.errors import SummitError
from summit_fst.formats.language.classes import word_classes
from summit_fst.formats.text.files import read_text
from summit_fst.formats.text.signatures import is_graph_file
from summit_fst.fst.store import write_graph
from summit_fst.language.grammar import (
    Grammar,
    GrammarLimits,
    GrammarText,
    bundled_grammar,
    load_grammar,
    sample_sentences,
)
from summit_fst.models.folder import open_model
from summit_fst.server.options import Language, Setup

Stamp = tuple[int, ...] | None
_SAMPLES, _DRAWS = 8, 24
_CLIENTS_GRAMMAR = "grammar"  # its name in messages


class Notice(NamedTuple):
    """An error or a warning, without its place if that is in the grammar's own text."""

    text: str
    line: int | None = None
    column: int | None = None

    @classmethod
    def of(cls, message: str, language: Language) -> "Notice":
        name = re.escape(str(language.grammar or _CLIENTS_GRAMMAR))
        if not (found := re.fullmatch(rf"{name}(?::(\d+))?(?::(\d+))?: (.*)", message, re.DOTALL)):
            return cls(message)
        return cls(found[3], *(int(number) for number in found.group(1, 2) if number))


@dataclass(frozen=True, eq=False)
class Compiled:
    graph: Path
    files: dict[Path, Stamp]  # that it was made from, as they were then
    text: str | None  # of the grammar's own file
    notices: tuple[str, ...]  # guessed pronunciations, and other warnings
    sentences: tuple[str, ...]  # some that it accepts


def stamp(path: Path) -> Stamp:
    """It differs once the file has been written, replaced or removed."""
    try:
        state = path.stat()
    except (OSError, ValueError):
        return None
    return state.st_mtime_ns, state.st_ctime_ns, state.st_size, state.st_ino


class _Collector(logging.Handler):
    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.messages: dict[str, None] = {}

    def emit(self, record: logging.LogRecord) -> None:
        self.messages[record.getMessage()] = None


@contextmanager
def _collected_warnings() -> Iterator[dict[str, None]]:
    log, collector = logging.getLogger("summit_fst"), _Collector()
    log.addHandler(collector)
    log.propagate = False
    try:
        yield collector.messages
    finally:
        log.removeHandler(collector)
        log.propagate = True


def _source(language: Language, setup: Setup) -> GraphSource:
    classes = {**word_classes(language.class_file), **word_classes(language.class_lists)}
    for name, members in word_classes(language.names).items():
        classes[name] = tuple(dict.fromkeys((*classes.get(name, ()), *members)))
    grammar = (
        language.grammar if language.text is None else GrammarText(language.text, _CLIENTS_GRAMMAR)
    )
    return GraphSource(grammar, language.lm, language.rule, classes, setup.lexicon)


def _imports(source: GraphSource, limits: GrammarLimits) -> tuple[Path, ...]:
    """Those of a bundled grammar do not change, and are not worth reading it twice."""
    path = source.grammar
    if not isinstance(path, Path) or not (path.is_file() or path.is_dir()) or is_graph_file(path):
        return ()
    if path == bundled_grammar(path.stem):
        return ()
    return load_grammar(path, source.rule, source.classes, limits).files


def _text(path: Path | None) -> str | None:
    with suppress(SummitError):
        return read_text(path) if path and not is_graph_file(path) else None
    return None


def _sentences(stored: str | None, limits: GrammarLimits) -> tuple[str, ...]:
    with suppress(SummitError):
        drawn = sample_sentences(Grammar.from_json(stored), _DRAWS, 0, limits) if stored else ()
        return tuple(dict.fromkeys(drawn))[:_SAMPLES]
    return ()


def compile_language(language: Language, setup: Setup, out: Path) -> Compiled:
    files = {path: stamp(path) for path in (*language.files, setup.lexicon) if path}
    with _collected_warnings() as notices:
        model = open_model(setup.model)
        config = compose_for_model(model.config, setup.settings)
        source, limits = _source(language, setup), GrammarLimits.of(config)
        files = {path: stamp(path) for path in _imports(source, limits)} | files
        graph = source.graph(model, config)
    write_graph(out, graph)
    sentences = _sentences(graph.grammar, limits)
    return Compiled(out, files, _text(language.grammar), tuple(notices), sentences)
