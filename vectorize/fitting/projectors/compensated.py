"""Conics and quadrics evaluated in twice the working precision, by error-free sums and products.

A million units from the origin the terms of a conic are 1e12 times its value, which plain arithmetic would lose.
A quadric here is the symmetric matrix M of zᵀMz = 0, z = (x, y, ..., 1); its "slope" is half its gradient.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from vectorize.compiling import inline, kernel
from vectorize.compiling.lanes import fused

Array = NDArray[np.float64]


@inline
def _add_product(high: float, low: float, a: float, b: float) -> tuple[float, float]:
    product = a * b
    total = high + product
    part = total - high
    lost = fused(a, b, -product)
    return total, low + ((high - (total - part)) + (product - part) + lost)


@inline
def _affine(a: float, b: float, c: float, x: float, y: float) -> tuple[float, float]:
    high, low = _add_product(c, 0.0, a, x)
    return _add_product(high, low, b, y)


@inline
def conic_at(m: Array, x: float, y: float) -> tuple[float, float, float]:
    """Return the two components of a conic's slope at a point, and its value."""
    gx, gx_low = _affine(m[0, 0], m[0, 1], m[0, 2], x, y)
    gy, gy_low = _affine(m[1, 0], m[1, 1], m[1, 2], x, y)
    rest, rest_low = _affine(m[2, 0], m[2, 1], m[2, 2], x, y)
    value, low = _affine(gx, gy, rest, x, y)
    return gx + gx_low, gy + gy_low, value + (low + rest_low + gx_low * x + gy_low * y)


def evaluate(matrices: Array, points: Array) -> tuple[Array, Array]:
    """Return slopes (n, k) and values (n,) at `points` (n, k), of one quadric (1, k+1, k+1) or of one a point."""
    result = np.empty((len(points), points.shape[1] + 1))
    _evaluate(np.ascontiguousarray(matrices), np.ascontiguousarray(points), result)
    return result[:, :-1], result[:, -1]


@kernel
def _evaluate(matrices: Array, points: Array, result: Array) -> None:
    size = points.shape[1]
    for i in range(len(points)):
        m = matrices[min(i, len(matrices) - 1)]
        value, value_low = 0.0, 0.0
        for row in range(size + 1):
            high, low = m[row, size], 0.0
            for column in range(size):
                high, low = _add_product(high, low, m[row, column], points[i, column])
            result[i, row] = high + low
            factor = points[i, row] if row < size else 1.0
            value, value_low = _add_product(value, value_low + low * factor, high, factor)
        result[i, size] = value + value_low
