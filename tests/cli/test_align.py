import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import soundfile
from praatio.textgrid import openTextgrid

from tests.support.talk import RATE, fave, track

SAID = "turn on the kitchen lights"
HINT = "speakers=true keeps them apart."


@pytest.fixture
def corpus(clips, tmp_path):
    def add(name, text=SAID, suffix=".txt"):
        audio = tmp_path / "corpus" / name
        audio.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(clips / "lights.flac", audio)
        if text is not None:
            audio.with_suffix(suffix).write_text(text, "utf-8")
        return audio

    add.folder = tmp_path / "corpus"
    return add


def labels(path):
    grid = openTextgrid(str(path), includeEmptyIntervals=False)
    return {tier.name: [entry.label for entry in tier.entries] for tier in grid.tiers}


def test_text_and_ctm_have_a_line_for_each_word(summit, corpus):
    audio = corpus("take=1 [é].flac", f"{SAID} tomorrow")
    status, out, log = summit("align", audio, audio.with_suffix(".txt"))
    rows = [line.split("\t") for line in out.splitlines()]
    assert (status, [row[2] for row in rows[:-1]]) == (0, SAID.split())
    assert rows[-1] == ["-", "-", "tomorrow"] and "not found: tomorrow" in log
    lines = [line.split() for line in summit("align", audio, "format=ctm")[1].splitlines()]
    assert [(line[2], line[4]) for line in lines] == [(row[0], row[2]) for row in rows[:-1]]


def test_a_folder_is_done_in_order_and_its_faults_are_named(summit, corpus):
    good = [corpus("a/x.WAV"), corpus("b/c/x.flac", suffix=".lab")]
    partly, wrong = corpus("d.flac", f"{SAID} tomorrow"), corpus("e.flac", "seven purple geese")
    broken, alone = corpus("broken.wav"), corpus("alone.wav", None)
    broken.write_bytes(b"no audio" * 99)
    (corpus.folder / "orphan.txt").write_text(SAID)
    (corpus.folder / "._d.flac").write_bytes(b"\0")
    (corpus.folder / "a/loop").symlink_to(corpus.folder)
    status, out, log = summit("align", corpus.folder, "format=json", "jobs=2")
    results = [json.loads(line) for line in out.splitlines()]
    assert status == 1
    assert [result["file"] for result in results] == list(map(str, (*good, partly, wrong)))
    assert [result["status"] for result in results] == ["match"] * 2 + ["no_match"] * 2
    unsaid = {"word": "tomorrow", "start": None, "end": None, "confidence": 0, "phones": []}
    assert results[2]["words"][-1] == unsaid | {"optional": False, "line": 1}
    assert log.index(f"{wrong}: no_match") < log.index(f"{partly}: no_match")
    assert f"error: {broken}: " in log and f"error: {alone}: " in log
    assert "orphan.txt: no recording" in log
    assert log.endswith("2 doubtful, 2 failed, 2 matched\n")


def test_a_folders_guesses_are_listed_once(summit, corpus):
    for name in "abc":
        corpus(f"{name}.flac", "turn on the kitchun lyghts 厨房")
    log = summit("align", corpus.folder, "jobs=2")[2]
    assert (log.count("kitchun (k "), log.count("No pronunciation: 厨房")) == (1, 1)


def test_textgrids_mirror_the_folders_and_read_back(summit, corpus, tmp_path):
    text = '"Turn ón" the <kitchen> \u201clights\u201d'
    corpus("a/x.flac", text), corpus("a/x.wav", text), corpus("b/x.flac", f"{SAID} tomorrow")
    assert summit("align", corpus.folder, f"out={tmp_path / 'out'}")[:2] == (0, "")
    grid = labels(tmp_path / "out/a/x.flac.TextGrid")
    assert grid == labels(tmp_path / "out/a/x.wav.TextGrid")
    assert list(grid) == ["words", "phones"]
    assert (grid["words"], grid["phones"][:3]) == (text.split(), ["t", "er", "n"])
    assert labels(tmp_path / "out/b/x.TextGrid")["mismatches"] == ["not found: tomorrow"]


def test_subtitles_are_timed_anew_and_not_written_over(summit, corpus):
    old = "1\n00:01:00,000 --> 00:01:02,000\nTurn on the\nkitchen lights.\n"
    audio = corpus("x.flac", old, ".srt")
    status, out, _ = summit("align", audio, "format=srt")
    assert (status, out[:11]) == (0, "1\n00:00:00,")
    assert out.endswith("\nTurn on the kitchen lights.\n\n")
    words = (corpus.folder, f"out={corpus.folder}", "format=srt", "overwrite=true")
    assert (summit("align", *words)[0], audio.with_suffix(".srt").read_text()) == (2, old)


