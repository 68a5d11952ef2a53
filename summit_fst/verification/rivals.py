"""Features of each word against the words that could have been said in its place.

These are the lexicon's neighbours, the grammar's words of the same kind, and the N best.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from summit_fst.fst.compiled import CompiledGraph
from summit_fst.fst.phone_trie import MOST_PHONES, PhoneTrie, graph_words, node_of
from summit_fst.search.decoder import Hypothesis
from summit_fst.search.free_phones import FreePhones
from summit_fst.search.neighbours import WordPlace
from summit_fst.search.trellis import Options
from summit_fst.verification.background import Background
from summit_fst.verification.places import Places, compressed

_PAUSE_SECONDS = 0.2  # of a pause beside a word, into which a longer rival may reach
_RATIO_WEIGHT = 0.5  # against the cost of a word
_MANY = 30  # words of a kind, among which even a close second matters
_MOST_ROWS = 16
_TIE = 1.5  # A listed word that fits this nearly as well counts a little.
_LONGEST = 2.0  # seconds
_NO_RIVAL, _NO_SENTENCE, _NO_MASS = -4.0, -8.0, -20.0  # the least that each feature tells apart


class GrammarWords:
    """Another word is of one's *kind* if it can follow the same words, or lead to the same.

    So all first names of a directory are, and all last names, though few pairs are in the list.
    """

    def __init__(self, graph: CompiledGraph, silence: int) -> None:
        self.trie, links = graph_words(graph, silence)
        self._links = links[np.argsort(links[:, 1], kind="stable")]
        self._firsts = np.searchsorted(self._links[:, 1], np.arange(len(self.trie.phone) + 1))
        states, nodes = len(graph.arcs.final_cost), links[:, 1].astype(int)
        distinct = (np.unique(nodes * states + links[:, end]) % states for end in (0, 2))
        self._sizes = [np.bincount(own, minlength=states) for own in distinct]

    def _of(self, node: int) -> np.ndarray:
        """A row of (source, target) for each place of a word."""
        return self._links[self._firsts[node] : self._firsts[node + 1], ::2]

    def places_of(self, sounds: Sequence[Sequence[int]]) -> list[np.ndarray]:
        """For each word, the rows that fit the words around it; or all, if none does."""
        rows = [self._of(node_of(self.trie, sound)) for sound in sounds]
        for order, own, other in (range(len(rows)), 0, 1), (range(len(rows))[::-1], 1, 0):
            for before, at in pairwise(order):
                if len(rows[at]) > 1:
                    fits = np.isin(rows[at][:, own], rows[before][:, other], kind="sort")
                    rows[at] = rows[at][fits] if fits.any() else rows[at]
        return rows

    def count_like(self, rows: np.ndarray) -> int:
        """How many other words are of this one's kind."""
        return (
            max(int(sizes[rows[:, end]].max(initial=1)) for end, sizes in enumerate(self._sizes))
            - 1
        )

    def best_rival(self, place: WordPlace, rows: np.ndarray, but: set[tuple[int, ...]]) -> float:
        """The log-likelihood ratio of the best other word of its kind."""
        barred = {node_of(self.trie, own) for own in but}
        for node, cost in np.sort(place.words(self.trie), order="cost").tolist():
            if node not in barred and (self._of(node)[:, None] == rows[:_MOST_ROWS]).any():
                return place.own_cost - cost
        return _NO_RIVAL


class Competition(NamedTuple):
    """What a grammar tells of a sentence's rivals."""

    sentences: Sequence[Hypothesis] = ()  # those of the N best that mean something else
    nbest: Sequence[Hypothesis] = ()  # all but the best
    words: GrammarWords | None = None


