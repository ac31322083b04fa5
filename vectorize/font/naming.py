"""Glyph names, and the glyph that stands for a missing character."""

from __future__ import annotations

from fontTools.agl import UV2AGL

from vectorize.outline import Contour, Line
from vectorize.typeface import Glyph, Metrics

# The frame of .notdef, as shares of its height: about the width and the stem of a light capital.
NOTDEF_WIDTH = 0.6
NOTDEF_STEM = 0.07


def glyph_name(char: str) -> str:
    """Return the name that the Adobe Glyph List gives a character: `A`, `ampersand`, `uni0416`, `u1F600`, `f_i`."""
    if len(char) > 1:
        return "_".join(map(glyph_name, char))
    code = ord(char)
    return UV2AGL.get(code) or (f"uni{code:04X}" if code <= 0xFFFF else f"u{code:05X}")


def notdef(metrics: Metrics, advance: int | None = None) -> Glyph:
    """Return an empty frame as tall as a capital. A font of fixed pitch gives its `advance`."""
    height = max(metrics.cap_height, metrics.units_per_em // 2, 5)
    width, stem = round(NOTDEF_WIDTH * height), max(round(NOTDEF_STEM * height), 1)
    if advance is not None:
        stem = max(min(stem, advance // 6), 1)
        width = advance - 2 * stem
    outer = [(stem, 0), (stem + width, 0), (stem + width, height), (stem, height)]
    inner = [(2 * stem, stem), (2 * stem, height - stem), (width, height - stem), (width, stem)]
    return Glyph(".notdef", "", (_polygon(outer), _polygon(inner)), width + 2 * stem)


def _polygon(corners: list[tuple[int, int]]) -> Contour:
    return Contour(tuple(Line(a, b) for a, b in zip(corners, corners[1:] + corners[:1], strict=True)))
