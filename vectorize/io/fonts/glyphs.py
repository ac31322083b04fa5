"""What every font format needs to know of the glyphs: their order, their whole outlines and their extent."""

from __future__ import annotations

import math
import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from fontTools.pens.basePen import AbstractPen
from fontTools.pens.boundsPen import ControlBoundsPen
from fontTools.pens.transformPen import TransformPen

from vectorize.typeface import Glyph, Typeface

NOTDEF = ".notdef"


@dataclass(frozen=True)
class LineMetrics:
    """`ascender`, `descender` and `gap` space the lines. Windows clips what is beyond `top` and `bottom`."""

    ascender: int
    descender: int
    gap: int
    top: int
    bottom: int


def ordered_glyphs(typeface: Typeface) -> dict[str, Glyph]:
    """Return the glyphs by name, with .notdef first, as the formats demand; it is blank if the typeface has none."""
    blank = Glyph(NOTDEF, "", (), max((glyph.advance for glyph in typeface.glyphs), default=0))
    return {NOTDEF: blank} | {glyph.name: glyph for glyph in typeface.glyphs}


def drawn_parts(glyph: Glyph, glyphs: Mapping[str, Glyph], x: int = 0, y: int = 0) -> Iterator[tuple[Glyph, int, int]]:
    """Yield each glyph whose contours are part of `glyph`, through any depth of components, with its shift."""
    if glyph.contours:
        yield glyph, x, y
    for name, dx, dy in glyph.components:
        yield from drawn_parts(glyphs[name], glyphs, x + dx, y + dy)


def draw_whole(glyph: Glyph, glyphs: Mapping[str, Glyph], pen: AbstractPen) -> None:
    """Draw `glyph` with its components as contours."""
    for part, x, y in drawn_parts(glyph, glyphs):
        shifted = TransformPen(pen, (1, 0, 0, 1, x, y)) if x or y else pen
        for contour in part.contours:
            contour.draw(shifted)


def is_mark(glyph: Glyph) -> bool:
    """Tell whether `glyph` is a combining mark that takes no room."""
    return glyph.advance == 0 and any(unicodedata.category(char)[0] == "M" for char in glyph.characters)


def line_metrics(typeface: Typeface) -> LineMetrics:
    """Return metrics that keep the typeface's distance between lines and clip no glyph."""
    glyphs, metrics = ordered_glyphs(typeface), typeface.metrics
    pen = ControlBoundsPen(None)
    for glyph in glyphs.values():
        draw_whole(glyph, glyphs, pen)
    _, low, _, high = pen.bounds or (0, 0, 0, 0)
    top, bottom = max(metrics.ascender, math.ceil(high), 0), min(metrics.descender, math.floor(low), 0)
    # macOS clips a first or last line at the ascender and descender, so they take what they need of the gap.
    ascender = min(top, metrics.ascender + metrics.line_gap)
    gap = metrics.line_gap - (ascender - metrics.ascender)
    descender = max(bottom, metrics.descender - gap)
    return LineMetrics(ascender, descender, gap - (metrics.descender - descender), top, bottom)
