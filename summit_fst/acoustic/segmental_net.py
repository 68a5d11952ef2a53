"""The models of Zavaliagkos, Zhao, Schwartz and Makhoul, 1993, which score whole phone segments."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from summit_fst.acoustic.segment_inputs import FIRST, LEFT, PHONE, RIGHT, STOP, fixed_length
from summit_fst.conf.snn import SnnConfig
from summit_fst.frontend.snn_frames import NET_VALUES

_LEAST_OUTPUT = 1e-6  # One odd segment must not decide a sentence.
_MOST_LOG_RATIO = 7.0  # Likewise: a Gaussian's tails are too thin.


def sigmoid(values: np.ndarray) -> np.ndarray:
    return 0.5 + 0.5 * np.tanh(0.5 * values)


def net_values(inputs: np.ndarray) -> np.ndarray:
    return inputs[:, :, :NET_VALUES].reshape(len(inputs), -1)


def with_bias(points: np.ndarray) -> np.ndarray:
    return np.column_stack([points, np.ones(len(points), points.dtype)])


class Nets(NamedTuple):
    """Single layers, with a sigmoid output for each phone."""

    centre: np.ndarray
    whitening: np.ndarray
    weights: np.ndarray  # [phone, input]; the last input is the bias
    context_weights: np.ndarray  # [phone to the left, phone, input]; empty if there are none
    context_share: np.ndarray  # [phone to the left, phone]: how much the context's net counts

    def log_outputs(self, inputs: np.ndarray, segments: np.ndarray, normalize: bool) -> np.ndarray:
        points = with_bias((net_values(inputs) - self.centre) @ self.whitening)
        left, phone = segments[:, LEFT], segments[:, PHONE]
        outputs = _outputs(points, self.weights, phone, normalize)
        for context in np.unique(left) if len(self.context_weights) else ():
            rows = left == context
            own = _outputs(points[rows], self.context_weights[context], phone[rows], normalize)
            outputs[rows] += self.context_share[context, phone[rows]] * (own - outputs[rows])
        return np.log(outputs + _LEAST_OUTPUT)


def _outputs(
    points: np.ndarray, weights: np.ndarray, phones: np.ndarray, normalize: bool
) -> np.ndarray:
    outputs = sigmoid(points @ weights.T)
    own = outputs[np.arange(len(points)), phones]
    return own / (outputs.sum(axis=1) + _LEAST_OUTPUT) if normalize else own


class Bases(NamedTuple):
    """Elliptical basis functions: Gaussians with full covariances. The phones' own come first."""

    centre: np.ndarray
    projection: np.ndarray
    mean: np.ndarray  # [basis, dimension]
    whitening: np.ndarray  # [basis, dimension, dimension]: takes its Gaussian to the unit one
    log_height: np.ndarray  # by basis
    log_prior: np.ndarray  # by phone
    basis_of: np.ndarray  # [left, phone, right]

    def log_outputs(self, inputs: np.ndarray, segments: np.ndarray) -> np.ndarray:
        """The likelihood ratio of each phone in its context to a mixture of all the phones."""
        points = (inputs.reshape(len(inputs), -1) - self.centre) @ self.projection
        phone = segments[:, PHONE]
        basis = self.basis_of[segments[:, LEFT], phone, segments[:, RIGHT]]
        joint = np.column_stack([self._log_values(points, k) for k in range(len(self.log_prior))])
        own = np.empty(len(points))
        for number in np.unique(basis):
            own[basis == number] = self._log_values(points[basis == number], number)
        total = np.logaddexp.reduce(joint + self.log_prior, axis=1)
        return np.clip(own - total, -_MOST_LOG_RATIO, _MOST_LOG_RATIO)

    def _log_values(self, points: np.ndarray, basis: int) -> np.ndarray:
        offsets = (points - self.mean[basis]) @ self.whitening[basis]
        return self.log_height[basis] - 0.5 * (offsets * offsets).sum(axis=1)


class Scorers(NamedTuple):
    """All that was learned from one group of speakers."""

    nets: Nets
    log_durations: np.ndarray  # [phone, frames - 1]; the last column holds all that are longer
    bases: Bases

    def costs(self, inputs: np.ndarray, segments: np.ndarray, normalize: bool) -> np.ndarray:
        """[segment, 3]: negative logs of the net's output, the duration's and the bases'."""
        lengths = np.minimum(segments[:, STOP] - segments[:, FIRST], self.log_durations.shape[1])
        logs = (
            self.nets.log_outputs(inputs, segments, normalize),
            self.log_durations[segments[:, PHONE], lengths - 1],
            self.bases.log_outputs(inputs, segments),
        )
        return -np.column_stack(logs)


@dataclass(frozen=True)
class SegmentalModel:
    groups: tuple[Scorers, ...]  # all speakers; then, if they were trained, women and men
    sampling: str
    normalize: bool

    def costs(self, frames: np.ndarray, segments: np.ndarray) -> np.ndarray:
        """[group, segment, 3]."""
        inputs = fixed_length(frames, segments, self.sampling)
        return np.stack([group.costs(inputs, segments, self.normalize) for group in self.groups])

    def arrays(self) -> dict[str, np.ndarray]:
        arrays = {}
        for number, (nets, log_durations, bases) in enumerate(self.groups):
            arrays[f"{number}.log_durations"] = log_durations
            for part, record in (("nets", nets), ("bases", bases)):
                arrays |= {f"{number}.{part}.{k}": v for k, v in record._asdict().items()}
        return arrays

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, np.ndarray], config: SnnConfig) -> "SegmentalModel":
        groups = (
            Scorers(
                Nets(*(arrays[f"{number}.nets.{name}"] for name in Nets._fields)),
                arrays[f"{number}.log_durations"],
                Bases(*(arrays[f"{number}.bases.{name}"] for name in Bases._fields)),
            )
            for number in sorted({name.partition(".")[0] for name in arrays})
        )
        return cls(tuple(groups), config.sampling, config.normalize)
