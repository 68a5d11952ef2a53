"""What a user names as the language to recognize, and the compiled graph for it."""

import logging
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from summit_fst.compiling.model_key import model_key
from summit_fst.compiling.notices import gathered
from summit_fst.compiling.parts import grammar_graph
from summit_fst.compiling.progress import progress_report
from summit_fst.conf.schema import Config, PhonologyConfig
from summit_fst.errors import SummitError
from summit_fst.formats.language.arpa import NGrams, read_arpa
from summit_fst.formats.language.classes import WordClasses
from summit_fst.formats.language.lexicon import LexiconSource, own_lexicon
from summit_fst.formats.language.rules import idle_rules
from summit_fst.formats.problems import some
from summit_fst.formats.text.files import read_bytes, read_text
from summit_fst.formats.text.sentences import read_sentences
from summit_fst.formats.text.signatures import is_arpa, is_graph_file
from summit_fst.fst.cache import cached_graph, digest
from summit_fst.fst.compiled import CompiledGraph
from summit_fst.fst.store import context_digest, read_graph
from summit_fst.language.grammar import (
    GrammarLimits,
    GrammarText,
    find_grammar,
    grammar_format,
    load_grammar,
)
from summit_fst.models.folder import Model

if TYPE_CHECKING:
    from summit_fst.compiling.builder import GraphBuilder

_ESTIMATED_ORDER = 3
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class GraphSource:
    """With neither a grammar nor an n-gram, the model's own n-gram is used."""

    grammar: Path | GrammarText | None = None
    lm: Path | None = None
    rule: str | tuple[str, ...] | None = None
    classes: WordClasses = field(default_factory=dict)
    lexicon: LexiconSource | None = None

    def __post_init__(self) -> None:
        if self.grammar is not None and self.lm is not None:
            raise SummitError("grammar= and lm= cannot be used together", "Give one of them.")
        if self.rule is not None and self.grammar is None:
            raise SummitError("rule= names a rule of a grammar", "Give grammar= too.")
        for path in (self.lm, self.lexicon):
            # It is read once to look in the cache, and again to compile.
            if isinstance(path, Path) and path.is_fifo():
                raise SummitError("this is a pipe", "Save it to a file, and give that.", path)

    def graph(self, model: Model, config: Config) -> CompiledGraph:
        if isinstance(self.grammar, Path) and is_graph_file(path := find_grammar(self.grammar)):
            if config.phonology != model.config.phonology:
                message = "%s: phonology.* has no effect on a compiled graph. Give it to %s."
                _log.warning(message, path, "`summit compile`")
            return self._stored(path, model)
        _warn_of_idle_rules(model, config)
        graph = self._compiled(model, config)
        graph = replace(graph, notices=gathered(graph.notices))
        for notice in graph.notices:
            _log.warning("%s: %s", self.grammar or self.lm or model.folder, notice)
        return graph

    def ngrams(self, model: Model) -> tuple[NGrams, WordClasses]:
        """From an ARPA file, or estimated from a file of example sentences."""
        from summit_fst.language.classes import check_class_use, estimate_class_ngrams

        path = self.lm
        if path is None or _is_arpa(path):
            ngrams = read_arpa(path) if path else model.ngrams()
            check_class_use(ngrams.words, self.classes, path or model.folder)
            return ngrams, self.classes
        sentences = read_sentences(path)
        try:
            return estimate_class_ngrams(sentences, self.classes, _ESTIMATED_ORDER)
        except SummitError as error:
            raise SummitError(error.problem, error.remedy, path) from None

    def _stored(self, path: Path, model: Model) -> CompiledGraph:
        if self.rule or self.classes or self.lexicon:
            remedy = "Give them to `summit compile`, or use the grammar itself."
            raise SummitError("a compiled graph takes no rule, classes or lexicon", remedy, path)
        graph = read_graph(path)
        contexts = context_digest(model.acoustics.tying.context_classes())
        if (graph.phones, graph.contexts) != (model.phones, contexts):
            remedy = "Give that model with model=, or compile the graph again with this one."
            raise SummitError("the graph was compiled for another model", remedy, path)
        return graph

    def _compiled(self, model: Model, config: Config) -> CompiledGraph:
        report = progress_report()

        @cache
        def builder() -> "GraphBuilder":
            from summit_fst.compiling.builder import GraphBuilder  # Only now is pynini needed.

            faults: list[SummitError] = []
            own_words = own_lexicon(self.lexicon, model.phones, faults.append)
            return GraphBuilder(model, config, own_words, list(map(str, faults)), report)

        lexicon = self.lexicon
        shared = (
            model_key(model, config),
            (lexicon.name, digest(read_bytes(lexicon))) if isinstance(lexicon, Path) else lexicon,
        )
        if self.grammar is None:
            text = digest(read_bytes(self.lm)) if self.lm else None
            inputs = (shared, text, sorted(self.classes.items()))
            return cached_graph(inputs, lambda: builder().from_ngrams(*self.ngrams(model)))
        source = find_grammar(self.grammar) if isinstance(self.grammar, Path) else self.grammar
        limits = GrammarLimits.of(config)
        grammar = load_grammar(source, self.rule, self.classes, limits)
        return grammar_graph(grammar, limits, builder, shared)


def _warn_of_idle_rules(model: Model, config: Config) -> None:
    """The bundled rules serve many phone sets, but in a user's own this may be a slip."""
    rules = config.phonology.rules
    if rules in (model.config.phonology.rules, PhonologyConfig().rules):
        return
    if idle := idle_rules(model.rule_text(config), model.phones):
        _log.warning("%s: left out, naming phones that the model lacks: %s", rules, some(idle))


def _is_arpa(path: Path) -> bool:
    text = read_text(path)
    if is_arpa(text):
        return True
    if grammar_format(text) != "phrases":
        problem = "is a grammar, not an n-gram or example sentences"
        raise SummitError(problem, "Give it as grammar=.", path)
    return not {".arpa", ".lm"}.isdisjoint(suffix.lower() for suffix in path.suffixes)
