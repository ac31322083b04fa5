"""The circle fits of Gander, Golub and Strebel (1994), sections 2 to 4, and Pratt's (1987) spherical fit."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from vectorize.fitting.conics.algebraic import null_vector, spherical_vector
from vectorize.fitting.conics.frames import Frame, normalised
from vectorize.fitting.conics.iteration import HALVINGS, MAX_ITERATIONS, SETTLED_STEP, exhausted, rounding_cost
from vectorize.fitting.results import Array, Solution, WrongShapeError

# A circle must cost less than the best line by this share, which is above the rounding of a very flat one's cost.
LINE_MARGIN = 1e-9
NO_BEST_CIRCLE = "a straight line fits as well, so the radius grows without limit"


def sphere_rows(points: Array) -> Array:
    """Return the rows (|p|², p, 1)."""
    return np.vstack([(points.T**2).sum(axis=0), points.T, np.ones(len(points))]).T


def center_and_radius(vector: Array, frame: Frame) -> Array:
    """Return the centre, then the radius, of A|p|² + d·p + F = 0; raise WrongShapeError where it has none."""
    a, linear, f = vector[0], vector[1:-1], vector[-1]
    shape, flat = ("circle", "straight line") if len(linear) == 2 else ("sphere", "plane")
    if abs(a) <= frame.negligible * math.hypot(*linear):
        raise WrongShapeError(f"the fit found a {flat}, not a {shape}")
    center = -linear / (2 * a)
    if not (square := center @ center - f / a) > 0:
        raise WrongShapeError(f"the fit found a {shape} with no real point")
    return np.append(center, math.sqrt(square))


def beats_line(local: Array, cost: float, radius: float) -> bool:
    """Tell whether a circle's sum of squared distances from centred points is less than the best line's."""
    cost += rounding_cost(len(local), radius)
    values, axes = np.linalg.eigh(local.T @ local)
    if cost < values[0] - LINE_MARGIN * values[1]:  # plain even from moments, which lose a flat arc's digits
        return True
    normal = axes[:, 0]
    across = local @ normal
    return bool(cost < (1 - LINE_MARGIN) * (across @ across))


def algebraic_circle(points: Array) -> Solution:
    """Fit with coefficients of unit length. The result depends on the origin and the unit of the points."""
    _, frame = normalised(points)
    a, d, e, f = null_vector(sphere_rows(points))
    (x, y), scale = frame.origin, frame.scale
    moved = np.array([a * scale, 2 * a * x + d, 2 * a * y + e, ((a * x + d) * x + (a * y + e) * y + f) / scale])
    circle = center_and_radius(moved, frame)
    return Solution(frame.circle(circle[:2], circle[2]))


def pratt_circle(points: Array) -> Solution:
    """Fit a circle, or a sphere, whose polynomial has a gradient of 1 all over it."""
    local, frame = normalised(points)
    sphere = center_and_radius(spherical_vector(sphere_rows(local)), frame)
    return Solution(frame.circle(sphere[:-1], sphere[-1]))


def distance_circle(points: Array, *, max_iterations: int = MAX_ITERATIONS) -> Solution:
    """Minimise true distances by Gauss-Newton on the centre and radius."""
    local, frame = normalised(points)
    start = center_and_radius(spherical_vector(sphere_rows(local)), frame)
    return _gauss_newton(local, frame, start, distance_step, max_iterations)


def parametric_circle(points: Array, *, max_iterations: int = MAX_ITERATIONS) -> Solution:
    """Minimise true distances by Gauss-Newton on the centre, the radius and an angle for each point."""
    local, frame = normalised(points)
    start = center_and_radius(spherical_vector(sphere_rows(local)), frame)
    x, y = (local - start[:2]).T
    return _gauss_newton(local, frame, np.append(start, np.arctan2(y, x)), parametric_step, max_iterations)


def distance_step(points: Array, unknowns: Array) -> tuple[Array, float]:
    """Return the correction to (x, y, radius), and their present cost."""
    x, y = (points - unknowns[:2]).T
    angles, distances = np.arctan2(y, x), np.hypot(x, y) - unknowns[2]
    rows = np.column_stack([np.cos(angles), np.sin(angles), np.ones(len(points))])
    return np.linalg.lstsq(rows, distances)[0], float(distances @ distances)


def parametric_step(points: Array, unknowns: Array) -> tuple[Array, float]:
    """Return the correction to (x, y, radius, angles…), and their present cost."""
    radius, outward = unknowns[2], np.exp(1j * unknowns[3:])
    # Turned so that the real part is across the circle and the imaginary part along it.
    errors = ((points - unknowns[:2]) @ (1, 1j)) / outward - radius
    step = np.linalg.lstsq(np.column_stack([outward.real, outward.imag, np.ones(len(points))]), errors.real)[0]
    turns = (errors - complex(step[0], step[1]) / outward).imag / radius
    return np.append(step, turns), float(np.vdot(errors, errors).real)


def _gauss_newton(
    local: Array, frame: Frame, unknowns: Array, correct: Callable[[Array, Array], tuple[Array, float]], rounds: int
) -> Solution:
    message = exhausted(rounds)
    step, cost = correct(local, unknowns)
    for _ in range(rounds):
        for _ in range(HALVINGS):
            next_step, next_cost = correct(local, unknowns + step)
            if next_cost <= cost:
                break
            step = step / 2
        else:  # the step points downhill, so only rounding can keep all its fractions from helping
            message = ""
            break
        settled = np.abs(step).max() <= SETTLED_STEP * (1 + abs(unknowns[2]))
        unknowns, step, cost = unknowns + step, next_step, next_cost
        if settled:
            message = ""
            break
    if not beats_line(local, cost, abs(unknowns[2])):
        message = NO_BEST_CIRCLE
    return Solution(frame.circle(unknowns[:2], unknowns[2]), not message, message)
