"""The recognizer: one model and one language, from a recording to a result."""

from collections.abc import Iterable, Mapping
from copy import copy
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from summit_fst.compiling.source import GraphSource
from summit_fst.conf.compose import compose_for_model
from summit_fst.errors import SummitError
from summit_fst.formats.language.classes import ClassesArgument, word_classes
from summit_fst.formats.language.lexicon import Lexicon, lexicon_source, own_lexicon
from summit_fst.language.grammar import GrammarText, grammar_source
from summit_fst.listening.recordings import recognize_recording
from summit_fst.models.folder import open_model
from summit_fst.recognition.engine import Engine, EngineHolder
from summit_fst.result import Result

AnyPath = str | PathLike[str]


class Recognizer(EngineHolder):
    """Turns recordings into words. One recognizer can serve several threads at once.

    Args:
        grammar: a grammar's name, path or text, a list of phrases, or a graph that
            `summit compile` wrote.
        lm: instead, an ARPA file or a file of example sentences. With neither, the model's own
            n-gram is used.
        model: a model's folder. The default is the one in the package.
        rule: the rule of the grammar that is active, or a list of them.
        classes: for each class, a list of phrases, a dict from each phrase to its value, or a
            file of them; or a class file.
        lexicon: a file or a dict of pronunciations, which come before the model's.
        nbest: how many sentences to give: the result, and `nbest - 1` alternatives.
        settings: config keys and their values, such as `{"search.beam": 12}`.

    Raises:
        SummitError: for any fault in these inputs.
    """

    def __init__(
        self,
        grammar: AnyPath | Iterable[str] | GrammarText | None = None,
        *,
        lm: AnyPath | None = None,
        model: AnyPath | None = None,
        rule: str | Iterable[str] | None = None,
        classes: ClassesArgument | None = None,
        lexicon: AnyPath | Mapping[str, Any] | None = None,
        nbest: int = 1,
        settings: Mapping[str, Any] | None = None,
    ) -> None:
        if not isinstance(nbest, int) or nbest < 1:
            raise SummitError(f"nbest cannot be {nbest!r}", "Give a whole number from 1.")
        language = None if grammar is None else grammar_source(grammar)
        rules = tuple(rule) if isinstance(rule, Iterable) and not isinstance(rule, str) else rule
        self._source = GraphSource(
            language, _path(lm), rules, word_classes(classes), lexicon_source(lexicon)
        )
        opened = open_model(_path(model))
        config = compose_for_model(opened.config, settings or {})
        super().__init__(Engine(opened, config, self._source.graph(opened, config), nbest))

    def with_classes(self, classes: ClassesArgument) -> "Recognizer":
        """A recognizer with these classes filled anew, which shares this one's model."""
        other, model, config = copy(self), self._engine.model, self._engine.config
        filled = {**self._source.classes, **word_classes(classes)}
        other._source = replace(self._source, classes=filled)
        graph = other._source.graph(model, config)
        other._engine = Engine(model, config, graph, self._engine.nbest)
        return other

    def recognize(self, audio: AnyPath | tuple[Any, int]) -> Result:
        """Recognize a file, or `(samples, rate)`: integers or floats, in one channel or more.

        A recording of over a minute is split at its pauses, and the results are joined.
        """
        return recognize_recording(self._engine, audio)[0]


def own_words_of(recognizer: Recognizer) -> Lexicon:
    """The pronunciations that it was given, for a stream's wake phrase."""
    return own_lexicon(recognizer._source.lexicon, recognizer._engine.model.phones)


def _path(given: AnyPath | None) -> Path | None:
    return None if given is None else Path(given)
