"""Held-out speech as a device would hear it at home, where a television may be on."""

from collections.abc import Sequence

import numpy as np

from summit_fst.frontend.spectrum import RATE
from summit_fst.training.mixing.effects import below
from summit_fst.training.mixing.mixer import Mixer, Talk, excerpt

_TALK_CHANCE, _TALK_DECIBELS = 0.4, (8, 12, 28)  # least, commonest, most


class Homes:
    """Babble and the television are made of `talk`."""

    def __init__(
        self, talk: Sequence[np.ndarray], noises: Sequence[np.ndarray], random: np.random.Generator
    ) -> None:
        self._talk = sorted((own for own in talk if len(own)), key=len)[len(talk) // 2 :]
        self._mixer, self._random = Mixer(self._talk, noises), random

    def around(self, speech: np.ndarray) -> np.ndarray:
        random, talk = self._random, None
        speech = np.pad(speech, tuple(random.integers(RATE, size=2)))
        if random.random() < _TALK_CHANCE:
            talk = Talk(
                excerpt(self._talk, len(speech), random), random.triangular(*_TALK_DECIBELS)
            )
        return self._mixer.at_home(speech, talk, random).astype(np.float32)

    def in_quiet(self, speech: np.ndarray) -> np.ndarray:
        random = self._random
        speech = np.pad(speech, tuple(random.integers(RATE // 4, RATE // 2, size=2)))
        hiss = random.standard_normal(len(speech), np.float32)
        return speech + below(speech, hiss, random.uniform(40, 65))

    def noise(self) -> np.ndarray:
        length = int(self._random.integers(RATE, 4 * RATE))
        return self._mixer.noise(length, self._random).astype(np.float32)
