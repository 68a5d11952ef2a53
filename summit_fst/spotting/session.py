"""All who listen to one stream: for utterances, the wake phrase, keywords and telephone keys."""

from collections import deque
from collections.abc import Iterator

import numpy as np

from summit_fst.activity.detector import Span
from summit_fst.frontend.dtmf import DELAY, DtmfDetector, KeyPress
from summit_fst.frontend.meter import STEP, STEP_SECONDS
from summit_fst.frontend.spectrum import RATE
from summit_fst.listening import listener
from summit_fst.listening.audio_buffer import AudioBuffer
from summit_fst.listening.listener import Listener
from summit_fst.listening.turns import Turns
from summit_fst.recognition.engine import Engine
from summit_fst.result import Event, Utterance
from summit_fst.spotting import detector
from summit_fst.spotting.detector import STREAM_BLOCK, KeywordDetector
from summit_fst.spotting.finder import Finder


class Session:
    def __init__(
        self, engine: Engine | None, wake: Finder | None, keywords: Finder | None, partial: bool
    ) -> None:
        memories = [detector.memory_for(own, STREAM_BLOCK) for own in (wake, keywords) if own]
        self._audio = audio = AudioBuffer(
            sum(memories) + (listener.memory_for(engine) if engine else 0)
        )
        self._wake, self._keywords = (
            own and KeywordDetector(own, audio, STREAM_BLOCK) for own in (wake, keywords)
        )
        self._turns = engine and Turns(engine, needs_wake=wake is not None)
        self._listener = self._turns and Listener(self._turns, audio, partial)
        wants_keys = any(own.config.stream.dtmf for own in (engine, keywords) if own)
        self._dtmf = DtmfDetector() if wants_keys else None
        self._keys: deque[KeyPress] = deque()
        self._untold: Iterator[Utterance | Event] = iter(())
        self._is_ending = False

    def use(self, engine: Engine) -> None:
        assert self._turns and self._listener
        self._listener.keep_turn()
        self._turns.use(engine)

    def ask(self, engine: Engine, timeout: float) -> None:
        assert self._turns and self._listener
        self._listener.keep_turn()
        self._turns.ask(engine, self._audio.now * STEP_SECONDS + timeout)
        self._listener.expect_speech()

    def add(self, samples: np.ndarray, is_last: bool = False) -> None:
        parts = [self._dtmf.feed(samples)] if self._dtmf else [([], samples)]
        for keys, rest in parts + ([self._dtmf.flush()] if self._dtmf and is_last else []):
            self._keys += keys
            self._audio.add(rest)
        self._is_ending = is_last

    def heard(self) -> Iterator[Utterance | Event]:
        """Works only as far as it is iterated, so that the turn can change between results."""
        while True:
            # Not `yield from`, which would close it along with an iterator that is dropped.
            if result := next(self._untold, None):
                yield result
            elif self._audio.advance():
                self._untold = self._step(False)
            elif self._is_ending:
                self._untold, self._is_ending = self._step(True), False
            else:
                return

    def _step(self, is_last: bool) -> Iterator[Utterance | Event]:
        # A key waits until it would be known however the audio came.
        while self._keys and (is_last or self._keys[0].end + DELAY <= self._audio.now * STEP):
            key, start, end = self._keys.popleft()
            yield Event(key, round(start / RATE, 3), round(end / RATE, 3), 1.0, "dtmf")
        for hit in self._keywords.step(is_last) if self._keywords else ():
            yield Event(**vars(hit), status="keyword")
        if not (self._turns and self._listener):
            return
        for hit in self._wake.step(is_last) if self._wake else ():
            self._turns.wake(hit.end)
            yield from self._listener.restart(Span(hit.start, hit.end))
            yield Event(**vars(hit), status="wake")
        yield from self._listener.step(is_last)
