"""Tell solid areas and dots from pen lines, and find their outlines."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from vectorize.imaging.contours import Contours
from vectorize.imaging.edges import WIDEST_CLEARANCE, Edges
from vectorize.tracing.centerlines.axis import Branch, degrees_on
from vectorize.tracing.centerlines.mesh import Floats, Indices, Mask, Mesh, Points, as_pairs, components

# In radii of the pen: an area is solid if somewhere it is this thick, and as far as it stays that thick.
# Two strokes that cross at 30° make a disc of 2.1 radii.
SOLID_CORE, SOLID_RIM = 2.25, 1.45
# Nor is it solid unless it is this much (px) thicker than the pen, since blur fills the gaps among hairlines.
LEAST_EXCESS = 2.5
# A branch is a pen's own line, whatever its width, if it is this many radii long and its radius varies by this share.
LINE_RADII, LINE_VARIATION = 9.0, 0.15
# But no pen is this many times as broad as the drawing's usual one.
BROADEST_PEN = 6.0
# A piece of ink whose axis is shorter than this many of its greatest radius is a dot or a blot.
BLOT_RADII = 2.5
# A dead end that leaves a solid for less than this many of the solid's radii is one of its corners.
CORNER_RADII = 1.5


def find_solids(mesh: Mesh, axis: Mask, branches: Sequence[Branch]) -> Mask:
    """Mark the triangles of the axis that lie in solid areas."""
    if not branches:
        return np.zeros_like(axis)
    pens = _pen_radii(mesh, branches)
    thick = axis & (mesh.radii > SOLID_RIM * pens)
    labels = components(mesh, thick)
    solid = np.isin(labels, labels[thick & (mesh.radii > np.maximum(SOLID_CORE * pens, pens + LEAST_EXCESS))])
    degrees, greatest = degrees_on(mesh, axis), np.zeros(len(axis))
    np.maximum.at(greatest, labels[solid], mesh.radii[solid])
    for branch in branches:
        for path in (branch.path, branch.path[::-1]):
            if degrees[path[0]] == 1 and solid[path].any():
                first = int(solid[path].argmax())
                if (
                    abs(mesh.centres[path[0]] - mesh.centres[path[first]])
                    < CORNER_RADII * greatest[labels[path[first]]]
                ):
                    solid[path[:first]] = True
    lengths, widest = np.zeros((2, mesh.pieces.max() + 1))
    np.add.at(lengths, [mesh.pieces[branch.path[0]] for branch in branches], [branch.length for branch in branches])
    np.maximum.at(widest, mesh.pieces, mesh.radii)
    return np.asarray(solid | (axis & (lengths < BLOT_RADII * widest)[mesh.pieces]))


def solid_edges(edges: Edges, mesh: Mesh, solid: Mask, stroked: Indices) -> Edges:
    """Return the edges of the triangles `solid` in the pieces `stroked`, and those of all other pieces whole."""
    from scipy.spatial import cKDTree

    contours = edges.contours
    loops = [(int(contours.shapes[i]), contours[i]) for i in np.flatnonzero(~np.isin(contours.shapes, stroked))]
    chosen = solid & np.isin(mesh.pieces, stroked)
    labels = components(mesh, chosen) + len(contours)
    cut = [(int(labels[triangle]), _filled_in(points)) for triangle, points in _boundaries(mesh, chosen)]
    # The outer contour of a shape comes first.
    loops += sorted(cut, key=lambda loop: (loop[0], -(loop[1].conj() * np.roll(loop[1], -1)).imag.sum()))
    points = np.concatenate([np.zeros(0, np.complex128), *(points for _, points in loops)])
    starts = np.cumsum([0, *(len(points) for _, points in loops)], dtype=np.int64)
    distances, nearest = cKDTree(as_pairs(contours.points)).query(as_pairs(points))
    clearance = np.where(distances == 0, edges.clearance[nearest], WIDEST_CLEARANCE).astype(np.float32)
    shapes = np.array([shape for shape, _ in loops], np.int64)
    return replace(edges, contours=Contours(points, starts, shapes), clearance=clearance)


def _pen_radii(mesh: Mesh, branches: Sequence[Branch]) -> Floats:
    """Return for each triangle the radius of the usual pen, or of a broader one whose line comes there."""
    radii = np.sort(np.concatenate([branch.radii for branch in branches]))
    # Length is counted in radii, or one large blot would outweigh the lines around it.
    shares = np.cumsum(1 / np.maximum(radii, 1.0))
    usual = radii[np.searchsorted(shares, shares[-1] / 2)]
    pens = np.full(len(mesh.radii), usual)
    for branch in branches:
        if usual < branch.radius < min(BROADEST_PEN * usual, branch.length / LINE_RADII):
            low, high = np.quantile(branch.radii, (0.15, 0.75))
            if high - low < 2 * LINE_VARIATION * branch.radius:
                pens[branch.path] = np.maximum(pens[branch.path], branch.radius)
    at_forks = pens.copy()
    for branch in branches:
        pen = at_forks[branch.path[[0, -1]]].max()
        if branch.length < LINE_RADII * pen:
            pens[branch.path] = np.maximum(pens[branch.path], pen)
    return pens


def _boundaries(mesh: Mesh, chosen: Mask) -> Iterator[tuple[int, Points]]:
    """Yield each loop round the chosen triangles, with one triangle that it bounds."""
    outer = chosen[:, None] & ~np.append(chosen, False)[mesh.neighbours]
    for first, first_side in np.argwhere(outer).tolist():
        triangle, side, loop = first, first_side, []
        while outer[triangle, side]:
            outer[triangle, side] = False
            loop.append(mesh.corners[triangle, (side + 1) % 3])
            side = (side + 1) % 3
            # Swing round the side's end, through chosen triangles, to the next side that is outer.
            while (across := mesh.neighbours[triangle, side]) >= 0 and chosen[across]:
                triangle, side = across, (mesh.neighbours[across].tolist().index(triangle) + 1) % 3
        if len(loop) > 3:
            yield first, mesh.points[loop]


def _filled_in(loop: Points) -> Points:
    """Put points about 1 px apart on the chords that cut a solid from its strokes."""
    sides = pairwise([*loop.tolist(), complex(loop[0])])
    return np.array([a + (b - a) * k / n for a, b in sides for n in [max(int(abs(b - a)), 1)] for k in range(n)])
