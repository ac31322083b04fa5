"""The geometry of a fitted chain of cubics or conics, and true distances from it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vectorize.compiling import inner, kernel
from vectorize.fitting.results import Array
from vectorize.geometry.plane import clamp, cross, dot, norm, scaled
from vectorize.geometry.rational import Curve, conic_curve, evaluate, hull_length, nearest_root

Complexes = NDArray[np.complex128]


class Segment(NamedTuple):
    controls: tuple[complex, ...]  # four of a cubic, three of a conic
    weight: float | None = None  # of a conic's middle control point


@dataclass(frozen=True)
class Spline:
    """`segments` are the four control points of each cubic, or the three of each conic, which then has a weight."""

    segments: tuple[tuple[tuple[float, float], ...], ...]
    weights: tuple[float, ...] | None = None
    tolerance: float | None = None  # that it was fitted to
    closed: bool = False

    @classmethod
    def joining(
        cls, segments: Sequence[Segment], scale: float, tolerance: float | None = None, closed: bool = False
    ) -> Spline:
        """Return the chain of `segments`, whose coordinates are in units of `scale`."""
        controls = tuple(tuple((float(p.real * scale), float(p.imag * scale)) for p in s.controls) for s in segments)
        weights = tuple(float(s.weight) for s in segments if s.weight is not None)
        return cls(controls, weights or None, tolerance, closed)

    def measure(self, points: Array) -> tuple[Array, Array]:
        """Distances are positive toward the direction of travel turned by +90°."""
        controls = np.array(self.segments)
        scale = binary_scale(controls.reshape(-1, 2))
        feet, distances = as_complex(points / scale), np.empty(len(points))
        weights = np.array(self.weights or np.ones(len(controls)))
        _move_to_feet(as_complex(controls / scale), weights, feet, distances)
        return feet.view(np.float64).reshape(-1, 2) * scale, distances * scale


def as_complex(points: Array) -> Complexes:
    return points[..., 0] + 1j * points[..., 1]


def binary_scale(points: Array) -> float:
    """Return a power of two near the extent of `points`: kernels expect sizes near 1, and this scaling is exact."""
    return math.ldexp(1.0, math.frexp(np.ptp(points, axis=0).max())[1])


@inner
def foot_on(curve: Curve, point: complex) -> tuple[float, float]:
    """Return what `nearest_root` does, after the last Newton step, which matters for points on the curve."""
    distance, t = nearest_root(curve, point)
    place, velocity, bend = evaluate(curve, t)
    closer = clamp(t - dot(place - point, velocity) / (dot(velocity, velocity) + dot(place - point, bend)), 0.0, 1.0)
    polished = norm(evaluate(curve, closer)[0] - point)
    return (polished, closer) if polished < distance else (distance, t)


@inner
def _curve(controls: Complexes, weights: Array, k: int) -> Curve:
    if controls.shape[1] == 3:
        return conic_curve(controls[k, 0], controls[k, 1], controls[k, 2], weights[k])
    return Curve(controls[k, 0], controls[k, 1], controls[k, 2], controls[k, 3], 1.0)


@kernel
def _move_to_feet(controls: Complexes, weights: Array, points: Complexes, distances: Array) -> None:
    nearest = 0
    for i in range(len(points)):
        # The last point's segment is tried first, which rules most others out by their size alone.
        point, hint, best, best_t = points[i], nearest, math.inf, 0.0
        for step in range(len(controls)):
            k = (hint + step) % len(controls)
            curve = _curve(controls, weights, k)
            if norm(point - scaled(curve.p0 + curve.p3, 0.5)) - hull_length(curve) / 2 < best:
                distance, t = foot_on(curve, point)
                if distance < best:
                    best, best_t, nearest = distance, t, k
        points[i], velocity, _ = evaluate(_curve(controls, weights, nearest), best_t)
        distances[i] = math.copysign(best, cross(velocity, point - points[i]))
