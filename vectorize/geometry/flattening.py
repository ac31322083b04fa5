"""A drawing's segments as arrays, in the one rational form of `rational`, and their chords."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from vectorize.geometry.chords import NO_LENGTH, Chords, Floats, Indices, Mask, Points, directions, enumerate_counts
from vectorize.outline import Cubic, Drawing, Line, Segment

# Chords stray this far (px) from their curve at most, which is less than grey levels can tell, or this share of a
# limit that is tighter still.
FLATNESS, LIMIT_SHARE = 0.004, 0.01
FINEST_FLATNESS = 1e-4
# Enough for a curve across any page. One that runs far beyond it must not fill the memory.
MOST_CHORDS = 4096


@dataclass(frozen=True, eq=False)
class Curves:
    """A row for each of `Drawing.segments`."""

    controls: Points  # (n, 4)
    weight: Floats  # of the two inner control points
    straight: Mask
    contour: Indices
    shape: Indices
    closed: Mask  # whether its contour is
    width: Floats  # px of its stroke; NaN where it is filled

    def __len__(self) -> int:
        return len(self.weight)

    def at(self, rows: Indices, t: Floats) -> Points:
        s, (p0, p1, p2, p3) = 1 - t, np.moveaxis(self.controls[rows], -1, 0)
        pull = 3 * self.weight[rows] * s * t
        points = p0 + (pull * (s * (p1 - p0) + t * (p2 - p0)) + t**3 * (p3 - p0)) / (s**3 + pull + t**3)
        return np.where(t == 1, p3, points)

    @property
    def leave(self) -> Points:
        return _first_direction(self.controls[:, 1:] - self.controls[:, :1])

    @property
    def arrive(self) -> Points:
        return _first_direction(self.controls[:, 3:] - self.controls[:, 2::-1])


def curves_of(drawing: Drawing) -> Curves:
    forms = np.array([_rational(segment) for segment in drawing.segments], np.complex128).reshape(-1, 5)
    owners = [(index, contour) for index, shape in enumerate(drawing.shapes) for contour in shape.contours]
    contour = np.repeat(np.arange(len(owners)), [len(contour.segments) for _, contour in owners] or 0)
    shape = np.array([index for index, _ in owners], np.int64)[contour]
    return Curves(
        forms[:, :4],
        forms[:, 4].real,
        np.array([isinstance(segment, Line) for segment in drawing.segments], np.bool_),
        contour,
        shape,
        np.array([contour.closed for _, contour in owners], np.bool_)[contour],
        np.array([shape.stroke_width for shape in drawing.shapes], np.float64)[shape],
    )


def flatten(curves: Curves, limit: float | Floats) -> Chords:
    """Return the chords of every segment, for one `limit` or one each. Their ring is their contour, closed or not."""
    bend = np.abs(np.diff(curves.controls, 2, axis=1)).max(1) * np.maximum(curves.weight, 1 / curves.weight)
    flatness = np.clip(LIMIT_SHARE * limit, FINEST_FLATNESS, FLATNESS)
    counts = np.ceil(np.sqrt(0.75 * bend / flatness)).clip(1, MOST_CHORDS).astype(np.int64)
    row, step = enumerate_counts(counts)
    first, last = step == 0, step + 1 == counts[row]
    start = curves.at(row, step / counts[row])
    end = np.where(last, curves.controls[row, 3], np.roll(start, -1))
    chords = Chords.between(start, end, row, curves.contour[row], curves.shape[row])
    leave, arrive = np.where(first, curves.leave[row], chords.leave), np.where(last, curves.arrive[row], chords.arrive)
    return replace(chords, leave=leave, arrive=arrive)


def _rational(segment: Segment) -> tuple[complex, complex, complex, complex, float]:
    start, end = complex(*segment.start), complex(*segment.end)
    if isinstance(segment, Cubic):
        return start, complex(*segment.control1), complex(*segment.control2), end, 1.0
    apex, weight = (
        ((start + end) / 2, 1.0) if isinstance(segment, Line) else (complex(*segment.control), segment.weight)
    )
    share = 2 * weight / (1 + 2 * weight)
    return start, start + share * (apex - start), end + share * (apex - end), end, (1 + 2 * weight) / 3


def _first_direction(vectors: Points) -> Points:
    """A handle may lie on its node, and the next control point then gives the tangent."""
    return directions(vectors[np.arange(len(vectors)), (np.abs(vectors) > NO_LENGTH).argmax(1)])
