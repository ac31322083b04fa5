"""The ink as Delaunay triangles of its edge points. Their circumcircles are the largest discs that fit in it."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vectorize.compiling import inner, kernel
from vectorize.effort import on_all_cores
from vectorize.geometry.discs import Discs, index_discs, nearest_disc, nearest_discs
from vectorize.geometry.plane import cross, dot, scaled
from vectorize.imaging.edges.contours import Contours
from vectorize.imaging.edges.polygons import neighbours as neighbours_of
from vectorize.imaging.edges.polygons import outward_normals
from vectorize.tracing.centerlines.delaunay import delaunay

Points = NDArray[np.complex128]
Floats = NDArray[np.float64]
Indices = NDArray[np.int64]
Mask = NDArray[np.bool_]

# Points on the pixel grid share circles, which makes the triangulation ambiguous; moving them this far (px) does not.
JITTER = 1e-3


class Edge(NamedTuple):
    points: Points
    inward: Points  # the unit normal at each
    discs: Discs


@dataclass(frozen=True)
class Mesh:
    """Side k of a triangle lies opposite its corner k, and runs from corner k + 1 to k + 2 with ink on its right."""

    points: Points
    corners: Indices  # (n, 3) into `points`
    neighbours: Indices  # (n, 3): the triangle across each side, or -1 where that side is the ink's edge
    centres: Points
    radii: Floats
    pieces: Indices  # the piece of ink that each triangle lies in
    edge: Edge

    def depth(self, places: Points) -> Floats:
        """Return how far (px) inside the ink each place lies; negative on the paper."""
        distances, nearest = nearest_discs(self.edge.discs, places)
        return np.asarray(np.copysign(distances, ((places - self.points[nearest]) / self.edge.inward[nearest]).real))

    def pieces_at(self, places: Points) -> Indices:
        """Return the piece of ink that each place lies in."""
        owners = np.full(len(self.points), -1)
        owners[self.corners] = self.pieces[:, None]
        return np.asarray(owners[nearest_discs(self.edge.discs, places)[1]], np.int64)


@inner
def depth_at(edge: Edge, place: complex, hint: int) -> tuple[float, int]:
    """Return one `Mesh.depth`, and the hint for a place near it. The first hint is -1."""
    distance, nearest = nearest_disc(edge.discs, place, hint)
    return math.copysign(distance, dot(place - edge.points[nearest], edge.inward[nearest])), nearest


def triangulate(contours: Contours) -> Mesh:
    points, (before, after) = contours.points, neighbours_of(contours.starts)
    moved = points + np.random.default_rng(0).uniform(-JITTER, JITTER, (len(points), 2)).view(np.complex128)[:, 0]
    tasks: list[Callable[[], Any]] = [partial(delaunay, moved), partial(index_discs, points)]
    (corners, neighbours), discs = on_all_cores(operator.call, tasks)
    edge = Edge(points, -outward_normals(points, before, after), discs)
    piece_of = contours.per_point(contours.shapes)
    centres, inside = np.empty(len(corners), np.complex128), np.empty(len(corners), np.bool_)
    _find_inside(points, edge.inward, moved, after, piece_of, corners, neighbours, centres, inside)
    kept, renumbered = np.flatnonzero(inside), np.append(np.where(inside, np.cumsum(inside) - 1, -1), -1)
    corners, centres, neighbours = corners.take(kept, 0), centres[kept], renumbered[neighbours.take(kept, 0)]
    radii = np.abs(centres - points[corners[:, 0]])
    return Mesh(points, corners, neighbours, centres, radii, piece_of[corners[:, 0]], edge)


@kernel
def _find_inside(
    points: Points, inward: Points, moved: Points, after: Indices, piece_of: Indices, corners: Indices,
    neighbours: Indices, centres: Points, inside: Mask,
) -> None:  # fmt: skip
    """Find each triangle's circumcentre and whether it lies in the ink, and part neighbours across the ink's edge."""
    for t in range(len(corners)):
        origin = moved[corners[t, 0]]
        first, second = moved[corners[t, 1]] - origin, moved[corners[t, 2]] - origin
        across = scaled(first, dot(second, second)) - scaled(second, dot(first, first))
        centres[t], depth = origin + scaled(1j * across, 0.5 / max(cross(first, second), 1e-12)), 0.0
        for side in range(3):
            corner, start, end = corners[t, side], corners[t, (side + 1) % 3], corners[t, (side + 2) % 3]
            depth += dot(centres[t] - points[corner], inward[corner]) if piece_of[start] == piece_of[end] else -math.inf
            if after[start] == end or after[end] == start:
                neighbours[t, side] = -1
        inside[t] = depth > 0


def components(mesh: Mesh, chosen: Mask) -> Indices:
    """Label each triangle with the first that chosen ones connect it to; itself, unless it is chosen."""
    labels = np.arange(len(chosen))
    _flood(mesh.neighbours, chosen.copy(), labels, np.empty_like(labels))
    return labels


@kernel
def _flood(neighbours: Indices, waiting: Mask, labels: Indices, stack: Indices) -> None:
    for first in range(len(waiting)):
        stack[0], depth, waiting[first] = first, int(waiting[first]), False
        while depth:
            depth -= 1
            triangle = stack[depth]
            for side in range(3):
                other = neighbours[triangle, side]
                if other >= 0 and waiting[other]:
                    labels[other], waiting[other], stack[depth] = first, False, other
                    depth += 1
