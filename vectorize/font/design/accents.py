"""Accented letters, composed of a base and marks that the font already has. Font units."""

from __future__ import annotations

import math
import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import replace

from vectorize.font.design.anatomy import MARK_ABOVE, MARK_BELOW, MARK_HOOKED, SPACING_MARKS
from vectorize.font.design.silhouettes import Silhouette, mapped_contours
from vectorize.font.design.spacing import unslanted
from vectorize.font.naming import glyph_name
from vectorize.font.tidy.tidying import tidy
from vectorize.typeface import Glyph, Metrics

# Latin, Greek and Cyrillic, and the Latin of Vietnamese and of transliteration.
COMPOSED_RANGES = (range(0xC0, 0x250), range(0x386, 0x3CF), range(0x400, 0x500), range(0x1E00, 0x1F00))
# White between a letter and its mark, in x-heights. Capitals carry theirs closer, to spare the line above.
GAP = 0.14
CAPITAL_GAP = 0.09
# A cedilla or an ogonek reaches this far into its letter, so that no crack shows.
HOOK_OVERLAP = 12.0
# The ASCII ^ and ~ are drawn as large as a letter; as accents they are shrunk to this size in x-heights.
ASCII_MARKS = {"^": "ˆ", "~": "˜"}
MARK_WIDTH, MARK_HEIGHT = 0.65, 0.42
DOTLESS = {"i": "ı", "j": "ȷ", "і": "ı", "ј": "ȷ"}
# Unicode decomposes these with a cedilla or a caron, but they are written with a comma or an apostrophe.
COMMA_BELOW, CEDILLA = "\u0326", "\u0327"
WITH_COMMA = frozenset("ĢĶķĻļŅņŖŗ")
WITH_APOSTROPHE = frozenset("ďľĽť")
NOT_COMPOSED = frozenset("ģΆΈΉΊΌΎΏ")  # their marks are turned, or stand before the letter


def compose_accents(
    drawn: Mapping[str, Glyph], metrics: Metrics, tolerance: float, monospace: bool
) -> list[tuple[Glyph, Silhouette]]:
    """Return the accented letters that `drawn`, by character, lacks but has the parts of, and any new parts."""
    have = dict(drawn)
    spare = dict(_spare_parts(drawn, metrics, tolerance))
    shapes: dict[str, Silhouette] = {}
    made = []

    def part(char: str) -> tuple[Glyph, Silhouette]:
        glyph = have.get(char) or spare[char]
        if char not in shapes:
            shapes[char] = Silhouette.of(glyph.contours)
        if char not in have:
            have[char] = glyph
            made.append((glyph, shapes[char]))
        return glyph, shapes[char]

    available = have.keys() | spare.keys()
    for char in (chr(code) for codes in COMPOSED_RANGES for code in codes):
        base, *marks = list(unicodedata.normalize("NFD", char))
        if char in have or char in NOT_COMPOSED or not marks or base not in drawn:
            continue
        if char in WITH_COMMA:
            marks = [COMMA_BELOW]
        if MARK_ABOVE in map(unicodedata.combining, marks):
            base = DOTLESS.get(base, base)
        sources = [next((form for form in _forms(char, mark) if form in available), "") for mark in marks]
        if base not in available or not all(sources):
            continue
        glyph, shape = part(base)
        components, advance = [(glyph.name, 0, 0)], glyph.advance
        for mark, source in zip(marks, sources, strict=True):
            accent, accent_shape = part(source)
            dx, dy = _shift(char, mark, shape, accent_shape, metrics)
            components.append((accent.name, dx, dy))
            shape = shape.joined(accent_shape.mapped((1, 0, 0, 1, dx, dy)))
        if char in WITH_APOSTROPHE and not monospace:
            advance = max(advance, round(unslanted(shape, metrics).box[2]))
        made.append((Glyph(glyph_name(char), char, (), advance, tuple(components)), shape))
    return made


