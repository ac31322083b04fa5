"""Straight pieces made as a designer draws them, and the place on the grid of every node that must stay."""

from __future__ import annotations

import cmath
import math
from itertools import product

from vectorize.font.tidy.pieces import (
    SMOOTH_RADIANS,
    Loop,
    Piece,
    across,
    arriving,
    is_line,
    is_smooth,
    leaving,
    on_grid,
    turn,
    unit,
)

# A line is made level or upright if (it is within this angle, and its ends move by no more than this many tolerances).
# The shorter the line, the less the trace knows of its angle.
AXIS_LIMITS = ((math.radians(2.5), 0.75), (math.radians(10), 0.3))
# An italic's stems differ a little by design, so less is forced on them.
SLANT_LIMITS = ((math.radians(1), 0.15),)
# A curve or a bend that leaves its chord by less than this many tolerances is a line...
STRAIGHT_TOLERANCES = 0.25
# ...and by less than this it is one on any grid.
STRAIGHT_UNITS = 0.4
# A cubic is at most this share as far from its chord as its handles are.
HANDLE_PULL = 0.75
# In choosing a grid point, moving along the outline costs this share of moving off it.
SLIDE_COST = 0.04


def with_plain_lines(loop: Loop, tolerance: float) -> Loop:
    """Return `loop` with flat curves as lines, and with lines that continue one another as one."""
    limit = max(STRAIGHT_UNITS, STRAIGHT_TOLERANCES * tolerance)
    flattened = [
        (piece[0], piece[-1]) if _is_flat(piece, limit) and not _chord_kinks(before, piece, after) else piece
        for before, piece, after in zip(loop[-1:] + loop[:-1], loop, loop[1:] + loop[:1], strict=True)
    ]
    if len(flattened) < 3:
        return loop
    # Each entry is a piece, or all the nodes of the lines that one will replace.
    merged: list[tuple[Piece, Piece]] = []
    first = max(range(len(loop)), key=lambda index: _bend(flattened[index - 1], flattened[index]))
    for piece in flattened[first:] + flattened[:first]:
        if merged and is_line(piece) and is_line(merged[-1][0]):
            nodes = (*merged[-1][1], piece[1])
            if _is_flat(nodes, limit * HANDLE_PULL) and turn(leaving(merged[-1][0]), leaving(piece)) < math.pi / 2:
                merged[-1] = (nodes[0], nodes[-1]), nodes
                continue
        merged.append((piece, piece))
    return [piece for piece, _ in merged] if len(merged) > 1 else loop


def grid_nodes(loop: Loop, tolerance: float, italic_angle: float) -> list[complex]:
    """Return where each piece should start, so that lines near an axis or the slant run along it."""
    slant = cmath.rect(1, math.radians(90 + italic_angle))
    guides = [_guide(piece, tolerance, slant) if is_line(piece) else None for piece in loop]
    nodes = []
    for index, piece in enumerate(loop):
        before, after = guides[index - 1], guides[index]
        if before and after and before[1] == after[1] and before[1] in (1, 1j) and index:
            # Two lines along one axis share a node, and so their place.
            after = guides[index] = before
        sides = before or (piece[0], arriving(loop[index - 1])), after or (piece[0], leaving(piece))
        node = piece[0]
        for origin, direction in filter(None, (before, after)):
            node -= 1j * direction * across(node - origin, direction)
        level, upright = (any(guide and guide[1] == axis for guide in (before, after)) for axis in (1, 1j))
        nodes.append(nearest_grid_point(node, sides, keep_x=upright, keep_y=level))
    return nodes


def nearest_grid_point(
    point: complex, sides: tuple[tuple[complex, complex], ...], *, keep_x: bool = False, keep_y: bool = False
) -> complex:
    """Return the grid point near `point` that is closest to the lines `sides`, each a point and a unit direction."""
    centre = on_grid(point)
    steps = product((0,) if keep_x else (0, -1, 1), (0,) if keep_y else (0, -1, 1))
    return min(
        (centre + complex(*step) for step in steps),
        key=lambda p: sum(across(p - on, along) ** 2 for on, along in sides) + SLIDE_COST * abs(p - point) ** 2,
    )


def _guide(line: Piece, tolerance: float, slant: complex) -> tuple[complex, complex] | None:
    """Return a point and the direction of the line that `line` should lie on, if it is near a special one."""
    chord, middle = line[1] - line[0], (line[0] + line[1]) / 2
    direction = min((1 + 0j, 1j, slant), key=lambda d: round(abs(across(chord, d)), 9))
    axis, offset = direction in (1, 1j), abs(across(chord, direction))
    for angle, tolerances in AXIS_LIMITS if axis else SLANT_LIMITS:
        # An offset under a unit would otherwise be left to the luck of rounding.
        if offset <= abs(chord) * math.sin(angle) and offset <= max(2 * tolerances * tolerance, float(axis)):
            return on_grid(middle) if axis else middle, direction
    return None


def _is_flat(points: Piece, limit: float) -> bool:
    chord = points[-1] - points[0]
    local = [(point - points[0]) * unit(chord).conjugate() for point in points[1:-1]]
    return bool(chord) and all(HANDLE_PULL * abs(p.imag) <= limit and 0 <= p.real <= abs(chord) for p in local)


def _chord_kinks(before: Piece, piece: Piece, after: Piece) -> bool:
    """Tell whether a line in place of `piece` would break a smooth join, even should the other side become one too."""
    chord = piece[-1] - piece[0]
    return (is_smooth(before, piece) and turn(arriving(before), chord) > SMOOTH_RADIANS / 2) or (
        is_smooth(piece, after) and turn(chord, leaving(after)) > SMOOTH_RADIANS / 2
    )


def _bend(before: Piece, after: Piece) -> float:
    return turn(arriving(before), leaving(after)) if is_line(before) and is_line(after) else math.pi
