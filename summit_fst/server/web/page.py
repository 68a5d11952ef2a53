"""The page's files, and the requests that it makes. Those under /api may change in any release."""

import json
import re
from collections.abc import Awaitable, Callable
from contextlib import closing
from dataclasses import replace
from functools import cache, partial
from http import HTTPStatus
from itertools import count
from pathlib import Path
from typing import Any

from aiohttp import web

from summit_fst.errors import SummitError
from summit_fst.formats.audio.samples import checked_rate
from summit_fst.server.grammars import Offer
from summit_fst.server.history import Entry
from summit_fst.server.listening import Ended, Listening
from summit_fst.server.options import Language
from summit_fst.server.refusal import RefusalError, quoted, too_large
from summit_fst.server.service import Service
from summit_fst.server.web.requests import (
    body_of,
    check_connected,
    client_of,
    uploaded_audio,
    while_connected,
)
from summit_fst.server.web.showing import (
    Part,
    audio_response,
    part_fields,
    parts_of,
    picture,
    reasons,
)
from summit_fst.server.web.sockets import accepted
from summit_fst.server.workers.compiling import Notice
from summit_fst.server.workers.picture import picture_of_file
from summit_fst.server.workers.recognizing import recognize_file
from summit_fst.server.workers.sound import Sound

_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}
_SENTENCES = 3
_NAME_LETTERS = 255


@cache
def _files() -> dict[str, bytes]:
    paths = Path(__file__).with_name("static").iterdir()
    return {path.name: path.read_bytes() for path in paths if path.suffix in _TYPES}


def file(name: str, status: HTTPStatus = HTTPStatus.OK) -> web.Response:
    if name not in _files():
        raise web.HTTPNotFound
    kind = _TYPES[Path(name).suffix]
    return web.Response(body=_files()[name], status=status, content_type=kind, charset="utf-8")


def _described(offer: Offer) -> dict[str, Any]:
    notices = [Notice.of(notice, offer.language)._asdict() for notice in offer.compiled.notices]
    return {"notices": notices, "sentences": offer.compiled.sentences}


def _offer(service: Service, request: web.Request) -> Offer:
    if draft := request.query.get("draft"):
        return service.grammars.draft(draft)
    return service.grammars.named(request.query.get("grammar"))


def _entry(service: Service, request: web.Request) -> Entry:
    if (entry := service.history.find(int(request.match_info["number"]))) is None:
        raise RefusalError(HTTPStatus.NOT_FOUND, "that utterance is no longer kept")
    return entry


def _kept_sound(request: web.Request, entry: Entry) -> Sound:
    parts = parts_of(entry.result, entry.sound) if entry.result else []
    found = dict(zip(map(str, count()), parts, strict=False)).get(request.query.get("part", "0"))
    if not (found and found.sound):
        remedy = "The server keeps audio only if it is started with keep_audio=true."
        raise RefusalError(HTTPStatus.NOT_FOUND, "its audio is not kept", remedy)
    return found.sound


async def _static(_service: Service, request: web.Request) -> web.Response:
    return file(request.match_info["name"])


async def _grammars(service: Service, _request: web.Request) -> web.Response:
    return web.json_response(
        [
            {"name": offer.name, "text": offer.compiled.text, "fault": offer.fault}
            | _described(offer)
            for offer in service.grammars.served.values()
        ]
    )


async def _draft(service: Service, request: web.Request) -> web.Response:
    """An edited grammar keeps the rule and the classes of the one that it began as."""
    name, kilobytes = request.query.get("grammar"), service.limits.grammar_kilobytes
    base = service.grammars.named(name).language if name else Language()
    with service.admission.visit(client_of(request)) as visit:
        refusal = too_large("the grammar", kilobytes, "grammar_kilobytes")
        text = (await body_of(request, visit, 1024 * kilobytes, refusal)).decode(errors="replace")
        language = replace(base, grammar=None, lm=None, text=text)
        try:
            offer = await while_connected(request, service.grammars.of_client("draft", language))
        except RefusalError:
            raise
        except SummitError as error:
            return web.json_response({"fault": Notice.of(str(error), language)._asdict()})
    return web.json_response({"draft": offer.key, **_described(offer)})


