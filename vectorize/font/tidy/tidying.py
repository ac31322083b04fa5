"""Traced outlines to those a type designer would keep. Lengths are font units, y up.

Nodes are rounded first, and handles fitted afterwards. A slanted smooth join between very short handles can be a few
degrees off, since the grid has few directions there.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from itertools import pairwise

from vectorize.font.tidy.curves import MIN_BULGE_UNITS, Knot, opened_at_bottom, redrawn
from vectorize.font.tidy.lines import grid_nodes, with_plain_lines
from vectorize.font.tidy.overlaps import overlap, united
from vectorize.font.tidy.pieces import (
    Loop,
    Piece,
    across,
    area,
    contour_of,
    is_line,
    is_smooth,
    leaving,
    loop_of,
    on_grid,
    polygon,
    reversed_loop,
    turn,
    unit,
    without_tiny_pieces,
)
from vectorize.outline import Contour

# A handle at a corner is made level or upright if it is within this angle, and its tip moves no more than a bulge.
AXIS_HANDLE_RADIANS = math.radians(6)
# Uniting leaves new nodes off the grid, and rounding those may overlap again. It seldom takes a second time.
MAX_REPAIRS = 4


def tidy(contours: Iterable[Contour], tolerance: float, italic_angle: float = 0.0) -> tuple[Contour, ...]:
    """Return one glyph's `contours` on the integer grid, with nodes at their extremes and no overlaps.

    Holes run against outer contours, which may run either way and come back anticlockwise. `tolerance` is that of
    the trace. `italic_angle` is in degrees, negative where the letters lean to the right.
    """
    loops = _cleaned(loop_of(contour) for contour in contours)
    if loops and max((area(polygon(loop)) for loop in loops), key=abs) < 0:
        loops = [reversed_loop(loop) for loop in loops]
    if overlap(loops):
        loops = _cleaned(united(loops))
    loops = _cleaned((_tidy_loop(loop, tolerance, italic_angle) for loop in loops), keep_grid=True)
    for _ in range(MAX_REPAIRS):
        if not overlap(loops):
            break
        loops = _cleaned(([tuple(map(on_grid, piece)) for piece in loop] for loop in united(loops)), keep_grid=True)
    return tuple(contour_of(loop) for loop in loops)


def _cleaned(loops: Iterable[Loop], *, keep_grid: bool = False) -> list[Loop]:
    return [kept for loop in loops if (kept := without_tiny_pieces(loop, keep_grid=keep_grid))]


def _tidy_loop(loop: Loop, tolerance: float, italic_angle: float) -> Loop:
    """Fix the corners and the ends of lines on the grid, then redraw the curves between them."""
    loop = with_plain_lines(loop, tolerance)
    breaks = [index for index, piece in enumerate(loop) if not _continues(loop[index - 1], piece)]
    if not breaks:
        loop = opened_at_bottom(loop)
        bottom, tangent = on_grid(loop[0][0]), math.copysign(1, leaving(loop[0]).real)
        return redrawn(loop, Knot(0, bottom, tangent), Knot(len(loop), bottom, tangent), tolerance)
    nodes, count = grid_nodes(loop, tolerance, italic_angle), len(loop)
    result: Loop = []
    for first, last in pairwise([*breaks, breaks[0] + count]):
        before, start, end, after = (nodes[index % count] for index in (first - 1, first, last, last + 1))
        pieces = [loop[index % count] for index in range(first, last)]
        if is_line(pieces[0]):
            result.append((start, end))
            continue
        out = _tangent(pieces[0], loop[first - 1], start - before)
        into = -_tangent(pieces[-1][::-1], loop[last % count][::-1], end - after)
        result += redrawn(pieces, Knot(0, start, out), Knot(len(pieces), end, into), tolerance)
    return result


def _continues(before: Piece, after: Piece) -> bool:
    return not is_line(before) and not is_line(after) and is_smooth(before, after)


def _tangent(cubic: Piece, previous: Piece, previous_chord: complex) -> complex:
    """Return the direction in which `cubic` should leave `previous`, whose chord on the grid is given."""
    tangent = leaving(cubic)
    if previous_chord and is_line(previous) and is_smooth(previous, cubic):
        return unit(previous_chord)
    axis = min((1 + 0j, 1j, -1 + 0j, -1j), key=lambda axis: abs(axis - tangent))
    if turn(tangent, axis) < AXIS_HANDLE_RADIANS and abs(across(cubic[1] - cubic[0], axis)) < 2 * MIN_BULGE_UNITS:
        return axis
    return tangent
