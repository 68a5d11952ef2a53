import numpy as np
import pytest

from summit_fst import Recognizer
from summit_fst.language.network import Token
from summit_fst.recognition.cross_word import with_cross_word_costs
from summit_fst.search.decoder import Hypothesis, SpokenWord

N, M, VOWEL, SILENCE = range(4)


def sentence(cost, phones, *places):
    words = tuple(SpokenWord(Token("word"), "", place) for place in places)
    marks = np.arange(len(phones) + 1)
    return Hypothesis(cost, marks, np.array(phones), marks, np.zeros(len(phones)), words)


def test_only_phones_that_meet_across_two_words_pay():
    joined = sentence(0, [VOWEL, N, M], range(2), range(2, 3))
    paused = sentence(1, [VOWEL, N, SILENCE, M], range(2), range(3, 4))
    inside = sentence(2, [VOWEL, N, M], range(1), range(1, 3))
    found = with_cross_word_costs([joined, paused, inside], {(N, M): 5})
    assert [own.cost for own in found] == [1, 2, 5]


@pytest.mark.parametrize("model", ["english", "english-large"])
def test_ninety_minutes_are_not_nineteen_and_fifteen_are_not_fifty(clips, model):
    numbers = ("nineteen", "ninety", "fifteen", "fifty")
    recognizer = Recognizer([f"set a timer for {own} minutes" for own in numbers], model=model)
    for said in ("ninety", "fifteen"):
        assert said in recognizer.recognize(clips / f"{said}.flac").text.split()
