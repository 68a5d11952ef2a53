import json

import pytest

from summit_fst import SummitError
from summit_fst.formats.transcripts.ctm import Timed
from summit_fst.formats.transcripts.textgrid import textgrid_text
from summit_fst.formats.transcripts.turns.files import read_transcript

TURNS = [("go on", "Ann", 1, 4), ("stop it", "Bob", 4, 6)]
SEGMENTS = [dict(zip(("text", "speaker", "start", "end"), turn, strict=True)) for turn in TURNS]
SLOTS = "".join(f'<TIME_SLOT TIME_SLOT_ID="t{n}" TIME_VALUE="{n}000"/>' for n in (1, 4, 6))
ELAN = f"""<?xml version="1.0" encoding="UTF-8"?>
<ANNOTATION_DOCUMENT><TIME_ORDER>{SLOTS}</TIME_ORDER>
<TIER TIER_ID="Ann"><ANNOTATION>
<ALIGNABLE_ANNOTATION ANNOTATION_ID="a" TIME_SLOT_REF1="t1" TIME_SLOT_REF2="t4">
<ANNOTATION_VALUE>go on</ANNOTATION_VALUE></ALIGNABLE_ANNOTATION></ANNOTATION></TIER>
<TIER TIER_ID="French" PARENT_REF="Ann"><ANNOTATION><REF_ANNOTATION ANNOTATION_REF="a">
<ANNOTATION_VALUE>continue</ANNOTATION_VALUE></REF_ANNOTATION></ANNOTATION></TIER>
<TIER TIER_ID="ref@B" PARTICIPANT="Bob"><ANNOTATION>
<ALIGNABLE_ANNOTATION ANNOTATION_ID="b" TIME_SLOT_REF1="t4" TIME_SLOT_REF2="t6">
<ANNOTATION_VALUE>017</ANNOTATION_VALUE></ALIGNABLE_ANNOTATION></ANNOTATION></TIER>
<TIER TIER_ID="tx@B" PARENT_REF="ref@B"><ANNOTATION><REF_ANNOTATION ANNOTATION_REF="b">
<ANNOTATION_VALUE>stop it</ANNOTATION_VALUE></REF_ANNOTATION></ANNOTATION></TIER>
</ANNOTATION_DOCUMENT>"""
KINDS = {
    "elan": ELAN,
    "chat": "@UTF8\n@Begin\n*Ann:\tgo\n\ton \x151000_4000\x15\n%mor:\tv|go\n"
    "*Bob:\tstop it \x154000_6000\x15\n@End\n",
    "fave": "A\tAnn\t1.0\t4.0\tgo on\nB\tBob\t4.0\t6.0\tstop it\n",
    "elan's export": "Ann\t\t00:00:01.000\t00:00:04.000\t00:00:03.000\tgo on\n"
    "Bob\t\t00:00:04.000\t00:00:06.000\t00:00:02.000\tstop it",
    "fave as csv": 'A;Ann;1,0;4,0;go on\n"B";"Bob";"4,0";"6,0";"stop it"\n',
    "fave with spaces": "A Ann 1.0 4.0 go on\nS2  Bob   4  6  stop it\n",
    "fave with some tabs": "A\tAnn\t1,0\t4,0\tgo on\nB    Bob\t4,0 6,0\tstop it\n",
    "names and clocks": "Ann 0:00:01 0:00:04 go on\nBob 00:04.0 00:06.0 stop it\n",
    "stm with commas": "x 1 Ann 1,00 4,00 go on\nx A Bob 4e0 0:06,000 stop it\n",
    "spreadsheet": "Speaker,Start,End,Text\nAnn,1,4,go on\nBob,4,6,stop it\n",
    "stm": ";; a note\nx 1 Ann 1.0 4.0 <o,f0,female> go on\ny 1 Cy 0.0 1.0 not ours\n"
    "x 1 inter_segment_gap 0.0 1.0 ignore_time_segment_in_scoring\nx 1 Bob 4.0 6.0 stop it\n",
    "whisper": json.dumps({"text": "go on stop it", "segments": SEGMENTS}),
    "vtt": "WEBVTT\n\n00:01.000 --> 00:04.000\n<v Ann>go on\n\n"
    "00:04.000 --> 00:06.000\nBob: stop it",
    "ass": "[Script Info]\n[Events]\nDialogue: 0,0:00:04.00,0:00:06.00,A,Bob,0,0,0,,stop\\Nit\n"
    "Dialogue: Marked=0,0:00:01.00,0:00:04.00,A,Ann,0,0,0,,{\\i1}go on",
    "sbv": "0:00:01.000,0:00:04.000\n>> Ann: go on\n\n0:00:04.000,0:00:06.000\n>> Bob: stop it\n",
    "seconds": "[1.00s -> 4.00s] [Ann]: go on\n[4.00s -> 6.00s] [Bob]: stop it",
    "stamps": "[00:01 - 00:04] Ann: go on\n[00:04 - 00:06] Bob: stop\nit\n",
    "textgrid": textgrid_text({who: [Timed(said, *span)] for said, who, *span in TURNS}, 7),
}


