"""Put a smooth pixel contour on the integer grid, with nodes at its extremes.

Its stems are already straight and its boundaries apart, so it needs little of `tidy`, which is too slow for
thousands of glyphs.
"""

from __future__ import annotations

import math

from fontTools.misc.bezierTools import splitCubicAtTC

from vectorize.geometry.extremes import point_at, turning_parameters
from vectorize.outline import Contour, Cubic, Line, Point, Segment

Bezier = tuple[complex, ...]


def with_extremes(contour: Contour, slack: float) -> Contour:
    """Return the rounded contour. A curve that passes its node by under `slack` units is flattened, not split."""
    segments: list[Segment] = []
    for segment in contour.segments:
        if isinstance(segment, Cubic):
            curve = tuple(complex(*point) for point in (segment.start, segment.control1, segment.control2, segment.end))
            for boxed in _monotonic(curve, slack):
                start, first, second, end = (_rounded(point.real, point.imag) for point in boxed)
                segments.append(Cubic(start, _within(first, start, end), _within(second, start, end), end))
        else:
            segments.append(Line(_rounded(*segment.start), _rounded(*segment.end)))
    return Contour(tuple(_plain(segment) for segment in segments if segment.start != segment.end))


def _monotonic(curve: Bezier, slack: float) -> list[Bezier]:
    if not _overhang(curve):
        return [curve]
    parts = (part for half in _split(curve, 1, slack) for part in _split(half, 1j, slack))
    return [piece for part in parts for piece in _boxed(part, slack)]


def _overhang(curve: Bezier) -> float:
    """Return how far the handles reach outside the nodes' box."""
    start, first, second, end = curve
    middle, half = (start + end) / 2, (end - start) / 2
    width, height, one, other = abs(half.real), abs(half.imag), first - middle, second - middle
    return math.hypot(
        max(abs(one.real) - width, abs(other.real) - width, 0), max(abs(one.imag) - height, abs(other.imag) - height, 0)
    )


def _split(curve: Bezier, axis: complex, slack: float) -> list[Bezier]:
    turns = [
        t
        for t in turning_parameters(curve, axis)
        if all(abs(((point_at(curve, t) - end) / axis).real) > slack for end in (curve[0], curve[3]))
    ]
    return _parts(curve, turns) if turns else [curve]


def _boxed(curve: Bezier, slack: float) -> list[Bezier]:
    """Halve a curve until its handles lie within `slack` of its nodes' box, so that moving them there is harmless."""
    if _overhang(curve) <= slack:
        return [curve]
    return [piece for half in _parts(curve, [0.5]) for piece in _boxed(half, slack)]


def _parts(curve: Bezier, cuts: list[float]) -> list[Bezier]:
    parts = [list(part) for part in splitCubicAtTC(*curve, *cuts)]
    # Rounding errors must not part the pieces, from each other or from their neighbours.
    for part, end in zip(parts, [*(part[0] for part in parts[1:]), curve[3]], strict=True):
        part[3] = end
    parts[0][0] = curve[0]
    return [tuple(part) for part in parts]


def _rounded(x: float, y: float) -> Point:
    return round(x), round(y)


def _within(handle: Point, start: Point, end: Point) -> Point:
    """Keep a handle in the box of its segment's nodes, which are then the extremes."""
    return sorted((start[0], handle[0], end[0]))[1], sorted((start[1], handle[1], end[1]))[1]


def _plain(segment: Segment) -> Segment:
    is_flat = segment.start[0] == segment.end[0] or segment.start[1] == segment.end[1]
    return Line(segment.start, segment.end) if is_flat else segment
