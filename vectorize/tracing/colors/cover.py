"""How far a point lies under the colours above a given one, measured to the fitted curves."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from vectorize.imaging.color.lattice import Indices
from vectorize.tracing.colors.edge_points import Points
from vectorize.tracing.colors.network import Network
from vectorize.tracing.segments.repair import Segments, joined
from vectorize.tracing.topology.assembly import to_contours

Distances = NDArray[np.float64]

SPACING = 0.4  # px between samples
# A hidden line keeps this share of its guide's distance from the cover's edges, or this many px if that is less.
MARGIN_SHARE, MARGIN = 0.35, 1.0
# Within this (px) of an edge, a guide that is on the pixel grid is moved towards the cover's middle.
NARROW = 1.0
SETTLING_ROUNDS = 3


@dataclass(frozen=True)
class Samples:
    """Points along every boundary."""

    points: Points
    normals: Points  # of unit length, towards the higher label
    lower: Indices
    higher: Indices


def sample_boundaries(network: Network, fits: Sequence[Segments]) -> Samples:
    rows = joined(fits)
    lengths = sum(np.abs(rows[b] - rows[a]) for a, b in (("p0", "p1"), ("p1", "p2"), ("p2", "p3")))
    counts = np.ceil(lengths / SPACING).astype(np.int64) + 1
    chords = [
        segment.at(np.arange(count + 1) / count).view(np.complex128)[:, 0]
        for segment, count in zip(to_contours([rows])[0].segments, counts.tolist(), strict=True)
    ]
    starts, ends = np.concatenate([chord[:-1] for chord in chords]), np.concatenate([chord[1:] for chord in chords])
    sides = np.array([(boundary.right, boundary.left) for boundary in network.boundaries])
    right, left = np.repeat(np.repeat(sides, [len(fit) for fit in fits], axis=0), counts, axis=0).T
    normals = np.where(right > left, 1j, -1j) * (ends - starts) / np.maximum(np.abs(ends - starts), 1e-12)
    return Samples(
        np.asarray((starts + ends) / 2, np.complex128), normals, np.minimum(right, left), np.maximum(right, left)
    )


class Cover:
    """The colours above `label`. An outline that leaves them opens a gap on one side, and spills on the other."""

    def __init__(self, samples: Samples, label: int) -> None:
        above = samples.higher > label
        self._own = _Shore(samples, above & (samples.lower == label))
        self._foreign = _Shore(samples, above & (samples.lower < label))

    def settle(self, guide: Points) -> tuple[Points, Distances]:
        """Return the guide's points, centred where the cover is narrow, and how far a line may pass from each."""
        guide, room, moving = guide.copy(), np.zeros(len(guide)), np.arange(len(guide))
        for done in range(SETTLING_ROUNDS + 1):
            (own, off_own), (foreign, off_foreign) = (s.depth(guide[moving]) for s in (self._own, self._foreign))
            depth = np.minimum(own, foreign)
            room[moving] = np.maximum(depth - np.minimum(MARGIN_SHARE * depth, MARGIN), 0)
            if done < SETTLING_ROUNDS:
                narrow = depth < NARROW
                moving = moving[narrow]
                step = np.minimum(np.abs(own[narrow] - foreign[narrow]) / 2, NARROW / 2)
                guide[moving] += step * np.where(own < foreign, off_own, off_foreign)[narrow]
        return guide, room


class _Shore:
    def __init__(self, samples: Samples, chosen: NDArray[np.bool_]) -> None:
        from scipy.spatial import KDTree

        self._points, self._normals = samples.points[chosen], samples.normals[chosen]
        self._tree = KDTree(np.c_[self._points.real, self._points.imag], balanced_tree=False, compact_nodes=False)

    def depth(self, points: Points) -> tuple[Distances, Points]:
        """Return how far inland each point is, negative if it is just outside, and the way further in."""
        if not len(self._points):
            return np.full(len(points), np.inf), np.zeros(len(points), np.complex128)
        distances, nearest = self._tree.query(np.c_[points.real, points.imag])
        normals = self._normals[nearest]
        heights = ((points - self._points[nearest]) * normals.conj()).real
        return np.where(distances < NARROW, heights, distances), normals
