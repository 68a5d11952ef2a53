"""The processes in which scripts run. Each is started at need, and serves one thread at a time."""

import atexit
import json
import logging
import os
import subprocess
import sys
from collections import defaultdict
from contextlib import suppress
from functools import cache
from pathlib import Path

from summit_fst.language.grammar.meaning import engine

_MOST_IDLE = 4
_log = logging.getLogger(__name__)


class EngineLostError(Exception):
    """The process crashed or was killed, so the same script may do better another time."""

    def __init__(self, tag: int) -> None:
        self.tag = tag


class _Process:
    def __init__(self) -> None:
        # In a frozen program or in a server that embeds Python, this is no interpreter.
        if not Path(sys.executable or "").name.lower().startswith("python"):
            raise FileNotFoundError(f"{sys.executable!r} is not Python")
        self._popen = subprocess.Popen(
            [sys.executable, "-P", "-S", engine.__file__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            start_new_session=True,  # out of the reach of Ctrl-C
        )
        assert self._popen.stdin and self._popen.stdout
        self._requests, self._replies = self._popen.stdin, self._popen.stdout
        self._send(list(map(str, sys.path)))
        if self._replies.readline() != engine.READY:
            self.end()
            raise OSError("it did not start")

    def _send(self, message: object) -> None:
        with suppress(OSError):  # It has ended, which its replies will show.
            self._requests.write(json.dumps(message).encode() + b"\n")
            self._requests.flush()

    def is_alive(self) -> bool:
        return self._popen.poll() is None

    def run(self, *request: object) -> tuple[str, int | None]:
        self._send(request)
        tag = -1
        while (line := self._replies.readline()).endswith(b"\n"):
            if line.startswith(b"["):
                answer, at = json.loads(line)
                return answer, at
            tag = int(line)
        if self._popen.wait() != engine.TIMED_OUT:
            raise EngineLostError(tag)
        return engine.INTERRUPTED, tag

    def end(self) -> None:
        with suppress(OSError), self._popen:
            self._popen.kill()


_idle: defaultdict[int, list[_Process]] = defaultdict(list)  # by owner, as a fork inherits them


@atexit.register
def _end_idle() -> None:
    for process in _idle.pop(os.getpid(), ()):
        process.end()


def _free_process() -> _Process:
    with suppress(IndexError):
        while not (process := _idle[os.getpid()].pop()).is_alive():
            process.end()
        return process
    return _Process()


@cache
def _prelude() -> str:
    return Path(__file__).with_name("sisr.js").read_text("utf-8")


@cache
def _warn_once(reason: str) -> None:
    message = "Scripts get no process of their own (%s), so a built-in function may outlast %s."
    _log.warning(message, reason, "limits.script_seconds")


def run_script(source: str, seconds: float, megabytes: int) -> tuple[str, int | None]:
    """As `engine.evaluate`."""
    try:
        process = _free_process()
    except OSError as error:
        _warn_once(str(error))
        return engine.evaluate(_prelude(), source, seconds, megabytes, None)
    try:
        outcome = process.run(_prelude(), source, seconds, megabytes)
    except BaseException:
        process.end()
        raise
    if len(idle := _idle[os.getpid()]) < _MOST_IDLE:
        idle.append(process)
    else:
        process.end()
    return outcome
