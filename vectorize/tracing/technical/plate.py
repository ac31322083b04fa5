"""The ink as a picture of exact areas, and what it shows across a curve at each px of its length."""

from __future__ import annotations

from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from vectorize.compiling import inline, kernel
from vectorize.geometry.chords import enumerate_counts
from vectorize.imaging.edges.contours import Contours
from vectorize.imaging.edges.polygons import neighbours
from vectorize.imaging.fields import Bytes, strips
from vectorize.tracing.technical.curves import Floats, Points

STEP = 0.5  # px across a line
# Ink is there from this share of what the pen gives. A line's own ends where it falls to this share of its peak.
INKED, VALLEY = 0.3, 0.4
# A pen's line is within these factors of its width, and these px.
NARROWEST, WIDEST = (0.68, -0.3), (1.35, 0.6)
SHIFT = 4  # bits of a px in the coordinates that OpenCV draws by
# What lies at one place of a curve: paper, less ink than its pen gives, more ink or another entity's, or just its own.
BLANK, THIN, COVERED, CLEAN = range(4)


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
        count = len(points)
        found = Survey(np.empty(count, np.int8), np.empty(count, np.complex128), np.empty(count))
        profile = np.empty(2 * int((0.75 * width + tolerance + 1.5) / STEP) + 1)
        _look_across(self.coverage, points, headings, float(width), float(tolerance), profile, *found)
        if claims:
            found.seen[(found.seen != BLANK) & self.is_claimed(found.middles)] = COVERED
        return found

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


@inline
def _sampled(coverage: Bytes, point: complex) -> float:
    x, y = point.real - 0.5, point.imag - 0.5
    if not (0 <= x < coverage.shape[1] - 1 and 0 <= y < coverage.shape[0] - 1):
        return 0.0
    column, row = int(x), int(y)
    right, down = x - column, y - row
    upper = (1 - right) * coverage[row, column] + right * coverage[row, column + 1]
    lower = (1 - right) * coverage[row + 1, column] + right * coverage[row + 1, column + 1]
    return float((1 - down) * upper + down * lower) / 255


@kernel
def _look_across(
    coverage: Bytes, points: Points, headings: Points, width: float, tolerance: float, profile: Floats,
    seen: NDArray[np.int8], middles: Points, widths: Floats,
) -> None:  # fmt: skip
    reach, near, least = len(profile) // 2, int(tolerance / STEP + 0.5), INKED * min(width, 1.0)
    for i in range(len(points)):
        peak = reach
        for k in range(len(profile)):
            profile[k] = _sampled(coverage, points[i] + 1j * headings[i] * STEP * (k - reach))
        for k in range(reach - near, reach + near + 1):
            if profile[k] > profile[peak]:
                peak = k
        first = last = peak
        while first >= 0 and profile[first] >= VALLEY * profile[peak]:
            first -= 1
        while last < len(profile) and profile[last] >= VALLEY * profile[peak]:
            last += 1
        mass, moment = 1e-9, 0.0
        for k in range(max(first - 1, 0), min(last + 2, len(profile))):
            mass += profile[k]
            moment += profile[k] * (k - reach)
        offset = STEP * moment / mass
        middles[i] = points[i] + 1j * headings[i] * offset
        widths[i] = STEP * mass if first >= 0 and last < len(profile) and profile[peak] >= least else np.nan
        is_thin = widths[i] < NARROWEST[0] * width + NARROWEST[1]
        if is_thin and abs(offset) <= max(tolerance, width / 2):
            seen[i] = THIN
        elif not is_thin and abs(offset) <= tolerance and widths[i] <= WIDEST[0] * width + WIDEST[1]:
            seen[i] = CLEAN
        else:
            seen[i] = COVERED if max(profile[reach - 1], profile[reach], profile[reach + 1]) >= least else BLANK
