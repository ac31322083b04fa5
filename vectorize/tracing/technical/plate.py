"""The ink as a picture of exact areas, and what it shows across a curve at each px of its length."""

from __future__ import annotations

from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from vectorize.compiling import inline, inner, kernel
from vectorize.geometry.chords import enumerate_counts
from vectorize.geometry.neighbours import in_order
from vectorize.geometry.plane import clamp, scaled
from vectorize.imaging.edges.contours import Contours
from vectorize.imaging.edges.polygons import neighbours
from vectorize.imaging.fields import Bytes, Strip, by_strips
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


class Search(NamedTuple):
    """Beyond `start` and `stop`, the survey gives up after more than `gap` blank places without a clean one."""

    start: int
    stop: int
    gap: float


class Plate:
    def __init__(self, contours: Contours, size: tuple[int, int]) -> None:
        self.coverage = covered(contours, size)
        self._claimed = np.zeros_like(self.coverage)

    def survey(
        self,
        points: Points,
        headings: Points,
        width: float,
        tolerance: float,
        claims: bool = True,
        search: Search | None = None,
    ) -> Survey:
        """Look across a curve for a line of `width`, whose middle is within `tolerance` of it."""
        count = len(points)
        found = Survey(np.empty(count, np.int8), np.empty(count, np.complex128), np.empty(count))
        profile = np.empty(2 * int((0.75 * width + tolerance + 1.5) / STEP) + 1)
        claimed = self._claimed if claims else self._claimed[:0]
        search = search or Search(0, count, 0.0)
        _look_along(self.coverage, claimed, points, headings, float(width), float(tolerance), search, profile, *found)
        return found

    def is_claimed(self, points: Points) -> NDArray[np.bool_]:
        found = np.empty(len(points), np.bool_)
        _find_claimed(self._claimed, np.ascontiguousarray(points), found)
        return found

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
    sorted_rows, order = in_order(rows)

    def filled(strip: Strip) -> Bytes:
        own = order[slice(*np.searchsorted(sorted_rows, [strip.rows.start, strip.rows.stop]))]
        cells, share = (rows[own] - strip.rows.start) * (width + 2) + columns[own], x[own] - columns[own]
        count = (strip.rows.stop - strip.rows.start) * (width + 2)
        steps = np.bincount(np.append(cells, cells + 1), np.tile(rises[own], 2) * np.append(1 - share, share), count)
        return cv2.convertScaleAbs(np.cumsum(steps.reshape(-1, width + 2), 1)[:, :width].clip(0), alpha=255)

    return by_strips(filled, (height, width))


@inline
def _sampled(coverage: Bytes, point: complex) -> float:
    x, y = point.real - 0.5, point.imag - 0.5
    if not (0 <= x < coverage.shape[1] - 1 and 0 <= y < coverage.shape[0] - 1):
        return 0.0
    right, down = x - int(x), y - int(y)
    # Unsigned, so that no index is tested for counting from the end.
    column, beside, row, below = np.uint64(int(x)), np.uint64(int(x) + 1), np.uint64(int(y)), np.uint64(int(y) + 1)
    upper = (1 - right) * coverage[row, column] + right * coverage[row, beside]
    lower = (1 - right) * coverage[below, column] + right * coverage[below, beside]
    return float((1 - down) * upper + down * lower) * (1 / 255)


@inline
def _is_claimed(claimed: Bytes, point: complex) -> bool:
    height, width = claimed.shape
    return bool(height and claimed[int(clamp(point.imag, 0, height - 1)), int(clamp(point.real, 0, width - 1))])


@kernel
def _find_claimed(claimed: Bytes, points: Points, found: NDArray[np.bool_]) -> None:
    for i in range(len(points)):
        found[i] = _is_claimed(claimed, points[i])


@kernel
def _look_along(
    coverage: Bytes, claimed: Bytes, points: Points, headings: Points, width: float, tolerance: float,
    search: Search, profile: Floats, seen: NDArray[np.int8], middles: Points, widths: Floats,
) -> None:  # fmt: skip
    start, stop, gap = search
    for step in (-1, 1):
        blanks = 0
        for i in range(start - (step < 0), len(points) if step > 0 else -1, step):
            if blanks > gap:
                seen[i], middles[i], widths[i] = BLANK, points[i], np.nan
                continue
            seen[i], middles[i], widths[i] = _look_across(coverage, points[i], headings[i], width, tolerance, profile)
            if seen[i] != BLANK and _is_claimed(claimed, middles[i]):
                seen[i] = COVERED
            blanks = 0 if seen[i] == CLEAN or start <= i < stop else blanks + (seen[i] == BLANK)


@inner
def _look_across(
    coverage: Bytes, point: complex, heading: complex, width: float, tolerance: float, profile: Floats
) -> tuple[int, complex, float]:
    reach, near, least = len(profile) // 2, int(tolerance / STEP + 0.5), INKED * min(width, 1.0)
    peak, across = reach, scaled(1j * heading, STEP)
    low, high = reach - max(near, 1), reach + max(near, 1)
    for k in range(low, high + 1):
        profile[k] = _sampled(coverage, point + scaled(across, k - reach))
    for k in range(reach - near, reach + near + 1):
        if profile[k] > profile[peak]:
            peak = k
    # The rest is read only where there is ink. Without it there is no edge to find.
    if max(profile[peak], profile[reach - 1], profile[reach + 1]) < least:
        return BLANK, point, np.nan
    for k in range(len(profile)):
        if not low <= k <= high:
            profile[k] = _sampled(coverage, point + scaled(across, k - reach))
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
    breadth = STEP * mass if first >= 0 and last < len(profile) and profile[peak] >= least else np.nan
    is_thin = breadth < NARROWEST[0] * width + NARROWEST[1]
    if is_thin and abs(offset) <= max(tolerance, width / 2):
        seen = THIN
    elif not is_thin and abs(offset) <= tolerance and breadth <= WIDEST[0] * width + WIDEST[1]:
        seen = CLEAN
    else:
        seen = COVERED if max(profile[reach - 1], profile[reach], profile[reach + 1]) >= least else BLANK
    return seen, point + 1j * heading * offset, breadth