def _forms(char: str, mark: str) -> str:
    """Return the characters that can serve as a letter's mark, the best first."""
    if char in WITH_APOSTROPHE:
        return "’,'" if mark == "\u030c" else ""
    if unicodedata.combining(mark) not in (MARK_ABOVE, MARK_BELOW, MARK_HOOKED):
        return ""
    return mark + ("," if mark == COMMA_BELOW else SPACING_MARKS.get(mark, ""))


def _spare_parts(drawn: Mapping[str, Glyph], metrics: Metrics, tolerance: float) -> Iterator[tuple[str, Glyph]]:
    """Yield the dotless letters and small accents that can be cut from other glyphs."""
    for dotted, char in DOTLESS.items():
        if dotted in drawn:
            contours = drawn[dotted].contours
            stem = tuple(c for c in contours if Silhouette.of([c]).box[1] < 0.75 * metrics.x_height)
            if stem:
                yield char, replace(drawn[dotted], name=glyph_name(char), characters=char, contours=stem)
    for large, char in ASCII_MARKS.items():
        if large in drawn:
            left, bottom, right, top = Silhouette.of(drawn[large].contours).box
            scale = 1 / max(1.0, max((right - left) / MARK_WIDTH, (top - bottom) / MARK_HEIGHT) / metrics.x_height)
            advance = drawn[large].advance
            shift = (advance - scale * (left + right)) / 2, (1 + GAP) * metrics.x_height - scale * bottom
            contours = mapped_contours(drawn[large].contours, (scale, 0, 0, scale, *shift))
            if contours := tidy(contours, tolerance, metrics.italic_angle):
                yield char, Glyph(glyph_name(char), char, contours, advance)


def _shift(char: str, mark: str, base: Silhouette, accent: Silhouette, metrics: Metrics) -> tuple[int, int]:
    """Return how far to move a mark to sit on a base, along the slant."""
    base, accent = unslanted(base, metrics), unslanted(accent, metrics)
    left, bottom, right, top = base.box
    mark_left, mark_bottom, mark_right, mark_top = accent.box
    gap = (CAPITAL_GAP if char.isupper() else GAP) * metrics.x_height
    middle, kind = (mark_left + mark_right) / 2, unicodedata.combining(mark)
    if char in WITH_APOSTROPHE:
        dy = max(top, metrics.cap_height) - mark_top
        dx = _span(base, min(mark_bottom + dy, top - gap), top)[1] + gap / 2 - mark_left
    elif kind == MARK_ABOVE:
        dy = top + gap - mark_bottom
        # Over the stem of a letter that is narrow at the top, such as l, h or L; else over its middle.
        narrow = unicodedata.normalize("NFD", char)[0] in "hijklLJ"
        dx = sum(_span(base, top - 2 * gap, top) if narrow else (left, right)) / 2 - middle
    elif kind == MARK_BELOW:
        dx, dy = (left + right) / 2 - middle, bottom - gap - mark_top
    else:
        dy = bottom + HOOK_OVERLAP - mark_top
        root = sum(_span(accent, mark_top - HOOK_OVERLAP, mark_top)) / 2
        strokes = base.crossings(bottom + min(HOOK_OVERLAP, (top - bottom) / 2)).reshape(-1, 2)
        # A cedilla hangs from the stroke nearest the middle, an ogonek from the last.
        aim = (left + right) / 2 if mark == CEDILLA else right
        feet = [min(max(aim, start + (end - start) / 4), end - (end - start) / 4) for start, end in strokes]
        dx = min(feet, key=lambda x: abs(x - aim), default=aim) - root
    return round(dx - dy * math.tan(math.radians(metrics.italic_angle))), round(dy)


def _span(shape: Silhouette, bottom: float, top: float) -> tuple[float, float]:
    """Return the least and greatest x of the ink between two heights, the upper of which is the shape's top."""
    x, y = shape.points(HOOK_OVERLAP).T
    within = x[y >= min(bottom, top)]
    return float(within.min()), float(within.max())
