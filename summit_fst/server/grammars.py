"""The grammars on offer: the served ones, which follow their files, and those of clients."""

import asyncio
import hashlib
import logging
import re
import time
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from http import HTTPStatus
from pathlib import Path

from summit_fst.errors import SummitError
from summit_fst.formats.problems import some
from summit_fst.server.options import HOME_GRAMMAR, Language, Options
from summit_fst.server.refusal import RefusalError, quoted, too_large
from summit_fst.server.workers.compiling import Compiled, Stamp, stamp
from summit_fst.server.workers.pool import Workers

_LOOK_SECONDS = 0.5
_RETRY_SECONDS, _RETRY_SHARE = 3.0, 0.1  # of the time, which slow failures may take in the end
_SLOW_SECONDS = 10
_CLIENTS_GRAMMARS = 32
_NUMBERED_FILE = re.compile(r"\S*\.graph\S*")
_log = logging.getLogger(__name__)


@dataclass(eq=False)
class Offer:
    """A grammar under a name. `compiled` is the last version of it that was good."""

    name: str
    language: Language
    compiled: Compiled
    key: str = ""  # by which the page asks again for a grammar that it sent
    fault: str = ""  # why a later version is not in use
    retry_pause: float = 0.0
    failed_at: float = 0.0
    watched: dict[Path, Stamp] = field(default_factory=dict)
    changing: asyncio.Lock = field(default_factory=asyncio.Lock)


@dataclass
class _Compilation:
    """Of a grammar that clients sent."""

    task: asyncio.Task[Offer]
    waiting: int = 0  # clients
    is_abandoned: bool = False

    @property
    def offer(self) -> Offer | None:
        task = self.task
        if not task.done() or task.cancelled() or task.exception():
            return None
        return task.result() if task.result().compiled.graph.exists() else None


def _stamps(paths: Iterable[Path]) -> dict[Path, Stamp]:
    return {path: stamp(path) for path in paths}


class Grammars:
    def __init__(self, options: Options, workers: Workers) -> None:
        self._options, self._workers = options, workers
        self.served: dict[str, Offer] = {}
        self._of_clients: dict[str, _Compilation] = {}  # the least recent first

    async def start(self) -> None:
        """At the start there is no good version to fall back on, so a fault ends the server."""
        for name, language in self._options.languages.items():
            message = "Compiling %s. The next start will be quicker."
            notice = asyncio.get_running_loop().call_later(_SLOW_SECONDS, _log.info, message, name)
            try:
                compiled = await self._workers.compile_served(language)
            finally:
                notice.cancel()
            if not (self._options.home and name == HOME_GRAMMAR):  # Its names are yet to come.
                _tell_notices(compiled)
            self.served[name] = Offer(name, language, compiled, watched=compiled.files)

    def named(self, name: str | None) -> Offer:
        """A name is only ever looked up here, and is never taken for a path."""
        if not name:
            return next(iter(self.served.values()))
        if name not in self.served:
            problem = f"the server has no grammar {quoted(name)}"
            raise RefusalError(HTTPStatus.NOT_FOUND, problem, f"Choose from {some(self.served)}.")
        return self.served[name]

    def check_size(self, text: str) -> None:
        kilobytes = self._options.limits.grammar_kilobytes
        if len(text.encode(errors="replace")) > 1024 * kilobytes:
            raise too_large("the grammar", kilobytes, "grammar_kilobytes")

    async def of_client(self, name: str, language: Language) -> Offer:
        """Many calls send the same list of phrases, and it is compiled once for them all.

        The compilation ends when the last call that waits for it is cancelled.
        """
        key = hashlib.sha256(ascii(language).encode()).hexdigest()
        shared = self._of_clients.pop(key, None)
        if shared is None or shared.is_abandoned or (shared.task.done() and not shared.offer):
            shared = _Compilation(asyncio.create_task(self._offer_for_client(name, language, key)))
        self._of_clients[key] = shared
        if len(self._of_clients) > _CLIENTS_GRAMMARS:
            del self._of_clients[next(iter(self._of_clients))]
        shared.waiting += 1
        try:
            return await asyncio.shield(shared.task)
        finally:
            shared.waiting -= 1
            if not shared.waiting:
                shared.is_abandoned = shared.task.cancel()

    def draft(self, key: str) -> Offer:
        if not ((shared := self._of_clients.get(key)) and (offer := shared.offer)):
            problem = "the server no longer has this draft"
            raise RefusalError(HTTPStatus.NOT_FOUND, problem, "Send it again.")
        return offer

    async def change(
        self, offer: Offer, names: Mapping[str, tuple[str, ...]] | None = None
    ) -> None:
        """Compiles it again, from its files as they are now, and with any new names of the home."""
        async with offer.changing:
            if names is not None:
                offer.language = replace(offer.language, names=names)
            offer.watched, began = _stamps(offer.watched), time.monotonic()
            try:
                offer.compiled = await self._workers.compile_served(offer.language)
            except (SummitError, RuntimeError, OSError) as error:
                _note_failure(offer, error, time.monotonic() - began)
            else:
                offer.fault, offer.retry_pause, offer.watched = "", 0.0, offer.compiled.files
                _tell_notices(offer.compiled)
                _log.info("%s was reloaded.", offer.name)

    async def follow(self, offer: Offer) -> None:
        """A file must be the same at two looks, since half of one may well be a grammar too."""
        before = offer.watched
        while True:
            await asyncio.sleep(_LOOK_SECONDS)
            now = _stamps(offer.watched)
            if offer.fault:  # Its cause may lie in no file that we know of, as a full disk does.
                is_due = time.monotonic() > offer.failed_at + offer.retry_pause
            else:  # Some systems clear old temporary files away, also those of a running program.
                is_due = not offer.compiled.graph.exists()
            if now == before and (is_due or now != offer.watched) and not offer.changing.locked():
                await self.change(offer)
            before = now

    async def _offer_for_client(self, name: str, language: Language, key: str) -> Offer:
        return Offer(name, language, await self._workers.compile_for_client(language), key)


def _tell_notices(compiled: Compiled) -> None:
    for notice in compiled.notices:
        _log.warning("%s", notice)


def _note_failure(offer: Offer, error: Exception, seconds: float) -> None:
    if isinstance(error, SummitError) and error.path:  # It may be a new import.
        offer.watched = _stamps([Path(error.path)]) | offer.watched
    # Each try writes to a new file, which a message about the disk may name.
    if _NUMBERED_FILE.sub("", str(error)) != _NUMBERED_FILE.sub("", offer.fault):
        _log.warning("%s stays as it was: %s", offer.name, error)
        offer.retry_pause = 0.0
    longest = max(_RETRY_SECONDS, seconds / _RETRY_SHARE)
    offer.retry_pause = min(2 * offer.retry_pause or _RETRY_SECONDS, longest)
    offer.fault, offer.failed_at = str(error), time.monotonic()