async def _inspect(service: Service, request: web.Request) -> web.Response:
    offer, workers = _offer(service, request), service.workers
    with service.admission.visit(client_of(request)) as visit:
        data, compiled = await uploaded_audio(service, request, visit), offer.compiled
        job = workers.choice(compiled, _SENTENCES), data, service.limits.upload_seconds, True
        async with workers.for_recording(workers.of_page) as worker:
            check_connected(request)
            heard = await worker.call_long(recognize_file, *job)
        name = request.query.get("file", "")[:_NAME_LETTERS]
        service.note_recording(visit.client, offer, compiled, heard, file=name)
        parts = parts_of(heard.result, heard.sound)
        fields = [part_fields(part, with_sound=True) for part in parts]
        fields[0]["picture"] = await picture(service, request, compiled, parts[0].sound)
        return web.json_response({"parts": fields, "seconds": heard.seconds, "peak": heard.peak})


async def _picture(service: Service, request: web.Request) -> web.Response:
    """Of a further part of an upload, whose sound the page sends back."""
    offer, workers, text = _offer(service, request), service.workers, request.query.get("start", "")
    if not re.fullmatch(r"[0-9]{1,9}(\.[0-9]+)?", text):
        raise SummitError(f"start cannot be {quoted(text)}", "Give it in seconds.")
    with service.admission.visit(client_of(request)) as visit:
        data, compiled = await uploaded_audio(service, request, visit), offer.compiled
        async with workers.for_recording(workers.of_page) as worker:
            check_connected(request)
            job = workers.choice(compiled), data, float(text)
            return web.json_response(await worker.call_long(picture_of_file, *job))


async def _listen(service: Service, request: web.Request) -> web.StreamResponse:
    """Binary messages are 16-bit samples, and any text ends them."""
    offer, text = _offer(service, request), request.query.get("rate", "")
    rate = checked_rate(int(text) if text.isdecimal() and len(text) < 9 else quoted(text))
    async with accepted(service, request) as socket:
        with closing(Listening(service, socket.visit, offer, rate, _SENTENCES, True)) as listening:
            while (message := await socket.next_message()) is not None:
                is_audio = isinstance(message, bytes)
                work = listening.feed(message) if isinstance(message, bytes) else listening.finish()
                for utterance, sound, _ in [own for own in await work if isinstance(own, Ended)]:
                    fields = part_fields(Part(utterance, sound), with_sound=True)
                    fields["picture"] = await picture(service, request, offer.compiled, sound)
                    await socket.reply(json.dumps({"parts": [fields]}))
                if not is_audio:
                    break
                await socket.reply(json.dumps({"partial": listening.words_so_far}))
    return socket


def _listed(entry: Entry) -> dict[str, Any]:
    keys = ("number", "time", "client", "grammar", "note", "seconds", "peak", "file")
    result = entry.result and {
        k: getattr(entry.result, k) for k in ("status", "text", "confidence")
    }
    return {key: getattr(entry, key) for key in keys} | {
        "result": result,
        "reasons": reasons(entry.result),
    }


async def _history(service: Service, _request: web.Request) -> web.Response:
    entries = [_listed(entry) for entry in service.history.entries]
    state = {"keeps_audio": service.history.keeps_audio, "home": service.home_state}
    is_on = service.options.history > 0
    return web.json_response({"entries": entries, "is_on": is_on, **state})


async def _past(service: Service, request: web.Request) -> web.Response:
    entry = _entry(service, request)
    parts = parts_of(entry.result, entry.sound) if entry.result else []
    fields = [part_fields(part, with_sound=False) for part in parts]
    return web.json_response(_listed(entry) | {"parts": fields})


async def _past_picture(service: Service, request: web.Request) -> web.Response:
    entry = _entry(service, request)
    with service.admission.visit(client_of(request)):
        sound = _kept_sound(request, entry)
        return web.json_response(await picture(service, request, entry.compiled, sound))


async def _past_audio(service: Service, request: web.Request) -> web.Response:
    return audio_response(request, _kept_sound(request, _entry(service, request)))


def routes(service: Service) -> list[web.RouteDef]:
    number = "{number:[0-9]{1,18}}"
    table: list[tuple[str, str, Callable[..., Awaitable[web.StreamResponse]]]] = [
        ("GET", "/static/{name}", _static),
        ("GET", "/api/grammars", _grammars),
        ("POST", "/api/draft", _draft),
        ("POST", "/api/inspect", _inspect),
        ("POST", "/api/picture", _picture),
        ("GET", "/api/listen", _listen),
        ("GET", "/api/history", _history),
        ("GET", f"/api/history/{number}", _past),
        ("GET", f"/api/history/{number}/picture", _past_picture),
        ("GET", f"/api/history/{number}/audio.wav", _past_audio),
    ]
    return [web.route(method, path, partial(handler, service)) for method, path, handler in table]
