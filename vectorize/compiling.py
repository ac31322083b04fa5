"""Decorators for numba kernels, with a cache that notices every edit and is never required."""

from __future__ import annotations

import hashlib
import os
import re
import shutil
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])

# The first and the last numba whose private parts this module was tested with. Any other gets only public calls.
TESTED_NUMBA = ((0, 60), (0, 68))
_IS_TESTED = TESTED_NUMBA[0] <= tuple(map(int, re.findall(r"\d+", numba.__version__)[:2])) <= TESTED_NUMBA[1]
# There is no fast-math: the same input must give the same bytes.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
if _IS_TESTED:
    # Kernels allocate nothing, so they need no reference counts, which would cost more than their arithmetic.
    _OPTIONS |= {"_nrt": False, "no_cfunc_wrapper": True}
# Another installed version may still use a cache of other sources, so only old ones are removed.
STALE_SECONDS = 30 * 24 * 3600
_PACKAGE = Path(__file__).parent
_IMPORT = re.compile(rb"^from vectorize\.([\w.]+) import", re.MULTILINE)


def kernel(function: Function) -> Function:
    """Compile, on first use, a function that Python calls; keep the result on disk where possible."""
    configured = numba.config.CACHE_DIR
    try:
        numba.config.CACHE_DIR = str(_cache_folder(function.__module__, configured))
        dispatcher = numba.njit(cache=True, **_OPTIONS)(function)
        if _IS_TESTED:
            _load_without_compiler(dispatcher)
            _survive_damage(dispatcher)
        return cast(Function, dispatcher)
    except (OSError, RuntimeError):
        return cast(Function, numba.njit(**_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = configured


def _load_without_compiler(dispatcher: Any) -> None:
    """Spare a cached kernel the half second in which numba imports its whole compiler, SciPy's BLAS included."""
    store = getattr(dispatcher, "_cache", None)
    if store is None or not hasattr(store, "_load_overload"):
        return

    def load(signature: Any, context: Any) -> Any:
        from numba.core.runtime import rtsys

        rtsys.initialize(context)
        return store._load_overload(signature, context)

    store.load_overload = load


def _survive_damage(dispatcher: Any) -> None:
    """Take a cache file that cannot be read for a missing one, so that the kernel is compiled and saved again."""
    store = getattr(dispatcher, "_cache", None)
    if store is None:
        return
    load, save = store.load_overload, store.save_overload

    def load_or_miss(signature: Any, context: Any) -> Any:
        with suppress(Exception):  # A pickle that was cut short can raise nearly anything.
            return load(signature, context)

    def save_if_possible(signature: Any, compiled: Any) -> None:
        with suppress(OSError):  # A full disk costs only the cache.
            try:
                save(signature, compiled)
            except OSError:
                raise
            except Exception:  # Saving reads the index first.
                store.flush()
                save(signature, compiled)

    store.load_overload, store.save_overload = load_or_miss, save_if_possible


def inner(function: Function) -> Function:
    """Mark a function that only kernels call. It has no entry from Python, which halves its compile time."""
    return _compiled_once(function)


def inline(function: Function) -> Function:
    """Mark a tiny `inner` function that belongs inside its callers' loops."""
    return _compiled_once(function, forceinline=True)


def stage(function: Function) -> Function:
    """Mark a large `inner` function with one caller. Compiled apart, all that it calls would be optimised twice."""
    return _compiled_once(function, inline="always")


def _compiled_once(function: Function, **options: Any) -> Function:
    """Return a dispatcher that does not compile a further copy for each constant that it is called with."""
    if not _IS_TESTED:
        return cast(Function, numba.njit(**options, **_OPTIONS)(function))
    dispatcher = numba.njit(no_cpython_wrapper=True, **options, **_OPTIONS)(function)
    if (template := getattr(dispatcher, "get_call_template", None)) is not None:
        dispatcher.get_call_template = lambda args, kws: template(tuple(map(numba.types.unliteral, args)), kws)
    return cast(Function, dispatcher)


def awaits_compiling(function: Any) -> bool:
    """Tell whether a kernel has yet to be compiled, into a cache that another process could fill."""
    folder = getattr(getattr(function, "stats", None), "cache_path", None)
    return bool(folder and not function.signatures and not any(Path(folder).glob(f"*.{function.__name__}-*.nbc")))


def on_first_compile(callback: Callable[[], None]) -> None:
    """Call `callback` once, when a kernel is first compiled instead of being loaded from the cache."""
    pending = [callback]

    class Listener(event.Listener):
        def on_start(self, _: event.Event) -> None:
            if pending:
                pending.pop()()

        def on_end(self, _: event.Event) -> None:
            """Only the start matters."""

    event.register("numba:compile", Listener())


@cache
def _cache_folder(module: str, configured: str) -> Path:
    """Return a folder named after numba's version and all the sources of `module`: numba watches only one file."""
    home = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or Path.home() / ".cache"
    name = module.removeprefix("vectorize.")
    # Nor does it tell kernels compiled under NUMBA_BOUNDSCHECK=1 from the others.
    build = "vectorize/bounds-checked" if numba.config.BOUNDSCHECK else "vectorize"
    folder = Path(configured or home) / build / f"{name}-{_digest(name)}"
    if not folder.is_dir():
        for other in folder.parent.glob(f"{name}-*"):
            with suppress(OSError):
                if time.time() - other.stat().st_mtime > STALE_SECONDS:
                    shutil.rmtree(other)
        folder.mkdir(parents=True, exist_ok=True)
    return folder


@cache
def _digest(name: str) -> str:
    path = _PACKAGE.joinpath(*name.split("."))
    source = (path / "__init__.py" if path.is_dir() else path.with_suffix(".py")).read_bytes()
    imported = "".join(_digest(other.decode()) for other in _IMPORT.findall(source))
    return hashlib.sha256(source + (imported + numba.__version__).encode()).hexdigest()[:16]
