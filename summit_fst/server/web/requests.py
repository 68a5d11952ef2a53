"""Requests that have a body, and `POST /recognize`."""

import asyncio
from collections.abc import Awaitable
from http import HTTPStatus
from typing import TypeVar

from aiohttp import web

from summit_fst.errors import SummitError
from summit_fst.formats.transcripts.results import result_fields
from summit_fst.server.admission import Visit
from summit_fst.server.refusal import RefusalError, quoted, too_large
from summit_fst.server.service import MOST_SENTENCES, Service
from summit_fst.server.workers.recognizing import recognize_file

_QUERY_KEYS = ("grammar", "nbest", "token")
_LOOK_SECONDS = 0.2
Outcome = TypeVar("Outcome")


def is_websocket(request: web.Request) -> bool:
    return request.headers.get("Upgrade", "").lower() == "websocket"


def client_of(request: web.Request) -> str:
    way = "Vosk" if is_websocket(request) else "Upload"
    return f"{'Page' if request.path.startswith('/api/') else way}, {request.remote}"


def check_connected(request: web.Request) -> None:
    if request.transport is None or request.transport.is_closing():
        raise ConnectionResetError("the client has gone")


async def while_connected(request: web.Request, work: Awaitable[Outcome]) -> Outcome:
    """If the client hangs up first, the work is cancelled, and ConnectionError is raised."""
    task = asyncio.ensure_future(work)
    try:
        while not (await asyncio.wait([task], timeout=_LOOK_SECONDS))[0]:
            check_connected(request)
        return task.result()
    finally:
        task.cancel()


async def body_of(request: web.Request, visit: Visit, most: int, refusal: RefusalError) -> bytes:
    if (request.content_length or 0) > most:
        raise refusal
    data = bytearray()
    while True:
        visit.heard(is_speaking=True)
        async with visit.waiting():
            if not (block := await request.content.readany()):
                return bytes(data)
        data += block
        if len(data) > most:
            raise refusal


async def uploaded_audio(service: Service, request: web.Request, visit: Visit) -> bytes:
    remedy = "Send the audio file itself as the body, as `curl --data-binary @FILE` does."
    if request.content_type.startswith("multipart/"):
        raise RefusalError(HTTPStatus.UNSUPPORTED_MEDIA_TYPE, "the body is a form", remedy)
    megabytes = service.limits.upload_megabytes
    refusal = too_large("the upload", megabytes, "upload_megabytes")
    if not (data := await body_of(request, visit, round(megabytes * 2**20), refusal)):
        raise SummitError("the body is empty", remedy)
    return data


def _nbest(request: web.Request) -> int:
    """A key that we passed over would leave the client believing in it."""
    for key in request.query:
        if key not in _QUERY_KEYS:
            remedy = f"Choose from {', '.join(_QUERY_KEYS)}."
            raise SummitError(f"there is no key {quoted(key)}", remedy)
    text = request.query.get("nbest", "1")
    if text not in map(str, range(1, MOST_SENTENCES + 1)):
        remedy = f"Give a whole number from 1 to {MOST_SENTENCES}."
        raise SummitError(f"nbest cannot be {quoted(text)}", remedy)
    return int(text)


async def recognize(service: Service, request: web.Request) -> web.Response:
    nbest, offer = _nbest(request), service.grammars.named(request.query.get("grammar"))
    with service.admission.visit(client_of(request)) as visit:
        data, compiled = await uploaded_audio(service, request, visit), offer.compiled
        job = data, service.limits.upload_seconds, service.history.keeps_audio
        async with service.workers.for_recording() as worker:
            check_connected(request)  # It may have waited long for its turn.
            heard = await worker.call_long(
                recognize_file, service.workers.choice(compiled, nbest), *job
            )
        service.note_recording(visit.client, offer, compiled, heard)
        return web.json_response(result_fields(heard.result))
