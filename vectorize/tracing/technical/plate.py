"""The ink as a picture of exact areas, and what it shows across a curve at each px of its length."""

from __future__ import annotations

from enum import IntEnum
from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from vectorize.geometry.chords import enumerate_counts
from vectorize.imaging.edges.contours import Contours
from vectorize.imaging.edges.polygons import neighbours
from vectorize.imaging.fields import Bytes, strips
from vectorize.tracing.technical.curves import Floats, Points

STEP = 0.5  # px across a line
# Ink is there from this share of what the pen gives, and a line's own ink ends where it falls to this share of its peak.
INKED, VALLEY = 0.3, 0.4
# A pen's line is within these factors of its width, and these px.
NARROWEST, WIDEST = (0.68, -0.3), (1.35, 0.6)
# OpenCV maps no more than this many rows at once, and takes coordinates in these fractions of a px.
MOST_ROWS, SHIFT = 30_000, 4


class Seen(IntEnum):
    """What lies at one place of a curve."""

    BLANK = 0
    THIN = 1  # less ink than its pen gives
    COVERED = 2  # more ink, or that of another entity
    CLEAN = 3


class Survey(NamedTuple):
    seen: NDArray[np.int8]
    middles: Points  # of the ink across each place
    widths: Floats  # NaN where it has no edge on both sides


class Plate:
    def __init__(self, contours: Contours, size: tuple[int, int]) -> None:
        self.coverage = covered(contours, size)
        self._claimed = np.zeros_like(self.coverage)

    def survey(self, points: Points, headings: Points, width: float, tolerance: float, claims: bool = True) -> Survey:
        """Look across a curve for a line of `width`, whose middle is within `tolerance` of it."""
        reach, near = int((0.75 * width + tolerance + 1.5) / STEP), int(tolerance / STEP + 0.5)
        index = np.arange(2 * reach + 1)
        across = STEP * (index - reach)
        profiles = _sampled(self.coverage, points[:, None] + (1j * headings)[:, None] * across)
        peak = reach - near + profiles[:, reach - near : reach + near + 1].argmax(1)
        heights = profiles[np.arange(len(points)), peak]
        low = profiles < VALLEY * heights[:, None]
        first = np.where(low & (index < peak[:, None]), index, -1).max(1)
        last = np.where(low & (index > peak[:, None]), index, len(index)).min(1)
        own = profiles * ((index >= first[:, None] - 1) & (index <= last[:, None] + 1)).astype(np.float32)
        mass = own.sum(1) + 1e-6
        offsets, least = own @ across / mass, INKED * 255 * min(width, 1)
        is_line = (first >= 0) & (last < len(index)) & (heights >= least)
        widths = np.where(is_line, mass * (STEP / 255), np.nan)
        is_near, is_thin = np.abs(offsets) <= tolerance, widths < NARROWEST[0] * width + NARROWEST[1]
        seen = np.where(profiles[:, reach - 1 : reach + 2].max(1) >= least, Seen.COVERED, Seen.BLANK).astype(np.int8)
        seen[is_thin & (np.abs(offsets) <= max(tolerance, width / 2))] = Seen.THIN
        seen[is_near & ~is_thin & (widths <= WIDEST[0] * width + WIDEST[1])] = Seen.CLEAN
        middles = points + 1j * headings * offsets
        if claims:
            seen[(seen != Seen.BLANK) & self.is_claimed(middles)] = Seen.COVERED
        return Survey(seen, middles, widths)

    def is_claimed(self, points: Points) -> NDArray[np.bool_]:
        height, width = self._claimed.shape
        rows, columns = points.imag.astype(np.intp), points.real.astype(np.intp)
        return np.asarray(self._claimed[rows.clip(0, height - 1), columns.clip(0, width - 1)] > 0)

    def claim(self, points: Points, width: float) -> None:
        draw(self._claimed, points, max(0.7 * width, 2), 1)


def draw(canvas: Bytes, points: Points, width: float, value: int) -> None:
    path = np.rint(2**SHIFT * (np.column_stack([points.real, points.imag]) - 0.5)).astype(np.int32)
    cv2.polylines(canvas, [path], False, value, max(round(width), 1), shift=SHIFT)


def covered(contours: Contours, size: tuple[int, int]) -> Bytes:
    """Return how much of each pixel the contours enclose, from 0 to 255."""
    width, height = size
    starts, ends = contours.points, contours.points[neighbours(contours.starts)[1]]
    low, high = np.minimum(starts.imag, ends.imag), np.maximum(starts.imag, ends.imag)
    side, step = enumerate_counts(np.where(high > low, np.ceil(high) - np.floor(low), 0).astype(np.int64))
    rows = np.floor(low[side]).astype(np.int64) + step
    top, bottom = np.maximum(low[side], rows), np.minimum(high[side], rows + 1)
    along = (ends - starts)[side]
    x = (starts.real[side] + ((top + bottom) / 2 - starts.imag[side]) * along.real / along.imag).clip(0, width)
    rises, columns = -np.sign(along.imag) * (bottom - top), x.astype(np.int64)
    coverage, order = np.empty((height, width), np.uint8), np.argsort(rows, kind="stable")
    sorted_rows = rows[order]
    for strip in strips((height, width)):
        own = order[slice(*np.searchsorted(sorted_rows, [strip.rows.start, strip.rows.stop]))]
        cells, share = (rows[own] - strip.rows.start) * (width + 2) + columns[own], x[own] - columns[own]
        count = len(coverage[strip.rows]) * (width + 2)
        steps = np.bincount(np.append(cells, cells + 1), np.tile(rises[own], 2) * np.append(1 - share, share), count)
        coverage[strip.rows] = np.rint(255 * np.cumsum(steps.reshape(-1, width + 2), 1)[:, :width].clip(0, 1))
    return coverage


def _sampled(image: Bytes, points: Points) -> Bytes:
    if len(points) > MOST_ROWS:
        return np.vstack([_sampled(image, part) for part in np.array_split(points, 2)])
    corners = points[:, [0, -1]]
    left, top = (max(int(axis.min()) - 2, 0) for axis in (corners.real, corners.imag))
    window = image[top : max(int(corners.imag.max()), 0) + 3, left : max(int(corners.real.max()), 0) + 3]
    if not window.size:
        return np.zeros(points.shape, np.uint8)
    places = (points - complex(left + 0.5, top + 0.5)).astype(np.complex64).view(np.float32).reshape(*points.shape, 2)
    return cv2.remap(window, places, None, cv2.INTER_LINEAR)  # type: ignore[call-overload]
