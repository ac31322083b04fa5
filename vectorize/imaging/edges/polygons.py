"""Contours as polygons that may move: even spacing, and the room that each point has on either side."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from vectorize.compiling import kernel
from vectorize.effort import on_all_cores
from vectorize.geometry.neighbours import in_order
from vectorize.geometry.plane import cross, dot, scaled
from vectorize.imaging.edges.contours import Contours, Indices

Points = NDArray[np.complex128]
Lengths = NDArray[np.float64]

FEWEST_POINTS = 6
BATCH_POINTS = 50_000


def neighbours(starts: Indices) -> tuple[Indices, Indices]:
    """Return the index of the point before and the point after each, in contours that begin at `starts`."""
    before, after = np.arange(-1, starts[-1] - 1), np.arange(1, starts[-1] + 1)
    before[starts[:-1]], after[starts[1:] - 1] = starts[1:] - 1, starts[:-1]
    return before, after


def outward_normals(points: Points, before: Indices, after: Indices) -> Points:
    along = points[after] - points[before]
    return along * (-1j / np.maximum(np.abs(along), 1e-12))


def areas(contours: Contours) -> Lengths:
    """Return the area inside each contour; that of a hole is negative."""
    points = contours.points
    return np.add.reduceat((points.conj() * points[neighbours(contours.starts)[1]]).imag, contours.starts[:-1]) / 2


def without_specks(contours: Contours, speck: float, pinhole: float) -> Contours:
    """Return the pieces of `speck` px² or more, with their holes of `pinhole` px² or more, which is no greater."""
    sizes = areas(contours)
    outer = np.zeros(len(contours), np.bool_)
    outer[firsts := np.unique(contours.shapes, return_index=True)[1]] = True
    kept = (outer | (-sizes >= pinhole)) & (sizes[firsts] >= speck)[contours.shapes]
    shapes = np.unique(contours.shapes[kept], return_inverse=True)[1]
    return replace(contours.only(kept), shapes=shapes)


def evenly_spaced(contours: Contours, spacing: float, fixed: NDArray[np.bool_]) -> Contours:
    """Return the same polygons with points about `spacing` px apart. Those that are `fixed` are kept."""
    points, starts = contours.points, contours.starts
    sides = np.abs(points[neighbours(starts)[1]] - points)
    room = int(sides.sum() / spacing) + (FEWEST_POINTS + 1) * len(contours) + 2 * int(fixed.sum())
    spaced, firsts = np.empty(room, np.complex128), np.zeros_like(starts)
    _space(points, starts, sides, fixed, spacing, spaced, firsts)
    return Contours(spaced[: firsts[-1]], firsts, contours.shapes)


@kernel
def _space(
    points: Points, starts: Indices, sides: Lengths, fixed: NDArray[np.bool_], spacing: float, spaced: Points,
    firsts: Indices,
) -> None:  # fmt: skip
    written = 0
    for contour in range(len(starts) - 1):
        start, end = starts[contour], starts[contour + 1]
        i = start
        while i < end:
            stop, length = i + 1, sides[i]
            while stop < end and not fixed[stop]:
                stop, length = stop + 1, length + sides[stop]
            count = max(int(length / spacing + 0.5), FEWEST_POINTS if stop - i == end - start else 1)
            count, behind = 1 if stop == i + 1 and fixed[i] else count, 0.0
            for step in range(count):
                ahead = step * length / count
                while i < stop - 1 and behind + sides[i] < ahead:
                    i, behind = i + 1, behind + sides[i]
                along = points[i + 1 if i + 1 < end else start] - points[i]
                spaced[written] = points[i] + scaled(along, (ahead - behind) / (sides[i] + 1e-300))
                written += 1
            i = stop
        firsts[contour + 1] = written


def free_discs(points: Points, normals: Points, spacing: float, reach: float) -> Lengths:
    """Return the radius of the largest empty disc that touches each point from inside, and below those from outside.

    No radius is over `reach`. Points that each move less than that along their normals cannot cross.
    """
    cell = 2 * reach
    x, y = (((axis - axis.min()) / cell).astype(np.int64) + 1 for axis in (points.real, points.imag))
    stride = int(x.max()) + 2
    cells, order = in_order(y * stride + x)
    radii = np.empty((2, len(points)))

    def measure(first: int) -> None:
        last = min(first + BATCH_POINTS, len(points))
        near = slice(*np.searchsorted(cells, [cells[first] - stride - 1, cells[last - 1] + stride + 2]))
        own, wanted = order[near], (first - near.start, last - near.start)
        _measure_discs(points.take(own), normals.take(own), cells[near], stride, own, wanted, spacing, reach, radii)

    list(on_all_cores(measure, range(0, len(points), BATCH_POINTS)))
    return radii


@kernel
def _measure_discs(
    points: Points, normals: Points, cells: Indices, stride: int, order: Indices, wanted: tuple[int, int],
    spacing: float, reach: float, radii: Lengths,
) -> None:  # fmt: skip
    above = level = below = 0
    for i in range(wanted[0], wanted[1]):
        while cells[above] < cells[i] - stride - 1:
            above += 1
        while cells[level] < cells[i] - 1:
            level += 1
        while below < len(cells) and cells[below] < cells[i] + stride - 1:
            below += 1
        least, most = -0.5 / reach, 0.5 / reach
        for j, last in ((above, cells[i] - stride + 1), (level, cells[i] + 1), (below, cells[i] + stride + 1)):
            while j < len(cells) and cells[j] <= last:
                offset = points[j] - points[i]
                ahead, aside = dot(offset, normals[i]), abs(cross(offset, normals[i]))
                if dot(normals[i], normals[j]) < 0:
                    # A point that faces this one stands for the sides on either hand of it.
                    aside = max(aside - spacing / 2, 0.0)
                bend = ahead / (ahead * ahead + aside * aside + 1e-12)
                least, most, j = min(least, bend), max(most, bend), j + 1
        radii[0, order[i]], radii[1, order[i]] = -0.5 / least, 0.5 / most
