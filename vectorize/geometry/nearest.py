"""The nearest point of a set of chords, found exactly in a tree of bounding boxes."""

from __future__ import annotations

import numpy as np

from vectorize.compiling import inline, kernel
from vectorize.geometry.chords import Floats, Indices, Points
from vectorize.geometry.plane import clamp, dot, scaled

LEAF_CHORDS = 8
# Bits of each coordinate that order the chords, and more levels than any tree has.
ORDER_BITS, DEEPEST = 16, 64


class ChordTree:
    """A complete binary tree over chords in Morton order; node k has the children 2k and 2k + 1."""

    def __init__(self, start: Points, end: Points) -> None:
        self._order = _morton_order((start + end) / 2)
        self._start, self._end = start[self._order], end[self._order]
        firsts = np.arange(0, len(start), LEAF_CHORDS)
        leaves = 1 << len(firsts).bit_length()
        # A box is its least x, y, -x and -y, so that one minimum merges two.
        ends = [np.column_stack([p.real, p.imag, -p.real, -p.imag]) for p in (self._start, self._end)]
        self._boxes = np.full((2 * leaves, 4), np.inf)
        self._boxes[leaves : leaves + len(firsts)] = np.minimum.reduceat(np.minimum(*ends), firsts)
        while leaves > 1:
            level = self._boxes[leaves : 2 * leaves]
            self._boxes[leaves // 2 : leaves] = np.minimum(level[::2], level[1::2])
            leaves //= 2

    def nearest(self, points: Points) -> tuple[Points, Indices]:
        """Return each point's foot and the chord that holds it. With no chords these are the point itself and -1."""
        if not len(self._order):
            return points, np.full(len(points), -1)
        feet, chords = np.empty(len(points), np.complex128), np.empty(len(points), np.int64)
        stack = np.empty(DEEPEST, np.int64)
        _find_feet(np.ascontiguousarray(points), self._start, self._end, self._boxes, stack, feet, chords)
        return feet, self._order[chords]


def _morton_order(points: Points) -> Indices:
    scale = (2**ORDER_BITS - 1) / (np.abs(points).max(initial=0.0) + 1)
    values = np.arange(2**ORDER_BITS)
    spread = np.sum([(values >> bit & 1) << 2 * bit for bit in range(ORDER_BITS)], axis=0)
    x, y = (np.abs(axis * scale).astype(np.int64) for axis in (points.real, points.imag))
    return np.argsort(spread[x] | spread[y] << 1, kind="stable")


@inline
def _foot(start: complex, end: complex, point: complex) -> complex:
    along = end - start
    return start + scaled(along, clamp(dot(point - start, along) / (dot(along, along) + 1e-300), 0.0, 1.0))


@inline
def _square_gap(boxes: Floats, node: int, point: complex) -> float:
    x = max(boxes[node, 0] - point.real, boxes[node, 2] + point.real, 0.0)
    y = max(boxes[node, 1] - point.imag, boxes[node, 3] + point.imag, 0.0)
    return x * x + y * y


@kernel
def _find_feet(
    points: Points, start: Points, end: Points, boxes: Floats, stack: Indices, feet: Points, chords: Indices
) -> None:
    leaves, best = len(boxes) // 2, 0
    for i in range(len(points)):
        # Points come in order along a contour, so the last one's chord rules out most of the tree.
        point = points[i]
        foot = _foot(start[best], end[best], point)
        least, depth, stack[0] = dot(point - foot, point - foot), 1, 1
        while depth:
            depth -= 1
            node = stack[depth]
            if _square_gap(boxes, node, point) >= least:
                continue
            if node < leaves:
                nearer = 2 * node + (_square_gap(boxes, 2 * node + 1, point) < _square_gap(boxes, 2 * node, point))
                stack[depth], stack[depth + 1] = nearer ^ 1, nearer
                depth += 2
                continue
            first = (node - leaves) * LEAF_CHORDS
            for k in range(first, min(first + LEAF_CHORDS, len(start))):
                other = _foot(start[k], end[k], point)
                if dot(point - other, point - other) < least:
                    least, foot, best = dot(point - other, point - other), other, k
        feet[i], chords[i] = foot, best
