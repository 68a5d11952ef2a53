"""The clips, laid end to end with pauses, as a stream would bring them."""

from functools import cache
from pathlib import Path

import numpy as np
import soundfile

from summit_fst import Stream

RATE = 16000
SAID = "turn on the kitchen lights"


@cache
def clip(name):
    return soundfile.read(Path(__file__).parents[1] / f"clips/{name}.flac", dtype="float32")[0]


def command():
    """Trimmed close. Its words end after 0.46, 0.66, 0.72, 1.14 and 1.78 s."""
    return clip("lights")[round(0.26 * RATE) : round(2.1 * RATE)]


def loudness(samples):
    """Of the loudest tenth of a second."""
    return np.sqrt(np.convolve(np.square(samples), np.ones(RATE // 10)).max())


def spoken(name):
    """One of the closely trimmed clips, as loud as the command."""
    samples = clip(f"words/{name}")
    return samples * np.float32(loudness(command()) / loudness(samples))


def noise(seconds, level=1e-3, seed=0):
    return np.random.default_rng(seed).normal(0, level, round(seconds * RATE)).astype(np.float32)


def scene(*parts, level=0.0):
    """A number among the parts is a pause of so many seconds. Noise lies over the whole."""
    arrays = [np.zeros(round(part * RATE)) if np.isscalar(part) else part for part in parts]
    samples = np.concatenate(arrays).astype(np.float32)
    return samples + noise(len(samples) / RATE, level)


def fed(stream, samples, size=None):
    size = size or len(samples) or 1
    chunks = (samples[at : at + size] for at in range(0, len(samples), size))
    return [heard for chunk in chunks for heard in stream.feed(chunk)] + [*stream.finish()]


def streamed(recognizer, samples, size=None, rate=RATE, partial=False):
    return fed(Stream(recognizer, rate, partial=partial), samples, size)


def pcm(samples):
    return (samples * 32767).astype("<i2").tobytes()
