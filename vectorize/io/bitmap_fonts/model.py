"""A bitmap font, whatever its format. Lengths are pixels, y up from the baseline."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from vectorize.errors import InputError

# px: no size, offset or advance may exceed this. The largest console and X fonts are under 100 px.
MAX_EXTENT = 1024
# OpenType numbers its glyphs in 16 bits, and one of them is .notdef.
MAX_GLYPHS = 65_534
# Characters that stand on the baseline in nearly every design.
STANDING = "ABDEHIKLMNTXZhikmnxz0124БГИПΔΛΞΠ"
# Where none of those is present, this share of a cell lies below the baseline, as in GNU Unifont.
DESCENT_SHARE = 1 / 8


@dataclass(frozen=True, eq=False)
class BitmapGlyph:
    characters: str  # each of these maps to it
    pixels: NDArray[np.bool_]  # (rows, columns), the top row first
    left: int  # of the first column, from the pen
    top: int  # the upper edge of the first row
    advance: int

    def ink_span(self) -> tuple[int, int] | None:
        """Return the heights of the ink's bottom and top, or None for a blank glyph."""
        rows = np.flatnonzero(self.pixels.any(axis=1))
        return (self.top - int(rows[-1]) - 1, self.top - int(rows[0])) if len(rows) else None


@dataclass(frozen=True)
class BitmapFont:
    glyphs: tuple[BitmapGlyph, ...]
    size: int  # pixels to the em
    ascent: int
    descent: int  # positive below the baseline
    family: str = ""
    style: str = "Regular"
    notdef: BitmapGlyph | None = None  # what it shows for a character that it lacks


def check_extents(*lengths: int) -> None:
    if (largest := max(map(abs, lengths))) > MAX_EXTENT:
        raise InputError(f"a length of {largest:,} pixels is over the limit of {MAX_EXTENT:,}")


def check_count(glyphs: int) -> None:
    if glyphs > MAX_GLYPHS:
        raise InputError(f"has more than the {MAX_GLYPHS:,} glyphs that an outline font can hold")


def unpack_rows(data: bytes, width: int, height: int, stride: int) -> NDArray[np.bool_]:
    """Return the pixels of rows `stride` bytes long, whose highest bit is leftmost."""
    if min(width, height) < 0 or 8 * stride < width or len(data) != height * stride:
        raise ValueError("a bitmap does not have its stated size")
    rows = np.frombuffer(data, np.uint8).reshape(height, stride)
    return np.unpackbits(rows, axis=1)[:, :width].view(np.bool_)


def font_of_cells(cells: Iterable[tuple[str, NDArray[np.bool_]]], height: int) -> BitmapFont:
    """Make a font of character cells, which state no baseline: it is put where most letters end."""
    glyphs = [BitmapGlyph(characters, pixels, 0, 0, pixels.shape[1]) for characters, pixels in cells]
    ascent = _baseline_depth(glyphs) or height - round(DESCENT_SHARE * height)
    return BitmapFont(tuple(replace(glyph, top=ascent) for glyph in glyphs), height, ascent, height - ascent)


def _baseline_depth(glyphs: Sequence[BitmapGlyph]) -> int | None:
    standing = set(STANDING)
    spans = (glyph.ink_span() for glyph in glyphs if standing.intersection(glyph.characters))
    depths = Counter(-span[0] for span in spans if span)
    return depths.most_common(1)[0][0] if depths else None
