"""The names in a home and its own sentences, read from Home Assistant as they change."""

import asyncio
import logging
import re
from contextlib import suppress
from itertools import count
from typing import Any

import aiohttp

from summit_fst.errors import SummitError
from summit_fst.server.assist.names import Entry, entity_names, place_names, tidied
from summit_fst.server.options import HOME_GRAMMAR, Home
from summit_fst.server.service import Service

_CHANGES = (
    "entity_registry_updated",
    "device_registry_updated",
    "area_registry_updated",
    "floor_registry_updated",
    "automation_reloaded",
    "homeassistant_started",
)
_TRIGGERS = "sentences"  # the class that takes them
_SETTLING_SECONDS = 0.5  # Changes come in bursts.
_LOOK_SECONDS = 60  # An entity that is in no registry changes without any of those events.
_ANSWER_SECONDS = 30
_FIRST_RETRY_SECONDS, _LAST_RETRY_SECONDS = 1, 15
_REFUSED_SECONDS = 600  # Home Assistant reports each failed login, and may ban the address.
_log = logging.getLogger(__name__)


class _TokenRefusedError(SummitError):
    pass


class _Link:
    def __init__(self, socket: aiohttp.ClientWebSocketResponse) -> None:
        self._socket, self._numbers, self._has_changed = socket, count(1), False
        self.version: tuple[int, ...] = ()  # its year and month

    async def log_in(self, token: str) -> None:
        async with asyncio.timeout(_ANSWER_SECONDS):
            if (await self._next())["type"] != "auth_required":
                raise SummitError("it is not Home Assistant")
            await self._socket.send_json({"type": "auth", "access_token": token})
            if (reply := await self._next())["type"] != "auth_ok":
                raise _TokenRefusedError("it refused the token", "Make a long-lived access token.")
        self.version = tuple(map(int, re.findall(r"\d+", str(reply.get("ha_version")))[:2]))

    async def ask(self, kind: str, otherwise: Any = None, **fields: object) -> Any:
        """`otherwise` stands in for what an older version, or a smaller setup, does not have."""
        await self._socket.send_json(
            {"id": (number := next(self._numbers)), "type": kind, **fields}
        )
        async with asyncio.timeout(_ANSWER_SECONDS):
            while (reply := await self._next())["type"] != "result" or reply["id"] != number:
                pass
        if reply["success"]:
            return reply.get("result")
        if reply["error"]["code"] == "unauthorized":
            raise _TokenRefusedError("the token is not an administrator's", "Make one that is.")
        if otherwise is None:
            raise SummitError(f"it does not answer {kind}")
        return otherwise

    async def wait_for_change(self) -> None:
        with suppress(TimeoutError):
            async with asyncio.timeout(_LOOK_SECONDS):
                while not self._has_changed:
                    await self._next()
        with suppress(TimeoutError):
            async with asyncio.timeout(_SETTLING_SECONDS):
                while True:
                    await self._next()
        self._has_changed = False

    async def _next(self) -> dict[str, Any]:
        message = await self._socket.receive()
        if message.type != aiohttp.WSMsgType.TEXT:
            raise SummitError("it closed the connection")
        reply = message.json()
        self._has_changed |= reply["type"] == "event"
        return dict(reply)


async def _read_names(link: _Link) -> dict[str, tuple[str, ...]]:
    """By class: `area`, `floor`, and each domain that has an entity exposed to Assist."""
    exposure = (await link.ask("homeassistant/expose_entity/list"))["exposed_entities"]
    exposed = [entity for entity, assistants in exposure.items() if assistants.get("conversation")]
    states = {state["entity_id"]: state for state in await link.ask("get_states")}
    entries = await link.ask("config/entity_registry/get_entries", {}, entity_ids=exposed)
    devices: dict[str, Entry] = {}
    if any(entry and entry.get("device_id") for entry in entries.values()):
        devices = {one["id"]: one for one in await link.ask("config/device_registry/list", [])}
    names: dict[str, set[str]] = {}
    for entity in exposed:
        if entity in states:  # One that is disabled has no state.
            found = entity_names(states[entity], entries.get(entity), devices, link.version)
            names.setdefault(entity.partition(".")[0], set()).update(found)
    for kind in ("area", "floor"):
        for entry in await link.ask(f"config/{kind}_registry/list", []):
            names.setdefault(kind, set()).update(place_names(entry))
    return {kind: tuple(sorted(found)) for kind, found in sorted(names.items()) if found}


async def _read_triggers(link: _Link) -> tuple[str, ...]:
    found = await link.ask("conversation/sentences/list", {})
    return tuple(sorted(tidied(found.get("trigger_sentences", ()))))


async def _stay_in_step(service: Service, link: _Link) -> None:
    offer = service.grammars.served[HOME_GRAMMAR]
    for change in _CHANGES:
        await link.ask("subscribe_events", {}, event_type=change)
    while True:
        names, triggers = await _read_names(link), await _read_triggers(link)
        classes = names | ({_TRIGGERS: triggers} if triggers else {})
        if classes != offer.language.names:
            counts = sum(map(len, names.values())), len(triggers)
            _log.info("Home Assistant has %d names and %d sentence triggers.", *counts)
            await service.grammars.change(offer, classes)
        service.home_state = "ok"
        await link.wait_for_change()


def _reason(error: Exception) -> str:
    """Never an exception's own text, which could quote a message that holds the token."""
    if isinstance(error, SummitError):
        return str(error)
    if isinstance(error, aiohttp.ClientSSLError):
        return "its certificate is not trusted, or it does not speak TLS"
    if isinstance(error, OSError | aiohttp.ClientConnectionError):
        return "it cannot be reached"
    return "it does not answer as Home Assistant does"


async def follow_home(service: Service, home: Home) -> None:
    """For ever. While Home Assistant is away, the last names stay."""
    service.home_state, pause = "connecting", _FIRST_RETRY_SECONDS
    patience = aiohttp.ClientTimeout(total=_ANSWER_SECONDS)
    while True:
        try:
            async with (
                aiohttp.ClientSession(timeout=patience) as session,
                session.ws_connect(home.url, max_msg_size=0) as socket,
            ):
                link = _Link(socket)
                await link.log_in(home.token)
                await _stay_in_step(service, link)
        except Exception as error:  # Whatever it sends, the server goes on.
            if service.home_state == "ok":
                pause = _FIRST_RETRY_SECONDS
            if (reason := _reason(error)) != service.home_state:
                _log.warning("No names come from Home Assistant at %s: %s", home.url, reason)
            service.home_state, is_refused = reason, isinstance(error, _TokenRefusedError)
        await asyncio.sleep(_REFUSED_SECONDS if is_refused else pause)
        pause = min(2 * pause, _LAST_RETRY_SECONDS)
