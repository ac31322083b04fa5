"""Endless lines, circles and ellipses, along which a place is its length in px, and their fits to points."""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vectorize.compiling import kernel
from vectorize.errors import InputError
from vectorize.fitting.conics.geometric import SYSTEM_SHAPE, descend, simple_circle
from vectorize.fitting.conics.orthogonal import geometric_ellipse
from vectorize.fitting.conics.searching import WEIGHTED_POINT
from vectorize.fitting.conics.shapes import Ellipse
from vectorize.fitting.samples import Samples
from vectorize.geometry.chords import as_pairs
from vectorize.geometry.plane import norm, scaled
from vectorize.tracing.segments.condensing import NOTHING, added, best_line

Points = NDArray[np.complex128]
Floats = NDArray[Any]  # float64, which numpy's annotations do not keep

ELLIPSE_STEPS, ELLIPSE_POINTS, FLATTEST = 720, 200, 15.0
# A circle is improved this often, and its radius is at most this many times the reach of its points.
CIRCLE_ROUNDS, FLATTEST_ROUND = 4, 1e3


@dataclass(frozen=True)
class Straight:
    origin: complex
    heading: complex
    period = math.inf

    def frame(self, places: Any) -> tuple[Any, Any]:
        """Return the points at `places`, and the unit tangents there."""
        return self.origin + self.heading * places, self.heading + 0 * places

    def locate(self, points: Any, near: float = 0.0) -> tuple[Any, Any]:
        """Return the places of the feet of `points`, within half a period of `near`, and their offsets to the right."""
        local = (points - self.origin) / self.heading
        return local.real, local.imag


@dataclass(frozen=True)
class Round:
    centre: complex
    radius: float

    @property
    def period(self) -> float:
        return math.tau * self.radius

    def frame(self, places: Any) -> tuple[Any, Any]:
        outward = (cmath if isinstance(places, float) else np).exp(1j / self.radius * places)
        return self.centre + self.radius * outward, 1j * outward

    def locate(self, points: Any, near: float = 0.0) -> tuple[Any, Any]:
        local = (points - self.centre) * cmath.exp(-1j * near / self.radius)
        angles = cmath.phase(local) if isinstance(local, complex) else np.arctan2(local.imag, local.real)
        return near + self.radius * angles, self.radius - abs(local)


@dataclass(frozen=True)
class Oval:
    ellipse: Ellipse

    @cached_property
    def _table(self) -> tuple[Floats, Floats]:
        angles = np.linspace(0, math.tau, ELLIPSE_STEPS + 1)
        return angles, np.append(0, np.cumsum(np.abs(np.diff(self.mapped(np.exp(1j * angles))))))

    @property
    def period(self) -> float:
        return float(self._table[1][-1])

    def mapped(self, unit: Any) -> Any:
        """Return the image of points in the plane of the unit circle."""
        own = self.ellipse
        return complex(*own.center) + (own.a * unit.real + 1j * own.b * unit.imag) * cmath.exp(1j * own.alpha)

    def angle(self, places: Any) -> Any:
        laps, rest = np.divmod(places, self.period)
        return math.tau * laps + np.interp(rest, *self._table[::-1])

    def frame(self, places: Any) -> tuple[Any, Any]:
        unit = np.exp(1j * self.angle(places))
        along = self.mapped(1j * unit) - complex(*self.ellipse.center)
        return self.mapped(unit), along / np.abs(along)

    def locate(self, points: Any, near: float = 0.0) -> tuple[Any, Any]:
        feet, distances = self.ellipse.measure(as_pairs(np.atleast_1d(points)))
        places = np.interp(self.ellipse.angles(feet) % math.tau, *self._table)
        places = near + (places - near + self.period / 2) % self.period - self.period / 2
        return places.reshape(np.shape(points)), -distances.reshape(np.shape(points))


Curve = Straight | Round | Oval


def fit_straight(points: Points) -> Straight:
    return Straight(*_best_line(np.ascontiguousarray(points)))


@kernel
def _best_line(points: Points) -> tuple[complex, complex]:
    sums = NOTHING
    for point in points:
        sums = added(sums, point - points[0], 1.0)
    centre, direction, _, _ = best_line(sums)
    return points[0] + centre, direction


def fit_round(points: Points) -> Round | None:
    """Return the circle of least distance, from Pratt's simple fit; None if the points are as good as straight."""
    if len(points) < 5:
        return None
    samples, system = np.empty(len(points), WEIGHTED_POINT), np.empty(SYSTEM_SHAPE)
    centre, radius, size = _best_circle(np.ascontiguousarray(points), samples, system)
    return Round(centre, radius) if size >= 1 and 1 < radius < FLATTEST_ROUND * size else None


@kernel
def _best_circle(points: Points, samples: Samples, system: Floats) -> tuple[complex, float, float]:
    """Return its centre and radius, and how far the points reach from their mean."""
    middle, size = 0j, 0.0
    for point in points:
        middle += scaled(point, 1 / len(points))
    for i in range(len(points)):
        samples[i].point, samples[i].weight, size = points[i], 1.0, max(size, norm(points[i] - middle))
    oval = descend(
        samples, 0, len(points), simple_circle(samples, 0, len(points)), True, CIRCLE_ROUNDS, 1e-9, system
    ).oval
    return oval.centre, 1 / math.sqrt(oval.alpha), size


def fit_oval(points: Points) -> Oval | None:
    try:
        ellipse = geometric_ellipse(as_pairs(points[:: len(points) // ELLIPSE_POINTS + 1]), max_iterations=30).geometry
    except InputError:
        return None
    is_sound = isinstance(ellipse, Ellipse) and ellipse.a < min(FLATTEST * ellipse.b, 2 * np.ptp(as_pairs(points)))
    return Oval(ellipse) if is_sound and isinstance(ellipse, Ellipse) else None


def crossing(curve: Curve, place: float, other: Curve) -> tuple[float, float] | None:
    """Return the place near `place` at which `curve` crosses `other`, and the sine of their angle."""
    if isinstance(curve, Straight) and isinstance(other, Straight):
        sine = (curve.heading / other.heading).imag
        return (((other.origin - curve.origin) / other.heading).imag / sine, abs(sine)) if abs(sine) >= 0.05 else None
    for _ in range(12):
        point, heading = curve.frame(place)
        there, offset = other.locate(point)
        sine = float((heading / other.frame(there)[1]).imag)
        if abs(offset) < 1e-9:
            return float(place), abs(sine)
        if abs(sine) < 0.05:
            return None
        place -= float(offset) / sine
    return None
