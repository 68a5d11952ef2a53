"""Whether a landmark is a boundary, and so whether a segment exists, as in the 1990 paper."""

from dataclasses import dataclass

import numpy as np

from summit_fst.acoustic.measurements import window_means
from summit_fst.acoustic.perceptron import log_softmax
from summit_fst.acoustic.selection import squared_distances
from summit_fst.frontend.frames import envelopes
from summit_fst.segmentation.dendrogram import build_dendrogram

EXTRANEOUS, VALID = range(2)
_LEAST_HEIGHT = 0.1


def abutting_spectra(frames: np.ndarray, frame: np.ndarray) -> np.ndarray:
    """160 for each landmark: the mean spectra of the two stretches on each side of it."""
    around = (np.arange(len(frame))[:, None] + np.arange(-2, 3)).clip(0, len(frame) - 1)
    return window_means(envelopes(frames), frame[around])


def height_measurements(frames: np.ndarray, frame: np.ndarray) -> np.ndarray:
    """For each landmark: the mean spectra of the regions that merge over it, and the log height."""
    spectra = envelopes(frames)
    tree, merges = build_dendrogram(spectra, frame, "euclidean"), len(frame) - 1
    first, last = np.arange(len(frame)), np.arange(len(frame))
    np.minimum.at(first, tree.end, tree.begin)
    np.maximum.at(last, tree.begin, tree.end)
    sides = window_means(spectra, frame[np.column_stack([first, np.arange(merges + 1), last])])
    heights = np.log(tree.landmark_heights() + _LEAST_HEIGHT)
    return np.column_stack([sides, heights.astype(np.float32)])


def height_contexts(codebook: np.ndarray, measured: np.ndarray) -> np.ndarray:
    """One number for the codewords of a landmark's two regions."""
    sides = np.split(measured[:, :-1], 2, axis=1)
    left, right = (squared_distances(side, codebook).argmin(axis=1) for side in sides)
    return left * len(codebook) + right


@dataclass(frozen=True)
class HeightClassifier:
    """In each context, a Gaussian of the log height for each kind of landmark."""

    codebook: np.ndarray  # [codeword, channel]
    log_share: np.ndarray  # [context, EXTRANEOUS | VALID]
    height_mean: np.ndarray  # the same
    height_variance: np.ndarray  # by context; shared, so that higher always means likelier

    def log_posteriors(self, measured: np.ndarray) -> np.ndarray:
        context = height_contexts(self.codebook, measured)
        distance = (measured[:, -1:] - self.height_mean[context]) ** 2
        variance = self.height_variance[context, None]
        return log_softmax(self.log_share[context] - distance / (2 * variance))
