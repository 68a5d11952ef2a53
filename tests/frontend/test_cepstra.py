import numpy as np
import pytest

from summit_fst.conf.schema import FrontendConfig
from summit_fst.frontend.cepstra import cepstral_frames
from summit_fst.frontend.level import eventful_span, may_hold_speech, sounding_span
from summit_fst.frontend.spectrum import RATE, band_edges, mel_energies
from tests.support.humming import hum


@pytest.mark.parametrize("band", [5, 20, 38])
def test_a_tone_is_loudest_in_its_own_band(band):
    tone = np.sin(2 * np.pi * band_edges()[band + 1] * np.arange(RATE) / RATE, dtype=np.float32)
    assert mel_energies(tone, 80, 320).mean(axis=0).argmax() == band


def test_a_frame_is_centred_on_its_own_five_milliseconds():
    click = np.zeros(RATE, np.float32)
    click[50 * 80 + 40] = 1
    assert mel_energies(click, 80, 320).sum(axis=1).argmax() == 50


def test_there_are_15_values_every_5_ms_whatever_the_gain():
    samples, _ = hum(["rise"], np.random.default_rng(0))
    loud, quiet = (cepstral_frames(samples * gain, FrontendConfig()) for gain in (1, 0.01))
    assert loud.shape == (len(samples) // 80, 15)
    assert quiet == pytest.approx(loud, abs=1e-2)


def test_padding_is_outside_the_sounding_span_but_a_few_zeros_are_not():
    sound = np.random.default_rng(0).normal(size=1000)
    assert sounding_span(np.pad(sound, (5000, 700))) == (5000, 6000)
    assert sounding_span(np.pad(sound, 3)) == (0, 1006)


def test_steady_noise_with_a_click_holds_no_speech_until_a_word_is_added():
    random = np.random.default_rng(0)
    word, _ = hum(["leap"], random)
    noise = random.normal(0, 0.1, len(word)).astype(np.float32)
    noise[900] = 30
    assert not may_hold_speech(noise)
    assert may_hold_speech(noise + word)


def bursts(*gains):
    """Ten seconds of faint noise, made louder by each gain for the third second, the sixth..."""
    samples = np.random.default_rng(0).normal(0, 1e-4, 160_000).astype(np.float32)
    for place, gain in enumerate(gains):
        samples[32_000 + 48_000 * place :][:16_000] *= gain
    return samples


@pytest.mark.parametrize(
    ("gains", "seconds"),
    [((1000,), (1.5, 3.5)), ((1000, 3), (1.5, 6.5)), ((5,), (0, 10)), ((), (0, 10))],
    ids=["a word", "a soft word after a bang", "a word in noise", "nothing"],
)
def test_only_quiet_that_is_near_the_noise_and_far_under_the_peak_is_left_out(gains, seconds):
    assert np.divide(eventful_span(bursts(*gains)), 16_000) == pytest.approx(seconds, abs=0.04)
