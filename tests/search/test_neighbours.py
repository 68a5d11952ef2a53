import pytest

from summit_fst import Recognizer
from summit_fst.fst.phone_trie import lexicon_trie, node_of
from summit_fst.recognition.engine import engine_of
from summit_fst.search.decoder import search_options
from summit_fst.search.neighbours import WordPlace
from tests.support.scenes import clip


def test_a_neighbour_leads_a_wrong_word_by_what_the_decoder_finds():
    wrong, right = (
        engine_of(Recognizer([f"turn on the {w} lights"])) for w in ("kitten", "kitchen")
    )
    heard = wrong.verifier.scorer.observe(clip("lights")).heard
    (missed,), (said,) = (engine.decoder.decode(heard) for engine in (wrong, right))
    own, options = missed.words[3].phones, search_options(wrong.config.search)
    edges = missed.landmarks[[own.start - 1, own.stop + 1]].tolist()
    phones = missed.phones[own.start - 1 : own.stop + 1]
    place = WordPlace(heard, options, wrong.verifier.free_phones, edges, phones)

    trie = lexicon_trie([said.sounds[3], said.sounds[0], said.sounds[4]], [0, 0, 0])
    ((node, cost),) = place.words(trie).tolist()
    assert node == node_of(trie, said.sounds[3])
    expected = missed.acoustic_costs.sum() - said.acoustic_costs.sum()
    assert place.own_cost - cost == pytest.approx(expected, abs=0.5)
    assert expected > 3
