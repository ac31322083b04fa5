"""The medial axis without its whiskers, cut into branches between its forks and ends."""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from vectorize.compiling import inline, kernel
from vectorize.geometry.chords import enumerate_counts
from vectorize.geometry.plane import norm
from vectorize.tracing.centerlines.delaunay import side_towards
from vectorize.tracing.centerlines.mesh import Floats, Indices, Mask, Mesh, Points

# A lump is no stroke unless it stands out from the disc at its foot by this share of that disc's radius, and by these
# px and this many times the edge's noise. The corners of a square end stand out by 0.41 radii.
LUMP_SHARE, LUMP_PX, LUMP_SPREADS = 0.6, 0.6, 2.0
# A branch's length is taken between the centres of triangles this far apart, since neighbouring ones zigzag.
LENGTH_STRIDE = 6


class Branch(NamedTuple):
    """A stretch of the axis. A ring with no fork on it ends on the triangle where it starts."""

    path: Indices  # triangles, those of the fork or end on either side included
    points: Points  # about 1 px apart
    radii: Floats
    length: float
    radius: float  # the median
    ring: bool


def prune(mesh: Mesh, spread: float) -> tuple[Mask, Indices]:
    """Return the triangles of the axis, and for every triangle the one on the axis that it was merged into.

    Leaves are peeled while all that has been peeled stays near the next disc. That shortens true ends too, by as
    much as their caps disturb them.
    """
    allowed = (1 + LUMP_SHARE) * mesh.radii + LUMP_PX + LUMP_SPREADS * spread
    degrees = degrees_on(mesh, np.ones(len(allowed), np.bool_))
    kept, roots = np.append(degrees > 0, False), np.arange(len(degrees))
    _peel(mesh.neighbours, mesh.centres, mesh.radii, allowed, degrees, kept, roots, roots.copy(), roots.copy())
    while (roots[roots] != roots).any():
        roots = roots[roots]
    return kept[:-1], roots


@kernel
def _peel(
    neighbours: Indices,
    centres: Points,
    radii: Floats,
    allowed: Floats,
    degrees: Indices,
    kept: Mask,
    parents: Indices,
    farthest: Indices,
    queue: Indices,
) -> None:
    head = tail = 0
    for triangle in range(len(degrees)):
        if degrees[triangle] == 1:
            queue[tail] = triangle
            tail += 1
    while head < tail:
        leaf = queue[head]
        head += 1
        if not degrees[leaf]:
            kept[leaf] = False
            continue
        first, second, third = neighbours[leaf, 0], neighbours[leaf, 1], neighbours[leaf, 2]
        parent = first if kept[first] else second if kept[second] else third
        tip, rival = farthest[leaf], farthest[parent]
        reach = norm(centres[tip] - centres[parent]) + radii[tip]
        if reach > allowed[parent]:
            continue
        if reach > norm(centres[rival] - centres[parent]) + radii[rival]:
            farthest[parent] = tip
        kept[leaf], parents[leaf] = False, parent
        degrees[parent] -= 1
        if degrees[parent] == 1:
            queue[tail] = parent
            tail += 1


def degrees_on(mesh: Mesh, axis: Mask) -> Indices:
    """Return how many neighbours each triangle of the axis has on it."""
    return np.asarray(np.append(axis, False)[mesh.neighbours.T.copy()].sum(0) * axis, np.int64)


def find_branches(mesh: Mesh, axis: Mask) -> list[Branch]:
    degrees = degrees_on(mesh, axis)
    links = np.where(np.append(axis, False)[mesh.neighbours] & axis[:, None], mesh.neighbours, -1)
    plain = degrees == 2
    starts = np.append(np.flatnonzero((degrees > 0) & ~plain), np.flatnonzero(plain))
    # A branch has one triangle more than it has links, and each link is counted from both sides.
    paths, bounds = np.zeros((2, degrees.sum() + 1), np.int64)
    count = _walk(links, plain, starts, paths, bounds)
    return _measured(mesh, paths, bounds[: count + 1], plain[paths[bounds[:count]]]) if count else []


@inline
def _take_link(links: Indices, triangle: int) -> int:
    """Remove one of a triangle's links from both its ends, and return where it led; -1 if there is none."""
    for side in range(2, -1, -1):
        step = links[triangle, side]
        if step >= 0:
            links[triangle, side] = -1
            links[step, side_towards(links, step, triangle)] = -1
            return int(step)
    return -1


@kernel
def _walk(links: Indices, plain: Mask, starts: Indices, paths: Indices, bounds: Indices) -> int:
    count = used = 0
    for start in starts:
        step = _take_link(links, start)
        while step >= 0:
            paths[used], paths[used + 1] = start, step
            used += 2
            while plain[step] and step != start:
                step = paths[used] = _take_link(links, step)
                used += 1
            count += 1
            bounds[count] = used
            step = _take_link(links, start)
    return count


def _measured(mesh: Mesh, paths: Indices, bounds: Indices, rings: Mask) -> list[Branch]:
    """Return the branches whose triangles lie in `paths` from one bound to the next."""
    # Each crosses a side between every two of its triangles, and a ring crosses its first side again.
    counts = np.diff(bounds) - 1
    owners, steps = enumerate_counts(counts + rings)
    at = bounds[owners] + steps % counts[owners]
    here, there = paths[at], paths[at + 1]
    sides = (mesh.neighbours[here, 1] == there) + 2 * (mesh.neighbours[here, 2] == there)
    one, other = (mesh.points[mesh.corners.take(3 * here + (sides + end) % 3)] for end in (1, 2))
    middles, radii, onward = (one + other) / 2, np.abs(one - other) / 2, steps > 0
    # Every other side slants, which makes it longer than the line is wide.
    radii = np.where(steps % counts[owners], np.minimum(radii, np.roll(radii, 1)), radii)
    arc = np.cumsum(np.where(onward, np.abs(middles - np.roll(middles, 1)), 1.0))
    opening, closing = arc[~onward], arc[~np.roll(onward, -1)]
    gaps = np.maximum(np.rint(closing - opening), np.where(rings, 4, 1)).astype(np.int64)
    owners, steps = enumerate_counts(gaps + 1)
    places = opening[owners] + steps * ((closing - opening) / gaps)[owners]
    points, radii, cuts = np.interp(places, arc, middles), np.interp(places, arc, radii), np.cumsum(gaps + 1) - gaps - 1
    # Positive floats are in the order of their bits.
    ordered = np.sort(owners << 32 | radii.astype(np.float32).view(np.int32))
    medians = ordered[cuts + (gaps + 1) // 2].astype(np.int32).view(np.float32)
    owners, steps = enumerate_counts((counts + LENGTH_STRIDE - 1) // LENGTH_STRIDE + 1)
    centres = mesh.centres[paths[bounds[owners] + np.minimum(LENGTH_STRIDE * steps, counts[owners])]]
    lengths = np.bincount(owners, np.abs(centres - np.roll(centres, 1)) * (steps > 0))
    spans = pairwise(bounds.tolist()), pairwise([*cuts.tolist(), len(points)])
    return [
        Branch(paths[a:b], points[c:d], radii[c:d], length, median, ring)
        for (a, b), (c, d), length, median, ring in zip(
            *spans, lengths.tolist(), medians.tolist(), rings.tolist(), strict=True
        )
    ]
