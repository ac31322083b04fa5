"""The pairs of chords that are near enough to meet, found in a grid. Every search for crossings starts here."""

from __future__ import annotations

import numpy as np

from vectorize.compiling import kernel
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
    cells, order = in_order(rows * stride + columns)
    start, end = start[order], end[order]
    pairs = np.empty((2, USUAL_PAIRS * len(start)), np.int64)
    while (count := _list_pairs(start, end, margin, order, cells, stride, pairs)) > pairs.shape[1]:
        pairs = np.empty((2, count), np.int64)
    return pairs[0, :count], pairs[1, :count]


def in_order(cells: Indices) -> tuple[Indices, Indices]:
    """Return numbers from 0 up sorted, and the stable order that does it: several times faster than by `argsort`."""
    bits = len(cells).bit_length()
    if int(cells.max(initial=0)) >> (63 - bits):
        order = np.argsort(cells, kind="stable")
        return cells[order], order
    keys = cells << bits | np.arange(len(cells))
    keys.sort()
    return keys >> bits, keys & (1 << bits) - 1


@kernel
def _list_pairs(
    start: Points, end: Points, margin: float, order: Indices, cells: Indices, stride: int, pairs: Indices
) -> int:
    """Write as many pairs as there is room for, and return how many there are. The chords are in `order`."""
    below = count = 0
    for i in range(len(order)):
        while below < len(order) and cells[below] < cells[i] + stride - 1:
            below += 1
        # The rest of this cell and the next one, then the three below them. In a single column these overlap.
        j, middle, span = i + 1, start[i] + end[i], end[i] - start[i]
        for last in (cells[i] + 1, cells[i] + stride + 1):
            while j < len(order) and cells[j] <= last:
                apart, other = start[j] + end[j] - middle, end[j] - start[j]
                gap = max(
                    abs(apart.real) - abs(span.real) - abs(other.real),
                    abs(apart.imag) - abs(span.imag) - abs(other.imag),
                )
                if gap <= 2 * margin:
                    if count < pairs.shape[1]:
                        pairs[0, count], pairs[1, count] = min(order[i], order[j]), max(order[i], order[j])
                    count += 1
                j += 1
            j = max(j, below)
    return count
