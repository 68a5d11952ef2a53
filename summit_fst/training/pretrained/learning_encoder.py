"""The encoder of acoustic/encoder.py in torch, so that it can go on learning.

Its inputs are clips end to end. Each grid point has its two frames, and then its place in its
window, which is 0 where the next one begins.
"""

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from summit_fst.acoustic import encoder as plain
from summit_fst.acoustic.network_inputs import MARGIN
from summit_fst.frontend.whisper_frames import BANDS, whisper_frames
from summit_fst.training.neural.network import as_array
from summit_fst.training.pretrained.whisper import in_8_bits

_UNHEARD = -1e4  # the offset of a key that only makes the heads' paddings equally long


def encoder_inputs(samples: np.ndarray) -> np.ndarray:
    padded = np.pad(samples - np.float32(samples.mean()), MARGIN * plain.POINT_SAMPLES)
    frames = whisper_frames(padded[: len(padded) - len(padded) % plain.POINT_SAMPLES])
    paired = frames.reshape(-1, 2 * BANDS)
    return np.column_stack([paired, np.arange(len(paired), dtype=np.float32) % plain.LONGEST])


def _in_threes(values: Tensor, stride: int) -> Tensor:
    padded = functional.pad(values, (0, 0, 1, 1))
    return torch.cat([padded[shift:][: len(values) : stride] for shift in range(3)], 1)


class LearningEncoder(nn.Module):
    """The transformer layers learn. The convolutions, paddings and output scales do not."""

    def __init__(self, encoder: plain.Encoder) -> None:
        super().__init__()
        self._encoder, self.size = encoder, encoder.size
        arrays = {k: v for k, v in encoder.arrays.items() if not k.endswith(".step")}
        arrays |= {f"{name}.weight": matrix.T for name, matrix in encoder.matrices.items()}
        arrays = {k: v for k, v in arrays.items() if ".filling." not in k}
        self._learned = [name for name in arrays if name[0].isdigit()]
        for layer in range(encoder.layers):
            arrays |= self._paddings(layer)
        for name, array in (arrays | {"positions": encoder.positions}).items():
            tensor = torch.tensor(np.ascontiguousarray(array), dtype=torch.float32)
            if name in self._learned:
                self.register_parameter(name.replace(".", "_"), nn.Parameter(tensor))
            else:
                self.register_buffer(name.replace(".", "_"), tensor, persistent=False)

    def forward(self, inputs: Tensor) -> Tensor:
        starts = sorted({0, *torch.nonzero(inputs[:, -1] == 0)[:, 0].tolist()})
        windows = inputs[:, :-1].tensor_split(starts[1:])
        lengths = [len(window) + plain.QUIET_AFTER for window in windows]
        values, outputs = torch.cat([self._convolved(window) for window in windows]), []
        for layer in range(self._encoder.layers):
            attending = self._norm(f"{layer}.before_attention", values)
            values = values + self._attention(layer, attending, lengths)
            wide = self._linear(f"{layer}.widen", self._norm(f"{layer}.before_widening", values))
            values = values + self._linear(f"{layer}.narrow", functional.gelu(wide))
            if (place := layer - self._encoder.layers + plain.KEPT_LAYERS) >= 0:
                outputs.append(self._norm(f"output.{place}", values).to(wide.dtype))
        heard = torch.cat(
            [own[: -plain.QUIET_AFTER] for own in torch.arange(len(values)).split(lengths)]
        )
        kept = torch.cat(outputs, 1).index_select(0, heard.to(inputs.device))
        return functional.hardtanh(kept, -plain.LIMIT, plain.LIMIT)

    def export(self) -> dict[str, np.ndarray]:
        """The arrays of an `Encoder`."""
        learned = {name: as_array(self._array(name)) for name in self._learned}
        for name in self._encoder.matrices:
            if f"{name}.weight" in learned:
                learned |= in_8_bits(name, learned[f"{name}.weight"], learned[f"{name}.bias"])
        return {**self._encoder.arrays, **learned}

    def _paddings(self, layer: int) -> dict[str, np.ndarray]:
        """[head, key, …] for each part."""
        heads, stacks = range(self.size // plain.KEPT_LAYERS // plain.HEAD_WIDTH), {}
        for part, spare in (("keys", 0.0), ("contents", 0.0), ("offsets", _UNHEARD)):
            own = [torch.tensor(self._encoder.arrays[f"{layer}.{h}.filling.{part}"]) for h in heads]
            stacks[f"{layer}.filling.{part}"] = nn.utils.rnn.pad_sequence(own, True, spare)
        return {name: stack.numpy() for name, stack in stacks.items()}

    def _convolved(self, window: Tensor) -> Tensor:
        frames = window.reshape(-1, BANDS)
        frames = torch.cat([frames, frames.min().expand(2 * plain.QUIET_AFTER, BANDS)])
        values = functional.gelu(self._linear("first", _in_threes(frames, 1)))
        values = functional.gelu(self._linear("second", _in_threes(values, 2)))
        return values + self._array("positions")[: len(values)]

    def _attention(self, layer: int, values: Tensor, lengths: list[int]) -> Tensor:
        parts = self._linear(f"{layer}.attend", values).unflatten(1, (3, -1, plain.HEAD_WIDTH))
        keys, contents, offsets = (
            self._array(f"{layer}.filling.{part}").to(parts.dtype)
            for part in ("keys", "contents", "offsets")
        )
        mixed = []
        for window in parts.split(lengths):
            # torch's own attention is half as fast as this on a processor, in bfloat16.
            queries, own_keys, own_contents = window.transpose(0, 2).unbind(1)
            shifts = functional.pad(offsets, (len(window), 0))[:, None]
            weights = torch.baddbmm(shifts, queries, torch.cat([own_keys, keys], 1).mT).softmax(2)
            mixed.append((weights @ torch.cat([own_contents, contents], 1)).transpose(0, 1))
        return self._linear(f"{layer}.mix", torch.cat(mixed).flatten(1))

    def _linear(self, name: str, values: Tensor) -> Tensor:
        return functional.linear(values, self._array(f"{name}.weight"), self._array(f"{name}.bias"))

    def _norm(self, name: str, values: Tensor) -> Tensor:
        gain, shift = self._array(f"{name}.gain"), self._array(f"{name}.shift")
        return functional.layer_norm(values, gain.shape, gain, shift)

    def _array(self, name: str) -> Tensor:
        return getattr(self, name.replace(".", "_"))
