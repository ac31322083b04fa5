"""An outline moved outward or inward by one distance all round."""

from __future__ import annotations

from collections.abc import Iterable

from vectorize.font.tidy.overlaps import loops_of_path, path_of_loops
from vectorize.font.tidy.pieces import contour_off_grid, loop_of
from vectorize.outline import Contour

# A corner that would reach further than this many distances is cut off, so that a pen's tip grows no spike.
MITRE_LIMIT = 2.0
# Skia fits a stroke's edge to a quarter of its unit, so it is given finer ones. Its Boolean operations now and then
# fail on one set of numbers, and seldom on the next.
ZOOMS = (4.0, 3.0, 5.0, 7.0)


def offset(contours: Iterable[Contour], distance: float) -> tuple[Contour, ...]:
    """Return the outline of the ink grown by `distance`, or shrunk if that is negative. Nothing if Skia gives up."""
    import pathops

    loops = [loop_of(contour) for contour in contours]
    for zoom in ZOOMS:
        scaled = [[tuple(zoom * point for point in piece) for piece in loop] for loop in loops]
        ink, rim = path_of_loops(scaled), path_of_loops(scaled)
        rim.stroke(2 * zoom * abs(distance), pathops.LineCap.BUTT_CAP, pathops.LineJoin.MITER_JOIN, MITRE_LIMIT)
        try:
            result = pathops.op(ink, rim, pathops.PathOp.UNION if distance > 0 else pathops.PathOp.DIFFERENCE)
        except pathops.PathOpsError:
            continue
        return tuple(
            contour_off_grid([tuple(point / zoom for point in piece) for piece in loop])
            for loop in loops_of_path(result)
            if loop
        )
    return ()
