"""Cuts training speech into clips like those that users bring, each in its own surroundings."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soxr

from summit_fst.acoustic.encoder import POINT_SAMPLES
from summit_fst.acoustic.network_inputs import MARGIN
from summit_fst.acoustic.neural_model import GRID_SECONDS
from summit_fst.formats.transcripts.kaldi import Utterance, utterance_samples
from summit_fst.frontend.spectrum import RATE
from summit_fst.training.mixing.mixer import Mixer, read_noises
from summit_fst.training.neural.excerpts import excerpt
from summit_fst.training.neural.labelling import Labels
from summit_fst.training.neural.pieces import Piece, on_grid

EXCERPT_SHARE = 0.25  # of a batch
_SPEEDS = (0.85, 1.0, 1.2)  # least, commonest and most; faster speech has a child's formants
_LONGEST, _SHORT, _SHORTEST_PAUSE = 9.0, 1.0, 0.08  # seconds
_TRIMMED, _ONLY_NOISE = 0.45, 0.01  # shares of the short clips, and of the utterances
_EXCERPTS, _FADE = 4, 160  # of an utterance; samples
_CUT_SHORT = 0.3  # share of the trimmed excerpts' ends
_BABBLERS = 300


class Clip(NamedTuple):
    samples: np.ndarray
    phones: np.ndarray
    seconds: np.ndarray  # where each phone begins, and where the last ends
    silence: int

    def piece(self, inputs: np.ndarray) -> Piece:
        """`inputs` has a row for each grid point of the samples and their margins."""
        edges = (self.seconds / GRID_SECONDS + MARGIN).clip(1, len(inputs) - 1)
        phones = np.r_[self.silence, self.phones, self.silence].astype(np.int32)
        return Piece(
            inputs, *on_grid(phones, np.r_[-np.inf, edges, np.inf], len(inputs), self.silence)
        )


def _phrases(labels: Labels, seconds: float, silence: int) -> np.ndarray:
    """[phrase, start or end]: the speech between pauses."""
    ends, spoken = np.r_[labels.starts[1:], seconds], labels.phones != silence
    starts, ends = labels.starts[spoken], ends[spoken]
    pauses = np.flatnonzero(starts[1:] - ends[:-1] >= _SHORTEST_PAUSE)
    if not len(starts):
        return np.zeros((0, 2))
    return np.column_stack([starts[np.r_[0, pauses + 1]], ends[np.r_[pauses, -1]]])


def _spans(phrases: np.ndarray, random: np.random.Generator) -> Iterator[np.ndarray]:
    """The start and end of the speech, then of the clip. A short phrase often stands alone."""
    first, is_short = 0, np.diff(phrases)[:, 0] < _SHORT
    alone = is_short & (random.random(len(phrases)) < 0.5)
    before, after = np.r_[-np.inf, phrases[:-1, 1]], np.r_[phrases[1:, 0], np.inf]
    for last in range(len(phrases)):
        goes_on = last + 1 < len(phrases) and phrases[last + 1, 1] - phrases[first, 0] < _LONGEST
        if goes_on and not alone[last] and not alone[last + 1]:
            continue
        start, end = phrases[first, 0], phrases[last, 1]
        if first == last and is_short[last] and random.random() < _TRIMMED:
            lead, tail = random.uniform(-0.04, 0.04, 2).clip((start - end) / 8)
        else:
            lead, tail = random.uniform(0.02, 0.45, 2)
        yield np.array([start, end, max(start - lead, before[first]), min(end + tail, after[last])])
        first = last + 1


class ClipCutter:
    def __init__(
        self, speech: Mapping[Utterance, Labels], noise_files: Sequence[Path], silence: int
    ) -> None:
        self.speech, self._silence = list(speech.items()), silence
        # The numbers of the utterances that are worth taking excerpts from.
        self.longer = np.flatnonzero([len(own.phones) > 4 * _EXCERPTS for own in speech.values()])
        talkative = sorted(speech, key=lambda u: -len(u.words))[: len(speech) // 3 + 1]
        voices = map(utterance_samples, talkative[:: len(talkative) // _BABBLERS + 1])
        self._mixer = Mixer(list(voices), read_noises(noise_files))

    def excerpts(self, number: int, random: np.random.Generator) -> list[Clip]:
        """A few word-sized parts of an utterance."""
        utterance, labels = self.speech[number]
        samples, clips = utterance_samples(utterance), []
        times = np.r_[labels.starts, len(samples) / RATE]
        for part in filter(
            None, (excerpt(labels.phones, self._silence, random) for _ in range(_EXCERPTS))
        ):
            edges, speed = times[part.start : part.stop + 1], random.triangular(*_SPEEDS)
            cut, quiet = np.zeros(2), random.uniform(0.02, 0.4, 2)
            if random.random() < _TRIMMED:  # Trimming by level can take most of a weak phone.
                shares = random.random(2) * (random.random(2) < _CUT_SHORT)
                cut, quiet = shares * np.diff(edges)[[0, -1]], quiet / 20
            first, stop = round((edges[0] + cut[0]) * RATE), round((edges[-1] - cut[1]) * RATE)
            speech = soxr.resample(samples[first:stop], round(RATE * speed), RATE)
            if len(speech) >= 5 * POINT_SAMPLES:
                places = np.arange(len(speech), dtype=np.float32)
                speech *= (np.minimum(places, places[::-1]) / _FADE).clip(0, 1)
                floor = np.float32(np.abs(speech).max() * 10 ** random.uniform(-3.5, -2))
                speech = np.pad(speech, np.rint(quiet * RATE).astype(int))
                speech += floor * random.standard_normal(len(speech), np.float32)
                heard = self._mixer.augmented(speech, random)
                seconds = (edges - first / RATE) / speed + quiet[0]
                clips.append(Clip(heard, labels.phones[part], seconds, self._silence))
        return clips

    def clips(self, number: int, random: np.random.Generator) -> list[Clip]:
        """All the speech of an utterance."""
        utterance, labels = self.speech[number]
        samples, clips = utterance_samples(utterance), []
        for span in _spans(_phrases(labels, len(samples) / RATE, self._silence), random):
            first, stop = max(round(span[2] * RATE), 0), round(span[3] * RATE)
            speed = random.triangular(*_SPEEDS)
            speech = soxr.resample(samples[first:stop], round(RATE * speed), RATE)
            if len(speech) >= 4 * POINT_SAMPLES:
                edges = np.r_[labels.starts, np.inf].clip(*span[:2]) - first / RATE
                heard = self._mixer.augmented(speech, random)
                clips.append(Clip(heard, labels.phones, edges / speed, self._silence))
        if random.random() < _ONLY_NOISE:
            noise = self._mixer.noise(int(random.integers(RATE, 4 * RATE)), random)
            clips.append(Clip(noise, labels.phones[:0], np.zeros(1), self._silence))
        return clips
