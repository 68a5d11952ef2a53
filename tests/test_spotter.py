import json
import logging
import re
import shutil
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import soxr

from summit_fst import Event, Spotter, Stream, SummitError
from summit_fst.spotting.scorer import KeywordScorer
from summit_fst.verification import verifier
from tests.support.scenes import RATE, clip, command, fed, noise, scene

PHRASES = ["seven two nine", "kitchen lights", "winter holidays", "open sesame"]
FOUND = ["kitchen lights", "seven two nine", "winter holidays"]


def talk():
    return scene(1, command(), 1, clip("call"), 2, clip("digits"), clip("chatter"), level=1e-3)


def texts(hits):
    return [hit.text for hit in hits]


@pytest.fixture(scope="module", params=["running_model", "whole_model"])
def spotter(request):
    return Spotter(PHRASES, model=request.getfixturevalue(request.param))


def test_each_phrase_is_found_once_with_its_times(spotter):
    hits = spotter.spot((talk(), RATE))
    assert texts(hits) == FOUND
    assert (hits[0].start, hits[0].end) == pytest.approx((1.72, 2.78), abs=0.1)
    assert all(0.5 <= hit.confidence < 1 for hit in hits)


def test_a_stream_gives_the_hits_of_a_file_whatever_its_chunks(spotter):
    first, second = (fed(Stream(spotter), talk(), size) for size in (333, 10**6))
    assert first == second
    assert {(type(event), event.status) for event in first} == {(Event, "keyword")}
    ends = [hit.end for hit in spotter.spot((talk(), RATE))]
    assert [event.end for event in first] == pytest.approx(ends, abs=0.06)


