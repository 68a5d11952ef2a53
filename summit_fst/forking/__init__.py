"""Lets a program fork while its other threads use this package.

Only the thread that forks lives on in the child, so a lock that another held would never be
released there, and what it guards would stay half made. A fork therefore waits until it has all
of the locks below, and until no import that this package began is under way. The locks of
single objects are renewed in the child.
"""

from __future__ import annotations

import _imp
import concurrent.futures.thread  # noqa: F401 - a hook that it added during a fork would fail
import gc
import logging  # noqa: F401 - hooks run last first, and its own would keep others from finishing
import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from functools import cached_property
from operator import attrgetter
from types import FrameType
from typing import Any

_PACKAGE = "summit_fst."
_LONGEST_WAIT = 300  # seconds, in case the other thread waits for the one that forks
_PAUSE = 0.005
_OTHERS_LOCKS = {
    "logging": "_lock",  # Its holder may import, so it must not be taken after the import lock.
    "numba.core.compiler_lock": "global_compiler_lock._lock",
    "llvmlite.binding.ffi": "lib._lock._lock",
    "soundfile": "SoundFile._sf_error_lock",
}
_own_locks: list[threading.RLock] = []
_forking = threading.local()


def fork_safe_lock() -> threading.RLock:
    """A lock for a module to keep, which no other thread holds when the process forks."""
    _own_locks.append(lock := threading.RLock())
    return lock


def _locks() -> Iterator[Any]:
    yield from _own_locks
    for module, name in _OTHERS_LOCKS.items():
        with suppress(KeyError, AttributeError):  # It is not in use, or has changed.
            yield attrgetter(name)(sys.modules[module])


def _imports_for_us(frame: FrameType | None) -> bool:
    is_importing = False
    while frame:
        is_ours = f"{frame.f_globals.get('__name__')}.".startswith(_PACKAGE)
        if is_ours and (is_importing or frame.f_code.co_name == "<module>"):
            return True
        is_importing |= frame.f_code.co_filename.startswith("<frozen importlib")
        frame = frame.f_back
    return False


def _release(lock: Any) -> None:
    with suppress(RuntimeError):  # In the child, logging has already renewed its own.
        lock.release()


def _frames_of_threads() -> dict[int, FrameType]:
    """Python 3.11 can hang for good if it collects garbage while it lists them."""
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        return sys._current_frames()
    finally:
        if was_collecting:
            gc.enable()


def _take_all(held: ExitStack) -> bool:
    """It waits for none of them, so the order in which other threads take them does not matter."""
    _imp.acquire_lock()  # No thread can begin an import now.
    held.callback(_imp.release_lock)
    frames = _frames_of_threads()
    del frames[threading.get_ident()]
    _forking.has_company = bool(frames)
    if any(map(_imports_for_us, frames.values())):
        return False
    for lock in _locks():
        if not lock.acquire(blocking=False):
            return False
        held.callback(_release, lock)
    return True


def _before_fork() -> None:
    _forking.held, deadline = ExitStack(), time.monotonic() + _LONGEST_WAIT
    while time.monotonic() < deadline:
        with ExitStack() as held:
            if _take_all(held):
                _forking.held = held.pop_all()
                return
        time.sleep(_PAUSE)


def _after_fork() -> None:
    _forking.held.close()


def _own_classes() -> set[type]:
    modules = [own for name, own in list(sys.modules.items()) if name.startswith(_PACKAGE) and own]
    values = (value for module in modules for value in list(vars(module).values()))
    return {own for own in values if isinstance(own, type) and own.__module__.startswith(_PACKAGE)}


def _renew_locks_of_objects() -> None:
    """They guard only values that are worked out once, which the child then works out itself."""
    holders: list[object] = []
    for kind in _own_classes():
        # A cached_property has a lock up to Python 3.11.
        holders += [own for own in vars(kind).values() if isinstance(own, cached_property)]
        code = getattr(vars(kind).get("__init__"), "__code__", None)
        if code and {"Lock", "RLock"} & set(code.co_names):
            holders += [own for own in gc.get_referrers(kind) if isinstance(own, kind)]
    makers = {type(make()): make for make in (threading.Lock, threading.RLock)}
    for attributes in (getattr(holder, "__dict__", {}) for holder in holders):
        attributes |= {n: makers[type(v)]() for n, v in attributes.items() if type(v) in makers}


def _in_child() -> None:
    _after_fork()
    if _forking.has_company:
        _renew_locks_of_objects()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_before_fork, after_in_parent=_after_fork, after_in_child=_in_child)
