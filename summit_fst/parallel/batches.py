"""Items go to other processes in batches. What is logged there is logged again here, in order."""

import logging
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import Any, NamedTuple

_MOST_ITEMS, _BATCHES_A_JOB = 64, 8


class Report(NamedTuple):
    outcomes: list[Any]
    messages: list[tuple[str, int, str]]  # logger, level and text


class _Recorder(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self.messages: list[tuple[str, int, str]] = []
        self._thread = threading.get_ident()

    def emit(self, record: logging.LogRecord) -> None:
        if record.thread == self._thread:
            self.messages.append((record.name, record.levelno, record.getMessage()))


def run_batch(function: Callable[[Any], Any], items: Iterable[Any]) -> Report:
    log, recorder = logging.getLogger("summit_fst"), _Recorder()
    log.addHandler(recorder)
    try:
        return Report([function(item) for item in items], recorder.messages)
    finally:
        log.removeHandler(recorder)


def batches(places: range, jobs: int) -> list[range]:
    size = min(max(len(places) // (_BATCHES_A_JOB * jobs), 1), _MOST_ITEMS)
    return [places[first : first + size] for first in range(0, len(places), size)]


class InOrder:
    """The outcomes of futures of reports. `futures` submits as it is read, `ahead` in advance."""

    def __init__(self, futures: Iterator[Any], ahead: Callable[[], int]) -> None:
        self._futures, self._ahead = futures, ahead
        self._pending = deque(islice(futures, ahead()))

    def __iter__(self) -> Iterator[Any]:
        while self._pending:
            outcomes, messages = self._pending.popleft().result()
            self._pending += islice(self._futures, max(self._ahead() - len(self._pending), 0))
            for name, level, text in messages:
                logging.getLogger(name).log(level, "%s", text)
            yield from outcomes
