"""A kernel that is compiled, or found in a cache, only when it is called."""

import gc
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache, cached_property, update_wrapper
from types import ModuleType
from typing import Any

from summit_fst.conf.resources import cache_folder
from summit_fst.forking import fork_safe_lock
from summit_fst.jit.arguments import NotFlatError, Shape, flatten
from summit_fst.jit.machine_code import RESULTS, Entry, can_load_code, entry_point
from summit_fst.jit.version import kernel_version

_LOCK = fork_safe_lock()
_FOR_OWN_LOADER = ContextVar("for_own_loader", default=False)


@cache
def _numba() -> ModuleType:
    import numba
    from numba.extending import typeof_impl

    typeof_impl.register(Kernel)(lambda called, _: numba.typeof(called.callee))
    typeof_impl.register(Intrinsic)(lambda called, _: called.numba_type)
    return numba


@contextmanager
def _compiling() -> Iterator[None]:
    """NUMBA_DISABLE_JIT is for debugging the caller's kernels. Ours are not plain Python: they
    read records by attribute, and count on numba's widening of integers."""
    config = _numba().config
    if not (config.DISABLE_JIT or os.environ.get("NUMBA_DISABLE_JIT", "0") != "0"):
        yield
        return
    with _LOCK:
        own, config.DISABLE_JIT = config.DISABLE_JIT, 0
        try:
            yield
        finally:
            config.DISABLE_JIT = own


class Intrinsic:
    """A step for kernels that has no result, and whose function writes its LLVM code.

    numba may compile for a plainer processor than this one, so ask `Kernel.can_load` first.
    """

    def __init__(self, write: Callable[..., None]) -> None:
        self._write = write

    @cached_property
    def numba_type(self) -> Any:
        from summit_fst.jit.linking import step_type

        return step_type(self._write)


class Kernel:
    def __init__(self, function: Callable[..., Any], **options: Any) -> None:
        update_wrapper(self, function)
        self._function, self._options = function, options | {"error_model": "numpy"}
        self._name = f"{function.__module__}.{function.__name__}"
        self._result = function.__annotations__.get("return", ...)
        self._flat = "_nrt" in options and self._result in RESULTS and can_load_code()
        self._entries: dict[Shape, Entry | None] = {}

    def __reduce__(self) -> str:
        return self._function.__name__

    def __call__(self, *arguments: Any) -> Any:
        words: list[Any] = []
        entry = self._entry(arguments, words)
        return entry(words) if entry else self._through_numba(arguments)

    def can_load(self, *arguments: Any) -> bool:
        """Whether our own loader, and not numba's, runs it for arguments like these."""
        return self._entry(arguments, []) is not None

    def _entry(self, arguments: tuple[Any, ...], words: list[Any]) -> Entry | None:
        if not self._flat:
            return None
        try:
            shape = flatten(arguments, words)
        except NotFlatError:
            return None
        if entry := self._entries.get(shape):
            return entry
        with _LOCK:
            if shape not in self._entries:
                name = f"{self._name}-{kernel_version(self._function)}"
                self._entries[shape] = entry_point(name, shape, self._result, self._at_hand)
            return self._entries[shape]

    @contextmanager
    def _at_hand(self) -> Iterator[Any]:
        """The callee, for as long as its caller is being compiled."""
        token, collecting = _FOR_OWN_LOADER.set(True), gc.isenabled()
        gc.disable()  # Collections would take a twelfth of the time, and free little.
        try:
            with _compiling():
                yield self.callee
        finally:
            _FOR_OWN_LOADER.reset(token)
            if collecting:
                gc.enable()

    @_compiling()
    def _through_numba(self, arguments: tuple[Any, ...]) -> Any:
        """numba raises if its disk is full, before the kernel runs."""
        for _ in range(2):
            with suppress(OSError):  # If only the writing failed, the code is compiled now.
                return self._dispatcher(*arguments)
        self._dispatcher = self._numba_function()
        return self._dispatcher(*arguments)

    @property
    def callee(self) -> Any:
        """For calls from other kernels."""
        return self._part if _FOR_OWN_LOADER.get() else self._callee

    @cached_property
    def _callee(self) -> Any:
        return self._unwrapped(self._function)

    @cached_property
    def _part(self) -> Any:
        from summit_fst.jit.linking import PartPipeline, with_plain_extremes

        return self._unwrapped(with_plain_extremes(self._function), pipeline_class=PartPipeline)

    def _unwrapped(self, function: Callable[..., Any], **options: Any) -> Any:
        """Leaving out Python's way in halves the time to compile."""
        options |= {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
        return _numba().njit(**self._options, **options)(function)

    def _numba_function(self) -> Any:
        options = self._options | {"nogil": True, "no_cfunc_wrapper": True}
        return _numba().njit(**options)(self._function)

    @cached_property
    def _dispatcher(self) -> Any:
        self._function.__qualname__ = f"{self._function.__name__}_{kernel_version(self._function)}"
        dispatcher, config = self._numba_function(), _numba().config
        with _LOCK:
            own = config.CACHE_DIR
            try:
                for folder in (own, str(cache_folder() / "kernels")):
                    config.CACHE_DIR = folder
                    # No folder can be written to, or numba has changed. That costs only time.
                    with suppress(Exception):
                        from summit_fst.jit.checked_cache import enable_checked_cache

                        enable_checked_cache(dispatcher)
                        break
            finally:
                config.CACHE_DIR = own
        return dispatcher
