"""From a bitmap font to a typeface with the same metrics and character map."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator

from vectorize.errors import InputError
from vectorize.font.design.hints import measure_hints
from vectorize.font.naming import glyph_name, notdef
from vectorize.font.sources.pixels.repeats import Placement, standard_form
from vectorize.font.sources.pixels.stairs import Marked, mark_stairs, without_stairs
from vectorize.geometry.squares import Loop, simple_loops
from vectorize.io.bitmap_fonts.model import BitmapFont, BitmapGlyph
from vectorize.outline import Contour, Line
from vectorize.typeface import Glyph, Metrics, Typeface

PIXEL_MODES = ("exact", "smooth")
# A pixel is the least power of two of font units that makes the em this large; a rasteriser then scales exactly.
LEAST_EM = 1000
# Font units: TrueType stores the difference of two coordinates in 16 bits.
MAX_COORDINATE = 16_383
# The heights of a font that lacks the letters to measure them, as shares of its ascent.
X_HEIGHT_SHARE, CAP_HEIGHT_SHARE = 0.6, 0.85
# Pixels: a curve that bulges less than this past a node gets no node of its own there.
LEAST_BULGE = 1 / 20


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
    if font.notdef:
        missing = Glyph(missing.name, "", _exact(font.notdef, unit), unit * max(font.notdef.advance, 0))
    elif monospace and pitch:
        missing = _with_advance(missing, pitch)
    return Typeface(
        (missing, *glyphs), metrics, _family(font), font.style, monospace, hints=measure_hints(glyphs, metrics)
    )


def _family(font: BitmapFont) -> str:
    """Each size of a bitmap family is a design of its own, and needs its own name to install beside the others."""
    named = re.search(rf"(?<![0-9]){font.size}(?![0-9])", font.family)
    return font.family if named else f"{font.family} {font.size}".strip()


def _pixel_units(font: BitmapFont) -> int:
    reaches = (_reach(glyph) for glyph in (*font.glyphs, font.notdef) if glyph)
    farthest = max(font.size, font.ascent + font.descent, *reaches)
    return 2 ** min(max(math.ceil(math.log2(LEAST_EM / font.size)), 0), int(math.log2(MAX_COORDINATE / farthest)))


def _reach(glyph: BitmapGlyph) -> int:
    rows, columns = glyph.pixels.shape
    return max(abs(glyph.left) + columns, abs(glyph.top), abs(glyph.top - rows), glyph.advance)


def _height(font: BitmapFont, letters: str, share: float) -> int:
    spans = (glyph.ink_span() for letter in letters for glyph in font.glyphs if letter in glyph.characters)
    return next((span[1] for span in spans if span), round(share * font.ascent))


def _exact(glyph: BitmapGlyph, unit: int) -> tuple[Contour, ...]:
    return tuple(_polygon(loop, unit) for loop in simple_loops(glyph.pixels, glyph.left, glyph.top))


def _polygon(loop: Loop | Marked, unit: int) -> Contour:
    nodes = [(unit * corner[0], unit * corner[1]) for corner in loop]
    return Contour(tuple(map(Line, nodes, nodes[1:] + nodes[:1])))


def _smooth(font: BitmapFont, unit: int) -> Iterator[tuple[Contour, ...]]:
    marked = [[standard_form(loop) for loop in mark_stairs(glyph, font) or ()] for glyph in font.glyphs]
    fits = _fitted({form for loops in marked for form, _ in loops}, unit)
    for glyph, loops in zip(font.glyphs, marked, strict=True):
        contours = tuple(placement.apply(contour, unit) for form, placement in loops for contour in fits[form])
        yield contours or _exact(glyph, unit)


def _fitted(forms: set[Marked], unit: int) -> dict[Marked, tuple[Contour, ...]]:
    # Imported here, since the exact mode has no use for the tracer.
    from vectorize.font.sources.pixels.curves import fit_curves
    from vectorize.font.sources.pixels.extremes import with_extremes

    stepped = sorted(form for form in forms if any(stair for _, _, stair in form))
    fits = {
        form: tuple(with_extremes(Placement(unit, unit).apply(contour), LEAST_BULGE * unit) for contour in contours)
        for form, contours in zip(stepped, fit_curves([without_stairs(form) for form in stepped]), strict=True)
    }
    return {form: fits.get(form) or (_polygon(form, unit),) for form in forms}


def _with_advance(glyph: Glyph, advance: int) -> Glyph:
    stretch = Placement(across=advance / glyph.advance)
    return Glyph(glyph.name, glyph.characters, tuple(map(stretch.apply, glyph.contours)), advance)
