"""Which worker gets which work."""

import asyncio
import tempfile
import weakref
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager
from http import HTTPStatus
from itertools import count
from pathlib import Path

from summit_fst.server.options import Language, Options
from summit_fst.server.refusal import RefusalError
from summit_fst.server.workers import recognizing
from summit_fst.server.workers.compiling import Compiled, compile_language
from summit_fst.server.workers.process import Worker

_CLIENTS_COMPILERS = 3
_RECORDINGS_A_WORKER = 2
_SPARE_SECONDS = 60  # An idle compiler then gives its memory back.


class Workers:
    def __init__(self, options: Options) -> None:
        self._options = options
        self.shared = [Worker() for _ in range(options.jobs)]
        # A grammar that is typed into the page may hold slow scripts. They delay only the page.
        self.of_page = Worker()
        self._recordings = asyncio.Semaphore(_RECORDINGS_A_WORKER * options.jobs)
        self._compilers: set[Worker] = set()
        self._spare: dict[Worker, asyncio.Task[None]] = {}
        self._client_compiles = asyncio.Semaphore(_CLIENTS_COMPILERS)
        self._folder, self._numbers = tempfile.TemporaryDirectory(prefix="summit-"), count()

    @contextmanager
    def engaged(self, worker: Worker | None = None) -> Iterator[Worker]:
        """The given worker, or else the one with the fewest clients."""
        worker = worker or min(self.shared, key=lambda worker: worker.clients)
        worker.clients += 1
        try:
            yield worker
        finally:
            worker.clients -= 1

    @asynccontextmanager
    async def for_recording(self, worker: Worker | None = None) -> AsyncIterator[Worker]:
        """Only a few whole recordings are worked on at once, which leaves time for streams."""
        async with self._recordings:
            with self.engaged(worker) as chosen:
                yield chosen

    def choice(self, compiled: Compiled, nbest: int = 1) -> recognizing.Choice:
        options = self._options
        return recognizing.Choice(options.setup, compiled.graph, nbest, options.keywords)

    async def compile_served(self, language: Language) -> Compiled:
        """Every worker has loaded the graph by the time that it is returned."""
        compiled = await self._compile(language)
        for worker in self.shared:  # In turn, so that only the first compiles the kernels.
            await worker.call_long(recognizing.load, self.choice(compiled))
        return compiled

    async def compile_for_client(self, language: Language) -> Compiled:
        seconds = self._options.limits.compile_seconds
        try:
            async with asyncio.timeout(seconds), self._client_compiles:
                return await self._compile(language)
        except TimeoutError:
            raise RefusalError(
                HTTPStatus.REQUEST_TIMEOUT,
                f"the grammar was not compiled within {seconds:g} seconds",
                "Send a smaller one, or raise limits.compile_seconds on the server.",
            ) from None

    async def end(self) -> None:
        for worker in (*self.shared, self.of_page, *self._compilers):
            await worker.end()
        self._folder.cleanup()

    async def _compile(self, language: Language) -> Compiled:
        """In a process of its own: compiling holds Python's lock, and may have to be stopped."""
        if self._spare:
            worker, dismissal = self._spare.popitem()
            dismissal.cancel()
        else:
            self._compilers.add(worker := Worker())
        graph = Path(self._folder.name, f"{next(self._numbers)}.graph")
        try:
            compiled = await worker.call_long(
                compile_language, language, self._options.setup, graph
            )
        except asyncio.CancelledError:
            await self._dismiss(worker)
            raise
        finally:
            if worker in self._compilers:
                self._spare[worker] = asyncio.create_task(self._dismiss_later(worker))
        weakref.finalize(compiled, graph.unlink, missing_ok=True)
        return compiled

    async def _dismiss_later(self, worker: Worker) -> None:
        await asyncio.sleep(_SPARE_SECONDS)
        del self._spare[worker]
        await self._dismiss(worker)

    async def _dismiss(self, worker: Worker) -> None:
        self._compilers.discard(worker)
        await worker.end()
