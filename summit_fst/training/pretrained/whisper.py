"""Takes the encoder out of one of OpenAI's Whisper models, as Hugging Face stores them."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from summit_fst.acoustic.encoder import KEPT_LAYERS, POINT_SAMPLES, WHOLE_WINDOW, Encoder
from summit_fst.errors import SummitError
from summit_fst.formats.arrays import read_arrays
from summit_fst.frontend.whisper_frames import BANDS, whisper_frames

_PREFIX = "model.encoder."
_QUERY_SCALE = 64**-0.5
_SHRINKING = 0.1  # keeps every value inside the encoder's limit while its spread is measured
_PADDING_KEYS, _SPEECH_POINTS, _FIRST_PADDING = 32, 150, 200


class _FillingSampler(Encoder):
    """Samples each head's padding of a whole window, by how much the speech attends to it."""

    padding: dict[str, np.ndarray]

    def affinities(
        self, head: str, queries: np.ndarray, keys: np.ndarray, key_values: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        affinities = queries @ keys.T
        speech = affinities[:_SPEECH_POINTS]
        weights = np.exp(speech - speech.max(axis=1, keepdims=True))
        mass = (weights / weights.sum(axis=1, keepdims=True)).mean(axis=0)[_FIRST_PADDING:] + 1e-9
        mass /= mass.sum()
        draws = np.searchsorted(mass.cumsum(), (np.arange(_PADDING_KEYS) + 0.5) / _PADDING_KEYS)
        chosen, counts = np.unique(draws, return_counts=True)
        self.padding |= {
            f"{head}.filling.keys": keys[_FIRST_PADDING + chosen],
            f"{head}.filling.contents": key_values[_FIRST_PADDING + chosen],
            f"{head}.filling.offsets": np.log(counts / _PADDING_KEYS / mass[chosen], dtype="f4"),
        }
        return affinities, key_values

    def sample(self, speech: np.ndarray) -> dict[str, np.ndarray]:
        self.padding, opening = {}, speech[: _SPEECH_POINTS * POINT_SAMPLES]
        self.window(
            whisper_frames(np.pad(opening, (0, WHOLE_WINDOW * POINT_SAMPLES - len(opening))))
        )
        return self.padding


def in_8_bits(name: str, weight: np.ndarray, bias: np.ndarray) -> dict[str, np.ndarray]:
    """`weight` is [out, in], or for a convolution [out, in, tap]."""
    matrix = weight.T.reshape(-1, len(weight))
    step = np.abs(matrix).max(axis=0) / np.float32(127) + np.float32(1e-12)
    whole = np.ascontiguousarray(np.rint(matrix / step), np.int8)
    return {f"{name}.weight": whole, f"{name}.step": step, f"{name}.bias": bias}


def _layer(number: int, own: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
    query, key, content = (own[f"self_attn.{part}_proj.weight"] for part in "qkv")
    biases = [own[f"self_attn.{part}_proj.bias"] for part in "qv"]
    arrays = in_8_bits(
        f"{number}.attend",
        np.vstack([query * _QUERY_SCALE, key, content]),
        np.r_[biases[0] * _QUERY_SCALE, np.zeros_like(biases[0]), biases[1]],
    )
    for ours, theirs in (("mix", "self_attn.out_proj"), ("widen", "fc1"), ("narrow", "fc2")):
        arrays |= in_8_bits(f"{number}.{ours}", own[f"{theirs}.weight"], own[f"{theirs}.bias"])
    for ours, theirs in (("attention", "self_attn"), ("widening", "final")):
        arrays[f"{number}.before_{ours}.gain"] = own[f"{theirs}_layer_norm.weight"]
        arrays[f"{number}.before_{ours}.shift"] = own[f"{theirs}_layer_norm.bias"]
    return arrays


def _below(prefix: str, arrays: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
    return {
        name.removeprefix(prefix): array.astype(np.float32)
        for name, array in arrays.items()
        if name.startswith(prefix)
    }


def _outputs(gain: np.ndarray, shift: np.ndarray) -> dict[str, np.ndarray]:
    return {
        f"output.{place}.{name}": part.astype(np.float32)
        for name, whole in (("gain", gain), ("shift", shift))
        for place, part in enumerate(np.split(whole, KEPT_LAYERS))
    }


def read_whisper(path: Path, speech: Sequence[np.ndarray]) -> Encoder:
    """`path` is model.safetensors or its folder. The outputs are standardized on `speech`."""
    path = path / "model.safetensors" if path.is_dir() else path
    theirs = _below(_PREFIX, read_arrays(path))
    if "conv1.weight" not in theirs or theirs["conv1.weight"].shape[1] != BANDS:
        remedy = "Give model.safetensors of openai/whisper-tiny, -base or -small."
        raise SummitError(f"there is no Whisper encoder of {BANDS} bands here", remedy, path)
    arrays = in_8_bits("first", theirs["conv1.weight"], theirs["conv1.bias"])
    arrays |= in_8_bits("second", theirs["conv2.weight"], theirs["conv2.bias"])
    for number in range(sum(name.endswith(".fc1.bias") for name in theirs)):
        arrays |= _layer(number, _below(f"layers.{number}.", theirs))
    size = Encoder(arrays).size
    arrays |= _outputs(np.full(size, _SHRINKING), np.zeros(size))
    arrays |= _FillingSampler(arrays).sample(max(speech, key=len))
    plain = Encoder(arrays)
    values = np.vstack([plain.encode(samples, 0) for samples in speech]) / _SHRINKING
    gain = 1 / (values.std(axis=0) + 1e-4)
    return Encoder(arrays | _outputs(gain, -gain * values.mean(axis=0)))
