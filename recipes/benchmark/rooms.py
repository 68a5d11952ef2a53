"""Speech as a microphone across a measured room hears it, with a television or music elsewhere."""

import numpy as np

from recipes.benchmark.scenes import RATE, levelled, over_noise
from summit_fst.formats.audio.files import read_audio

SOURCES = {
    "quiet": (),
    "music": (("music/*.flac", 1),),
    "television": (("read/*.flac", 4), ("voices/*.mp3", 8)),
}
DECIBELS, HISS_DECIBELS = (10, 15, 20), 45


def convolved(samples, response):
    size = 1 << (len(samples) + len(response)).bit_length()
    spectrum = np.fft.rfft(samples, size, norm="ortho") * np.fft.rfft(response, size, norm="ortho")
    return np.fft.irfft(spectrum, norm="ortho")[: len(samples)]


class Rooms:
    def __init__(self, data, source):
        self._places = {path.stem: read_audio(path) for path in sorted(data.glob("rooms/*.flac"))}
        files = [
            file for name, every in SOURCES[source] for file in sorted(data.glob(name))[::every]
        ]
        sounds = [
            levelled(read_audio(file)) for file in np.random.default_rng(0).permutation(files)
        ]
        self._sound = np.concatenate(sounds) if sounds else None

    def heard(self, number, speech, decibels=None):
        """With a second before and after. The `number` chooses place, sound and level."""
        random, names = np.random.default_rng(number), [*self._places]
        own = names[number % len(names)]
        other = next(name for name in names if name != own and name[:-1] == own[:-1])
        heard = convolved(np.pad(speech, RATE), self._places[own])
        heard = over_noise(heard, random.standard_normal(len(heard), np.float32), 0, HISS_DECIBELS)
        if self._sound is not None:
            part = np.resize(np.roll(self._sound, random.integers(len(self._sound))), len(heard))
            under = decibels or DECIBELS[number % len(DECIBELS)]
            heard = over_noise(heard, convolved(part, self._places[other]), 0, under)
        return heard / (2 * np.abs(heard).max())
