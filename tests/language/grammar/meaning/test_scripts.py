"""SISR 1.0, with one test for each kind of example in its text, and the vendors' dialects."""

import multiprocessing
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from summit_fst import Recognizer
from summit_fst.language.grammar import Grammar, GrammarLimits
from summit_fst.language.grammar.meaning import engine_processes, scripts

SISR = "tag-format <semantics/1.0>; root $a;\n"


def meaning(grammar, line):
    return Grammar.from_json(grammar.to_json()).match_typed(line).semantics


@pytest.mark.parametrize(
    ("rules", "line", "value"),
    [
        ("$a = aye {out=true} | nay {out='no';};", "aye", True),
        ("$a = good day;", "good day", "good day"),
        ("$a = to $b please; $b = the shed;", "to the shed please", "the shed"),
        ("$a = $b $c; $b = x {out=1}; $c = y {out=2};", "x y", 2),
        ("$a = $b {out.n=1}; $b = x {out=5};", "x", {"n": 1}),
        ("$a = x {var unused};", "x", {}),
        (
            "$a = $b {out.p=rules.b} $b {out.q=rules.latest()}; $b = x | y;",
            "x y",
            {"p": "x", "q": "y"},
        ),
        ("$a = [$b] y {out=rules.b === undefined}; $b = x;", "y", True),
        ("$a = {out=[]} ($b {out.push(rules.b)})<1->; $b = x | y;", "y x y", ["y", "x", "y"]),
        ("$a = {out=0} (x {out++})<0-3> y;", "x x y", 2),
        ("$a = x {out=1} {out*=10} y {out+=2};", "x y", 12),
        ("$a = x {var n=4} $b {out=n}; $b = y {var n=9};", "x y", 4),
        ("$a = go $b {out=meta.b.text}; $b = far off {out=1};", "go far off", "far off"),
        ("$a = $b {out=[meta.latest().text, meta.current().text]} y; $b = x;", "x y", ["x", "x y"]),
        ("{var base=3}; {!{function twice(n) {return 2*n}}!}; $a = x {out=twice(base)};", "x", 6),
        (
            "$a = x {!{out={size: {_value: 2, _attributes: {}}}}!};",
            "x",
            {"size": {"_value": 2, "_attributes": {}}},
        ),
        (
            "$a = $t hundred {out=100*rules.t} $t {out+=rules.t}; $t = two {out=2};",
            "two hundred two",
            202,
        ),
        ("$a = $n {out=rules.n+1}; $n = (1..99);", "forty one", 42),
        (
            "$a = $<builtin:number> {out=rules.latest()*2} "
            "$<builtin:boolean> {out=[out,rules.boolean]};",
            "twelve no",
            [24, False],
        ),
        ("$a = x $a {out=rules.a+1} | y {out=0};", "x x x y", 3),
    ],
)
def test_scripts_give_the_sentence_its_value(folder, rules, line, value):
    assert meaning(folder.abnf(SISR + rules), line) == value


def test_a_script_reads_a_literal_of_another_file_and_not_its_globals(folder):
    folder.write(
        "l.gram",
        '#ABNF 1.0;\nlanguage en; tag-format <semantics/1.0-literals>; root $r; $r = x {A "b"};',
    )
    folder.write("g.gram", f"#ABNF 1.0;\nlanguage en; {SISR} {{var g=1}}; $a = y {{out=g}};")
    rules = "$a = $<l.gram> {out=[rules.latest()]} $<g.gram> {out.push(rules.latest(), typeof g)};"
    assert meaning(folder.abnf(SISR + rules), "x y") == ['A "b"', 1, "undefined"]


def test_the_last_literal_is_the_value_and_no_slot(folder):
    body = '<rule id="a"><tag>EARLY</tag>step <item repeat="0-1">left<tag>LEFT</tag></item></rule>'
    grammar = folder.xml(body, 'root="a" tag-format="semantics/1.0-literals"')
    assert meaning(grammar, "step") == "EARLY"
    match = grammar.match(["step", "left"])
    assert (match.semantics, match.slots) == ("LEFT", {})


@pytest.mark.parametrize(
    ("form", "outer", "inner", "value"),
    [
        ("semantics/1.0", "out.k=rules.b;", 'out="B";', {"k": "B"}),
        (None, "out.k=rules.b;", 'out="B";', {"k": "B"}),
        ("semantics-ms/1.0", "$.k=$b; $.j=$$._value", '$._value="B"', {"k": "B", "j": "B"}),
        (None, "$.k=$b", '$="B"', {"k": "B"}),
        ("swi-semantics/1.0", "K=b.V; SAID=b.SWI_literal", "V='B'", {"K": "B", "SAID": "big"}),
        (None, "K=b.V", "V=2+3", {"K": 5}),
        (None, "site=example.com", "size", None),
    ],
)
def test_dialects_are_declared_or_told_from_the_tags(folder, form, outer, inner, value):
    body = f"""<rule id="a">a <ruleref uri="#b"/><tag>{outer}</tag></rule>
        <rule id="b">big<tag>{inner}</tag></rule>"""
    grammar = folder.xml(body, 'root="a"' + (f' tag-format="{form}"' if form else ""))
    assert meaning(grammar, "a big") == value
    if value and "K" in value:
        assert grammar.match(["a", "big"]).slots["K"] == str(value["K"])


