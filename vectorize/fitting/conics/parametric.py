"""Geometric ellipses with an angle for each point: Gander, Golub and Strebel (1994), sections 6 and 8.

The unknowns are (α, a, b, x, y) and then the angles. Each angle touches only its own point, so a step costs O(n).
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from vectorize.errors import InputError
from vectorize.fitting.conics.algebraic import bookstein_conic
from vectorize.fitting.conics.frames import EPSILON, Frame, normalised
from vectorize.fitting.conics.general import ConicSection, design, ellipse_of
from vectorize.fitting.conics.iteration import (
    LONGEST_AXIS,
    MAX_ITERATIONS,
    NO_BEST_ELLIPSE,
    STATIONARY_GAIN,
    exhausted,
    rounding_cost,
)
from vectorize.fitting.conics.searching import best_circle
from vectorize.fitting.conics.shapes import Ellipse, rotation
from vectorize.fitting.results import Array, Solution

FIRST_DAMPING = 1e-3
# Each try damps four times as hard, so these span all the digits of a float.
DAMPING_TRIES = 32
# Where the axes differ by less than this share, α has almost no effect and an undamped step in it is wild.
ROUND_RATIO = 1e-3


class Linearised(NamedTuple):
    """In the ellipse's own axes; the first index is the axis and the second the point."""

    errors: Array  # (2, n), point minus model
    by_angle: Array  # (2, n), the model's derivative by the point's own angle
    by_shape: Array  # (2, n, 5), and by (α, a, b, x, y)


def linearise(points: Array, unknowns: Array) -> Linearised:
    """Return the residuals and the non-zero part of their Jacobian."""
    (alpha, a, b), c, s = unknowns[:3], np.cos(unknowns[5:]), np.sin(unknowns[5:])
    by_shape = np.zeros((2, len(points), 5))
    by_shape[:, :, 0] = -b * s, a * c
    by_shape[0, :, 1], by_shape[1, :, 2] = c, s
    by_shape[:, :, 3:] = rotation(alpha).T[:, None]
    return Linearised(_errors(points, unknowns), np.array([-a * s, b * c]), by_shape)


def gauss_newton_step(model: Linearised) -> tuple[Array, float]:
    """Return the step, by one Givens rotation a point, and the fall in cost that it promises."""
    speed = np.maximum(np.hypot(*model.by_angle), EPSILON)
    f, g = model.by_angle / speed
    rows = g[:, None] * model.by_shape[0] - f[:, None] * model.by_shape[1]
    step = np.linalg.lstsq(rows, g * model.errors[0] - f * model.errors[1])[0]
    left, along = model.errors - model.by_shape @ step, f * model.errors[0] + g * model.errors[1]
    return np.append(step, (f * left[0] + g * left[1]) / speed), float(((rows @ step) ** 2).sum() + along @ along)


def newton_step(model: Linearised, unknowns: Array) -> Array | None:
    """Return the step by the full Hessian; None unless that is positive definite."""
    (a, b), c, s, (r1, r2) = unknowns[1:3], np.cos(unknowns[5:]), np.sin(unknowns[5:]), model.errors
    diagonal, border, corner = r1 * a * c + r2 * b * s, np.zeros((len(c), 5)), np.zeros((5, 5))
    border[:, :3] = np.column_stack([r1 * b * c + r2 * a * s, r1 * s, -r2 * c])
    corner[0, :3] = corner[:3, 0] = diagonal.sum(), -r2 @ c, r1 @ s
    return _arrow_step(model, diagonal, border, corner)


def _arrow_step(model: Linearised, diagonal: Array | float, border: Array | float, corner: Array) -> Array | None:
    """Solve the normal equations, with these additions to their three blocks, by eliminating the angles."""
    errors, by_angle, by_shape = model
    pivots = (by_angle**2).sum(axis=0) + diagonal
    if not (pivots > 0).all():
        return None
    mixed, pull = np.einsum("ki,kij->ij", by_angle, by_shape) + border, (by_angle * errors).sum(axis=0)
    rows = by_shape.reshape(-1, 5)
    reduced = rows.T @ rows + corner - (mixed.T / pivots) @ mixed
    try:
        np.linalg.cholesky(reduced)
        step = np.linalg.solve(reduced, errors.ravel() @ rows - (pull / pivots) @ mixed)
    except np.linalg.LinAlgError:
        return None
    return np.append(step, (pull - mixed @ step) / pivots)


def _errors(points: Array, unknowns: Array) -> Array:
    local = ((points - unknowns[3:5]) @ rotation(unknowns[0])).T
    return local - unknowns[1:3, None] * np.array([np.cos(unknowns[5:]), np.sin(unknowns[5:])])


def _cost(points: Array, unknowns: Array) -> float:
    return float((_errors(points, unknowns) ** 2).sum()) if np.isfinite(unknowns).all() else math.inf


