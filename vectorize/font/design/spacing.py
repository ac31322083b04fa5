"""Side bearings from the shapes: with the slant taken out, every side shows the same mean white. Font units."""

from __future__ import annotations

import math
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from vectorize.font.design.anatomy import Zone, is_mark
from vectorize.font.design.placing import UNITS_PER_EM, Placed
from vectorize.font.design.silhouettes import Array, Silhouette
from vectorize.typeface import Metrics

BANDS = 48  # level slices of a side
# The eye reads a hollow no deeper than this as white between letters.
DEPTH = 68.0
# Of a hollow's further depth, as under the arms of T, this share still counts, down to the middle of a capital.
DEEP_SHARE = 0.06
DEEPEST = 350.0
# White on a side: a constant and a share of the letters' counters, so that bold and narrow faces are set tighter.
WHITE = 29.0
WHITE_PER_COUNTER = 0.2
TYPICAL_COUNTER = 230.0
# Capitals and figures have larger counters, and more white to match.
CAPITAL_WHITE = 1.14
# Stops stand off from their word, so that ! is not read as l; dashes and slashes bind words together.
OTHER_WHITE = {**dict.fromkeys(":;!?¡¿", 1.45), **dict.fromkeys(".,…&@%()[]{}", 1.2), **dict.fromkeys("-‐‑–—/\\", 0.7)}
# Within the height of the letters, ink never comes nearer to the glyph's edge than this.
LEAST_BEARING = 5.0
# The hook of f and the tail of j may pass the glyph's edge by this share of the x-height.
MAX_OVERHANG = 0.3
# A word space, in whites; a little more than the room of an i without its ink.
SPACE_WHITES = 2.0
SPACE_BASE = 120.0
# A fixed pitch holds this share of the letters at their own spacing. It may grow this much to squeeze none.
PITCH_QUANTILE = 0.7
PITCH_GROWTH = 1.15
# These join up when repeated.
JOINING = frozenset("_‾―")


@dataclass(frozen=True)
class Slot:
    """Where a glyph goes along the line: its x becomes `squeeze` * x + `shift`."""

    shift: float
    advance: int
    squeeze: float = 1.0


@dataclass(frozen=True)
class Spacing:
    """Each letter's slot, the white on a plain side, and the width of a word space."""

    slots: list[Slot]
    white: float
    space: int


def unslanted(shape: Silhouette, metrics: Metrics) -> Silhouette:
    """Return a shape stood upright about half the x-height."""
    lean = math.tan(math.radians(metrics.italic_angle))
    return shape.mapped((1, 0, lean, 1, -lean * metrics.x_height / 2, 0))


def space_letters(placed: Sequence[Placed], metrics: Metrics, zones: Array, monospace: bool) -> Spacing:
    """Return a slot for each letter."""
    # A ligature is spaced as the kind of letter that it starts with.
    chars = [one.letter.char[0] for one in placed]
    shapes = [unslanted(one.shape, metrics) for one in placed]
    heights = [_body_height(one, metrics, zones) for one in placed]
    white = WHITE + WHITE_PER_COUNTER * _counter(chars, shapes, heights)
    edges = np.array([_edges(*each, white) for each in zip(chars, shapes, heights, strict=True)])
    slots = [Slot(-left, max(round(right - left), 1)) for left, right in edges.tolist()]
    space = round(SPACE_BASE + SPACE_WHITES * white)

    def share_width(indices: Sequence[int], advance: int) -> None:
        for i in indices:
            slots[i] = _centred(shapes[i], float(edges[i].mean()), advance)

    spaced = [i for i, char in enumerate(chars) if not is_mark(char)]
    letters = [i for i in spaced if chars[i].isalnum()] or spaced
    usual = float(np.quantile([slots[i].advance for i in letters], PITCH_QUANTILE)) if letters else space
    if monospace:
        widest = _widest([shapes[i] for i in letters])
        space = round(max(usual, widest) if widest < PITCH_GROWTH * usual else usual)
        share_width(spaced, space)
    else:
        # Each script's figures have a width of their own.
        zeros = {
            i: ord(chars[i]) - int(chars[i])
            for i in spaced
            if placed[i].letter.char == chars[i] and chars[i].isdecimal()
        }
        for zero in set(zeros.values()):
            figures = [i for i in zeros if zeros[i] == zero]
            typical = float(np.quantile([slots[i].advance for i in figures], PITCH_QUANTILE))
            share_width(figures, math.ceil(max(typical, _widest([shapes[i] for i in figures]))))
        squares = [i for i in spaced if unicodedata.east_asian_width(chars[i]) in "WF"]
        share_width(squares, math.ceil(max(UNITS_PER_EM, _widest([shapes[i] for i in squares]))))
    for i, char in enumerate(chars):
        if is_mark(char):
            # Over the middle of a usual letter, which lies to the left unless the script runs the other way.
            toward = 1 if "\u0590" <= char <= "\u08ff" else -1
            middle = (shapes[i].box[0] + shapes[i].box[2]) / 2
            slots[i] = Slot(toward * (space if monospace else usual) / 2 - middle, 0)
    return Spacing(slots, white, space)


