"""Fill a shape in a DXF file with a solid hatch."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from vectorize.outline import Conic, Cubic, Line, Point, Segment

if TYPE_CHECKING:
    from ezdxf.layouts import Modelspace

BY_LAYER = 256
# A boundary path's flags: the shape's outer contour, and a hole in it.
EXTERNAL, OUTERMOST = 1, 16


def add_hatch(space: Modelspace, contours: list[list[Segment]], tolerance: float, attributes: dict[str, Any]) -> None:
    """Fill the first of the closed `contours` but for the others, within `tolerance`.

    The boundaries are polygons, since several CAD programs leave a hatch empty if it has a spline for an edge.
    """
    polygons = [[point for segment in own for point in _chords(segment, tolerance)] for own in contours]
    polygons = [polygon for polygon in polygons if len(polygon) > 2]
    if polygons:
        hatch = space.add_hatch(attributes.get("color", BY_LAYER), attributes)
        for index, polygon in enumerate(polygons):
            hatch.paths.add_polyline_path(polygon, flags=OUTERMOST if index else EXTERNAL)


def _chords(segment: Segment, tolerance: float) -> Iterator[Point]:
    """Yield the start of each chord."""
    if isinstance(segment, Line):
        yield segment.start
    elif isinstance(segment, Conic):
        for cubic in segment.cubics(tolerance / 4):
            yield from _chords(cubic, 3 * tolerance / 4)
    else:
        count = _chord_count(segment, tolerance)
        yield from map(tuple, segment.at(np.arange(count) / count).round(6).tolist())


def _chord_count(cubic: Cubic, tolerance: float) -> int:
    # A chord over 1/n of the parameter strays by at most an eighth of the second derivative, over n squared.
    a, b, c, d = (complex(*point) for point in (cubic.start, cubic.control1, cubic.control2, cubic.end))
    bend = 6 * max(abs(a - 2 * b + c), abs(b - 2 * c + d))
    return max(1, math.ceil(math.sqrt(bend / (8 * tolerance))))
