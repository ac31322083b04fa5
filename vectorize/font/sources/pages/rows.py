"""Find the rows of a page in reading order, and lay each out straight at one size."""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import cv2
import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import NDArray

from vectorize.imaging.fields import INK_LEVEL, Bytes, Floats, Mask, blur_by
from vectorize.imaging.skew import sharpest_rows

Points = NDArray[np.complex128]

# A strip has this many px to the x-height, with its baseline this far down, and this height.
X_HEIGHT, BASELINE, STRIP_HEIGHT = 20, 48, 70
MAX_SKEW, SKEW_STEP = math.radians(30), math.radians(0.1)
# A piece of ink shows where its row runs if it has these shares of the usual height, and is no wider than this.
BODY_HEIGHTS, BODY_WIDTH = (0.5, 2.4), 12.0
# The usual height is weighted by area, but this many of the largest pieces count no more than the next.
GIANTS = 12
# Rows are ridges of the ink under this blur, in usual heights along and across, with this many cells to a height.
RIDGE_BLUR, RIDGE_CELLS = (2.0, 0.33), 8
RIDGE_SHARE = 0.15  # of the usual ridge's density
# A gutter is this many heights wide and this many long, and has less than this share of a column's ink.
GUTTER_WIDTH, GUTTER_LENGTH, GUTTER_SHARE = 0.9, 14.0, 0.06
# A baseline gains a degree of freedom for each of these many heights of its length, up to this degree.
BEND_LENGTH, MOST_DEGREE = 9.0, 4
# Strip px: ink lies in its row if it covers this much of the x-height, or is a mark with its middle in these rows.
IN_BAND, MARK_ROWS = 6, (BASELINE - 1.95 * X_HEIGHT, BASELINE + 0.52 * X_HEIGHT)
INK_SHADE = 0.42


class Course(NamedTuple):
    """Where a row runs on its page, once that is turned level."""

    left: float
    right: float
    baseline: Polynomial


class Layout(NamedTuple):
    turn: complex  # from the level page to the picture
    x_height: float  # px; of the capitals, where there are no small letters
    courses: list[Course]

    @property
    def down(self) -> complex:
        """The way that stems run in the picture. Where a page curls, its rows bend and its stems stay upright."""
        slopes = [own.baseline.deriv()((own.left + own.right) / 2) for own in self.courses]
        lengths = [own.right - own.left for own in self.courses]
        return 1j * self.turn * cmath.exp(1j * np.quantile(slopes, 0.5, weights=lengths, method="inverted_cdf"))


@dataclass(eq=False)
class Row:
    page: int
    turn: complex
    down: complex
    course: Course
    scale: float  # px of the page to one of the strip
    shade: Floats  # the strip: 1 on ink
    pieces: NDArray[np.int32]  # its own pieces of ink from 1, and -1 on that of other rows
    boxes: NDArray[np.int32]  # of each piece: left, top, width, height and area

    def on_page(self, points: Points) -> Points:
        """Return where points of the strip lie in the picture."""
        return _on_page(points, self.turn, self.course, self.scale)

    def direction(self, x: float) -> complex:
        """Return the way that the row runs in the picture, at `x` of the strip."""
        slope = self.course.baseline.deriv()(self.course.left + self.scale * x)
        return self.turn * cmath.exp(1j * math.atan(slope))


