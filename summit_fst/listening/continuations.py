"""What a grammar allows after some words: whether they are whole, and what more could change."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from summit_fst.formats.text.files import word_key
from summit_fst.fst.compiled import NO_TOKEN, PHONE, CompiledGraph
from summit_fst.language.grammar import Grammar
from summit_fst.language.grammar.meaning.scripts import rival_sentences
from summit_fst.recognition.meaning import Gist, gist_of_words

_MOST_VISITS, _MOST_ENDINGS, _MOST_KNOWN = 3000, 60, 4096

Words = tuple[str, ...]


class _TooManyError(Exception):
    """The sentence can go on in more ways than are worth trying."""


class Continuations:
    def __init__(
        self, graph: CompiledGraph, grammar: Grammar, silence: int, courtesies: Sequence[str]
    ) -> None:
        self._graph, self._grammar, self._silence = graph, grammar, silence
        self._courtesies = {tuple(map(word_key, phrase.split())) for phrase in courtesies}
        self._known: dict[tuple[int, Words], bool] = {}

    def is_whole(self, path: np.ndarray) -> bool:
        """Whether a sentence can end after these arcs, with nothing more said."""
        arcs, states = self._graph.arcs, [self._after(path)[0]]
        for state in states:
            own = np.arange(arcs.first[state], arcs.first[state + 1])
            states += set(arcs.target[own[~self._is_spoken(own)]].tolist()).difference(states)
        return bool(arcs.final_cost[states].min() < np.inf)

    def may_change(self, path: np.ndarray, words: Words) -> bool:
        """Whether anything that may follow this sentence gives it another meaning."""
        if (key := self._after(path)) not in self._known:
            if len(self._known) >= _MOST_KNOWN:
                self._known.clear()
            may_change, own = True, gist_of_words(words, self._grammar)
            with suppress(_TooManyError), rival_sentences():
                longer = (sentence for sentence in self._sentences(*key) if sentence != words)
                may_change = any(self._differs(sentence, words, own) for sentence in longer)
            self._known[key] = may_change
            return may_change
        return self._known.get(key, True)

    def _differs(self, sentence: Words, words: Words, own: Gist | None) -> bool:
        if (other := gist_of_words(sentence, self._grammar)) is None or other == own:
            return False
        is_polite = tuple(map(word_key, sentence[len(words) :])) in self._courtesies
        return not (is_polite and own and own.meaning == other.meaning)

    def _is_spoken(self, arcs: np.ndarray) -> np.ndarray:
        units = self._graph.arcs.unit[arcs]
        return (units >= 0) & (self._graph.units[units.clip(0), PHONE] != self._silence)

    def _words(self, token: int) -> Words:
        is_word = token != NO_TOKEN and self._graph.tokens[token].kind != "mark"
        return (self._graph.tokens[token].text,) if is_word else ()

    def _after(self, path: np.ndarray) -> tuple[int, Words]:
        """The state after its last phone, and the words that the graph has given by then."""
        arcs, path = (
            self._graph.arcs,
            path[: np.flatnonzero(self._is_spoken(path)).max(initial=-1) + 1],
        )
        words = sum(map(self._words, arcs.token[path].tolist()), ())
        return int(arcs.target[path[-1]]) if len(path) else 0, words

    def _sentences(self, state: int, words: Words) -> Iterator[Words]:
        arcs, waiting, seen, given = self._graph.arcs, [(state, words)], set(), set()
        while waiting:
            if (place := waiting.pop()) in seen:
                continue
            seen.add(place)
            state, words = place
            if arcs.final_cost[state] < np.inf and words not in given:
                given.add(words)
                yield words
            own = slice(arcs.first[state], arcs.first[state + 1])
            if len(seen) + own.stop - own.start > _MOST_VISITS or len(given) > _MOST_ENDINGS:
                raise _TooManyError
            steps = zip(arcs.target[own].tolist(), arcs.token[own].tolist(), strict=True)
            waiting += [(target, words + self._words(token)) for target, token in steps][::-1]
