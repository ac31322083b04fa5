"""Turn rows of fitted segments into the public outline classes."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import islice, repeat

import numpy as np

from vectorize.geometry.tables import CUBIC_WEIGHT, STRAIGHT_WEIGHT, Table, segments_of
from vectorize.outline import Contour, Shape
from vectorize.tracing.segments.costs import CUBIC, LINE, PARABOLA
from vectorize.tracing.segments.repair import Segments, joined


def to_contours(fits: Sequence[Segments], closed: Iterable[bool] = repeat(True)) -> list[Contour]:
    rows = joined(fits)
    kinds, points = rows["kind"], np.column_stack([rows[field] for field in ("p0", "p1", "p2", "p3")])
    plain = [kinds == LINE, kinds == CUBIC, kinds == PARABOLA]
    weights = np.select(plain, [STRAIGHT_WEIGHT, CUBIC_WEIGHT, 1.0], (3 * rows["v"] - 1) / 2)
    reach = np.where(weights > 0, 1 + 0.5 / weights, 1)
    points[:, 1] = np.where(weights > 0, rows["p0"] + (rows["p1"] - rows["p0"]) * reach, rows["p1"])
    residuals = np.column_stack([rows[field] for field in ("average", "rms", "largest", "length")])
    segments = iter(segments_of(Table(points, weights), residuals))
    return [Contour(tuple(islice(segments, len(fit))), ring) for fit, ring in zip(fits, closed, strict=False)]


def to_shapes(fits: Sequence[Segments], pieces: Iterable[int]) -> tuple[Shape, ...]:
    """Group contours by the piece of ink that each bounds."""
    grouped: dict[int, list[Contour]] = {}
    for contour, piece in zip(to_contours(fits), pieces, strict=True):
        grouped.setdefault(piece, []).append(contour)
    return tuple(Shape(tuple(contours)) for contours in grouped.values())
