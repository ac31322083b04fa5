"""The geometry of fitted lines, circles, ellipses and conics, and true distances from it."""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass

import numpy as np

from vectorize.fitting.projectors.projection import project
from vectorize.fitting.results import Array


@dataclass(frozen=True)
class StraightLine:
    """The line through `point` along the unit `direction`. Distances are positive toward `direction` turned by +90°."""

    point: tuple[float, ...]
    direction: tuple[float, ...]

    def measure(self, points: Array) -> tuple[Array, Array]:
        normal = np.array([-self.direction[1], self.direction[0]])
        distances = (points - self.point) @ normal
        return points - np.outer(distances, normal), distances


@dataclass(frozen=True)
class Circle:
    """A circle, or a sphere in any dimension."""

    center: tuple[float, ...]
    radius: float

    def measure(self, points: Array) -> tuple[Array, Array]:
        # A row for each coordinate, changed in place: numpy is several times slower across short rows.
        center = np.array(self.center)[:, None]
        rows = np.subtract(points.T, center, order="C")
        rows *= 1 / self.radius
        lengths = np.sqrt(np.einsum("ij,ij->j", rows, rows))
        distances = (lengths - 1) * self.radius
        if not lengths.all():  # from the centre every direction is as near
            central = lengths == 0
            rows[0, central] = lengths[central] = 1.0
        rows *= np.divide(self.radius, lengths, out=lengths)
        rows += center
        return rows.T, distances


@dataclass(frozen=True)
class Ellipse:
    """Half axes `a` ≥ `b`; `alpha` is the angle from the x axis to the `a` axis, in radians in [0, π)."""

    center: tuple[float, ...]
    a: float
    b: float
    alpha: float

    @classmethod
    def from_axes(cls, center: complex, a: float, b: float, alpha: float) -> Ellipse:
        """Return the ellipse of half axes of any sign and order."""
        a, b = abs(float(a)), abs(float(b))
        angle = float(alpha if a >= b else alpha + math.pi / 2) % math.pi
        # A tiny negative angle reduces to π itself.
        return cls((float(center.real), float(center.imag)), max(a, b), min(a, b), angle if angle < math.pi else 0.0)

    def local(self, points: Array) -> Array:
        """Return `points` in the ellipse's own axes."""
        return (points - self.center) @ rotation(self.alpha)

    def angles(self, points: Array) -> Array:
        """Return the parameter at which the ray from the centre to each point meets the curve."""
        local = self.local(points)
        return np.arctan2(local[:, 1] / self.b, local[:, 0] / self.a)

    def measure(self, points: Array) -> tuple[Array, Array]:
        local, ratio = self.local(points) / self.b, (self.b / self.a) ** 2
        steps = project((ratio, 0, 1, 0, 0, -1), local) - local
        side = ratio * local[:, 0] ** 2 + local[:, 1] ** 2 - 1
        return points + steps @ (self.b * rotation(self.alpha).T), np.copysign(self.b * np.hypot(*steps.T), side)


def rotation(angle: float) -> Array:
    """Return the matrix whose columns are the x and y axes turned by `angle`."""
    turn = cmath.rect(1.0, angle)
    return np.array([[turn.real, -turn.imag], [turn.imag, turn.real]])
