"""Where compiled kernels are kept. A file's name tells all that went into it, and a damaged one counts as missing."""

from __future__ import annotations

import hashlib
import os
import pickle
import re
import shutil
import sys
import time
from contextlib import suppress
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from vectorize.compiling.functions import Compiled

# Another installed version may still use a cache of other sources, so only old ones are removed.
STALE_SECONDS = 30 * 24 * 3600
DIGEST_BYTES = hashlib.sha256().digest_size
# What numba is told to compile for, instead of this machine.
TARGET_SETTINGS = ("NUMBA_CPU_NAME", "NUMBA_CPU_FEATURES", "NUMBA_ENABLE_AVX", "NUMBA_OPT")
_PACKAGE = Path(__file__).parents[1]
_IMPORT = re.compile(rb"\nfrom vectorize\.([\w.]+) import")


@cache
def numba_version() -> tuple[int, ...]:
    """Return it without importing numba, if that can be done."""
    found = None
    if "numba" not in sys.modules and (spec := find_spec("numba")) and spec.origin:
        with suppress(OSError):
            found = re.search(r'"version": "(.+)"', Path(spec.origin).with_name("_version.py").read_text("utf-8"))
    return tuple(map(int, re.findall(r"\d+", found[1] if found else import_module("numba").__version__)))


@cache
def folder_of(kernel: Compiled, build: str = "") -> Path:
    """Return a folder named after numba's version and all the sources of a kernel. It exists if it could be made."""
    settings = map(os.environ.get, ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "LOCALAPPDATA"))
    home, name = next(filter(None, settings), os.path.expanduser("~/.cache")), kernel.module.removeprefix("vectorize.")  # noqa: PTH111
    folder = Path(home, "vectorize", build, f"{name}-{_hashed(_digest(kernel.file), numba_version())}")
    with suppress(OSError):
        if not folder.is_dir():
            folder.mkdir(parents=True, exist_ok=True)
            for other in folder.parent.glob(f"{name}-*"):
                if time.time() - other.stat().st_mtime > STALE_SECONDS:
                    shutil.rmtree(other)
    return folder


def path_of(kernel: Compiled, kinds: object) -> Path:
    return folder_of(kernel) / f"{kernel.name}-{_machine()}-{_hashed(kinds)}.kernel"


def lacks(kernel: Compiled) -> bool:
    """Tell whether the cache could hold a kernel, and has no version of it."""
    folder = folder_of(kernel)
    return os.access(folder, os.W_OK) and not any(folder.glob(f"{kernel.name}-{_machine()}-*.kernel"))


def read(path: Path) -> Any:
    """Return what `write` saved, or None."""
    with suppress(OSError):
        content = path.read_bytes()
        if hashlib.sha256(content[DIGEST_BYTES:]).digest() == content[:DIGEST_BYTES]:
            return pickle.loads(content[DIGEST_BYTES:])
    return None


def write(path: Path, value: object) -> None:
    """Save `value` if possible: a full disk costs only the cache."""
    content, partial = pickle.dumps(value), path.with_suffix(f".{os.getpid()}")
    try:
        partial.write_bytes(hashlib.sha256(content).digest() + content)
        partial.replace(path)
    except OSError:
        with suppress(OSError):
            partial.unlink()


@cache
def _machine() -> str:
    """Machines of several kinds may share a home folder."""
    import llvmlite
    from llvmlite import binding

    features = ""
    with suppress(RuntimeError):
        features = binding.get_host_cpu_features().flatten()
    processor = binding.get_process_triple(), binding.get_host_cpu_name(), features
    return _hashed(llvmlite.__version__, processor, *map(os.environ.get, TARGET_SETTINGS))


@cache
def _digest(file: Path) -> str:
    """Return a hash of a source, and of all that it imports from the package."""
    if file == _PACKAGE / "compiling" / "__init__.py":
        return _hashed(*(own.read_bytes() for own in sorted(file.parent.glob("*.py"))))
    source = b"\n" + file.read_bytes()
    imported = (_PACKAGE.joinpath(*name.decode().split(".")) for name in _IMPORT.findall(source))
    files = (path / "__init__.py" if path.is_dir() else path.with_suffix(".py") for path in imported)
    return _hashed(hashlib.sha256(source).digest(), *(_digest(own) for own in files if own.exists()))


def _hashed(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]
