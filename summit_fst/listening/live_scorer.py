"""What a network that needs little of the future makes of a stream, from one step on."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from summit_fst.acoustic.live_network import LiveNetwork
from summit_fst.acoustic.live_observations import LiveObservations
from summit_fst.acoustic.network_inputs import MARGIN, RUNNING_MEAN
from summit_fst.acoustic.neural_model import GRID_SECONDS, NeuralModel
from summit_fst.acoustic.table import Observations, excerpt
from summit_fst.conf.schema import Config
from summit_fst.frontend.meter import steps_in
from summit_fst.listening.audio_buffer import AudioBuffer
from summit_fst.models.folder import Model
from summit_fst.verification.scorer import Observed


def live_network(model: Model) -> NeuralModel | None:
    """None for a model that needs a whole utterance before it can score any of it."""
    network = model.acoustics
    if not isinstance(network, NeuralModel) or model.config.frontend.gain_control:
        return None
    return network if RUNNING_MEAN in network.weights else None


def landmarks_around(times: np.ndarray, start: float, end: float) -> tuple[int, int]:
    """Where several have one time, as those in a margin do, the outermost."""
    first = int(np.searchsorted(times, start, side="right")) - 1 if start > times[0] else 0
    last = int(np.searchsorted(times, end)) if end < times[-1] else len(times) - 1
    return min(first, len(times) - 2), max(last, min(first + 1, len(times) - 1))


def excerpt_of(
    heard: Observations, times: np.ndarray, audio: AudioBuffer, first: int, last: int
) -> Observed:
    """What lies from one landmark to a later one."""
    start = min(steps_in(times[first]), audio.now - 1)
    samples = audio.samples(start, max(steps_in(times[last]), start + 1))
    return Observed(excerpt(heard, first, last), times[first : last + 1], samples)


class LiveScorer:
    """The grid's points are the buffer's steps."""

    def __init__(
        self, network: NeuralModel, config: Config, audio: AudioBuffer, start: int
    ) -> None:
        self._audio, self._start, self._network = audio, start, LiveNetwork(network)
        self._observations = LiveObservations(network, config.network.landmark_threshold)
        self.taken = start  # The network has had the steps before this one.
        self.dropped = 0  # landmarks

    @property
    def heard(self) -> Observations:
        return self._observations.heard

    def times(self, heard: Observations) -> np.ndarray:
        steps = heard.graph.frame + (self._start - MARGIN)
        return np.minimum(np.maximum(steps, self._start), self._audio.now) * GRID_SECONDS

    def advance(self) -> None:
        """Take the audio up to its present. What is heard lags some 0.6 s behind that."""
        samples, self.taken = self._audio.samples(self.taken, self._audio.now), self._audio.now
        self._observations.extend(self._network.push(samples))

    @contextmanager
    def ended(self) -> Iterator[None]:
        """Meanwhile, what is heard reaches the audio's present, as if the stream ended there."""
        rest = self._network.ending(self._audio.samples(self.taken, self._audio.now))
        with self._observations.ended_by(rest):
            yield

    def observed(self, first: int, last: int) -> Observed:
        return excerpt_of(heard := self.heard, self.times(heard), self._audio, first, last)

    def drop(self, landmarks: int) -> None:
        self._observations.drop(landmarks)
        self.dropped += landmarks
