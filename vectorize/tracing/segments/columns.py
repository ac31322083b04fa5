"""A chain's samples as a table with a row for each quantity, from which eight at a time can be loaded."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from vectorize.compiling import inline, inner
from vectorize.compiling.lanes import DOUBLES
from vectorize.fitting.samples import Samples
from vectorize.geometry.plane import norm

# The samples go round twice, so that any stretch of a ring is in one piece. ARC_LENGTH is the px of edge before each.
X, Y, WEIGHT, ARC_LENGTH = range(4)
# These rows are of the curve in hand: each sample's foot on it, its direction there, and the errors across and along.
# What BULGE and SHARE hold is up to whoever fills them.
FOOT, WAY_X, WAY_Y, ERROR, OVERSHOOT, BULGE, SHARE = range(4, 11)
# Room for the unused lanes after each segment of a window.
SPARE = 16 * DOUBLES

Columns = NDArray[np.float64]


def columns_for(count: int) -> Columns:
    """Return room for up to `count` samples. Unused lanes are read too, so they must be numbers."""
    return np.zeros((SHARE + 1, 2 * (count - count % DOUBLES) + SPARE + DOUBLES))


@inner
def lay_columns(samples: Samples, count: int, columns: Columns) -> None:
    arc = 0.0
    for i in range(count):
        point = samples[i].point
        arc += norm(point - samples[i - 1 if i else count - 1].point)
        columns[X, i], columns[Y, i], columns[WEIGHT, i] = point.real, point.imag, samples[i].weight
        columns[ARC_LENGTH, i] = arc
    for row in range(ARC_LENGTH + 1):
        for i in range(count):
            columns[row, count + i] = columns[row, i] + arc * (row == ARC_LENGTH)


@inline
def chord_shares(columns: Columns, first: int, last: int, start: complex, end: complex) -> tuple[float, float]:
    """Return what to take from ARC_LENGTH, and then to multiply it by, to get shares of the way from start to end."""
    before = columns[ARC_LENGTH, first] - norm(complex(columns[X, first], columns[Y, first]) - start)
    after = columns[ARC_LENGTH, last - 1] + norm(end - complex(columns[X, last - 1], columns[Y, last - 1]))
    return before, 1 / (after - before)
