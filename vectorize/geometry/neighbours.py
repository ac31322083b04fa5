"""The pairs of chords that are near enough to meet, found in a grid. Every search for crossings starts here."""

from __future__ import annotations

import numpy as np

from vectorize.compiling import inline, kernel
from vectorize.geometry.chords import Indices, Points

# Room is first made for this many pairs a chord. Most chords are near only the next one.
USUAL_PAIRS = 2


def near_pairs(start: Points, end: Points, margin: float) -> tuple[Indices, Indices]:
    """Return the lower and the higher index of each two chords whose boxes are at most `margin` apart, which is > 0.

    The time is linear if the chords are of like length: the longest sets the size of the cells.
    """
    if not len(start):
        return np.empty(0, np.int64), np.empty(0, np.int64)
    start, end = np.ascontiguousarray(start), np.ascontiguousarray(end)
    middles = (start + end) / (2 * (np.abs(end - start).max() + 2 * margin))
    columns, rows = ((axis - axis.min()).astype(np.int64) for axis in (middles.real, middles.imag))
    stride = int(columns.max()) + 2
    cells = rows * stride + columns
    order = np.argsort(cells, kind="stable")
    pairs = np.empty((USUAL_PAIRS * len(start), 2), np.int64)
    while (count := _list_pairs(start, end, margin, order, cells[order], stride, pairs)) > len(pairs):
        pairs = np.empty((count, 2), np.int64)
    return pairs[:count, 0], pairs[:count, 1]


@kernel
def _list_pairs(
    start: Points, end: Points, margin: float, order: Indices, cells: Indices, stride: int, pairs: Indices
) -> int:
    """Write as many pairs as there is room for, and return how many there are."""
    below = count = 0
    for i in range(len(order)):
        while below < len(order) and cells[below] < cells[i] + stride - 1:
            below += 1
        # The rest of this cell and the next one, then the three below them. In a single column these overlap.
        j = i + 1
        for last in (cells[i] + 1, cells[i] + stride + 1):
            while j < len(order) and cells[j] <= last:
                first, second = min(order[i], order[j]), max(order[i], order[j])
                if _boxes_near(start[first], end[first], start[second], end[second], margin):
                    if count < len(pairs):
                        pairs[count, 0], pairs[count, 1] = first, second
                    count += 1
                j += 1
            j = max(j, below)
    return count


@inline
def _boxes_near(a: complex, b: complex, c: complex, d: complex, margin: float) -> bool:
    if min(a.real, b.real) > max(c.real, d.real) + margin or min(c.real, d.real) > max(a.real, b.real) + margin:
        return False
    return min(a.imag, b.imag) <= max(c.imag, d.imag) + margin and min(c.imag, d.imag) <= max(a.imag, b.imag) + margin
