from itertools import combinations, pairwise

import numpy as np
import pytest

from summit_fst.alignment.trellis import ARC, JUMP, Costs, beginnings, best_path
from summit_fst.segmentation.graph import connect

LANDMARKS, PHONES, REACH = 10, 4, 3


@pytest.mark.parametrize("seed", range(5))
def test_both_searches_agree_with_a_list_of_every_timing(seed):
    random = np.random.default_rng(seed)
    graph = connect(np.arange(LANDMARKS), np.zeros(LANDMARKS, bool), REACH, 1)
    transition, internal = random.normal(size=(2, LANDMARKS, PHONES)).astype(np.float32)
    segment = random.normal(size=(len(graph.begin), PHONES)).astype(np.float32)
    costs = Costs(graph, transition, internal.cumsum(axis=0, dtype=float), segment)
    arcs = np.array([(phone, phone + 1, phone, phone, phone, 0) for phone in range(PHONES)], ARC)
    every = ((0, *inner, LANDMARKS - 1) for inner in combinations(range(1, LANDMARKS - 1), 3))
    timings = {
        marks: sum(
            transition[a, p]
            + internal[a + 1 : b, p].sum()
            + segment[graph.between[a, b - a - 1], p]
            for p, (a, b) in enumerate(pairwise(marks))
        )
        for marks in every
        if np.diff(marks).max() <= REACH
    }
    path = best_path(costs, arcs, np.zeros(0, JUMP), np.array([*[np.inf] * PHONES, 0]))
    assert (0, *path[:, 2]) == min(timings, key=timings.get)
    weights = np.zeros((PHONES, LANDMARKS))
    for marks, cost in timings.items():
        weights[range(PHONES), marks[:-1]] += np.exp(-cost)
    bands = np.tile([0, LANDMARKS], (PHONES, 1))
    assert np.exp(beginnings(costs, arcs, bands)) == pytest.approx(weights, rel=1e-4)
