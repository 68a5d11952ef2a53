"""A result as the page shows it: in parts, each with its own words, picture and sound."""

from base64 import b64encode
from http import HTTPStatus
from typing import Any, NamedTuple

from aiohttp import web

from summit_fst.formats.transcripts.results import result_fields
from summit_fst.listening.recordings import WHOLE_SECONDS
from summit_fst.result import Result
from summit_fst.server.service import Service
from summit_fst.server.web.requests import check_connected
from summit_fst.server.workers.compiling import Compiled
from summit_fst.server.workers.picture import picture_of
from summit_fst.server.workers.sound import Sound, span_around


class Part(NamedTuple):
    result: Result
    sound: Sound | None


def parts_of(result: Result, sound: Sound | None) -> list[Part]:
    """The utterances of a recording that was split, and otherwise the whole."""
    if not result.utterances:
        return [Part(result, sound and sound.between(sound.start, sound.start + WHOLE_SECONDS))]
    return [Part(one, sound and sound.between(*span_around(one))) for one in result.utterances]


def reasons(result: Result | None) -> list[str]:
    return [str(doubt) for doubt in result.doubts] if result else []


def part_fields(part: Part, with_sound: bool) -> dict[str, Any]:
    """The page holds the sound of its own speech, so that the server need keep none."""
    fields: dict[str, Any] = {"result": result_fields(part.result), "reasons": reasons(part.result)}
    if part.sound:
        fields["sound_start"] = part.sound.start
        fields["wav"] = b64encode(part.sound.as_wav()).decode() if with_sound else None
    return fields


async def picture(
    service: Service, request: web.Request, compiled: Compiled | None, sound: Sound | None
) -> dict[str, Any] | None:
    if not (compiled and sound):
        return None
    async with service.workers.for_recording(service.workers.of_page) as worker:
        check_connected(request)
        return await worker.call_long(picture_of, service.workers.choice(compiled), sound)


def audio_response(request: web.Request, sound: Sound) -> web.Response:
    """A browser's player can seek only where a range of bytes may be asked for."""
    data, status, headers = sound.as_wav(), HTTPStatus.OK, {"Accept-Ranges": "bytes"}
    try:
        asked = request.http_range
    except ValueError:  # HTTP lets a server pass over a range that it does not understand.
        asked = slice(None)
    if asked.start is not None:
        span = range(len(data))[asked]
        given = f"{span[0]}-{span[-1]}" if span else "*"
        headers["Content-Range"] = f"bytes {given}/{len(data)}"
        status = HTTPStatus.PARTIAL_CONTENT if span else HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE
        data = data[asked]
    return web.Response(body=data, status=status, headers=headers, content_type="audio/wav")
