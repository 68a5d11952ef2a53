"""The small network that turns features into log odds, and the fusion of two models' odds."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

SUREST = 0.999  # The data cannot vouch for more.
Features = Mapping[str, Any]  # each by place, or one number for the whole path


def logistic(log_odds: Any) -> np.ndarray:
    return 0.5 + 0.5 * np.tanh(0.5 * log_odds)


def logit(chance: Any, surest: float = SUREST) -> np.ndarray:
    chance = np.clip(chance, 1 - surest, surest)
    return np.log(chance / (1 - chance))


def joint_log_odds(log_odds: np.ndarray) -> float:
    """That all of some independent claims hold."""
    log_chance = min(-float(np.logaddexp(0, -log_odds).sum()), -1e-300)
    return log_chance - float(np.log(-np.expm1(log_chance)))


class Layer(NamedTuple):
    weights: np.ndarray  # [in, out]
    bias: np.ndarray


def _matrix(rows: Sequence[str]) -> np.ndarray:
    matrix = np.array([row.split() for row in rows], float)
    if not np.isfinite(matrix).all():
        raise ValueError("a weight is not a number")
    return matrix


def _rows(matrix: np.ndarray) -> list[str]:
    """A row is one string, so that it takes one line of the file."""
    return [" ".join(f"{value:.4g}" for value in row) for row in np.atleast_2d(matrix)]


class Classifier(NamedTuple):
    features: list[str]
    layers: list[Layer]
    second_weight: float = 0.85  # of a second model's log odds

    @classmethod
    def read(cls, stored: Mapping[str, Any]) -> "Classifier":
        layers = [
            Layer(_matrix(own["weights"]), _matrix(own["bias"])[0]) for own in stored["layers"]
        ]
        read = cls(list(stored["features"]), layers, float(stored["second_weight"]))
        read.log_odds(dict.fromkeys(read.features, 0.0))
        if not 0 <= read.second_weight <= 1:
            raise ValueError("the second weight is no share")
        return read

    def stored(self) -> dict[str, Any]:
        layers = [{"weights": _rows(weights), "bias": _rows(bias)} for weights, bias in self.layers]
        return {"features": self.features, "layers": layers, "second_weight": self.second_weight}

    def log_odds(self, features: Features) -> np.ndarray:
        """By place; or by output, if all the features are of the whole path."""
        columns = [features[name] for name in self.features]
        values = np.empty((max(map(np.size, columns)), len(columns)))
        for number, column in enumerate(columns):
            values[:, number] = column
        for weights, bias in self.layers[:-1]:
            values = np.maximum(values @ weights + bias, 0)
        return (values @ self.layers[-1].weights + self.layers[-1].bias).ravel()

    def fused(self, own: Any, second: Any) -> Any:
        """A mean of log odds, and no sum: two models hear the same sound, and often err alike."""
        return (1 - self.second_weight) * own + self.second_weight * second

    def with_prior(self, feature: str, odds: float) -> "Classifier":
        """The odds are multiplied by so much where a further feature is 1, and not 0."""
        *hidden, (weights, bias) = self.layers
        passing = [Layer(np.pad(own, (0, 1)), np.pad(offsets, (0, 1))) for own, offsets in hidden]
        for layer in passing:
            layer.weights[-1, -1] = 1
        last = Layer(np.vstack([weights, np.log(odds)]), bias)
        return self._replace(features=[*self.features, feature], layers=[*passing, last])
