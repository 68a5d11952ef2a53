"""Trains the segmenter on early alignments, and moves them on to its segment graphs."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from summit_fst.acoustic.mixture_model import SegmenterParts
from summit_fst.conf.schema import Config
from summit_fst.frontend.cepstra import FRAME_SECONDS
from summit_fst.frontend.frames import envelopes
from summit_fst.segmentation.matching import INSERTED, best_path
from summit_fst.segmentation.segmenter import Scaling
from summit_fst.segmentation.silence import BINS, COMPONENTS, SpeechDetector, histogram_bins
from summit_fst.training.alignments import Alignment, Alignments, timed_phones
from summit_fst.training.features import Example, Features
from summit_fst.training.mixtures.detector import fit_detector
from summit_fst.training.mixtures.projection import fit_projection

_MOST_FRAMES = 200_000
_SCALED_DIMENSIONS = 10
_PRIOR_TOKENS = 20  # how far a rare phone's rates are drawn toward those of all


class Reference(NamedTuple):
    """A time-aligned transcription, in which each pause is one token."""

    phones: np.ndarray
    edges: np.ndarray  # in frames: where each phone begins, and where the last ends

    def token_at(self, times: np.ndarray) -> np.ndarray:
        return np.searchsorted(self.edges[1:-1], times, side="right")


@dataclass(frozen=True)
class EditRates:
    """By phone: how often it takes a second segment, and how often it has none."""

    insertion_rate: np.ndarray
    deletion_rate: np.ndarray


def reference_of(
    example: Example, alignment: Alignment, number_of: Mapping[str, int], silence: int
) -> Reference:
    """The corpus's own times, if it has them."""
    phones, starts = alignment.phones, example.landmarks.frame[alignment.landmarks[:-1]]
    if timed := example.utterance.phone_times:
        phones = timed_phones(example, number_of)
        starts = np.array([phone.start for phone in timed]) / example.speed / FRAME_SECONDS
    begins = np.r_[True, (phones[1:] != silence) | (phones[:-1] != silence)]
    return Reference(phones[begins], np.r_[0, starts[begins][1:], len(example.stored)])


def fit_speech_detector(spectra: np.ndarray, speech: np.ndarray, switches: float) -> SpeechDetector:
    """`switches` is the share of frames at which speech begins or ends."""
    project = fit_projection(spectra, speech, "pca", COMPONENTS)
    bins = histogram_bins(project(spectra))

    def log_histograms(rows: np.ndarray) -> np.ndarray:
        counts = np.array([np.bincount(own, minlength=BINS) for own in bins[rows].T])
        return np.log(counts / max(rows.sum(), 1) + 1e-4)

    ratio = (log_histograms(speech) - log_histograms(~speech)).astype(np.float32)
    return SpeechDetector(*project, ratio, np.log([(1 - switches) / switches], dtype=np.float32))


def fit_segmenter(
    features: Features,
    references: Mapping[int, Reference],
    silence: int,
    config: Config,
) -> SegmenterParts:
    """Only the detector is slow, so a recognizer may always choose any metric, or to prune."""
    total = sum(len(features.examples[index].stored) for index in references)
    step, rows, labels, switches = 1 + total // _MOST_FRAMES, [], [], 1
    for index, reference in references.items():
        frames = features.examples[index].frames
        rows.append(envelopes(frames[::step]).copy())  # A view would keep all the frames.
        labels.append(reference.phones[reference.token_at(np.arange(0, len(frames), step) + 0.5)])
        switches += int(np.diff(reference.phones == silence).sum())
    spectra, phones = np.vstack(rows), np.concatenate(labels)
    leading = fit_projection(spectra, phones, "pca", _SCALED_DIMENSIONS)
    within = fit_projection(leading(spectra), phones, "lda", _SCALED_DIMENSIONS)
    scaling = Scaling(leading.centre, leading.matrix @ within.matrix)
    speech = fit_speech_detector(spectra, phones != silence, switches / total)
    if not (config.segmentation.detector and config.segmentation.network == "regions"):
        return SegmenterParts(scaling, speech)
    boundaries = {index: reference.edges[1:-1] for index, reference in references.items()}
    return SegmenterParts(scaling, speech, fit_detector(features, boundaries, config.training.seed))


def moved_alignments(
    features: Features, references: Mapping[int, Reference], phones: int, silence: int
) -> tuple[Alignments, EditRates]:
    """Each follows the best path through its graph. An inserted segment joins its phone."""
    alignments, (said, inserted, deleted) = {}, np.zeros((3, phones))
    for index, reference in references.items():
        graph = features.graph(features.examples[index])
        path, matched = best_path(graph, reference.edges)
        tokens = reference.token_at((graph.frame[path[:-1]] + graph.frame[path[1:]]) / 2)
        tokens = np.where(matched == INSERTED, tokens, matched)
        labels = reference.phones[tokens]
        begins = (np.diff(tokens, prepend=-1) != 0) | (labels == silence)
        alignments[index] = Alignment(labels[begins], np.r_[path[:-1][begins], path[-1]])
        segments = np.bincount(tokens, minlength=len(reference.phones))
        sounding = reference.phones != silence
        for counts, rows in ((said, True), (inserted, segments > 1), (deleted, segments == 0)):
            counts += np.bincount(reference.phones[sounding & rows], minlength=phones)

    def rate(counts: np.ndarray) -> np.ndarray:
        usual = (counts.sum() + 1) / (said.sum() + 2)
        return ((counts + _PRIOR_TOKENS * usual) / (said + _PRIOR_TOKENS)).astype(np.float32)

    return alignments, EditRates(rate(inserted), rate(deleted))
