from pathlib import Path
from xml.etree import ElementTree

from summit_fst.formats.transcripts.subtitles.lines import line_cues
from summit_fst.formats.transcripts.subtitles.lrc import lrc_text
from summit_fst.formats.transcripts.subtitles.smil import smil_text
from tests.support.subtitles import aligned

LINES = ["[Verse]", "a. b", "", "never said", "* * *", "x c  d", "e"]
TIMES = {"a.": 1, "b": 3, "c": 9, "d": 9.5, "e": 70}


def cues(times=TIMES):
    return line_cues(LINES, aligned("\n".join(LINES), times, [(5, 6), (8.6, 9)]))


def test_each_line_that_has_words_is_one_cue():
    assert [(cue.line, *cue[:3]) for cue in cues()] == [
        (2, "a. b", 1, 3.8),
        (4, "never said", 5, 6.3),
        (6, "x c d", 8.6, 10.3),
        (7, "e", 70, 71),
    ]
    assert cues({}) == []


def test_lyrics_are_cleared_in_a_long_pause():
    assert lrc_text(cues()[2:]) == "[00:08.60]x c d\n[00:10.30]\n[01:10.00]e\n"


def test_smil_plays_on_from_line_to_line_whatever_the_names():
    root = ElementTree.fromstring(smil_text(cues()[2:], Path('a/"x" & #.mp3'), Path("b/ch 1.txt")))
    assert [own.attrib for own in root.iterfind(".//{*}par/*")] == [
        {"src": "ch%201.xhtml#f000006"},
        {"src": "%22x%22%20%26%20%23.mp3", "clipBegin": "00:00:08.600", "clipEnd": "00:01:10.000"},
        {"src": "ch%201.xhtml#f000007"},
        {"src": "%22x%22%20%26%20%23.mp3", "clipBegin": "00:01:10.000", "clipEnd": "00:01:11.000"},
    ]
