"""The routes, and what every request passes through."""

import asyncio
import logging
from collections.abc import Awaitable, Callable
from functools import partial
from http import HTTPStatus
from typing import Self

from aiohttp import web
from aiohttp.http import HttpProcessingError

from summit_fst.errors import SummitError
from summit_fst.server.refusal import status_of
from summit_fst.server.service import Service
from summit_fst.server.web import page
from summit_fst.server.web.guard import Guard
from summit_fst.server.web.requests import client_of, is_websocket, recognize
from summit_fst.server.web.vosk import converse

_REQUEST_SECONDS = 15  # for a request's headers to arrive
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; media-src 'self' blob:; base-uri 'none'; frame-ancestors 'none'"
    ),
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}
_log = logging.getLogger(__name__)


def _is_our_fault(record: logging.LogRecord) -> bool:
    """aiohttp logs a malformed request with its text, which may hold the token."""
    error = record.exc_info[1] if record.exc_info else None
    return not isinstance(error, HttpProcessingError | ConnectionError)


async def _preflight(_request: web.Request) -> web.Response:
    return web.Response(status=HTTPStatus.NO_CONTENT)


class WebFront:
    def __init__(self, service: Service) -> None:
        self._service, self._guard = service, Guard(service.options)
        self._request_seconds = min(_REQUEST_SECONDS, service.limits.idle_seconds)
        self._silent: dict[web.RequestHandler, asyncio.TimerHandle] = {}  # the oldest first
        app = web.Application(middlewares=[web.middleware(partial(self._checked))])
        app.on_response_prepare.append(self._add_headers)
        app.router.add_post("/recognize", partial(recognize, service))
        app.router.add_routes([web.options(path, _preflight) for path in ("/recognize", "/health")])
        app.router.add_routes(page.routes(service))
        app.router.add_get("/{name:.*}", self._get)
        log = logging.getLogger("aiohttp.server")
        log.addFilter(_is_our_fault)
        self._runner = web.AppRunner(
            app,
            access_log=None,
            auto_decompress=False,
            keepalive_timeout=self._request_seconds,
            shutdown_timeout=1,
        )

    async def __aenter__(self) -> Self:
        await self._runner.setup()
        return self

    async def __aexit__(self, *_error: object) -> None:
        await self._runner.cleanup()

    def protocol(self) -> web.RequestHandler:
        """For each new socket. Those that ask for nothing must not use up the file handles."""
        assert self._runner.server is not None
        if len(self._silent) >= 2 * self._service.limits.connections + 16:
            self._drop(next(iter(self._silent)))
        made, loop = self._runner.server(), asyncio.get_running_loop()
        self._silent[made] = loop.call_later(self._request_seconds, self._drop, made)
        return made

    def _drop(self, protocol: web.RequestHandler) -> None:
        self._silent.pop(protocol).cancel()
        protocol.force_close()

    async def _add_headers(self, request: web.Request, response: web.StreamResponse) -> None:
        if response.status != HTTPStatus.SWITCHING_PROTOCOLS:
            response.headers.update(_HEADERS | self._guard.cors_headers(request))

    async def _checked(
        self, request: web.Request, handler: Callable[[web.Request], Awaitable[web.StreamResponse]]
    ) -> web.StreamResponse:
        if timer := self._silent.pop(request.protocol, None):
            timer.cancel()
        try:
            self._guard.check_site(request)
            is_open = request.path in ("/", "/health") or request.path.startswith("/static/")
            is_open |= request.method == "OPTIONS"  # A browser sends no token with it.
            if is_websocket(request) or not is_open:
                self._guard.check_token(request)
            return await handler(request)
        except SummitError as error:
            status = status_of(error)
            if is_websocket(request) or request.path == "/recognize":
                self._service.note_refusal(client_of(request), error)
            challenge = {"WWW-Authenticate": "Bearer"} if status == HTTPStatus.UNAUTHORIZED else {}
            return web.json_response({"error": str(error)}, status=status, headers=challenge)

    async def _get(self, request: web.Request) -> web.StreamResponse:
        name = request.match_info["name"]
        if is_websocket(request):
            return await converse(self._service, request, name.strip("/"))
        if name == "health":
            return self._health(request)
        if name:
            raise web.HTTPNotFound
        if not self._guard.has_token(request):
            return page.file("token.html", HTTPStatus.UNAUTHORIZED)
        response = page.file("index.html")
        self._guard.remember(response)
        return response

    def _health(self, request: web.Request) -> web.Response:
        """A broken grammar file or an absent home is shown, but a restart would mend neither."""
        service = self._service
        state: dict[str, object] = {"status": "ok"}
        if self._guard.has_token(request):
            offers = service.grammars.served.values()
            state["connections"] = len(service.admission)
            state["grammars"] = {offer.name: offer.fault or "ok" for offer in offers}
            if service.home_state:
                state["home_assistant"] = service.home_state
        return web.json_response(state)
