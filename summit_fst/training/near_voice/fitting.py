"""The network of activity/network.py in torch, and its training."""

import logging
from collections.abc import Sequence

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from summit_fst.activity.network import DELAYS, INPUTS, SUMMARY_AFTER
from summit_fst.training.neural.muon import Muon

_WIDTH, _RATE, _WEIGHT_DECAY = 64, 0.006, 0.03
_OUTPUT_WEIGHTS = (1.0, 0.3, 0.3)
_log = logging.getLogger(__name__)

Batch = tuple[np.ndarray, np.ndarray]  # inputs [scene, row, input]; targets [scene, step, output]


def _with_neighbours(values: Tensor, delay: int) -> Tensor:
    padded, rows = functional.pad(values, (0, 0, delay, delay)), values.shape[1]
    return torch.cat([padded[:, :rows], values, padded[:, 2 * delay :]], dim=2)


class Network(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.input, self.attention = nn.Linear(INPUTS, _WIDTH), nn.Linear(_WIDTH, 2)
        self.layers = nn.ModuleList(nn.Linear(3 * _WIDTH, _WIDTH) for _ in DELAYS)
        self.compare, self.output = nn.Linear(3 * _WIDTH, _WIDTH), nn.Linear(_WIDTH, 6)

    def forward(self, inputs: Tensor) -> Tensor:
        values = self.input(inputs).relu()
        for number, (layer, delay) in enumerate(zip(self.layers, DELAYS, strict=True)):
            if number == SUMMARY_AFTER:
                summaries = self.attention(values).softmax(dim=1).transpose(1, 2) @ values
                apart = [(values - summary).abs() for summary in summaries.split(1, dim=1)]
                values = values + self.compare(torch.cat([values, *apart], dim=2)).relu()
            values = values + layer(_with_neighbours(values, delay)).relu()
        return self.output(values).reshape(len(inputs), -1, 3)

    def arrays(self) -> dict[str, np.ndarray]:
        return {name: own.numpy().T.astype(np.float16) for name, own in self.state_dict().items()}


def fitted_network(batches: Sequence[Batch], epochs: int) -> Network:
    torch.manual_seed(0)
    network, random = Network(), np.random.default_rng(0)
    matrices = [own for own in network.parameters() if own.ndim == 2 and len(own) == _WIDTH]
    others = [own for own in network.parameters() if own.ndim == 1 or len(own) != _WIDTH]
    optimizers = Muon(matrices, _WEIGHT_DECAY), torch.optim.AdamW(others, weight_decay=0)
    steps, weights, losses = epochs * len(batches), torch.tensor(_OUTPUT_WEIGHTS), []
    order = np.concatenate([random.permutation(len(batches)) for _ in range(epochs)])
    for step, number in enumerate(order, 1):
        inputs, targets = (torch.from_numpy(part).float() for part in batches[number])
        loss = functional.binary_cross_entropy_with_logits(network(inputs), targets, weights)
        network.zero_grad()
        loss.backward()
        nn.utils.clip_grad_norm_(network.parameters(), 1.0)
        for optimizer in optimizers:
            optimizer.param_groups[0]["lr"] = _RATE * min(step / 100, 1 - step / steps)
            optimizer.step()
        losses.append(loss.item())
        if step % len(batches) == 0:
            _log.info("Epoch %d: loss %.4f", step // len(batches), np.mean(losses[-len(batches) :]))
    return network
