"""A graph that calls its parts must give what one graph with the parts written out gives."""

from dataclasses import replace

import numpy as np
import pytest

from summit_fst.conf.schema import SearchConfig
from summit_fst.fst.compiled import Rescoring
from summit_fst.fst.compiler import Compiler
from summit_fst.fst.nonterminals import free_text_alone, joined
from summit_fst.language.backoff import backoff_machine, finish, step
from summit_fst.language.determinize import determinize
from summit_fst.language.free_text import phrase_ngrams, with_every_ending
from summit_fst.language.grammar import Grammar, GrammarText, grammar_network, load_grammar
from summit_fst.language.grammar.tree import Call
from summit_fst.language.ngram_network import ngram_network
from summit_fst.search.decoder import RIVALS, Decoder
from tests.support import tiny

UNPRUNED = SearchConfig(beam=1e9, max_active=10**9, word_graph_beam=1e9, phone_penalty=0)
CALLER = """public <s> = <a> one | two <a> [<b>] | three <b>+ four | [four] <c> <d> | one <e>;
<a> = two | three four; <b> = /3/ one | four; <c> = three; <d> = one [one]; <e> = <VOID> | two;"""


class Problem:
    def __init__(self, seed, looks_ahead=False, rules=""):
        self.random = np.random.default_rng(seed)
        self.tying = tiny.random_tying(self.random, looks_ahead)
        self.lexicon = tiny.random_lexicon(self.random)
        self.phonetics = tiny.random_phonetics(self.random, rules)
        self.heard = tiny.random_observations(self.random, 8)

    def compiled(self, network, is_part=False):
        spoken = [self.lexicon[t.text] if t.kind == "word" else [] for t in network.tokens]
        classes = self.tying.context_classes()
        compiler = Compiler(network.tokens, spoken, self.phonetics, classes, is_part=is_part)
        return compiler.compile(network)

    def graph(self, grammar, is_part=False):
        return self.compiled(determinize(grammar_network(grammar), 10**6), is_part)

    def in_parts(self, grammar, names="abcde"):
        outline = replace(grammar, rules={**grammar.rules, **{n: Call(n) for n in "abcde"}})
        parts = {n: self.graph(Grammar({n: grammar.rules[n]}, (n,)), True) for n in names}
        return joined(self.graph(outline), parts)

    def decoded(self, graph, count=10**4):
        return Decoder(graph, self.tying, "sil", UNPRUNED).decode(self.heard, count)

    def costs(self, graph):
        return {hypothesis.text: hypothesis.cost for hypothesis in self.decoded(graph)}


@pytest.mark.parametrize("seed", range(6))
def test_calls_cost_what_the_rules_written_out_do(seed):
    problem, grammar = Problem(seed), load_grammar(GrammarText(CALLER))
    expected = problem.costs(problem.graph(grammar))
    assert len(expected) > 3
    assert problem.costs(problem.in_parts(grammar)) == pytest.approx(expected, abs=1e-2)


@pytest.mark.parametrize("seed", range(4))
def test_with_right_contexts_and_rules_every_sentence_is_found_and_no_other(seed):
    problem, grammar = Problem(seed, True, tiny.RULES), load_grammar(GrammarText(CALLER))
    found = problem.decoded(problem.in_parts(grammar))
    assert all(grammar.match(own.text) and all(word.phones for word in own.words) for own in found)
    problem.phonetics = replace(problem.phonetics, rules=())
    assert {own.text for own in found} >= problem.costs(problem.graph(grammar)).keys()


def test_a_call_without_its_part_leads_nowhere():
    problem, grammar = Problem(1), load_grammar(GrammarText(CALLER))
    without = load_grammar(GrammarText(CALLER), classes={"b": ()})
    found = problem.costs(problem.in_parts(grammar, "acde"))
    assert found.keys() == problem.costs(problem.graph(without)).keys()


def free_text_graph(problem, text):
    ngrams = phrase_ngrams(tiny.random_ngrams(problem.random, 3))
    first, second = with_every_ending(backoff_machine(ngrams, 2)), backoff_machine(ngrams)
    part = problem.compiled(ngram_network(first, ngrams.words, {}), is_part=True)
    grammar = load_grammar(GrammarText(text))
    graph = joined(problem.graph(grammar), {"": replace(part, rescoring=Rescoring(first, second))})

    def cost(words):
        total, state = 0.0, 0
        for word in words:
            more, state = step(second, state, ngrams.words.index(word))
            total += more
        return total + finish(second, state)

    return replace(graph, grammar=grammar.to_json()), cost


@pytest.mark.parametrize("seed", range(3))
def test_each_stretch_of_free_text_costs_what_the_trigram_gives_it(seed):
    problem = Problem(seed)
    graph, cost = free_text_graph(problem, "public <s> = <DICTATION> one <DICTATION>;")
    found = problem.decoded(graph, 8)
    assert len(found) == 8
    for own in found:
        (fixed,) = (place for place, word in enumerate(own.words) if not word.is_free)
        (alone,) = problem.decoded(problem.graph(load_grammar(GrammarText(" ".join(own.text)))))
        free = cost(own.text[:fixed]) + cost(own.text[fixed + 1 :])
        assert own.text[fixed] == "one"
        assert own.cost == pytest.approx(alone.cost + free, abs=1e-2)


def test_readings_of_free_text_do_not_crowd_out_the_rival_of_a_fixed_word():
    problem = Problem(2)
    graph, _ = free_text_graph(problem, "public <s> = (/1e9/ one | /1/ two) <DICTATION>;")
    found = problem.decoded(graph, RIVALS)
    assert [own.text[0] for own in found].count("two") == 1 and len(found) == RIVALS


def test_free_text_is_taken_out_of_a_graph_with_its_own_costs():
    def sentences(text, alone):
        problem = Problem(3)
        problem.phonetics = replace(problem.phonetics, silence_probability=0.5)
        graph, _ = free_text_graph(problem, text)
        found = problem.decoded(free_text_alone(graph, "sil") if alone else graph, 10)
        return {own.text: own.cost for own in found}

    found = sentences("public <s> = one <DICTATION> two | three <DICTATION>;", alone=True)
    assert found == pytest.approx(sentences("public <s> = <DICTATION>;", alone=False), abs=1e-2)
