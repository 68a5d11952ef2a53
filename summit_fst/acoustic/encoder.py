"""Whisper's encoder in numpy: a pretrained front end, with a vector for each point of the grid.

Whisper has only ever heard windows of 30 s, padded with zeros, and it attends to that padding.
Computing it would cost far more than the speech. So each attention head is given a few stored keys
and values that stand for it. Without them, a single word's vectors are mostly error.
"""

from collections.abc import Mapping
from functools import cached_property
from itertools import pairwise

import numpy as np

from summit_fst.acoustic.dense import Dense
from summit_fst.frontend.spectrum import RATE
from summit_fst.frontend.whisper_frames import whisper_frames
from summit_fst.jit import vector_kernel

POINT_SAMPLES = RATE // 50
LIMIT = 5.25  # standard deviations, at which a value is clipped
KEPT_LAYERS = 3  # The last so many are put side by side.
HEAD_WIDTH = 64
# In grid points. Attention costs the square of the length, so more than this is heard in windows.
LONGEST, _OVERLAP = 600, 25
QUIET_AFTER = 6  # grid points of real zeros
WHOLE_WINDOW = 1500
_ERF = tuple(  # Abramowitz and Stegun's 7.1.28, from the highest power down
    np.array([4.30638e-5, 2.765672e-4, 1.520143e-4, 0.0092705272, 0.0422820123, 0.0705230784], "f4")
)


@vector_kernel
def _apply_gelu(values: np.ndarray) -> None:
    one, half, scale = np.float32(1), np.float32(0.5), np.float32(0.5**0.5)
    for row in range(len(values)):
        for unit in range(values.shape[1]):
            value = values[row, unit]
            size = min(abs(value) * scale, np.float32(5))
            total = (_ERF[0] * size + _ERF[1]) * size + _ERF[2]
            total = one + (((total * size + _ERF[3]) * size + _ERF[4]) * size + _ERF[5]) * size
            total *= total
            total *= total
            total *= total
            values[row, unit] = half * (value + abs(value) * (one - np.divide(one, total * total)))


@vector_kernel
def _standardize(values: np.ndarray, gain: np.ndarray, shift: np.ndarray, out: np.ndarray) -> None:
    for row in range(len(values)):
        total, squares = np.float32(0), np.float32(0)
        for unit in range(len(gain)):
            total += values[row, unit]
        mean = np.float32(total / len(gain))
        for unit in range(len(gain)):
            squares += (values[row, unit] - mean) * (values[row, unit] - mean)
        scale = np.float32((squares / len(gain) + 1e-5) ** -0.5)
        for unit in range(len(gain)):
            out[row, unit] = (values[row, unit] - mean) * scale * gain[unit] + shift[unit]


def _in_threes(values: np.ndarray, stride: int) -> np.ndarray:
    padded = np.pad(values, ((1, 1), (0, 0)))
    return np.hstack([padded[shift:][: len(values) : stride] for shift in range(3)])


