"""The 1993 paper's frames, every 10 ms. They are the same under any system's own front end."""

import numpy as np

from summit_fst.frontend.level import log_spectrum
from summit_fst.frontend.spectrum import BANDS, RATE, mel_energies

FRAME_SECONDS = 0.01
NET_VALUES = 16  # The nets do without the differences of the cepstra.
_CEPSTRA = 14
_STEP, _WINDOW = round(FRAME_SECONDS * RATE), 400
_MEAN_WEIGHT = 0.5


def snn_frames(samples: np.ndarray) -> np.ndarray:
    """Frames by 30: 14 mel cepstra, the power, its difference, and the cepstra's differences."""
    samples = np.pad(samples, (0, max(_STEP - len(samples), 0)))
    logs, louder = log_spectrum(mel_energies(samples, _STEP, _WINDOW), FRAME_SECONDS)
    cosines = np.cos(np.pi * np.outer(np.arange(BANDS) + 0.5, np.arange(1, _CEPSTRA + 1)) / BANDS)
    cepstra = (logs - _MEAN_WEIGHT * logs[louder].mean(axis=0)) @ cosines * np.sqrt(2 / BANDS)
    still = np.column_stack([cepstra, np.log(np.exp(logs).mean(axis=1))])
    padded = np.pad(still, ((2, 2), (0, 0)), mode="edge")
    slopes = (2 * (padded[4:] - padded[:-4]) + padded[3:-1] - padded[1:-3]) / 10
    return np.hstack([still, slopes[:, -1:], slopes[:, :-1]]).astype(np.float32)
