"""The medial axis without its whiskers, cut into branches between its forks and ends."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from vectorize.compiling import inline, kernel
from vectorize.tracing.centerlines.mesh import Floats, Indices, Mask, Mesh, Points

# A lump is no stroke unless it stands out from the disc at its foot by this share of that disc's radius, and by these
# px and this many times the edge's noise. The corners of a square end stand out by 0.41 radii.
LUMP_SHARE, LUMP_PX, LUMP_SPREADS = 0.6, 0.6, 2.0


@dataclass(frozen=True)
class Branch:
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
    degrees = (mesh.neighbours >= 0).sum(1)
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
        reach = abs(centres[tip] - centres[parent]) + radii[tip]
        if reach > allowed[parent]:
            continue
        if reach > abs(centres[rival] - centres[parent]) + radii[rival]:
            farthest[parent] = tip
        kept[leaf], parents[leaf] = False, parent
        degrees[parent] -= 1
        if degrees[parent] == 1:
            queue[tail] = parent
            tail += 1


def degrees_on(mesh: Mesh, axis: Mask) -> Indices:
    """Return how many neighbours each triangle of the axis has on it."""
    return np.asarray(np.append(axis, False)[mesh.neighbours].sum(1) * axis, np.int64)


def find_branches(mesh: Mesh, axis: Mask, known: Sequence[Branch] = ()) -> list[Branch]:
    """Return the branches of `axis`. Those of `known` that are among them are not measured again."""
    degrees = degrees_on(mesh, axis)
    links = np.where(np.append(axis, False)[mesh.neighbours] & axis[:, None], mesh.neighbours, -1)
    plain = degrees == 2
    starts = np.append(np.flatnonzero((degrees > 0) & ~plain), np.flatnonzero(plain))
    # A branch has one triangle more than it has links, and each link is counted from both sides.
    paths, bounds = np.zeros((2, degrees.sum() + 1), np.int64)
    count = _walk(links, plain, starts, paths, bounds)
    measured = {branch.path.tobytes(): branch for branch in known}
    found = (paths[first:last] for first, last in pairwise(bounds[: count + 1].tolist()))
    return [measured.get(path.tobytes()) or _branch(mesh, path, bool(plain[path[0]])) for path in found]


@inline
def _take_link(links: Indices, triangle: int) -> int:
    """Remove one of a triangle's links from both its ends, and return where it led; -1 if there is none."""
    for side in range(2, -1, -1):
        step = links[triangle, side]
        if step >= 0:
            links[triangle, side] = -1
            links[step, 0 if links[step, 0] == triangle else 1 if links[step, 1] == triangle else 2] = -1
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


def arc_lengths(points: Points) -> Floats:
    return np.concatenate([[0.0], np.cumsum(np.abs(points[1:] - points[:-1]))])


def _branch(mesh: Mesh, path: Indices, ring: bool) -> Branch:
    chords = mesh.chords(path)
    middles, radii = chords.mean(1), np.abs(chords[:, 0] - chords[:, 1]) / 2
    # Every other chord slants, which makes it longer than the line is wide.
    radii[1:] = np.minimum(radii[1:], radii[:-1])
    if ring:
        middles, radii = np.append(middles, middles[0]), np.append(radii, radii[0])
    arc = arc_lengths(middles)
    places = np.linspace(0, arc[-1], max(round(arc[-1]), 4 if ring else 1) + 1)
    radii = np.interp(places, arc, radii)
    length = float(arc_lengths(mesh.centres[path[np.r_[0 : len(path) - 1 : 6, -1]]])[-1])
    return Branch(path, np.interp(places, arc, middles), radii, length, float(np.sort(radii)[len(radii) // 2]), ring)
