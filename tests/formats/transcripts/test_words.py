import random

import pytest

from summit_fst.formats.transcripts.words import tokens, tokens_and_notes


@pytest.mark.parametrize("dash", ["\u2014", "\u2013", "\u2015", "--", "---", "...", "..", "\u2026"])
def test_each_side_of_a_dash_is_a_word(dash):
    found = [token.text for token in tokens(f'late?{dash}"no{dash}7 {dash}go{dash}')]
    assert found == ["late?", dash, '"no', dash, "7", f"{dash}go{dash}"]


@pytest.mark.parametrize("word", ["open-minded", "U.S.-made", "1990\u20131995", "-.5", "3.14"])
def test_a_hyphen_or_a_range_stays_whole(word):
    assert [token.text for token in tokens(word)] == [word]


def test_a_word_that_breaks_off_keeps_its_dash():
    assert [token.text for token in tokens("Th--the I--I")] == ["Th--", "the", "I", "--", "I"]


def test_tokens_are_the_text_less_its_spaces():
    rng = random.Random(0)
    for _ in range(1000):
        text = "".join(rng.choices('ab1 \n-.\u2014\u2013\u2026"[]', k=20))
        found = list(tokens(text))
        assert "".join(token.text for token in found) == "".join(text.split())
        assert all(text[first:stop] == own != "" for own, first, stop in found)


def test_a_cut_off_marker_is_no_note_unless_nothing_can_have_broken_off():
    text = "<cutoff> [Cutoff-go], <hes-go> [door\u2014slams] go\u2014[cutoff]"
    notes = [token for token, is_note in tokens_and_notes(text) if is_note]
    assert notes == ["[door", "\u2014", "slams]", "[cutoff]"]
