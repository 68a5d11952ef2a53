"""Turns the search's hypotheses into a result: status, slots, confidences and times."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from summit_fst.language.grammar import Grammar
from summit_fst.recognition import doubts
from summit_fst.recognition.meaning import is_other_speech, is_refused
from summit_fst.recognition.nbest import NBest
from summit_fst.recognition.rejection import Evidence
from summit_fst.result import Alternative, Doubt, Phone, Result, Word
from summit_fst.search.decoder import Hypothesis
from summit_fst.verification.background import Background
from summit_fst.verification.classifier import logistic, logit
from summit_fst.verification.places import is_courtesy
from summit_fst.verification.scorer import Observed
from summit_fst.verification.verifier import Verdict, Verifier

_DECIMALS, _LEAST = 4, 1e-4
_SUREST_POSTERIOR = 0.995  # A list that holds no rival does not prove that there is none.


@dataclass(frozen=True)
class Reading:
    """A result, with what the search saw and found if it got that far."""

    result: Result
    observed: Observed | None = None
    best: Hypothesis | None = None
    background: Background | None = None  # unless rejection is off
    with_confidence: Callable[[float], Result] | None = None  # the result, had it another
    second: "Reading | None" = None  # the large network's, if the result has its sentence
    is_quiet: bool = False  # If the sentence is turned down, there was no speech at all.


def _word_chances(verdict: Verdict, fit: float) -> np.ndarray:
    """Free text was not examined, and gets `fit`."""
    words, is_word = verdict.places.path.words, verdict.places.is_word
    chances = np.full(len(words), fit)
    if is_word.any():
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
    verifier: Verifier
    grammar: Grammar | None
    nbest: int

    def result(
        self,
        found: NBest,
        evidence: Evidence | None = None,
        verdict: Verdict | None = None,
        confidence: float | None = None,
    ) -> Result:
        """With no `evidence`, nothing is rejected. `confidence` replaces that of the best."""
        if is_other_speech(found.best):
            return Result("no_match" if evidence and evidence.heard_speech else "no_speech")
        if is_refused(found.best, self.grammar):
            return Result("no_match")
        threshold = self.verifier.config.rejection.threshold
        fit = evidence.fit * evidence.as_free_text**2 if evidence else 1.0
        # Each word is judged against the others, which says little if none of them fits.
        most = fit ** (0.5 if evidence and evidence.slots_filled else 0.25)
        said = min(verdict.chance, most) if verdict and len(verdict.log_odds) else fit
        said *= math.prod(own for _, own in evidence.slots_filled) if evidence else 1
        is_tied = bool(evidence and self.grammar and found.homophones and said >= threshold > 0)
        listed = found.alternatives(max(self.nbest, is_tied and found.homophones[-1] + 1), said)
        is_ambiguous = is_tied or (said >= threshold and listed[0].confidence + _LEAST < said**2)
        best, *others = listed = listed if confidence is None else _rescaled(listed, confidence)
        # A long dictated sentence is seldom right in every word, and is worth having all the same.
        if evidence and (is_tied or (best.confidence if self.grammar else fit**0.5) < threshold):
            reasons = self._doubts(found, best, evidence, verdict, is_ambiguous)
            return Result("no_match", "", best.confidence, alternatives=listed, doubts=reasons)
        by_word = found.word_posteriors()
        if verdict:
            by_word = by_word * _word_chances(verdict, fit)
        elif evidence:
            features = evidence.features | {"word_posterior": logit(by_word, _SUREST_POSTERIOR)}
            by_word = fit * logistic(self.verifier.log_odds("dictation", features))
        words = self._timed(found.best, by_word, found.times)
        return Result("match", **vars(best), words=words, alternatives=tuple(others))

    def beginning(self, hypothesis: Hypothesis, fit: float, times: np.ndarray) -> Result:
        """The words of a sentence that may be unfinished, and so has no rule or slots."""
        if fit**0.5 < self.verifier.config.rejection.threshold:
            return Result("no_match")
        words = self._timed(hypothesis, np.full(len(hypothesis.words), fit), times)
        return Result("match", " ".join(hypothesis.text), round(fit, _DECIMALS), words=words)

    def _doubts(
        self,
        found: NBest,
        best: Alternative,
        evidence: Evidence,
        verdict: Verdict | None,
        is_ambiguous: bool,
    ) -> tuple[Doubt, ...]:
        if not verdict:
            return ()
        reasons = doubts.empty_slots(found, evidence.slots_filled, best.entities)
        if not reasons and self.grammar and is_ambiguous:
            reasons = doubts.ambiguous_words(found, best.entities)
        reasons = reasons or doubts.doubted_places(
            verdict, self.verifier.model.phones, best.entities
        )
        return (*doubts.competing_speech(verdict.background), *reasons)

    def _timed(
        self, hypothesis: Hypothesis, confidences: np.ndarray, times: np.ndarray
    ) -> tuple[Word, ...]:
        edges, names = times[hypothesis.landmarks].round(3).tolist(), self.verifier.model.phones
        phones = [
            Phone(names[phone], *edges[place : place + 2])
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
