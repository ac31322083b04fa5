"""Conics of least algebraic distance, under each of the papers' constraints.

A `*_conic` function takes rows of `design`, weighted or not, and returns coefficients; a `*_fit` is a method.
"""

from __future__ import annotations

import math

import numpy as np

from vectorize.fitting.conics.frames import normalised
from vectorize.fitting.conics.general import ConicSection, design
from vectorize.fitting.results import Array, Solution

# Below this ratio of singular values the points lie on the shape exactly, and any constraint gives that shape.
EXACT_RATIO = 1e-12


def triangular(rows: Array) -> Array:
    """Return the square R of the rows' QR factors: it has the same sums of squares."""
    factor = np.asarray(np.linalg.qr(rows, mode="r"))
    if not np.isfinite(factor).all():
        raise np.linalg.LinAlgError("the rows overflow")
    return np.vstack([factor, np.zeros((rows.shape[1] - len(factor), rows.shape[1]))])


def null_vector(rows: Array) -> Array:
    """Return the unit vector v of least |rows·v|."""
    return np.linalg.svd(triangular(rows))[2][-1]


def spherical_vector(rows: Array) -> Array:
    """Return (A, d, F), up to scale, of least |rows·q| under |d|² − 4AF = 1 (Pratt 1987, section 7)."""
    _, values, axes = np.linalg.svd(triangular(rows))
    if values[-1] <= EXACT_RATIO * values[0]:
        return axes[-1]
    inverse = np.eye(len(values))
    inverse[0, 0] = inverse[-1, -1] = 0.0
    inverse[0, -1] = inverse[-1, 0] = -0.5
    root = values[:, None] * axes
    # Exactly one eigenvalue is negative. Its vector breaks the constraint, so the next is the answer.
    vector = np.linalg.eigh(root @ inverse @ root.T)[1][:, 1]
    # Dividing by the least singular value would magnify rounding, but only along the answer itself.
    return axes.T @ (vector / values)


def bookstein_conic(rows: Array) -> Array:
    """Minimise under A² + B²/2 + C² = 1 (Gander, Golub and Strebel 1994, equation 5.4)."""
    stretch = np.array([1, math.sqrt(2), 1])
    factor = triangular(np.hstack([rows[:, 3:], rows[:, :3] * stretch]))
    quadratic = null_vector(factor[3:, 3:])
    return np.concatenate([quadratic * stretch, -np.linalg.solve(factor[:3, :3], factor[:3, 3:] @ quadratic)])


def trace_conic(rows: Array) -> Array:
    """Minimise under A + C = 1, which excludes right hyperbolas."""
    columns = rows[:, 1:].copy()
    columns[:, 1] -= rows[:, 0]
    rest = np.linalg.lstsq(columns, -rows[:, 0])[0]
    return np.concatenate([[1 - rest[1]], rest])


def pratt_conic(rows: Array) -> Array:
    """Minimise over A(x² + y²) + 2Bxy + C(x² − y²) + Dx + Ey + F under D² + E² − 4AF = 1 (Pratt 1987, section 7)."""
    xx, xy, yy, x, y, one = triangular(rows).T
    free, held = np.column_stack([2 * xy, xx - yy]), np.column_stack([xx + yy, x, y, one])
    regression, _, rank, _ = np.linalg.lstsq(free, held, rcond=EXACT_RATIO)
    if rank < 2:  # two perpendicular lines through the origin, which no multiple makes meet the constraint
        return null_vector(rows)
    a, d, e, f = vector = spherical_vector(held - free @ regression)
    b, c = -regression @ vector
    return np.array([a + c, 2 * b, a - c, d, e, f])


def average_gradient_conic(rows: Array) -> Array:
    """Minimise under a mean squared gradient of 1 (Agin 1981, equations 13 to 15). The rows must be unweighted."""
    mean = rows[:, :5].mean(axis=0)
    xx, xy, yy, x, y = mean
    gradients = np.array([
        [4 * xx, 2 * xy, 0, 2 * x, 0],
        [2 * xy, xx + yy, 2 * xy, y, x],
        [0, 2 * xy, 4 * yy, 0, 2 * y],
        [2 * x, y, 0, 1, 0],
        [0, x, 2 * y, 0, 1],
    ])  # fmt: skip
    whitening = np.linalg.inv(np.linalg.cholesky(gradients)).T
    vector = whitening @ null_vector(triangular(rows[:, :5] - mean) @ whitening)
    return np.append(vector, -mean @ vector)


def unit_norm_fit(points: Array) -> Solution:
    """Fit with coefficients of unit length. The result depends on the origin and the unit of the points."""
    return Solution(ConicSection.from_world(null_vector(design(points)), normalised(points)[1]))


def unit_constant_fit(points: Array) -> Solution:
    """Fit with F = 1 (Agin 1981, equations 10 to 12). The curve shuns the origin."""
    factor = triangular(design(points))
    columns = factor[:, :5]
    sizes = np.abs(columns).max(axis=0)
    sizes[sizes == 0] = 1.0
    vector = np.linalg.lstsq(columns / sizes, -factor[:, 5], rcond=0.0)[0] / sizes
    return Solution(ConicSection.from_world(np.append(vector, 1.0), normalised(points)[1]))


def bookstein_fit(points: Array) -> Solution:
    """Fit under Bookstein's constraint."""
    local, frame = normalised(points)
    return Solution(ConicSection.from_local(bookstein_conic(design(local)), frame))


def trace_fit(points: Array) -> Solution:
    """Fit under A + C = 1."""
    local, frame = normalised(points)
    return Solution(ConicSection.from_local(trace_conic(design(local)), frame))


def average_gradient_fit(points: Array) -> Solution:
    """Fit under Agin's average-gradient constraint."""
    local, frame = normalised(points)
    return Solution(ConicSection.from_local(average_gradient_conic(design(local)), frame))


def pratt_fit(points: Array, *, centered: bool = True) -> Solution:
    """Fit the conic form of Pratt's spherical fit. It depends on the origin: the centroid, if `centered`."""
    local, frame = normalised(points)
    if centered:
        return Solution(ConicSection.from_local(pratt_conic(design(local)), frame))
    return Solution(ConicSection.from_world(pratt_conic(design(points)), frame))
