"""Projected gradient descent with momentum, on the squared difference between blurred coverage and what was seen.

The fine grid is held as four planes, one for each quarter of a pixel, and each plane as one long row. Every filter is
then a sum of shifted rows. The sides of a plane run into each other, which spoils only its margin.
"""

from __future__ import annotations

import math

import cv2
import numpy as np

from vectorize.compiling import inline, inner, kernel
from vectorize.compiling.lanes import SINGLES, bounded, load, store
from vectorize.imaging.fields import Bytes, Floats, blur_by, gaussian_filter

ITERATIONS, MOMENTUM = 12, 0.8
# Each iteration gives this share to each neighbour on the fine grid, or its finest waves would grow unchecked.
CALMING = 0.0225
# px²: averaging the fine grid blurs this much less than a pixel's aperture, and enlarging it this much more.
GRID_VARIANCE = 0.03
# The rows of the table. Each of the first three has four planes: upper left, upper right, lower left, lower right.
COVER, AHEAD, BETTER, WANTED, LACKING, SPARE = 0, 4, 8, 12, 13, 14


def deconvolved(seen: Floats, blur: float) -> Bytes:
    """Return the coverage behind `seen`, on a grid twice as fine. Its rim, as wide as the blur reaches, is unsound."""
    (height, width), sigma = seen.shape, math.sqrt(max(blur**2 - GRID_VARIANCE, 0))
    taps = gaussian_filter(2 * sigma * sigma)
    guard = (len(taps) // 2 + 2) * width + SINGLES
    table = np.zeros((SPARE + 1, seen.size + 2 * guard), np.float32)
    planes = table[:, guard:-guard].reshape(-1, height, width)
    first, fine = (
        cv2.resize(seen, None, fx=2, fy=2, interpolation=cv2.INTER_CUBIC),
        np.empty((2 * height, 2 * width), np.uint8),
    )
    for plane in range(4):
        planes[COVER + plane] = planes[AHEAD + plane] = first[plane // 2 :: 2, plane % 2 :: 2].clip(0, 1)
    planes[WANTED] = blur_by(seen, sigma)
    _descend(table, guard, width, taps)
    for plane in range(4):
        fine[plane // 2 :: 2, plane % 2 :: 2] = cv2.convertScaleAbs(planes[COVER + plane], alpha=255)
    return fine


@kernel
def _descend(table: Floats, guard: int, width: int, taps: Floats) -> None:
    stop = table.shape[1] - guard
    for _ in range(ITERATIONS):
        for i in range(guard, stop, SINGLES):
            upper, lower = (
                load(table, AHEAD, i) + load(table, AHEAD + 1, i),
                load(table, AHEAD + 2, i) + load(table, AHEAD + 3, i),
            )
            store(table, LACKING, i, 0.25 * (upper + lower))
        _filter(table, LACKING, SPARE, guard, 1, taps)
        _filter(table, SPARE, LACKING, guard, width, taps)
        for i in range(guard, stop, SINGLES):
            store(table, LACKING, i, load(table, WANTED, i) - load(table, LACKING, i))
        for plane in range(4):
            across, down = _outward(plane, width)
            for i in range(guard, stop, SINGLES):
                beside = load(table, LACKING, i + across) + load(table, LACKING, i + down)
                step = (9 * load(table, LACKING, i) + 3 * beside + load(table, LACKING, i + across + down)) * (1 / 16)
                store(table, BETTER + plane, i, load(table, AHEAD + plane, i) + step)
        for plane in range(4):
            (across, down), row, column, corner = (
                _outward(plane, width),
                BETTER + (plane ^ 1),
                BETTER + (plane ^ 2),
                BETTER + (plane ^ 3),
            )
            for i in range(guard, stop, SINGLES):
                sides = (
                    load(table, row, i)
                    + load(table, row, i + across)
                    + load(table, column, i)
                    + load(table, column, i + down)
                )
                corners = load(table, corner, i) + load(table, corner, i + across)
                corners += load(table, corner, i + down) + load(table, corner, i + across + down)
                rest = 1 - 2 * CALMING
                calm = rest**2 * load(table, BETTER + plane, i) + rest * CALMING * sides + CALMING**2 * corners
                cover = bounded(calm, 0.0, 1.0)
                store(table, AHEAD + plane, i, cover + MOMENTUM * (cover - load(table, COVER + plane, i)))
                store(table, COVER + plane, i, cover)


@inline
def _outward(plane: int, width: int) -> tuple[int, int]:
    """Return the steps to the two pixels that a quarter borders on."""
    return 2 * (plane % 2) - 1, (2 * (plane // 2) - 1) * width


@inner
def _filter(table: Floats, source: int, target: int, guard: int, stride: int, taps: Floats) -> None:
    reach = len(taps) // 2
    for i in range(guard, table.shape[1] - guard, SINGLES):
        mean = load(table, source, i) * taps[reach]
        for tap in range(1, reach + 1):
            mean += (load(table, source, i - tap * stride) + load(table, source, i + tap * stride)) * taps[reach + tap]
        store(table, target, i, mean)
