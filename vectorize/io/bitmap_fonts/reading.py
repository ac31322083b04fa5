"""Read a bitmap font of any format, known by its content."""

from __future__ import annotations

import gzip
import os
import warnings
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from io import BytesIO
from pathlib import Path
from typing import BinaryIO

from vectorize.errors import InputError, VectorizeWarning
from vectorize.io.bitmap_fonts import bdf, pcf, psf, unifont
from vectorize.io.bitmap_fonts.model import BitmapFont, check_extents

FORMATS = (
    ("BDF", bdf.SIGNATURE, bdf.read_bdf),
    ("PCF", pcf.SIGNATURE, pcf.read_pcf),
    ("PSF", psf.SIGNATURE, psf.read_psf),
    (".hex", unifont.SIGNATURE, unifont.read_hex),
)
# Unpacked. A BDF of 65,534 glyphs of 32 x 32 pixels has about 25 MB.
MAX_BYTES = 64 << 20
# A format must show within this many bytes, which leaves room for a licence in comments.
HEAD_BYTES = 64 << 10
GZIP_SIGNATURE = b"\x1f\x8b"


def read_bitmap_font(path: str | os.PathLike[str], *, max_bytes: int = MAX_BYTES) -> BitmapFont | None:
    """Read a BDF, PCF, PSF or .hex font, gzipped or not. Return None if `path` is anything else.

    Every glyph of the result has characters, and no character has two glyphs.
    Raise InputError for a damaged font, or one of more than `max_bytes` when unpacked.
    """
    path = Path(path)
    with _naming(path):
        path.stat()
        if not path.is_file():
            return None  # Looking into a pipe would take its first bytes from the next reader.
        with path.open("rb") as file:
            font = _read(file, max_bytes)
        return font and _finished(font, path)


def parse_bitmap_font(content: bytes, name: str, max_bytes: int) -> BitmapFont | None:
    """Do what `read_bitmap_font` does, for a file's content."""
    with _naming(Path(name)):
        font = _read(BytesIO(content), max_bytes)
        return font and _finished(font, Path(name))


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    except (gzip.BadGzipFile, zlib.error, EOFError) as error:
        raise InputError(f"{path}: truncated or damaged gzip file") from error
    except OSError as error:
        raise InputError(f"{path}: {(error.strerror or str(error)).lower()}") from error


def _read(raw: BinaryIO, max_bytes: int) -> BitmapFont | None:
    is_packed = raw.read(len(GZIP_SIGNATURE)) == GZIP_SIGNATURE
    raw.seek(0)
    file = gzip.GzipFile(fileobj=raw) if is_packed else raw
    data = bytearray(file.read(HEAD_BYTES))
    found = next(((kind, read) for kind, signature, read in FORMATS if signature.match(data)), None)
    if found is None:
        return None
    while len(data) <= max_bytes and (more := file.read(HEAD_BYTES)):
        data += more
    if len(data) > max_bytes:
        raise InputError(f"the font is over the limit of {max_bytes:,} bytes; raise it with --max-bytes")
    kind, read = found
    try:
        return read(bytes(data))
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"truncated or damaged {kind} font: {error}") from error


def _finished(font: BitmapFont, path: Path) -> BitmapFont:
    """Check the font's sizes, give each character to the first glyph that claims it, and name the family."""
    check_extents(font.size, font.ascent, font.descent)
    if min(font.size, font.ascent + font.descent) <= 0:
        raise InputError("the font has no height")
    claimed: set[str] = set()
    glyphs = []
    lost = 0
    for glyph in font.glyphs:
        if own := set(glyph.characters) - claimed:
            claimed |= own
            glyphs.append(replace(glyph, characters="".join(sorted(own))))
        else:
            lost += bool(glyph.pixels.any())
    if not glyphs:
        raise InputError("the font has no glyph for any character")
    if lost:
        message = f"{path}: left out {lost:,} of {len(font.glyphs):,} glyphs, which have no character of their own"
        warnings.warn(message, VectorizeWarning, stacklevel=3)
    glyphs.sort(key=lambda glyph: glyph.characters)
    return replace(font, glyphs=tuple(glyphs), family=font.family or Path(path.name.removesuffix(".gz")).stem)
