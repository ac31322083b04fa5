"""Circles and ellipses of least orthogonal distance, by Marquardt's method (Gander, Golub and Strebel 1994).

Each kernel takes `count` samples from `first` on, wrapping round, and a `system` of at least (12, 5) to work in.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vectorize.compiling import inline, inner
from vectorize.fitting.cholesky import solve_in_place
from vectorize.fitting.projectors.eberly import foot_from_origin
from vectorize.fitting.samples import Samples
from vectorize.geometry.plane import dot, norm, scaled, unit

SYSTEM_SHAPE = (12, 5)
KEPT = 6  # the rows of `system` from here on hold the undamped normal equations


class Oval(NamedTuple):
    """The curve αx² + βxy + γy² = 1 about a centre: an ellipse where α > 0 and 4αγ > β²."""

    centre: complex
    alpha: float
    beta: float
    gamma: float


class Descent(NamedTuple):
    oval: Oval
    cost: float  # the weighted sum of squared distances
    converged: bool


@inline
def circle_oval(centre: complex, radius: float) -> Oval:
    return Oval(centre, 1 / radius**2, 0.0, 1 / radius**2)


@inline
def oval_axes(oval: Oval) -> tuple[float, float, complex]:
    """Return an ellipse's half axes, the longer first, and the direction of that one."""
    gap = math.sqrt((oval.alpha - oval.gamma) ** 2 + oval.beta**2)
    large = (oval.alpha + oval.gamma + gap) / 2
    angle = math.atan2(-oval.beta, oval.gamma - oval.alpha) / 2
    small = (oval.alpha * oval.gamma - oval.beta**2 / 4) / large
    return 1 / math.sqrt(small), 1 / math.sqrt(large), complex(math.cos(angle), math.sin(angle))


@inner
def simple_circle(samples: Samples, first: int, count: int) -> Oval:
    """Return a starting circle: Pratt's simple fit with x² + y² held. It is not finite for collinear samples."""
    weight, mean = 0.0, 0j
    for i in range(first, first + count):
        sample = samples[i % len(samples)]
        weight, mean = weight + sample.weight, mean + scaled(sample.point, sample.weight)
    mean = scaled(mean, 1 / weight)
    xx = xy = yy = 0.0
    lifted = 0j
    for i in range(first, first + count):
        sample = samples[i % len(samples)]
        point = sample.point - mean
        x, y = sample.weight * point.real, sample.weight * point.imag
        xx, xy, yy = xx + x * point.real, xy + x * point.imag, yy + y * point.imag
        lifted += scaled(complex(x, y), dot(point, point))
    shift = complex(yy * lifted.real - xy * lifted.imag, xx * lifted.imag - xy * lifted.real)
    shift = scaled(shift, 0.5 / (xx * yy - xy * xy))
    return circle_oval(mean + shift, math.sqrt(dot(shift, shift) + (xx + yy) / weight))


@inner
def descend(
    samples: Samples, first: int, count: int, oval: Oval, circular: bool, rounds: int, precision: float,
    system: NDArray[np.float64],
) -> Descent:  # fmt: skip
    """Improve a circle, if `circular`, or an ellipse, until a step promises less than `precision` of the cost."""
    size, damping = 3 if circular else 5, 1e-6
    cost, trial = math.inf, oval
    for _ in range(rounds):
        trial_cost = _linearise(samples, first, count, trial, circular, system)
        if trial_cost < cost:
            oval, cost, damping = trial, trial_cost, damping / 5
            for i in range(size + 1):
                for j in range(size):
                    system[KEPT + i, j] = system[i, j]
        elif cost == math.inf:
            break
        else:
            damping = max(damping * 10, 1e-5)
        for i in range(size + 1):
            for j in range(size):
                system[i, j] = system[KEPT + i, j] * (1 + damping * (i == j))
        gain = solve_in_place(system, size)
        # The second term is the rounding error of the distances themselves.
        if (
            0
            <= gain
            <= precision * cost + 1e-30 * count * (1 / (oval.alpha + oval.gamma) + dot(oval.centre, oval.centre))
        ):
            return Descent(oval, cost, True)
        centre, step = oval.centre + complex(system[size, 0], system[size, 1]), system[size, 2]
        if circular:
            trial = circle_oval(centre, 1 / math.sqrt(oval.alpha) + step)
        else:
            trial = Oval(centre, oval.alpha + step, oval.beta + system[size, 3], oval.gamma + system[size, 4])
    return Descent(oval, cost, False)


@inline
def _linearise(
    samples: Samples, first: int, count: int, oval: Oval, circular: bool, system: NDArray[np.float64]
) -> float:
    """Return the cost of `oval`, infinite unless it is an ellipse, and write its normal equations."""
    centre, alpha, beta, gamma = oval
    if not (alpha > 0 and 4 * alpha * gamma > beta * beta):
        return math.inf
    size, cost, radius = 3 if circular else 5, 0.0, 1 / math.sqrt(alpha)
    for i in range(size + 1):
        for j in range(size):
            system[i, j] = 0.0
    for index in range(first, first + count):
        sample = samples[index if index < len(samples) else index - len(samples)]
        point = sample.point - centre
        if circular:
            outward, distance = unit(point), norm(point) - radius
            row = (outward.real, outward.imag, 1.0, 0.0, 0.0)
        else:
            half = complex(alpha * point.real + beta / 2 * point.imag, beta / 2 * point.real + gamma * point.imag)
            to_foot = foot_from_origin(alpha, beta / 2, gamma, half.real, half.imag, dot(half, point) - 1)
            x, y = point.real + to_foot.real, point.imag + to_foot.imag
            gradient = complex(2 * alpha * x + beta * y, beta * x + 2 * gamma * y)
            inverse = 1 / norm(gradient)
            outward = scaled(gradient, inverse)
            distance = -dot(to_foot, outward)
            row = (outward.real, outward.imag, -x * x * inverse, -x * y * inverse, -y * y * inverse)
        cost += sample.weight * distance * distance
        for i in range(size):
            weighted = sample.weight * row[i]
            system[size, i] += weighted * distance
            for j in range(i + 1):
                system[i, j] += weighted * row[j]
    return cost
