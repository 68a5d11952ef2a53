import pytest

from summit_fst.language.grammar import (
    Grammar,
    GrammarLimits,
    grammar_network,
    rule_networks,
    sample_sentences,
)
from summit_fst.language.network import Token
from tests.support.grammars import network_costs

DOUBLING = "<r0> = x | y;" + "".join(f"<r{n + 1}> = <r{n}> <r{n}>;" for n in range(60))


def test_loop_never_leaks_into_its_neighbour(folder, language):
    grammar = folder.jsgf("public <a> = stop now | <digit>+ metres; <digit> = two;")
    assert language(grammar, 3) == {"stop now", "two metres", "two two metres"}
    assert grammar.match(["two", "stop", "now"]) is None


@pytest.mark.parametrize(
    "body",
    [
        "public <a> = x | x and <a>;",
        "public <a> = x [<b>]; <b> = and <a> {tag} <quiet>; <quiet> = <NULL> {done=yes};",
        "public <a> = x | <a> and x;",
        "public <a> = [<b>] x; <b> = <NULL> {more=yes} <a> and;",
    ],
)
def test_recursion_at_one_end_becomes_a_loop(folder, language, body):
    assert language(folder.jsgf(body)) == {"x", "x and x", "x and x and x"}


def test_centre_recursion_is_refused_with_its_cycle_but_still_matched(folder, refusal):
    grammar = folder.jsgf("public <a> = x | open <b> close;\n<b> = <c>; <c> = <a>;")
    error = refusal(grammar_network, grammar)
    assert "<a> -> <b> -> <c> -> <a>" in str(error)
    assert error.line == 2
    assert grammar.match(["open", "open", "x", "close", "close"])
    assert not grammar.match(["open", "x", "close", "close"])


def test_garbage_is_one_arc_with_a_bypass(folder):
    network = grammar_network(folder.abnf("public $a = $GARBAGE help;"))
    assert Token("", "garbage") in network.tokens
    assert set(network_costs(network, 5)) == {("help",), ("", "help")}


def test_doubling_rules_are_refused_at_the_first_that_is_too_large(folder, refusal):
    grammar = folder.jsgf(f"{DOUBLING} public <a> = <r60>;")
    error = refusal(grammar_network, grammar)
    assert "<r18>" in str(error)
    assert "limits.grammar_arcs" in str(error)
    assert "limits.grammar_arcs" in str(refusal(list, sample_sentences(grammar, 1, 0)))
    assert grammar.match(["x", "y"]) is None


def test_nested_repeats_are_refused_without_expanding_them(folder, refusal):
    grammar = folder.abnf("public $many = ((x<1-999>)<1-999>)<1-999>;")
    assert "<many>" in str(refusal(grammar_network, grammar))
    assert grammar.match(["x"] * 5)


def test_rules_that_end_in_the_same_rule_share_it(folder):
    steps = "".join(
        f"<a{n}> = x <a{n + 1}> | y <b{n + 1}>; <b{n}> = z <a{n + 1}> | y <b{n + 1}>;"
        for n in range(60)
    )
    grammar = folder.jsgf(f"public {steps} <a60> = end; <b60> = end;")
    assert len(grammar_network(grammar).cost) < 500


def test_arc_limit_counts_all_active_rules(folder, refusal):
    grammar = folder.jsgf("public <a> = one two three; public <b> = four five;")
    assert len(grammar_network(grammar, GrammarLimits(grammar_arcs=7)).cost) == 7
    assert "<a> with" in str(refusal(grammar_network, grammar, GrammarLimits(grammar_arcs=6)))


@pytest.mark.parametrize(
    ("form", "body"),
    [
        ("jsgf", f"public <a> = {'[' * 2000}x{']' * 2000};"),
        ("abnf", f"public $a = {'[' * 2000}x{']' * 2000};"),
        ("xml", '<rule id="a">' + '<item repeat="0-1">' * 2000 + f"x{'</item>' * 2000}</rule>"),
    ],
    ids=["jsgf", "abnf", "xml"],
)
def test_deep_nesting_is_refused_until_the_limit_is_raised(folder, language, refusal, form, body):
    load = getattr(folder, form)
    error = refusal(load, body)
    assert "<a>" in str(error)
    assert "limits.grammar_depth" in str(error)
    grammar = load(body, limits=GrammarLimits(grammar_depth=2000))
    assert language(Grammar.from_json(grammar.to_json())) == {"", "x"}


def test_long_chain_of_rules_needs_no_stack(folder, language):
    chain = "".join(f"<r{n}> = <r{n + 1}>;" for n in range(2000))
    assert language(folder.jsgf(f"public {chain} <r2000> = x [<r0>];"), 2) == {"x", "x x"}


def test_rule_networks_come_smallest_first(folder):
    grammar = folder.jsgf("public <a> = <b> <c>; <b> = x y z; <c> = w; <unused> = v;")
    found = [(name, *network_costs(network, 9)) for name, network in rule_networks(grammar)]
    assert found == [("c", ("w",)), ("b", ("x", "y", "z")), ("a", ("x", "y", "z", "w"))]
