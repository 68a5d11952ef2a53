"""Alignments: the phones of each example, and the landmarks between them."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from summit_fst.formats.arrays import read_arrays, write_arrays
from summit_fst.formats.language.phone_names import PhoneNames
from summit_fst.frontend.cepstra import FRAME_SECONDS
from summit_fst.frontend.frames import ENERGY
from summit_fst.training.features import Example

_SPEECH_LEVEL = 0.35  # of the way from the quiet frames to the loud, in decibels
_SHORTEST_PAUSE = round(0.15 / FRAME_SECONDS)


class Alignment(NamedTuple):
    phones: np.ndarray
    landmarks: np.ndarray  # where each phone begins, and where the last ends

    def neighbours(self, silence: int) -> tuple[np.ndarray, np.ndarray]:
        return np.r_[silence, self.phones[:-1]], np.r_[self.phones[1:], silence]


Alignments = Mapping[int, Alignment]  # by the example's place in the features


def write_alignments(path: Path, alignments: Alignments) -> None:
    arrays = {
        "examples": np.array(list(alignments)),
        "lengths": np.array([len(alignment.phones) for alignment in alignments.values()]),
        "phones": np.concatenate([alignment.phones for alignment in alignments.values()]),
        "ends": np.concatenate([alignment.landmarks[1:] for alignment in alignments.values()]),
    }
    write_arrays(path, {name: array.astype(np.int32) for name, array in arrays.items()})


def read_alignments(path: Path) -> Alignments:
    arrays = read_arrays(path)
    cuts = np.cumsum(arrays["lengths"])[:-1]
    columns = (arrays["examples"], np.split(arrays["phones"], cuts), np.split(arrays["ends"], cuts))
    return {
        int(example): Alignment(phones, np.r_[0, ends])
        for example, phones, ends in zip(*columns, strict=True)
    }


def spread_evenly(example: Example, phones: Sequence[int], silence: int) -> Alignment:
    """The flat start: each phone gets an equal share of the time that is loud enough for speech."""
    frame, energy = example.landmarks.frame, example.frames[:, ENERGY]
    lengths = np.diff(frame)
    quiet, loud = np.percentile(energy, [5, 95])
    levels = np.add.reduceat(energy, frame[:-1]) / lengths
    speech = (levels >= quiet + _SPEECH_LEVEL * (loud - quiet)) & (len(phones) > 0)
    loud_spans = np.flatnonzero(speech)
    for before, after in pairwise(loud_spans):
        if frame[after] - frame[before + 1] < _SHORTEST_PAUSE:  # A closure, and not a pause.
            speech[before:after] = True
    spoken = np.cumsum(lengths * speech) - lengths / 2
    place = np.where(speech, spoken * len(phones) // max((lengths * speech).sum(), 1), -1)
    starts = np.flatnonzero(np.diff(place, prepend=-2))
    labels = np.array([*phones, silence])[place[starts].astype(int)]
    return Alignment(labels, np.r_[starts, len(lengths)])


def timed_phones(example: Example, number_of: Mapping[str, int]) -> np.ndarray:
    """The numbers of the phones in its phone times, whose labels `phone_set` has checked."""
    names = PhoneNames(number_of)
    labels = (timed.label for timed in example.utterance.phone_times)
    return np.array([number_of[names[label] or label] for label in labels])


def from_phone_times(example: Example, number_of: Mapping[str, int]) -> Alignment:
    """Each boundary moves to the nearest landmark. A phone that is left with no time is dropped."""
    frame, timed = example.landmarks.frame, example.utterance.phone_times
    starts = np.array([phone.start for phone in timed]) / example.speed / FRAME_SECONDS
    nearest = np.searchsorted((frame[:-1] + frame[1:]) / 2, starts)
    edges = np.r_[0, nearest[1:], len(frame) - 1]
    kept = np.diff(edges) > 0
    return Alignment(timed_phones(example, number_of)[kept], np.r_[0, edges[1:][kept]])
