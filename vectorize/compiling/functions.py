"""The functions that are to be compiled, and who hears when one is."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

_LISTENERS: list[Callable[[bool], None]] = []


class Compiled:
    """A function that numba compiles when a kernel needs it."""

    def __init__(self, function: Callable[..., Any], inlined: bool = False) -> None:
        self.function, self.inlined = function, inlined
        self.name, self.module = function.__name__, function.__module__

    @property
    def file(self) -> Path:
        return Path(self.function.__code__.co_filename)


def watch_compiling(listener: Callable[[bool], None]) -> None:
    """Tell `listener` True whenever a kernel is not in the cache and has to be compiled, and False once it is."""
    _LISTENERS.append(listener)


def announce(compiling: bool) -> None:
    for listener in _LISTENERS:
        listener(compiling)
