"""Conic arcs between two tangents: Pratt's (1987) blend fit, in the coordinates of their triangle."""

from __future__ import annotations

import math

from vectorize.compiling import inline, inner
from vectorize.fitting.projectors.eberly import foot_from_origin
from vectorize.fitting.samples import Samples
from vectorize.geometry.plane import cross, dot, norm, scaled


@inline
def tangent_reaches(start: complex, leave: complex, end: complex, arrive: complex) -> tuple[float, float]:
    """Return how far ahead of `start` and behind `end` the tangents meet. A conic needs both to be positive."""
    sine = cross(leave, arrive)
    if abs(sine) < 1e-9:
        return -1.0, -1.0
    return cross(end - start, arrive) / sine, cross(leave, end - start) / sine


@inline
def _triangle_coordinates(start: complex, apex: complex, end: complex, point: complex) -> tuple[float, float, float]:
    area = cross(apex - start, end - start)
    first, last = cross(apex - point, end - point) / area, cross(start - point, apex - point) / area
    return first, 1 - first - last, last


@inner
def blend_weight(start: complex, apex: complex, end: complex, samples: Samples, first: int, count: int) -> float:
    """Return the weight of the conic in a triangle that fits `count` samples from `first` on, wrapping round.

    The conic is τ1 = w·2√(τ0·τ2). Under noise one regression for w runs high and its reverse low, so this is their
    geometric mean. The result is 0 where the samples lie on the wrong side of the chord.
    """
    heights = products = blends = 0.0
    for i in range(first, first + count):
        sample = samples[i % len(samples)]
        near, height, far = _triangle_coordinates(start, apex, end, sample.point)
        blend = 2 * math.sqrt(max(near * far, 0.0))
        heights += sample.weight * height * height
        products += sample.weight * height * blend
        blends += sample.weight * blend * blend
    return math.sqrt(heights / blends) if products > 0 else 0.0


@inner
def arc_distance(start: complex, apex: complex, end: complex, weight: float, point: complex) -> float:
    """Return the distance from `point` to a conic arc; -1 where the whole conic is nearest outside the arc."""
    near, height, far = _triangle_coordinates(start, apex, end, point)
    inverse = complex(0.0, 1 / cross(apex - start, end - start))
    to_near, to_far = (end - apex) * inverse, (apex - start) * inverse
    to_height, k = -to_near - to_far, 2 * weight * weight
    linear = scaled(to_height, height) - scaled(to_near, k * far) - scaled(to_far, k * near)
    foot = foot_from_origin(
        to_height.real**2 - 2 * k * to_near.real * to_far.real,
        to_height.real * to_height.imag - k * (to_near.real * to_far.imag + to_near.imag * to_far.real),
        to_height.imag**2 - 2 * k * to_near.imag * to_far.imag,
        linear.real,
        linear.imag,
        height * height - 2 * k * near * far,
    )
    on_arc = height + dot(to_height, foot) >= 0 and near + dot(to_near, foot) >= 0 and far + dot(to_far, foot) >= 0
    return norm(foot) if on_arc else -1.0
