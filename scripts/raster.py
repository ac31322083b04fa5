"""Exact area coverage of polygons: the ground truth that test images are drawn from."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vectorize.outline import Contour, Line

# Chords this long stray 0.004 px from a circle of radius 2, and less from anything gentler.
CHORD_PX = 0.25


def flatten(contour: Contour, step: float = CHORD_PX) -> NDArray[np.float64]:
    """Return a closed contour as a polygon, shape (n, 2), with its curves cut into chords of about `step` px."""
    runs = []
    for segment in contour.segments:
        length = np.hypot(*np.diff(segment.at(np.linspace(0, 1, 9)), axis=0).T).sum()
        count = 1 if isinstance(segment, Line) else int(length / step) + 2
        runs.append(segment.at(np.arange(count) / count))
    return np.concatenate(runs)


def coverage(polygons: Iterable[ArrayLike], size: tuple[int, int]) -> NDArray[np.float64]:
    """Return the share of each pixel inside `polygons` by the even-odd rule, shape (height, width).

    It is exact, except in a pixel where two edges cross. `size` is (width, height).
    """
    width, height = size
    rings = [np.asarray(polygon, np.float64) for polygon in polygons]
    # Each bit of edge adds its height to all that lies right of it, so a running sum gives the area.
    steps = np.zeros((height, width + 2))
    for ring, sign in zip(rings, _signs(rings), strict=True):
        starts = _cut_at_grid(ring)
        ends = np.roll(starts, -1, axis=0)
        x, y = ((starts + ends) / 2).T
        on_page = (y >= 0) & (y < height)
        x, row, rise = np.clip(x[on_page], 0, width), y[on_page].astype(int), sign * (ends - starts)[on_page, 1]
        column = x.astype(int)
        np.add.at(steps, (row, column), rise * (column + 1 - x))
        np.add.at(steps, (row, column + 1), rise * (x - column))
    winding = np.cumsum(steps, axis=1, out=steps)[:, :width]
    return np.abs((winding + 1) % 2 - 1)


def _cut_at_grid(ring: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return the polygon with a further vertex wherever it passes from one pixel to the next."""
    along = np.roll(ring, -1, axis=0) - ring
    edges, shares = [np.arange(len(ring))], [np.zeros(len(ring))]
    for axis in range(2):
        cell = np.floor(ring[:, axis])
        next_cell = np.roll(cell, -1)
        counts = np.abs(next_cell - cell).astype(int)
        edge = np.repeat(np.arange(len(ring)), counts)
        nth = np.arange(len(edge)) - (np.cumsum(counts) - counts)[edge]
        edges.append(edge)
        shares.append((np.minimum(cell, next_cell)[edge] + 1 + nth - ring[edge, axis]) / along[edge, axis])
    edge, share = np.concatenate(edges), np.concatenate(shares)
    order = np.lexsort((share, edge))
    return ring[edge[order]] + share[order, None] * along[edge[order]]


def _signs(rings: list[NDArray[np.float64]]) -> list[float]:
    """Return the factor that makes each ring add ink or, at an odd depth of nesting, take it away."""
    probes = np.array([(ring[0] + ring[1]) / 2 for ring in rings]).reshape(-1, 2)
    depths = np.zeros(len(rings), int)
    turning = []
    for index, ring in enumerate(rings):
        (x0, y0), (x1, y1) = ring.T, np.roll(ring, -1, axis=0).T
        turning.append(np.sign((x0 * y1 - x1 * y0).sum()) or 1.0)
        for other in np.flatnonzero(((probes > ring.min(0)) & (probes < ring.max(0))).all(1)):
            x, y = probes[other]
            crosses = ((y0 > y) != (y1 > y)) & (((x1 - x0) * (y - y0) > (x - x0) * (y1 - y0)) == (y1 > y0))
            depths[other] += other != index and crosses.sum() % 2
    return [turn * (-1) ** depth for turn, depth in zip(turning, depths.tolist(), strict=True)]
