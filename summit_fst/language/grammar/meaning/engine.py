"""One run of QuickJS. As a program, it does a run for each line of its input.

QuickJS looks at its time limit only between a script's own steps, and never inside a built-in
function such as `join`. So the runs are done in a process that the system ends at the limit.
That process imports nothing of this package, and starts quickly.
"""

import faulthandler
import json
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

INTERRUPTED = "InternalError: interrupted"
READY = b"ready\n"
TIMED_OUT = 1 if sys.platform == "win32" else -signal.SIGPROF  # the process's exit status
_STACK_BYTES = 200_000  # A thread on macOS has 512 kB.
_LONGEST = 1e6  # seconds that a timer surely takes


def evaluate(
    prelude: str, source: str, seconds: float, megabytes: int, enter: Callable[[int], None] | None
) -> tuple[str, int | None]:
    """The answer as JSON; or the engine's message, and the tag that it was in, or -1.

    `enter` is told of each tag as it begins. With it, the caller must keep the time.
    """
    import quickjs

    engine = quickjs.Context()
    engine.eval(prelude)
    if enter:
        engine.add_callable("__report", enter)
    else:
        engine.set_time_limit(seconds)
    engine.set_max_stack_size(_STACK_BYTES)
    engine.set_memory_limit(megabytes << 20)
    try:
        return str(engine.eval(source)), None
    except (quickjs.JSException, MemoryError, ValueError) as error:
        engine.set_memory_limit(-1)
        at = engine.get("__at")
        return str(error).strip().partition("\n")[0], at if isinstance(at, int) else -1


@contextmanager
def _ended_after(seconds: float) -> Iterator[None]:
    """Of the processor's time where that can be had, so that a busy machine fails no script."""
    if sys.platform == "win32":
        faulthandler.dump_traceback_later(seconds, exit=True)
        yield
        faulthandler.cancel_dump_traceback_later()
    else:
        signal.signal(signal.SIGPROF, signal.SIG_DFL)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGPROF])
        signal.setitimer(signal.ITIMER_PROF, seconds)
        yield
        signal.setitimer(signal.ITIMER_PROF, 0)


def _send(line: bytes) -> None:
    sys.stdout.buffer.write(line)
    sys.stdout.buffer.flush()


def _serve() -> None:
    sys.path[:] = json.loads(sys.stdin.buffer.readline())
    import quickjs  # noqa: F401 - not on a script's time

    _send(READY)
    for line in sys.stdin.buffer:
        prelude, source, seconds, megabytes = json.loads(line)
        with _ended_after(min(seconds, _LONGEST)):
            answer = evaluate(prelude, source, seconds, megabytes, lambda tag: _send(b"%d\n" % tag))
        _send(json.dumps(answer).encode() + b"\n")


if __name__ == "__main__":
    _serve()