def test_a_changed_result_is_replaced_only_on_request(summit, corpus):
    result = corpus("x.flac", "Turn on the kitchen lights.").with_suffix(".srt")
    command = ("align", corpus.folder, f"out={corpus.folder}", "format=srt")
    assert summit(*command)[0] == summit(*command)[0] == 0
    result.write_text("corrected")
    status, _, log = summit(*command)
    assert (status, result.read_text()) == (2, "corrected") and "overwrite=true" in log
    assert summit(*command, "overwrite=true")[0] == 0
    assert result.read_text().endswith("\nTurn on the kitchen lights.\n\n")


def test_an_input_is_never_replaced(summit, corpus):
    audio = corpus("x.flac", suffix=".tsv")
    words = (audio.with_suffix(".tsv"), f"out={corpus.folder}", "format=text", "overwrite=true")
    assert summit("align", audio, *words)[0] == 2
    assert audio.with_suffix(".tsv").read_text() == SAID


@pytest.fixture
def talk(tmp_path):
    soundfile.write(audio := tmp_path / "talk.wav", track(6, ("lights", 0), ("digits", 3)), RATE)
    audio.with_suffix(".txt").write_text(fave(("Zoe Lee", "digits", 3), ("Al", "lights", 0)))
    return audio


def test_speakers_get_montreals_tiers_in_the_inputs_order(summit, talk, tmp_path):
    out = f"out={tmp_path / 'out'}"
    assert summit("align", talk, "speakers=true", "phones=arpabet", out) == (0, "", "")
    grid = labels(tmp_path / "out/talk.TextGrid")
    assert list(grid) == ["Zoe Lee - words", "Zoe Lee - phones", "Al - words", "Al - phones"]
    assert (grid["Al - words"], grid["Al - phones"][:3]) == (SAID.split(), ["T", "ER1", "N"])
    again = summit("align", talk, tmp_path / "out/talk.TextGrid", "speakers=true", "format=json")
    result = json.loads(again[1])
    assert (result["status"], result["speakers"]) == ("match", ["Zoe Lee", "Al"])


@pytest.mark.parametrize(
    ("form", "named"),
    [
        ("text", "\tnine\tZoe Lee\n"),
        ("ctm", " lex Zoe_Lee\n"),
        ("json", '"speaker": "Zoe Lee"'),
        ("srt", "\nZoe Lee: four seven two nine\n"),
        ("vtt", "\n<v Zoe Lee>four seven two nine\n"),
    ],
)
def test_every_format_names_the_speaker(summit, talk, form, named):
    assert named in summit("align", talk, "speakers=true", f"format={form}")[1]


def test_several_speakers_get_a_hint_and_one_tier(summit, talk):
    _, out, log = summit("align", talk, "format=textgrid")
    assert "Zoe" not in out and log == f"{talk.with_suffix('.txt')} has 2 speakers. {HINT}\n"
    assert summit("align", talk, "speakers=false")[2] == ""


def test_one_stm_file_serves_its_folder(summit, corpus):
    corpus("a.flac", None), corpus("b.flac", None)
    (corpus.folder / "all.stm").write_text(f"a 1 Ann 0.2 2.2 {SAID}\nb 1 Bo 0.2 2.2 {SAID}\n")
    out = summit("align", corpus.folder, "speakers=true", "format=json")[1]
    assert [json.loads(line)["speakers"] for line in out.splitlines()] == [["Ann"], ["Bo"]]


def test_retimed_subtitles_keep_their_cues(summit, corpus, tmp_path):
    cues = ("<v Ann><i>Turn on</i>", "the kitchen lights.", "\u266a", "Goodbye, everybody.")
    old = "".join(f"\n01:0{n}.000 --> 01:0{n + 1}.000\n{cue}\n" for n, cue in enumerate(cues))
    audio = corpus("x.flac", f"WEBVTT\n{old}", ".vtt")
    assert "retime=true keeps them" in summit("align", audio, "format=vtt")[2]
    audio.with_suffix(".txt").write_text(SAID)
    assert summit("align", corpus.folder, "retime=true", f"out={tmp_path / 'out'}")[0] == 0
    lines = (tmp_path / "out/x.vtt").read_text("utf-8").splitlines()
    assert tuple(lines[3::3]) == cues and all(line[:7] == "00:00:0" for line in lines[2::3])


def test_each_line_of_a_transcript_can_be_a_cue(summit, corpus):
    audio = corpus("x.flac", "ANN: Turn\u2014on\n\nthe kitchen lights\n")
    for speakers in "speakers=false", "speakers=true":
        words = json.loads(summit("align", audio, "format=json", speakers)[1])["words"][-5:]
        assert [word["line"] for word in words] == [1, 1, 3, 3, 3]
    rows = [row.split("\t") for row in summit("align", audio, "lines=true")[1].splitlines()]
    assert [row[2] for row in rows] == ["ANN: Turn\u2014on", "the kitchen lights"]
    assert float(rows[1][0]) == pytest.approx(words[2]["start"], abs=0.03)
    for form, mark in ("srt", "-->"), ("ass", "Dialogue:"), ("lrc", "[00:"), ("smil", "<par"):
        assert summit("align", audio, f"format={form}", "lines=true")[1].count(mark) == 2


