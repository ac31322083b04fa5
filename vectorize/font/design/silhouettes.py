"""Outlines as polygons, and what metrics, spacing and kerning measure on them."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from vectorize.outline import Contour, Cubic, Line, Point, Segment

Array = NDArray[np.float64]
Affine = tuple[float, float, float, float, float, float]  # xx, xy, yx, yy, dx, dy, as in fontTools

# This many chords stray from a quarter circle by a five-hundredth of its radius.
CHORDS = 12
_T = np.linspace(0, 1, CHORDS + 1)[:, None]
_BERNSTEIN = np.hstack([(1 - _T) ** 3, 3 * (1 - _T) ** 2 * _T, 3 * (1 - _T) * _T**2, _T**3])


@dataclass(frozen=True, eq=False)
class Silhouette:
    """The chords of closed contours, in no order: `starts` and `ends` have shape (n, 2)."""

    starts: Array
    ends: Array

    @classmethod
    def of(cls, contours: Iterable[Contour]) -> Silhouette:
        """Flatten contours of lines and cubics."""
        controls = [_controls(segment) for contour in contours for segment in contour.segments]
        points = _BERNSTEIN @ np.array(controls, float).reshape(-1, 4, 2)
        return cls(points[:, :-1].reshape(-1, 2), points[:, 1:].reshape(-1, 2))

    @cached_property
    def box(self) -> tuple[float, float, float, float]:
        """The least x and y, then the greatest."""
        (left, bottom), (right, top) = self.starts.min(0).tolist(), self.starts.max(0).tolist()
        return left, bottom, right, top

    def mapped(self, affine: Affine) -> Silhouette:
        """Return it under an affine map."""
        matrix, shift = np.reshape(affine[:4], (2, 2)), affine[4:]
        return Silhouette(self.starts @ matrix + shift, self.ends @ matrix + shift)

    def joined(self, other: Silhouette) -> Silhouette:
        """Return both as one."""
        return Silhouette(np.vstack([self.starts, other.starts]), np.vstack([self.ends, other.ends]))

    def points(self, step: float) -> Array:
        """Return points of the outline that are at most `step` apart."""
        return self.subdivided(step).starts

    def subdivided(self, step: float) -> Silhouette:
        """Return it with chords that are at most `step` long."""
        chords = self.ends - self.starts
        counts = (np.hypot(*chords.T) / step).astype(int) + 1
        chord = np.repeat(np.arange(len(counts)), counts)
        along = (np.arange(len(chord)) - (np.cumsum(counts) - counts)[chord]) / counts[chord]
        starts = self.starts[chord] + along[:, None] * chords[chord]
        return Silhouette(starts, starts + (chords / counts[:, None])[chord])

    def crossings(self, y: float) -> Array:
        """Return where a level line enters and leaves the ink, from the left."""
        crossed = (self.starts[:, 1] < y) != (self.ends[:, 1] < y)
        a, b = self.starts[crossed], self.ends[crossed]
        return np.sort(a[:, 0] + (y - a[:, 1]) / (b[:, 1] - a[:, 1]) * (b[:, 0] - a[:, 0]))

    def ink_at(self, y: float) -> float:
        """Return the length of a level line that lies in ink."""
        return float(np.diff(self.crossings(y))[::2].sum())

    def sides(self, bottom: float, band: float, count: int) -> tuple[Array, Array]:
        """Return the least and the greatest x in each of `count` level bands: inf and -inf where there is no ink."""
        x, y = self.points(band / 2).T
        index = np.floor((y - bottom) / band).astype(int)
        within = (index >= 0) & (index < count)
        left, right = np.full(count, np.inf), np.full(count, -np.inf)
        np.minimum.at(left, index[within], x[within])
        np.maximum.at(right, index[within], x[within])
        return left, right


def mapped_contours(contours: Iterable[Contour], affine: Affine) -> tuple[Contour, ...]:
    """Return contours of lines and cubics under an affine map."""
    xx, xy, yx, yy, dx, dy = affine
    return warped_contours(contours, lambda p: (xx * p[0] + yx * p[1] + dx, xy * p[0] + yy * p[1] + dy))


def warped_contours(contours: Iterable[Contour], move: Callable[[Point], Point]) -> tuple[Contour, ...]:
    """Return contours of lines and cubics with each control point moved."""

    def moved(segment: Segment) -> Segment:
        if isinstance(segment, Line):
            return Line(move(segment.start), move(segment.end))
        start, first, second, end = map(move, _controls(segment))
        return Cubic(start, first, second, end)

    return tuple(Contour(tuple(map(moved, contour.segments)), contour.closed) for contour in contours)


def _controls(segment: Segment) -> tuple[Point, Point, Point, Point]:
    if isinstance(segment, Cubic):
        return segment.start, segment.control1, segment.control2, segment.end
    if not isinstance(segment, Line):
        raise TypeError("a letter is made of lines and cubics")
    (x, y), (u, v) = segment.start, segment.end
    return segment.start, ((2 * x + u) / 3, (2 * y + v) / 3), ((x + 2 * u) / 3, (y + 2 * v) / 3), segment.end
