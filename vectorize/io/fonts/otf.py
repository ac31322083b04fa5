"""OpenType with CFF outlines: the cubics as they are."""

from __future__ import annotations

import math

from fontTools.pens.boundsPen import BoundsPen
from fontTools.pens.roundingPen import RoundingPen
from fontTools.pens.t2CharStringPen import T2CharStringPen
from fontTools.pens.teePen import TeePen

from vectorize.io.fonts.glyphs import draw_whole, ordered_glyphs
from vectorize.io.fonts.names import names_of
from vectorize.io.fonts.sfnt import finish_font, start_font
from vectorize.typeface import Typeface


def encode(typeface: Typeface) -> bytes:
    """Return an .otf file. CFF has no components, so they become contours."""
    builder, glyphs = start_font(typeface, truetype=False), ordered_glyphs(typeface)
    programs, left_edges = {}, {}
    for name, glyph in glyphs.items():
        pen, extent = T2CharStringPen(glyph.advance, None), BoundsPen(None)
        draw_whole(glyph, glyphs, RoundingPen(TeePen(pen, extent)))
        programs[name] = pen.getCharString()
        left_edges[name] = math.floor(extent.bounds[0]) if extent.bounds else 0
    names = names_of(typeface.family, typeface.style)
    # These strings must be ASCII. Menus show those of the name table.
    top = {
        "FamilyName": names.postscript_family,
        "FullName": f"{names.postscript_family} {names.postscript_style}",
        "ItalicAngle": typeface.metrics.italic_angle,
        "isFixedPitch": int(typeface.monospace),
    }
    builder.setupCFF(names.postscript, top, programs, {})
    return finish_font(builder, typeface, left_edges)
