import numpy as np
import pytest

from summit_fst.acoustic.segment_inputs import fixed_length, phone_segments

RAMP = np.arange(30, dtype=np.float32)[:, None]


def span(first, stop):
    return np.array([[0, 0, 0, first, stop]])


def test_seventeen_frames_are_sampled_as_in_the_paper():
    assert fixed_length(RAMP, span(1, 18), "frames").ravel().tolist() == [1, 5, 9, 13, 17]


@pytest.mark.parametrize("term", range(5))
def test_a_cosine_gives_only_its_own_dct_term(term):
    frames = np.cos(np.pi * term * (np.arange(12) + 0.5) / 12)[:, None]
    expected = np.eye(5)[term] * (0.5 if term else 1)
    assert fixed_length(frames, span(0, 12), "dct").ravel() == pytest.approx(expected, abs=1e-6)


def test_a_short_segment_is_interpolated_before_its_dct():
    short, stretched = 4 * RAMP[:2], RAMP[:5]
    expected = fixed_length(stretched, span(0, 5), "dct")
    assert fixed_length(short, span(0, 2), "dct") == pytest.approx(expected, abs=1e-6)


def test_a_segment_past_the_last_frame_takes_that_frame():
    assert fixed_length(RAMP, span(30, 31), "frames").ravel().tolist() == [29] * 5


def test_a_pause_is_one_segment_and_no_segment_is_empty():
    phones, edges = np.array([0, 0, 2, 2, 1]), np.array([0, 0.1, 0.3, 0.302, 0.4, 0.5])
    assert phone_segments(phones, edges, silence=0).tolist() == [
        [0, 0, 2, 0, 30],
        [0, 2, 2, 30, 31],
        [2, 2, 1, 30, 40],
        [2, 1, 0, 40, 50],
    ]
