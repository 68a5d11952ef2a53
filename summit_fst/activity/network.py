"""A small network that tells the near speaker from a television, music and noise.

It hears levels relative to the loudest moment, for about 1.4 s to each side. Halfway through its
layers it also gets a summary of the voice that it has found so far, with which to compare the rest.
training/near_voice/fitting.py has the same network in torch.
"""

from collections.abc import Mapping

import numpy as np

from summit_fst.acoustic.dense import Dense
from summit_fst.acoustic.network_inputs import with_neighbours
from summit_fst.frontend.level import without_clicks
from summit_fst.frontend.meter import STEP, STEP_SECONDS
from summit_fst.frontend.spectrum import BANDS, mel_energies

DELAYS = (1, 2, 4, 8, 1, 2, 4, 12)  # of the layers, in pairs of steps
SUMMARY_AFTER = 4  # layers
INPUTS = 2 * (BANDS + 1)
# The outputs: the near speaker talks; someone else does; someone else does nearly as loudly.
NEAR, OTHER, COMPETING = range(3)
_WINDOW, _FLOOR = 512, 1e-6
_CLICK = 10.0  # A step so much louder than any sound that lasts is turned down to that sound.
# The bands are pre-emphasized, which would make a hiss the loudest moment.
_BAND_WEIGHTS = np.geomspace(1, 0.02, BANDS, dtype=np.float32)


def step_energies(samples: np.ndarray) -> np.ndarray:
    """[step, band]"""
    return mel_energies(samples, STEP, _WINDOW)


def network_inputs(energies: np.ndarray) -> np.ndarray:
    """A row for each pair of steps."""
    weighted = np.concatenate([energies, energies[len(energies) // 2 * 2 :]]) * _BAND_WEIGHTS
    total = weighted.sum(axis=1)
    peak = without_clicks(total, STEP_SECONDS).max() + np.float32(1e-30)
    scales = np.where(total > _CLICK * peak, total, peak)[:, None]
    logs = np.log(np.column_stack([weighted * (BANDS / 4), total]) / scales + np.float32(_FLOOR))
    return (0.3 * logs + 2).reshape(-1, INPUTS)


class NearVoiceNetwork:
    def __init__(self, weights: Mapping[str, np.ndarray]) -> None:
        """A layer has NAME.weight [in, out] and NAME.bias."""
        floats = {name: array.astype(np.float32) for name, array in weights.items()}
        names = {name.rpartition(".")[0] for name in weights}
        self._layers = {own: Dense(floats[f"{own}.weight"], floats[f"{own}.bias"]) for own in names}

    def probabilities(self, energies: np.ndarray) -> np.ndarray:
        """[step, NEAR | OTHER | COMPETING]"""
        layer = self._layers
        values = layer["input"](network_inputs(energies), rectified=True)
        for number, delay in enumerate(DELAYS):
            if number == SUMMARY_AFTER:
                values += layer["compare"](self._beside_summary(values), rectified=True)
            values += layer[f"layers.{number}"](with_neighbours(values, delay), rectified=True)
        return 0.5 + 0.5 * np.tanh(0.5 * layer["output"](values).reshape(-1, 3)[: len(energies)])

    def _beside_summary(self, values: np.ndarray) -> np.ndarray:
        scores = self._layers["attention"](values)
        weights = np.exp(scores - scores.max(axis=0))
        voice, rest = (weights / weights.sum(axis=0)).T @ values
        return np.hstack([values, np.abs(values - voice), np.abs(values - rest)])
