import random

import pytest

from summit_fst import SummitError
from summit_fst.formats.transcripts.subtitles import records
from summit_fst.formats.transcripts.subtitles.retiming import retimed
from tests.support.subtitles import ASS_HEAD, aligned, read, spans, written

FORMS = ("srt", "vtt", "ass", "lrc")
ROW = "Dialogue: 0,0:00:01.00,0:00:02.00,Default,,0,0,0,,"
WORDS = ["go", "on,", "No!", "caf\u00e9", "7", "it's", "10:30", "a,b", "(laughs)"]


def random_cues(rng):
    times = sorted(rng.sample(range(30_000), 2 * rng.randint(1, 8)))
    texts = (" ".join(rng.choices(WORDS, k=rng.randint(1, 5))) for _ in times)
    return list(
        zip([t / 10 for t in times[::2]], [t / 10 for t in times[1::2]], texts, strict=False)
    )


@pytest.mark.parametrize("form", FORMS)
def test_any_cues_are_read_as_they_were_written(form):
    rng = random.Random(form)
    for cues in (random_cues(rng) for _ in range(100)):
        source = written(form, cues)
        assert read(source).lines == tuple(text for *_, text in cues)
        assert spans(source) == [cue[:2] for cue in cues]


@pytest.mark.filterwarnings("ignore:Overflow in SubStation")
@pytest.mark.parametrize("form", FORMS)
def test_a_damaged_file_is_refused_or_can_be_retimed(form):
    rng, done = random.Random(form), 0
    scraps = [*"\n ,:.[]<>{}-9", "", "<00:01.00>", "[00:02.00]", "-->", r"{\p1}", "<v A>", "\n\n"]
    for _ in range(300):
        source = written(form, random_cues(rng))
        for at in (rng.randrange(len(source)) for _ in range(4)):
            source = source[:at] + rng.choice(scraps) + source[at + rng.randint(0, 3) :]
        try:
            transcript = read(source)
        except SummitError as error:
            assert error.line
            continue
        if transcript:
            alignment = aligned(transcript.text, {word: 99 * rng.random() for word in WORDS[:6]})
            again = read(retimed(transcript.subtitles, alignment, transcript.subtitles.form))
            assert len(again.subtitles.cues) == len(transcript.subtitles.cues) or form == "lrc"
            retimed(transcript.subtitles, alignment, rng.choice(FORMS))
            done += 1
    assert done > 50


@pytest.mark.parametrize("form", FORMS)
def test_each_format_has_its_limits(form, monkeypatch):
    with pytest.raises(SummitError, match=r"x:\d+: this cue has over the limit of 200,000"):
        read(written(form, [(1, 2, "a" * 200_001)]))
    monkeypatch.setattr(records, "MOST_CUES", 2)
    with pytest.raises(SummitError, match="over the limit of 2 cues"):
        read(written(form, [(1, 2, "a")] * 3))


def youtube(lines, opening=" \n"):
    cues = []
    for n, line in enumerate(lines):
        above = f"{lines[n - 1]}\n" if n else opening
        cues += [(n, n + 0.99, above + line), (n + 0.99, n + 1, f"{line}\n ")]
    return cues


def television(lines):
    return [(n, n + 1, "\n".join(lines[max(n - 2, 0) : n + 1])) for n in range(len(lines))]


@pytest.mark.parametrize(
    ("form", "roll"),
    [
        ("vtt", youtube),
        ("vtt", lambda lines: youtube(lines)[::2]),
        ("srt", lambda lines: youtube(lines, "\n")),
        ("srt", television),
    ],
    ids=["youtube", "no held lines", "through ffmpeg", "television"],
)
def test_a_rolling_line_counts_as_often_as_it_was_said(form, roll):
    rng = random.Random(0)
    for _ in range(100):
        lines = rng.choices(["no", "go on", "no no"], k=rng.randint(3, 9))
        assert read(written(form, roll(lines))).lines == tuple(lines)


@pytest.mark.parametrize(
    "texts", [["No!", "No!", "No!"], ["Wait!", "Wait!\nGo on."], ["a\nb", "a\nb"]]
)
def test_repeats_stay_in_captions_that_do_not_roll(texts):
    assert read(written("srt", [(n, n + 1, t) for n, t in enumerate(texts)])).lines == tuple(texts)


def test_a_chorus_is_sung_at_each_of_its_times():
    source = "[ar:Some One]\n[#:a remark]\n[00:01.00][00:09.00]F: la la\n[00:05.5]verse\ngoes on\n"
    assert read(source).turns == (
        ("la la", None, 1, None),
        ("verse\ngoes on", None, 5.5, None),
        ("la la", None, 9, None),
    )


def test_whole_seconds_are_lyrics_only_by_a_header_or_a_name():
    assert read("[00:01]go") is read("[00:01:02] Ann: go") is None
    assert read("[00:01]go", "x.LRC").text == read("[ti:x]\n[00:01]go").text == "go"


def test_substation_has_its_own_order_of_fields_and_no_drawing_is_speech():
    source = "[Script Info]\n[Events]\nFormat: Name, End, Start, Text\n"
    source += r"Dialogue: Ann,0:00:02.00,-0:00:01.00,{\p1}m 0 0 l 5 5{\p0}go,\hon{a remark}"
    assert read(source).turns == (("go, on", "Ann", 0, 2),)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (ASS_HEAD + "Dialogue: 0,0:00:01.00,go", "x:11: this line has 3 of 10 fields"),
        (ASS_HEAD + ROW.replace("0:00:02.00", "soon"), "x:11: 'soon' is not a time"),
        (ASS_HEAD + ROW + "{}" * 501, "x:11: this cue has over the limit of 500 blocks"),
        (ASS_HEAD.replace("End, ", ""), "x:10: this Format line lacks a field"),
        ("[offset:soon]\n[00:01.00]go", "x:1: this offset is not a number"),
    ],
)
def test_a_fault_is_named_with_its_line(source, message):
    with pytest.raises(SummitError, match=message):
        read(source)