def find_layout(coverage: Bytes) -> Layout | None:
    """Return the rows of a page, column by column from the top; None if it has nothing like letters."""
    inked = coverage >= INK_LEVEL
    count, labels, boxes, middles = cv2.connectedComponentsWithStats(inked.view(np.uint8))
    if count < 3:
        return None
    heights = boxes[1:, 3]
    weights = np.minimum(heights, np.sort(heights)[-min(GIANTS, count // 3)]) ** 2.0
    height = float(np.quantile(heights, 0.5, weights=weights, method="inverted_cdf"))
    is_body = (boxes[:, 3] >= BODY_HEIGHTS[0] * height) & (boxes[:, 3] <= BODY_HEIGHTS[1] * height)
    is_body &= boxes[:, 2] <= BODY_WIDTH * height
    is_body[0] = False
    if is_body.sum() < 2 or height < RIDGE_CELLS / 2:
        return None
    angles = np.arange(-MAX_SKEW, MAX_SKEW + SKEW_STEP / 2, SKEW_STEP)
    turn = cmath.exp(1j * sharpest_rows(middles[is_body] @ np.array([1, 1j]), angles, height / 4))
    bodies = np.pad(is_body[np.asarray(labels)], ((1, 1), (0, 0)))
    step = max(int(height / RIDGE_CELLS / 2), 1)
    ink = (step * _points(bodies[1:-1:step, ::step]) + 0.5 + 0.5j) / turn
    feet = (_points(bodies[1:-1] & ~bodies[2:]) + 0.5 + 1j) / turn
    heads = (_points(bodies[1:-1] & ~bodies[:-2]) + 0.5) / turn
    courses, tops = [], []
    for left, right in pairwise(_gutters(ink, height)):
        own_ink, own_feet, own_heads = (
            _by_y(own[(own.real >= left) & (own.real < right)]) for own in (ink, feet, heads)
        )
        for ridge in _ridges(own_ink, height):
            low, high = (
                _beside(own, ridge, *span) for own, span in ((own_feet, (0, height)), (own_heads, (-height, 0)))
            )
            if len(low) > height / 2 and len(high):
                baseline = _baseline(low, ridge, height)
                courses.append(Course(low.real.min() - 3 * height, low.real.max() + 3 * height, baseline))
                courses[-1] = courses[-1]._replace(
                    left=max(courses[-1].left, left), right=min(courses[-1].right, right)
                )
                tops.append(baseline(high.real) - high.imag)
    return Layout(turn, _commonest(np.concatenate(tops), height / 25), courses) if courses else None


def straighten(coverage: Bytes, layout: Layout, x_height: float, page: int) -> list[Row]:
    scale = x_height / X_HEIGHT
    shades = coverage.astype(np.float32) / 255
    if scale > 1.3:
        shades = blur_by(shades, 0.4 * scale)
    rows, upright = [], layout.down
    for course in layout.courses:
        across, down = np.arange(math.ceil((course.right - course.left) / scale)), np.arange(STRIP_HEIGHT)
        places = _on_page(across + 0.5 + 0.5j, layout.turn, course, scale) + (1j * scale * layout.turn * down)[:, None]
        x, y = ((axis - 0.5).astype(np.float32) for axis in (places.real, places.imag))
        shade = cv2.remap(shades, x, y, cv2.INTER_LINEAR)
        rows.append(Row(page, layout.turn, upright, course, scale, shade, *_own_pieces(shade >= INK_SHADE)))
    return rows


def _on_page(points: Points, turn: complex, course: Course, scale: float) -> Points:
    x = course.left + scale * points.real
    return np.asarray(turn * (x + 1j * (course.baseline(x) + scale * (points.imag - BASELINE))))


def _own_pieces(inked: Mask) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    _, labels, boxes, _ = cv2.connectedComponentsWithStats(inked.view(np.uint8))
    top, bottom = boxes[:, 1], boxes[:, 1] + boxes[:, 3]
    in_band = np.minimum(bottom, BASELINE) - np.maximum(top, BASELINE - X_HEIGHT) >= IN_BAND
    is_mark = (
        (top > 0) & (bottom < STRIP_HEIGHT) & ((top + bottom) / 2 > MARK_ROWS[0]) & (top + bottom < 2 * MARK_ROWS[1])
    )
    own = (in_band & (boxes[:, 3] < STRIP_HEIGHT)) | (is_mark & (boxes[:, 2] < 4 * X_HEIGHT))
    own[0] = False
    numbers = np.where(own, np.cumsum(own), -1).astype(np.int32)
    numbers[0] = 0
    return numbers[np.asarray(labels)], np.asarray(boxes[own], np.int32)


def _points(mask: Mask) -> Points:
    y, x = np.nonzero(mask)
    return np.asarray(x + 1j * y)


def _by_y(points: Points) -> Points:
    return points[np.argsort(points.imag)]


def _gutters(ink: Points, height: float) -> list[float]:
    """Return the x that part the page's columns, and one beyond each side."""
    left, right = ink.real.min(), ink.real.max()
    cuts = [left - 3 * height]
    if np.ptp(ink.imag) > GUTTER_LENGTH * height:
        cell = height / RIDGE_CELLS
        profile = np.bincount(((ink.real - left) / cell).astype(np.intp))
        bare = np.r_[False, profile < GUTTER_SHARE * np.quantile(profile, 0.8), False]
        for start, stop in np.flatnonzero(np.diff(bare)).reshape(-1, 2):
            # The long rows of a ragged column reach into what would pass for a gutter.
            beside = min(profile[:start].max(initial=0), profile[stop:].max(initial=0))
            if (stop - start) * cell > GUTTER_WIDTH * height and beside > 0.3 * np.quantile(profile, 0.8):
                cuts.append(left + cell * (start + stop) / 2)
    return [*cuts, right + 3 * height]


def _ridges(ink: Points, height: float) -> list[Points]:
    """Return the middle line of each row of one column, from the top."""
    if not len(ink):
        return []
    cell, corner = height / RIDGE_CELLS, complex(ink.real.min(), ink.imag.min() - height)
    cells = (ink - corner) / cell
    density = np.zeros((int(cells.imag.max()) + RIDGE_CELLS, int(cells.real.max()) + 1), np.float32)
    np.add.at(density, (cells.imag.astype(np.intp), cells.real.astype(np.intp)), 1)
    along, across = (RIDGE_CELLS * blur for blur in RIDGE_BLUR)
    density = np.asarray(cv2.GaussianBlur(density, (0, 0), along, sigmaY=across))
    crest = (density >= cv2.dilate(density, np.ones((RIDGE_CELLS + 1, 1), np.uint8))) & (density > 0)
    crest &= density > RIDGE_SHARE * np.quantile(density[crest], 0.7)
    labels = np.asarray(cv2.connectedComponents(cv2.dilate(crest.view(np.uint8), np.ones((3, 3), np.uint8)))[1])[crest]
    points, order = corner + cell * (_points(crest) + 0.5 + 0.5j), np.argsort(labels, kind="stable")
    rows: list[Points] = []
    for part in sorted(
        np.split(points[order], np.flatnonzero(np.diff(labels[order])) + 1), key=lambda p: p.imag.mean()
    ):
        if rows and part.imag.mean() - rows[-1].imag.mean() < 0.6 * height:
            part = np.append(rows.pop(), part)
        rows.append(part)
    return [row[np.argsort(row.real)] for row in rows]


def _beside(points: Points, ridge: Points, least: float, most: float) -> Points:
    """Return the `points`, which are in order of y, that lie this far under a ridge."""
    near = points[slice(*np.searchsorted(points.imag, [ridge.imag.min() + least, ridge.imag.max() + most]))]
    below = near.imag - np.interp(near.real, ridge.real, ridge.imag)
    return near[(below > least) & (below < most) & (near.real > ridge[0].real + 2 * least - 2 * most)]


def _baseline(feet: Points, ridge: Points, height: float) -> Polynomial:
    """Return the smooth line on which most of the lower edges of a row's ink lie."""
    domain = np.array([feet.real.min() - height, feet.real.max() + height])
    degree = min(int(np.ptp(domain) / height / BEND_LENGTH), MOST_DEGREE)
    basis = np.polynomial.polynomial.polyvander(2 * (feet.real - domain[0]) / np.ptp(domain) - 1, degree)
    middles = np.interp(feet.real, ridge.real, ridge.imag)
    best: NDArray[np.floating] = np.zeros(degree + 1)
    most = -1.0
    # The ridge follows a curled page, but is swayed by tall letters; a level line is the other guess.
    for terms in (np.linalg.lstsq(basis, middles)[0], np.append(middles.mean(), np.zeros(degree))):
        terms[0] += _commonest(feet.imag - basis @ terms, height / 12)
        for slack in np.geomspace(height / 8, height / 25, 8):
            weights = np.exp(-0.5 * ((feet.imag - basis @ terms) / slack) ** 2)
            terms += np.linalg.solve(
                basis.T * weights @ basis + np.eye(degree + 1), weights * (feet.imag - basis @ terms) @ basis
            )
        if weights.sum() > most:
            best, most = terms, weights.sum()
    return Polynomial(best, domain)


def _commonest(values: NDArray[np.float64], spread: float) -> float:
    spread = max(spread, 0.6)
    counts = np.bincount(((values - values.min()) / spread * 2).astype(np.intp)).astype(np.float32)
    mode = values.min() + (blur_by(np.pad(counts, 8)[None], 2).argmax() - 7.5) * spread / 2
    for _ in range(3):
        mode = np.average(values, weights=np.exp(-0.5 * ((values - mode) / spread) ** 2) + 1e-12)
    return float(mode)
