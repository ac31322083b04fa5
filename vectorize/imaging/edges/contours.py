"""Sub-pixel contours of the half-way level of a coverage image."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vectorize.compiling import inline, inner, kernel
from vectorize.imaging.fields import INK_LEVEL

Pixels = NDArray[np.uint8]
Indices = NDArray[np.int64]

# Points keep this far (px) from pixel centres, so that no two of them coincide and no contours touch.
CENTRE_MARGIN = 0.02
# A line or gap one pixel across that reaches half coverage is half a pixel wide; its level curve may be far thinner.
THIN_MARGIN = 0.25
# Blur (px) up to which an edge is a pixel's square aperture alone, and from which it is a straight ramp.
APERTURE_BLUR, RAMP_BLUR = 0.36, 0.6
# Pixels of a row that are passed over together if all are ink, or all paper.
STRETCH = 16
BATCH_POINTS = 30_000


@dataclass(frozen=True)
class Contours:
    """Closed polygons with ink on their right (y down); contour i is `points[starts[i]:starts[i + 1]]`."""

    points: NDArray[np.complex128]  # x + iy
    starts: Indices
    shapes: Indices  # the piece of ink that each bounds; the first contour of a piece is its outer one

    def __len__(self) -> int:
        return len(self.shapes)

    def per_point(self, values: NDArray[Any]) -> NDArray[Any]:
        """Return each contour's value for each of its points."""
        return np.repeat(values, np.diff(self.starts))

    def only(self, kept: NDArray[np.bool_]) -> Contours:
        starts = np.append(0, np.cumsum(np.diff(self.starts)[kept]))
        return Contours(self.points[self.per_point(kept)], starts, self.shapes[kept])

    def batches(self) -> list[tuple[slice, Contours]]:
        """Return the contours in parts that stay in the cache, each with the place of its points among all."""
        cuts = np.searchsorted(self.starts, np.arange(0, len(self.points), BATCH_POINTS)).tolist()
        return [
            (own, Contours(self.points[own], self.starts[first : last + 1] - own.start, self.shapes[first:last]))
            for first, last in pairwise(dict.fromkeys([*cuts, len(self)]))
            for own in [slice(self.starts[first], self.starts[last])]
        ]

    def __getitem__(self, index: int) -> NDArray[np.complex128]:
        return self.points[self.starts[index] : self.starts[index + 1]]


def on_border(points: NDArray[np.complex128], size: tuple[int, int]) -> NDArray[np.bool_]:
    return np.asarray((points.real == 0) | (points.imag == 0) | (points.real == size[0]) | (points.imag == size[1]))


