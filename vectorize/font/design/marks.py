"""Combining marks and dotless letters, cut from the glyphs that were drawn. Font units."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import replace

from vectorize.font.design.anatomy import SPACING_MARKS, is_mark
from vectorize.font.design.anchors import GAP, HOOK_OVERLAP, attachment, mark_anchor, slanted
from vectorize.font.design.silhouettes import Silhouette, mapped_contours
from vectorize.font.naming import glyph_name
from vectorize.font.tidy.tidying import tidy
from vectorize.outline import Contour
from vectorize.typeface import Glyph, Metrics

# The ASCII ^ and ~ are drawn as large as a letter; as accents they are shrunk to this size in x-heights.
ASCII_MARKS = {"^": "ˆ", "~": "˜"}
MARK_WIDTH, MARK_HEIGHT = 0.65, 0.42
DOTLESS = {"i": "ı", "j": "ȷ", "і": "ı", "ј": "ȷ"}
COMMA_BELOW = "\u0326"
# Unicode decomposes these with a cedilla or a caron, but they are written with a comma or an apostrophe.
WITH_COMMA = frozenset("ĢĶķĻļŅņŖŗ")
WITH_APOSTROPHE = frozenset("ďľĽť")
NOT_COMPOSED = frozenset("ģΆΈΉΊΌΎΏ")  # their marks are turned, or stand before the letter
# X-heights: an accent may reach this far below the top of its letter, as beside the stem of an h.
ACCENT_DIP = 0.1


def make_marks(drawn: Mapping[str, Glyph], metrics: Metrics, tolerance: float) -> dict[str, Glyph]:
    """Return the marks that `drawn`, by character, lacks but shows, and the dotless letters to put under them."""
    made = {char: glyph for char, glyph in _small_accents(drawn, metrics, tolerance) if char not in drawn}
    have = {**drawn, **made}
    # An accent that was drawn alone is the best witness, then one on a letter, then the ` ^ or ~ of a keyboard.
    alone = {
        mark: form
        for mark, forms in {**SPACING_MARKS, COMMA_BELOW: ","}.items()
        for form in reversed(forms)
        if form in have and form not in ASCII_MARKS
    }
    outlines = {mark: have[form].contours for mark, form in alone.items()}
    outlines |= dict(_lifted_accents(drawn, metrics))
    outlines |= {mark: drawn[form].contours for mark, form in alone.items() if form in drawn and not form.isascii()}
    made |= {mark: _combining(mark, outlines[mark], metrics) for mark in sorted(outlines) if mark not in drawn}
    if any(len(char) == 1 and attachment(char) == "top" for char in (*drawn, *made)):
        made |= {char: glyph for char, glyph in _dotless(drawn, metrics) if char not in drawn}
    return made


def _combining(mark: str, contours: tuple[Contour, ...], metrics: Metrics) -> Glyph:
    """Return a mark that takes no room. Where anchors are ignored, it falls on a small letter before it."""
    kind = attachment(mark) or "top"
    level = {"top": (1 + GAP) * metrics.x_height, "bottom": -GAP * metrics.x_height}.get(kind, HOOK_OVERLAP)
    _, x, y = mark_anchor(kind, Silhouette.of(contours), metrics)
    _, to_x, to_y = slanted(kind, -metrics.x_height / 2, level, metrics)
    return Glyph(glyph_name(mark), mark, mapped_contours(contours, (1, 0, 0, 1, to_x - x, to_y - y)), 0)


def _lifted_accents(drawn: Mapping[str, Glyph], metrics: Metrics) -> Iterator[tuple[str, tuple[Contour, ...]]]:
    """Yield the mark of each letter that has just one, clear above it; those of small letters last."""
    for char in sorted(drawn, key=str.islower):
        base, *marks = list(unicodedata.normalize("NFD", char))
        if len(marks) != 1 or is_mark(base) or attachment(marks[0]) != "top" or char in WITH_APOSTROPHE | NOT_COMPOSED:
            continue
        boxes = {contour: Silhouette.of([contour]).box for contour in drawn[char].contours}
        head = min(boxes.values(), key=lambda box: box[1])[3]
        level = max(head, metrics.x_height) - ACCENT_DIP * metrics.x_height
        if accent := tuple(contour for contour, box in boxes.items() if box[1] > level):
            yield marks[0], accent


def _dotless(drawn: Mapping[str, Glyph], metrics: Metrics) -> Iterator[tuple[str, Glyph]]:
    for dotted, char in reversed(DOTLESS.items()):
        if dotted in drawn:
            stem = tuple(c for c in drawn[dotted].contours if Silhouette.of([c]).box[1] < 0.75 * metrics.x_height)
            if stem:
                yield char, replace(drawn[dotted], name=glyph_name(char), characters=char, contours=stem)


def _small_accents(drawn: Mapping[str, Glyph], metrics: Metrics, tolerance: float) -> Iterator[tuple[str, Glyph]]:
    for large, char in ASCII_MARKS.items():
        if large in drawn:
            left, bottom, right, top = Silhouette.of(drawn[large].contours).box
            scale = 1 / max(1.0, max((right - left) / MARK_WIDTH, (top - bottom) / MARK_HEIGHT) / metrics.x_height)
            advance = drawn[large].advance
            shift = (advance - scale * (left + right)) / 2, (1 + GAP) * metrics.x_height - scale * bottom
            contours = mapped_contours(drawn[large].contours, (scale, 0, 0, scale, *shift))
            if contours := tidy(contours, tolerance, metrics.italic_angle):
                yield char, Glyph(glyph_name(char), char, contours, advance)
