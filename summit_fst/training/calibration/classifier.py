"""Fits the small network that judges a place, from labels that only whole sentences have.

A sentence is right if all its places are, so its chance is the product of theirs.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from summit_fst.verification.classifier import Classifier, Features, Layer, logistic, logit

_HIDDEN, _MEMBERS = 16, 4
_STEPS, _BATCH, _RATE, _DECAY = 2000, 256, 0.01, 4.0
_SUREST = 1e-4
# Hardly any trial has these features, so the odds by which they count are given. A word of the
# grammar was expected and a filler was not; and to obey "don't unlock" is the worst of mistakes.
PRIORS = {"is_courtesy": 0.3, "hides_negation": 0.003}
_SECOND_WEIGHTS = np.linspace(0, 1, 21)


class Table(NamedTuple):
    """The features of one path."""

    names: tuple[str, ...]
    values: np.ndarray  # [place, feature]

    def column(self, name: str) -> np.ndarray:
        return self.values[:, self.names.index(name)]

    def first_row(self, names: tuple[str, ...]) -> "Table":
        return Table(names, self.values[:1, [*map(self.names.index, names)]])


def feature_table(features: Features) -> Table:
    names = tuple(name for name in features if name not in PRIORS)
    columns = np.broadcast_arrays(*(np.atleast_1d(features[name]) for name in names))
    return Table(names, np.array(columns, np.float32).T)


class Examples(NamedTuple):
    """Each is by path."""

    tables: Sequence[Table]
    right: np.ndarray
    weights: np.ndarray
    posteriors: np.ndarray  # among the N best, by which the product of the chances is multiplied


class _Rows(NamedTuple):
    values: np.ndarray  # [place, feature], path after path
    places: np.ndarray  # by path: how many it has


def _rows(examples: Examples) -> _Rows:
    values = [table.values for table in examples.tables]
    return _Rows(np.vstack(values), np.array([*map(len, values)]))


def path_chances(classifier: Classifier, examples: Examples) -> np.ndarray:
    values, places = _rows(examples)
    log_odds = classifier.log_odds(dict(zip(examples.tables[0].names, values.T, strict=True)))
    logs = np.add.reduceat(-np.logaddexp(0, -log_odds), places.cumsum() - places)
    return examples.posteriors * np.exp(logs)


def fitted_classifiers(by_model: Sequence[Examples], agree: np.ndarray) -> list[Classifier]:
    """The models heard the same trials. Where they `agree` on the path, their odds are fused."""
    first, *others = fitted = [fitted_classifier(examples) for examples in by_model]
    if not others:
        return fitted
    ours, theirs = (logit(path_chances(*own))[agree] for own in zip(fitted, by_model, strict=True))
    signs, weights = np.where(by_model[0].right, 1, -1)[agree], by_model[0].weights[agree]

    def loss(share: float) -> float:
        fused = first._replace(second_weight=share).fused(ours, theirs)
        return -weights @ np.log(logistic(signs * fused))

    return [first._replace(second_weight=round(float(min(_SECOND_WEIGHTS, key=loss)), 2)), *others]


def fitted_classifier(examples: Examples) -> Classifier:
    """The mean of a few networks' log odds, as one network that takes the features as they are."""
    values, places = _rows(examples)
    mean, spread = values.mean(axis=0), values.std(axis=0) + 1e-2
    scaled, random = (
        _Rows(((values - mean) / spread).astype("f4"), places),
        np.random.default_rng(0),
    )
    hidden, offsets, output, bias = zip(
        *(_fitted(scaled, examples, random) for _ in range(_MEMBERS)), strict=True
    )
    weights = np.hstack(hidden) / spread[:, None]
    layers = [
        Layer(weights, np.concatenate(offsets) - mean @ weights),
        Layer(np.concatenate(output)[:, None] / _MEMBERS, np.mean(bias, axis=0)),
    ]
    return Classifier(list(examples.tables[0].names), layers)


def _fitted(rows: _Rows, examples: Examples, random: np.random.Generator) -> list[np.ndarray]:
    """By Adam. The weights decay the more, the fewer the sentences are."""
    width, count = rows.values.shape[1], len(rows.places)
    starts: list[np.ndarray] = [random.normal(0, 0.1, (width, _HIDDEN)), np.zeros(_HIDDEN)]
    starts += [random.normal(0, 0.1, _HIDDEN), np.full(1, 2.0)]
    values = [start.astype(np.float32) for start in starts]
    means, squares = ([np.zeros_like(value) for value in values] for _ in range(2))
    firsts = np.cumsum(rows.places) - rows.places
    batches = random.choice(count, (_STEPS, _BATCH), p=examples.weights / examples.weights.sum())
    for step, batch in enumerate(batches, 1):
        sizes = rows.places[batch]
        own = np.repeat(firsts[batch] - sizes.cumsum() + sizes, sizes) + np.arange(sizes.sum())
        slopes = _gradient(
            values,
            _Rows(rows.values[own], sizes),
            examples.right[batch],
            examples.posteriors[batch],
        )
        for matrix in (0, 2):
            slopes[matrix] += _DECAY / count * values[matrix]
        rate = _RATE * (1 - step / _STEPS) * (1 - 0.99**step) ** 0.5
        for value, slope, mean, square in zip(values, slopes, means, squares, strict=True):
            mean += 0.1 * (slope - mean)
            square += 0.01 * (slope * slope - square)
            value -= rate * mean / (np.sqrt(square) + 1e-7)
    return values


def _gradient(
    values: list[np.ndarray], rows: _Rows, right: np.ndarray, posteriors: np.ndarray
) -> list[np.ndarray]:
    """Of the sentences' mean cross entropy."""
    (weights, offsets, output, bias), (features, sizes) = values, rows
    hidden = np.maximum(features @ weights + offsets, 0)
    logs = -np.logaddexp(0, -(hidden @ output + bias))
    chances = posteriors * np.exp(np.add.reduceat(logs, sizes.cumsum() - sizes))
    by_sentence = np.where(right, -1, chances / (1 + _SUREST - chances)) / len(sizes)
    by_place = (np.repeat(by_sentence, sizes) * -np.expm1(logs)).astype(np.float32)
    by_unit = np.outer(by_place, output) * (hidden > 0)
    return [features.T @ by_unit, by_unit.sum(0), by_place @ hidden, by_place.sum(keepdims=True)]
