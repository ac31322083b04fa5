"""Algebraic fits repeated with weights from the last one: Sampson's, and Gander, Golub and Strebel's (1994) four.

A fixed point is not the geometric optimum and can be worse than the first fit, so by default the iterate of least
true distance is kept.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from vectorize.errors import InputError
from vectorize.fitting.conics.algebraic import bookstein_conic, null_vector, pratt_conic, trace_conic, triangular
from vectorize.fitting.conics.frames import normalised
from vectorize.fitting.conics.general import ConicSection, design, gradient_lengths
from vectorize.fitting.conics.iteration import HALVINGS, SETTLED_STEP, exhausted
from vectorize.fitting.results import Array, Solution

CONSTRAINTS = {"bookstein": bookstein_conic, "trace": trace_conic, "pratt": pratt_conic, "unit-norm": null_vector}
# Each round gains a fixed share of a digit, and rounds that have not settled by now are cycling.
MAX_ROUNDS = 100
# The change in the unit vector of coefficients at which the rounds have settled.
SETTLED_CHANGE = 1e-9
# As a share of its RMS, the least gradient that is divided by; it is zero at a conic's centre.
GRADIENT_FLOOR = 1e-8
# In RMS radii: nearer the curve, distance over value is rounding, and its limit is used.
NEGLIGIBLE_DISTANCE = 1e-7
# Rows whose products with the coefficients are A − C and B, both zero for a circle.
ECCENTRICITY_ROWS = np.array([[1.0, 0, -1, 0, 0, 0], [0, 1.0, 0, 0, 0, 0]])

# From a conic, the points and their distances; None where the conic must be an ellipse and is not.
Weights = Callable[[ConicSection, Array, Array], Array | None]


def _reweighted_fit(weigh: Weights) -> Callable[..., Solution]:
    def method(
        points: Array, *, constraint: str = "bookstein", keep: str = "best", max_iterations: int = MAX_ROUNDS
    ) -> Solution:
        if keep not in ("best", "last"):
            raise InputError(f"keep must be 'best' or 'last', not {keep!r}")
        message = exhausted(max_iterations)
        rows, solve, section = _problem(points, constraint)
        conic = best = section(solve(rows))
        distances = conic.measure(points)[1]
        least = np.linalg.norm(distances / conic.frame.scale)
        for index in range(max_iterations):
            if (weights := weigh(conic, points, distances)) is None:
                message = f"reweighting {index} gave {conic.described}"
                break
            before, conic = conic.local, section(solve(rows * (weights / weights.max())[:, None]))
            distances = conic.measure(points)[1]
            norm = np.linalg.norm(distances / conic.frame.scale)
            # A weight that needs an ellipse must not leave another curve as the best.
            if norm < least and (conic.type == "ellipse" or weigh(conic, points, distances) is not None):
                best, least = conic, norm
            if min(math.dist(before, conic.local), math.dist(before, -conic.local)) <= SETTLED_CHANGE:
                message = ""
                break
        return Solution(best if keep == "best" else conic, not message, message)

    return method


def _problem(points: Array, constraint: str) -> tuple[Array, Callable[[Array], Array], Callable[[Array], ConicSection]]:
    """Return the design rows, their solver, and what makes a conic of its answer."""
    if constraint not in CONSTRAINTS:
        raise InputError(f"unknown constraint {constraint!r}; the constraints are {', '.join(CONSTRAINTS)}")
    local, frame = normalised(points)
    if constraint == "unit-norm":  # defined in the points' own coordinates
        return design(points), null_vector, lambda conic: ConicSection.from_world(conic, frame)
    return design(local), CONSTRAINTS[constraint], lambda conic: ConicSection.from_local(conic, frame)


def _sampson_weights(conic: ConicSection, points: Array, distances: Array) -> Array:
    """One over the gradient, which makes the polynomial's value a distance to first order (Pratt 1987, section 4)."""
    lengths = gradient_lengths(conic.local, (points - conic.frame.origin) / conic.frame.scale)
    return 1 / np.maximum(lengths, GRADIENT_FLOOR * math.sqrt(np.mean(lengths**2)))


def _geometric_weights(conic: ConicSection, points: Array, distances: Array) -> Array:
    """The true distance over the polynomial's value (section 7.2)."""
    values = design((points - conic.frame.origin) / conic.frame.scale) @ conic.local
    weights, local = _sampson_weights(conic, points, distances), distances / conic.frame.scale
    return np.divide(local, values, out=weights, where=(np.abs(local) > NEGLIGIBLE_DISTANCE) & (values != 0))


def _curvature_weights(conic: ConicSection, points: Array, distances: Array) -> Array | None:
    """In proportion to the curvature where the ray from the centre meets the ellipse (section 7.1)."""
    if (ellipse := conic.ellipse()) is None:
        return None
    angles = ellipse.angles(points)
    return np.hypot(np.sin(angles), ellipse.b / ellipse.a * np.cos(angles)) ** -3


def _radial_weights(conic: ConicSection, points: Array, distances: Array) -> Array | None:
    """The length of the ray from the centre to the ellipse (section 7.2)."""
    if (ellipse := conic.ellipse()) is None:
        return None
    angles = ellipse.angles(points)
    return np.hypot(ellipse.a * np.cos(angles), ellipse.b * np.sin(angles))


sampson_fit = _reweighted_fit(_sampson_weights)
geometric_weights_fit = _reweighted_fit(_geometric_weights)
curvature_weights_fit = _reweighted_fit(_curvature_weights)
radial_weights_fit = _reweighted_fit(_radial_weights)


def circle_weights_fit(points: Array, *, constraint: str = "bookstein", epsilon: float | None = None) -> Solution:
    """Penalise eccentricity with the weight ω = `epsilon`·((A − C)² + B²) (section 7.3).

    By default `epsilon` is the unweighted fit's algebraic residual, so exact points keep their ellipse.
    The paper's iteration on ω cycles for a large `epsilon`, so its fixed point is found by bisection.
    """
    if epsilon is not None and not 0 <= epsilon < math.inf:
        raise InputError(f"epsilon must be a finite number, 0 or more, not {epsilon!r}")
    rows, solve, section = _problem(points, constraint)
    if constraint == "pratt":
        raise InputError("circle weights need the constraint bookstein, trace or unit-norm")
    factor = triangular(rows)
    dislike = float(np.linalg.norm(factor @ solve(factor))) if epsilon is None else epsilon

    def penalised(weight: float) -> tuple[Array, float]:
        conic = solve(np.vstack([weight * ECCENTRICITY_ROWS, factor]))
        return conic, dislike * float(((ECCENTRICITY_ROWS @ conic) ** 2).sum())

    conic, high = penalised(0.0)
    low = 0.0
    for _ in range(2 * HALVINGS):
        weight = (low + high) / 2
        conic, wanted = penalised(weight)
        low, high = (weight, high) if wanted > weight else (low, weight)
        if high - low <= SETTLED_STEP * high:
            break
    return Solution(section(conic))
