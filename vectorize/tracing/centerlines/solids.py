"""Tell solid areas and dots from pen lines, and find their outlines."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from vectorize.imaging.edges.contours import Contours
from vectorize.imaging.edges.finding import WIDEST_CLEARANCE, Edges
from vectorize.tracing.centerlines.axis import Branch, degrees_on
from vectorize.tracing.centerlines.mesh import Floats, Indices, Mask, Mesh, Points, as_pairs, components

# In radii of the pen: an area is solid if somewhere it is this thick, and as far as it stays that thick.
# Two strokes that cross at 30° make a disc of 2.1 radii.
SOLID_CORE, SOLID_RIM = 2.25, 1.45
# A dot on a line, whose axis stays within this share of its radius, is told from a crossing at a smaller size.
DOT_CORE, DOT_EXTENT = 1.9, 0.75
# Three lines or more that run together for up to this many radii of their disc are solid only from a greater size.
# So are two, where the disc is under this radius (px): blur fills a hairline's tight turns.
MERGED_CORE, MERGING_RADII, HAIRLINE_DISC = 3.3, 5.0, 6.0
# Nor is it solid unless it is this much (px) thicker than the pen, since blur fills the gaps among hairlines.
LEAST_EXCESS = 2.5
# A branch is a pen's own line, whatever its width, if it is this many radii long and its radius varies by this share.
LINE_RADII, LINE_VARIATION = 9.0, 0.15
# The variation is read between the outer two of these quantiles, since forks swell both ends of a branch.
EVEN_QUANTILES = (0.15, 0.5, 0.75)
# No pen is this many times as broad as the drawing's usual one.
BROADEST_PEN = 6.0
# A piece of ink whose axis is shorter than this many of its greatest radius is a dot or a blot,
# unless it is as thin as the pen and the axis is this long: then it is a dash.
BLOT_RADII, DASH_RADII = 2.5, 0.5
# A piece may be a silhouette if this share of it is solid.
SILHOUETTE_SHARE = 0.7
# A dead end that leaves a solid for less than this many of the solid's radii is one of its corners.
CORNER_RADII = 1.5


def find_solids(mesh: Mesh, axis: Mask, branches: Sequence[Branch]) -> Mask:
    """Mark the triangles of the axis that lie in solid areas."""
    lengths, widest = np.zeros((2, mesh.pieces.max(initial=0) + 1))
    for branch in branches:
        lengths[mesh.pieces[branch.path[0]]] += branch.length
    np.maximum.at(widest, mesh.pieces, mesh.radii)
    stubby = lengths < BLOT_RADII * widest
    lines = [branch for branch in branches if not stubby[mesh.pieces[branch.path[0]]]]
    if not lines:
        return axis
    usual = _usual_radius(lines)
    blots = stubby & ((widest > SOLID_RIM * usual) | (lengths < DASH_RADII * widest))
    solid = _thick_areas(mesh, axis, lines, _pen_radii(mesh, lines, usual))
    blots |= _silhouettes(mesh, axis, lines, solid)
    return np.asarray(solid | (axis & blots[mesh.pieces]))


def _silhouettes(mesh: Mesh, axis: Mask, branches: Sequence[Branch], solid: Mask) -> Mask:
    """Mark the pieces that are mostly solid, and whose thin parts are too uneven for a pen's: legs, tails, twigs."""
    # A triangle's area goes with its radius.
    mostly = np.bincount(mesh.pieces, mesh.radii * solid) > SILHOUETTE_SHARE * np.bincount(
        mesh.pieces, mesh.radii * axis
    )
    votes = np.zeros(len(mostly))
    for branch in branches:
        piece = mesh.pieces[branch.path[0]]
        if mostly[piece] and len(radii := mesh.radii[branch.path[~solid[branch.path]]]):
            votes[piece] += len(radii) if _is_even(radii) else -len(radii)
    return np.asarray(votes < 0)


def _is_even(radii: Floats) -> bool:
    low, middle, high = np.quantile(radii, EVEN_QUANTILES)
    return bool(high - low < 2 * LINE_VARIATION * middle)


def _thick_areas(mesh: Mesh, axis: Mask, branches: Sequence[Branch], pens: Floats) -> Mask:
    thick = axis & (mesh.radii > SOLID_RIM * pens)
    labels, degrees = components(mesh, thick), degrees_on(mesh, axis)
    hubs = np.zeros(len(axis), np.int64)  # the largest disc of each area
    by_size = np.argsort(-mesh.radii, kind="stable")
    firsts = np.unique(labels[by_size], return_index=True)[1]
    hubs[: len(firsts)] = by_size[firsts]
    radii, extents = mesh.radii[hubs], np.zeros(len(axis))
    np.maximum.at(extents, labels, np.abs(mesh.centres - mesh.centres[hubs[labels]]))
    corners = labels.copy()  # as `labels`, with each area's corners added to it
    for branch in branches:
        for path in (branch.path, branch.path[::-1]):
            if degrees[path[0]] == 1 and thick[path].any():
                first = int(thick[path].argmax())
                if abs(mesh.centres[path[0]] - mesh.centres[path[first]]) < CORNER_RADII * radii[labels[path[first]]]:
                    corners[path[:first]] = labels[path[first]]
    leaving = np.append(axis, False)[mesh.neighbours] & (corners[mesh.neighbours] != corners[:, None])
    exits = np.bincount(corners[thick], leaving[thick].sum(1), len(axis))
    merging = (exits > 1) & (extents < MERGING_RADII * radii) & ((exits > 2) | (radii < HAIRLINE_DISC))
    cores = np.select([extents < DOT_EXTENT * radii, merging], [DOT_CORE, MERGED_CORE], SOLID_CORE)
    solid = thick[hubs] & (radii > np.maximum(cores * pens[hubs], pens[hubs] + LEAST_EXCESS))
    return np.asarray(axis & solid[corners])


def solid_edges(edges: Edges, mesh: Mesh, solid: Mask, stroked: Indices) -> Edges:
    """Return the edges of the triangles `solid` in the pieces `stroked`, and those of all other pieces whole."""
    from scipy.spatial import cKDTree

    contours = edges.contours
    loops = [(int(contours.shapes[i]), contours[int(i)]) for i in np.flatnonzero(~np.isin(contours.shapes, stroked))]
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


def _usual_radius(branches: Sequence[Branch]) -> float:
    radii = np.sort(np.concatenate([branch.radii for branch in branches]))
    # Length is counted in radii, or one large blot would outweigh the lines around it.
    shares = np.cumsum(1 / np.maximum(radii, 1.0))
    return float(radii[np.searchsorted(shares, shares[-1] / 2)])


def _pen_radii(mesh: Mesh, branches: Sequence[Branch], usual: float) -> Floats:
    """Return for each triangle the radius of the usual pen, or of a broader one whose line comes there."""
    pens = np.full(len(mesh.radii), usual)
    for branch in branches:
        if usual < branch.radius < min(BROADEST_PEN * usual, branch.length / LINE_RADII) and _is_even(branch.radii):
            pens[branch.path] = np.maximum(pens[branch.path], branch.radius)
    at_forks = pens.copy()
    for branch in branches:
        for fork in branch.path[[0, -1]]:
            pen = at_forks[fork]
            # A thinner line swells to the broad pen's radius where it joins it.
            near = np.abs(mesh.centres[branch.path] - mesh.centres[fork]) < SOLID_CORE * pen
            reached = branch.path[near | (branch.length < LINE_RADII * pen)]
            pens[reached] = np.maximum(pens[reached], pen)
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
