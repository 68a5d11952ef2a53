import pytest

from summit_fst.alignment.transcript import Vocabulary, written_words
from summit_fst.model import open_model


def test_bare_punctuation_is_no_word_but_a_spoken_sign_is():
    assert written_words("- so ... * A & B \u2014 *** 5 %") == ["so", "A", "&", "B", "5", "%"]


@pytest.mark.parametrize(
    ("written", "said"),
    [
        ("1984", ["nineteen eighty four"]),
        ("$5.50", ["five fifty"]),
        ("3rd", ["third"]),
        ("Dr. Who", ["doctor", "who"]),
        ("don\u2019t", ["don't"]),
        ("$5 million,", ["five", "million dollars"]),
        ("May 3,", ["may", "third"]),
        ("21 June", ["twenty first of", "june"]),
    ],
)
def test_a_reading_is_among_the_ways_to_say_each_word(written, said):
    model = open_model()
    vocabulary = Vocabulary(model, model.phonetics(model.config), True, {})
    words, readings = vocabulary.sayable(written.split())[0], vocabulary.sayable(said)[0]
    for word, reading in zip(words, readings, strict=True):
        assert dict(word.variants).keys() & dict(reading.variants).keys()