class RivalSearch(NamedTuple):
    lexicon: PhoneTrie | None
    free: FreePhones
    options: Options

    def features(
        self, places: Places, background: Background, competition: Competition
    ) -> dict[str, np.ndarray]:
        path, count = places.path, len(places.word)
        near, listed = np.full((2, count), _NO_RIVAL)
        mass, (kind, unexplained) = np.full(count, _NO_MASS), np.zeros((2, count))
        middles = (background.free.landmarks[:-1] + background.free.landmarks[1:]) / 2
        rows = competition.words.places_of(path.sounds) if competition.words else []
        for at in np.flatnonzero(places.is_word):
            sound = path.sounds[places.word[at]]
            kind[at] = (
                competition.words.count_like(rows[places.word[at]]) if competition.words else 0
            )
            # This saves most of the time: nothing fits better than the free phones do.
            first, stop = np.searchsorted(middles, places.edges[at])
            if kind[at] < _MANY and tuple(background.free.phones[first:stop].tolist()) == sound:
                continue
            if not (place := self._place(path, path.words[places.word[at]].phones, background)):
                continue
            if self.lexicon is not None:
                found = place.words(self.lexicon)
                found = found[found["node"] != node_of(self.lexicon, sound)]
                ratios = place.own_cost - found["cost"]
                weighed = _RATIO_WEIGHT * ratios - self.lexicon.cost[found["node"]]
                near[at] = ratios.max(initial=_NO_RIVAL)
                mass[at] = np.logaddexp.reduce(weighed, initial=_NO_MASS)
            unexplained[at] = place.own_cost - max(near[at], 0) - place.free_cost
            if competition.words and kind[at]:
                but = {sound, *_sounds_at(competition, *places.edges[at])}
                listed[at] = competition.words.best_rival(place, rows[places.word[at]], but)
        listed_lead = compressed(2 * (listed + _TIE).clip(0))
        near_lead, words = compressed(near.clip(0)), places.is_word
        return {
            "rival_neighbour": compressed(near),
            "rival_neighbour_mass": (mass - _NO_MASS).clip(0, 25) / 5,
            "rival_neighbour_elsewhere": places.elsewhere(near_lead, words),
            "rival_unexplained": compressed(unexplained),
            "rival_listed": listed_lead,
            "rival_listed_is_best": (listed_lead > 0) & (listed > near - 1),
            "rival_listed_words": np.log1p(kind) / 2 * (listed_lead > 0),
            "rival_listed_elsewhere": 3 * places.elsewhere(listed_lead, words),
            "rival_sentence": places.most(_contested(path, competition.sentences)) / 4,
        }

    def _place(self, path: Hypothesis, own: range, background: Background) -> WordPlace | None:
        silence, times, marks = self.free.silence, background.times, path.landmarks
        phones = np.concatenate([[silence], path.phones, [silence]])[own.start : own.stop + 2]
        first, last = marks[max(own.start - 1, 0)], marks[min(own.stop + 1, len(marks) - 1)]
        start, end = times[marks[[own.start, own.stop]]]
        if phones[0] == silence:
            pause = _pause_end(path, own.start, -1, silence)
            first = max(pause, np.searchsorted(times, start - _PAUSE_SECONDS) - 1)
        if phones[-1] == silence:
            pause = _pause_end(path, own.stop, 1, silence)
            last = min(pause, np.searchsorted(times, end + _PAUSE_SECONDS))
        if len(own) > MOST_PHONES or end - start > _LONGEST:
            return None
        place = WordPlace(
            background.heard, self.options, self.free, (int(first), int(last)), phones
        )
        return place if place.own_cost < np.inf else None


def _pause_end(path: Hypothesis, edge: int, way: int, silence: int) -> int:
    while 0 <= (at := edge + min(way, 0)) < len(path.phones) and path.phones[at] == silence:
        edge += way
    return int(path.landmarks[edge])


def _spans(path: Hypothesis) -> list[tuple[tuple[int, ...], int, int]]:
    marks = path.landmarks.tolist()
    words = zip(path.sounds, path.words, strict=True)
    return [(sound, marks[word.phones.start], marks[word.phones.stop]) for sound, word in words]


def _sounds_at(competition: Competition, first: int, last: int) -> set[tuple[int, ...]]:
    """A word that the N best have here is allowed here, and has had its chance in the search."""
    spans = (span for own in competition.nbest for span in _spans(own))
    return {sound for sound, start, stop in spans if start < last and first < stop}


def _contested(path: Hypothesis, rivals: Sequence[Hypothesis]) -> np.ndarray:
    """By step: the log-likelihood ratio of the best sentence that has another word there."""
    ratios, own = np.full(path.landmarks[-1], _NO_SENTENCE), _spans(path)
    for rival in rivals:
        theirs, ratio = _spans(rival), min(path.cost - rival.cost, 0)
        for these, those in (own, theirs), (theirs, own):
            for sound, start, stop in these:
                middle = (start + stop) // 2
                if not any(a <= middle < b and other == sound for other, a, b in those):
                    ratios[middle] = max(ratios[middle], ratio)
    return ratios
