"""An outline moved outward or inward by one distance all round."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from vectorize.font.tidy.overlaps import loops_of_path, path_of_loops
from vectorize.font.tidy.pieces import Loop, Points, area, contour_off_grid, loop_of, polygon
from vectorize.outline import Contour

# A corner that would reach further than this many distances is cut off, so that a pen's tip grows no spike.
MITRE_LIMIT = 2.0
# Skia fits a stroke's edge to a quarter of its unit, so it is given finer ones. Its Boolean operations now and then
# fail or lose a contour on one set of numbers, and seldom on the next, so two results must agree in area.
ZOOMS = (2.0, 3.0, 5.0, 1.5, 7.0)
AREA_AGREEMENT = 0.01
# A true contour lies the whole distance from the old outline. One that stays within this share of it is a flaw that
# Skia leaves inside a tight curve.
FLAW_SHARE = 0.95


def offset(contours: Iterable[Contour], distance: float) -> tuple[Contour, ...]:
    """Return the outline of the ink grown by `distance`, or shrunk if that is negative."""
    from scipy.spatial import cKDTree

    loops = [loop_of(contour) for contour in contours]
    old = cKDTree(np.vstack([_unit_steps(polygon(loop)) for loop in loops]))
    tries: list[tuple[float, list[Loop]]] = []
    for zoom in ZOOMS:
        moved = _stroked(loops, distance, zoom)
        moved = [loop for loop in moved if old.query(_unit_steps(polygon(loop)))[0].max() > FLAW_SHARE * abs(distance)]
        size = abs(sum(area(polygon(loop)) for loop in moved))
        if agreed := next((found for other, found in tries if abs(other - size) < AREA_AGREEMENT * size), None):
            return tuple(map(contour_off_grid, min(agreed, moved, key=lambda found: sum(map(len, found)))))
        tries.append((size, moved))
    return tuple(map(contour_off_grid, sorted(tries, key=lambda each: each[0])[len(tries) // 2][1]))


def _stroked(loops: list[Loop], distance: float, zoom: float) -> list[Loop]:
    """Add a stroke along the outline to the ink, or take it away. Return nothing if Skia gives up."""
    import pathops

    scaled = [[tuple(zoom * point for point in piece) for piece in loop] for loop in loops]
    ink, rim = path_of_loops(scaled), path_of_loops(scaled)
    rim.stroke(2 * zoom * abs(distance), pathops.LineCap.BUTT_CAP, pathops.LineJoin.MITER_JOIN, MITRE_LIMIT)
    # A cusp is given a round join.
    rim.convertConicsToQuads()
    try:
        result = pathops.op(ink, rim, pathops.PathOp.UNION if distance > 0 else pathops.PathOp.DIFFERENCE)
    except pathops.PathOpsError:
        return []
    return [[tuple(point / zoom for point in piece) for piece in loop] for loop in loops_of_path(result) if loop]


def _unit_steps(corners: Points) -> NDArray[np.float64]:
    """Return points of a polygon that are a unit apart, shape (n, 2)."""
    ring = np.append(corners, corners[0])
    lengths = np.append(0.0, np.abs(np.diff(ring)).cumsum())
    points = np.interp(np.arange(lengths[-1] + 1), lengths, ring)
    return np.column_stack([points.real, points.imag])