def unpacked_matrices(arrays: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
    """By layer, as floats: each matrix that is stored in 8 bits."""
    names = [name.removesuffix(".step") for name in arrays if name.endswith(".step")]
    return {name: arrays[f"{name}.weight"] * arrays[f"{name}.step"] for name in names}


class Encoder:
    """Made of stored arrays. A matrix NAME.weight [in, out] has 8 bits, and a NAME.step for each
    column. The outputs' `output.N.gain` and `.shift` standardize them on the training speech."""

    def __init__(self, arrays: Mapping[str, np.ndarray]) -> None:
        self.arrays = arrays
        self.layers = sum(name.endswith(".widen.bias") for name in arrays)
        self._width = len(arrays["first.bias"])
        self.size = KEPT_LAYERS * self._width
        self._dense: dict[str, Dense] = {}

    def __getstate__(self) -> dict[str, object]:
        """Another machine lays the weights out for its own processor."""
        return vars(self) | {"_dense": {}}

    @cached_property
    def matrices(self) -> dict[str, np.ndarray]:
        return unpacked_matrices(self.arrays)

    @cached_property
    def positions(self) -> np.ndarray:
        rates = 10_000 ** -np.linspace(0, 1, self._width // 2)
        angles = np.outer(np.arange(WHOLE_WINDOW), rates).astype(np.float32)
        return np.hstack([np.sin(angles), np.cos(angles)])

    def encode(self, samples: np.ndarray, margin: int) -> np.ndarray:
        """With `margin` grid points of quiet before and after the samples."""
        points = len(samples) // POINT_SAMPLES + 2 * margin
        quiet = np.array([margin, margin + QUIET_AFTER]) * POINT_SAMPLES
        padded = np.pad(samples - np.float32(samples.mean()), quiet)
        encoded = np.empty((points, self.size), np.float32)
        windows = 1 if points <= LONGEST else -(-points // (LONGEST - 2 * _OVERLAP))
        edges = np.linspace(0, points, windows + 1).astype(int).tolist()
        for start, stop in pairwise(edges):
            first, last = max(start - _OVERLAP, 0), min(stop + _OVERLAP, points + QUIET_AFTER)
            frames = whisper_frames(padded[first * POINT_SAMPLES : last * POINT_SAMPLES])
            encoded[start:stop] = self.window(frames)[start - first : stop - first]
        return encoded.clip(-LIMIT, LIMIT, out=encoded)

    def window(self, frames: np.ndarray) -> np.ndarray:
        """The vectors of frames that all attend to each other."""
        values = self._gelu("first", _in_threes(frames, 1))
        values = self._gelu("second", _in_threes(values, 2))
        values += self.positions[: len(values)]
        outputs = []
        for layer in range(self.layers):
            values += self._attention(layer, self._norm(f"{layer}.before_attention", values))
            wide = self._gelu(f"{layer}.widen", self._norm(f"{layer}.before_widening", values))
            values += self._linear(f"{layer}.narrow", wide)
            if (place := layer - self.layers + KEPT_LAYERS) >= 0:
                outputs.append(self._norm(f"output.{place}", values))
        return np.hstack(outputs)

    def affinities(
        self, head: str, queries: np.ndarray, keys: np.ndarray, key_values: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """[query, key] before the softmax, and each key's value. The padding's come last."""
        affinities = queries @ np.vstack([keys, self.arrays[f"{head}.filling.keys"]]).T
        affinities[:, len(keys) :] += self.arrays[f"{head}.filling.offsets"]
        return affinities, np.vstack([key_values, self.arrays[f"{head}.filling.contents"]])

    def _attention(self, layer: int, values: np.ndarray) -> np.ndarray:
        parts = self._linear(f"{layer}.attend", values).reshape(len(values), 3, -1, HEAD_WIDTH)
        mixed = np.empty(parts[:, 0].shape, np.float32)
        for head, own in enumerate(parts.transpose(2, 1, 0, 3)):
            weights, key_values = self.affinities(f"{layer}.{head}", *own)
            weights -= weights.max(axis=1, keepdims=True)
            # Without a floor the smallest become denormal numbers, which are very slow.
            np.exp(np.maximum(weights, -40, out=weights), out=weights)
            mixed[:, head] = weights @ key_values / weights.sum(axis=1, keepdims=True)
        return self._linear(f"{layer}.mix", mixed.reshape(len(values), -1))

    def _linear(self, name: str, values: np.ndarray) -> np.ndarray:
        if name not in self._dense:
            weights, bias, steps = (self.arrays[f"{name}.{p}"] for p in ("weight", "bias", "step"))
            self._dense[name] = Dense(weights, bias, steps)
        return self._dense[name](values)

    def _gelu(self, name: str, values: np.ndarray) -> np.ndarray:
        output = self._linear(name, values)
        _apply_gelu(output)
        return output

    def _norm(self, name: str, values: np.ndarray) -> np.ndarray:
        out = np.empty_like(values)
        _standardize(values, self.arrays[f"{name}.gain"], self.arrays[f"{name}.shift"], out)
        return out
