"""Vectors of the plane. Inside kernels a point is the complex number x + iy."""

from __future__ import annotations

import math

from vectorize.compiling import inline


@inline
def dot(a: complex, b: complex) -> float:
    return a.real * b.real + a.imag * b.imag


@inline
def cross(a: complex, b: complex) -> float:
    return a.real * b.imag - a.imag * b.real


@inline
def scaled(a: complex, factor: float) -> complex:
    """Return `a * factor`, without the full complex product that numba would compute."""
    return complex(a.real * factor, a.imag * factor)


@inline
def norm(a: complex) -> float:
    return math.sqrt(dot(a, a))


@inline
def unit(a: complex) -> complex:
    """Return the direction of `a`; that of the x axis where it has none."""
    length = norm(a)
    return scaled(a, 1.0 / length) if length > 1e-150 else 1.0 + 0.0j


@inline
def turn(before: complex, after: complex) -> float:
    """Return the signed angle from one direction to another, in radians."""
    return math.atan2(cross(before, after), dot(before, after))


@inline
def clamp(value: float, low: float, high: float) -> float:
    """Return the nearest number between the bounds; `low` for NaN."""
    return high if value > high else value if value > low else low


@inline
def chord_distance(start: complex, end: complex, point: complex) -> float:
    """Return the distance from `point` to the straight piece between two others."""
    along = end - start
    return norm(
        point - start - scaled(along, clamp(dot(point - start, along) / (dot(along, along) + 1e-300), 0.0, 1.0))
    )


@inline
def principal_axis(xx: float, xy: float, yy: float) -> tuple[complex, float, float]:
    """Return the direction of the best line for centred moments, and the scatter along and across it (Agin 1981)."""
    gap = math.sqrt((xx - yy) ** 2 + 4 * xy * xy)
    along, across = (xx + yy + gap) / 2, max((xx + yy - gap) / 2, 0.0)
    return unit(complex(xx - across, xy) if xx > yy else complex(xy, yy - across)), along, across
