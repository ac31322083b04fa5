"""The nearest point of any conic or quadric, by the methods of Chernov and Wijewickrema (2013)."""

from __future__ import annotations

import math
import re
import warnings
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from vectorize.errors import InputError, VectorizeWarning
from vectorize.fitting.projectors.bracketing import bracketed_feet, flat_feet
from vectorize.fitting.projectors.classical import eberly_feet, quartic_feet, wep_feet
from vectorize.fitting.projectors.compensated import Array, evaluate
from vectorize.fitting.projectors.polishing import modified_eberly_feet, polish_feet

Projector = Callable[[Array, Array], Array]

PROJECTORS: dict[str, Projector] = {
    "modified-eberly": modified_eberly_feet,
    "wep": wep_feet,
    "eberly": eberly_feet,
    "quartic": quartic_feet,
}
# The paper finds two steps enough after any sound method.
POLISH_STEPS = 2
# A foot that is wrong by more than this share of the problem's size is lost, not merely inexact.
LOST = 1e-9
# Where each coefficient stands in the symmetric matrix.
CONIC_LAYOUT = ((0, 1, 3), (1, 2, 4), (3, 4, 5))
QUADRIC_LAYOUT = ((0, 3, 5, 6), (3, 1, 4, 7), (5, 4, 2, 8), (6, 7, 8, 9))


def project(
    conic: ArrayLike, points: ArrayLike, *, method: str = "modified-eberly", polish: int = POLISH_STEPS
) -> Array:
    """Return the nearest point of a conic to each point. Where several are equally near, any one is returned.

    Raise ValueError for a conic with no real point and for input that is not finite.

    Parameters
    ----------
    conic
        A to F of Ax² + Bxy + Cy² + Dx + Ey + F = 0, which may be degenerate. They are taken as exact, so centre remote
        data first: their rounding alone moves a unit conic 10⁶ from the origin by about 1e-4.
    points
        Shape (n, 2), as is the result.
    method
        "modified-eberly" is the fastest and as accurate as any. "wep", "eberly" (poor near a parabola) and "quartic"
        (poor on an axis) are for comparison; feet that they lose are replaced, with a VectorizeWarning.
    polish
        The most Newton steps to take afterwards; True means two.

    Examples
    --------
    >>> project((1, 0, 4, 0, 0, -4), [(2, 1.5)]).round(4).tolist()
    [[1.5119, 0.6546]]
    """
    name = re.sub("[ _]", "-", str(method).lower())
    if name not in PROJECTORS:
        raise InputError(f"unknown projection method {method!r}; choose from {', '.join(PROJECTORS)}")
    if not isinstance(polish, int | np.integer) or polish < 0:
        raise InputError(f"polish is a number of steps, 0 or more, not {polish!r}")
    steps = POLISH_STEPS if polish is True else int(polish)
    matrix = _as_matrix(conic, CONIC_LAYOUT, "a conic is six finite numbers (A, B, C, D, E, F), with A to E")
    queries = _as_points(points, 2)
    with np.errstate(all="ignore"):
        feet = flat_feet(matrix, queries)
        if feet is None:
            feet = modified_eberly_feet(matrix[None], queries)
            polish_feet(matrix[None], queries, feet, steps)
            if PROJECTORS[name] is not modified_eberly_feet and len(queries):
                feet = _checked_feet(name, matrix, queries, steps, feet)
    return _in_range(feet)


def project_quadric(quadric: ArrayLike, points: ArrayLike) -> Array:
    """Return the nearest point of a quadric surface to each point. Ties and errors are as for `project`.

    Parameters
    ----------
    quadric
        The coefficients of x², y², z², xy, yz, zx, x, y, z and 1.
    points
        Shape (n, 3), as is the result.

    Examples
    --------
    >>> project_quadric((1, 1, 1, 0, 0, 0, 0, 0, 0, -1), [(0, 3, 4)]).round(4).tolist()
    [[0.0, 0.6, 0.8]]
    """
    what = "a quadric is ten finite numbers, of x², y², z², xy, yz, zx, x, y, z and 1, with the first nine"
    matrix, queries = _as_matrix(quadric, QUADRIC_LAYOUT, what), _as_points(points, 3)
    with np.errstate(all="ignore"):
        feet = flat_feet(matrix, queries)
        return _in_range(bracketed_feet(matrix[None], queries) if feet is None else feet)


def _checked_feet(name: str, matrix: Array, points: Array, steps: int, sound: Array) -> Array:
    """Run a classical projector, and take the `sound` foot wherever its own is off the conic or not the nearest."""
    local, origin, size = _about(matrix, points)
    feet = origin + size * PROJECTORS[name](np.tile(local, (len(points), 1, 1)), (points - origin) / size)
    feet = np.ascontiguousarray(feet)
    polish_feet(matrix[None], points, feet, steps)
    slopes, values = evaluate(matrix[None], feet)
    nearest = np.hypot(*(sound - points).T)
    allowed = LOST * (nearest + size) + 2 * np.spacing(np.abs(sound).max(axis=1))
    on_conic = np.abs(values) <= 2 * allowed * np.hypot(*slopes.T)
    as_near = np.abs(np.hypot(*(feet - points).T) - nearest) <= allowed
    lost = ~((on_conic & as_near) | (np.hypot(*(feet - sound).T) <= allowed))
    if lost.any():
        message = f"the {name} method lost {lost.sum()} of {len(points)} feet; modified-eberly found them instead"
        warnings.warn(message, VectorizeWarning, stacklevel=3)
    return np.where(lost[:, None], sound, feet)


def _about(matrix: Array, points: Array) -> tuple[Array, Array, float]:
    """Return the conic in a frame where the points are of order 1, and that frame's origin and unit."""
    origin = points.mean(axis=0)
    (slope,), (value,) = evaluate(matrix[None], origin[None])
    distance = abs(value) / (np.hypot(*slope) + np.sqrt(abs(value) * np.abs(matrix[:2, :2]).max()))
    size = math.ldexp(1.0, math.frexp(np.fmax(np.abs(points - origin).max(), distance))[1])
    local = np.empty((3, 3))
    local[:2, :2], local[2, :2], local[:2, 2], local[2, 2] = matrix[:2, :2] * size, slope, slope, value / size
    return local / np.linalg.norm(local), origin, size


def _as_matrix(values: ArrayLike, layout: tuple[tuple[int, ...], ...], what: str) -> Array:
    coefficients = np.array(values, np.float64)
    if coefficients.shape != (layout[-1][-1] + 1,) or not (np.isfinite(coefficients).all() and coefficients[:-1].any()):
        raise InputError(f"{what} not all zero")
    # Scaling by a power of two is exact.
    coefficients = np.ldexp(coefficients, -np.frexp(np.abs(coefficients[:-1]).max())[1])
    return coefficients[np.array(layout)] * (1 + np.eye(len(layout))) / 2


def _as_points(values: ArrayLike, dimension: int) -> Array:
    points = np.array(values, np.float64, order="C")
    if points.ndim != 2 or points.shape[1] != dimension:
        raise InputError(f"points must have the shape (n, {dimension}), not {points.shape}")
    if not np.isfinite(points).all():
        raise InputError("some points are not finite")
    return points


def _in_range(feet: Array) -> Array:
    if not np.isfinite(feet).all():
        raise InputError("the points or the coefficients are too large for double precision")
    return feet
