"""Both passes over one compiled graph, and the hypotheses that they give."""

from collections import Counter
from contextlib import closing
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from summit_fst.acoustic.table import Observations
from summit_fst.acoustic.tying import Tying
from summit_fst.conf.schema import SearchConfig
from summit_fst.formats.text.files import word_key
from summit_fst.fst.compiled import (
    FIRST_NONTERMINAL,
    LEFT,
    NO_TOKEN,
    PHONE,
    RIGHT,
    STARTS_WORD,
    CompiledGraph,
)
from summit_fst.language.network import NO_SYMBOL, Token
from summit_fst.search.astar import NO_WORD, best_paths
from summit_fst.search.edits import EDITS
from summit_fst.search.first_pass import NO_LOOKAHEAD, FirstPass
from summit_fst.search.lookahead import can_look_ahead, costs_ahead
from summit_fst.search.rescoring import rescore
from summit_fst.search.trellis import UNIT, Options
from summit_fst.search.word_graph import WordGraph, word_graph

RIVALS = 20  # Sentences further down the list hold little of the probability.
_DEEPER = ((1.0, 1.5), (1.0, 2.5), (2.0, 5.0))  # factors of the beam and of the word graph's


class SpokenWord(NamedTuple):
    token: Token
    slot: str  # in a member of an n-gram's class: city, or city_2 for the sentence's second
    phones: range  # its places in the hypothesis's phones
    is_free: bool = False  # It is in a stretch of free text, and not a word of the grammar.


@dataclass(frozen=True)
class Hypothesis:
    graph_cost: float
    arcs: np.ndarray  # of the compiled graph, epsilon arcs too
    phones: np.ndarray  # silences too, but none that was deleted
    landmarks: np.ndarray  # where each phone begins, and where the last ends
    acoustic_costs: np.ndarray  # by phone
    words: tuple[SpokenWord, ...]  # garbage too
    values: dict[str, str] = field(default_factory=dict)  # by slot: its member's value, as JSON

    @property
    def cost(self) -> float:
        return self.graph_cost + float(self.acoustic_costs.sum())

    @cached_property
    def sounds(self) -> tuple[tuple[int, ...], ...]:
        """Each word's phones."""
        phones = self.phones.tolist()
        return tuple(tuple(phones[word.phones.start : word.phones.stop]) for word in self.words)

    @property
    def text(self) -> tuple[str, ...]:
        return tuple(word.token.text for word in self.words if word.token.kind == "word")


def _edit_costs(units: np.ndarray, tying: Tying, silence: int, config: SearchConfig) -> np.ndarray:
    """A word keeps its first phone, so that each takes some time. Silence needs neither edit."""
    if not (config.insertions or config.deletions):
        return np.empty(0, EDITS)
    insertion, deletion = (np.log((1 - rate) / rate)[units[PHONE]] for rate in tying.edit_rates())
    edits, sounding = np.empty(units.shape[1], EDITS), units[PHONE] != silence
    edits["insertion"] = np.where(config.insertions & sounding, insertion, np.inf)
    within_word = sounding & (units[STARTS_WORD] == 0)
    edits["deletion"] = np.where(config.deletions & within_word, deletion, np.inf)
    return edits


def _with_every_left(graph: CompiledGraph) -> np.ndarray:
    """The units; and in a graph with nonterminals, each of them again after each phone."""
    if graph.arcs.unit.min(initial=0) > ~FIRST_NONTERMINAL:
        return graph.units
    copies = np.repeat(graph.units, len(graph.phones), axis=0)
    copies[:, LEFT] = np.tile(np.arange(len(graph.phones)), len(graph.units))
    return np.vstack([graph.units, copies])


def search_options(config: SearchConfig) -> Options:
    return Options(
        float(config.beam),
        config.max_active,
        float(config.word_graph_beam),
        float(config.boundary_weight),
        float(config.segment_weight),
        config.anti_phone,
    )


