"""The frames of either front end, every 5 ms.

A frame begins with 14 cepstra and the energy. The auditory model's goes on with its 40 mean rates
and its 40 synchronies. Any later part can thus read the frames of either.
"""

import numpy as np

from summit_fst.conf.schema import FrontendConfig
from summit_fst.frontend.auditory import CHANNELS, auditory_responses
from summit_fst.frontend.cepstra import CEPSTRA, cepstral_frames, cosines
from summit_fst.frontend.gain import gain_controlled

ENERGY = CEPSTRA
_RATE_SCALE = np.float32(0.04)  # Spectral change is then about as large as that of log energies.
_LOG_FLOOR = np.float32(14)  # Lifts log energies above zero.


def frame_width(config: FrontendConfig) -> int:
    return ENERGY + 1 + (2 * CHANNELS if config.kind == "auditory" else 0)


def analyse(samples: np.ndarray, config: FrontendConfig) -> np.ndarray:
    """Needs at least one frame of samples."""
    if config.gain_control:
        samples = gain_controlled(samples)
    if config.kind == "cepstra":
        return cepstral_frames(samples, config)
    if not config.gain_control:
        samples = samples - samples.mean()
        samples = samples / max(np.abs(samples).max(), 1e-30)
    rate, synchrony = auditory_responses(samples)
    rate *= _RATE_SCALE
    energy = rate.mean(axis=1, keepdims=True)
    louder = rate[energy[:, 0] >= energy.max() / 4]
    shape = (rate - np.float32(config.mean_weight) * louder.mean(axis=0)) @ cosines()
    return np.hstack([shape, energy, rate, synchrony])


def cepstra(frames: np.ndarray) -> np.ndarray:
    """With the energy."""
    return frames[:, : ENERGY + 1]


def spectra(frames: np.ndarray) -> np.ndarray:
    """Mean rates and synchronies, or else the 40 smoothed log energies. None is negative."""
    if frames.shape[1] > ENERGY + 1:
        return frames[:, ENERGY + 1 :]
    return np.maximum(frames[:, :CEPSTRA] @ cosines().T + _LOG_FLOOR, 0)


def envelopes(frames: np.ndarray) -> np.ndarray:
    """The mean rates, or else the smoothed log energies."""
    return spectra(frames)[:, :CHANNELS]
