"""Compiles word networks, n-grams and grammars with one model's phones and pronunciations."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np

from summit_fst.compiling.notices import ADD_WORDS, guessed, left_out
from summit_fst.compiling.progress import Report, counted_words
from summit_fst.compiling.pronouncing import pronouncer_for
from summit_fst.compiling.spelled_names import PARTS, with_names, with_stand_ins
from summit_fst.conf.schema import Config
from summit_fst.errors import SummitError
from summit_fst.formats.language.arpa import NGrams
from summit_fst.formats.language.classes import WordClasses
from summit_fst.formats.language.lexicon import Lexicon
from summit_fst.formats.problems import some
from summit_fst.formats.text.files import word_key
from summit_fst.fst.compiled import CompiledGraph, Rescoring
from summit_fst.fst.compiler import Compiler
from summit_fst.fst.phonetics import variants
from summit_fst.language.backoff import BackoffMachine, backoff_machine
from summit_fst.language.classes import unfilled_classes
from summit_fst.language.determinize import determinize
from summit_fst.language.free_text import phrase_ngrams, with_every_ending
from summit_fst.language.grammar import Grammar, GrammarLimits, grammar_network, rule_networks
from summit_fst.language.grammar.skipping import with_skip_loops
from summit_fst.language.network import WordNetwork
from summit_fst.language.ngram_network import ngram_network
from summit_fst.models.folder import Model

_FIRST_PASS_ORDER = 2
_STEPS_PER_ARC = _LETTERS_PER_ARC = 2


def _rescoring(first: BackoffMachine, ngrams: NGrams) -> Rescoring | None:
    return (
        Rescoring(first, backoff_machine(ngrams))
        if len(ngrams.orders) > _FIRST_PASS_ORDER
        else None
    )


class GraphBuilder:
    def __init__(
        self,
        model: Model,
        config: Config,
        own_words: Lexicon | None = None,
        notices: Sequence[str] = (),
        report: Report = lambda step: None,
    ) -> None:
        """The pronunciations in `own_words` replace the model's. Each graph gets `notices`."""
        self._notices, self._report = tuple(notices), report
        self._model, self._config, self._own_words = model, config, own_words or {}

    def from_network(self, network: WordNetwork) -> CompiledGraph:
        """A word that cannot be pronounced is left out, with a notice."""
        deterministic = determinize(network, self._most_steps)
        if deterministic is None:
            raise self._too_large("the word network")
        return self._compile(deterministic)

    def from_ngrams(self, ngrams: NGrams, classes: WordClasses | None = None) -> CompiledGraph:
        """The bigram goes into the arcs, and any higher order into the second pass."""
        self._report("laying out the n-gram")
        lexicons = (self._own_words, self._model.lexicon)
        empty = unfilled_classes(ngrams.words, classes or {}, lexicons)
        classes = {**dict.fromkeys(empty, ()), **(classes or {})}
        first = backoff_machine(ngrams, min(_FIRST_PASS_ORDER, len(ngrams.orders)))
        graph = self._compile(ngram_network(first, ngrams.words, classes))
        notices = (
            f"The class {word} is not filled, and is left out. Give classes.{name}=PATH, "
            "or if it is a word, its pronunciation."
            for name, word in empty.items()
        )
        return replace(
            graph, rescoring=_rescoring(first, ngrams), notices=(*graph.notices, *notices)
        )

    def free_text(self) -> CompiledGraph:
        """A part with the model's own n-gram and lexicon, which all grammars share."""
        ngrams = phrase_ngrams(self._model.ngrams())
        self._report("laying out the n-gram of free text")
        first = with_every_ending(
            backoff_machine(ngrams, min(_FIRST_PASS_ORDER, len(ngrams.orders)))
        )
        plain = GraphBuilder(self._model, self._config, report=self._report)
        graph = plain._compile(ngram_network(first, ngrams.words, {}), is_part=True)
        return replace(graph, rescoring=_rescoring(first, ngrams), notices=())

    def part(self, grammar: Grammar, limits: GrammarLimits) -> CompiledGraph:
        return self._compile(self._network(grammar, limits), is_part=True)

    def from_grammar(
        self, grammar: Grammar, limits: GrammarLimits, is_outline: bool = False
    ) -> CompiledGraph:
        """A word that cannot be pronounced is an error, unless it came in a class.

        An outline's words are mostly Home Assistant's, and no user needs to hear of those.
        """
        network = self._network(grammar, limits)
        if grammar.manner.skippable:
            network = with_skip_loops(network)
        return replace(self._compile(network, grammar, is_outline), grammar=grammar.to_json())

    def _network(self, grammar: Grammar, limits: GrammarLimits) -> WordNetwork:
        self._report("expanding the rules")
        written = grammar_network(with_stand_ins(grammar), limits)
        self._report(f"determinizing {len(written.source):,} arcs of words")
        network = self._within_limits(written, self._most_steps)
        if network is None:
            rule = self._rule_to_blame(grammar, limits)
            raise self._too_large(f"the rule <{rule}>", *grammar.place_of_rule(rule))
        return with_names(network)

    @property
    def _most_steps(self) -> int:
        return _STEPS_PER_ARC * self._config.limits.grammar_arcs

    def _within_limits(self, network: WordNetwork, steps: int) -> WordNetwork | None:
        """Its deterministic form, unless that or its phones, counted as letters, are too many."""

        def fits(own: WordNetwork) -> bool:
            letters = np.array([*(len(token.text) for token in own.tokens), 0])[own.token].sum()
            return letters <= _LETTERS_PER_ARC * self._config.limits.grammar_arcs

        made = determinize(network, steps) if fits(network) else None
        return made if made and fits(made) else None

    def _rule_to_blame(self, grammar: Grammar, limits: GrammarLimits) -> str:
        """The smallest rule that is too large, or else the first active one, which is not tried."""
        others = rule_networks(grammar, limits)
        for name, network in islice(others, len(grammar.rules) - 1):
            steps = min(self._most_steps, 50_000 + 10 * len(network.source))
            if self._within_limits(network, steps) is None:
                return name
        return grammar.rule_names[0]

    def _too_large(self, what: str, path: Path | None = None, *position: int | None) -> SummitError:
        return SummitError(
            f"{what} passes the limit of "
            f"{self._config.limits.grammar_arcs:,} arcs when it is spelled out in phones",
            "Use fewer repeats or optional parts, or raise limits.grammar_arcs.",
            path,
            *position,
        )

    def _compile(
        self,
        network: WordNetwork,
        grammar: Grammar | None = None,
        is_outline: bool = False,
        is_part: bool = False,
    ) -> CompiledGraph:
        model, config = self._model, self._config
        words = dict.fromkeys(token.text for token in network.tokens if token.kind == "word")
        pronouncer = pronouncer_for(words, model, self._own_words)
        said = {word: pronouncer.pronounce(word) for word in counted_words([*words], self._report)}
        written = grammar.word_places if grammar else {}
        # A model with few phones does without some of the words that there are to spell with.
        parts = {path for path, _ in set(written.values()) if path.absolute().parent == PARTS}
        spare = {word for word, (path, _) in written.items() if path in parts}
        unknown = [word for word in words if not said[word] and word_key(word) not in spare]
        if refused := [word for word in unknown if word_key(word) in written]:
            problem = f"the model has no pronunciation for {some(refused)}"
            raise SummitError(problem, ADD_WORDS, *written[word_key(refused[0])])
        guesses = {
            word: own
            for word, own in pronouncer.guesses.items()
            if (word in written or not is_outline) and word not in spare
        }
        notices = [
            *(guessed(w, own[0].phones) for w, own in guesses.items()),
            *map(left_out, unknown),
        ]
        spoken = [
            variants(said[token.text], config.phonology.weights) if token.kind == "word" else []
            for token in network.tokens
        ]
        self._report("building the lexicon's transducer")
        classes = model.acoustics.tying.context_classes()
        compiler = Compiler(
            network.tokens, spoken, model.phonetics(config), classes, is_part=is_part
        )
        graph = compiler.compile(network, report=self._report)
        return replace(graph, notices=(*self._notices, *notices))
