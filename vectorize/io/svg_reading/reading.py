"""Read an SVG outline into the pixels of the image that it was traced from.

Contours keep the file's order and direction, so a shape may hold several pieces of ink, and its fill rule tells the
holes. Only the XML and uncommon colours are parsed by libraries, so that every expansion counts against the limits.
"""

from __future__ import annotations

from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from vectorize.errors import InputError
from vectorize.io.svg_reading.document import UnreadableError, parse_document
from vectorize.io.svg_reading.painting import Finish, Painter
from vectorize.io.svg_reading.viewport import place_page
from vectorize.outline import Drawing

__all__ = ["MAX_BYTES", "ReadOutline", "read_outline"]

# The trace of a dense page takes a few MB. This leaves room for the scan that Inkscape embeds beside it.
MAX_BYTES = 128 * 2**20


@dataclass(frozen=True, slots=True)
class ReadOutline:
    """What an SVG paints.

    `drawing` has a Shape for each fill and stroke, in painting order. A shape's contours keep the file's order and
    direction, so its fill rule decides which are holes: `evenodd` has that for each shape, and False means nonzero.
    `ignored` has a sentence for each kind of thing that was not understood.
    `finishes` has each shape's pen and opacity.
    """

    drawing: Drawing
    evenodd: tuple[bool, ...]
    ignored: tuple[str, ...]
    finishes: tuple[Finish, ...] = ()


def read_outline(
    source: str | PathLike[str] | bytes,
    size: tuple[int, int],
    dpi: tuple[float, float] | None,
    *,
    max_bytes: int = MAX_BYTES,
) -> ReadOutline:
    """Read an SVG or SVGZ file, or its bytes, over an image of `size` (width, height) px and `dpi` (x, y).

    Raises InputError if it cannot be read, expands beyond `max_bytes`, or has other proportions than the image.
    No other file or address is opened.
    """
    name = "SVG data" if isinstance(source, bytes) else str(source)
    try:
        document = parse_document(source if isinstance(source, bytes) else _read(source, max_bytes + 1), max_bytes)
        matrix, viewport = place_page(document.root, size, dpi)
        painter = Painter(document)
        painter.paint(matrix, viewport)
    except UnreadableError as error:
        raise InputError(f"{name}: {error}") from None
    drawing, finishes = Drawing(size, tuple(painter.shapes), dpi), tuple(painter.finishes)
    return ReadOutline(drawing, tuple(finish.evenodd for finish in finishes), tuple(painter.notes), finishes)


def _read(path: str | PathLike[str], count: int) -> bytes:
    try:
        with Path(path).open("rb") as file:
            return file.read(count)
    except OSError as error:
        raise UnreadableError(error.strerror or str(error)) from None
    except ValueError as error:  # A NUL in the name.
        raise UnreadableError(str(error)) from None
