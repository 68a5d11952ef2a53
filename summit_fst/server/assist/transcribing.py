"""A Wyoming client's audio, from audio-start to audio-stop, to its transcript."""

import logging
from collections.abc import Mapping
from typing import Any

from wyoming.asr import Transcript
from wyoming.event import Eventable

from summit_fst.errors import SummitError
from summit_fst.result import Result
from summit_fst.server.admission import Visit
from summit_fst.server.assist.events import Layout
from summit_fst.server.assist.fallback import transcribed_by
from summit_fst.server.assist.handover import Request, Wake, caught_up, command_of
from summit_fst.server.refusal import too_large
from summit_fst.server.service import Service
from summit_fst.server.workers.compiling import Compiled
from summit_fst.server.workers.recognizing import Heard, recognize_frames

_CUT_SHORT = "Its start may be missing: speech followed a wake phrase just before it began."
_log = logging.getLogger(__name__)


class Transcribing:
    """The client finds the end of the command, so all that it sends is judged as one."""

    def __init__(self, service: Service, visit: Visit, request: Mapping[str, Any]) -> None:
        self._service, self._visit = service, visit
        self._offer = service.grammars.named(str(request.get("name") or ""))
        self._language = str(request.get("language") or service.options.language_code)
        self._audio, self._layout = bytearray(), Layout(16000, 2, 1)
        self._request: Request | None = None
        self._wakes: list[Wake] = []

    @property
    def has_audio(self) -> bool:
        return bool(self._audio)

    async def add(self, audio: bytes, layout: Layout, _timestamp: object) -> list[Eventable]:
        self._audio += audio
        if audio and self._request is None:
            self._request = Request(self._visit, layout, self._audio)
            self._wakes = self._service.handover.wakes_before(self._request)
        self._layout, limits = layout, self._service.limits
        if len(self._audio) > limits.upload_seconds * layout.rate * layout.frame_bytes:
            raise too_large("the audio", limits.upload_seconds, "upload_seconds")
        if len(self._audio) > limits.upload_megabytes * 2**20:
            raise too_large("the audio", limits.upload_megabytes, "upload_megabytes")
        self._visit.heard(is_speaking=True)
        return []

    async def finish(self) -> list[Eventable]:
        service, compiled = self._service, self._offer.compiled
        await caught_up(self._wakes)
        request = self._request or Request(self._visit, self._layout, self._audio)
        audio, possible_starts = command_of(request, self._wakes)
        heard, note = await self._heard(compiled, audio), ""
        for start in possible_starts if heard.result.status != "no_speech" else ():
            longer = (await self._heard(compiled, start + audio)).result
            if longer.status != "match" or longer.text != heard.result.text:
                heard, note = heard._replace(result=Result("no_match")), _CUT_SHORT
                break
        text = heard.result.text
        # Silence is not passed on, since an open recognizer makes words of it.
        if heard.result.status == "no_match" and not note and (uri := service.options.fallback):
            try:
                text = await transcribed_by(
                    uri, audio, self._layout, self._language, service.limits
                )
                note = f"The fallback answered: {text}"
            except SummitError as error:
                _log.warning("%s", note := str(error))
        service.note_recording(self._visit.client, self._offer, compiled, heard, note)
        return [Transcript(text)]

    def close(self) -> None:
        """It holds nothing in a worker."""

    async def _heard(self, compiled: Compiled, audio: bytes) -> Heard:
        workers = self._service.workers
        async with workers.for_recording() as worker:
            job = self._layout.frames(audio), self._layout.rate, self._service.history.keeps_audio
            return await worker.call_long(recognize_frames, workers.choice(compiled), *job)
