"""Segments as the columns of a table, and back: work on a page's thousands of them is done on those."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Sequence
from dataclasses import fields
from itertools import chain, repeat
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vectorize.outline import Conic, Cubic, Line, Residuals, Segment

# In place of a conic's weight, which is positive.
STRAIGHT_WEIGHT, CUBIC_WEIGHT = -1.0, -2.0


class Table(NamedTuple):
    # (n, 4): start, both handles and end. A conic's two handles are its control point, and a line's are its other ends.
    points: NDArray[np.complex128]
    weights: NDArray[np.float64]


def table_of(segments: Iterable[Segment]) -> Table:
    rows = np.fromiter(chain.from_iterable(map(_numbers, segments)), np.float64).reshape(-1, 9)
    return Table(rows[:, 1:].copy().view(np.complex128), rows[:, 0].copy())


def _numbers(segment: Segment) -> tuple[float, ...]:
    if isinstance(segment, Line):
        return (STRAIGHT_WEIGHT, *segment.start, *segment.end, *segment.start, *segment.end)
    if isinstance(segment, Cubic):
        return (CUBIC_WEIGHT, *segment.start, *segment.control1, *segment.control2, *segment.end)
    return (segment.weight, *segment.start, *segment.control, *segment.control, *segment.end)


def segments_of(table: Table, residuals: NDArray[np.float64]) -> list[Segment]:
    """`residuals` has a row for each segment, and a column for each field."""
    segments = np.empty(len(table.weights), object)
    for kind, chosen, places in (
        (Line, table.weights == STRAIGHT_WEIGHT, [0, 3]),
        (Cubic, table.weights == CUBIC_WEIGHT, [0, 1, 2, 3]),
        (Conic, table.weights > 0, [0, 1, 3]),
    ):
        points = table.points[chosen].T[places]
        columns: list[Iterable[Any]] = list(map(zip, points.real.tolist(), points.imag.tolist()))
        if kind is Conic:
            columns.append(table.weights[chosen].tolist())
        count = points.shape[1]
        made = _instances(kind, count, [*columns, _instances(Residuals, count, residuals[chosen].T.tolist())])
        segments[chosen] = np.fromiter(made, object, count)
    return list(segments.tolist())


def _instances(kind: Any, count: int, columns: Sequence[Iterable[Any]]) -> list[Any]:
    """Fill the slots of frozen dataclasses a field at a time, which is four times as fast as calling the class."""
    made = list(map(object.__new__, repeat(kind, count)))
    for field, values in zip(fields(kind), columns, strict=True):
        deque(map(getattr(kind, field.name).__set__, made, values), 0)
    return made