class Decoder:
    """Holds nothing between recordings, so threads can share it."""

    def __init__(
        self,
        graph: CompiledGraph,
        tying: Tying,
        silence: str,
        config: SearchConfig,
        may_look_ahead: bool = False,
    ) -> None:
        """With `may_look_ahead`, `search.lookahead_active` holds for whole recordings."""
        self.graph, self._silence = graph, graph.phones.index(silence)
        self._options = search_options(config)
        units = _with_every_left(graph).T
        self._units = np.empty(units.shape[1], UNIT)
        self._units["by_left"] = len(graph.units) + len(graph.phones) * np.arange(units.shape[1])
        models = tying.models(units[LEFT], units[PHONE], units[RIGHT])
        self._units["transition"], self._units["internal"], self._units["segment"] = models
        self._units["penalty"] = config.phone_penalty + config.word_penalty * units[STARTS_WORD]
        self._units["phone"], self._tying = units[PHONE], tying
        self._edits = _edit_costs(units, tying, self._silence, config)
        looks_ahead = may_look_ahead and not len(self._edits) and can_look_ahead(tying)
        self._lookahead_active = min(config.lookahead_active, config.max_active) * looks_ahead

    def first_pass(
        self, widening: float = 1.0, depth: float = 1.0, ahead: np.ndarray = NO_LOOKAHEAD
    ) -> FirstPass:
        most = self._lookahead_active if len(ahead) else self._options.max_active
        options = self._options._replace(
            word_graph_beam=self._options.word_graph_beam * depth,
            beam=self._options.beam * widening,
            max_active=int(most * widening),
        )
        return FirstPass(self.graph.arcs, self._units, self._edits, options, ahead)

    def word_graph(
        self, heard: Observations, widening: float = 1.0, depth: float = 1.0
    ) -> WordGraph | None:
        """The first pass. None if no path within the beam reaches the end of a sentence."""
        ahead = NO_LOOKAHEAD
        if self._lookahead_active:
            ahead = costs_ahead(heard, self._tying, self._silence, self._options)
        with closing(self.first_pass(widening, depth, ahead)) as search:
            search.advance(heard)
            last, beam = len(heard.graph.frame) - 1, search.options.word_graph_beam
            return word_graph(search.nodes, search.links, search.arcs, self._units, last, beam)

    def decode(self, heard: Observations, count: int = 1) -> list[Hypothesis]:
        """Up to `count` distinct sentences, best first."""
        lattice = self.word_graph(heard) or self.word_graph(heard, widening=4)
        return [] if lattice is None else self.best(lattice, count)

    def extended(
        self, heard: Observations, found: list[Hypothesis], count: int
    ) -> list[Hypothesis]:
        """`found`, and after it, up to `count`, sentences from ever deeper word graphs."""
        listed = {tuple(map(word_key, hypothesis.text)): hypothesis for hypothesis in found}
        for widening, depth in _DEEPER:
            if len(listed) < count and (lattice := self.word_graph(heard, widening, depth)):
                for hypothesis in self.best(lattice, count):
                    listed.setdefault(tuple(map(word_key, hypothesis.text)), hypothesis)
        return list(listed.values())[: max(count, len(found))]

    def best(self, lattice: WordGraph, count: int) -> list[Hypothesis]:
        """The second pass."""
        used, link_token = np.unique(self.graph.arcs.token[lattice.arc], return_inverse=True)
        tokens = [self.graph.tokens[index] if index != NO_TOKEN else None for index in used]
        if self.graph.rescoring is not None:
            symbols = np.array([token.symbol if token else NO_SYMBOL for token in tokens])
            lattice = rescore(lattice, symbols[link_token], *self.graph.rescoring)
            link_token = np.searchsorted(used, self.graph.arcs.token[lattice.arc])
        numbers: dict[str, int] = {}
        words = [
            numbers.setdefault(word_key(token.text), len(numbers))
            if token and token.kind == "word"
            else NO_WORD
            for token in tokens
        ]

        def sentences(by_token: np.ndarray, most: int) -> list[Hypothesis]:
            paths = best_paths(lattice, by_token[link_token], most)
            return [self._hypothesis(lattice, links) for links in paths]

        found = sentences(np.array(words), count)
        is_free = [token is not None and self._is_free(token) for token in tokens]
        if count < RIVALS or not any(is_free):
            return found
        # The many readings of free text must not crowd out the rivals of the fixed words.
        rivals = found[: RIVALS // 2] + sentences(np.where(is_free, NO_WORD, words), RIVALS // 2)
        listed: dict[tuple[str, ...], Hypothesis] = {}
        for hypothesis in sorted(rivals, key=lambda rival: round(rival.cost, 6)) + found:
            listed.setdefault(tuple(map(word_key, hypothesis.text)), hypothesis)
        return list(listed.values())[:count]

    def _is_free(self, token: Token) -> bool:
        return self.graph.grammar is not None and token.symbol != NO_SYMBOL

    def _hypothesis(self, lattice: WordGraph, links: np.ndarray) -> Hypothesis:
        graph, arcs = self.graph, lattice.arc[links]
        ends = lattice.landmark[lattice.target[links]]
        spoken = ends > lattice.landmark[lattice.source[links]]
        units = graph.units[graph.arcs.unit[arcs[spoken]]]
        phones = units[:, PHONE]
        labels, is_silent = graph.arcs.token[arcs], (phones == self._silence).tolist()
        tokens = [graph.tokens[index] for index in labels[labels != NO_TOKEN].tolist()]
        starts = [*np.flatnonzero(units[:, STARTS_WORD]).tolist(), len(phones)]
        words: list[SpokenWord] = []
        slot, entries, values = "", Counter[str](), {}
        for token in tokens:
            if token.symbol != NO_SYMBOL:
                slot = token.text if token.kind == "mark" else ""
                entries[slot] += 1
                slot += f"_{entries[slot]}" if slot and entries[slot] > 1 else ""
            if token.kind == "mark":
                if token.text and token.symbol == NO_SYMBOL:
                    values[slot] = token.text
                continue
            start, stop = starts[len(words) : len(words) + 2]
            while is_silent[stop - 1] and not is_silent[start]:
                stop -= 1
            words.append(SpokenWord(token, slot, range(start, stop), self._is_free(token)))
        ending = lattice.final_cost[lattice.target[links[-1]]]
        return Hypothesis(
            float(lattice.graph_cost[links].sum() + ending),
            arcs,
            phones,
            np.concatenate([[0], ends[spoken]]),
            np.add.reduceat(lattice.acoustic_cost[links], np.flatnonzero(spoken)),
            tuple(words),
            values,
        )
