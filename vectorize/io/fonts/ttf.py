"""TrueType: quadratic outlines whose outer contours run clockwise."""

from __future__ import annotations

import math
from collections.abc import Mapping

from fontTools.pens.cu2quPen import Cu2QuPen
from fontTools.pens.ttGlyphPen import TTGlyphPen
from fontTools.ttLib import TTFont, newTable
from fontTools.ttLib.tables import _g_l_y_f as glyf
from fontTools.ttLib.tables.ttProgram import Program

from vectorize.io.fonts.glyphs import draw_whole, drawn_parts, ordered_glyphs
from vectorize.io.fonts.sfnt import finish_font, start_font
from vectorize.outline import Line
from vectorize.typeface import Glyph, Typeface

# Rounding a control point to the grid moves the curve by at most this, so the conversion leaves room for it...
ROUNDING_UNITS = math.sqrt(0.5)
# ...but below this, more points would only add more rounding.
MIN_CONVERSION_UNITS = 0.2
# At every size: smooth, and symmetrically so under ClearType.
SMOOTH_AT_ALL_SIZES = {0xFFFF: 0x000F}
# Keeps thin strokes from dropping out where there is no smoothing.
DROPOUT_CONTROL = ["PUSHW[ ]", "511", "SCANCTRL[ ]", "PUSHB[ ]", "4", "SCANTYPE[ ]"]
# FreeType hints a font itself if its program is no longer than the above, which would move a pixel font's edges.
NO_OPERATION = ["PUSHB[ ]", "0", "POP[ ]"]


def encode(typeface: Typeface) -> bytes:
    """Return a .ttf file."""
    builder, glyphs = start_font(typeface, truetype=True), ordered_glyphs(typeface)
    error = max(typeface.tolerance - ROUNDING_UNITS, MIN_CONVERSION_UNITS)
    outlines = {name: _outline(glyph, glyphs, error) for name, glyph in glyphs.items()}
    builder.setupGlyf(outlines)
    _add_rendering_tables(builder.font, typeface)
    return finish_font(builder, typeface, {name: outline.xMin for name, outline in outlines.items()})


def _outline(glyph: Glyph, glyphs: Mapping[str, Glyph], error: float) -> glyf.Glyph:
    pen = TTGlyphPen(glyphs)
    parts = list(drawn_parts(glyph, glyphs))
    # A TrueType glyph has contours or components, never both; and printers stumble over components of components.
    if glyph.contours or any(part.components for part, _, _ in parts):
        draw_whole(glyph, glyphs, Cu2QuPen(pen, error, reverse_direction=True))
    else:
        for part, x, y in parts:
            pen.addComponent(part.name, (1, 0, 0, 1, x, y))
    return pen.glyph()


def _add_rendering_tables(font: TTFont, typeface: Typeface) -> None:
    font["gasp"] = newTable("gasp")
    font["gasp"].gaspRange = dict(SMOOTH_AT_ALL_SIZES)
    pixels = all(
        isinstance(segment, Line) and (segment.start[0] == segment.end[0] or segment.start[1] == segment.end[1])
        for glyph in typeface.glyphs
        if glyph.characters
        for contour in glyph.contours
        for segment in contour.segments
    )
    font["prep"] = newTable("prep")
    font["prep"].program = Program()
    font["prep"].program.fromAssembly(DROPOUT_CONTROL + NO_OPERATION * pixels)
    font["maxp"].maxStackElements = 1
