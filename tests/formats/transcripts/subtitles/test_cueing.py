from summit_fst import AlignedWord, Alignment
from summit_fst.alignment.transcript import written_words
from summit_fst.formats.transcripts.subtitles.cueing import cues
from summit_fst.formats.transcripts.subtitles.subrip import srt_text, vtt_text


def spoken(text, unsaid=(), start=0.0, seconds=0.25):
    words = []
    for word, optional in written_words(text):
        times = (None, None) if word in unsaid else (start, start := start + seconds)
        words.append(AlignedWord(word, *times, 1.0, (), optional))
    return Alignment("match", text, 1.0, start + 5, tuple(words))


def test_srt_and_vtt_have_their_own_clocks_and_markup_stays_text():
    alignment = spoken("Tom & <Jerry>", start=3659.5)
    assert srt_text(cues(alignment)) == "1\n01:00:59,500 --> 01:01:00,550\nTom & <Jerry>\n\n"
    assert vtt_text(cues(alignment)).splitlines() == [
        *("WEBVTT", "", "01:00:59.500 --> 01:01:00.550", "Tom &amp; &lt;Jerry&gt;", "")
    ]


def test_a_cue_ends_with_its_sentence_and_not_at_a_title():
    found = [cue[:3] for cue in cues(spoken('Ask Dr. Lee - now. - "Why?" No.'))]
    assert found == [("Ask Dr. Lee - now.", 0, 1), ('- "Why?"', 1, 1.25), ("No.", 1.25, 2.25)]


def test_a_long_sentence_is_parted_at_its_comma_into_two_line_cues():
    first = "When the last of the boats had come back into the harbour,"
    second = "the keeper climbed his tower and lit the great lamp."
    found = [cue.text for cue in cues(spoken(f"{first} {second}"))]
    assert [label.replace("\n", " ") for label in found] == [first, second]
    assert all(len(a) <= 42 and len(b) <= 42 for a, b in map(str.splitlines, found))


def test_a_dash_keeps_its_spacing():
    found = cues(spoken("Late\u2014nobody -- cared. Wait...go on"))
    assert [cue.text for cue in found] == ["Late\u2014nobody -- cared.", "Wait...", "go on"]


def test_slow_speech_is_parted_by_time():
    found = cues(spoken("a b c d e f", seconds=2))
    assert [cue.text for cue in found] == ["a b c", "d e f"]


def test_notes_stay_with_their_speech():
    text = "ANN: Go on. [a door slams shut] BOB: Why? [music]"
    notes = [word for word, optional in written_words(text) if optional]
    labels = [cue.text for cue in cues(spoken(text, notes))]
    assert labels == ["ANN: Go on.", "[a door slams shut] BOB: Why? [music]"]


def test_no_cue_joins_the_words_around_an_unsaid_passage():
    assert [cue.text for cue in cues(spoken("go b c d e on", "bcde"))] == ["go", "on"]


def test_an_unclear_word_stays_and_an_unsaid_sentence_goes():
    unsaid = ("Well,", "mumble.", "This", "was", "never", "said.")
    text = "Well, I mumble. Go on. This was never said. Bye."
    assert [cue.text for cue in cues(spoken(text, unsaid))] == [
        "Well, I mumble.",
        "Go on.",
        "Bye.",
    ]
    assert cues(spoken("never said.", unsaid)) == []
