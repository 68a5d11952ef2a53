"""One recording, "turn on the kitchen lights", under grammars that hold it or just fail to."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest
import soundfile

from summit_fst import Recognizer
from summit_fst.recognition.engine import engine_of
from summit_fst.search.decoder import Decoder

RATE, SAID = 16000, "turn on the kitchen lights"


@pytest.fixture(scope="module")
def speech(clips):
    return soundfile.read(clips / "lights.flac")[0]


@pytest.fixture(scope="module")
def words(speech):
    return {word.word: word for word in Recognizer("lights").recognize((speech, RATE)).words}


@pytest.fixture
def grammar(tmp_path):
    def written(rule):
        (tmp_path / "a.jsgf").write_text(f"#JSGF V1.0;\ngrammar a;\npublic <a> = {rule};\n")
        return tmp_path / "a.jsgf"

    return written


@pytest.fixture
def heard(grammar, speech):
    def recognize(rule, samples=speech, **settings):
        settings = {f"rejection.{key}": value for key, value in settings.items()}
        return Recognizer(grammar(rule), settings=settings).recognize((samples, RATE))

    return recognize


def worst(result):
    assert result.status == "no_match"
    return min(result.doubts, key=lambda doubt: doubt.confidence)


def overlap(a, b):
    return min(a.end, b.end) - max(a.start, b.start)


def test_a_replaced_word_is_named_with_its_time_and_slot(heard, words):
    doubt = worst(heard("turn on the (bedroom | garage) {room} lights"))
    assert (doubt.reason, doubt.slot) == ("replaced", "room")
    assert {"bedroom", "garage"} & set(doubt.text.split())
    assert overlap(doubt, words["kitchen"]) > 0.15
    assert "kitchen" in doubt.heard


@pytest.mark.parametrize(
    ("rule", "left_out"),
    [("the kitchen lights", "turn"), ("turn on the lights", "kitchen"), (SAID[:-7], "lights")],
    ids=["before", "inside", "after"],
)
def test_extra_words_are_no_match(heard, words, rule, left_out):
    result = heard(rule)
    assert result.status == "no_match"
    assert any(overlap(doubt, words[left_out]) > 0.05 for doubt in result.doubts)


def test_half_a_sentence_is_not_completed(heard, speech, words):
    quiet = np.random.default_rng(0).normal(0, 1e-4, RATE)
    doubt = worst(heard(SAID, np.r_[speech[: round(words["kitchen"].end * RATE)], quiet]))
    assert "lights" in doubt.text


def test_a_threshold_of_zero_gives_the_best_sentence_with_a_low_confidence(heard):
    result = heard("turn on the garage lights", threshold=0)
    assert (result.status, result.text, result.doubts) == ("match", "turn on the garage lights", ())
    assert result.confidence < 0.2
    assert min(result.words, key=lambda word: word.confidence).word == "garage"


def test_two_sentences_that_fit_equally_are_ambiguous(grammar, speech):
    settings = {"rejection.threshold": 0.6, "rejection.second_opinion": False}
    rule = grammar("turn (on | off) {state} the kitchen lights")
    engine = engine_of(Recognizer(rule, settings=settings))
    observed = engine.verifier.scorer.observe(speech.astype(np.float32))
    wide = replace(engine.config.search, beam=100, word_graph_beam=100)
    decoder = Decoder(engine.graph, engine.model.acoustics.tying, "sil", wide)
    on, off = decoder.decode(observed.heard, 2)
    off = replace(off, graph_cost=off.graph_cost + on.cost - off.cost)
    (doubt,) = engine.judged(observed, [on, off]).result.doubts
    assert (doubt.reason, doubt.text, doubt.heard, doubt.slot) == (
        "ambiguous",
        "on",
        "off",
        "state",
    )


def test_a_courtesy_of_the_users_passes_and_is_not_returned(heard):
    result = heard("turn on the kitchen", courtesies=["lights"])
    assert (result.status, result.text) == ("match", "turn on the kitchen")
    assert [word.word for word in result.words] == result.text.split()


def test_a_courtesy_is_not_taken_for_an_optional_word(heard):
    result = heard("turn on the kitchen [window]", courtesies=["lights"])
    assert (result.status, result.text) == ("match", "turn on the kitchen")


def test_speech_under_garbage_is_no_evidence_for_the_rest(heard, clips):
    assert heard("<GARBAGE> kitchen <GARBAGE>").text == "kitchen"
    assert heard("<GARBAGE> potato <GARBAGE>").status == "no_match"
    chatter = soundfile.read(clips / "chatter.flac")[0]
    assert heard("<GARBAGE> potato <GARBAGE>", chatter).status == "no_match"


def test_talk_counts_as_extra_words_only_if_it_is_near(heard, speech, clips):
    talk = soundfile.read(clips / "chatter.flac")[0][RATE // 2 : 2 * RATE]
    talk *= np.abs(speech).max() / np.abs(talk).max()
    assert heard(SAID, np.r_[speech, talk / 25]).status == "match"
    assert worst(heard(SAID, np.r_[speech, talk])).reason == "extra"


def test_the_command_line_says_why(summit, grammar, clips):
    words = ("recognize", clips / "lights.flac", f"grammar={grammar('turn on the garage lights')}")
    status, printed, errors = summit(*words)
    assert (status, printed.strip()) == (0, "")
    assert "no_match: " in errors
    assert re.search('garage[^"]*" sounded like "[^"]*kitchen', errors)
    doubts = json.loads(summit(*words, "format=json")[1])["doubts"]
    assert set(doubts[0]) == {"reason", "text", "heard", "start", "end", "confidence", "slot"}


def test_the_picture_marks_the_doubted_stretch(summit, grammar, clips, tmp_path):
    rule = f"grammar={grammar('turn on the garage lights')}"
    assert summit("show", clips / "lights.flac", rule, f"out={tmp_path / 'a.svg'}")[0] == 0
    assert "replaced: " in (tmp_path / "a.svg").read_text("utf-8")