def test_assignments_with_semicolons_are_slots(folder):
    grammar = folder.abnf("root $a; $a = x {to='desk';} | y {to='till'; rush=no} | z {<to bar>};")
    slots = [grammar.match([word]).slots for word in "xyz"]
    assert slots == [{"to": "desk"}, {"to": "till", "rush": "no"}, {"to": "bar"}]


def test_an_unknown_tag_format_is_a_warning(folder, caplog):
    assert meaning(folder.abnf("tag-format <acme/2>; root $a; $a = x {@go};"), "x") is None
    assert "acme/2 is not supported" in caplog.text


@pytest.mark.parametrize(
    ("script", "words"),
    [
        ("out=rules.absent.size", "TypeError"),
        ("out=(", "SyntaxError"),
        ("while (true);", "limits.script_seconds"),
        ("out=Array(4e9).join('')", "limits.script_seconds"),
        ("out=Array(4e9).indexOf(1)", "limits.script_seconds"),
        ("out=/(a+)+b/.test('a'.repeat(99))", "limits.script_seconds"),
        ("var a=[]; while (true) a.push(new Array(1e5).fill(0))", "limits.script_megabytes"),
        ("var f=() => f()+1; f()", "stack"),
        ("out=Date.now()", "clock"),
        ("out=new Date()", "clock"),
        ("out=require('fs')", "require"),
        ("out=std.open", "std"),
    ],
)
def test_a_script_that_fails_names_its_rule_and_line(folder, caplog, script, words):
    limits = GrammarLimits(script_seconds=0.05 if "seconds" in words else 5, script_megabytes=4)
    grammar = folder.abnf(f"{SISR}$a = $b {{out=1}};\n$b = x {{{script}}};", limits=limits)
    match = grammar.match(["x"])
    assert match.semantics is None and match.script_error.line == 4
    assert "main.gram:4: a script in the rule <b>" in caplog.text and words in caplog.text


def test_no_sentence_sees_what_an_earlier_one_left(folder):
    grammar = folder.abnf(SISR + "{var count=0}; $a = (x | y) {out=[++count]};")
    grammar.match(["x"]).semantics.append("changed")
    assert [grammar.match([word]).semantics for word in "xy"] == [[1], [1]]


def test_a_sentence_that_loops_does_not_spoil_the_tag_for_others(folder):
    rules = "$a = $n {out=0; for (var left=12; left>0; left-=rules.n) out++}; $n = (0..9);"
    grammar = folder.abnf(SISR + rules, limits=GrammarLimits(script_seconds=0.05))
    lines = ["three", "zero", "three", "four"]
    assert [grammar.match([word]).semantics for word in lines] == [4, None, 4, 3]


def test_half_an_emoji_is_left_out_of_a_value(folder):
    assert meaning(folder.abnf(SISR + "$a = x {out='a🍳🍳'.slice(0, 4)};"), "x") == "a🍳"


def doubled(number):
    return int(engine_processes.run_script(f"2*{number}", 5, 4)[0])


@pytest.mark.skipif(sys.platform != "linux", reason="it forks")
def test_threads_and_forked_children_each_get_their_own_answers():
    with ThreadPoolExecutor(3) as threads:
        assert list(threads.map(doubled, range(40))) == list(range(0, 80, 2))
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert pool.map(doubled, range(40), 1) == list(range(0, 80, 2))
    assert doubled(4) == 8


def test_scripts_run_in_a_program_that_cannot_start_python(monkeypatch, caplog):
    engine_processes._end_idle()
    monkeypatch.setattr(sys, "executable", "/opt/frozen-program")
    assert doubled(4) == 8 and "no process of their own" in caplog.text
    assert "interrupted" in engine_processes.run_script("while (true);", 0.02, 4)[0]


def test_only_one_of_a_recordings_rival_sentences_waits_for_an_endless_loop(clips, monkeypatch):
    limits = {}

    def endless(source, seconds, megabytes):
        limits.setdefault(source, seconds)
        return scripts.INTERRUPTED, 0

    monkeypatch.setattr(scripts, "_run", endless)
    rules = "$a = turn (on | in) [the | a] (kitchen | chicken) (light | lights) {while (true);};"
    recognizer = Recognizer(f"#ABNF 1.0;\nlanguage en; {SISR}{rules}", nbest=5)
    assert recognizer.recognize(clips / "lights.flac").text == "turn on the kitchen lights"
    assert len(limits) > 2 and sum(limits.values()) < 2
