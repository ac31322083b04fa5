"""The table of output formats. A new format is one module with an `encode(drawing) -> bytes`, and one row."""

from __future__ import annotations

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from vectorize.errors import InputError
from vectorize.io.atomic import write_atomically

if TYPE_CHECKING:
    from os import PathLike

    from vectorize.outline import Drawing

# A format's name is its suffix. Writers load on use, so that listing the formats is instant.
WRITERS = {
    "svg": "vectorize.io.drawings.svg",
    "pdf": "vectorize.io.drawings.pdf",
    "dxf": "vectorize.io.drawings.dxf",
    "eps": "vectorize.io.drawings.eps",
}


def format_of(path: str | PathLike[str]) -> str:
    """Return the format that the suffix of `path` names."""
    format = Path(path).suffix.lower().removeprefix(".")
    if format not in WRITERS:
        raise InputError(f"{path}: the name must end in {' or '.join(f'.{name}' for name in WRITERS)}")
    return format


def encode_drawing(drawing: Drawing, format: str) -> bytes:
    """Return the content of a file of `drawing` in `format`."""
    if format not in WRITERS:
        raise InputError(f"the format must be {' or '.join(WRITERS)}, not {format!r}")
    return import_module(WRITERS[format]).encode(drawing)


def save_drawing(drawing: Drawing, path: str | PathLike[str], format: str | None = None) -> None:
    """Write `drawing` to `path`, by default in the format that its suffix names."""
    write_atomically(path, encode_drawing(drawing, format or format_of(path)))
