"""The best path so far, which may stop anywhere in a sentence."""

import numpy as np

from summit_fst.acoustic.table import Observations
from summit_fst.frontend.meter import STEP, STEP_SECONDS
from summit_fst.fst.compiled import NO_TOKEN, PHONE, STARTS_WORD
from summit_fst.listening.audio_buffer import AudioBuffer
from summit_fst.listening.live_scorer import LiveScorer, live_network
from summit_fst.recognition.engine import Engine
from summit_fst.result import Result
from summit_fst.search.decoder import Hypothesis, SpokenWord
from summit_fst.search.live_pass import LivePass, Path
from summit_fst.verification.scorer import Observed

_GROWTH = 0.05  # A whole utterance is heard again when it has grown by this share.


def _hypothesis(engine: Engine, path: Path | None) -> Hypothesis | None:
    """With the words that have begun. A word's token may come before or after its phones."""
    if path is None or not len(path.arcs):
        return None
    graph, is_spoken = engine.graph, np.diff(path.ends, prepend=0) > 0
    units, labels = graph.units[graph.arcs.unit[path.arcs[is_spoken]]], graph.arcs.token[path.arcs]
    tokens = (graph.tokens[label] for label in labels[labels != NO_TOKEN].tolist())
    starts, words = np.flatnonzero(units[:, STARTS_WORD]).tolist(), []
    for token, start, stop in zip(
        (own for own in tokens if own.kind != "mark"),
        starts,
        [*starts[1:], len(units)],
        strict=False,
    ):
        while stop > start + 1 and units[stop - 1, PHONE] == engine.verifier.silence:
            stop -= 1
        words.append(SpokenWord(token, "", range(start, stop)))
    marks, costs = np.r_[0, path.ends[is_spoken]], path.acoustic_costs[is_spoken].astype(float)
    return Hypothesis(0.0, path.arcs, units[:, PHONE], marks, costs, tuple(words))


def best_beginning(engine: Engine, heard: Observations) -> Hypothesis | None:
    search = LivePass(engine.decoder.first_pass())
    search.advance(heard)
    return _hypothesis(engine, search.best_path(True))


class OnlineDecoder:
    """Follows one utterance, for its partial results.

    A network that needs little of the future hears each sample once, and lags by some 0.6 s. Any
    other model hears all of the utterance again.
    """

    def __init__(self, engine: Engine, audio: AudioBuffer, start: int) -> None:
        self.engine, self.start, self._audio = engine, start, audio
        self._heard_until = start
        self._text: tuple[str, ...] = ()
        self._scorer = None
        if network := live_network(engine.model):
            self._scorer = LiveScorer(network, engine.config, audio, start)
            self._search = LivePass(engine.decoder.first_pass())

    def new_words(self, has_paused: bool) -> Result | None:
        """If the words so far have changed. After a pause they include the very last."""
        scorer, audio = self._scorer, self._audio
        if scorer is None:
            if audio.now - self._heard_until < _GROWTH * (audio.now - self.start):
                return None
            samples, self._heard_until = audio.samples(self.start, audio.now), audio.now
            if not (observed := self.engine.verifier.scorer.observe(samples, self.start * STEP)):
                return None
            return self._if_new(best_beginning(self.engine, observed.heard), observed)
        scorer.advance()
        self._search.advance(scorer.heard)
        if not has_paused:
            return self._live(scorer, False)
        with scorer.ended(), self._search.ahead(scorer.heard):
            return self._live(scorer, True)

    def _live(self, scorer: LiveScorer, is_over: bool) -> Result | None:
        heard, path = scorer.heard, _hypothesis(self.engine, self._search.best_path(is_over))
        times = scorer.times(heard)
        if path is None or times[-1] - times[0] < 2 * STEP_SECONDS:
            return None
        return self._if_new(
            path, Observed(heard, times, self._audio.samples(self.start, self._audio.now))
        )

    def _if_new(self, path: Hypothesis | None, observed: Observed) -> Result | None:
        if path is None or path.text in ((), self._text):
            return None
        result = self.engine.beginning(self.engine.verifier.background(observed), path)
        if result.status != "match":
            return None
        self._text = path.text
        return result
