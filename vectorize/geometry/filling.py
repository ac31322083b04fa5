"""Which of a stack of filled polygons is uppermost at a point."""

from __future__ import annotations

import numpy as np

from vectorize.compiling import kernel
from vectorize.geometry.chords import Chords, Indices, Mask, Points, enumerate_counts

BARE = -1
# A cell's size in px: few chords lie beside one, and a wide polygon reaches into few.
CELL_WIDTH, CELL_HEIGHT = 512, 0.25


class Painting:
    """Closed polygons on a page, each layer filled by its own rule and painted over those before it."""

    def __init__(self, polygons: Chords, evenodd: Mask, size: tuple[int, int]) -> None:
        self.polygons, self.size = polygons, size
        rows, self._columns = int(size[1] / CELL_HEIGHT) + 1, size[0] // CELL_WIDTH + 1
        rightmost = np.zeros(polygons.ring.max(initial=0) + 1)
        np.maximum.at(rightmost, polygons.ring, polygons.start.real)
        sloped = np.flatnonzero(polygons.start.imag != polygons.end.imag)
        sloped = sloped[np.argsort(-polygons.layer[sloped], kind="stable")]
        start, end = polygons.start[sloped], polygons.end[sloped]
        # Windings are counted along a ray to the left, and to the right of a whole polygon they cancel.
        left = np.minimum(start.real, end.real).astype(np.int64) // CELL_WIDTH
        across = np.maximum(rightmost[polygons.ring[sloped]].astype(np.int64) // CELL_WIDTH - left + 1, 1)
        top = (np.minimum(start.imag, end.imag) / CELL_HEIGHT).astype(np.int64)
        down = (np.maximum(start.imag, end.imag) / CELL_HEIGHT).astype(np.int64) - top + 1
        owner, step = enumerate_counts(across * down)
        cells = (top[owner] + step // across[owner]) * self._columns + left[owner] + step % across[owner]
        members = owner[np.argsort(cells, kind="stable")]
        self._bounds = np.append(0, np.cumsum(np.bincount(cells, minlength=rows * self._columns)))
        self._sides = start[members], end[members], polygons.layer[sloped][members]
        self._evenodd = np.array(evenodd, np.bool_)

    def top(self, points: Points) -> Indices:
        """Return the uppermost layer that covers each point, or BARE."""
        return self.under(points, np.full(len(points), len(self._evenodd)))

    def parting(self, left: Indices, right: Indices) -> Indices:
        """Return the layer whose contour shows between places where these are on top."""
        return np.maximum(left, right)

    def shows(self, layers: Indices, points: Points) -> Mask:
        """Tell whether each of `layers` is seen at its point."""
        return self.top(points) == layers

    def under(self, points: Points, above: Indices) -> Indices:
        """Return the uppermost layer that covers each point and is lower than its layer in `above`, or BARE."""
        x, y = points.real, points.imag / CELL_HEIGHT
        on_page = (x >= 0) & (x <= self.size[0]) & (y >= 0) & (points.imag <= self.size[1])
        cells = np.where(on_page, y.astype(np.int64) * self._columns + x.astype(np.int64) // CELL_WIDTH, -1)
        layers = np.full(len(points), BARE)
        _find_top(np.ascontiguousarray(points), above, cells, self._bounds, *self._sides, self._evenodd, layers)
        return layers


@kernel
def _find_top(
    points: Points, above: Indices, cells: Indices, bounds: Indices, start: Points, end: Points, layer: Indices,
    evenodd: Mask, found: Indices,
) -> None:  # fmt: skip
    for i in range(len(points)):
        if cells[i] < 0:
            continue
        x, y, winding, last = points[i].real, points[i].imag, 0, bounds[cells[i] + 1] - 1
        for k in range(bounds[cells[i]], last + 1):
            a, b = start[k], end[k]
            if (a.imag <= y) != (b.imag <= y) and a.real + (y - a.imag) / (b.imag - a.imag) * (b.real - a.real) <= x:
                winding += 1 if b.imag > a.imag else -1
            if k == last or layer[k + 1] != layer[k]:
                if layer[k] < above[i] and (winding & 1 if evenodd[layer[k]] else winding) != 0:
                    found[i] = layer[k]
                    break
                winding = 0
