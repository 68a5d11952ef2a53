"""Turns the search's hypotheses into a result: status, slots, confidences and times."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from summit_fst.language.grammar import Grammar
from summit_fst.language.grammar.meaning.scripts import rival_sentences
from summit_fst.recognition.calibration import Calibration
from summit_fst.recognition.confidence import dictated_confidences, sentence_shares, word_shares
from summit_fst.recognition.courtesies import is_courtesy
from summit_fst.recognition.doubts import ambiguous_word, doubted_places
from summit_fst.recognition.ear import Observed
from summit_fst.recognition.meaning import gist, is_other_speech, is_refused, understood
from summit_fst.recognition.rejection import Evidence, Verdict
from summit_fst.recognition.rivals import Backdrop
from summit_fst.result import Alternative, Doubt, Phone, Result, Word
from summit_fst.search.decoder import Hypothesis

_DECIMALS, _LEAST = 4, 1e-4
_SLIGHT_SHARE = 0.01


@dataclass(frozen=True)
class Reading:
    """A result, with what the search saw and found if it got that far."""

    result: Result
    observed: Observed | None = None
    best: Hypothesis | None = None
    backdrop: Backdrop | None = None  # unless rejection is off
    with_confidence: Callable[[float], Result] | None = None  # the result, had it another
    second: "Reading | None" = None  # the large network's, if the result has its sentence
    is_quiet: bool = False  # If the sentence is turned down, there was no speech at all.


def _word_chances(verdict: Verdict, fit: float) -> np.ndarray:
    """Free text was not examined, and gets `fit`."""
    words, is_word = verdict.sentence.words, verdict.places.word >= 0
    chances = np.full(len(words), fit)
    chances[verdict.places.word[is_word]] = verdict.chances[is_word]
    return chances[[not is_courtesy(word) for word in words]]


def _rescaled(listed: Sequence[Alternative], confidence: float) -> tuple[Alternative, ...]:
    """The others stay below the best, and within what it leaves."""
    best, *others = listed
    scale = min(
        confidence / max(best.confidence, _LEAST),
        (1 - confidence) / max(1 - best.confidence, _LEAST),
    )
    return (
        replace(best, confidence=round(confidence, _DECIMALS)),
        *(replace(own, confidence=round(own.confidence * scale, _DECIMALS)) for own in others),
    )


@dataclass(frozen=True)
class Interpreter:
    phones: tuple[str, ...]
    grammar: Grammar | None
    nbest: int
    threshold: float
    calibration: Calibration

    def result(
        self,
        hypotheses: Sequence[Hypothesis],
        rivals: int,
        times: np.ndarray,
        evidence: Evidence | None = None,
        verdict: Verdict | None = None,
        confidence: float | None = None,
    ) -> Result:
        """The first `rivals` decide the confidences, and `times` is by landmark.

        With no `evidence`, nothing is rejected. `confidence` replaces the best sentence's own.
        """
        if is_refused(hypotheses[0], self.grammar):
            return Result("no_match")
        if is_other_speech(hypotheses[0]):
            return Result("no_match" if evidence and evidence.heard_speech else "no_speech")
        costs = [hypothesis.cost for hypothesis in hypotheses]
        shares = sentence_shares(costs, rivals, self.calibration.cost_scale)
        fit = evidence.fit if evidence else 1.0
        said = verdict.chance if verdict and len(verdict.chances) else fit
        if any(word.is_free for word in hypotheses[0].words):
            said = min(said, fit**0.5)  # The judge sees only the fixed words, which may be few.
        listed = self._with_confidences(hypotheses, rivals, said * shares, times)
        is_ambiguous = listed[0].confidence + _LEAST < said**2  # Its share is less than its chance.
        best, *others = listed = listed if confidence is None else _rescaled(listed, confidence)
        by_word = word_shares(hypotheses[:rivals], shares[:rivals])
        # A long dictated sentence is seldom right in every word, and is worth having all the same.
        if evidence and (best.confidence if self.grammar else fit**0.5) < self.threshold:
            doubts: list[Doubt] = []
            if self.grammar and is_ambiguous and len(by_word):
                doubts = ambiguous_word(hypotheses[:rivals], by_word, times, best.entities)
            elif verdict:
                doubts = doubted_places(verdict, self.phones, best.entities)
            return Result("no_match", "", best.confidence, alternatives=listed, doubts=(*doubts,))
        if verdict:
            by_word = by_word * _word_chances(verdict, fit)
        elif evidence:
            fitted = self.calibration.dictated
            by_word = fit * dictated_confidences(by_word, evidence.word_deficits, fitted)
        words = self._timed(hypotheses[0], by_word, times)
        return Result("match", **vars(best), words=words, alternatives=tuple(others))

    def beginning(self, hypothesis: Hypothesis, fit: float, times: np.ndarray) -> Result:
        """The words of a sentence that may be unfinished, and so has no rule or slots."""
        if fit**0.5 < self.threshold:
            return Result("no_match")
        words = self._timed(hypothesis, np.full(len(hypothesis.words), fit), times)
        return Result("match", " ".join(hypothesis.text), round(fit, _DECIMALS), words=words)

    @rival_sentences()
    def _with_confidences(
        self, hypotheses: Sequence[Hypothesis], rivals: int, chances: np.ndarray, times: np.ndarray
    ) -> tuple[Alternative, ...]:
        """A sentence also gets the chances of those below it that sound or mean the same.

        Neither "four" against "for" nor "a" against "an" makes a command less sure.
        """
        # Parsing takes time, and most rivals have too small a share to count.
        rivals = int(np.count_nonzero(chances[:rivals] >= _SLIGHT_SHARE * chances[0]))
        hypotheses = hypotheses[: max(rivals, self.nbest)]
        sentences = [understood(hypothesis, self.grammar, times) for hypothesis in hypotheses]
        sounds = [sum(hypothesis.sounds, ()) for hypothesis in hypotheses]
        meanings = [gist(sentence, self.grammar) for sentence in sentences]
        listed = []
        for place, alternative in enumerate(sentences[: self.nbest]):
            chance = chances[place] + sum(
                chances[other]
                for other in range(place + 1, rivals)
                if sounds[other] == sounds[place] or meanings[other] == meanings[place]
            )
            if not is_refused(hypotheses[place], self.grammar):
                listed.append(replace(alternative, confidence=round(float(chance), _DECIMALS)))
        return tuple(listed)

    def _timed(
        self, hypothesis: Hypothesis, confidences: np.ndarray, times: np.ndarray
    ) -> tuple[Word, ...]:
        edges = times[hypothesis.landmarks].round(3).tolist()
        phones = [
            Phone(self.phones[phone], *edges[place : place + 2])
            for place, phone in enumerate(hypothesis.phones)
        ]
        return tuple(
            Word(
                token.text,
                edges[places.start],
                edges[places.stop],
                round(float(confidence), _DECIMALS),
                tuple(phones[places.start : places.stop]),
            )
            for (token, _, places, _), confidence in zip(hypothesis.words, confidences, strict=True)
            if token.kind == "word"
        )
