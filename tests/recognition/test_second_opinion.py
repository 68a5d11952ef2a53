import pickle
from pathlib import Path

import numpy as np
import pytest

from summit_fst import Alternative, Recognizer, Result
from summit_fst.language.grammar import find_grammar, load_grammar
from summit_fst.models.folder import open_model
from summit_fst.recognition.engine import engine_of
from summit_fst.recognition.interpreter import Reading
from summit_fst.recognition.second_opinion import fused_reading, is_doubtful
from summit_fst.verification.classifier import Classifier
from summit_fst.verification.scorer import Observed
from summit_fst.verification.verifier import second_model

ON, OFF = "turn on the lights", "turn off the lights"


def reading(text, confidence):
    def result(chance):
        if chance < 0.3:
            return Result(
                "no_match", "", chance, alternatives=(Alternative(text, chance, {}, None, ()),)
            )
        return Result("match", text, chance)

    observed = Observed(None, np.zeros(2), np.zeros(32000))
    return Reading(result(confidence), observed, with_confidence=result)


@pytest.fixture
def decided():
    grammar, classifier = load_grammar(find_grammar(Path("lights"))), Classifier([], [], 0.6)
    return lambda *both: (
        fused_reading(*(reading(*own) for own in both), classifier, grammar, 0.3).result
    )


@pytest.mark.parametrize(
    ("confidence", "is_heard_again"), [(0.001, False), (0.5, True), (0.97, False)]
)
def test_a_plain_case_is_not_heard_again(confidence, is_heard_again):
    assert is_doubtful(reading(ON, confidence)) == is_heard_again


def test_the_large_model_can_save_a_command_or_turn_it_down(decided):
    assert decided((ON, 0.1), (ON, 0.98)).text == ON
    assert decided((ON, 0.7), (ON, 0.02)).status == "no_match"


def test_agreement_is_no_surer_than_the_surer_of_the_two(decided):
    assert 0.6 < decided((ON, 0.6), (ON, 0.8)).confidence < 0.8


def test_the_surer_of_two_sentences_is_told_with_less_confidence(decided):
    result = decided((ON, 0.8), (OFF, 0.95))
    assert result.text == OFF
    assert result.confidence < decided((OFF, 0.8), (OFF, 0.95)).confidence - 0.1


def test_a_model_with_other_phones_gets_no_second_opinion(hummed):
    assert second_model(open_model(hummed / "model")) is None
    assert second_model(open_model()) is not None


def test_a_recognizer_can_be_pickled_after_a_second_opinion(clips):
    recognizer = Recognizer(["turn on the kitten lights"])
    result = recognizer.recognize(clips / "lights.flac")
    assert "_second" in vars(engine_of(recognizer))
    assert pickle.loads(pickle.dumps(recognizer)).recognize(clips / "lights.flac") == result
