"""Rooms, microphones and codecs, applied to the waveform. None of them moves a sound in time."""

import io

import numpy as np
import soundfile
import soxr

from summit_fst.frontend.spectrum import RATE

_MOMENT = 2048  # samples
_TELEPHONE_RATE = 8000


def peak_energy(samples: np.ndarray) -> float:
    """Of the loudest eighth of a second, which is what every ratio of levels here compares."""
    moments = np.pad(samples, (0, -len(samples) % _MOMENT)).reshape(-1, _MOMENT)
    return float(np.einsum("ij,ij->i", moments, moments).max(initial=0)) + 1e-12


def below(speech: np.ndarray, sound: np.ndarray, decibels: float) -> np.ndarray:
    """The sound, so many decibels under the speech."""
    ratio = peak_energy(speech) / peak_energy(sound) / 10 ** (decibels / 10)
    return sound * np.float32(np.sqrt(ratio))


def _filtered(samples: np.ndarray, response: np.ndarray, delay: int = 0) -> np.ndarray:
    size = -(-(len(samples) + len(response)) // 8192) * 8192
    # With no norm, numpy's transform is several times slower.
    one, other = (
        np.fft.rfft(np.pad(own, (0, size - len(own))), norm="ortho") for own in (samples, response)
    )
    filtered = np.fft.irfft(one * other, norm="ortho")[delay:][: len(samples)]
    return (filtered * size**0.5).astype(np.float32)


def coloured(samples: np.ndarray, strength: float, random: np.random.Generator) -> np.ndarray:
    """Through a smooth random curve, and sometimes without the lowest frequencies."""
    hertz, orders = np.linspace(1, RATE / 2, 257), np.arange(1, 7)
    mels = np.log1p(hertz / 700) / np.log1p(RATE / 1400)
    sizes = strength * random.standard_normal(len(orders)) / orders
    gain = np.exp(sizes @ np.cos(np.pi * np.outer(orders, mels)))
    if random.random() < 0.3:
        gain /= np.sqrt(1 + (random.uniform(80, 400) / hertz) ** 4)
    response = np.roll(np.fft.irfft(gain), 256) * np.hanning(512)
    return _filtered(samples, response.astype(np.float32), 256)


def reverberated(
    samples: np.ndarray, seconds: float, echo: float, random: np.random.Generator
) -> np.ndarray:
    """The echo has that share of the energy, and falls by 60 dB in so many seconds."""
    length = int(seconds * RATE)
    response = random.standard_normal(length) * 1000 ** -np.linspace(0, 1, length)
    response[: random.integers(30, 200)] = 0
    response *= np.sqrt(echo / (response @ response))
    response[0] = np.sqrt(1 - echo)
    return _filtered(samples, response.astype(np.float32))


def coded(samples: np.ndarray, rate: int, random: np.random.Generator) -> np.ndarray:
    stream, kinds = io.BytesIO(), ("GSM610", "ULAW", "IMA_ADPCM")
    if rate == _TELEPHONE_RATE:
        soundfile.write(stream, samples, rate, kinds[random.integers(len(kinds))], format="WAV")
    else:
        soundfile.write(stream, samples, rate, "VORBIS", format="OGG")
    stream.seek(0)
    return soundfile.read(stream, dtype="float32")[0][: len(samples)]


def by_telephone(samples: np.ndarray, random: np.random.Generator) -> np.ndarray:
    narrow = soxr.resample(samples, RATE, _TELEPHONE_RATE)
    narrow = coded(narrow, _TELEPHONE_RATE, random) if random.random() < 0.5 else narrow
    return np.resize(soxr.resample(narrow, _TELEPHONE_RATE, RATE), len(samples))