def test_a_folders_lyrics_and_styled_subtitles_are_retimed(summit, corpus, tmp_path):
    corpus("a.flac", f"[ti:Lights]\n[00:09.00]{SAID}\n", ".lrc")
    corpus("b.flac", f"[Script Info]\nDialogue: 0,0:00:09.00,0:00:11.00,A,,0,0,0,,{SAID}", ".ssa")
    assert summit("align", corpus.folder, "retime=true", f"out={tmp_path / 'out'}")[0] == 0
    assert (tmp_path / "out/a.lrc").read_text().startswith("[ti:Lights]\n[00:00.")
    assert "Dialogue: 0,0:00:00." in (tmp_path / "out/b.ssa").read_text()


def test_a_report_lists_the_doubtful_files_and_replaces_only_a_report(summit, corpus, tmp_path):
    corpus("good.flac"), corpus("partly.flac", f"{SAID} tomorrow"), corpus("wrong.flac", "geese")
    command = ("align", corpus.folder, f"report={tmp_path / 'review.html'}")
    assert summit(*command)[0] == summit(*command)[0] == 0
    page = (tmp_path / "review.html").read_text("utf-8")
    assert re.findall("<h2 [^>]*>(.*)</h2>", page) == ["wrong", "partly"]
    assert page.count("<audio") == page.count("<figure") == page.count("<section") >= 2
    (tmp_path / "review.html").write_text("mine")
    assert (summit(*command)[0], (tmp_path / "review.html").read_text()) == (2, "mine")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([], "AUDIO or FOLDER is missing"),
        (["gone"], "gone: there is no such file or folder"),
        (["empty"], "no recording is here"),
        (["x.flac", "gone.txt"], "gone.txt: cannot be read"),
        (["x.txt", "x.flac"], "x.flac: is not a plain text file"),
        (["x.flac", "cut.TextGrid"], "cut.TextGrid: this TextGrid is damaged"),
        ([".", "x.txt"], "'x.txt' is not expected"),
        ([".", "format=vtt"], "Give out=DIR"),
        ([".", "out=x.txt"], "out= is not a folder"),
        (["x.flac", "retime=true"], "x.txt: this has no cues to retime"),
        (["x.flac", "retime=true", "format=json"], "retime=true cannot give json"),
        (["x.flac", "lines=true", "format=ctm"], "lines=true cannot give ctm"),
        (["x.flac", "lines=false", "format=smil"], "lines=false cannot give smil"),
        (["x.flac", "track=2"], "x.flac: has no sound track '2'"),
        (["x.flac", "channel=2"], "x.flac: has no channel '2'"),
        (["x.flac", "report=x.txt", "overwrite=true"], "x.txt: this is an input"),
        (["x.flac", "phones=sampa"], "Choose from model, arpabet, ipa"),
        ([".", "fromat=json"], "The nearest is 'format'"),
        (["x.flac", "limits.alignment_seconds=1"], "raise limits.alignment_seconds"),
    ],
)
def test_a_mistake_in_aligning_gets_one_message(summit, corpus, monkeypatch, words, message):
    corpus("x.flac"), corpus("y.flac")
    (corpus.folder / "empty").mkdir()
    (corpus.folder / "cut.TextGrid").write_text('File type = "ooTextFile"\n')
    monkeypatch.chdir(corpus.folder)
    status, out, log = summit("align", *words)
    assert (status, out, log.count("\n")) == (2, "", 1)
    assert message in log


def test_the_manuals_commands_run(clips, tmp_path):
    page = (clips.parents[1] / "docs/alignment.md").read_text("utf-8")
    shutil.copytree(clips, tmp_path / "tests/clips")
    script = "".join(re.findall(r"```sh\n(.*?)```", page, re.DOTALL))
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        ["sh", "-ec", script], cwd=tmp_path, env=os.environ | {"PATH": path}, capture_output=True
    )
    assert done.returncode == 0 and b"not found: thank you." in done.stderr
    assert (tmp_path / "lights.srt").read_text().endswith("\nANN: Turn on the kitchen lights!\n\n")
    assert labels(tmp_path / "aligned/digits.TextGrid")["words"] == ["4729,"]
    assert list(labels(tmp_path / "aligned/lights.TextGrid")) == ["words", "phones"]
    assert "IH1" in labels(tmp_path / "tiers/lights.TextGrid")["Ann - phones"]
    assert (tmp_path / "mended.srt").read_text().startswith("1\n00:00:00,")


def test_the_manuals_python_example_runs(clips, monkeypatch):
    monkeypatch.chdir(clips.parents[1])
    page, names = Path("docs/python.md").read_text("utf-8"), {}
    exec(re.search(r"## Aligner\n.*?```python\n(.*?)```", page, re.DOTALL)[1], names)
    assert names["alignment"].words[0].word == "4729,"