def _with_best_linear_part(points: Array, unknowns: Array) -> Array:
    """Return the unknowns with the axes and centre that are best for their α and angles."""
    axes, waves = rotation(unknowns[0]), np.array([np.cos(unknowns[5:]), np.sin(unknowns[5:])])
    local, means = (points @ axes).T, waves.mean(axis=1)
    waves -= means[:, None]
    slopes = (waves * local).sum(axis=1) / (waves**2).sum(axis=1)
    return np.concatenate([unknowns[:1], slopes, axes @ (local.mean(axis=1) - slopes * means), unknowns[5:]])


def _damped(points: Array, unknowns: Array, model: Linearised, damping: float, projected: bool) -> tuple[Array, float]:
    """Return the unknowns after Marquardt's step, unchanged if no damping lowers the cost, and the next damping.

    If `projected`, the linear unknowns are undamped and solved anew: Kaufman's form of variable projection.
    """
    cost, damped = (model.errors**2).sum(), np.diag([1.0, 0, 0, 0, 0]) if projected else np.eye(5)
    # Heavy damping can leave a step too short to show in the cost, so the last resort is to start from none.
    for tried in np.outer((damping, EPSILON), 4.0 ** np.arange(DAMPING_TRIES)).ravel():
        if (step := _arrow_step(model, tried, 0.0, tried * damped)) is not None:
            trial = _with_best_linear_part(points, unknowns + step) if projected else unknowns + step
            if _cost(points, trial) < cost:
                return trial, max(tried / 3, EPSILON)
    return unknowns, FIRST_DAMPING


def _undamped(points: Array, unknowns: Array, step: Array | None, cost: float) -> Array | None:
    """Return the unknowns after `step`, if it can be trusted and lowers the cost."""
    a, b = np.abs(unknowns[1:3])
    if step is None or abs(a - b) <= ROUND_RATIO * (a + b) or not _cost(points, unknowns + step) < cost:
        return None
    return unknowns + step


def _ellipse(unknowns: Array) -> Ellipse:
    alpha, a, b, x, y = unknowns[:5]
    return Ellipse.from_axes(complex(x, y), a, b, alpha)


def _on_nearest_feet(points: Array, ellipse: Ellipse) -> Array:
    angles = ellipse.angles(ellipse.measure(points)[0])
    return np.concatenate([[ellipse.alpha, ellipse.a, ellipse.b], ellipse.center, angles])


def _start(local: Array, frame: Frame, start: str) -> Ellipse:
    if start not in ("bookstein", "circle"):
        raise InputError(f"start must be 'bookstein' or 'circle', not {start!r}")
    conic = ConicSection.from_local(bookstein_conic(design(local)), frame)
    if start == "bookstein" and conic.type == "ellipse":
        return ellipse_of(conic.local)
    circle = best_circle(local).oval
    # The paper lays the long axis along x; along the points' own, the result turns with them.
    x, y = np.linalg.eigh(local.T @ local)[1][:, 1]
    return Ellipse.from_axes(circle.centre, circle.alpha**-0.5, circle.alpha**-0.5 / 2, math.atan2(y, x))


def _method(rule: str) -> Callable[..., Solution]:
    def method(points: Array, *, start: str = "bookstein", max_iterations: int = MAX_ITERATIONS) -> Solution:
        message = exhausted(max_iterations)
        local, frame = normalised(points)
        unknowns, damping = _on_nearest_feet(local, _start(local, frame, start)), FIRST_DAMPING
        for _ in range(max_iterations):
            model = linearise(local, unknowns)
            cost, (step, gain) = float((model.errors**2).sum()), gauss_newton_step(model)
            size = np.abs(unknowns[1:3]).max()
            rounding = rounding_cost(len(local), size)
            moved = None
            if gain > EPSILON * cost + rounding:
                if rule in ("gauss-newton", "newton"):
                    moved = _undamped(local, unknowns, newton_step(model, unknowns) if rule == "newton" else step, cost)
                if moved is None:
                    moved, damping = _damped(local, unknowns, model, damping, rule == "varpro")
            if moved is None or moved is unknowns:
                # An angle can stick at a foot that is not the nearest.
                moved = _on_nearest_feet(local, _ellipse(unknowns))
                if _cost(local, moved) >= (1 - STATIONARY_GAIN) * cost - rounding:
                    stationary = gain <= STATIONARY_GAIN * cost + math.sqrt(cost * rounding) + rounding
                    message = "" if stationary else "no step lowers the distances, though this is not a minimum"
                    break
            if size > LONGEST_AXIS:
                message = NO_BEST_ELLIPSE
                break
            unknowns = moved
        return Solution(frame.ellipse(_ellipse(unknowns)), not message, message)

    return method


gauss_newton_ellipse = _method("gauss-newton")
newton_ellipse = _method("newton")
marquardt_ellipse = _method("marquardt")
variable_projection_ellipse = _method("varpro")
