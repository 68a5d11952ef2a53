"""The 1990 paper's multi-layer perceptron, which classifies phones or boundaries."""

from dataclasses import dataclass

import numpy as np


def sigmoid(values: np.ndarray) -> np.ndarray:
    return 0.5 + 0.5 * np.tanh(0.5 * values)


def log_softmax(scores: np.ndarray) -> np.ndarray:
    shifted = scores - scores.max(axis=1, keepdims=True)
    return shifted - np.log(np.exp(shifted).sum(axis=1, keepdims=True))


@dataclass(frozen=True)
class Perceptron:
    """One layer of sigmoid units. Every field is float32."""

    centre: np.ndarray  # by input
    scale: np.ndarray  # by input
    hidden_weight: np.ndarray  # [input, unit]
    hidden_bias: np.ndarray
    output_weight: np.ndarray  # [unit, class]
    output_bias: np.ndarray
    log_prior: np.ndarray  # by class

    def normalized(self, measured: np.ndarray) -> np.ndarray:
        return (measured - self.centre) * self.scale

    def layers(self, inputs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The hidden units' outputs and the log posteriors, for normalized inputs."""
        hidden = sigmoid(inputs @ self.hidden_weight + self.hidden_bias)
        return hidden, log_softmax(hidden @ self.output_weight + self.output_bias)

    def log_posteriors(self, measured: np.ndarray) -> np.ndarray:
        return self.layers(self.normalized(measured))[1]
