from functools import partial

import numpy as np
import pytest

from summit_fst.conf.snn import SnnConfig
from summit_fst.search.reranking import combined_costs, weight_vector
from summit_fst.training.snn.combination import ScoredList, list_loss, stacked, tuned, verdict
from summit_fst.training.snn.lists import misrecognized
from tests.support.gradients import numeric_gradient

NET = 4


def random_lists(speaker, count, telling=NET, groups=1, seed=0):
    """Only one score knows the right hypothesis, which is never the first."""
    random, lists = np.random.default_rng(seed), []
    for _ in range(count):
        scores, right = random.normal(size=(groups, 4, 7)), random.integers(1, 4)
        scores[:, right, telling] -= 5
        errors = np.array([(3, 0, 0, place != right) for place in range(4)])
        lists.append(ScoredList(speaker, scores, errors))
    return lists


def test_the_gradient_matches_finite_differences():
    stack = stacked(random_lists("a", 6, groups=3))
    objective = partial(list_loss, start=weight_vector(SnnConfig()), stack=stack)
    steps = np.random.default_rng(1).normal(0, 0.5, 7)
    assert objective(steps)[1] == pytest.approx(numeric_gradient(objective, steps), abs=1e-6)


def test_tuning_finds_the_telling_score_and_a_weight_of_0_stays():
    lists = random_lists("a", 40) + random_lists("b", 40, seed=1)
    weights = tuned(lists, SnnConfig(ebf_weight=0.0))
    assert weights.net_weight > 3 * max(1, weights.acoustic_weight, weights.duration_weight)
    assert weights.ebf_weight == 0
    first_pass, _, crossed = verdict(lists, SnnConfig())
    assert (first_pass.errors, crossed.words) == (80, 240)
    assert crossed.errors <= 2


def test_cross_validation_gets_no_credit_for_what_suits_only_one_speaker():
    lists = random_lists("a", 40) + random_lists("b", 40, telling=NET + 1, seed=1)
    _, flattered, crossed = verdict(lists, SnnConfig())
    assert flattered.errors < 10 < 30 < crossed.errors
    assert verdict(lists[:40], SnnConfig()).cross_validated is None


def test_the_gender_with_the_best_hypothesis_scores_the_whole_list():
    scores = np.array([[3, 4], [9, 2], [2.5, 2.6]])[:, :, None]
    assert combined_costs(scores, np.ones(1)) == pytest.approx([9, 2], abs=1e-3)


def test_homophones_keep_their_order_in_spite_of_rounding():
    assert combined_costs(np.array([[[40.00001], [40]]]), np.ones(1)).argmin() == 0


def test_a_segment_is_misrecognized_by_its_phone_or_its_place_but_not_by_a_small_shift():
    right = np.array([[0, 1, 2, 0, 10], [1, 2, 0, 10, 20]])
    shifted, other_phone, part = [0, 1, 3, 0, 12], [1, 3, 0, 10, 20], [3, 2, 0, 17, 20]
    listed = np.array([shifted, other_phone, other_phone, part])
    assert misrecognized(listed, right).tolist() == [other_phone, part]
