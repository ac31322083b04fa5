"""The outlines of what stays filled among centre lines."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from vectorize.compiling import kernel
from vectorize.geometry.chords import enumerate_counts
from vectorize.imaging.edges.contours import Contours
from vectorize.imaging.edges.finding import WIDEST_CLEARANCE, Edges
from vectorize.imaging.edges.polygons import areas, neighbours
from vectorize.tracing.centerlines.mesh import Floats, Indices, Mask, Mesh, components


def solid_edges(edges: Edges, mesh: Mesh, clearance: Floats, solid: Mask, stroked: Indices) -> Edges:
    """Return the edges of the triangles `solid` in the pieces `stroked`, and those of all other pieces whole.

    `clearance` is that of the mesh's points.
    """
    contours, whole = edges.contours, ~np.isin(edges.contours.shapes, stroked)
    chosen = solid & np.isin(mesh.pieces, stroked)
    corners, loops = _loops(mesh, chosen, components(mesh, chosen) + len(contours))
    # Points go about 1 px apart on the chords that cut a solid from its strokes.
    sides = loops.points[neighbours(loops.starts)[1]] - loops.points
    counts = np.maximum(np.abs(sides).astype(np.int64), 1)
    owners, steps = enumerate_counts(counts)
    cut, kept = loops.points[owners] + sides[owners] * steps / counts[owners], contours.per_point(whole)
    sizes = np.append(np.diff(contours.starts)[whole], np.diff(np.append(0, np.cumsum(counts))[loops.starts]))
    starts, shapes = np.append(0, np.cumsum(sizes)), np.append(contours.shapes[whole], loops.shapes)
    room = np.append(edges.clearance[kept], np.where(steps, WIDEST_CLEARANCE, clearance[corners[owners]]))
    filled = Contours(np.append(contours.points[kept], cut), starts, shapes)
    return replace(edges, contours=filled, clearance=room.astype(np.float32))


def _loops(mesh: Mesh, chosen: Mask, labels: Indices) -> tuple[Indices, Contours]:
    """Return the loops round the chosen triangles, in order of their `labels`, and the mesh's point for each point."""
    outer = chosen[:, None] & ~np.append(chosen, False)[mesh.neighbours]
    corners, starts, triangles = np.zeros((3, np.count_nonzero(outer) + 1), np.int64)
    count = _walk_loops(mesh.corners, mesh.neighbours, chosen, outer, corners, starts, triangles)
    loops = Contours(mesh.points[corners[: starts[count]]], starts[: count + 1], labels[triangles[:count]])
    # The outer contour of a shape comes first.
    order = np.lexsort((-areas(loops), loops.shapes))
    sizes = np.diff(loops.starts)[order]
    owners, steps = enumerate_counts(sizes)
    corners = corners[starts[order][owners] + steps]
    return corners, Contours(mesh.points[corners], np.append(0, np.cumsum(sizes)), loops.shapes[order])


@kernel
def _walk_loops(
    corners: Indices, across: Indices, chosen: Mask, outer: Mask, points: Indices, starts: Indices, triangles: Indices
) -> int:
    """Write the points of each loop that has more than three, and a triangle that it bounds. Return how many do."""
    count = 0
    for first in range(3 * len(chosen)):
        triangle, side, used = first // 3, first % 3, starts[count]
        while outer[triangle, side]:
            outer[triangle, side], side = False, (side + 1) % 3
            points[used], used = corners[triangle, side], used + 1
            # Swing round the side's end, through chosen triangles, to the next side that is outer.
            while across[triangle, side] >= 0 and chosen[across[triangle, side]]:
                other = across[triangle, side]
                side = 1 if across[other, 0] == triangle else 2 if across[other, 1] == triangle else 0
                triangle = other
        if used - starts[count] > 3:
            triangles[count], starts[count + 1] = first // 3, used
            count += 1
    return count
