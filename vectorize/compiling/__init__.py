"""Decorators for numba kernels, with a cache that notices every edit and is never required.

A kernel is compiled once into machine code (`building`), which is kept on disk (`store`). Later runs load and call that
(`calling`) without importing numba, which takes longer than tracing a page. Start at `Kernel`.
"""

from __future__ import annotations

import os
import sys
import threading
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar, cast

from vectorize.compiling.calling import Kinds, flatten, load
from vectorize.compiling.functions import Compiled, announce
from vectorize.compiling.helper import start_helper, wait_for_helper
from vectorize.compiling.store import numba_version, path_of, read, write

Function = TypeVar("Function", bound=Callable[..., Any])

# The first and the last numba whose private parts `building` was tested with. Any other gets only public calls.
TESTED_NUMBA = ((0, 60), (0, 68))

_LOCK = threading.RLock()


class Kernel(Compiled):
    """A compiled function that Python calls, with numbers, arrays, and tuples of them. It releases the GIL."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self.versions: dict[Kinds, Callable[..., Any]] = {}

    def __call__(self, *arguments: Any) -> Any:
        kinds, words = flatten(arguments)
        version = self.versions.get(kinds) or self._prepared(kinds, arguments)
        return version(*(words if _keeps_machine_code() else arguments))

    def _prepared(self, kinds: Kinds, arguments: tuple[Any, ...]) -> Callable[..., Any]:
        with _LOCK:
            if kinds not in self.versions:
                self.versions[kinds] = self._loaded(kinds, arguments)
            return self.versions[kinds]

    def _loaded(self, kinds: Kinds, arguments: tuple[Any, ...]) -> Callable[..., Any]:
        if not _keeps_machine_code():
            from vectorize.compiling.plain import compile_plainly

            return compile_plainly(self, arguments)
        path = path_of(self, kinds)
        if (saved := read(path)) is None:
            announce(True)
            try:
                wait_for_helper(self)
                if (saved := read(path)) is None:
                    from vectorize.compiling.building import build

                    write(path, saved := build(self, kinds))
            finally:
                announce(False)
        return load(saved, kinds)


def kernel(function: Function) -> Function:
    """Compile, on first use, a function that Python calls. It may allocate nothing."""
    return cast(Function, Kernel(function))


def inner(function: Function) -> Function:
    """Mark a function that only kernels call."""
    return cast(Function, Compiled(function))


def inline(function: Function) -> Function:
    """Mark a tiny `inner` function that belongs inside its callers' loops."""
    return cast(Function, Compiled(function, inlined=True))


def compile_elsewhere(rehearse: Callable[[], None], *kernels: Any) -> None:
    """Let a second process compile those of `kernels` that are not in the cache, by calling `rehearse`."""
    if _keeps_machine_code():
        with _LOCK:
            start_helper(rehearse, (kernel for kernel in kernels if not kernel.versions))


@cache
def _keeps_machine_code() -> bool:
    # Only numba's own wrappers can raise what a check of bounds finds.
    checked = os.environ.get("NUMBA_BOUNDSCHECK", "0") != "0"
    return not checked and sys.maxsize > 2**32 and TESTED_NUMBA[0] <= numba_version()[:2] <= TESTED_NUMBA[1]
