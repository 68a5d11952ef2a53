import numpy as np
import pytest

from summit_fst.frontend.snn_frames import snn_frames


def test_a_swelling_noise_has_the_right_power_difference_at_any_gain():
    noise = np.random.default_rng(0).normal(size=16000) * np.exp(np.linspace(-3, 0, 16000))
    frames = snn_frames(noise.astype(np.float32))
    assert frames.shape == (100, 30)
    assert frames[5:-5, 15].mean() == pytest.approx(2 * 3 / 100, rel=0.1)
    assert snn_frames((noise / 100).astype(np.float32)) == pytest.approx(frames, abs=1e-3)
