"""Outlines as tidying handles them: a point is a complex number, and a loop a list of pieces end to end."""

from __future__ import annotations

import cmath
import math
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from vectorize.outline import Conic, Contour, Cubic, Line

Piece = tuple[complex, ...]  # the two control points of a line, or the four of a cubic
Loop = list[Piece]
Points = NDArray[np.complex128]

# A join that turns less than this looks smooth, and is made so.
SMOOTH_RADIANS = math.radians(4)
# A segment shorter than this cannot be told from a doubled node in an editor.
MIN_SEGMENT_UNITS = 3.0
# Chords this many to a cubic stay within 0.3 units of a quarter circle of radius 250.
CHORDS_PER_CUBIC = 16


def basis(t: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return the weights of a cubic's control points at each of `t`, shape (n, 4)."""
    return (t[:, None] ** _POWERS) @ _POWER_FORM


_POWERS = np.arange(4)
_POWER_FORM = np.array([[1.0, 0, 0, 0], [-3, 3, 0, 0], [3, -6, 3, 0], [-1, 3, -3, 1]])
_CHORD_STARTS = basis(np.arange(CHORDS_PER_CUBIC) / CHORDS_PER_CUBIC)


def loop_of(contour: Contour) -> Loop:
    """Return the pieces of `contour`, closed by a line if it is open."""
    loop: Loop = []
    for segment in contour.segments:
        if isinstance(segment, Line):
            loop.append((complex(*segment.start), complex(*segment.end)))
        else:
            for cubic in segment.cubics() if isinstance(segment, Conic) else (segment,):
                loop.append(tuple(complex(*p) for p in (cubic.start, cubic.control1, cubic.control2, cubic.end)))
    if loop and loop[-1][-1] != loop[0][0]:
        loop.append((loop[-1][-1], loop[0][0]))
    return loop


def contour_of(loop: Loop) -> Contour:
    """Return `loop`, which is on the grid, starting from its lowest node as a designer's would."""
    first = min(range(len(loop)), key=lambda index: (loop[index][0].imag, loop[index][0].real))
    pieces = [[(round(p.real), round(p.imag)) for p in piece] for piece in loop[first:] + loop[:first]]
    return Contour(tuple(Line(p[0], p[1]) if len(p) == 2 else Cubic(p[0], p[1], p[2], p[3]) for p in pieces))


def contour_off_grid(loop: Loop) -> Contour:
    """Return `loop` just as it is."""
    pieces = [[(point.real, point.imag) for point in piece] for piece in loop]
    return Contour(tuple(Line(p[0], p[1]) if len(p) == 2 else Cubic(p[0], p[1], p[2], p[3]) for p in pieces))


def is_line(piece: Piece) -> bool:
    return len(piece) == 2


def unit(vector: complex) -> complex:
    return vector / abs(vector) if vector else 0j


def across(vector: complex, direction: complex) -> float:
    """Return how far `vector` reaches to the left of the unit `direction`."""
    return (vector * direction.conjugate()).imag


def leaving(piece: Piece) -> complex:
    """Return the unit tangent at the start."""
    return unit(next((point - piece[0] for point in piece if point != piece[0]), 0j))


def arriving(piece: Piece) -> complex:
    """Return the unit tangent at the end."""
    return -leaving(piece[::-1])


def turn(before: complex, after: complex) -> float:
    """Return the angle between two directions, from 0 to π."""
    return abs(cmath.phase(after * before.conjugate()))


def is_smooth(before: Piece, after: Piece) -> bool:
    return turn(arriving(before), leaving(after)) < SMOOTH_RADIANS


def on_grid(point: complex) -> complex:
    return complex(round(point.real), round(point.imag))


def polygon(loop: Loop) -> Points:
    """Return the corners of a polygon that follows `loop`."""
    return np.concatenate([piece[:1] if is_line(piece) else _CHORD_STARTS @ np.array(piece) for piece in loop])


def area(corners: Points) -> float:
    """Return the area of a polygon, positive if it runs anticlockwise."""
    return float((corners.conj() * np.roll(corners, -1)).imag.sum() / 2)


def reversed_loop(loop: Loop) -> Loop:
    return [piece[::-1] for piece in reversed(loop)]


def with_ends(piece: Piece, start: complex, end: complex) -> Piece:
    """Return `piece` with its ends moved, each with its handle."""
    if is_line(piece):
        return start, end
    return start, piece[1] + start - piece[0], piece[2] + end - piece[3], end


def without_tiny_pieces(loop: Loop, *, keep_grid: bool = False) -> Loop:
    """Return `loop` with each tiny piece shrunk to one node; empty if nothing is left that encloses anything."""
    loop = list(loop)
    while len(loop) > 1:
        sizes = [_size(piece) for piece in loop]
        index = sizes.index(min(sizes))
        if sizes[index] >= MIN_SEGMENT_UNITS:
            break
        tiny = loop.pop(index)
        index %= len(loop)
        node = _meeting(loop[index - 1], tiny, loop[index])
        node = on_grid(node) if keep_grid else node
        loop[index - 1] = with_ends(loop[index - 1], loop[index - 1][0], node)
        loop[index] = with_ends(loop[index], node, loop[index][-1])
    return loop if loop and abs(area(polygon(loop))) >= MIN_SEGMENT_UNITS**2 else []


def _size(piece: Piece) -> float:
    # A cubic may end where it starts and still be a large drop, so its handles count, though it stays well inside them.
    return max(abs(piece[-1] - piece[0]), sum(abs(b - a) for a, b in pairwise(piece)) / 3)


def _meeting(before: Piece, tiny: Piece, after: Piece) -> complex:
    """Return the node to stand for `tiny`: a corner if there is one near, else one that leaves a line as it is."""
    first, second, middle = arriving(before), leaving(after), (tiny[0] + tiny[-1]) / 2
    if sine := across(first, second):
        corner = tiny[0] + first * across(tiny[-1] - tiny[0], second) / sine
        if abs(corner - middle) < MIN_SEGMENT_UNITS / 2:
            return corner
    if is_line(before) != is_line(after):
        return tiny[0] if is_line(before) else tiny[-1]
    return middle
