"""Turns each way in which a command can end into one message, or none, and an exit status."""

import errno
import logging
import os
import sys
import warnings
from collections.abc import Callable
from contextlib import redirect_stdout, suppress
from typing import Any, TextIO, cast

from summit_fst.errors import SummitError
from summit_fst.formats.atomic import write_error

_MISTAKE, _INTERRUPTED, _PIPE_CLOSED = 2, 130, 141


class _StandardError(logging.Handler):
    """Looks the stream up for each record, since a progress bar swaps it while it runs."""

    _last = ""

    def emit(self, record: logging.LogRecord) -> None:
        if hasattr(record, "is_progress") and not (sys.stderr and sys.stderr.isatty()):
            return
        message = record.getMessage()
        if record.levelno != logging.WARNING:
            _tell(message)
        elif message != self._last:  # A file may be read twice.
            _tell(f"warning: {message}")
        self._last = message


class _StandardOutput:
    """Names itself when it cannot be written."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        return self._attempt(self._stream.write, text)

    def flush(self) -> None:
        self._attempt(self._stream.flush)

    def _attempt(self, action: Callable[..., Any], *arguments: str) -> Any:
        try:
            return action(*arguments)
        except OSError as error:
            _discard(self._stream)
            _raise_if_pipe_closed(error)
            raise write_error(error, "standard output") from error


def _raise_if_pipe_closed(error: OSError) -> None:
    """Windows reports a write to a closed pipe as an invalid argument."""
    if isinstance(error, BrokenPipeError):
        raise error
    if sys.platform == "win32" and error.errno == errno.EINVAL:
        raise BrokenPipeError from error


def _discard(stream: TextIO) -> None:
    """Python flushes at exit, which would fail again."""
    with suppress(OSError), open(os.devnull, "wb") as nowhere:  # noqa: PTH123
        os.dup2(nowhere.fileno(), stream.fileno())


def _tell(message: str) -> None:
    """A closed pipe ends the command, but a full disk under its messages does not."""
    try:
        if sys.stderr:
            print(message, file=sys.stderr)
    except OSError as error:
        _discard(sys.stderr)
        _raise_if_pipe_closed(error)


def _ending(error: BaseException) -> int | None:
    """The exit status, after any message; None for a bug, which keeps its traceback."""
    chain = [error]
    while chain[-1].__context__:
        chain.append(chain[-1].__context__)
    # An import or a clean-up that Ctrl-C cuts short raises an error of its own.
    if any(isinstance(link, KeyboardInterrupt) for link in chain):
        return _INTERRUPTED
    if isinstance(error, BrokenPipeError):
        return _PIPE_CLOSED
    if isinstance(error, OSError):  # Closing the log on a full disk may hide the first error.
        reason, remedy = error.strerror or str(error), "Check the path, and the disk's free space."
        first = next((link for link in chain if isinstance(link, SummitError)), None)
        error = first or SummitError(reason, remedy, error.filename)
    elif isinstance(error, MemoryError):
        error = SummitError("there is not enough memory", "Give a smaller input, or fewer jobs.")
    if not isinstance(error, SummitError):
        return None
    with suppress(BrokenPipeError):
        _tell(f"error: {error}")
    return _MISTAKE


def guarded(command: Callable[[], int]) -> int:
    log, handler = logging.getLogger("summit_fst"), _StandardError()
    log.setLevel(logging.INFO)
    log.addHandler(handler)
    logging.raiseExceptions = False  # A log file on a full disk would print a traceback a line.
    warnings.filterwarnings("ignore", r".* tasks ", module="joblib")  # Left undone by an error.
    try:
        with redirect_stdout(sys.stdout and cast(TextIO, _StandardOutput(sys.stdout))):
            status = command()
            print(end="", flush=True)
        return status
    except BaseException as error:
        if (ending := _ending(error)) is None:
            raise
        return ending
    finally:
        log.removeHandler(handler)