@pytest.fixture
def read(tmp_path):
    def run(text, *how):
        (path := tmp_path / "x.txt").write_text(text, *how or ["utf-8"])
        return read_transcript(path)

    return run


def tidy(transcript):
    return [(" ".join(turn.text.split()), *turn[1:]) for turn in transcript.turns]


@pytest.mark.parametrize("how", [(), ("utf-16", None, "\r\n")])
@pytest.mark.parametrize("kind", KINDS)
def test_each_format_gives_its_turns(read, kind, how):
    found = read(KINDS[kind], *how)
    assert (tidy(found), found.speakers) == (TURNS, ("Ann", "Bob"))
    assert [word for word in found.text.split() if word != "Bob:"] == ["go", "on", "stop", "it"]


@pytest.mark.parametrize(
    "text",
    [
        "Ann Lee  0:01\ngo on\n\nSpeaker 2  0:04\nstop it\n",
        "Ann Lee (00:01):\ngo on\nSpeaker 2 (00:04):\nstop it",
        "**Ann Lee** (00:01): go on\n**Speaker 2** (00:04): stop it",
        "00:00:01 Ann Lee\ngo on\n00:00:04 Speaker 2\nstop it",
        "[00:00:01] Ann Lee: go on\n[00:00:04] Speaker 2: stop [00:00:05] it",
    ],
)
def test_a_stamped_turn_lasts_until_the_next(read, text):
    assert tidy(read(text)) == [("go on", "Ann Lee", 1, 4), ("stop it", "Speaker 2", 4, None)]


@pytest.mark.parametrize(
    "text",
    [
        "We met at 10:30\nand left",
        "John 3:16\nFor God so loved",
        "5:30 is too late",
        "{NS} go",
        "1, 2, 3, go",
        "It costs 1.50 2.50 or more",
        "Prices of some 1,000 2,000 goods",
        "1.5 2.5 3.5",
        "Count 1 2 3\nthen 4 5 6",
        "Name, words, and text\nare fine",
    ],
)
def test_a_time_that_is_spoken_stays(read, text):
    assert read(text).text == text


def test_chat_keeps_what_can_be_heard(read):
    tier = (
        "&-um <we go> [//] we &+we goed [: went] (.) 0is (be)cause ice+cream@c &=laughs no [x 2] ."
    )
    said = "um we go we we- goed cause ice-cream [laughs] no no ."
    assert tidy(read(f"@Begin\n*CHI:\t{tier}\n")) == [(said, "CHI", None, None)]


