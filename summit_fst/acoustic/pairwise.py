"""The 1989 paper's two-layer classifier: Gaussians for pairs of classes, then one a phone."""

from dataclasses import dataclass

import numpy as np

from summit_fst.acoustic.perceptron import log_softmax, sigmoid

_ROWS_AT_ONCE = 512
_DENSITY_SHARE = 0.3


def _quadratic(points: np.ndarray, forms: np.ndarray) -> np.ndarray:
    """[row, form]: x' Q x with a 1 after each x, for points [form or 1, row, dimension]."""
    extended = np.concatenate([points, np.ones((*points.shape[:2], 1), points.dtype)], axis=2)
    return np.einsum("...d,...d->...", extended @ forms, extended).T


@dataclass(frozen=True)
class FirstLayer:
    """The pairs of classes are in the order of numpy's triu_indices."""

    centre: np.ndarray  # float32, by measurement
    scale: np.ndarray  # float32, by measurement
    chosen: np.ndarray  # int32 [pair, place]: the measurements that tell its two classes apart
    pair_forms: np.ndarray  # float32 [pair, :, :]: the log odds of its first class, as a quadratic

    def class_scores(self, measured: np.ndarray) -> np.ndarray:
        """[row, class]: the sum of the class's probabilities in all of its pairs."""
        classes = round((1 + np.sqrt(1 + 8 * len(self.chosen))) / 2)
        first, second = np.eye(classes, dtype=np.float32)[np.array(np.triu_indices(classes, 1))]
        scores = []
        for start in range(0, len(measured), _ROWS_AT_ONCE):
            points = (measured[start : start + _ROWS_AT_ONCE] - self.centre) * self.scale
            wins = sigmoid(_quadratic(points[:, self.chosen].swapaxes(0, 1), self.pair_forms))
            scores.append(wins @ first + (1 - wins) @ second)
        return np.vstack(scores)


@dataclass(frozen=True)
class PairwiseClassifier(FirstLayer):
    class_centre: np.ndarray  # float32, by class
    class_axes: np.ndarray  # float32 [class, principal component]
    phone_forms: np.ndarray  # float32 [phone, :, :]: its log density, as a quadratic
    offset: np.ndarray  # float32, by phone

    def scores(self, measured: np.ndarray) -> np.ndarray:
        """[row, phone]. Probabilities alone would rate a segment that is like no phone too well."""
        points = (self.class_scores(measured) - self.class_centre) @ self.class_axes
        densities = _quadratic(points[None], self.phone_forms)
        blend = (1 - _DENSITY_SHARE) * log_softmax(densities) + _DENSITY_SHARE * densities
        return blend + self.offset
