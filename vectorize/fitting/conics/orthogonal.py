"""The default fits: lines, circles and ellipses of least orthogonal distance."""

from __future__ import annotations

import numpy as np

from vectorize.fitting.conics.circles import NO_BEST_CIRCLE, beats_line
from vectorize.fitting.conics.frames import normalised
from vectorize.fitting.conics.iteration import NO_BEST_ELLIPSE, exhausted
from vectorize.fitting.conics.parametric import variable_projection_ellipse
from vectorize.fitting.conics.searching import (
    MAX_ROUNDS,
    SCOUT_POINTS,
    as_ellipse,
    best_circle,
    best_ellipse,
    long_axis,
    promised_gain,
)
from vectorize.fitting.conics.shapes import StraightLine
from vectorize.fitting.results import Array, Solution


def geometric_line(points: Array) -> Solution:
    """Fit the line of least distance (Agin 1981, equations 18 to 20), directed from the first point to the last."""
    local, frame = normalised(points)
    direction = long_axis(local)
    if (local[-1] - local[0]) @ (direction.real, direction.imag) < 0:
        direction = -direction
    return Solution(StraightLine(tuple(frame.origin.tolist()), (direction.real + 0.0, direction.imag + 0.0)))


def geometric_circle(points: Array, *, max_iterations: int = MAX_ROUNDS) -> Solution:
    """Fit the circle of least distance."""
    message = exhausted(max_iterations)
    local, frame = normalised(points)
    (center, alpha, _, _), cost, converged = best_circle(local, max_iterations)
    message = NO_BEST_CIRCLE if not beats_line(local, cost, alpha**-0.5) else "" if converged else message
    return Solution(frame.circle(np.array([center.real, center.imag]), alpha**-0.5), not message, message)


def geometric_ellipse(points: Array, *, max_iterations: int = MAX_ROUNDS) -> Solution:
    """Fit the ellipse of least distance by orthogonal distance regression (Gander, Golub and Strebel 1994)."""
    message = exhausted(max_iterations)
    local, frame = normalised(points)
    descent, plain = best_ellipse(local, max_iterations)
    ellipse = as_ellipse(descent.oval)
    if plain or (gain := promised_gain(local, ellipse, descent.cost)) == 0:
        return Solution(frame.ellipse(ellipse))
    solution = Solution(frame.ellipse(ellipse), False, NO_BEST_ELLIPSE if gain is None else message)
    if len(points) > SCOUT_POINTS or max_iterations < MAX_ROUNDS:
        return solution
    # Variable projection follows the valley of very long ellipses much further.
    rival = variable_projection_ellipse(points)
    ours, theirs = (np.linalg.norm(one.geometry.measure(points)[1] / frame.scale) for one in (solution, rival))
    if theirs >= ours:
        return solution
    return rival if rival.converged else solution._replace(geometry=rival.geometry)
