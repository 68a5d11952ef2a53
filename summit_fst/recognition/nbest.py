"""The N best and their posteriors: how a sentence or a word stands against the others."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from summit_fst.formats.text.files import word_key
from summit_fst.language.grammar import Grammar
from summit_fst.recognition.meaning import gist, is_refused, understood
from summit_fst.result import Alternative
from summit_fst.search.decoder import Hypothesis
from summit_fst.verification.rivals import Competition, GrammarWords

_SLIGHT = 0.01  # of the best one's posterior. Parsing takes time, and most rivals have less.
_TIED = 0.3  # of the best one's posterior, from which a sentence of the same sound is as likely


def sentence_posteriors(costs: Sequence[float], rivals: int, scale: float) -> np.ndarray:
    """The first `rivals` share the whole, so that a longer list changes nothing above it."""
    weights = np.exp(scale * (costs[0] - np.maximum.accumulate(costs)))
    return weights / weights[:rivals].sum()


class NBest:
    """Sentences count as one if a program would act alike on them.

    Neither "a" against "an" makes a command less sure, nor "four" against "for" where no slot tells
    them apart.
    """

    def __init__(
        self,
        hypotheses: Sequence[Hypothesis],
        rivals: int,
        scale: float,
        grammar: Grammar | None,
        times: np.ndarray,
    ) -> None:
        """The first `rivals` decide the posteriors, and `times` is by landmark."""
        self.hypotheses, self.best, self.rivals, self.times = (
            hypotheses,
            hypotheses[0],
            rivals,
            times,
        )
        self._grammar = grammar
        self._posteriors = sentence_posteriors([own.cost for own in hypotheses], rivals, scale)
        counted = hypotheses[: np.sum(self._posteriors[:rivals] >= _SLIGHT * self._posteriors[0])]
        self._sentences = [understood(own, grammar, times) for own in counted]
        self._sounds = [sum(own.sounds, ()) for own in counted]
        self._gists = [gist(sentence, grammar) for sentence in self._sentences]
        self.homophones = [
            place
            for place, sound in enumerate(self._sounds)
            if sound == self._sounds[0]
            and not self._are_one(0, place)
            and self._posteriors[place] > _TIED * self._posteriors[0]
        ]

    def _are_one(self, one: int, other: int) -> bool:
        ours, theirs = self._gists[one], self._gists[other]
        sound_alike = self._sounds[one] == self._sounds[other]
        return ours == theirs or (sound_alike and ours.meaning == theirs.meaning)

    def others(self) -> list[Hypothesis]:
        """The likely ones that mean something else than the best."""
        places = range(1, len(self._gists))
        return [self.hypotheses[place] for place in places if not self._are_one(0, place)]

    def competition(self, words: GrammarWords | None) -> Competition:
        return Competition(self.others(), self.hypotheses[1 : self.rivals], words)

    def alternatives(self, count: int, chance: float) -> tuple[Alternative, ...]:
        """`chance` is that any of them was said. Their confidences add up to no more than 1."""
        listed, left = [], 1.0
        for place, hypothesis in enumerate(self.hypotheses[:count]):
            if is_refused(hypothesis, self._grammar):
                continue
            same = [o for o in range(place + 1, len(self._gists)) if self._are_one(place, o)]
            confidence = round(min(chance * float(self._posteriors[[place, *same]].sum()), left), 4)
            left = max(left - confidence, 0)
            known = self._sentences[place : place + 1]
            sentence = known[0] if known else understood(hypothesis, self._grammar, self.times)
            listed.append(replace(sentence, confidence=confidence))
        return tuple(listed)

    def word_posteriors(self) -> np.ndarray:
        """For each word of the best sentence, that of the sentences with it or its sound there."""

        def spans(hypothesis: Hypothesis) -> Iterator[tuple[set[object], int, int]]:
            edges = hypothesis.landmarks.tolist()
            for word, sound in zip(hypothesis.words, hypothesis.sounds, strict=True):
                names: set[object] = {word_key(word.token.text), sound}
                yield names, edges[word.phones.start], edges[word.phones.stop]

        own = list(spans(self.best))
        agreeing = np.zeros(len(own))
        for other, posterior in zip(self.hypotheses[: self.rivals], self._posteriors, strict=False):
            at = {mark: names for names, start, end in spans(other) for mark in range(start, end)}
            agrees = [bool(names & at.get((a + b) // 2, set())) for names, a, b in own]
            agreeing += posterior * np.array(agrees)
        return agreeing