def test_a_hit_comes_soon_after_its_end(spotter):
    assert (
        texts(Stream(spotter).feed(scene(command(), clip("digits")[: RATE * 3 // 2]))) == FOUND[:1]
    )


@pytest.mark.parametrize("samples", [np.zeros(0), np.ones(50), np.zeros(RATE), noise(2, 0.1)])
def test_nothing_to_hear_gives_no_hit(spotter, samples):
    assert spotter.spot((samples, RATE)) == ()


def test_a_faint_telephone_and_a_phrase_said_twice_are_heard():
    samples = soxr.resample(scene(command(), command(), level=1e-3), RATE, 8000) / 100
    assert texts(Spotter("kitchen lights").spot((samples, 8000))) == ["kitchen lights"] * 2


def test_one_sound_is_one_keyword_unless_one_holds_the_other():
    phrases = ["turn on the kitchen", "turn off the kitchen", "the kitchen"]
    spotter = Spotter(phrases, settings={"spotting.threshold": 0.02})
    assert texts(spotter.spot((command(), RATE))) == ["turn on the kitchen", "the kitchen"]


def test_a_phrase_with_one_other_word_is_no_hit():
    assert Spotter(["turn on the bathroom lights", "call Peter Garcia"]).spot((talk(), RATE)) == ()


def test_the_words_of_a_phrase_may_be_a_little_apart_but_not_far(spotter):
    halves = command()[:18200], command()[18200:]
    assert texts(spotter.spot((scene(halves[0], 0.3, halves[1], level=1e-3), RATE))) == FOUND[:1]
    assert spotter.spot((scene(halves[0], 4, halves[1], level=1e-3), RATE)) == ()


def test_the_threshold_is_on_the_confidence():
    assert Spotter(PHRASES, settings={"spotting.threshold": 1}).spot((command(), RATE)) == ()


def test_the_second_model_verifies_unless_told_not_to(running_model, whole_model, monkeypatch):
    monkeypatch.setattr(verifier, "LARGE", whole_model)
    asked, opinion = [], KeywordScorer.opinion

    def deaf_if_second(scorer, *arguments):
        asked.append(scorer.verifier.model.folder)
        own = opinion(scorer, *arguments)
        return own._replace(log_odds=-100) if scorer.verifier.model.folder == whole_model else own

    def spotted(**settings):
        settings = {f"spotting.{key}": value for key, value in settings.items()}
        return texts(
            Spotter(FOUND[0], model=running_model, settings=settings).spot((command(), RATE))
        )

    assert spotted() == FOUND[:1]
    monkeypatch.setattr(KeywordScorer, "opinion", deaf_if_second)
    assert (spotted(verify=False), set(asked)) == (FOUND[:1], {running_model})
    assert (spotted(), asked[-1]) == ([], whole_model)


def test_threads_share_a_spotter(spotter):
    with ThreadPoolExecutor(3) as pool:
        found = list(pool.map(spotter.spot, [(command(), RATE)] * 3))
    assert found == [spotter.spot((command(), RATE))] * 3


def test_keywords_are_a_phrase_a_list_or_a_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "phrases").write_text("Hey, Computer! /1e-20/\nhey computer\nsmart mirror\n")
    assert Spotter("phrases").keywords == ("Hey, Computer!", "smart mirror")
    assert Spotter(["phrases"]).keywords == ("phrases",)
    assert Spotter("hey  computer").keywords == ("hey computer",)


@pytest.mark.parametrize(
    "line",
    [
        "\u2581K IT CH EN \u2581LIGHT S :1.5 #0.35 @KITCHEN_LIGHTS",
        "K IH1 CH AH0 N L AY1 T S @KITCHEN_LIGHTS",
        "K IH1 CH AH0 N L AY1 T S @front_door",
    ],
)
def test_a_keyword_of_sherpa_onnx_is_found_and_its_name_names_the_hit(line):
    assert [hit.text for hit in Spotter(line).spot((command(), RATE))] == [line.split("@")[1]]


def test_a_guess_and_a_short_phrase_are_warned_of_and_a_lexicon_serves(tmp_path, caplog):
    with caplog.at_level(logging.WARNING):
        Spotter(["go", "zorblatt lights"])
    assert "Guessed pronunciations: zorblatt (" in caplog.text
    assert "from other speech: 'go'." in caplog.text
    caplog.clear()
    (tmp_path / "own.dic").write_text("zorblatt K IH1 CH AH0 N\n")
    spotter = Spotter("zorblatt lights", lexicon=tmp_path / "own.dic")
    assert (texts(spotter.spot((command(), RATE))), caplog.text) == (["zorblatt lights"], "")


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ([], "there is no keyword"),
        ("?!", "there is no keyword"),
        (None, "None is not a keyword"),
        (["a", 7], "7 is not a keyword"),
        ("missing.kws", "missing.kws"),
        ("hey (a | b)", "cannot hold"),
        ("hey 李明", "no pronunciation for 李明"),
        ("word " * 21, "the limit is 20"),
    ],
)
def test_bad_keywords_are_refused(keywords, message):
    with pytest.raises(SummitError, match=message):
        Spotter(keywords)


@pytest.mark.parametrize("features", [["phrase_score"], ["of a later version"] * 4])
def test_a_damaged_calibration_is_refused_by_name(whole_model, tmp_path, features):
    folder = shutil.copytree(whole_model, tmp_path / "model")
    manifest = json.loads((folder / "model.json").read_bytes())
    manifest["calibration"]["tasks"]["keyword_scan"]["features"] = features
    (folder / "model.json").write_text(json.dumps(manifest))
    with pytest.raises(SummitError, match="calibration is damaged"):
        Spotter(PHRASES, model=folder).spot((command(), RATE))


def test_a_mixture_model_with_no_calibration_spots_too(hummed):
    said = dict(line.split(maxsplit=1) for line in (hummed / "data/text").read_text().splitlines())
    id = max(said, key=lambda id: len(said[id]))
    spotter = Spotter([said[id]], model=hummed / "model")
    assert texts(spotter.spot(hummed / f"data/{id}.wav")) == [said[id]]


def test_the_example_in_the_docs_runs(request, monkeypatch):
    monkeypatch.chdir(root := request.config.rootpath)
    page, names = (root / "docs/python.md").read_text("utf-8"), {}
    exec(re.search(r"## Spotter\n.*?```python\n(.*?)```", page, re.DOTALL)[1], names)
    assert names["hit"].text == "winter holidays"


def test_real_wake_phrases_are_found_and_other_talk_is_left_alone(speech_data):
    folders = sorted((speech_data / "wake").iterdir())
    spotter = Spotter([folder.name for folder in folders])
    files = [file for folder in folders for file in sorted(folder.glob("*.flac"))[::8]]
    assert np.mean([texts(spotter.spot(file)) == [file.parent.name] for file in files]) >= 0.8
    assert not any(map(spotter.spot, sorted((speech_data / "read").glob("*.flac"))[::6]))
