import numpy as np
import pytest

from summit_fst.training.snn.densities import duration_histograms, train_bases


def segments(left, phone, right, length=5):
    return np.column_stack(np.broadcast_arrays(left, phone, right, 0, length))


def ratio(bases, point, *triphone):
    inputs = np.array(point, np.float32).reshape(1, 1, -1)
    return np.exp(bases.log_outputs(inputs, segments(*triphone)))[0]


def test_one_duration_becomes_a_triangle_on_a_floor():
    shares = np.exp(duration_histograms(segments(0, [1, 1], 0, 10), phones=2))
    assert shares[1, 6:13] == pytest.approx([0.001, 1 / 9, 2 / 9, 3 / 9, 2 / 9, 1 / 9, 0.001])
    assert shares[0] == pytest.approx(0.001)


def test_bases_tell_apart_phones_that_differ_only_in_a_correlation():
    random, phones = np.random.default_rng(0), np.arange(6000) % 2
    along, across = random.normal(size=6000), random.normal(0, 0.3, 6000)
    points = np.column_stack([along, (2 * phones - 1) * along + across]).astype(np.float32)
    bases = train_bases(points[:, None], segments(0, phones, 0), 2)
    assert ratio(bases, (1, 1), 1, 1, 0) == pytest.approx(2, abs=0.02)  # Its prior is a half.
    assert ratio(bases, (1, -1), 1, 1, 0) < 0.02
    assert ratio(bases, (9, -9), 0, 1, 0) == pytest.approx(np.exp(-7))


def test_a_triphone_has_its_own_basis_and_an_unseen_one_backs_off():
    random, kind = np.random.default_rng(0), np.arange(9000) % 3
    centres = np.array([(0, 0), (4, 0), (-4, 0)])[kind]
    points = (centres + random.normal(size=(9000, 2))).astype(np.float32)
    bases = train_bases(points[:, None], segments(0, kind > 0, kind == 2), 2)
    assert ratio(bases, (-4, 0), 0, 1, 0) < 0.01 < 2 < ratio(bases, (-4, 0), 0, 1, 1)
    assert bases.basis_of[1, 1, 0] == 1
