"""The nearest point of any conic: Chernov and Wijewickrema (2013), the modified Eberly iteration."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vectorize.compiling import kernel
from vectorize.fitting.eberly import foot_from_origin


def project(conic: ArrayLike, points: ArrayLike) -> NDArray[np.float64]:
    """Return the nearest point of Ax² + Bxy + Cy² + Dx + Ey + F = 0 to each of `points`, shape (n, 2).

    Where several are equally near, as for a circle's centre, any one is returned.
    Raise ValueError for a conic with no real point and for input that is not finite.
    """
    coefficients, queries = np.array(conic, np.float64), np.array(points, np.float64, order="C")
    if coefficients.shape != (6,) or not np.isfinite(coefficients).all() or not coefficients[:5].any():
        raise ValueError("a conic is six finite numbers (A, B, C, D, E, F), with A to E not all zero")
    if queries.ndim != 2 or queries.shape[1] != 2:
        raise ValueError(f"points must have the shape (n, 2), not {queries.shape}")
    if not np.isfinite(queries).all():
        raise ValueError("some points are not finite")
    # Scaling by a power of two is exact.
    coefficients = np.ldexp(coefficients, -np.frexp(np.abs(coefficients).max())[1])
    _project_all(coefficients, queries.view(np.complex128).ravel())
    if np.isnan(queries).any():
        raise ValueError("the conic has no real point")
    return queries


@kernel
def _project_all(conic: NDArray[np.float64], points: NDArray[np.complex128]) -> None:
    a, b, c, d, e, f = conic[0], conic[1] / 2, conic[2], conic[3] / 2, conic[4] / 2, conic[5]
    for i in range(len(points)):
        u, v = points[i].real, points[i].imag
        gx, gy = a * u + b * v + d, b * u + c * v + e
        points[i] += foot_from_origin(a, b, c, gx, gy, (gx + d) * u + (gy + e) * v + f)
