"""Tell the stairs in a pixel outline from its true corners, and put slopes and bends in their place."""

from __future__ import annotations

import unicodedata
from collections import Counter
from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from vectorize.geometry.squares import Corner, Loop, joined_loops
from vectorize.io.bitmap_fonts.model import BitmapFont, BitmapGlyph

Polygon = NDArray[np.complex128]
Marked = tuple[tuple[int, int, bool], ...]  # a loop's corners: x, y, and whether it belongs to a stair

# px: a bend takes up at most this much of a stem that it leads into.
BEND_REACH = 1.25
# px: a bar no thicker than this that juts one pixel from a stem is a serif or a crossbar, not a stair.
THICKEST_TAB = 2
# Each corner that is left after cutting off the stairs is rounded by a parabola, sampled here.
BEND_SAMPLES = (0.0, 0.25, 0.5, 0.75, 1.0)
# Characters that continue into the next cell: integral and bracket pieces, boxes and blocks, Powerline, mosaics.
TILES = (
    *(range(0x2320, 0x2322), range(0x239B, 0x23BE), range(0x2500, 0x25A0), range(0x25E2, 0x25E6)),
    *(range(0xE0B0, 0xE0D8), range(0x1CC00, 0x1CEC0), range(0x1FB00, 0x1FBF0)),
)
# A tile with one of these words in its name is a texture or a mosaic, whose pixels are meant as they are.
SQUARE_WORDS = frozenset({"SHADE", "FILL", "QUADRANT", "SEXTANT", "OCTANT", "EIGHTH", "DASH", "DOUBLE"})
# So is any glyph in which pixels meet diagonally at more than this share of the grid's points, and at more points
# than the smallest ampersand has.
TEXTURE_SHARE, TEXTURE_JOINTS = 0.3, 16


def mark_stairs(glyph: BitmapGlyph, font: BitmapFont) -> list[Marked] | None:
    """Return the glyph's boundaries with their stairs marked, or None if it has none."""
    tiles = [char for char in glyph.characters if any(ord(char) in block for block in TILES)]
    if any(SQUARE_WORDS.intersection(unicodedata.name(char, "").replace("-", " ").split()) for char in tiles):
        return None
    loops = joined_loops(glyph.pixels, glyph.left, glyph.top)
    visits = Counter(corner for loop in loops for corner in loop)
    joints = {corner for corner, count in visits.items() if count > 1}
    if len(joints) > max(TEXTURE_SHARE * max(glyph.pixels.size, glyph.advance * font.size), TEXTURE_JOINTS):
        return None
    sides, ends = (0, glyph.advance), (font.ascent, -font.descent)
    pinned = {(x, y) for x, y in visits if x in sides or y in ends} if tiles else set()
    stairs = [_stairs(loop, joints, pinned) for loop in loops]
    if not any(map(any, stairs)):
        return None
    return [
        tuple((x, y, stair) for (x, y), stair in zip(loop, own, strict=True))
        for loop, own in zip(loops, stairs, strict=True)
    ]


def without_stairs(loop: Marked) -> Polygon:
    """Return the boundary with slopes and bends for its stairs, as x + iy in pixels."""
    return _rounded(_cut(loop))


def _stairs(loop: Loop, joints: Collection[Corner], pinned: Collection[Corner]) -> list[bool]:
    """Mark the corners at either end of a one-pixel step, and those where pixels meet diagonally."""
    count = len(loop)
    # Side i leads to corner i.
    sides = [complex(*loop[i]) - complex(*loop[i - 1]) for i in range(count)]
    convex = [(sides[i].conjugate() * sides[(i + 1) % count]).imag > 0 for i in range(count)]
    stairs = [corner in joints for corner in loop]
    for i in range(count):
        if abs(sides[i]) > 1 or convex[i - 1] == convex[i]:
            continue
        after = (i + 1) % count
        cap, stem, far, root = (after, i - 1, after, i - 1) if convex[i] else (i - 1, after, i - 2, i)
        is_tab = convex[far] and abs(sides[cap]) <= THICKEST_TAB and abs(sides[stem]) > abs(sides[cap])
        if not is_tab or loop[root] in joints:
            stairs[i - 1] = stairs[i] = True
    return [stair and corner not in pinned for stair, corner in zip(stairs, loop, strict=True)]


def _cut(loop: Marked) -> list[tuple[complex, bool]]:
    """Cut off the corners of the stairs. Return the new corners, each with whether it is to stay sharp."""
    corners = [complex(x, y) for x, y, _ in loop]
    points: list[tuple[complex, bool]] = []
    for i, corner in enumerate(corners):
        if not loop[i][2]:
            points.append((corner, True))
            continue
        for other in (corners[i - 1], corners[(i + 1) % len(corners)]):
            length = abs(other - corner)
            reach = length / 2 if length <= 2 * BEND_REACH + 1 else BEND_REACH
            point = corner + (other - corner) / length * reach
            if not points or point not in (points[-1][0], points[0][0]):
                points.append((point, False))
    return points


def _rounded(points: list[tuple[complex, bool]]) -> Polygon:
    polygon = []
    for i, (point, sharp) in enumerate(points):
        back, ahead = points[i - 1][0] - point, points[(i + 1) % len(points)][0] - point
        if sharp or not (back.conjugate() * ahead).imag:
            polygon.append(point)
            continue
        back, ahead = (side * min(0.5, BEND_REACH / abs(side)) for side in (back, ahead))
        polygon += [point + (1 - t) ** 2 * back + t**2 * ahead for t in BEND_SAMPLES]
    return np.array(polygon)
