"""numba compiles on one thread, so a second process may fill the cache with some of the kernels."""

from __future__ import annotations

import atexit
import subprocess
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from subprocess import DEVNULL

from vectorize.compiling.functions import Compiled
from vectorize.compiling.store import lacks

POLL_SECONDS = 0.05
_HELPERS: dict[Compiled, subprocess.Popen[bytes]] = {}


def start_helper(rehearse: Callable[[], None], kernels: Iterable[Compiled]) -> None:
    """Have another process call `rehearse`, which calls `kernels`. If that fails, they are compiled here."""
    if wanted := [kernel for kernel in kernels if kernel not in _HELPERS and lacks(kernel)]:
        code = f"import gc, sys; gc.disable(); sys.path[:] = sys.argv[1:]; import {rehearse.__module__} as m"
        command = [sys.executable, "-c", f"{code}; m.{rehearse.__name__}()", *sys.path]
        with suppress(OSError):
            process = subprocess.Popen(command, stdin=DEVNULL, stdout=DEVNULL, stderr=DEVNULL)
            atexit.register(process.wait)
            atexit.register(process.kill)
            _HELPERS.update(dict.fromkeys(wanted, process))


def wait_for_helper(kernel: Compiled) -> None:
    while kernel in _HELPERS and _HELPERS[kernel].poll() is None and lacks(kernel):
        with suppress(subprocess.TimeoutExpired):
            _HELPERS[kernel].wait(POLL_SECONDS)