@pytest.mark.parametrize(
    "document",
    [
        {"transcription": [{"offsets": {"from": 1000, "to": 4000}, "text": " go on"}]},
        {"text": "go on", "chunks": [{"timestamp": [1, 4], "text": "go on"}]},
        [{"start": 1, "end": 4, "text": "go on"}],
    ],
)
def test_whispers_kin_are_read(read, document):
    assert tidy(read(json.dumps(document))) == [("go on", None, 1, 4)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('<?xml version="1.0"?>\n<!DOCTYPE Trans SYSTEM "t.dtd">\n<Trans>', "a Transcriber file"),
        ("ooBinaryFile\bTextGrid", "a binary Praat file"),
        ("speaker,start,end\nAnn,1,2", "no column has the words"),
        ("<basic-transcription>", "an EXMARaLDA file"),
        ("{1}{25}go", "MicroDVD"),
        ("SPEAKER x 1 0.0 1.0 <NA> <NA> a <NA> <NA>", "RTTM"),
        ("x 1 0.50 0.20 go\nx 1 0.70 0.20 on\n", "a CTM file"),
        ('{"jobName": "x", "results": {}}', "Amazon Transcribe's JSON"),
        ('{"title": "x"}', "JSON, but not Whisper's"),
        ('{"segments": [\n{"te', r"x\.txt:2: this is not valid JSON"),
        (ELAN[:-40], "this ELAN file is damaged"),
        (ELAN.replace("<ANNOTATION_D", '<!DOCTYPE a [<!ENTITY b "c">]><ANNOTATION_D'), "damaged"),
        ("A\tAnn\t1.0\t4.0\tgo\nB\tBob\t6.0\t4.0\tstop", r"x\.txt:2: a turn cannot last"),
        ("A Ann 1.0 4.0 go\nB Bob 4.0 stop\nA Ann 7.0 8.0 on", r"x\.txt:2: this row has no start"),
        ("x 1 0,50 0,60 go\nx 1 0,70 0,90 on\n", "a CTM file"),
        ("y 1 Ann 1.0 4.0 go\nz 1 Bob 1.0 4.0 stop", "2 recordings, but not 'x'"),
    ],
)
def test_what_cannot_be_read_is_refused_by_name(read, text, message):
    with pytest.raises(SummitError, match=message):
        read(text)


def test_a_name_with_a_number_or_a_space_stays_whole(read):
    found = read("Speaker 1 0.5 2.0 7 days\nS2 Anna Lee 2 3 4 weeks")
    assert tidy(found) == [("7 days", "Speaker 1", 0.5, 2), ("4 weeks", "Anna Lee", 2, 3)]


@pytest.mark.parametrize("marked", ["go@s:eng&spa", "go@s:eng+spa", "go@s:eng$v:imp", "go@z:a-b"])
def test_chats_marks_of_language_and_form_are_no_part_of_a_word(read, marked):
    assert read(f"@Begin\n*CHI:\t{marked}, on .\n").text == "go, on ."


@pytest.mark.parametrize(("written", "start"), [("6.25e-05", 6.25e-5), ("1E-3", 1e-3), ("-0.5", 0)])
def test_a_textgrid_may_have_any_number_that_praat_writes(read, written, start):
    long = textgrid_text({"words": [Timed("1e-3 go", 0.25, 2)]}, 2).replace("0.25", written)
    short = 'File type = "ooTextFile"\n"TextGrid"\n\n0\n2\n<exists>\n1\n"IntervalTier"\n"words"\n'
    short += f'{written}\n2e0\n1\n{written}\n2e+00\n"1e-3 go"\n'
    assert tidy(read(long)) == tidy(read(short)) == [("1e-3 go", None, start, 2)]


@pytest.mark.parametrize(
    "text",
    ['{"segments": [], "language": "en"}', '{"transcription": []}', '{"chunks": null}', "[]"],
)
def test_a_recognizers_result_for_no_speech_is_an_empty_transcript(read, text):
    assert read(text).text == ""


@pytest.mark.parametrize(
    "text",
    [
        '{"chunks": [{"timestamp": [2, 0], "text": "go"}]}',
        '{"segments": [{"start": 2, "end": 1.98, "text": "go"}]}',
        "start\tend\ttext\n2000\t1980\tgo",
        "1\n00:00:02,000 --> 00:00:01,980\ngo",
    ],
)
def test_a_recognizers_end_before_its_start_is_dropped(read, text):
    assert tidy(read(text)) == [("go", None, 2, None)]
