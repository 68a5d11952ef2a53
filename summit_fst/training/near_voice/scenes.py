"""Scenes of a near speaker amid other sound, with who talks in each step."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from summit_fst.activity.network import COMPETING, NEAR, OTHER, network_inputs, step_energies
from summit_fst.frontend.meter import STEP, steps_in
from summit_fst.training.mixing.effects import coloured, peak_energy
from summit_fst.training.mixing.mixer import Mixer, Talk
from summit_fst.training.mixing.music import music

_NOBODY, _TALK, _LOUD_TALK = 0.09, 0.55, 0.12  # the last is a share of the second
_AS_LOUD, _DISTANT = (-1, 6), (6, 11, 30)  # decibels under the speaker
_MOST_SOFTER = 14  # decibels by which a speaker may drop the voice for a word or two
_SHORTEST_PAUSE = steps_in(0.1)


class Voice(NamedTuple):
    """A recording of one speaker."""

    steps: np.ndarray  # float16 [step, sample]
    is_speech: np.ndarray  # by step

    def part(self, start: int, stop: int, decibels: float = 0) -> "Voice":
        gain = np.float32(10 ** (decibels / 20))
        return Voice(self.steps[start:stop].astype(np.float32) * gain, self.is_speech[start:stop])


def voice(samples: np.ndarray, is_speech: np.ndarray) -> Voice:
    steps = samples[: len(is_speech) * STEP].reshape(-1, STEP)
    return Voice((steps * (3 / np.sqrt(peak_energy(samples)))).astype(np.float16), is_speech)


def _pause(steps: int) -> Voice:
    return Voice(np.zeros((steps, STEP), np.float32), np.zeros(steps, bool))


def _joined(parts: Sequence[Voice]) -> Voice:
    return Voice(*map(np.concatenate, zip(*parts, strict=True)))


class Scenes:
    def __init__(self, voices: Sequence[Voice], mixer: Mixer, seed: int) -> None:
        self._voices, self._mixer, self._random = voices, mixer, np.random.default_rng(seed)
        lengths = np.minimum([np.count_nonzero(own.is_speech) for own in voices], steps_in(3))
        self._bounds = np.cumsum(lengths / lengths.sum())[:-1]

    def example(self, steps: int) -> tuple[np.ndarray, np.ndarray]:
        """The network's inputs, and its targets by step."""
        random, targets = self._random, np.zeros((steps, 3), bool)
        if random.random() < _NOBODY:
            return network_inputs(step_energies(self._without_speech(steps * STEP))), targets
        near, talk = self._near(steps), None
        targets[:, NEAR] = near.is_speech
        if random.random() < _TALK and near.is_speech.any():
            other, is_loud = self._talk(steps, near), random.random() < _LOUD_TALK
            if other.is_speech.sum() > _SHORTEST_PAUSE:
                decibels = random.uniform(*_AS_LOUD) if is_loud else random.triangular(*_DISTANT)
                talk = Talk(other.steps.ravel(), decibels)
                targets[:, OTHER] = other.is_speech
                targets[:, NEAR] |= other.is_speech & is_loud
                targets[:, COMPETING] = is_loud & other.is_speech[near.is_speech].any()
        samples = near.steps.ravel()
        if talk or random.random() < 0.8:
            samples = self._mixer.at_home(samples, talk, random)
        return network_inputs(step_energies(samples)), targets

    def _any(self, is_long: bool) -> Voice:
        if is_long:
            return self._voices[int(np.searchsorted(self._bounds, self._random.random()))]
        return self._voices[int(self._random.integers(len(self._voices)))]

    def _without_speech(self, length: int) -> np.ndarray:
        random, kind = self._random, self._random.random()
        if kind < 0.25:
            return coloured(music(length, random), 0.4, random)
        sound = self._mixer.noise(length, random)
        if kind > 0.75:
            start, size = random.integers(length), int(length * random.uniform(0.02, 0.3))
            sound[start : start + size] *= random.uniform(3, 100)
        return sound

    def _near(self, steps: int) -> Voice:
        """With pauses, softer words, and at times a second speaker. It may run over the edges."""
        random = self._random
        own = self._any(steps > steps_in(2) and random.random() < 0.8)
        spoken = np.flatnonzero(own.is_speech)
        size = min(int(steps * random.uniform(0.25, 1.1)), spoken[-1] + 1 - spoken[0])
        start = int(random.integers(spoken[0], spoken[-1] + 2 - size))
        if size == spoken[-1] + 1 - spoken[0] and random.random() < 0.7:
            margin = int(random.integers(steps_in(1)))  # with its own breaths and clicks
            start, size = max(start - margin, 0), size + 2 * margin
        parts = [own.part(start, start + size)]
        if size > steps_in(1) and random.random() < 0.45:
            cut = int(random.integers(steps_in(0.2), steps_in(0.8)))
            is_first = random.random() < 0.5
            cut = start + (cut if is_first else size - cut)
            drop = -random.uniform(0, _MOST_SOFTER) * (random.random() < 0.5)
            parts = [
                own.part(start, cut, drop * is_first),
                _pause(int(random.integers(steps_in(1.5)) * (random.random() < 0.7))),
                own.part(cut, start + size, drop * (not is_first)),
            ]
        if random.random() < 0.08:
            second = self._any(False).part(0, steps_in(2), random.uniform(-4, 4))
            parts += [_pause(int(random.integers(steps_in(0.5)))), second]
        whole = _joined(parts)
        room = steps - len(whole.is_speech)
        # A stream asks again and again whether speech has just begun, or has just ended.
        first = int(random.integers(min(room, 0), max(room, 0) + 1))
        if (kind := random.random()) < 0.3:
            first = room - int(random.integers(steps_in(0.6)))
        elif kind < 0.38:
            first = steps - int(whole.is_speech.argmax()) - int(random.integers(4, steps_in(0.5)))
        padded = _joined([_pause(max(first, 0)), whole, _pause(steps + abs(first))])
        return padded.part(max(-first, 0), max(-first, 0) + steps)

    def _talk(self, steps: int, near: Voice) -> Voice:
        """One talker after another; at times only before the near speaker, or only after."""
        random = self._random
        skipped = int(random.integers(steps_in(3)))
        parts: list[Voice] = []
        while sum(len(part.is_speech) for part in parts) < skipped + steps:
            parts.append(self._any(True).part(0, skipped + steps, random.uniform(-3, 0)))
        talk = _joined(parts).part(skipped, skipped + steps)
        if (kind := random.random()) < 0.1:
            first, last = np.flatnonzero(near.is_speech)[[0, -1]]
            muted = slice(first, None) if kind < 0.05 else slice(last)
            talk.steps[muted], talk.is_speech[muted] = 0, False
        return talk
