import numpy as np

from summit_fst.acoustic.table import Observations, filled_table
from summit_fst.evaluation.networks import boundary_classification_line, count_path
from summit_fst.segmentation.graph import segment_graph

FRAME = np.array([0, 20, 30, 40, 63, 80])
TIMES = np.array([0, 20, 40, 45, 60, 80]) * 0.005


def graph(*longer):
    return segment_graph(FRAME, *np.array([*((k, k + 1) for k in range(5)), *longer]).T)


def test_a_split_token_is_an_insertion_and_one_with_no_segment_a_deletion():
    split, whole = count_path(graph(), TIMES), count_path(graph((1, 3), (0, 5)), TIMES)
    assert (split.boundaries, split.deletions, split.insertions) == (5, 1, 1)
    assert (whole.deletions, whole.insertions) == (1, 0)
    assert (whole.within_10_ms, whole.within_20_ms) == (2, 3)


def test_a_landmark_is_judged_against_the_best_path():
    valid = np.array([0.9, 0.9, 0.6, 0.8, 0.7, 0.9])
    table = filled_table(np.log(np.column_stack([1 - valid, valid])))
    line = boundary_classification_line([(Observations(graph((1, 3)), table, table), TIMES)], "x")
    assert line == "%BND 75.00 right [ 4 landmarks, 3 valid ] x"
