"""Where marks attach. A mark's anchor, named with a leading underscore, goes on its letter's. Font units."""

from __future__ import annotations

import math
import unicodedata
from collections.abc import Collection

from vectorize.font.design.anatomy import MARK_ABOVE, MARK_BELOW, is_mark
from vectorize.font.design.silhouettes import Silhouette
from vectorize.font.design.spacing import unslanted
from vectorize.typeface import Anchor, Metrics

# White between a letter and its mark, in x-heights. Capitals carry theirs closer, to spare the line above.
GAP = 0.14
CAPITAL_GAP = 0.09
# A cedilla or an ogonek reaches this far into its letter, so that no crack shows.
HOOK_OVERLAP = 12.0
HOOKS = {"\u0327": "cedilla", "\u0328": "ogonek"}
SIDES = {MARK_ABOVE: "top", MARK_BELOW: "bottom"}
# These are narrow at the top, so a mark goes over the stem and not over the middle.
NARROW = frozenset("hijklLJıȷ")
DOTTED_CIRCLE = "◌"


def attachment(mark: str) -> str | None:
    """Return the name of the anchor that a combining mark goes on; None if it keeps the place that it was given."""
    return HOOKS.get(mark) or SIDES.get(unicodedata.combining(mark))


def anchors_of(char: str, shape: Silhouette, kinds: Collection[str], metrics: Metrics) -> tuple[Anchor, ...]:
    """Return a glyph's anchors, in a font whose marks go on those of `kinds`."""
    if is_mark(char):
        kind = attachment(char[0])
        if kind is None:
            return ()
        stacked = [base_anchor(kind, char, shape, metrics)] if kind in SIDES.values() else []
        return mark_anchor(kind, shape, metrics), *stacked
    if char[0].isalnum() or char == DOTTED_CIRCLE:
        return tuple(base_anchor(kind, char, shape, metrics) for kind in sorted(kinds))
    return ()


def base_anchor(kind: str, char: str, shape: Silhouette, metrics: Metrics) -> Anchor:
    """Return the place of a mark on `shape`, which shows `char`."""
    shape = unslanted(shape, metrics)
    left, bottom, right, top = shape.box
    middle, gap = (left + right) / 2, gap_of(char, metrics)
    if kind == "top":
        narrow = unicodedata.normalize("NFD", char)[0] in NARROW
        return slanted(kind, sum(span_above(shape, top - 2 * gap)) / 2 if narrow else middle, top + gap, metrics)
    if kind == "bottom":
        return slanted(kind, middle, bottom - gap, metrics)
    strokes = shape.crossings(bottom + min(HOOK_OVERLAP, (top - bottom) / 2)).reshape(-1, 2)
    # A cedilla hangs from the stroke nearest the middle, an ogonek from the last.
    aim = middle if kind == "cedilla" else right
    feet = [min(max(aim, start + (end - start) / 4), end - (end - start) / 4) for start, end in strokes]
    return slanted(kind, min(feet, key=lambda x: abs(x - aim), default=aim), bottom + HOOK_OVERLAP, metrics)


def mark_anchor(kind: str, shape: Silhouette, metrics: Metrics) -> Anchor:
    """Return the point by which a mark is attached."""
    shape = unslanted(shape, metrics)
    left, bottom, right, top = shape.box
    if kind in HOOKS.values():
        left, right = span_above(shape, top - HOOK_OVERLAP)
    return slanted(f"_{kind}", (left + right) / 2, bottom if kind == "top" else top, metrics)


def gap_of(char: str, metrics: Metrics) -> float:
    """Return the white between a letter and its mark."""
    return (CAPITAL_GAP if char.isupper() else GAP) * metrics.x_height


def slanted(name: str, x: float, y: float, metrics: Metrics) -> Anchor:
    """Return the anchor at a point of a shape that was stood upright."""
    return name, round(x - (y - metrics.x_height / 2) * math.tan(math.radians(metrics.italic_angle))), round(y)


def span_above(shape: Silhouette, level: float) -> tuple[float, float]:
    """Return the least and greatest x of the ink from a height up."""
    x, y = shape.points(HOOK_OVERLAP).T
    within = x[y >= level]
    return float(within.min()), float(within.max())
