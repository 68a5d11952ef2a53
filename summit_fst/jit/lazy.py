"""A kernel that is compiled, or found in a cache, only when it is called."""

import sys
import threading
from collections.abc import Callable
from functools import cache, cached_property, update_wrapper
from types import ModuleType
from typing import Any

from summit_fst.jit.arguments import NotFlatError, Shape, flatten
from summit_fst.jit.machine_code import RESULTS, Entry, entry_point
from summit_fst.resources import code_digest

_LOCK = threading.RLock()


@cache
def _numba() -> ModuleType:
    import numba
    from numba.extending import typeof_impl

    typeof_impl.register(Kernel)(lambda called, _: numba.typeof(called.callee))
    return numba


class Kernel:
    def __init__(self, function: Callable[..., Any], **options: Any) -> None:
        update_wrapper(self, function)
        self._function, self._options = function, options | {"error_model": "numpy"}
        self._name = f"{function.__module__}.{function.__name__}"
        self._result = function.__annotations__.get("return", ...)
        # Our own loading of machine code has been tried on Linux alone.
        self._flat = "_nrt" in options and self._result in RESULTS and sys.platform == "linux"
        self._entries: dict[Shape, Entry | None] = {}

    def __reduce__(self) -> str:
        return self._function.__name__

    def __call__(self, *arguments: Any) -> Any:
        if not self._flat:
            return self._dispatcher(*arguments)
        try:
            shape, words = flatten(arguments)
        except NotFlatError:
            return self._dispatcher(*arguments)
        if shape not in self._entries:
            with _LOCK:
                if shape not in self._entries:
                    name = f"{self._name}-{self._version()}"
                    self._entries[shape] = entry_point(
                        name, shape, self._result, lambda: self.callee
                    )
        entry = self._entries[shape]
        return entry(words) if entry else self._dispatcher(*arguments)

    @staticmethod
    def _version() -> str:
        # A kernel's callee may be in another file, and numba checks only the kernel's own.
        return code_digest(b"summit_fst.jit")[:8]

    @cached_property
    def callee(self) -> Any:
        """For calls from other kernels. Leaving out Python's way in halves the time to compile."""
        return _numba().njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **self._options)(
            self._function
        )

    @cached_property
    def _dispatcher(self) -> Any:
        self._function.__qualname__ = f"{self._function.__name__}_{self._version()}"
        options = self._options | {"nogil": True, "no_cfunc_wrapper": True}
        try:
            return _numba().njit(cache=True, **options)(self._function)
        except RuntimeError:  # Neither the package's folder nor the user's cache is writable.
            return _numba().njit(**options)(self._function)
