import numpy as np
import pytest

from summit_fst.alignment.spontaneous import loose_form
from tests.support.talk import RATE, SAID, aligner, clip, times, track, voiced, word_times

UM = np.r_[voiced(0.6, 700, 1250, 2700), voiced(0.5, 250)]
MM_HMM = np.r_[voiced(0.3, 250), 0.1 * voiced(0.08, 250), voiced(0.35, 270)]
BREATH = 0.02 * np.random.default_rng(0).normal(size=RATE // 14)
LAUGH = np.tile(np.r_[BREATH, voiced(0.11, 850, 1400, 2800)], 5)


def piece(name, start, end):
    return clip(name)[round(start * RATE) : round(end * RATE)]


@pytest.mark.parametrize(
    ("sound", "written"),
    [(UM, "Um,"), (MM_HMM, "mm-hmm"), (LAUGH, "[laughs]"), (LAUGH, "hahaha")],
    ids=["um", "mm-hmm", "note", "haha"],
)
def test_a_filler_or_a_laugh_covers_its_sound(sound, written):
    audio = track(7, ("digits", 0), (sound, 2.7), ("lights", 4))
    found = aligner().align((audio, RATE), f"{SAID['digits']} {written} {SAID['lights']}")
    assert (found.status, found.guesses) == ("match", {})
    assert times(found.words)[4] == pytest.approx((2.7, 2.7 + len(sound) / RATE), abs=0.1)
    assert found.words[5].start == pytest.approx(word_times("lights")[0, 0] + 4, abs=0.05)


@pytest.mark.parametrize("broken", ["se- ", "se--", "<cutoff> ", "[cutoff-seven] ", "<hes-seven> "])
def test_a_word_that_breaks_off_covers_its_sound(broken):
    start = word_times("digits")[1, 0]
    audio = track(4, (piece("digits", start, start + 0.22), 0.5), (piece("digits", start, 9), 1))
    found = aligner().align((audio, RATE), f"{broken}seven two nine")
    assert (found.status, found.words[0].phones[0].phone) == ("match", "s")
    assert times(found.words)[0] == pytest.approx((0.5, 0.72), abs=0.07)
    assert found.words[1].start == pytest.approx(1, abs=0.05)


def test_a_repetition_that_is_not_written_leaves_its_neighbours_in_place():
    own = word_times("chatter")
    first, last = own[3, 0], own[4, 1]  # "again after"
    later = last + 0.2 - first
    audio = track(6, (piece("chatter", 0, last), 0), (piece("chatter", first, 9), last + 0.2))
    found = aligner().align((audio, RATE), SAID["chatter"])
    assert times(found.words)[:3] == pytest.approx(own[:3], abs=0.05)
    assert times(found.words)[5:] == pytest.approx(own[5:] + later, abs=0.05)
    assert np.diff(times(found.words)[3:5]) == pytest.approx(np.diff(own[3:5]), abs=0.08)
    assert (found.status, len(found.untranscribed)) == ("no_match", 1)


@pytest.mark.parametrize("word", ["ah-ha-ish", "hum", "err", "he", "a", "well--", "5-", "[door]"])
def test_an_ordinary_word_keeps_its_own_phones(word):
    assert loose_form(word, word.startswith("["), []) is None
