"""A Wyoming client's audio, from audio-start to audio-stop, searched for wake words."""

from collections.abc import Mapping
from contextlib import ExitStack
from typing import Any

import numpy as np
from wyoming.event import Eventable
from wyoming.wake import Detection, NotDetected

from summit_fst.errors import SummitError
from summit_fst.formats.problems import some
from summit_fst.formats.text.files import word_key
from summit_fst.result import Hit
from summit_fst.server.admission import Visit
from summit_fst.server.assist.events import Layout
from summit_fst.server.assist.handover import Wake
from summit_fst.server.history import Entry
from summit_fst.server.listening import PIECE_SECONDS, STREAM_NUMBERS
from summit_fst.server.refusal import quoted
from summit_fst.server.service import Service
from summit_fst.server.workers import recognizing

_RECENT_SECONDS = 8  # longer than a phrase and the wait for its detection


def _key(name: object) -> str:
    """Other wake word servers have names such as "hey_computer"."""
    return word_key(str(name).replace("_", " "))


class Detecting:
    def __init__(self, service: Service, visit: Visit, request: Mapping[str, Any]) -> None:
        self._service, self._visit, self._number = service, visit, next(STREAM_NUMBERS)
        names = request.get("names") or service.keywords
        asked = set(map(_key, names if isinstance(names, list | tuple) else [names]))
        self._wanted = {phrase for phrase in service.keywords if _key(phrase) in asked}
        if not self._wanted:
            problem = f"the server has no wake word{f' {quoted(names)}' if names else ''}"
            known = some(service.keywords)
            remedy = f"Choose from {known}." if known else "Start it with keywords=."
            service.note_refusal(visit.client, SummitError(problem, remedy))
        self._held = ExitStack()
        self._worker = self._held.enter_context(service.workers.engaged())
        self._rest, self._seconds, self._timestamp = b"", 0.0, 0
        self._recent = bytearray()
        self._wake: Wake | None = None
        self._layout, self.has_audio = Layout(16000, 2, 1), False

    async def add(self, audio: bytes, layout: Layout, timestamp: object) -> list[Eventable]:
        if not (audio and self._wanted):
            return []
        if not self.has_audio:
            options, self.has_audio = self._service.options, True
            await self._worker.call_long(recognizing.load_spotter, options.setup, options.keywords)
            await self._worker.call(recognizing.open_spotting, self._number, layout.rate)
        audio = self._rest + audio
        frames = layout.frames(audio)
        self._rest = audio[len(frames) * layout.frame_bytes :]
        self._timestamp = timestamp if isinstance(timestamp, int) else round(1000 * self._seconds)
        self._seconds += len(frames) / layout.rate
        self._remember(audio[: len(frames) * layout.frame_bytes], layout)
        hits, step = [], round(PIECE_SECONDS * layout.rate)
        for piece in np.split(frames, range(step, len(frames), step)):
            hits += await self._worker.call(recognizing.feed, self._number, piece)
        return self._detections(hits)

    async def finish(self) -> list[Eventable]:
        hits = await self._worker.call(recognizing.finish, self._number) if self.has_audio else []
        detections = self._detections(hits)
        return detections if self._wake else [NotDetected()]

    def close(self) -> None:
        self._worker.tell(recognizing.close, self._number)
        self._held.close()

    def _remember(self, audio: bytes, layout: Layout) -> None:
        del self._recent[: -layout.size(_RECENT_SECONDS)]
        self._recent += audio
        self._layout = layout
        if self._wake:
            self._wake.extend(audio)
            self._wake.is_busy = True

    def _detections(self, hits: list[Hit]) -> list[Eventable]:
        hits = [hit for hit in hits if hit.text in self._wanted]
        for hit in hits:
            note = f"Wake word: {hit.text} ({hit.confidence:.0%})"
            self._service.history.add(Entry(self._visit.client, note=note))
        if self._wake:
            self._wake.is_busy = False
        if hits:
            self._hand_over(hits[0])
        return [Detection(hit.text, self._timestamp) for hit in hits]

    def _hand_over(self, hit: Hit) -> None:
        """A phrase that comes again while the client still sends replaces the earlier one."""
        start, end = (
            max(len(self._recent) - self._layout.size(max(self._seconds - at, 0)), 0)
            for at in (hit.start, hit.end)
        )
        if self._wake:
            self._service.handover.remove(self._wake)
        self._wake = Wake(self._visit, self._layout, self._recent[start:], end - start)
        self._service.handover.add(self._wake)
