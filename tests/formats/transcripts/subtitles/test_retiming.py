import random
import re
from itertools import product

import pytest

from tests.support.subtitles import ASS_HEAD, mended, read, spans, written

FORMS = ("srt", "vtt", "ass", "lrc")
VTT = """WEBVTT - a title

STYLE
::cue { color: red }

first
00:01.000 --> 00:02.000 line:0
<v.loud Ann><i>Go on</i> -
<00:01.500>Tom &amp; me.

NOTE a song

00:02.000 --> 00:03.000
\u266a \u266a

00:03.000 --> 00:04.000
<v Bob>Never said.

00:04.000 --> 00:05.000
Stop!
"""
TIMES = {"Go": 10, "on": 10.5, "Tom": 11, "&": 11.5, "me.": 12, "Stop!": 20}
FREE = [(0.9, 4.9, "a b"), (6.2, 7.7, "Hold on!"), (9.2, 12.2, "w x y c d e")]
FREE_TIMES = {"a": 1, "b": 1.5, "c": 10, "d": 10.5, "e": 11}


def without_times(source):
    return re.sub(r"\d+:[\d:.,]*\d", "T", source)


def test_only_the_times_change():
    found = mended(VTT, TIMES)
    assert without_times(found) == without_times(VTT) and "<00:00:11.000>Tom" in found
    assert spans(found) == [(10, 12.5), (12.5, 13.5), (19, 20), (20, 21)]


def test_cues_with_no_room_or_no_heard_word_are_still_shown():
    assert spans(mended(VTT, TIMES | {"Stop!": 12.5}))[1:3] == [(12.5, 12.8)] * 2
    assert mended(VTT, {}) == VTT


@pytest.mark.parametrize(
    ("form", "part"),
    [
        ("srt", "1\n00:00:10,000 --> 00:00:12,500\nAnn: <i>Go on</i> -\nTom & me.\n\n2\n"),
        ("ass", r"0:00:10.00,0:00:12.50,Default,,0,0,0,,Ann: {\i1}Go on{\i0} -\NTom & me."),
        ("lrc", "[00:10.00]Go on - Tom & me.\n"),
    ],
)
def test_one_format_becomes_another(form, part):
    assert part in (found := mended(VTT, TIMES, form=form))
    assert spans(mended(found, TIMES, form="vtt"))[0] == (10, 12.5)


@pytest.mark.parametrize(
    ("late", "untranscribed"),
    [*product([0, 0.6, 3], [(), [(6.3, 6.7), (9.3, 10)]]), (-0.8, [(9.3, 10)])],
)
def test_words_that_were_not_found_at_an_edge_do_not_shrink_a_cue(late, untranscribed):
    source = written("srt", [(start + late, end + late, text) for start, end, text in FREE])
    lead = 0.1 if late else 0
    expected = [pytest.approx((start + lead, end + lead)) for start, end, _ in FREE]
    assert spans(mended(source, FREE_TIMES, untranscribed)) == expected


def test_a_lone_cue_begins_with_what_was_said_in_place_of_its_first_words():
    source = written("srt", [(60, 63, "w x y c d e")])
    assert spans(mended(source, FREE_TIMES, [(9.3, 9.9)])) == [(9.3, 12.3)]


@pytest.mark.parametrize("text", ["Let us walk the way", "O, the"])
def test_one_word_that_fits_by_chance_moves_nothing(text):
    source = written("srt", [*FREE[:2], (9.2, 12.2, text)])
    assert mended(source, FREE_TIMES | {"the": 14}) == source


def test_a_first_word_that_is_found_in_speech_left_out_before_it_moves_nothing():
    source = written("srt", [(0.9, 3, "a b"), (9.9, 12, "I c d e")])
    assert mended(source, FREE_TIMES | {"I": 8.5}, [(9, 10)]) == source


def test_a_cue_that_begins_early_keeps_its_time_for_reading():
    source = written("srt", [(1, 3, "a b"), (3, 4.2, "c d")])
    assert spans(mended(source, {"a": 2, "b": 2.5, "c": 3.1, "d": 3.6})) == [(1, 3), (3, 4.2)]


def test_a_cue_that_ends_too_soon_only_grows():
    source = written("srt", [(0.9, 1.2, "a b")])
    assert spans(mended(source, FREE_TIMES)) == [(0.9, 2.3)]


