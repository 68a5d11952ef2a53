import sys
from xml.etree import ElementTree

import pytest
import soundfile

from tests.support.scenes import RATE, SAID, clip, command, scene


@pytest.fixture
def drawn(summit, tmp_path):
    """The texts in the SVG of these samples."""

    def draw(samples, *words):
        soundfile.write(tmp_path / "$a$.wav", samples, RATE)
        assert summit("show", tmp_path / "$a$.wav", f"out={tmp_path / 'a.svg'}", *words)[0] == 0
        return [text.text for text in ElementTree.parse(tmp_path / "a.svg").findall(".//{*}text")]

    return draw


def test_a_png_is_written(summit, clips, tmp_path):
    out = tmp_path / "new/a.PNG"
    assert summit("show", clips / "lights.flac", f"out={out}", "grammar=lights") == (0, "", "")
    assert out.read_bytes().startswith(b"\x89PNG")


def test_markup_and_dollars_stay_text(drawn, tmp_path):
    (tmp_path / "a.jsgf").write_text('public <a> = turn on the "$\\\\k_$" "<b>&";')
    (tmp_path / "a.dict").write_text("$\\k_$ K IH CH AH N\n<b>& L AY T S\n")
    texts = drawn(command(), f"grammar={tmp_path / 'a.jsgf'}", f"lexicon={tmp_path / 'a.dict'}")
    assert {"turn", "$\\k_$", "<b>&", "ch", "the best path"} <= set(texts)
    assert any(text.startswith("$a$.wav: match") for text in texts)


def test_a_range_shows_only_its_own_words(drawn):
    texts = drawn(command(), "grammar=lights", "start=0.8", "end=9")
    assert [word for word in SAID.split() if word in texts] == ["kitchen", "lights"]


def test_of_a_long_file_the_first_utterance_after_the_start_is_drawn(drawn):
    texts = drawn(scene(clip("chatter"), 70, command(), 3), "grammar=lights", "start=5")
    assert {*SAID.split(), "75.00"} <= set(texts)


@pytest.mark.parametrize(
    ("samples", "title"),
    [(clip("chatter"), "no_match. The best path, below, was rejected"), (scene(1), "no_speech")],
)
def test_without_a_match_the_title_says_so(drawn, samples, title):
    assert any(title in text for text in drawn(samples, "grammar=lights"))


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([], "out= is missing"),
        (["out=a.jpg"], "PNG or SVG"),
        (["out=a.png", "start=soon"], "start cannot be 'soon'"),
        (["out=a.png", "start=2", "end=1"], "cannot draw from 2 s to 1 s"),
        (["out=a.png", "start=50"], "nothing to draw from 50 s"),
    ],
)
def test_a_mistake_gets_one_message_and_status_2(summit, clips, words, message):
    status, _, log = summit("show", clips / "lights.flac", "grammar=lights", *words)
    assert (status, log.count("\n")) == (2, 1)
    assert message in log


def test_without_matplotlib_the_message_names_the_extra(summit, clips, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    assert "summit-fst[plots]" in summit("show", clips / "lights.flac", "out=a.png")[2]
