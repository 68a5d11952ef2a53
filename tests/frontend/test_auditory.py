import numpy as np
import pytest

from summit_fst.conf.schema import FrontendConfig
from summit_fst.frontend.auditory import SPONTANEOUS_RATE, auditory_responses, channel_frequencies
from summit_fst.frontend.frames import analyse, frame_width, spectra

RATE = 16000


def tone(hertz, amplitude=0.01, seconds=0.4):
    times = np.arange(int(seconds * RATE)) / RATE
    return (amplitude * np.sin(2 * np.pi * hertz * times)).astype(np.float32)


@pytest.mark.parametrize("channel", [2, 9, 17, 25, 33])
def test_a_tone_excites_its_own_channel_most(channel):
    rate, synchrony = auditory_responses(tone(channel_frequencies()[channel]))
    assert rate.shape == synchrony.shape == (80, 40)
    assert rate[40:].mean(axis=0).argmax() == synchrony[40:].mean(axis=0).argmax() == channel


def test_the_response_adapts_after_an_onset_and_is_masked_after_an_offset():
    quiet = np.zeros(RATE // 5, np.float32)
    rate = auditory_responses(np.r_[quiet, tone(channel_frequencies()[20]), quiet, quiet])[0][:, 20]
    assert rate[:35] == pytest.approx(SPONTANEOUS_RATE, rel=1e-3)
    assert 40 <= rate.argmax() <= 44
    assert rate.max() > 1.8 * rate[110] > 4 * SPONTANEOUS_RATE
    assert rate[126] < SPONTANEOUS_RATE / 2
    assert rate[-1] == pytest.approx(SPONTANEOUS_RATE, rel=0.02)


def test_synchrony_tells_a_tone_from_noise_of_the_same_rate():
    noise = np.random.default_rng(0).normal(0, 0.1, RATE).astype(np.float32)
    steady, noisy = (
        np.array(auditory_responses(sound))[:, 40:, 12].mean(axis=1)
        for sound in (tone(channel_frequencies()[12]), noise)
    )
    assert steady[0] == pytest.approx(noisy[0], rel=0.3)
    assert steady[1] > 1.5 * noisy[1]


@pytest.mark.parametrize("kind", ["cepstra", "auditory"])
@pytest.mark.parametrize("gain_control", [False, True])
def test_frames_do_not_depend_on_the_level_of_the_recording(kind, gain_control):
    sound = np.random.default_rng(0).normal(0, 0.001, RATE).astype(np.float32)
    sound[4000:10400] += tone(700, 0.3)
    config = FrontendConfig(kind=kind, gain_control=gain_control)
    loud, faint = analyse(sound, config), analyse(sound / 128, config)
    assert (loud.shape, loud.dtype) == ((200, frame_width(config)), np.float32)
    assert faint == pytest.approx(loud, abs=0.02)
    assert spectra(loud).min() >= 0
    assert np.isfinite(analyse(np.zeros(800, np.float32), config)).all()