def test_an_early_cue_moves_though_it_covers_the_few_words_that_were_found():
    source = written("srt", [(0, 1.2, "a b"), (9, 11.5, "c d x y z")])
    assert spans(mended(source, FREE_TIMES, [(7.5, 10), (11, 12.3)]))[1] == (10, 12.6)


def film(seed):
    """Well-timed cues, of which some are worded freely, and when their words are said."""
    rng, cues, starts, now = random.Random(seed), [], {}, 100.0
    for number in range(30):
        words = [f"w{number}x{place}" for place in range(rng.randint(2, 6))]
        lost = rng.choice([0, 0, 0, 0, 1, 2, 9]) * (number > 0)
        starts |= {word: now + 0.3 + place / 2 for place, word in enumerate(words) if place >= lost}
        end = now + 0.3 + len(words) / 2 + rng.choice([0, 0.5, 1.5])
        cues.append((now + rng.choice([0, 0.1, 0.3]), end, " ".join(words)))
        now = round(end + rng.choice([0, 0.1, 4]), 2)
    return cues, starts


@pytest.mark.parametrize("form", FORMS)
def test_good_subtitles_stay_as_they_are(form):
    for cues, starts in map(film, range(20)):
        assert mended(source := written(form, cues), starts) == source


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(("speed", "late"), [(1, 1), (1, -40), (25 / 24, 0), (24 / 25, 9)])
def test_drifted_subtitles_come_back_in_order(form, speed, late):
    for cues, starts in map(film, range(10)):
        source = written(form, [(a * speed + late, b * speed + late, text) for a, b, text in cues])
        found = mended(source, starts)
        assert without_times(found) == without_times(source)
        assert spans(found) == [pytest.approx(cue[:2], abs=0.8) for cue in cues]
        assert (times := [time for span in spans(found) for time in span]) == sorted(times)
        for (start, end), (*_, text) in zip(spans(found), cues, strict=True):
            said = [starts[word] for word in text.split() if word in starts]
            assert len(said) < 2 or (start <= said[0] + 0.15 and end >= said[-1] + 0.35)


def test_substations_layers_and_signs_move_with_their_speech():
    rows = [
        r"Dialogue: 0,0:00:09.00,0:00:11.00,Default,Ann,0,0,0,,{\k50}c {\k50}d, e",
        r"Dialogue: 1,0:00:04.00,0:00:04.50,Default,,0,0,0,,{\bord3}a\Nb",
        r"Dialogue: 0, 0:00:04.00, 0:00:04.50,Default,,0,0,0,,a\Nb",
        r"Comment: 0,0:00:04.00,0:00:04.50,Default,,0,0,0,,a b",
        r"Dialogue: 0,0:00:04.20,0:00:20.00,Sign 2,,0,0,0,,{\pos(1,2)}EXIT",
    ]
    source = ASS_HEAD + "\n".join(rows) + "\n\n[Aegisub Extradata]\nData: 1,x,y\n"
    found = mended(source, {"a": 1, "b": 1.5, "c": 6, "d,": 6.5, "e": 7})
    assert without_times(found) == without_times(source) and rows[3] in found
    assert spans(found) == [(1, 2.3), (1, 2.3), (1.2, 17), (6, 8)]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (
            "[00:04.00]<00:04.00>a <00:04.10>b<00:09.00>",
            "[00:01.00]<00:01.00>a <00:01.50>b<00:02.00>",
        ),
        ("[00:04.000]a [00:04.100]b", "[00:01.000]a [00:01.500]b"),
        ("[ti:x]\n[00:04:00]a b", "[ti:x]\n[00:01:00]a b"),
        ("[ti:x]\n[01:00:04.00]a b", "[ti:x]\n[00:00:01.00]a b"),
        ("[offset:+500]\n[00:04.00]a b", "[offset:+500]\n[00:01.50]a b"),
        ("[00:04.00]a b\n[00:04.00]x y\n[00:07.00]", "[00:01.00]a b\n[00:01.00]x y\n[00:04.00]"),
    ],
)
def test_lyrics_keep_their_way_of_writing_times(old, new):
    assert mended(old, {"a": 1, "b": 1.5}) == new


def test_rolling_captions_still_roll():
    cues = [(4, 5.99, " \na b"), (5.99, 6, "a b\n "), (6, 8, "a b\nc d")]
    found = mended(written("vtt", cues), {"a": 1, "b": 1.5, "c": 3.1, "d": 3.6})
    assert spans(found) == [(1, 3.09), (3.09, 3.1), (3.1, 5.1)]
    assert read(found).text == "a b\nc d"
