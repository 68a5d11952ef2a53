import numpy as np

from summit_fst.alignment.anchors import common_runs


def test_a_repeated_passage_is_anchored_to_its_own_copy_despite_errors_and_a_gap():
    random = np.random.default_rng(0)
    written = np.tile(random.integers(40, size=1000), 3)
    source = np.r_[0:1200, 1600:3000]
    heard = np.where(random.random(len(source)) < 0.3, 0, written[source])
    heard_at, written_at = common_runs(heard, written)
    assert len(heard_at) > 200
    assert (source[heard_at] == written_at).all()


def test_unrelated_phones_give_no_anchors():
    heard, written = np.random.default_rng(0).integers(20, size=(2, 5000))
    assert common_runs(heard, written).size == 0
