"""A doubtful command is heard again by the large network, and the two readings become one."""

from dataclasses import replace

from summit_fst.frontend.spectrum import RATE
from summit_fst.language.grammar import Grammar
from summit_fst.recognition.interpreter import Reading
from summit_fst.recognition.meaning import best_sentence, gist
from summit_fst.verification.classifier import Classifier, logistic, logit

_HOPELESS = 0.003
# Hearing again costs time for every second, so a long sentence must be more doubtful to get it.
_DOUBT_A_SECOND, _MOST_DOUBT = 0.1, 0.12


def is_doubtful(reading: Reading) -> bool:
    if not (reading.observed and (sentence := best_sentence(reading.result))):
        return False
    doubt = min(_DOUBT_A_SECOND * len(reading.observed.samples) / RATE, _MOST_DOUBT)
    return _HOPELESS <= sentence.confidence <= 1 - doubt


def fused_reading(
    first: Reading, second: Reading, classifier: Classifier, grammar: Grammar, threshold: float
) -> Reading:
    """All but the result stays that of the first model."""

    def fused(own: float, other: float) -> float:
        return float(logistic(classifier.fused(float(logit(own)), float(logit(other)))))

    ours, theirs = best_sentence(first.result), best_sentence(second.result)
    own, other = first.result.confidence, second.result.confidence
    if not (ours and theirs):
        teller, confidence = first, fused(own, 0)
    elif gist(ours, grammar) == gist(theirs, grammar):
        confidence = fused(own, other)
        # A refusal is explained by the one that doubted more.
        teller = first if confidence < threshold and own < other else second
    else:
        # Neither gives the other's sentence more than it gives its own, or than is left over.
        for_ours, for_theirs = fused(own, min(other, 1 - other)), fused(min(own, 1 - own), other)
        teller, confidence = (first, for_ours) if for_ours > for_theirs else (second, for_theirs)
    result = teller.with_confidence(confidence) if teller.with_confidence else teller.result
    return replace(first, result=result, second=second if teller is second else None)
