import math
import pickle

import pytest

from summit_fst.formats.language.classes import Member, members_from
from summit_fst.language.grammar import Grammar, grammar_network, load_grammar
from tests.support.grammars import network_costs

PHONE = "public <a> = hang up | call <contact> {who};"


def test_all_public_rules_are_active_unless_one_is_picked(folder, language, refusal):
    body = "public <start> = go; public <halt> = stop; <inner> = wait;"
    assert language(folder.jsgf(body)) == {"go", "stop"}
    assert folder.jsgf(body).match(["stop"]).rule == "halt"
    for name in "halt", "<halt>", "main.halt":
        assert language(folder.jsgf(body, rule=name)) == {"stop"}
    assert "Did you mean halt?" in str(refusal(folder.jsgf, body, rule="hallt"))


@pytest.mark.parametrize("rule", [["a", "c"], ("<c>", "a", "a"), "[a,c]", "[ 'a', \"c\" ]", "a,c"])
def test_several_rules_can_be_active(folder, language, caplog, rule):
    grammar = folder.jsgf("public <a> = x <c>; public <b> = y; <c> = z;", rule=rule)
    assert language(grammar) == {"x z", "z"}
    assert (grammar.match(["z"]).rule, caplog.messages) == ("c", [])


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        ([], "a list of names"),
        ("[]", "a list of names"),
        (["a", 3], "a list of names"),
        (3, "a list of names"),
        ("[a,c]", "no rule <c>"),
        ("[a,b]", "<missing> is not defined"),
    ],
)
def test_each_of_the_chosen_rules_must_be_there_and_whole(folder, refusal, rule, words):
    body = "public <a> = x; public <b> = y | <missing>;"
    assert words in str(refusal(folder.jsgf, body, rule=rule))


def test_null_and_void_affect_only_their_own_branch(folder, language):
    grammar = folder.jsgf("public <a> = x <NULL> y | no <VOID> | z [<VOID>]; public <b> = <VOID>;")
    assert language(grammar) == {"x y", "z"}
    assert grammar.rule_names == ("a",)


@pytest.mark.parametrize(
    "body", ["public <a> = <VOID>;", "public <a> = x <a>;", "public <a> = /0/ x;", "<a> = x;", ""]
)
def test_grammar_with_no_sentence_is_refused(folder, refusal, body):
    assert "no sentence" in str(refusal(folder.jsgf, body))


@pytest.mark.parametrize("definition", ["", "<contact> = <VOID>;", "<contact> = sample;"])
def test_class_fills_an_undefined_rule_or_replaces_a_defined_one(folder, language, definition):
    grammar = folder.jsgf(PHONE + definition, classes={"Contact": members_from(["Ann Lee", "Bo"])})
    assert language(grammar) == {"hang up", "call Ann Lee", "call Bo"}
    assert grammar.match(["call", "ann", "lee"]).slots == {"who": "Ann Lee"}


def test_class_fills_the_rules_of_other_files_and_formats(folder, language):
    classes = {"contact": members_from(["Bo"])}
    folder.write("phone.gram", f"grammar phone; {PHONE}")
    assert "call Bo" in language(folder.jsgf("public <m> = <phone.a>;", classes=classes))
    assert language(folder.abnf("public $a = call $contact;", classes=classes)) == {"call Bo"}
    assert language(folder.load("call <contact>", classes=classes)) == {"call Bo"}


def test_empty_class_switches_off_only_its_own_branch(folder, language):
    assert language(folder.jsgf(PHONE, classes={"contact": ()})) == {"hang up"}


def test_class_that_matches_no_rule_names_the_nearest(folder, refusal):
    error = refusal(folder.jsgf, PHONE, classes={"contacts": members_from(["Bo"])})
    assert "contacts matches no rule. Did you mean contact?" in str(error)


def test_large_class_takes_no_probability_from_other_commands(folder):
    names = [Member((f"first{n % 100}", f"last{n}"), 1 + n % 2) for n in range(10_000)]
    grammar = folder.jsgf(PHONE, classes={"contact": tuple(names)})
    costs = network_costs(grammar_network(grammar), 3)
    assert costs["hang", "up"] == pytest.approx(math.log(2))
    assert costs["call", "first1", "last1"] == pytest.approx(math.log(2 * 15_000 / 2))
    assert grammar.match(["call", "first7", "last9907"]).slots == {"who": "first7 last9907"}


def test_class_word_with_a_space_survives_json_and_may_be_typed_in_pieces(folder):
    stored = folder.jsgf(PHONE, classes={"contact": (Member(("Mum :)",)),)}).to_json()
    grammar = Grammar.from_json(stored)
    assert "Mum :)" in [token.text for token in grammar_network(grammar).tokens]
    for words in ["call", "Mum :)"], ["call", "mum", ":)"]:
        assert grammar.match(words).slots == {"who": "Mum :)"}


def test_json_is_the_same_wherever_and_however_the_files_are_written(folder):
    texts = []
    for place, space in ("one", " "), ("two/deeper", " /* note */\n"):
        folder.write(f"{place}/lib.gram", "grammar lib; public <b> = /2/ y | /1/ z; <idle> = q;")
        main = folder.write(f"{place}/main.gram", f"public <a> = go{space}on <lib.b>+ {{s}};")
        texts.append(load_grammar(main).to_json())
    assert set(texts) == {
        '{"version":2,"active":["a"],"rules":{"a":["go on",["rule","lib.b"],'
        '["repeat",1,null,0.5],["tag","s",null],["series",2]],"lib.b":["y","z",["or",2,2.0,1.0]]}}'
    }


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('{"version":3}', "has format 3"),
        ('{"version":1,"active":["a"],"rules":{"a":["x"', "damaged"),
        ('{"version":1,"active":["a"],"rules":{"a":[["rule","b"]]}}', "damaged"),
        ('{"version":1,"active":["a"],"rules":{"a":["x",["or",2]]}}', "damaged"),
        ("[]", "damaged"),
    ],
)
def test_damaged_or_later_json_is_refused(refusal, text, words):
    assert words in str(refusal(Grammar.from_json, text))


def test_public_parts_of_the_root_match_alone_with_one_warning(folder, language, caplog):
    rules = "root $top; public $top = lift $part; public $part = the $bit; public $bit = lid;"
    assert language(folder.abnf(rules)) == {"lift the lid", "the lid", "lid"}
    (warning,) = caplog.messages
    assert "<part>, <bit>" in warning and "rule=top" in warning
    assert language(folder.abnf(rules, rule="top")) == {"lift the lid"}
    assert len(caplog.messages) == 1


def test_a_grammar_means_the_same_in_another_process(folder):
    grammar = pickle.loads(pickle.dumps(folder.jsgf("public <a> = x <NULL> {done=yes};")))
    assert grammar.match(["x"]).slots == {"done": "yes"}
