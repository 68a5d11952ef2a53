"""A WebSocket under the server's limits."""

import asyncio
from collections import deque
from collections.abc import AsyncIterator, Awaitable
from contextlib import asynccontextmanager, suppress
from http import HTTPStatus

from aiohttp import WSCloseCode, WSMessage, WSMsgType, web

from summit_fst.errors import SummitError
from summit_fst.server.admission import Visit
from summit_fst.server.refusal import status_of, too_large
from summit_fst.server.service import Service
from summit_fst.server.web.requests import Outcome, client_of, while_connected
from summit_fst.server.web.vosk_replies import refusal_reply

_PARTING_SECONDS = 2
_PING_SECONDS = 10  # Jigasi closes a connection that has carried nothing for 30 s.
_MOST_READ_AHEAD = 4096  # messages
_DATA = (WSMsgType.BINARY, WSMsgType.TEXT)
_REASON_BYTES = 123
_CLOSE_CODES = {
    HTTPStatus.REQUEST_ENTITY_TOO_LARGE: WSCloseCode.MESSAGE_TOO_BIG,
    HTTPStatus.SERVICE_UNAVAILABLE: WSCloseCode.GOING_AWAY,
}


class Socket(web.WebSocketResponse):
    def __init__(self, service: Service, request: web.Request, visit: Visit) -> None:
        kilobytes = service.limits.message_kilobytes
        # Asterisk asks for the protocol "ws".
        super().__init__(
            timeout=_PARTING_SECONDS,
            protocols=("ws",),
            compress=False,
            max_msg_size=1024 * kilobytes + 1,
        )
        self.visit, self._too_large = visit, too_large("a message", kilobytes, "message_kilobytes")
        self._request, self._most_bytes = request, 1024 * kilobytes
        self._unread: deque[WSMessage] = deque()
        self._has_replied = False

    async def next_message(self) -> bytes | str | None:
        """None once the client has gone."""
        async with self.visit.waiting():
            message = self._unread.popleft() if self._unread else await self.receive()
        if getattr(message.data, "code", None) == WSCloseCode.MESSAGE_TOO_BIG:
            raise self._too_large
        return message.data if message.type in _DATA else None

    async def reply(self, text: str) -> None:
        async with self.visit.waiting():  # for a client that does not read
            await self.send_str(text)
        self._has_replied = True

    async def while_open(self, work: Awaitable[Outcome]) -> Outcome:
        """For long work. If the client leaves, that is cancelled, and ConnectionError is raised."""
        reading = asyncio.create_task(self._read_ahead())
        try:
            return await while_connected(self._request, work)
        finally:
            reading.cancel()
            await asyncio.wait([reading])

    async def ping_when_quiet(self, seconds: float) -> None:
        """No pong is expected, since Asterisk reads only while it writes."""
        with suppress(ConnectionError):
            while True:
                self._has_replied = False
                await asyncio.sleep(seconds)
                if not self._has_replied:
                    await self.ping()

    async def _read_ahead(self) -> None:
        """aiohttp answers a ping or a request to close only while it is asked for a message."""
        size = sum(len(message.data) for message in self._unread if message.type in _DATA)
        with suppress(ConnectionError):
            while size < self._most_bytes and len(self._unread) < _MOST_READ_AHEAD:
                self._unread.append(message := await self.receive())
                if message.type not in _DATA:
                    return
                size += len(message.data)

    async def close(
        self, *, code: int = WSCloseCode.OK, message: bytes = b"", drain: bool = True
    ) -> bool:
        """aiohttp gives no reason when it refuses a message for its size."""
        if code == WSCloseCode.MESSAGE_TOO_BIG and not message:
            message = _reason(self._too_large)
        return await super().close(code=code, message=message, drain=drain)


def _reason(error: SummitError) -> bytes:
    return str(error).encode(errors="replace")[:_REASON_BYTES].decode(errors="ignore").encode()


@asynccontextmanager
async def accepted(service: Service, request: web.Request) -> AsyncIterator[Socket]:
    """A SummitError in the block is told to the client, and closes the socket."""
    with service.admission.visit(client_of(request)) as visit:
        socket, refusal = Socket(service, request, visit), None
        await socket.prepare(request)
        seconds = min(_PING_SECONDS, service.limits.idle_seconds / 4)
        pinging = asyncio.create_task(socket.ping_when_quiet(seconds))
        try:
            yield socket
        except SummitError as error:
            service.note_refusal(visit.client, refusal := error)
        except ConnectionError:
            pass
        finally:
            pinging.cancel()
        try:
            async with asyncio.timeout(2 * _PARTING_SECONDS):
                await _part(socket, refusal)
        except TimeoutError:
            if request.transport:
                request.transport.abort()


async def _part(socket: Socket, refusal: SummitError | None) -> None:
    if refusal is None:
        await socket.close()
        return
    with suppress(ConnectionError):
        await socket.send_str(refusal_reply(refusal))
    code = _CLOSE_CODES.get(status_of(refusal), WSCloseCode.POLICY_VIOLATION)
    await socket.close(code=code, message=_reason(refusal))
