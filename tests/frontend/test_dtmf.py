import io

import numpy as np
import pytest
import soundfile
import soxr

from summit_fst.frontend.dtmf import DELAY, DtmfDetector

RATE = 16000
KEYS = "123A456B789C*0#D"


def quiet(ms):
    return np.zeros(RATE * ms // 1000)


def tone(key, ms=40, level=-20, twist=0, errors=(0, 0)):
    row, column = divmod(KEYS.index(key), 4)
    low, high = (697, 770, 852, 941)[row], (1209, 1336, 1477, 1633)[column]
    turns = 2 * np.pi * np.arange(RATE * ms // 1000) / RATE
    waves = np.sin(low * (1 + errors[0]) * turns + row), np.sin(high * (1 + errors[1]) * turns)
    return 10 ** (level / 20) * (waves[0] + 10 ** (twist / 20) * waves[1])


def dialled(keys, pause=41, **manner):
    """The odd pause puts each tone at another place in its frames."""
    parts = [part for key in keys for part in (tone(key, **manner), quiet(pause))]
    return np.concatenate([quiet(200), *parts, quiet(100)])


def noise(like, deviation):
    return np.random.default_rng(0).normal(0, deviation, len(like))


def detect(samples, chunk=10**9):
    detector = DtmfDetector()
    given = [detector.feed(samples[at : at + chunk]) for at in range(0, len(samples), chunk)]
    keys, audio = zip(*given, detector.flush(), strict=True)
    return [key for own in keys for key in own], np.concatenate(audio)


def pressed(samples):
    return "".join(press.key for press in detect(samples)[0])


@pytest.mark.parametrize(
    "manner",
    [
        {},
        {"ms": 700},
        {"level": -7},
        {"level": -45},
        {"twist": -8},
        {"twist": 4},
        {"errors": (0.015, -0.015)},
        {"errors": (-0.015, 0.015), "twist": -8},
    ],
)
def test_every_key_within_the_tolerances_is_found_and_removed(manner):
    keys, audio = detect(dialled(KEYS, **manner))
    assert "".join(press.key for press in keys) == KEYS
    assert np.abs(audio).max() < 1e-4


@pytest.mark.parametrize(
    "manner",
    [
        {"ms": 20},
        {"level": -65},
        {"twist": -20},
        {"twist": 15},
        {"errors": (0.035, 0)},
        {"errors": (0, -0.035)},
    ],
)
def test_a_tone_outside_the_tolerances_is_no_key_and_stays(manner):
    samples = dialled(KEYS, **manner)
    keys, audio = detect(samples)
    assert keys == []
    assert np.array_equal(audio, samples.astype(np.float32))


def test_keys_come_through_a_noisy_mu_law_line():
    samples, file = dialled(KEYS * 3), io.BytesIO()
    narrow = soxr.resample(samples, RATE, 8000)
    soundfile.write(file, narrow + noise(narrow, 0.1 / 10 ** (15 / 20)), 8000, "ULAW", format="WAV")
    file.seek(0)
    assert pressed(soxr.resample(soundfile.read(file)[0], 8000, RATE)) == KEYS * 3


def test_a_pause_parts_the_same_key_and_a_dropout_does_not():
    assert pressed(dialled("555555")) == "555555"
    assert pressed(dialled("555555", pause=10, ms=61)) == "5"


def test_an_echo_is_no_key_and_is_removed():
    samples = dialled("77", pause=100, ms=80)
    keys, audio = detect(samples + 0.1 * np.roll(samples, RATE * 60 // 1000))
    assert [press.key for press in keys] == ["7", "7"]
    assert np.abs(audio).max() < 1e-4


def test_a_key_has_its_times_even_at_the_ends_of_the_stream():
    keys, audio = detect(np.concatenate([tone("1", 100), quiet(100), tone("#", 103)]))
    times = [(press.start, press.end) for press in keys]
    assert np.allclose(times, [(0, 1600), (3200, 4848)], atol=RATE * 0.01)
    assert not audio.any()


def test_the_noise_of_the_line_takes_the_place_of_a_tone():
    samples = dialled("9", ms=200)
    (press,), audio = detect(samples + noise(samples, 0.002))
    assert audio[press.start : press.end].std() == pytest.approx(0.002, rel=0.3)


@pytest.mark.parametrize("chunk", [7, 320, 1001])
def test_the_chunks_do_not_matter(chunk):
    samples = dialled("4071#")
    samples += noise(samples, 0.003)
    (keys, audio), whole = detect(samples, chunk), detect(samples)
    assert keys == whole[0] and len(keys) == 5
    assert np.array_equal(audio, whole[1]) and len(audio) == len(samples)


def test_the_audio_is_held_back_for_fifty_milliseconds():
    assert len(DtmfDetector().feed(quiet(200))[1]) == RATE * 0.2 - DELAY == RATE * 0.15


@pytest.mark.parametrize(("others", "glide"), [(0.4, 0), (0, 0.04)])
def test_a_voice_with_two_harmonics_on_a_key_is_no_key(others, glide):
    """The fourth and seventh harmonics of 191.5 Hz are the tones of 5."""
    time = np.arange(RATE // 2) / RATE
    phase = 2 * np.pi * np.cumsum(191.5 * (1 + glide * np.sin(2 * np.pi * 5 * time))) / RATE
    assert (
        pressed(sum((1 if n in (4, 7) else others) * np.sin(n * phase) for n in range(1, 9))) == ""
    )
