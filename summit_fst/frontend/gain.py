"""The 1990 paper's feedback gain control. All levels are in decibels."""

import numpy as np

from summit_fst.frontend.spectrum import RATE

STEP = round(0.025 * RATE)
_DELAY = 8  # frames that the gain has in which to adapt
TARGET = -12.0  # Speech at this level peaks near full scale.
_FEEDBACK = 0.2
_LEAST_SNR = 30.0  # Noise is never raised nearer to the target than this.
_SPEECH_SNR, _SPEECH_SPREAD = 20.0, 2.0  # where a frame is as likely speech as not, and how surely
_NOISE_PERCENTILE = 10


def gains(samples: np.ndarray) -> np.ndarray:
    """The gain for each frame of STEP samples."""
    frames = np.pad(samples, (0, -len(samples) % STEP), mode="reflect").reshape(-1, STEP)
    energy = frames.var(axis=1, dtype=np.float64)
    if not energy.any():
        return np.zeros(len(energy))
    noise = 10 * np.log10(np.percentile(energy[energy > 0], _NOISE_PERCENTILE))
    level = 10 * np.log10(np.pad(energy, _DELAY) + 1e-30)
    recent_peak = np.lib.stride_tricks.sliding_window_view(level, _DELAY + 1).max(axis=1)
    speech = 0.5 + 0.5 * np.tanh((level[_DELAY:] - noise - _SPEECH_SNR) / (2 * _SPEECH_SPREAD))
    gain = most = TARGET - _LEAST_SNR - noise
    found = []
    for peak, probability in zip(recent_peak.tolist(), speech.tolist(), strict=True):
        gain = min(gain + _FEEDBACK * probability * (TARGET - peak - gain), most)
        found.append(gain)
    return np.array(found[_DELAY:])


def gain_controlled(samples: np.ndarray) -> np.ndarray:
    """The gain glides from frame to frame, since a step would be heard as a click."""
    factors = 10 ** (gains(samples) / 20)
    smooth = np.interp(np.arange(len(samples)), (np.arange(len(factors)) + 0.5) * STEP, factors)
    return ((samples - samples.mean()) * smooth).astype(np.float32)
