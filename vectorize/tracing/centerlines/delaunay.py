"""The Delaunay triangles of points in general position, several times faster than Qhull finds them.

Method: Lawson's insertion with flips, in the biased random order of Amenta, Choi and Rote (2003).
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from vectorize.compiling import inline, inner, kernel
from vectorize.geometry.chords import Indices, Points

Table = NDArray[np.integer[Any]]  # a row for each triangle

# The points are put into one triangle whose corners are this many times their extent away.
FRAME_EXTENTS = 16.0
# Each round of insertion has this share of the points that are left for it and the earlier ones.
ROUND_SHARE = 0.75


def delaunay(points: Points) -> tuple[Indices, Indices]:
    """Return each triangle's corners, with a positive area, and its neighbour opposite each of them, or -1.

    It is fastest if the points come in order along contours. Slivers on the hull, whose circles are many times larger
    than the whole set, are left out.
    """
    count, points = len(points), points - points.mean()
    frame = FRAME_EXTENTS * (np.abs(points).max() + 1) * np.exp(2j * np.pi * np.arange(3) / 3)
    order = np.argsort(-np.random.default_rng(0).geometric(ROUND_SHARE, count).astype(np.int8), kind="stable")
    # Half as wide as an index, so that more of them stay in the processor's cache.
    corners, neighbours = np.zeros((2 * count + 1, 3), np.uint32), np.full((2 * count + 1, 3), -1, np.int32)
    corners[0] = count + np.arange(3)
    _insert_all(np.append(points, frame), order, corners, neighbours, np.empty(len(corners), np.int64))
    kept = (corners[:, 0] < count) & (corners[:, 1] < count) & (corners[:, 2] < count)
    renumbered = np.append(np.where(kept, np.cumsum(kept) - 1, -1), -1)
    return corners.compress(kept, 0).astype(np.int64), renumbered.take(neighbours.compress(kept, 0))


@inline
def _area(a: complex, b: complex, c: complex) -> float:
    # Measured from c, the sign is exactly opposite for the two triangles that share the side from a to b.
    return (a.real - c.real) * (b.imag - c.imag) - (a.imag - c.imag) * (b.real - c.real)


@inline
def _must_flip(new: complex, a: complex, b: complex, far: complex) -> bool:
    """Whether `new` lies in the circle through the other three, and the four make a convex figure."""
    u, v, w = a - new, far - new, b - new
    lifted = (u.real**2 + u.imag**2) * _area(far, b, new) + (w.real**2 + w.imag**2) * _area(a, far, new)
    inside = lifted > (v.real**2 + v.imag**2) * _area(a, b, new)
    return inside and _area(a, far, new) > 0 and _area(far, b, new) > 0


@inline
def _after(side: int) -> int:
    return side + 1 if side < 2 else 0


@inline
def _before(side: int) -> int:
    return side - 1 if side else 2


@inline
def _set(table: Table, row: int, first: int, second: int, third: int) -> None:
    table[row, 0], table[row, 1], table[row, 2] = first, second, third


@inline
def side_towards(neighbours: Table, triangle: int, other: int) -> int:
    return 0 if neighbours[triangle, 0] == other else 1 if neighbours[triangle, 1] == other else 2


@inline
def _relink(neighbours: Table, triangle: int, old: int, new: int) -> None:
    if triangle >= 0:
        neighbours[triangle, side_towards(neighbours, triangle, old)] = new


@inner
def _locate(points: Points, corners: Table, neighbours: Table, triangle: int, point: complex) -> int:
    """Walk from `triangle` to the one that holds `point`. The side tried first varies, so that no walk can circle."""
    state, tried, side = 1, 0, 0
    while tried < 3:
        if _area(points[corners[triangle, _after(side)]], points[corners[triangle, _before(side)]], point) < 0:
            state = state * 48271 % 2147483647
            triangle, tried, side = neighbours[triangle, side], 0, state % 3
        else:
            tried, side = tried + 1, _after(side)
    return triangle


@inner
def _flip_outwards(points: Points, corners: Table, neighbours: Table, stack: Indices) -> None:
    """Restore empty circles, given three triangles on `stack` that have the new point as their first corner."""
    depth = 3
    while depth:
        depth -= 1
        near = stack[depth]
        other = neighbours[near, 0]
        if other < 0:
            continue
        side = side_towards(neighbours, other, near)
        new, a, b, far = corners[near, 0], corners[near, 1], corners[near, 2], corners[other, side]
        if _must_flip(points[new], points[a], points[b], points[far]):
            beyond_a, beyond_b = neighbours[other, _after(side)], neighbours[other, _before(side)]
            beside_a, beside_b = neighbours[near, 2], neighbours[near, 1]
            _set(corners, near, new, a, far)
            _set(neighbours, near, beyond_a, other, beside_a)
            _set(corners, other, new, far, b)
            _set(neighbours, other, beyond_b, beside_b, near)
            _relink(neighbours, beyond_a, other, near)
            _relink(neighbours, beside_b, near, other)
            stack[depth + 1] = other
            depth += 2


@kernel
def _insert_all(points: Points, order: Indices, corners: Table, neighbours: Table, stack: Indices) -> None:
    first = 0
    for step in range(len(order)):
        new, second, third = order[step], 2 * step + 1, 2 * step + 2
        first = _locate(points, corners, neighbours, first, points[new])
        a, b, c = corners[first, 0], corners[first, 1], corners[first, 2]
        across_a, across_b, across_c = neighbours[first, 0], neighbours[first, 1], neighbours[first, 2]
        _set(corners, first, new, b, c)
        _set(corners, second, new, c, a)
        _set(corners, third, new, a, b)
        _set(neighbours, first, across_a, second, third)
        _set(neighbours, second, across_b, third, first)
        _set(neighbours, third, across_c, first, second)
        _relink(neighbours, across_b, first, second)
        _relink(neighbours, across_c, first, third)
        stack[0], stack[1], stack[2] = first, second, third
        _flip_outwards(points, corners, neighbours, stack)
