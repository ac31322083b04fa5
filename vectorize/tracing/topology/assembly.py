"""Turn rows of fitted segments into the public outline classes."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from vectorize.outline import Conic, Contour, Cubic, Line, Residuals, Segment, Shape
from vectorize.tracing.segments.costs import CUBIC, LINE, PARABOLA
from vectorize.tracing.segments.repair import Segments

_FIELDS = ["kind", "p0", "p1", "p2", "p3", "v", "average", "rms", "largest", "length"]


def to_contour(rows: Segments, closed: bool = True) -> Contour:
    segments: list[Segment] = []
    for kind, p0, p1, p2, p3, v, *distances in zip(*(rows[field].tolist() for field in _FIELDS), strict=True):
        start, end, residuals = (p0.real, p0.imag), (p3.real, p3.imag), Residuals(*distances)
        if kind == LINE:
            segments.append(Line(start, end, residuals))
        elif kind == CUBIC:
            segments.append(Cubic(start, (p1.real, p1.imag), (p2.real, p2.imag), end, residuals))
        else:
            weight = 1.0 if kind == PARABOLA else (3 * v - 1) / 2
            apex = p0 + (p1 - p0) * (1 + 2 * weight) / (2 * weight)
            segments.append(Conic(start, (apex.real, apex.imag), end, weight, residuals))
    return Contour(tuple(segments), closed)


def to_shapes(fits: Sequence[Segments], pieces: Iterable[int]) -> tuple[Shape, ...]:
    """Group contours by the piece of ink that each bounds."""
    grouped: dict[int, list[Contour]] = {}
    for rows, piece in zip(fits, pieces, strict=True):
        grouped.setdefault(piece, []).append(to_contour(rows))
    return tuple(Shape(tuple(contours)) for contours in grouped.values())
