"""One form for lines, conics and cubics: the rational cubic with weights (1, v, v, 1)."""

from __future__ import annotations

from typing import NamedTuple

from vectorize.compiling import inline, inner
from vectorize.compiling.lanes import Lanes
from vectorize.geometry.plane import clamp, cross, dot, norm, scaled

# The squared distance to a cubic has at most three minima, and fitted segments turn too little to crowd them.
ROOT_BRACKETS = 12

# Points of a curve: x and y from its start, x and y of their velocities, the cross product of those with the second
# derivatives, and one over the curve's denominator.
Place = tuple[Lanes, Lanes, Lanes, Lanes, Lanes, Lanes]


class Curve(NamedTuple):
    p0: complex
    p1: complex
    p2: complex
    p3: complex
    v: float  # 1 for a polynomial curve


@inline
def line_curve(start: complex, end: complex) -> Curve:
    third = scaled(end - start, 1 / 3)
    return Curve(start, start + third, end - third, end, 1.0)


@inline
def conic_curve(start: complex, apex: complex, end: complex, weight: float) -> Curve:
    share = 2 * weight / (1 + 2 * weight)
    return Curve(start, start + scaled(apex - start, share), end + scaled(apex - end, share), end, (1 + 2 * weight) / 3)


@inline
def conic_apex(curve: Curve) -> tuple[complex, float]:
    """Return the middle control point and the weight of a curve made by `conic_curve`."""
    weight = (3 * curve.v - 1) / 2
    return curve.p0 + scaled(curve.p1 - curve.p0, (1 + 2 * weight) / (2 * weight)), weight


@inline
def evaluate(curve: Curve, t: float) -> tuple[complex, complex, complex]:
    """Return the point at `t` and its first two derivatives."""
    first, second = scaled(curve.p1 - curve.p0, 3 * curve.v), scaled(curve.p2 - curve.p0, 3 * curve.v)
    square, cube = second - first - first, curve.p3 - curve.p0 + first - second
    bulge = 3 * (curve.v - 1)
    inverse, slope = 1 / (1 + bulge * t * (1 - t)), bulge * (1 - 2 * t)
    point = scaled(first + scaled(square + scaled(cube, t), t), t * inverse)
    velocity = scaled(first + scaled(square, 2 * t) + scaled(cube, 3 * t * t) - scaled(point, slope), inverse)
    bend = scaled(square + scaled(cube, 3 * t) - scaled(velocity, slope) + scaled(point, bulge), 2 * inverse)
    return curve.p0 + point, velocity, bend


@inline
def evaluate_cubic(curve: Curve, t: float) -> tuple[complex, complex]:
    """Return the point and velocity of a curve whose `v` is 1, without `evaluate`'s division."""
    first, second = scaled(curve.p1 - curve.p0, 3.0), scaled(curve.p2 - curve.p0, 3.0)
    square, cube = second - first - first, scaled(curve.p3 - curve.p0 + first - second, t)
    return curve.p0 + scaled(first + scaled(square + cube, t), t), first + scaled(
        square + square + scaled(cube, 3.0), t
    )


@inline
def evaluate_lanes(curve: Curve, t: Lanes) -> Place:
    a = scaled(curve.p1 - curve.p0, 3 * curve.v)
    b = scaled(curve.p2 - curve.p0, 3 * curve.v) - a - a
    c, bulge = curve.p3 - curve.p0 - a - b, 3 * (curve.v - 1)
    inverse, slope = 1 / (1 + bulge * t * (1 - t)) if bulge else 1 + 0 * t, bulge - 2 * bulge * t
    x, y = t * inverse * (a.real + t * (b.real + t * c.real)), t * inverse * (a.imag + t * (b.imag + t * c.imag))
    vx = (a.real + t * (2 * b.real + t * (3 * c.real)) - x * slope) * inverse
    vy = (a.imag + t * (2 * b.imag + t * (3 * c.imag)) - y * slope) * inverse
    bending = vx * (b.imag + t * (3 * c.imag) + y * bulge) - vy * (b.real + t * (3 * c.real) + x * bulge)
    return x, y, vx, vy, 2 * inverse * bending, inverse


@inline
def curvature(velocity: complex, bend: complex) -> float:
    return cross(velocity, bend) / (dot(velocity, velocity) * norm(velocity) + 1e-300)


@inline
def hull_length(curve: Curve) -> float:
    """Return the length of the control polygon, which is at least the curve's."""
    return norm(curve.p1 - curve.p0) + norm(curve.p2 - curve.p1) + norm(curve.p3 - curve.p2)


@inner
def nearest_root(curve: Curve, point: complex) -> tuple[float, float]:
    """Return the distance from `point` to the curve and the parameter of its foot.

    Every minimum is bracketed by a sign change of (curve - point)·velocity and closed in on by guarded Newton steps.
    """
    best, best_t = norm(curve.p0 - point), 0.0
    if norm(curve.p3 - point) < best:
        best, best_t = norm(curve.p3 - point), 1.0
    before = 0.0
    for bracket in range(ROOT_BRACKETS + 1):
        high = bracket / ROOT_BRACKETS
        place, velocity, bend = evaluate(curve, high)
        after = dot(place - point, velocity)
        if before < 0 <= after:
            low = high - 1 / ROOT_BRACKETS
            t = low + (high - low) * before / (before - after)
            for _ in range(40):
                place, velocity, bend = evaluate(curve, t)
                slope = dot(place - point, velocity)
                low, high = (t, high) if slope < 0 else (low, t)
                step = slope / (dot(velocity, velocity) + dot(place - point, bend))
                if abs(step) < 1e-8:
                    break
                t = t - step if low < t - step < high else (low + high) / 2
            if norm(place - point) < best:
                best, best_t = norm(place - point), clamp(t, 0.0, 1.0)
        before = after
    return best, best_t
