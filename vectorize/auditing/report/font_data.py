"""What the font section's script draws: the glyphs in font units with y up, their bitmaps, and the font itself."""

from __future__ import annotations

import string
import unicodedata
from collections.abc import Iterator, Mapping
from typing import Any

import cv2
from fontTools.misc.transform import Transform
from fontTools.pens.boundsPen import BoundsPen

from vectorize.auditing.font.glyph_page import MAX_GLYPHS
from vectorize.auditing.font.measuring import TITLES, FontAudit, GlyphFit
from vectorize.auditing.report.document import data_address
from vectorize.auditing.report.scale import steps_of
from vectorize.font.design.silhouettes import mapped_contours
from vectorize.io.fonts.formats import font_bytes
from vectorize.outline import Contour, Cubic, Segment
from vectorize.typeface import Glyph, Typeface

SAMPLES = ("The quick brown fox jumps over the lazy dog.", "Hamburgefonstiv", string.digits)
# Of a font that can set none of the samples, this many characters are shown instead.
SAMPLE_CHARACTERS = 60
# A ten-thousandth of a unit or a pixel does not show at any zoom.
DECIMALS = 4


def font_data(result: FontAudit) -> dict[str, Any]:
    """Return the measured glyphs, then those that were composed from them."""
    typeface, metrics = result.typeface, result.typeface.metrics
    by_name = {glyph.name: glyph for glyph in typeface.glyphs}
    glyphs = [_glyph(fit.cell.glyph, fit.cell.character, by_name) | _measured(result, fit) for fit in result.glyphs]
    composed = [glyph for glyph in typeface.glyphs if glyph.components][: MAX_GLYPHS - len(glyphs)]
    return {
        "file": data_address("font/woff2", font_bytes(typeface, ".woff2")),
        "ascender": metrics.ascender,
        "descender": metrics.descender,
        "xHeight": metrics.x_height,
        "capHeight": metrics.cap_height,
        "limit": result.audit.limit,
        "characters": "".join(glyph.characters for glyph in typeface.glyphs),
        "glyphs": glyphs + [_glyph(glyph, glyph.characters[:1], by_name) for glyph in composed],
    }


def sample_text(typeface: Typeface) -> str:
    """Return a few lines that use only characters of `typeface`."""
    have = {character for glyph in typeface.glyphs for character in glyph.characters}
    lines = []
    for sample in SAMPLES:
        forms = (form for case in (sample, sample.upper(), sample.lower()) for form in (case, case.rstrip(".")))
        lines += [form for form in forms if have.issuperset(form)][:1]
    if any(not line.isdigit() for line in lines):
        return "\n".join([lines[0], " ".join(lines[1:])]).strip()
    drawn = (glyph.characters[0] for glyph in typeface.glyphs if glyph.characters and glyph.contours)
    return "".join([char for char in drawn if unicodedata.category(char) != "Cc"][:SAMPLE_CHARACTERS])


def _glyph(glyph: Glyph, character: str, by_name: Mapping[str, Glyph]) -> dict[str, Any]:
    contours = list(_flattened(glyph, by_name))
    pen = BoundsPen(None)
    for contour in contours:
        contour.draw(pen)
    return {
        "name": glyph.name,
        "character": character,
        "advance": glyph.advance,
        "bounds": [round(side) for side in pen.bounds or (0, 0, 0, 0)],
        "contours": [[_points(segment) for segment in contour.segments] for contour in contours],
        "findings": [],
    }


def _flattened(glyph: Glyph, by_name: Mapping[str, Glyph]) -> Iterator[Contour]:
    yield from glyph.contours
    for name, dx, dy in glyph.components:
        yield from mapped_contours(_flattened(by_name[name], by_name), (1, 0, 0, 1, dx, dy))


def _points(segment: Segment) -> list[tuple[int, int]]:
    handles = (segment.control1, segment.control2) if isinstance(segment, Cubic) else ()
    return [(round(x), round(y)) for x, y in (segment.start, *handles, segment.end)]


def _measured(result: FontAudit, fit: GlyphFit) -> dict[str, Any]:
    x, y, width, height = fit.cell.box
    to_units = Transform(*fit.cell.to_page).inverse()
    _, picture = cv2.imencode(".png", result.page.grey[y : y + height, x : x + width])
    # The page's drawing has the same curves, but regrouped into shapes and perhaps reversed.
    drawn = [c for i in fit.cell.shapes for c in mapped_contours(result.page.drawing.shapes[i].contours, to_units)]
    return {
        "contours": [[_points(segment) for segment in contour.segments] for contour in drawn],
        "steps": steps_of([result.audit.segments[i].figures.max for i in fit.segments], result.audit.limit).tolist(),
        "mean": round(fit.residuals.mean, DECIMALS),
        "max": round(fit.residuals.max, DECIMALS),
        "bitmap": {
            "href": data_address("image/png", picture.tobytes()),
            "width": width,
            "height": height,
            "transform": f"matrix({' '.join(f'{term:.{DECIMALS}f}' for term in to_units.translate(x, y))})",
        },
        "findings": [
            {"title": TITLES[f.kind], "message": f.message, "at": [round(v) for v in to_units.transformPoint(f.at)]}
            for f in fit.findings
        ],
    }
