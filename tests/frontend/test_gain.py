import numpy as np
import pytest

from summit_fst.frontend.gain import STEP, TARGET, gain_controlled, gains


def sound(*stretches):
    """Noise, with a level in decibels and a count of frames for each stretch."""
    levels = np.concatenate([np.full(frames * STEP, level) for level, frames in stretches])
    noise = np.random.default_rng(0).normal(size=len(levels))
    return (noise * 10 ** (levels / 20)).astype(np.float32)


def test_loud_and_faint_speech_both_come_to_the_target():
    levelled = gain_controlled(sound((-80, 40), (-10, 80), (-35, 80))).reshape(-1, STEP)
    for frames in (levelled[90:110], levelled[170:190]):
        assert 10 * np.log10(frames.var()) == pytest.approx(TARGET, abs=1)


def test_the_gain_holds_still_in_silence():
    gain = gains(sound((-80, 40), (-20, 80), (-80, 200)))
    assert np.ptp(gain[120:]) < 0.5
    assert gain[-1] == pytest.approx(TARGET + 20, abs=1)


def test_the_gain_starts_at_its_limit_and_falls_before_the_speech_comes():
    gain = gains(sound((-80, 40), (-20, 80)))
    assert gain[:30] == pytest.approx(TARGET - 30 + 80, abs=1)
    assert gain[40] < gain[0] - 20


def test_a_click_lowers_the_gain_only_for_a_while():
    speech = sound((-80, 40), (-30, 160))
    clicked = speech.copy()
    clicked[80 * STEP] = 5
    assert gains(clicked)[130:] == pytest.approx(gains(speech)[130:], abs=0.1)
