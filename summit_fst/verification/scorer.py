"""The acoustic scorer: from samples to what the search and the verifier need to know of them."""

from typing import NamedTuple

import numpy as np

from summit_fst.acoustic.table import Observations
from summit_fst.activity.detector import Activity
from summit_fst.conf.schema import Config
from summit_fst.frontend.level import eventful_span, may_hold_speech, sounding_span
from summit_fst.frontend.spectrum import RATE
from summit_fst.models.folder import Model


class Observed(NamedTuple):
    heard: Observations
    times: np.ndarray  # by landmark
    samples: np.ndarray  # from the first landmark to the last
    activity: Activity | None = None  # if the near speaker was told from others


class AcousticScorer:
    def __init__(self, model: Model, config: Config) -> None:
        self.observer = model.acoustics.observer(config)
        # Long quiet costs a network as much as speech does. Mixtures hear it, as in training.
        self.span = eventful_span if model.config.network.enabled else sounding_span

    def observe(
        self, samples: np.ndarray, offset: int = 0, activity: Activity | None = None
    ) -> Observed | None:
        """None if there can be no speech. `offset` more samples came before these.

        With an `activity`, only the near speaker is heard.
        """
        start, stop = self.span(samples)
        if not may_hold_speech(sounding := samples[start:stop]):
            return None
        if activity:
            sounding, skipped = activity.near_speech(sounding, offset + start)
            start += skipped
        return self.observe_all(sounding, (offset + start) / RATE, activity)

    def observe_all(
        self, samples: np.ndarray, start: float, activity: Activity | None = None
    ) -> Observed:
        heard = self.observer.observe(samples)
        times = start + self.observer.landmark_times(heard.graph)
        return Observed(heard, times, samples, activity)
