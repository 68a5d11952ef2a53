"""Keeps BLAS to one thread while we compute, and then gives the caller's setting back.

Our matrices are small, so more threads only spin, and on a busy machine they wait for each other.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from summit_fst.forking import fork_safe_lock

_Setting = tuple[Any, int]  # a library, and the threads that it had
_OPENBLAS_SETTERS = [
    f"{prefix}openblas_set_num_threads{suffix}"
    for prefix in ("scipy_", "")
    for suffix in ("64_", "", "_64")
]


@cache
def _libraries() -> list[Any]:
    """Finding them takes milliseconds, which is too long to do for every chunk of a stream."""
    import numpy  # noqa: F401 - it loads its BLAS
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas").lib_controllers


def _is_set_by_thread(library: Any) -> bool:
    return library.internal_api == "mkl" or getattr(library, "threading_layer", "") == "openmp"


def _set_threads(library: Any, count: int) -> None:
    """threadpoolctl lets only one thread set OpenBLAS, but another of ours may be last to end."""
    names = () if _is_set_by_thread(library) else _OPENBLAS_SETTERS
    setters = (getattr(library.dynlib, name) for name in names if hasattr(library.dynlib, name))
    next(setters, library.set_num_threads)(count)


class _Holders:
    """Most libraries have one setting for the process, which the last holder gives back."""

    def __init__(self) -> None:
        self._count = 0
        self._shared: list[_Setting] = []
        self._lock = fork_safe_lock()

    def enter(self) -> list[_Setting]:
        """The settings that this thread must give back itself."""
        own: list[_Setting] = []
        with self._lock:
            for library in _libraries():
                if (threads := library.get_num_threads()) not in (1, None):
                    (own if _is_set_by_thread(library) else self._shared).append((library, threads))
                    _set_threads(library, 1)
            self._count += 1
        return own

    def leave(self, own: list[_Setting]) -> None:
        with self._lock:
            self._count -= 1
            if self._count == 0:
                own, self._shared = own + self._shared, []
            for library, threads in own:
                _set_threads(library, threads)


_HOLDERS = _Holders()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Also a decorator. It may be nested, and used by several threads at once."""
    own = _HOLDERS.enter()
    try:
        yield
    finally:
        _HOLDERS.leave(own)
