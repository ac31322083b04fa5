"""Accented letters, composed of a base and marks that the font already has. Font units."""

from __future__ import annotations

import math
import unicodedata
from collections.abc import Iterator, Mapping
from functools import cache

from vectorize.font.design.anchors import attachment, base_anchor, gap_of, mark_anchor, span_above
from vectorize.font.design.ligatures import code_point
from vectorize.font.design.marks import COMMA_BELOW, DOTLESS, NOT_COMPOSED, WITH_APOSTROPHE, WITH_COMMA
from vectorize.font.design.silhouettes import Silhouette
from vectorize.font.design.spacing import unslanted
from vectorize.font.naming import glyph_name
from vectorize.typeface import Glyph, Metrics

# Latin, Greek and Cyrillic, and the Latin of Vietnamese and of transliteration.
COMPOSED_RANGES = (range(0xC0, 0x250), range(0x386, 0x3CF), range(0x400, 0x500), range(0x1E00, 0x1F00))
APOSTROPHE = "’"


def compose_accents(
    have: Mapping[str, Glyph], metrics: Metrics, monospace: bool
) -> Iterator[tuple[Glyph, str, Silhouette]]:
    """Yield the accented letters that `have`, by character, lacks but has the parts of, with their text and shape."""

    @cache
    def outline(char: str) -> Silhouette:
        return Silhouette.of(have[char].contours)

    for char in _wanted(have):
        base, *marks = list(unicodedata.normalize("NFD", char))
        if char in have or char in NOT_COMPOSED or not marks or base not in have:
            continue
        if char in WITH_COMMA:
            marks = [COMMA_BELOW]
        kinds = [attachment(mark) for mark in marks]
        if char in WITH_APOSTROPHE:
            marks = [APOSTROPHE]
        if "top" in kinds:
            base = DOTLESS.get(base, base)
        if None in kinds or not have.keys() >= {base, *marks}:
            continue
        shape, components, advance = outline(base), [(have[base].name, 0, 0)], have[base].advance
        for mark, kind in zip(marks, filter(None, kinds), strict=True):
            if mark == APOSTROPHE:
                dx, dy = _beside(char, shape, outline(mark), metrics)
            else:
                (_, x, y), (_, u, v) = (
                    base_anchor(kind, char, shape, metrics),
                    mark_anchor(kind, outline(mark), metrics),
                )
                dx, dy = x - u, y - v
            components.append((have[mark].name, dx, dy))
            shape = shape.joined(outline(mark).mapped((1, 0, 0, 1, dx, dy)))
        if char in WITH_APOSTROPHE and not monospace:
            advance = max(advance, round(unslanted(shape, metrics).box[2]))
        yield Glyph(glyph_name(char), code_point(char), (), advance, tuple(components)), char, shape


def _wanted(have: Mapping[str, Glyph]) -> list[str]:
    """Return the precomposed letters, and each other i or j under a mark: an anchor would leave it its dot."""
    above = [char for char in have if len(char) == 1 and attachment(char) == "top"]
    dotted = [unicodedata.normalize("NFC", base + mark) for base in DOTLESS for mark in above]
    return list(dict.fromkeys([*(chr(code) for codes in COMPOSED_RANGES for code in codes), *dotted]))


def _beside(char: str, base: Silhouette, mark: Silhouette, metrics: Metrics) -> tuple[int, int]:
    """Return how far to move an apostrophe to stand to the right of an ascender, along the slant."""
    base, mark = unslanted(base, metrics), unslanted(mark, metrics)
    top, gap = base.box[3], gap_of(char, metrics)
    dy = max(top, metrics.cap_height) - mark.box[3]
    dx = span_above(base, min(mark.box[1] + dy, top - gap))[1] + gap / 2 - mark.box[0]
    return round(dx - dy * math.tan(math.radians(metrics.italic_angle))), round(dy)
