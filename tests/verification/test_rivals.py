"""Wrong answers that a phone loop alone lets through."""

from itertools import product

import numpy as np
import pytest

from summit_fst import Recognizer, Spotter
from summit_fst.fst.phone_trie import node_of
from summit_fst.recognition.engine import engine_of
from summit_fst.verification.rivals import GrammarWords
from tests.support.scenes import RATE, scene, spoken

FIRST, LAST = ["Joan", "Jean", "Mary", "Peter"], ["Miller", "Baker", "Reed", "Garcia"]


def recognizer(folder, rule, **keys):
    (folder / "a.jsgf").write_text(f"#JSGF V1.0;\ngrammar a;\npublic <a> = {rule};")
    return Recognizer(folder / "a.jsgf", **keys)


def directory(folder, contacts):
    return recognizer(folder, "call $contact {who} [now]", classes={"contact": contacts})


def heard(recognizer, name):
    return recognizer.recognize((scene(0.3, spoken(name), 0.3, level=1e-3), RATE))


def test_first_names_are_of_one_kind_and_last_names_of_another(tmp_path):
    engine = engine_of(directory(tmp_path, [f"{a} {b}" for a, b in zip(FIRST, LAST, strict=True)]))
    words, model = GrammarWords(engine.graph, engine.verifier.silence), engine.model
    said = ["call", "joan", "miller", "now"]
    sounds = [[*map(model.phones.index, model.lexicon[word][0].phones)] for word in said]
    assert [words.count_like(rows) for rows in words.places_of(sounds)] == [0, 3, 3, 0]
    assert np.isfinite(model.neighbours.cost[[node_of(model.neighbours, s) for s in sounds]]).all()
    assert np.isinf(words.trie.cost[node_of(words.trie, sounds[2][:-1])])


def test_garbage_adds_no_words(tmp_path):
    engine = engine_of(recognizer(tmp_path, "<GARBAGE> (lock | open) the door <GARBAGE>"))
    trie = GrammarWords(engine.graph, engine.verifier.silence).trie
    assert 4 <= np.isfinite(trie.cost).sum() <= 8


def test_a_name_that_is_not_listed_is_not_taken_for_one_that_is(tmp_path):
    everyone = [" ".join(name) for name in product(FIRST, LAST)]
    assert heard(directory(tmp_path, everyone), "call-jean-miller").slots == {"who": "Jean Miller"}
    result = heard(
        directory(tmp_path, [n for n in everyone if n != "Jean Miller"]), "call-jean-miller"
    )
    assert (result.status, result.doubts[0].slot) == ("no_match", "who")


def test_entries_that_sound_the_same_and_mean_different_things_are_both_offered(tmp_path):
    result = heard(directory(tmp_path, {"Jean Miller": 1, "Gene Miller": 2}), "call-jean-miller")
    assert (result.status, [(d.reason, d.slot) for d in result.doubts]) == (
        "no_match",
        [("ambiguous", "who")],
    )
    assert {own.entities[0].value for own in result.alternatives} == {1, 2}
    assert max(own.confidence for own in result.alternatives) <= 0.5
    same = heard(directory(tmp_path, {"Jean Miller": 1, "Gene Miller": 1}), "call-jean-miller")
    assert same.confidence > 0.8


def test_the_alternatives_add_up_to_one_at_most(tmp_path):
    names = {"Jean Miller": 1, "Gene Miller": 1, "Jeanne Miller": 1}
    result = heard(
        recognizer(tmp_path, "call $c {who}", classes={"c": names}, nbest=3), "call-jean-miller"
    )
    assert len(result.alternatives) == 2
    assert result.confidence + sum(own.confidence for own in result.alternatives) <= 1.0001


def test_an_empty_slot_gets_no_invented_word_and_a_short_one_is_heard(tmp_path):
    shopping = recognizer(tmp_path, "add <DICTATION> {item} to my list")
    result = heard(shopping, "add-to-my-list")
    assert (result.status, [(d.reason, d.slot) for d in result.doubts]) == (
        "no_match",
        [("missing", "item")],
    )
    assert heard(shopping, "add-tea-to-my-list").status == "match"


@pytest.mark.parametrize(
    ("phrase", "hits"), [("hey jarvis", 1), ("hey travis", 0), ("hey marvis", 0)]
)
def test_a_near_phrase_is_no_wake_phrase(phrase, hits):
    assert (
        len(Spotter(phrase).spot((scene(0.5, spoken("hey-jarvis"), 0.5, level=1e-3), RATE))) == hits
    )