def _body_height(one: Placed, metrics: Metrics, zones: Array) -> float:
    """Return the height up to which a letter's sides face its neighbours."""
    if one.letter.char.islower():
        return metrics.x_height
    return UNITS_PER_EM * zones[Zone.BODY] if one.stance.head.zone == Zone.BODY else metrics.cap_height


def _counter(chars: Sequence[str], shapes: Sequence[Silhouette], heights: Sequence[float]) -> float:
    """Return the usual white between two strokes of a letter, scaled to the lower case."""
    gaps = []
    for char, shape, height in zip(chars, shapes, heights, strict=True):
        inner = np.diff(shape.crossings(0.45 * height))[1::2]
        if char.isalnum() and inner.size:
            gaps.append(inner.max() * (1.0 if char.islower() else 0.75))
    return float(np.quantile(gaps, 0.7)) if gaps else TYPICAL_COUNTER


def _edges(char: str, shape: Silhouette, height: float, white: float) -> tuple[float, float]:
    """Return the x of a glyph's left and right edges."""
    least, bottom, most, top = shape.box
    if char in JOINING or "\u2500" <= char <= "\u259f":
        return least, most
    # Punctuation is seen at its own height, and so is a letter that lies mostly off the line.
    on_line = char.isalnum() and min(top, height) - max(bottom, 0) > height / 2
    if on_line:
        bottom, top = 0.0, height
    left, right = shape.sides(bottom, max(top - bottom, 1.0) / BANDS, BANDS)
    if not np.isfinite(left).any():
        return least - white, most + white
    white *= CAPITAL_WHITE if char.isupper() or char.isdecimal() else OTHER_WHITE.get(char, 1.0)
    overhang = MAX_OVERHANG * height
    return -max(_edge(-left, white), -least - overhang), max(_edge(right, white), most - overhang)


def _edge(side: Array, white: float) -> float:
    """Return the x that leaves `white` on average to the right of a side."""
    extreme = side.max()
    depths = np.minimum(extreme - side, DEEPEST)
    hollow = np.minimum(depths, DEPTH + DEEP_SHARE * (depths - DEPTH)).mean()
    return float(extreme + max(white - hollow, LEAST_BEARING))


def _widest(shapes: Sequence[Silhouette]) -> float:
    return max((shape.box[2] - shape.box[0] for shape in shapes), default=0.0) + 4 * LEAST_BEARING


def _centred(shape: Silhouette, middle: float, advance: int) -> Slot:
    """Return the slot that puts `middle` as near the centre of `advance` as keeps the ink inside."""
    least, _, most, _ = shape.box
    margin = min(2 * LEAST_BEARING, advance / 4)
    squeeze = min(1.0, (advance - 2 * margin) / max(most - least, 1.0))
    shift = max(advance / 2 - squeeze * middle, margin - squeeze * least)
    return Slot(min(shift, advance - margin - squeeze * most), advance, squeeze)
