"""14 mel cepstral coefficients and the log energy, every 5 ms."""

from functools import cache

import numpy as np

from summit_fst.conf.schema import FrontendConfig
from summit_fst.frontend.level import log_spectrum
from summit_fst.frontend.spectrum import BANDS, RATE, mel_energies

CEPSTRA = 14
FRAME_SECONDS = 0.005
_STEP, _WINDOW = round(FRAME_SECONDS * RATE), 320


@cache
def cosines() -> np.ndarray:
    """Orthonormal, so that a distance between cepstra is one between smoothed log spectra."""
    basis = np.cos(np.pi * np.outer(np.arange(BANDS) + 0.5, np.arange(CEPSTRA)) / BANDS)
    return (basis / np.linalg.norm(basis, axis=0)).astype(np.float32)


def cepstral_frames(samples: np.ndarray, config: FrontendConfig) -> np.ndarray:
    """Frames by 15: the cepstra from c0, then the energy. Needs at least one frame of samples."""
    logs, louder = log_spectrum(mel_energies(samples, _STEP, _WINDOW), FRAME_SECONDS)
    energy = np.log(np.exp(logs).mean(axis=1, keepdims=True))
    # A short recording's mean says as much about its words as about its channel.
    cepstra = (logs - np.float32(config.mean_weight) * logs[louder].mean(axis=0)) @ cosines()
    return np.hstack([cepstra, energy])
