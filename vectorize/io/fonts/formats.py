"""The table of font formats. Each is one module: a file's has `encode(typeface) -> bytes`, a folder's has `save`."""

from __future__ import annotations

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from vectorize.errors import InputError
from vectorize.io.atomic import write_atomically

if TYPE_CHECKING:
    from os import PathLike

    from vectorize.typeface import Typeface

# Writers load on use, so that listing the formats is instant.
FILE_WRITERS = {
    ".ttf": "vectorize.io.fonts.ttf",
    ".otf": "vectorize.io.fonts.otf",
    ".woff2": "vectorize.io.fonts.woff2",
}
FOLDER_WRITERS = {".ufo": "vectorize.io.fonts.ufo"}
FONT_SUFFIXES = (*FILE_WRITERS, *FOLDER_WRITERS)


def font_suffix(path: str | PathLike[str]) -> str:
    """Return the one of `FONT_SUFFIXES` that `path` ends in."""
    suffix = Path(path).suffix.lower()
    if suffix not in FONT_SUFFIXES:
        raise InputError(f"{path}: the name must end in {' or '.join(FONT_SUFFIXES)}")
    return suffix


def font_bytes(typeface: Typeface, suffix: str) -> bytes:
    """Return the content of a font file, such as ".ttf". A ".ufo" is a folder, and has none."""
    if suffix.lower() not in FILE_WRITERS:
        raise InputError(f"a font in one file must be {' or '.join(FILE_WRITERS)}, not {suffix!r}")
    return import_module(FILE_WRITERS[suffix.lower()]).encode(typeface)


def save_typeface(typeface: Typeface, path: str | PathLike[str]) -> None:
    """Write `typeface` in the format that the suffix of `path` names. A failure leaves an old font whole."""
    suffix = font_suffix(path)
    if suffix in FOLDER_WRITERS:
        import_module(FOLDER_WRITERS[suffix]).save(typeface, path)
        return
    try:
        content = font_bytes(typeface, suffix)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    write_atomically(path, content)
