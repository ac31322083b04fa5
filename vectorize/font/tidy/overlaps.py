"""Find and remove crossings and overlaps among a glyph's loops."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from vectorize.font.tidy.pieces import Loop, Points, area, polygon
from vectorize.geometry.crossings import polygons_meet

if TYPE_CHECKING:
    import pathops


def overlap(loops: list[Loop]) -> bool:
    """Tell whether any loops cross or touch, themselves or each other, or any area is covered other than once."""
    polygons = [polygon(loop) for loop in loops]
    if not polygons:
        return False
    for index, corners in enumerate(polygons):
        around = sum(_winding(other, corners[0]) for other in polygons[:index] + polygons[index + 1 :])
        if around != (area(corners) < 0):
            return True
    return polygons_meet(polygons)


def united(loops: list[Loop]) -> list[Loop]:
    """Return the outline of all that `loops` fill, outer loops anticlockwise; or `loops`, should Skia give up."""
    import pathops

    path = path_of_loops(loops)
    try:
        path.simplify(fix_winding=True, keep_starting_points=False, clockwise=False)
    except pathops.PathOpsError:
        return loops
    return loops_of_path(path)


def path_of_loops(loops: list[Loop]) -> pathops.Path:
    import pathops

    path = pathops.Path()
    for loop in loops:
        path.moveTo(loop[0][0].real, loop[0][0].imag)
        for piece in loop:
            draw = path.lineTo if len(piece) == 2 else path.cubicTo
            draw(*(value for point in piece[1:] for value in (point.real, point.imag)))
        path.close()
    return path


def loops_of_path(path: pathops.Path) -> list[Loop]:
    import pathops

    result: list[Loop] = []
    for contour in path.contours:
        loop = []
        start = here = complex(*contour.points[0])
        for verb, pairs in contour:
            points = [complex(*pair) for pair in pairs]
            if verb == pathops.PathVerb.QUAD:
                points = [(here + 2 * points[0]) / 3, (points[1] + 2 * points[0]) / 3, points[1]]
            if points and verb != pathops.PathVerb.MOVE:
                loop.append((here, *points))
                here = points[-1]
        result.append(loop if here == start else [*loop, (here, start)])
    return result


def _winding(corners: Points, point: complex) -> int:
    rays = corners - point
    return round(float(np.angle(np.roll(rays, -1) * rays.conj()).sum()) / (2 * np.pi))
