"""Quick fits of one line or one cubic, with free ends, to the samples between two knots."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vectorize.compiling import inline, inner
from vectorize.fitting.cholesky import solve_in_place
from vectorize.fitting.samples import Samples
from vectorize.geometry.plane import clamp, cross, dot, norm, scaled, unit
from vectorize.geometry.rational import Curve, evaluate_cubic, line_curve
from vectorize.tracing.segments.condensing import Moments, best_line
from vectorize.tracing.segments.costs import IMPOSSIBLE

GAUSS_NEWTON_ROUNDS = 2
# A further step is not taken for less than this share of a parameter's price.
SETTLED = 0.5
# The knots are noisier than the samples, so they hold a cubic's ends with the weight of this much edge (px).
KNOT_WEIGHT = 0.15
# Sliding along itself hardly changes a cubic's distances; this share of the weight keeps such steps short.
SLIDE_DAMPING = 2e-6
# The normal equations of a cubic's two handles (x and y) and two ends (across), with the right side as a last row.
SPAN_SYSTEM_SHAPE = (7, 6)


class Span(NamedTuple):
    cost: float
    start: complex
    leave: complex
    end: complex
    arrive: complex
    lead: float  # the handles, as shares of the chord
    trail: float


@inline
def span_curve(span: Span) -> Curve:
    chord = norm(span.end - span.start)
    p1, p2 = span.start + scaled(span.leave, span.lead * chord), span.end - scaled(span.arrive, span.trail * chord)
    return Curve(span.start, p1, p2, span.end, 1.0)


@inline
def line_span(sums: Moments, start: complex, end: complex) -> Span:
    """Fit the samples whose moments about `end` are `sums`."""
    centre, direction, _, cost = best_line(sums)
    if sums.xx + sums.yy - dot(centre, sums.first) < 1e-9:
        direction = unit(end - start)
    direction = -direction if dot(direction, end - start) < 0 else direction
    last = end + centre - scaled(direction, dot(centre, direction))
    return Span(cost, last + scaled(direction, dot(start - last, direction)), direction, last, direction, 1 / 3, 1 / 3)


@inner
def cubic_span(
    samples: Samples,
    first: int,
    last: int,
    start: complex,
    end: complex,
    hopeless: float,
    price: float,
    system: NDArray[np.float64],
) -> Span:
    """Fit samples[first:last]. Once the cost is sure to exceed `hopeless`, only a bound on it is returned."""
    curve, weight = _chord_length_fit(samples, first, last, start, end)
    start_normal, end_normal = 1j * unit(curve.p1 - start), 1j * unit(end - curve.p2)
    cost = 0.0
    for done in range(GAUSS_NEWTON_ROUNDS + 1):
        cost = _project(curve, samples, first, last)
        if done == GAUSS_NEWTON_ROUNDS:
            break
        _normal_equations(samples, first, last, start_normal, end_normal, system)
        for i in range(6):
            system[i, i] += (
                KNOT_WEIGHT if i >= 4 else weight * SLIDE_DAMPING + 0.2 * cost / dot(end - start, end - start)
            )
        system[6, 4] -= KNOT_WEIGHT * dot(curve.p0 - start, start_normal)
        system[6, 5] -= KNOT_WEIGHT * dot(curve.p3 - end, end_normal)
        gain = solve_in_place(system, 6)
        if gain < 0:
            break
        if cost - gain > 2 * hopeless:
            return Span((cost - gain) / 2, start, 0j, end, 0j, 0.0, 0.0)
        if done and gain < SETTLED * price:
            break
        curve = Curve(
            curve.p0 + scaled(start_normal, system[6, 4]),
            curve.p1 + complex(system[6, 0], system[6, 1]),
            curve.p2 + complex(system[6, 2], system[6, 3]),
            curve.p3 + scaled(end_normal, system[6, 5]),
            1.0,
        )
    chord = norm(curve.p3 - curve.p0)
    leave, arrive = curve.p1 - curve.p0, curve.p3 - curve.p2
    cost = cost if cost < IMPOSSIBLE else IMPOSSIBLE
    return Span(cost, curve.p0, unit(leave), curve.p3, unit(arrive), norm(leave) / chord, norm(arrive) / chord)


@inline
def _chord_length_fit(samples: Samples, first: int, last: int, start: complex, end: complex) -> tuple[Curve, float]:
    length, previous, weight = 0.0, start, 0.0
    for i in range(first, last):
        length += norm(samples[i].point - previous)
        samples[i].t, previous = length, samples[i].point
        weight += samples[i].weight
    length += norm(end - previous)
    c11 = c22 = 1e-4 * weight
    c12, x1, x2 = 0.0, 0j, 0j
    for i in range(first, last):
        sample = samples[i]
        t = sample.t = sample.t / length
        b1, b2 = 3 * t * (1 - t) ** 2, 3 * t * t * (1 - t)
        rest = scaled(sample.point - start - scaled(end - start, t), sample.weight)
        c11, c12, c22 = c11 + sample.weight * b1 * b1, c12 + sample.weight * b1 * b2, c22 + sample.weight * b2 * b2
        x1, x2 = x1 + scaled(rest, b1), x2 + scaled(rest, b2)
    inverse, chord = 1 / (c11 * c22 - c12 * c12), line_curve(start, end)
    p1 = chord.p1 + scaled(x1, c22 * inverse) - scaled(x2, c12 * inverse)
    return Curve(start, p1, chord.p2 + scaled(x2, c11 * inverse) - scaled(x1, c12 * inverse), end, 1.0), weight


@inline
def _project(curve: Curve, samples: Samples, first: int, last: int) -> float:
    cost = 0.0
    for i in range(first, last):
        sample = samples[i]
        place, velocity = evaluate_cubic(curve, sample.t)
        sample.t = clamp(sample.t + dot(sample.point - place, velocity) / dot(velocity, velocity), 0.0, 1.0)
        place, velocity = evaluate_cubic(curve, sample.t)
        sample.tangent = unit(velocity)
        sample.across = cross(sample.tangent, sample.point - place)
        cost += sample.weight * (sample.across**2 + 0.05 * dot(sample.tangent, sample.point - place) ** 2)
    return cost


@inline
def _normal_equations(
    samples: Samples, first: int, last: int, start_normal: complex, end_normal: complex, system: NDArray[np.float64]
) -> None:
    for i in range(7):
        for j in range(6):
            system[i, j] = 0.0
    for k in range(first, last):
        sample = samples[k]
        t, normal = sample.t, complex(-sample.tangent.imag, sample.tangent.real)
        b1, b2 = 3 * t * (1 - t) ** 2, 3 * t * t * (1 - t)
        row = (
            b1 * normal.real, b1 * normal.imag, b2 * normal.real, b2 * normal.imag,
            (1 - t) ** 3 * dot(normal, start_normal), t**3 * dot(normal, end_normal), sample.across,
        )  # fmt: skip
        for i in range(7):
            for j in range(min(i + 1, 6)):
                system[i, j] += sample.weight * row[i] * row[j]
