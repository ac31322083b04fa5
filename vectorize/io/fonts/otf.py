"""OpenType with CFF outlines: the cubics as they are."""

from __future__ import annotations

import math
from types import SimpleNamespace

from fontTools.pens.boundsPen import BoundsPen
from fontTools.pens.roundingPen import RoundingPen
from fontTools.pens.t2CharStringPen import T2CharStringPen
from fontTools.pens.teePen import TeePen

from vectorize.io.fonts.glyphs import draw_whole, ordered_glyphs
from vectorize.io.fonts.info import font_info
from vectorize.io.fonts.names import names_of
from vectorize.io.fonts.sfnt import finish_font, start_font
from vectorize.typeface import Typeface

BLUE_SCALE = 0.039625


def encode(typeface: Typeface) -> bytes:
    """Return an .otf file. CFF has no components, so they become contours."""
    builder, glyphs = start_font(typeface, truetype=False), ordered_glyphs(typeface)
    programs, left_edges = {}, {}
    for name, glyph in glyphs.items():
        pen, extent = T2CharStringPen(glyph.advance, None), BoundsPen(None)
        draw_whole(glyph, glyphs, RoundingPen(TeePen(pen, extent)))
        programs[name] = pen.getCharString()
        left_edges[name] = math.floor(extent.bounds[0]) if extent.bounds else 0
    names, info = names_of(typeface.family, typeface.style), font_info(typeface)
    # These strings must be ASCII. Menus show those of the name table.
    top = {
        "FamilyName": names.postscript_family,
        "FullName": f"{names.postscript_family} {names.postscript_style}",
        "ItalicAngle": info.italicAngle,
        "isFixedPitch": int(typeface.monospace),
    }
    builder.setupCFF(names.postscript, top, programs, _private(info))
    return finish_font(builder, typeface, left_edges)


def _private(info: SimpleNamespace) -> dict[str, object]:
    """Return the blue zones and the stem widths."""
    private = {"BlueValues": info.postscriptBlueValues, "OtherBlues": info.postscriptOtherBlues}
    for way, stems in (("H", info.postscriptStemSnapH), ("V", info.postscriptStemSnapV)):
        if stems:
            private |= {f"Std{way}W": stems[0], f"StemSnap{way}": sorted(stems)}
    # CFF's default scale suits an em of 1000 units, and must shrink with a larger one.
    if info.unitsPerEm > 1000:
        private["BlueScale"] = round(BLUE_SCALE * 1000 / info.unitsPerEm, 6)
    return {key: value for key, value in private.items() if value}
