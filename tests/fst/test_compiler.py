import itertools
import math
import random as plain_random

import numpy as np
import pytest

from summit_fst.errors import SummitError
from summit_fst.fst.compiled import PHONE
from summit_fst.fst.openfst import from_arrays, optimized, to_arrays
from summit_fst.fst.phonetics import Variant, choice_costs
from summit_fst.language.network import NetworkBuilder, Token
from tests.support import tiny
from tests.support.graph_paths import paths


def spoken(graph, most_phones):
    found = {}
    for (units, words), cost in paths(graph, most_phones).items():
        key = (" ".join(graph.phones[unit[PHONE]] for unit in units), words)
        found[key] = min(cost, found.get(key, math.inf))
    return found


def sentence_network(costs):
    builder, states = NetworkBuilder(), {(): 0}
    for words, cost in costs.items():
        for length in range(1, len(words) + 1):
            if words[:length] not in states:
                states[words[:length]] = builder.add_state()
                token = Token(words[length - 1], "word" if words[length - 1] else "garbage")
                builder.add_arc(states[words[: length - 1]], states[words[:length]], token)
        builder.set_final(states[words], cost)
    return builder.build()


def rewritten(symbols, rules, chances):
    """Each outcome of the rules in tiny.RULES on a string such as "#at#a", with its cost."""
    if not rules:
        return [(symbols, 0.0)]
    name, sites = rules[0]
    changing, keeping = choice_costs(chances[name])
    places = [place for place in range(len(symbols)) if sites(symbols, place) is not None]
    outcomes = []
    for taken in itertools.product((False, True), repeat=len(places)):
        changed = list(symbols)
        for place in itertools.compress(places, taken):
            changed[place] = sites(symbols, place)
        cost = sum(changing if one else keeping for one in taken)
        outcomes += [(s, cost + c) for s, c in rewritten("".join(changed), rules[1:], chances)]
    return outcomes


PLAIN_RULES = [
    ("geminate", lambda s, i: "" if s[i : i + 3] in ("s#s", "t#t") else None),
    ("flap", lambda s, i: "d" if s[i - 1 :].startswith(("ata", "at#a")) and i else None),
    ("drop", lambda s, i: "" if s[i - 1 : i + 2] == "sd#" else None),
]


@pytest.mark.parametrize("seed", range(15))
def test_the_minimized_graph_gives_each_string_the_cost_that_its_parts_give(seed):
    random, most = np.random.default_rng(seed), 6
    lexicon, phonetics = tiny.random_lexicon(random), tiny.random_phonetics(random)
    everything = [words for n in (1, 2) for words in itertools.product(tiny.WORDS, repeat=n)]
    sentences = {
        words: random.uniform(0, 3) for words in plain_random.Random(seed).sample(everything, 9)
    }
    pause, no_pause = choice_costs(phonetics.silence_probability)
    expected, rules = {}, PLAIN_RULES if phonetics.rules else []
    for words, language_cost in sentences.items():
        gaps = itertools.product(range(most), repeat=len(words) + 1)
        for said, silences in itertools.product(itertools.product(*map(lexicon.get, words)), gaps):
            base = "_" * silences[0] + "".join(
                "#" + "".join(v.phones) + "_" * n for v, n in zip(said, silences[1:], strict=True)
            )
            cost = (
                language_cost
                + sum(v.cost for v in said)
                + sum(pause if n else no_pause for n in silences)
            )
            for surface, more in rewritten(base, rules, phonetics.rule_probabilities):
                phones = ["sil" if symbol == "_" else symbol for symbol in surface if symbol != "#"]
                if len(phones) <= most and "##" not in surface:  # No rule may swallow a word.
                    key = (" ".join(phones), words)
                    expected[key] = min(cost + more, expected.get(key, math.inf))
    tying = tiny.random_tying(random, seed % 2)
    graph = tiny.compile_network(sentence_network(sentences), lexicon, phonetics, tying)
    assert spoken(graph, most) == pytest.approx(expected, abs=2e-3)


@pytest.mark.parametrize("seed", range(8))
def test_minimizing_a_bigram_graph_changes_no_path_and_each_unit_has_its_true_context(seed):
    random = np.random.default_rng(seed)
    tying, network = (
        tiny.random_tying(random, seed % 2),
        tiny.bigram_network(tiny.random_ngrams(random, 2)),
    )
    parts = (network, tiny.random_lexicon(random), tiny.random_phonetics(random), tying)
    found = paths(tiny.compile_network(*parts), 4)
    assert found == pytest.approx(paths(tiny.compile_network(*parts, minimize=False), 4), abs=2e-3)
    silence = tiny.PHONES.index("sil")
    for units, words in (key for key in found if key[0]):
        left, phones, right, starts = np.array(units).T
        true = tying.models(np.r_[silence, phones[:-1]], phones, np.r_[phones[1:], silence])
        assert np.array_equal(tying.models(left, phones, right), true)
        assert starts.sum() == len(words)


@pytest.mark.parametrize("seed", range(4))
def test_with_left_contexts_alone_a_second_minimization_would_gain_nothing(seed):
    random = np.random.default_rng(seed)
    network, lexicon = (
        tiny.bigram_network(tiny.random_ngrams(random, 2)),
        tiny.random_lexicon(random),
    )
    phonetics, tying = tiny.random_phonetics(random, ""), tiny.random_tying(random, False)
    arcs = tiny.compile_network(network, lexicon, phonetics, tying).arcs
    source = np.repeat(np.arange(len(arcs.final_cost)), np.diff(arcs.first))
    labels = arcs.unit - arcs.unit.min() + 1
    fst = from_arrays(source, arcs.target, labels, arcs.token + 1, arcs.cost, arcs.final_cost)
    assert len(to_arrays(optimized(fst))[1]) == len(source)


def test_words_with_one_beginning_share_its_arcs():
    random = np.random.default_rng(0)
    lexicon = {f"w{last}": [Variant(("s", "t", "a", "d", last), 0.0)] for last in "adst"}
    network = sentence_network({(word,): 0.0 for word in lexicon})
    phonetics = tiny.random_phonetics(random, rules="", optional_silence=False)
    graph = tiny.compile_network(network, lexicon, phonetics, tiny.random_tying(random, False))
    assert (graph.arcs.unit >= 0).sum() == 4 + 4


def test_garbage_takes_any_phones_at_a_price():
    random = np.random.default_rng(0)
    phonetics = tiny.random_phonetics(random, rules="", optional_silence=False)
    network, lexicon = sentence_network({("", "one"): 0.0}), {"one": [Variant(("a",), 0.0)]}
    found = spoken(tiny.compile_network(network, lexicon, phonetics, tiny.random_tying(random)), 3)
    assert found["s t a", ("", "one")] == pytest.approx(2 * found["d a", ("", "one")], abs=1e-3)
    assert ("a", ("", "one")) not in found


def test_a_language_with_no_pronounceable_sentence_is_refused():
    random = np.random.default_rng(0)
    parts = (tiny.random_phonetics(random), tiny.random_tying(random))
    with pytest.raises(SummitError, match="no sentence"):
        tiny.compile_network(sentence_network({("one",): 0.0}), {"one": []}, *parts)
