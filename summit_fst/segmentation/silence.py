"""The 1990 paper's two-state model of speech and silence, which prunes landmarks in pauses."""

from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from summit_fst.frontend.cepstra import FRAME_SECONDS

COMPONENTS, BINS = 8, 32
_BINS_A_DEVIATION = 4
_SMOOTHING_FRAMES = 9
_MARGIN = round(0.08 / FRAME_SECONDS)  # of a pause keeps its landmarks: it may hide a weak phone


def histogram_bins(components: np.ndarray) -> np.ndarray:
    return (components * _BINS_A_DEVIATION + BINS / 2).clip(0, BINS - 1).astype(int)


@dataclass(frozen=True)
class SpeechDetector:
    centre: np.ndarray  # by channel
    matrix: np.ndarray  # [channel, principal component], to unit variance
    log_ratio: np.ndarray  # [component, bin]: speech's histogram over silence's
    switch_cost: np.ndarray  # one value: of a change of state, against staying

    def is_speech(self, envelopes: np.ndarray) -> np.ndarray:
        """By frame: the likeliest states. With two, Viterbi needs only the lead of one."""
        bins = histogram_bins((envelopes - self.centre) @ self.matrix)
        odds = self.log_ratio[np.arange(bins.shape[1]), bins].sum(axis=1)
        padded = np.pad(odds, _SMOOTHING_FRAMES // 2, mode="edge")
        odds = np.convolve(padded, np.full(_SMOOTHING_FRAMES, 1 / _SMOOTHING_FRAMES), "valid")
        cost = self.switch_cost.item()
        leads = accumulate(odds.tolist(), lambda lead, new: min(max(lead, -cost), cost) + new)
        lead = np.fromiter(leads, float)
        # A lead under the cost of a switch leaves the choice to the next frame.
        settled = np.r_[np.flatnonzero(np.abs(lead) > cost), len(lead) - 1]
        return lead[settled[np.searchsorted(settled, np.arange(len(lead)))]] > 0

    def kept(self, envelopes: np.ndarray, frame: np.ndarray) -> np.ndarray:
        """By landmark: whether it is near speech, or at an end of the recording."""
        so_far = np.r_[0, np.cumsum(self.is_speech(envelopes))]
        before, after = (so_far[(frame + side).clip(0, frame[-1])] for side in (-_MARGIN, _MARGIN))
        return (after > before) | (frame == 0) | (frame == frame[-1])
