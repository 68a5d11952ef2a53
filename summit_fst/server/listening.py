"""One client's endless audio, on its way to a stream in a worker, and back as results."""

from contextlib import ExitStack
from dataclasses import replace
from itertools import count
from typing import NamedTuple

import numpy as np

from summit_fst.result import Event, Result, Utterance
from summit_fst.server.admission import Visit
from summit_fst.server.grammars import Offer
from summit_fst.server.history import Entry
from summit_fst.server.service import Service
from summit_fst.server.workers import recognizing
from summit_fst.server.workers.compiling import Compiled
from summit_fst.server.workers.process import Worker
from summit_fst.server.workers.sound import Sound, span_around

STREAM_NUMBERS = count()
PIECE_SECONDS = 0.5  # A longer message takes turns with those of other clients.
_REMEMBERED_SECONDS = 30
_WIDTH = 2


class Ended(NamedTuple):
    utterance: Utterance
    sound: Sound | None  # only where it was asked for
    is_answer: bool


class _Grammar(NamedTuple):
    name: str
    compiled: Compiled | None


class Listening:
    """Takes 16-bit mono samples. It must be closed."""

    def __init__(
        self,
        service: Service,
        visit: Visit,
        offer: Offer,
        rate: int,
        nbest: int = 1,
        for_page: bool = False,
    ) -> None:
        self._service, self._visit, self._offer = service, visit, offer
        self._rate, self._nbest, self._number = rate, nbest, next(STREAM_NUMBERS)
        self._keeps_sound = for_page or service.history.keeps_audio
        self._partial = for_page or service.options.partial
        self._held = ExitStack()
        self._worker: Worker = self._held.enter_context(
            service.workers.engaged(service.workers.of_page if for_page else None)
        )
        self._compiled: Compiled | None = None
        self._asked: _Grammar | None = None  # of the last question
        self._answering: _Grammar | None = None  # the same, once its answer has begun
        self._recent, self._bytes, self._peak, self._has_told = bytearray(), 0, 0.0, False
        self.words_so_far = ""

    @property
    def seconds(self) -> float:
        return self._bytes / _WIDTH / self._rate

    async def ask(self, offer: Offer, timeout: float) -> None:
        await self._follow_grammar()
        choice = self._service.workers.choice(compiled := offer.compiled, self._nbest)
        await self._worker.call_long(recognizing.load, choice)
        await self._worker.call(recognizing.ask, self._number, choice, timeout)
        self._asked = _Grammar(offer.name, compiled)

    async def feed(self, data: bytes) -> list[Ended | Event]:
        await self._follow_grammar()
        heard, step = [], _WIDTH * round(PIECE_SECONDS * self._rate)
        for at in range(0, len(data), step):
            self._remember(piece := data[at : at + step])
            heard += self._sorted(await self._worker.call(recognizing.feed, self._number, piece))
        # Without partial results, only a final one shows that nobody is speaking.
        has_ended = any(isinstance(own, Ended) for own in heard)
        self._visit.heard(is_speaking=bool(self.words_so_far) if self._partial else not has_ended)
        return heard

    async def finish(self) -> list[Ended | Event]:
        if self._compiled is None:
            return []
        return self._sorted(await self._worker.call(recognizing.finish, self._number))

    def close(self) -> None:
        self._worker.tell(recognizing.close, self._number)
        self._held.close()
        if self._bytes and not self._has_told:  # "It doesn't hear me" leaves a trace too.
            entry = Entry(self._visit.client, self._offer.name, Result("no_speech"))
            if self.words_so_far:
                entry.result, entry.note = None, "The client left in the middle of an utterance."
            self._service.history.add(replace(entry, seconds=self.seconds, peak=self._peak))

    async def _follow_grammar(self) -> None:
        """A grammar that is reloaded also reaches the calls that are open."""
        if (compiled := self._offer.compiled) is self._compiled:
            return
        choice = self._service.workers.choice(compiled, self._nbest)
        await self._worker.call_long(recognizing.load, choice)
        if self._compiled is None:
            opening = self._number, choice, self._rate, self._partial
            await self._worker.call(recognizing.open_stream, *opening)
        else:
            await self._worker.call(recognizing.switch, self._number, choice)
        self._compiled = compiled

    def _remember(self, piece: bytes) -> None:
        whole = piece[self._bytes % _WIDTH :]  # A message may end in the middle of a sample.
        samples = np.frombuffer(whole, "<i2", len(whole) // _WIDTH)
        self._peak = max(self._peak, Sound(samples, self._rate).peak)
        self._bytes += len(piece)
        if self._keeps_sound:
            self._recent += piece
            spare = len(self._recent) - _WIDTH * _REMEMBERED_SECONDS * self._rate
            del self._recent[: max(spare - spare % _WIDTH, 0)]

    def _sound(self, utterance: Utterance) -> Sound:
        forgotten = (self._bytes - len(self._recent)) // _WIDTH
        first, last = (max(round(t * self._rate) - forgotten, 0) for t in span_around(utterance))
        data = bytes(self._recent[_WIDTH * first : _WIDTH * last])
        samples = np.frombuffer(data, "<i2", len(data) // _WIDTH)
        return Sound(samples, self._rate, (forgotten + first) / self._rate)

    def _sorted(self, results: list[Utterance | Event]) -> list[Ended | Event]:
        """Notes the partial results, and gives the events and the final results that are speech."""
        heard: list[Ended | Event] = []
        for result in results:
            if isinstance(result, Event):
                if result.status != "dtmf":
                    self._answering = self._asked if result.status == "speech" else None
                heard.append(result)
                continue
            self.words_so_far = result.text if result.partial else ""
            if not result.partial and result.status != "no_speech":
                heard.append(self._ended(result))
        return heard

    def _ended(self, utterance: Utterance) -> Ended:
        question, self._answering = self._answering, None
        name, compiled = question or _Grammar(self._offer.name, self._compiled)
        sound = self._sound(utterance) if self._keeps_sound else None
        entry = Entry(self._visit.client, name, utterance, sound=sound, compiled=compiled)
        entry.seconds, entry.peak = utterance.end - utterance.start, self._peak
        self._peak, self._has_told = 0.0, True
        self._service.history.add(entry)
        return Ended(utterance, sound, is_answer=question is not None)