def find_contours(coverage: Pixels, blur: float) -> Contours:
    """Return a point between every ink pixel and each paper pixel beside it, linked into contours.

    Beyond the image lies paper, so ink that touches the border is closed exactly along it.
    """
    coverage = np.require(coverage, np.uint8, ["C", "W"])
    rows = np.zeros(len(coverage) + 1, np.int64)
    total = _count_crossings(coverage, rows)
    columns, owners = np.empty(rows[-1] + 1, np.int64), np.full(rows[-1], -1, np.int64)
    points = np.empty(total, np.complex128)
    starts, shapes = np.zeros(total // 4 + 1, np.int64), np.zeros(total // 4, np.int64)
    aperture = float(np.interp(blur, (APERTURE_BLUR, RAMP_BLUR), (1.0, 0.0)))
    count = _follow_all(coverage, aperture, rows, columns, owners, points, starts, shapes)
    return Contours(points, starts[: count + 1].copy(), shapes[:count].copy())


@kernel
def _count_crossings(coverage: Pixels, rows: Indices) -> int:
    """Fill `rows` with the running count of crossings along rows; return that of rows and columns together."""
    height, width = coverage.shape
    down = 0
    for y in range(height):
        row, above = coverage[y], coverage[max(y - 1, 0)]
        across = int(row[0] >= INK_LEVEL) + int(row[width - 1] >= INK_LEVEL)
        for x in range(width - 1):
            across += int((row[x] ^ row[x + 1]) >= INK_LEVEL)
        for x in range(width):
            down += int((row[x] ^ above[x]) >= INK_LEVEL)
        rows[y + 1] = rows[y] + across
    for x in range(width):
        down += int(coverage[0, x] >= INK_LEVEL) + int(coverage[height - 1, x] >= INK_LEVEL)
    return down + int(rows[height])


@kernel
def _follow_all(
    coverage: Pixels, aperture: float, rows: Indices, columns: Indices, owners: Indices,
    points: NDArray[np.complex128], starts: Indices, shapes: Indices,
) -> int:  # fmt: skip
    height, width = coverage.shape
    for y in range(height):
        slot, inside = rows[y], False
        for start in range(0, width if rows[y + 1] > slot else 0, STRETCH):
            if start + STRETCH <= width and _is_plain(coverage, y, start, inside):
                continue
            for x in range(start, min(start + STRETCH, width)):
                # Written either way, which spares a branch that no processor could foresee.
                columns[slot], slot = x, slot + ((coverage[y, x] >= INK_LEVEL) != inside)
                inside = coverage[y, x] >= INK_LEVEL
        if inside:
            columns[slot] = width
    count = pieces = 0
    for y in range(height):
        for slot in range(int(rows[y]), int(rows[y + 1])):
            if owners[slot] >= 0:
                continue
            # A contour first met on the way out of ink is a hole in the piece that the row last entered.
            hole = (slot - rows[y]) % 2
            shapes[count] = owners[slot - 1] if hole else pieces
            pieces += 1 - hole
            x, dx, dy, row, end = columns[slot] - hole, 2 * hole - 1, 0, y, starts[count]
            while True:
                if dx != 0:
                    crossing = _find(columns, rows[row], rows[row + 1], x + max(dx, 0))
                    if owners[crossing] >= 0:
                        break
                    owners[crossing] = shapes[count]
                reach = edge_offset(coverage, x, row, dx, dy, aperture)
                points[end] = complex(x + 0.5 + reach * dx, row + 0.5 + reach * dy)
                end += 1
                x, row, dx, dy = _advance(coverage, x, row, dx, dy)
            count += 1
            starts[count] = end
    return count


@inline
def _is_plain(coverage: Pixels, y: int, start: int, inside: bool) -> bool:
    inked = 0
    for x in range(STRETCH):
        inked += coverage[y, np.uint64(start + x)] >= INK_LEVEL
    return inked == STRETCH * inside


@inline
def _find(columns: Indices, low: int, high: int, column: int) -> int:
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if columns[middle] <= column else (low, middle)
    return low


@inline
def _value(coverage: Pixels, x: int, y: int) -> int:
    return int(coverage[y, x]) if 0 <= y < coverage.shape[0] and 0 <= x < coverage.shape[1] else -1


@inner
def _advance(coverage: Pixels, x: int, y: int, dx: int, dy: int) -> tuple[int, int, int, int]:
    """Step from the side (dx, dy) of the ink pixel (x, y) to the next side of the same contour."""
    ahead, diagonal = _value(coverage, x - dy, y + dx), _value(coverage, x - dy + dx, y + dx + dy)
    total = _value(coverage, x, y) + _value(coverage, x + dx, y + dy) + ahead + diagonal
    # Ink that meets only at a corner is joined unless the four pixels are lighter than half.
    if diagonal >= INK_LEVEL and (ahead >= INK_LEVEL or total >= 2 * 255):
        return x - dy + dx, y + dx + dy, dy, -dx
    if ahead >= INK_LEVEL:
        return x - dy, y + dx, dx, dy
    return x, y, -dy, dx


@inline
def _shade(coverage: Pixels, x: int, y: int) -> float:
    return coverage[min(max(y, 0), coverage.shape[0] - 1), min(max(x, 0), coverage.shape[1] - 1)] / 255.0


@inline
def _depth(shade: float, major: float, minor: float) -> float:
    """Return how deep a pixel's centre lies behind a straight edge that covers `shade` of its square."""
    excess = abs(shade - 0.5)
    if 2 * major * excess <= major - minor:
        return (shade - 0.5) * major
    return math.copysign((major + minor) / 2 - math.sqrt(2 * major * minor * (0.5 - excess)), shade - 0.5)


@inner
def edge_offset(coverage: Pixels, x: int, y: int, dx: int, dy: int, aperture: float) -> float:
    """Return how far from the centre of the ink pixel (x, y), towards its paper neighbour, the edge lies."""
    if _value(coverage, x + dx, y + dy) < 0:
        return 0.5
    ink, paper = _shade(coverage, x, y), _shade(coverage, x + dx, y + dy)
    offset = (ink - 0.5) / (ink - paper)
    if aperture > 0 and (ink < 1 or paper > 0):
        # Interpolating across a sharp edge is wrong by up to 0.086 px; the covered areas give its true place.
        left, left_out = _shade(coverage, x + dy, y - dx), _shade(coverage, x + dy + dx, y - dx + dy)
        right, right_out = _shade(coverage, x - dy, y + dx), _shade(coverage, x - dy + dx, y + dx + dy)
        along = abs(left + left_out - right - right_out) / 4
        across = (2 * (ink - paper) + abs(left - left_out + right - right_out)) / 4
        length = math.sqrt(along * along + across * across)
        major, minor = max(along, across) / length, min(along, across) / length
        inside, outside = _depth(ink, major, minor), -_depth(paper, major, minor)
        exact = inside / (inside + outside)
        if across > 1.5 * along:
            # A full or empty pixel says only that the edge is elsewhere; nor can one that holds two edges be trusted.
            trust_ink = ink * (1 - ink) * (0.01 if _shade(coverage, x - dx, y - dy) < ink else 1.0)
            trust_paper = paper * (1 - paper) * (0.01 if _shade(coverage, x + 2 * dx, y + 2 * dy) > paper else 1.0)
            exact = (trust_ink * inside + trust_paper * (major - outside)) / (major * (trust_ink + trust_paper))
        offset += aperture * (exact - offset)
    low = THIN_MARGIN if 0 <= _value(coverage, x - dx, y - dy) < INK_LEVEL else CENTRE_MARGIN
    high = THIN_MARGIN if _value(coverage, x + 2 * dx, y + 2 * dy) >= INK_LEVEL else CENTRE_MARGIN
    return min(max(offset, low), 1 - high)
