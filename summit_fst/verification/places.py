"""The places of a path: each word, and each pause before, between or after the words."""

import numpy as np

from summit_fst.language.grammar.tree import UNKNOWN_SPEECH
from summit_fst.language.network import Token
from summit_fst.search.decoder import Hypothesis, SpokenWord
from summit_fst.verification.background import Background

PAUSE = -1
_ANY = Token("", "garbage")


def is_open(word: SpokenWord) -> bool:
    """Whether any speech could stand here, so that it is no evidence for or against the rest."""
    return word.is_free or word.token.text in ("", UNKNOWN_SPEECH.label)


def is_courtesy(word: SpokenWord) -> bool:
    return word.token.kind == "garbage" and not is_open(word)


def compressed(values: np.ndarray | float) -> np.ndarray:
    return np.arcsinh(values / 2)


def by_step(path: Hypothesis, values: np.ndarray) -> np.ndarray:
    """From a value for each phone to one for each step, from a landmark to the next."""
    return np.repeat(values, np.diff(path.landmarks))


def amid_other_speech(phrase: Hypothesis, background: Background) -> Hypothesis:
    """A path through all of a recording, from one through a part. Free phones fill the rest."""
    free, (first, last) = background.free, phrase.landmarks[[0, -1]]
    before, after = free.landmarks[free.landmarks < first], free.landmarks[free.landmarks > last]
    marks, shift = np.concatenate([before, phrase.landmarks, after]), len(before)
    own = slice(shift, shift + len(phrase.phones))
    phones = by_step(free, free.phones)[marks[:-1]]
    costs = np.diff(background.cumulative(free, free.acoustic_costs)[marks])
    phones[own], costs[own] = phrase.phones, phrase.acoustic_costs
    words = [
        SpokenWord(_ANY, "", range(own.start)),
        *(
            w._replace(phones=range(w.phones.start + shift, w.phones.stop + shift))
            for w in phrase.words
        ),
        SpokenWord(_ANY, "", range(own.stop, len(phones))),
    ]
    return Hypothesis(0.0, phrase.arcs, phones, marks, costs, tuple(words))


class Places:
    """Open words, and the pauses beside them, are left out."""

    def __init__(self, path: Hypothesis, seconds: np.ndarray) -> None:
        """`seconds` is by step."""
        self.path, self.seconds = path, seconds
        marks = [path.landmarks[[w.phones.start, w.phones.stop]] for w in path.words]
        bounds = np.concatenate([[0], *marks, path.landmarks[-1:]])
        word = np.full(len(bounds) - 1, PAUSE)
        word[1::2] = np.arange(len(marks))
        is_free = np.zeros(len(bounds) + 1, bool)
        is_free[2:-1:2] = [is_open(own) for own in path.words]
        judged = ~np.where(word == PAUSE, is_free[:-2] | is_free[2:], is_free[1:-1])
        lasting = np.diff(bounds) > 0
        self._firsts, self._judged = bounds[:-1][lasting], judged[lasting]
        self.edges = np.column_stack([bounds[:-1], bounds[1:]])[lasting & judged]  # landmarks
        self.word = word[lasting & judged]  # its number in the path's words, or PAUSE
        self.is_word, self.has_open_words = self.word != PAUSE, bool(is_free.any())
        self.duration = self.sum(seconds)

    def sum(self, values: np.ndarray) -> np.ndarray:
        """By place, of values that are given by step. So are `most` and `mean`."""
        return np.add.reduceat(values, self._firsts)[self._judged]

    def most(self, values: np.ndarray) -> np.ndarray:
        return np.maximum.reduceat(values, self._firsts)[self._judged]

    def mean(self, values: np.ndarray) -> np.ndarray:
        return self.sum(values * self.seconds) / self.duration

    def worst_run(self, values: np.ndarray) -> np.ndarray:
        """The largest sum of a run of steps that touches each place, and no open word."""
        is_judged = np.repeat(self._judged, np.diff(self._firsts, append=len(values)))
        sums = np.concatenate([[0], np.cumsum(np.where(is_judged, values, -1e4))])
        runs = np.maximum.accumulate(sums[:0:-1])[::-1] - np.minimum.accumulate(sums[:-1])
        return compressed(self.most(runs) / 2)

    def beside(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each place, the value of the place that touches it on either side, or 0."""
        touching = self.edges[1:, 0] == self.edges[:-1, 1]
        before, after = np.zeros((2, len(values)))
        before[1:] = np.where(touching, values[:-1], 0)
        after[:-1] = np.where(touching, values[1:], 0)
        return before, after

    def elsewhere(self, values: np.ndarray, sizes: np.ndarray) -> np.ndarray:
        """For each place, the other words' values over their sizes: how well a speaker is heard."""
        own = self.is_word
        return (values[own].sum() - values * own) / (sizes.sum() - sizes + 2)
