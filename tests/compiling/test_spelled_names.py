import math
from collections import defaultdict

import pytest

from summit_fst import Recognizer, SummitError
from summit_fst.compiling import spelled_names
from summit_fst.compiling.spelled_names import names_digest, with_names, with_stand_ins
from summit_fst.formats.language.classes import word_classes
from summit_fst.language.determinize import determinize
from summit_fst.language.grammar import GrammarText, grammar_network, load_grammar
from summit_fst.language.pronouncer import Pronouncer

BODY = "from <builtin:spelling#spelled_name> [to <builtin:spelling#spelled_name>]"


@pytest.fixture(scope="module")
def grammar():
    return load_grammar(GrammarText(f"#JSGF V1.0; grammar a; public <a> = {BODY};"))


@pytest.fixture(scope="module")
def network(grammar):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(spelled_names, "_MOST_NAMES", 3000)
        return with_names(determinize(grammar_network(with_stand_ins(grammar)), 10**6))


@pytest.fixture(scope="module")
def cost(network):
    """Of a sentence whose capitals are spelled."""
    arcs = defaultdict(list)
    for source, token, *rest in zip(
        network.source, network.token, network.target, network.cost, strict=True
    ):
        arcs[source, network.tokens[token].text].append(rest)

    def least(text):
        paths = [(0, 0.0)]
        for part in text.split():
            for word in [f"{letter}." for letter in part] if part.isupper() else [part]:
                paths = [(to, paid + due) for at, paid in paths for to, due in arcs[at, word]]
        return min((paid + network.final_cost[at] for at, paid in paths), default=math.inf)

    return least


def test_a_listed_name_is_likeliest_and_then_letters_that_could_be_one(cost):
    assert cost("from DAVID") + 5 < cost("from DAVIN") < cost("from DVBTP") - 5 < math.inf
    assert cost("from Q to MARIA") + 5 < cost("from Q to NARIA") < math.inf


@pytest.mark.parametrize("text", ["from", "DAVID", "from DAVID to", "from A to B to C"])
def test_the_sentences_stay_those_of_the_grammar(cost, text):
    assert cost(text) == math.inf


def test_the_network_stays_deterministic_and_its_probabilities_sum_to_one(network):
    assert len({*zip(network.source, network.token, strict=True)}) == len(network.source)
    sums = [math.exp(-cost) for cost in network.final_cost]
    for source, cost in zip(network.source, network.cost, strict=True):
        sums[source] += math.exp(-cost)
    assert sums == pytest.approx([1] * len(sums), abs=1e-3)


def test_a_users_own_rule_or_letters_are_left_alone(grammar):
    own = GrammarText("#JSGF V1.0; public <spelled_name> = <builtin:spelling#letter>;")
    filled = GrammarText(f"#JSGF V1.0; public <a> = {BODY};")
    assert names_digest(grammar)
    assert not names_digest(load_grammar(own))
    assert not names_digest(load_grammar(filled, classes=word_classes({"letter": ["ah", "bay"]})))


def test_an_example_that_the_model_cannot_say_is_left_out_in_silence(monkeypatch, tmp_path, caplog):
    monkeypatch.setenv("SUMMIT_CACHE", str(tmp_path))
    said = Pronouncer.pronounce
    monkeypatch.setattr(Pronouncer, "pronounce", lambda own, w: () if w == "boy" else said(own, w))
    Recognizer(grammar="alphanumeric")
    assert caplog.messages == []
    with pytest.raises(SummitError, match="no pronunciation for boy"):
        Recognizer(grammar=["good boy"])
