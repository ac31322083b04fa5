"""The ink as Delaunay triangles of its edge points. Their circumcircles are the largest discs that fit in it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vectorize.imaging.edges.contours import Contours
from vectorize.tracing.centerlines.delaunay import delaunay

Points = NDArray[np.complex128]
Floats = NDArray[np.float64]
Indices = NDArray[np.int64]
Mask = NDArray[np.bool_]

# Points on the pixel grid share circles, which makes the triangulation ambiguous; moving them this far (px) does not.
JITTER = 1e-3


@dataclass(frozen=True)
class Mesh:
    """Side k of a triangle lies opposite its corner k, and runs from corner k + 1 to k + 2 with ink on its right."""

    points: Points
    inward: Points  # the edge's unit normal at each point
    corners: Indices  # (n, 3) into `points`
    neighbours: Indices  # (n, 3): the triangle across each side, or -1 where that side is the ink's edge
    centres: Points
    radii: Floats
    pieces: Indices  # the piece of ink that each triangle lies in
    tree: Any  # a k-d tree of `points`

    def depth(self, places: Points) -> Floats:
        """Return how far (px) inside the ink each place lies; negative on the paper."""
        distances, nearest = self.tree.query(as_pairs(places))
        return np.asarray(np.copysign(distances, ((places - self.points[nearest]) / self.inward[nearest]).real))

    def pieces_at(self, places: Points) -> Indices:
        """Return the piece of ink that each place lies in."""
        owners = np.full(len(self.points), -1)
        owners[self.corners] = self.pieces[:, None]
        return np.asarray(owners[self.tree.query(as_pairs(places))[1]], np.int64)

    def chords(self, path: Indices) -> Points:
        """Return each side that a path of triangles crosses, shape (n - 1, 2): a point on either edge of the ink."""
        sides = (self.neighbours[path[:-1]] == path[1:, None]).argmax(1)
        ends = self.corners[path[:-1, None], (sides[:, None] + (1, 2)) % 3]
        return np.asarray(self.points[ends])


def as_pairs(points: Points) -> Floats:
    return np.ascontiguousarray(points, np.complex128).view(np.float64).reshape(-1, 2)


def triangulate(contours: Contours) -> Mesh:
    from scipy.spatial import cKDTree

    points, count = contours.points, len(contours.points)
    following = np.arange(1, count + 1)
    following[contours.starts[1:] - 1] = contours.starts[:-1]
    along = points[following] - points
    along[following] += along.copy()
    inward = np.exp(1j * np.angle(1j * along))

    moved = points + np.random.default_rng(0).uniform(-JITTER, JITTER, (count, 2)) @ np.array([1, 1j])
    corners, neighbours = delaunay(moved)
    centres = _circumcentres(moved[corners])
    inside = ((centres[:, None] - points[corners]) / inward[corners]).real.sum(1) > 0
    starts, ends = corners[:, [1, 2, 0]], corners[:, [2, 0, 1]]
    neighbours[(following[starts] == ends) | (following[ends] == starts)] = -1
    piece_of = np.repeat(contours.shapes, np.diff(contours.starts))[corners]
    inside &= (piece_of == piece_of[:, :1]).all(1)
    renumbered = np.append(np.where(inside, np.cumsum(inside) - 1, -1), -1)
    corners, centres = corners[inside], centres[inside]
    radii = np.abs(centres - points[corners[:, 0]])
    tree = cKDTree(as_pairs(points), balanced_tree=False)
    return Mesh(points, inward, corners, renumbered[neighbours[inside]], centres, radii, piece_of[inside, 0], tree)


def components(mesh: Mesh, chosen: Mask) -> Indices:
    """Label the triangles, so that chosen ones share a label where chosen ones connect them."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    rows, sides = np.nonzero(chosen[:, None] & np.append(chosen, False)[mesh.neighbours])
    links = coo_array((np.ones(len(rows), np.int8), (rows, mesh.neighbours[rows, sides])), (len(chosen), len(chosen)))
    return np.asarray(connected_components(links, directed=False)[1], np.int64)


def _circumcentres(triangles: Points) -> Points:
    first, second = triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0]
    area = np.maximum((first.conj() * second).imag, 1e-12)
    return np.asarray(triangles[:, 0] + (np.abs(first) ** 2 * second - np.abs(second) ** 2 * first) / (2j * area))
