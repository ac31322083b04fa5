"""Inked area with its boundary: what an image and an outline are both turned into before they are compared."""

from __future__ import annotations

import numpy as np

from vectorize.geometry.chords import Chords, Floats, Indices, Mask, Points, enumerate_counts, successors
from vectorize.geometry.filling import Painting
from vectorize.geometry.nearest import ChordTree


class Region:
    """The ink of a painting. Its `boundary` runs in rings, numbered from 0, with the ink on their right."""

    def __init__(self, painting: Painting, inked: Mask, boundary: Chords) -> None:
        self.painting, self.boundary = painting, boundary
        self._inked = np.append(inked, False)  # BARE indexes the last
        self.tree = ChordTree(boundary.start, boundary.end)
        self.lengths = boundary.lengths
        self.following = successors(boundary.ring)
        self.previous = np.empty_like(self.following)
        self.previous[self.following] = np.arange(len(boundary))
        # The px of boundary that each chord's start stands for.
        self.weights = (self.lengths + self.lengths[self.previous]) / 2
        self.firsts = np.append(np.flatnonzero(np.diff(boundary.ring, prepend=-1)), len(boundary))
        self.arc = np.append(0.0, np.cumsum(self.lengths))
        self.perimeters = np.diff(self.arc[self.firsts])

    def covers(self, points: Points) -> Mask:
        return self.is_inked(self.painting.top(points))

    def is_inked(self, layers: Indices) -> Mask:
        return self._inked[layers]

    def sampled(self, values: Floats | Points, chords: Indices, offsets: Floats) -> Points:
        """Interpolate `values`, one for each chord's start, `offsets` px along the ring from those of `chords`."""
        ring = self.boundary.ring[chords]
        origin = self.arc[self.firsts[ring]]
        arc = origin + (self.arc[chords] - origin + offsets) % self.perimeters[ring]
        chord = np.minimum(np.searchsorted(self.arc, arc, "right"), self.firsts[ring + 1]) - 1
        share = (arc - self.arc[chord]) / np.maximum(self.lengths[chord], 1e-300)
        return values[chord] + share * (values[self.following[chord]] - values[chord])

    def around(self, chords: Indices, reach: Floats) -> tuple[Indices, Indices, Mask]:
        """Pair each of `chords` with those that start within `reach` px of it along its ring.

        Return each pair's index into `chords`, its other chord, and whether that one lies ahead.
        """
        ring = self.boundary.ring[chords]
        first, count = self.firsts[ring], np.diff(self.firsts)[ring]
        origin, perimeter = self.arc[first], self.perimeters[ring]
        limits = []
        for side in (-1, 1):
            laps, arc = np.divmod(self.arc[chords] - origin + side * np.minimum(reach, perimeter / 2), perimeter)
            limits.append(np.searchsorted(self.arc, origin + arc) - first + laps.astype(np.int64) * count)
        owner, step = enumerate_counts(limits[1] - limits[0])
        place = limits[0][owner] + step
        return owner, first[owner] + place % count[owner], place >= (chords - first)[owner]
