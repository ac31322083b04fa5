"""Agin's (1981) hill climbing on the first-order distance, equations 16 and 17 and appendix C.

The unknowns are (α, β, γ, h, k) of G = αx² + βxy + γy² − 1, with x and y measured from the centre (h, k).
"""

from __future__ import annotations

import math

import numpy as np

from vectorize.fitting.conics.algebraic import average_gradient_conic
from vectorize.fitting.conics.frames import normalised
from vectorize.fitting.conics.general import ConicSection, design, substituted
from vectorize.fitting.conics.iteration import HALVINGS, LONGEST_AXIS, MAX_ITERATIONS, exhausted, rounding_cost
from vectorize.fitting.conics.searching import best_circle
from vectorize.fitting.results import Array, Solution

# Keeps a point at the very centre, where the gradient is zero, from dividing by it; in 1 / RMS radii².
SQUARED_GRADIENT_FLOOR = 1e-30
# A round that lowers the cost by less than this share has reached the cost's own rounding.
SETTLED_FALL = 1e-14


def hill_climbing_fit(points: Array, *, max_iterations: int = MAX_ITERATIONS) -> Solution:
    """Minimise ΣG²/|∇G|² by searching along the Hessian's eigenvectors. Parabolas are out of its reach."""
    message = exhausted(max_iterations)
    local, frame = normalised(points)
    unknowns = _start(local)
    cost = _cost(local, unknowns)
    for _ in range(max_iterations):
        before = cost
        gradient, hessian = derivatives(local, unknowns)
        values, vectors = np.linalg.eigh(hessian)
        for value, vector in zip(values, vectors.T, strict=True):
            if value:  # negative ones are common, and give only the length of a first try
                unknowns, cost = _line_search(local, unknowns, cost, -(gradient @ vector) / abs(value) * vector)
        if before - cost <= SETTLED_FALL * before + rounding_cost(len(local), 1.0):
            message = ""
            break
        if math.hypot(*unknowns[3:]) > LONGEST_AXIS:
            message = "the centre keeps receding: the points lie near a parabola"
            break
    conic = substituted(np.array([*unknowns[:3], 0, 0, -1]), -unknowns[3:], 1.0)
    return Solution(ConicSection.from_local(conic, frame), not message, message)


def derivatives(points: Array, unknowns: Array) -> tuple[Array, Array]:
    """Return the gradient and the Hessian of the cost."""
    alpha, beta, gamma = unknowns[:3]
    x, y, g, gx, gy, w = _terms(points, unknowns)
    zero, one, e = np.zeros_like(x), np.ones_like(x), g * g / w
    dg = np.array([x * x, x * y, y * y, -gx, -gy])
    dgx = np.array([2 * x, y, zero, -2 * alpha * one, -beta * one])
    dgy = np.array([zero, x, 2 * y, -beta * one, -2 * gamma * one])
    dw = 2 * (gx * dgx + gy * dgy)
    de = (2 * g * dg - e * dw) / w
    # Half of the terms in second derivatives of G, Gx and Gy; adding the transpose completes them.
    u, vx, vy = g / w, e * gx / w, e * gy / w
    along_x, along_y, total = vx.sum() - u @ x, vy.sum() - u @ y, u.sum()
    half = np.zeros((5, 5))
    half[:3, 3:] = [[2 * along_x, 0], [along_y, along_x], [0, 2 * along_y]]
    half[3:, 3:] = [[alpha * total, beta * total], [0, gamma * total]]
    half = 2 * half - (de / w) @ dw.T
    hessian = 2 * ((dg / w) @ dg.T - (dgx * (e / w)) @ dgx.T - (dgy * (e / w)) @ dgy.T) + half + half.T
    return de.sum(axis=1), hessian


def _start(local: Array) -> Array:
    """Return the best circle, or the average-gradient conic if that is better: a circle cannot become a hyperbola."""
    center, *form = best_circle(local).oval
    starts = [np.array([*form, center.real, center.imag])]
    a, b, c, d, e, f = average_gradient_conic(design(local))
    middle = np.array([b * e - 2 * c * d, b * d - 2 * a * e]) / (4 * a * c - b * b)
    starts.append(np.append(np.array([a, b, c]) / -(f + middle @ (d, e) / 2), middle))
    return min(starts, key=lambda start: _cost(local, start))


def _terms(points: Array, unknowns: Array) -> tuple[Array, ...]:
    (alpha, beta, gamma), (x, y) = unknowns[:3], (points - unknowns[3:]).T
    gx, gy = 2 * alpha * x + beta * y, beta * x + 2 * gamma * y
    return x, y, (x * gx + y * gy) / 2 - 1, gx, gy, gx * gx + gy * gy + SQUARED_GRADIENT_FLOOR


def _cost(points: Array, unknowns: Array) -> float:
    _, _, g, _, _, w = _terms(points, unknowns)
    cost = float((g * g / w).sum())
    return cost if math.isfinite(cost) else math.inf


def _line_search(points: Array, unknowns: Array, cost: float, step: Array) -> tuple[Array, float]:
    """Return the lowest place found along `step`, in either sense, and its cost."""
    for _ in range(HALVINGS):
        back, ahead = _cost(points, unknowns - step), _cost(points, unknowns + step)
        if back < ahead:
            back, ahead, step = ahead, back, -step
        if ahead < cost:
            break
        if back - cost <= SETTLED_FALL * cost:
            return unknowns, cost
        step = step / 4
    else:
        return unknowns, cost
    for _ in range(HALVINGS):
        if (beyond := _cost(points, unknowns + 2 * step)) >= ahead:
            break
        step, ahead = 2 * step, beyond
    # The vertex of the parabola through the costs at 0, 1 and 2 steps.
    vertex = unknowns + step * (1 + (cost - beyond) / (2 * (cost - 2 * ahead + beyond)))
    lowest = _cost(points, vertex)
    return (vertex, lowest) if lowest < ahead else (unknowns + step, ahead)
