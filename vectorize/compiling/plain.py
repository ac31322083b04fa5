"""Compile with numba's public calls alone: under a version that was not tested, or to check bounds."""

from __future__ import annotations

import shutil
from collections.abc import Callable
from functools import cache
from types import FunctionType
from typing import Any

import numba
from numba.core import event

from vectorize.compiling.functions import Compiled, announce
from vectorize.compiling.store import folder_of
from vectorize.compiling.vectors import teach_numba

teach_numba()


def with_callees(compiled: Compiled, dispatcher_of: Callable[[Compiled], Any]) -> Callable[..., Any]:
    """Return a copy of the function that finds numba's dispatchers under the names that it calls."""
    function = compiled.function
    names = dict(function.__globals__)
    for name in function.__code__.co_names:
        if isinstance(callee := names.get(name), Compiled):
            names[name] = dispatcher_of(callee)
    return FunctionType(function.__code__, names, function.__name__, function.__defaults__)


def compile_plainly(kernel: Compiled, arguments: tuple[Any, ...]) -> Any:
    # numba does not tell kernels compiled under NUMBA_BOUNDSCHECK=1 from the others.
    folder = folder_of(kernel, "bounds-checked" if numba.config.BOUNDSCHECK else "")
    configured, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    signature = tuple(map(numba.typeof, arguments))
    try:
        with event.install_listener("numba:compile", _Announcer()):
            try:
                (dispatcher := _dispatcher(kernel, cached=True)).compile(signature)
            except Exception:  # A file that was cut short can raise nearly anything. A fault of ours is raised again.
                shutil.rmtree(folder, ignore_errors=True)
                (dispatcher := _dispatcher(kernel)).compile(signature)
            return dispatcher
    finally:
        numba.config.CACHE_DIR = configured


@cache
def _dispatcher(compiled: Compiled, cached: bool = False) -> Any:
    function = with_callees(compiled, _dispatcher)
    return numba.njit(function, cache=cached, forceinline=compiled.inlined, nogil=True, error_model="numpy")


class _Announcer(event.Listener):
    depth = 0

    def on_start(self, _: event.Event) -> None:
        self.depth += 1
        if self.depth == 1:
            announce(True)

    def on_end(self, _: event.Event) -> None:
        self.depth -= 1
        if not self.depth:
            announce(False)
