"""Kerning from the shapes: close up the pairs that leave a hole, and part those that would touch. Font units.

Two figures, letters of two scripts, CJK and box drawing are not kerned. Where there are too many pairs, those that
would touch are kept first, then unaccented ones, then the largest.
"""

from __future__ import annotations

import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vectorize.font.design.anatomy import is_mark
from vectorize.font.design.silhouettes import Array, Silhouette
from vectorize.font.design.spacing import JOINING, unslanted
from vectorize.typeface import Metrics

BAND = 20.0  # height of the slices in which two sides are compared
# Ink that is higher or lower by one unit counts as this many further away, so that o tucks under T but not into it.
CONE = 1.5
# Two glyphs are far apart once their nearest ink is this many whites away, and this share of the rest is taken out.
FAR_WHITES = 1.5
CLOSING = 0.65
# The most that a pair is closed: absolutely, and as a share of the narrower glyph, so that ".'." keeps its order.
MAX_KERN = 135.0
MAX_SHARE = 0.42
# Less than this is not seen in text. Values are multiples of the step, which lets a writer group them.
LEAST_KERN = 15.0
STEP = 5
CLEARANCE = 10.0  # the least white between the ink of two glyphs
# Bounds on time and on the size of the table. The first glyphs, and the pairs that matter most, are kept.
MAX_GLYPHS = 700
MAX_PAIRS = 12_000

Pairs = dict[tuple[str, str], int]


class Kernable(NamedTuple):
    """A glyph at its final place, and the character that it shows."""

    name: str
    char: str
    shape: Silhouette
    advance: int


def kern_pairs(glyphs: Sequence[Kernable], metrics: Metrics, white: float) -> Pairs:
    """Return the change of advance for pairs of glyph names, in reading order."""
    glyphs = [glyph for glyph in glyphs if _is_kerned(glyph.char)][:MAX_GLYPHS]
    if not glyphs:
        return {}
    kerns = _side_by_side(glyphs, metrics, white)
    chars = [glyph.char for glyph in glyphs]
    backward = np.array([unicodedata.bidirectional(char) in ("R", "AL") for char in chars])
    # In a right-to-left run the first glyph of a pair is the one on the right.
    kerns = np.where(backward[:, None] | backward, kerns.T, kerns) * _can_meet(chars, backward)
    first, second = np.nonzero(kerns)
    values = kerns[first, second]
    plain = np.array([len(unicodedata.normalize("NFD", char)) == 1 for char in chars], int)
    kept = np.sort(np.lexsort((-np.abs(values), -(plain[first] + plain[second]), values < 0))[:MAX_PAIRS])
    return {(glyphs[first[i]].name, glyphs[second[i]].name): int(values[i]) for i in kept}


def without_tabular(pairs: Pairs, glyphs: Sequence[Kernable]) -> Pairs:
    """Return the pairs that have no figure of a set of one width: any kerning would break a table's columns."""
    sets: dict[int, list[Kernable]] = {}
    for glyph in glyphs:
        if glyph.char.isdecimal():
            sets.setdefault(ord(glyph.char) - int(glyph.char), []).append(glyph)
    tabular = {g.name for figures in sets.values() if len({g.advance for g in figures}) == 1 for g in figures}
    return {pair: kern for pair, kern in pairs.items() if kern and tabular.isdisjoint(pair)}


def _is_kerned(char: str) -> bool:
    square = unicodedata.east_asian_width(char) in "WF"
    return not (square or is_mark(char) or char in JOINING or "\u2500" <= char <= "\u259f")


def _side_by_side(glyphs: Sequence[Kernable], metrics: Metrics, white: float) -> Array:
    """Return the kerning of each glyph on the left (rows) with each on the right (columns)."""
    shapes = [unslanted(glyph.shape, metrics) for glyph in glyphs]
    bottom = min(shape.box[1] for shape in shapes)
    count = int((max(shape.box[3] for shape in shapes) - bottom) / BAND) + 1
    advances = np.array([glyph.advance for glyph in glyphs], float)
    sides = np.array([shape.sides(bottom, BAND, count) for shape in shapes])
    before, after = sides[:, 0], advances[:, None] - sides[:, 1]

    nearest = _least_sums(after, _coned(before))
    # What two upright sides would leave: a pair is closed only as far as its shapes interlock.
    boxed = after.min(1)[:, None] + before.min(1)
    closing = CLOSING * (nearest - np.maximum(boxed, FAR_WHITES * white))
    closing = np.minimum(closing, np.minimum(MAX_KERN, MAX_SHARE * np.minimum.outer(advances, advances)))
    kerns = -STEP * np.round(np.where(closing >= LEAST_KERN, closing, 0) / STEP)
    return np.maximum(kerns, STEP * np.ceil((CLEARANCE - nearest) / STEP))


def _coned(white: Array) -> Array:
    """Return the white in each band, counting ink in the other bands as CONE times its height away."""
    ramp = CONE * BAND * np.arange(white.shape[1])
    upward = np.minimum.accumulate(white - ramp, 1) + ramp
    downward = np.minimum.accumulate((white + ramp)[:, ::-1], 1)[:, ::-1] - ramp
    return np.minimum(upward, downward)


def _least_sums(after: Array, before: Array) -> Array:
    return np.array([(row + before).min(1) for row in after])


def _can_meet(chars: Sequence[str], backward: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Return which pairs are set next to each other in one run of text, and may be kerned."""
    scripts = np.array([unicodedata.name(char, "?").split()[0] if char.isalpha() else "" for char in chars])
    common = scripts == ""
    figure = np.array([char.isdecimal() for char in chars])
    # Figures keep their own direction in right-to-left text, and brackets are swapped for their mirror images.
    forward_only = figure | np.array([bool(unicodedata.mirrored(char)) for char in chars])
    mixed = backward[:, None] & forward_only
    return ((scripts[:, None] == scripts) | common[:, None] | common) & ~(figure[:, None] & figure) & ~mixed & ~mixed.T
