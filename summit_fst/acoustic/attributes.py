"""The 1989 paper's acoustic attributes: generic property detectors, with their parameters set."""

from dataclasses import dataclass

import numpy as np

from summit_fst.frontend.frames import spectra
from summit_fst.jit import inline_kernel, kernel

AMPLITUDE, CENTRE_OF_GRAVITY = range(2)
NO_WINDOW = -1


@dataclass(frozen=True)
class Attributes:
    """A detector measures a band in one window of time, less the same in another, if it has one."""

    # int32 [attribute, property | first channel | channel after the last | window | other window]
    detectors: np.ndarray
    windows: np.ndarray  # float32 [window, start | stop, share of the segment | frames more]

    def measure(self, frames: np.ndarray, start: np.ndarray, stop: np.ndarray) -> np.ndarray:
        """For spans of frames: each detector's value, and last the log duration."""
        duration = stop - start
        shares, offsets = self.windows[:, :, 0], self.windows[:, :, 1]
        edges = np.rint(start[:, None, None] + duration[:, None, None] * shares + offsets)
        first = edges[:, :, 0].clip(0, len(frames) - 1).astype(np.int64)
        after = edges[:, :, 1].clip(first + 1, len(frames)).astype(np.int64)
        measured = np.empty((len(start), len(self.detectors) + 1), np.float32)
        _detect(np.array(spectra(frames)), first, after, self.detectors.astype(np.int64), measured)
        measured[:, -1] = np.log(duration)
        return measured


@inline_kernel
def _property(sums: np.ndarray, first: int, after: int, detector: np.ndarray) -> float:
    low, high = detector[1], detector[2]
    area = (after - first) * (high - low)
    mass = sums[after, high, 0] - sums[after, low, 0] - sums[first, high, 0] + sums[first, low, 0]
    if detector[0] == AMPLITUDE:
        return mass / area
    moment = sums[after, high, 1] - sums[after, low, 1] - sums[first, high, 1] + sums[first, low, 1]
    # From the band's middle, where the centre of a band that holds nothing is taken to be.
    return (moment - mass * (low + high - 1) / 2) / (mass + 0.2 * area)


@kernel
def _detect(
    levels: np.ndarray, first: np.ndarray, after: np.ndarray, detectors: np.ndarray, out: np.ndarray
) -> None:
    """Running sums over both time and frequency make every band and window cost the same."""
    sums = np.zeros((levels.shape[0] + 1, levels.shape[1] + 1, 2))
    for frame in range(levels.shape[0]):
        mass = moment = 0.0
        for channel in range(levels.shape[1]):
            mass += levels[frame, channel]
            moment += levels[frame, channel] * channel
            sums[frame + 1, channel + 1, 0] = sums[frame, channel + 1, 0] + mass
            sums[frame + 1, channel + 1, 1] = sums[frame, channel + 1, 1] + moment
    for span in range(len(first)):
        for place in range(len(detectors)):
            detector = detectors[place]
            window, other = detector[3], detector[4]
            value = _property(sums, first[span, window], after[span, window], detector)
            if other != NO_WINDOW:
                value -= _property(sums, first[span, other], after[span, other], detector)
            out[span, place] = value
