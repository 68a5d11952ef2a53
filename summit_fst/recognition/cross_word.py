"""Corrects the N best for sounds that a model hears too readily where two words meet.

A network takes one long nasal for two, and so would turn "ninety minutes" into "nineteen minutes".
"""

from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise

from summit_fst.search.decoder import Hypothesis

CrossWordCosts = Mapping[
    tuple[int, int], float
]  # by one word's last phone, and the next word's first


def with_cross_word_costs(found: list[Hypothesis], costs: CrossWordCosts) -> list[Hypothesis]:
    """In their new order. Words with a pause between them pay nothing."""

    def corrected(sentence: Hypothesis) -> Hypothesis:
        phones = sentence.phones.tolist()
        cost = sum(
            costs.get((phones[before.phones[-1]], phones[after.phones[0]]), 0.0)
            for before, after in pairwise(word for word in sentence.words if word.phones)
            if before.phones.stop == after.phones.start
        )
        return replace(sentence, graph_cost=sentence.graph_cost + cost) if cost else sentence

    return sorted(map(corrected, found), key=lambda sentence: sentence.cost) if costs else found
