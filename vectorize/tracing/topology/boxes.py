"""Keep the boxes of a one-bit picture square. A slant or a curve always has short steps, so these were drawn so."""

from __future__ import annotations

import numpy as np

from vectorize.imaging.edges.contours import Contours
from vectorize.imaging.edges.polygons import neighbours
from vectorize.tracing.segments.costs import LINE
from vectorize.tracing.segments.repair import SEGMENT, Segments

# px. A round dot of under the second across may fill a square of pixels too.
SHORTEST_SIDE, LEAST_LONGEST_SIDE = 3, 4


def keep_boxes(contours: Contours, fits: list[Segments]) -> None:
    """Put, in `fits`, its exact polygon in place of each contour that has only long level and upright sides."""
    if not len(contours):
        return
    points, after = contours.points, neighbours(contours.starts)[1]
    # Each point is the middle of a pixel's side.
    upright = np.abs(points.real - np.rint(points.real)) < np.abs(points.imag - np.rint(points.imag))
    turning = upright != upright[after]
    turns, lengths = np.add.reduceat(turning, contours.starts[:-1], dtype=np.int64), np.diff(contours.starts)
    for index in np.flatnonzero((turns == 4) | (SHORTEST_SIDE * turns <= lengths)):
        last = contours.starts[index] + np.flatnonzero(turning[contours.starts[index] : contours.starts[index + 1]])
        one, other = np.rint(points[last]), np.rint(points[after[last]])
        corners = np.where(upright[last], one.real + 1j * other.imag, other.real + 1j * one.imag)
        sides = np.roll(corners, -1) - corners
        if np.abs(sides).max() >= LEAST_LONGEST_SIDE and (len(sides) == 4 or np.abs(sides).min() >= SHORTEST_SIDE):
            fits[index] = rows = np.zeros(len(corners), SEGMENT)
            rows["kind"], rows["v"], rows["length"] = LINE, 1.0, np.abs(sides)
            for step, field in enumerate(("p0", "p1", "p2")):
                rows[field] = corners + step / 3 * sides
            rows["p3"] = corners + sides
