from dataclasses import replace

import pytest

from summit_fst.alignment.assembly import summed_up
from summit_fst.result import AlignedWord, Phone

SENTENCE, MINUTE, HOUR = 12, 160, 9600  # words
PACE = 0.375


def status(length, doubtful=(), unsaid=(), unwritten=(), confidence=0.05):
    """Each fault is given as the places of the words that it takes."""
    times = [(PACE * place, PACE * (place + 1)) for place in range(length)]
    words = [AlignedWord("a", *span, 0.99, (Phone("ah", *span),)) for span in times]
    for place in doubtful:
        words[place] = replace(words[place], confidence=confidence)
    for place in unsaid:
        words[place] = AlignedWord("a", None, None, 0.0, ())
    return summed_up(words, tuple(times[place] for place in unwritten), PACE * length).status


def test_an_hour_matches_in_spite_of_some_doubtful_moments():
    assert status(HOUR, range(50, HOUR, 400), [777, 5000], [5000, 9000]) == "match"


@pytest.mark.parametrize("fault", ["doubtful", "unsaid", "unwritten"])
def test_one_word_spoils_a_sentence(fault):
    assert (status(SENTENCE), status(SENTENCE, **{fault: [5]}, confidence=0.49)) == (
        "match",
        "no_match",
    )


def test_a_replaced_word_spoils_a_minute():
    assert status(MINUTE, [80]) == status(MINUTE, (), [80], [80]) == "no_match"


@pytest.mark.parametrize("length", [SENTENCE, MINUTE, HOUR, 6 * HOUR])
@pytest.mark.parametrize("fault", ["doubtful", "unsaid", "unwritten"])
def test_a_passage_that_mismatches_spoils_any_length(length, fault):
    assert status(length, **{fault: range(7)}) == "no_match"
    assert status(length, **{fault: range(length - 7, length)}) == "no_match"


def test_doubts_that_are_spread_thinly_all_over_an_hour_add_up():
    assert status(HOUR, range(0, HOUR, 25)) == "no_match"
