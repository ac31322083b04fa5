"""The medial axis without its whiskers, cut into branches between its forks and ends."""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass

import numpy as np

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
    neighbours, centres, radii = mesh.neighbours.tolist(), mesh.centres.tolist(), mesh.radii.tolist()
    allowed = ((1 + LUMP_SHARE) * mesh.radii + LUMP_PX + LUMP_SPREADS * spread).tolist()
    counts = (mesh.neighbours >= 0).sum(1)
    degrees, kept = counts.tolist(), [*(counts > 0).tolist(), False]
    farthest, parents = list(range(len(radii))), list(range(len(radii)))
    leaves = deque(np.flatnonzero(counts == 1).tolist())
    while leaves:
        leaf = leaves.popleft()
        if not degrees[leaf]:
            kept[leaf] = False
            continue
        first, second, third = neighbours[leaf]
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
            leaves.append(parent)
    roots = np.array(parents, np.int64)
    while (roots[roots] != roots).any():
        roots = roots[roots]
    return np.array(kept[:-1], np.bool_), roots


def degrees_on(mesh: Mesh, axis: Mask) -> Indices:
    """Return how many neighbours each triangle of the axis has on it."""
    return np.asarray(np.append(axis, False)[mesh.neighbours].sum(1) * axis, np.int64)


def find_branches(mesh: Mesh, axis: Mask) -> list[Branch]:
    degrees = degrees_on(mesh, axis)
    links = {int(t): [n for n in mesh.neighbours[t].tolist() if n >= 0 and axis[n]] for t in np.flatnonzero(degrees)}
    plain = (degrees == 2).tolist()
    branches = []
    for start in sorted(links, key=plain.__getitem__):
        while links[start]:
            path = [start]
            while len(path) == 1 or (plain[path[-1]] and path[-1] != start):
                step = links[path[-1]].pop()
                links[step].remove(path[-1])
                path.append(step)
            branches.append(_branch(mesh, np.array(path, np.int64), plain[start]))
    return branches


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
