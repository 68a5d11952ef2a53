"""The 1989 paper's duration scores."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Durations:
    """A Gaussian of the log of each phone's length in frames."""

    mean: np.ndarray  # float32, by phone
    precision: np.ndarray  # float32, by phone; 0 for silence, which may have any length

    def scores(self, lengths: np.ndarray) -> np.ndarray:
        """[segment, phone]: log densities, each against that of the phone's usual length."""
        return -0.5 * self.precision * (np.log(lengths, dtype=np.float32)[:, None] - self.mean) ** 2
