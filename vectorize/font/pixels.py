"""From a bitmap font to a typeface with the same metrics and character map."""

from __future__ import annotations

import math
from collections.abc import Iterator

from vectorize.errors import InputError
from vectorize.font.naming import glyph_name, notdef
from vectorize.font.pixel_outlines import simple_loops
from vectorize.io.bitmap_fonts.model import BitmapFont, BitmapGlyph
from vectorize.outline import Contour, Cubic, Line, Point, Segment
from vectorize.typeface import Glyph, Metrics, Typeface

PIXEL_MODES = ("exact", "smooth")
# A pixel is the least power of two of font units that makes the em this large; a rasteriser then scales exactly.
LEAST_EM = 1000
# Font units: TrueType stores the difference of two coordinates in 16 bits.
MAX_COORDINATE = 16_383
# The heights of a font that lacks the letters to measure them, as shares of its ascent.
X_HEIGHT_SHARE, CAP_HEIGHT_SHARE = 0.6, 0.85
# Pixels: how far tidying and writing may move a smooth outline.
TIDYING_TOLERANCE = 1 / 32


def pixel_typeface(font: BitmapFont, pixels: str = "exact") -> Typeface:
    """Return `font` as outlines: its very pixels if `pixels` is "exact", curves through their stairs if "smooth"."""
    if pixels not in PIXEL_MODES:
        raise InputError(f"pixels must be exact or smooth, not {pixels!r}")
    unit = _pixel_units(font)
    metrics = Metrics(
        unit * font.size,
        unit * font.ascent,
        -unit * font.descent,
        unit * _height(font, "xzvuхκ", X_HEIGHT_SHARE),
        unit * _height(font, "HEITНΗ", CAP_HEIGHT_SHARE),
    )
    outlines = _smooth(font, unit) if pixels == "smooth" else (_exact(glyph, unit) for glyph in font.glyphs)
    glyphs = [
        Glyph(glyph_name(glyph.characters[0]), glyph.characters, contours, unit * max(glyph.advance, 0))
        for glyph, contours in zip(font.glyphs, outlines, strict=True)
    ]
    advances = {glyph.advance for glyph in glyphs} - {0}
    pitch = min(advances, default=0)
    # A terminal font's wide characters take two cells. Among ASCII letters, that would be a proportional design.
    monospace = advances <= {pitch, 2 * pitch} and all(
        glyph.advance <= pitch for glyph in glyphs if " " <= glyph.characters[0] <= "~"
    )
    missing = notdef(metrics)
    if monospace and pitch:
        missing = _with_advance(missing, pitch)
    return Typeface((missing, *glyphs), metrics, font.family, font.style, monospace)


def _pixel_units(font: BitmapFont) -> int:
    farthest = max(font.size, font.ascent + font.descent, *(_reach(glyph) for glyph in font.glyphs))
    return 2 ** min(max(math.ceil(math.log2(LEAST_EM / font.size)), 0), int(math.log2(MAX_COORDINATE / farthest)))


def _reach(glyph: BitmapGlyph) -> int:
    rows, columns = glyph.pixels.shape
    return max(abs(glyph.left) + columns, abs(glyph.top), abs(glyph.top - rows), glyph.advance)


def _height(font: BitmapFont, letters: str, share: float) -> int:
    spans = (glyph.ink_span() for letter in letters for glyph in font.glyphs if letter in glyph.characters)
    return next((span[1] for span in spans if span), round(share * font.ascent))


def _exact(glyph: BitmapGlyph, unit: int) -> tuple[Contour, ...]:
    loops = ([(unit * x, unit * y) for x, y in loop] for loop in simple_loops(glyph))
    return tuple(Contour(tuple(map(Line, loop, loop[1:] + loop[:1]))) for loop in loops)


def _smooth(font: BitmapFont, unit: int) -> Iterator[tuple[Contour, ...]]:
    # Imported here, since the exact mode has no use for the tracer.
    from vectorize.font.pixel_curves import fit_curves
    from vectorize.font.pixel_stairs import without_stairs
    from vectorize.font.tidying import tidy

    smoothed = [without_stairs(glyph, font) for glyph in font.glyphs]
    curves = fit_curves([polygons for polygons in smoothed if polygons])
    for glyph, polygons in zip(font.glyphs, smoothed, strict=True):
        if polygons:
            yield tuple(tidy(_scaled(next(curves), unit, unit), TIDYING_TOLERANCE * unit))
        else:
            yield _exact(glyph, unit)


def _with_advance(glyph: Glyph, advance: int) -> Glyph:
    return Glyph(glyph.name, glyph.characters, _scaled(glyph.contours, advance / glyph.advance, 1), advance)


def _scaled(contours: tuple[Contour, ...], across: float, up: float) -> tuple[Contour, ...]:
    def at(point: Point) -> Point:
        return across * point[0], up * point[1]

    def scaled(segment: Segment) -> Segment:
        if isinstance(segment, Cubic):
            return Cubic(at(segment.start), at(segment.control1), at(segment.control2), at(segment.end))
        return Line(at(segment.start), at(segment.end))

    return tuple(Contour(tuple(map(scaled, contour.segments))) for contour in contours)
