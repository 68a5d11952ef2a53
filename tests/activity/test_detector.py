import numpy as np
import pytest

from summit_fst.activity.detector import Activity, activity_by_level


def activity(near, other=None):
    """A character is a tenth of a second."""
    columns = ([{"#": 0.95, "+": 0.5}.get(c, 0.0) for c in own] for own in (near, other or near))
    near, other = (np.repeat(own, 5) for own in columns)
    return Activity(1.0, np.column_stack([near, other, 0 * near]))


def test_a_phrase_needs_a_likely_moment_and_ends_at_a_pause():
    spans = activity(".+#..#+....##.....++.").near(0.4)
    assert np.array(spans) == pytest.approx(np.array([[1.1, 1.7], [2.1, 2.3]]))


def test_other_talk_is_cut_off_around_the_near_speech_and_muted_inside_it():
    samples = np.resize(np.float32([1, -1]), 2 * 16000)
    kept, skipped = activity("......##....##......", "#" * 20).near_speech(samples, 16000)
    assert (skipped, len(kept)) == (3200, 25600)
    assert np.abs(kept[[1600, 8000, 12800, 17600]]) == pytest.approx([0.1, 1, 0.1, 1])


def test_with_nobody_near_all_is_kept():
    samples = np.ones(16000, np.float32)
    assert activity("..........", "##########").near_speech(samples, 16000) == (samples, 0)


def test_by_level_speech_is_near_if_it_rises_over_the_talk_before_it():
    talk = np.resize(np.repeat([-20.0, -50], 10), 100)
    levels = np.r_[talk, np.zeros(50), talk]
    assert np.array(activity_by_level(levels, 0).near(0.4)) == pytest.approx(
        np.array([[2, 3]]), abs=0.05
    )
