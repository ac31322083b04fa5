"""A fitted conic Ax² + Bxy + Cy² + Dx + Ey + F = 0: its kind, its axes and true distances from it."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np

from vectorize.fitting.conics.frames import Frame
from vectorize.fitting.conics.shapes import Ellipse, rotation
from vectorize.fitting.projectors.projection import project
from vectorize.fitting.results import Array, WrongShapeError

ARTICLES = {"ellipse": "an ", "hyperbola": "a ", "parabola": "a ", "line": "a ", "point": "a "}


@dataclass(frozen=True)
class ConicSection:
    """`coefficients` are (A, …, F), of unit length with A + C ≥ 0.

    `type` is ellipse, hyperbola, parabola, crossing lines, parallel lines, line or point.
    """

    coefficients: tuple[float, ...]
    type: str
    # Far from the origin the coefficients cancel, so distances and axes come from the conic in the points' frame.
    local: Array = field(repr=False, compare=False)
    frame: Frame = field(repr=False, compare=False)

    @classmethod
    def from_local(cls, local: Array, frame: Frame) -> ConicSection:
        """Return the conic whose coefficients in `frame` are `local`."""
        local = unit_conic(local)
        world = substituted(local, -frame.origin / frame.scale, 1 / frame.scale)
        return cls(tuple(unit_conic(world).tolist()), conic_type(local, frame.negligible), local, frame)

    @classmethod
    def from_world(cls, world: Array, frame: Frame) -> ConicSection:
        """Return the conic whose coefficients in the points' own coordinates are `world`."""
        return cls.from_local(substituted(world, frame.origin, frame.scale), frame)

    @property
    def described(self) -> str:
        """The type as it reads in a sentence."""
        return ARTICLES.get(self.type, "") + self.type

    def ellipse(self) -> Ellipse | None:
        """Return the centre and axes, if this is an ellipse."""
        return self.frame.ellipse(ellipse_of(self.local)) if self.type == "ellipse" else None

    def measure(self, points: Array) -> tuple[Array, Array]:
        local = (points - self.frame.origin) / self.frame.scale
        try:
            steps = (project(self.local, local) - local) * self.frame.scale
        except ValueError:
            raise WrongShapeError("the fit found a conic with no real point") from None
        return points + steps, np.copysign(np.hypot(*steps.T), design(local) @ self.local)


def design(points: Array) -> Array:
    """Return the rows (x², xy, y², x, y, 1)."""
    x, y = points.T
    return np.array([x * x, x * y, y * y, x, y, np.ones_like(x)]).T


def gradient_lengths(conic: Array, points: Array) -> Array:
    """Return the length of the polynomial's gradient at each point."""
    (a, b, c, d, e, _), (x, y) = conic, points.T
    return np.hypot(2 * a * x + b * y + d, b * x + 2 * c * y + e)


def unit_conic(conic: Array) -> Array:
    """Return the same conic with coefficients of unit length and A + C ≥ 0."""
    return conic / math.copysign(math.hypot(*conic), conic[0] + conic[2])


def substituted(conic: Array, shift: Array, factor: float) -> Array:
    """Return the coefficients, up to scale, of p ↦ conic(shift + factor·p)."""
    (a, b, c, d, e, f), (x, y) = conic, shift
    constant = (a * x + b * y + d) * x + (c * y + e) * y + f
    return np.array(
        [a * factor, b * factor, c * factor, 2 * a * x + b * y + d, b * x + 2 * c * y + e, constant / factor]
    )


def conic_type(conic: Array, negligible: float) -> str:
    """Name the kind of a conic given as `unit_conic` returns it; terms below `negligible` count as zero."""
    values, axes = _principal_form(conic)
    linear = conic[3:5] @ axes
    flat = np.abs(values) <= negligible
    if flat.all():
        return "line"
    if (np.abs(linear[flat]) > negligible).any():
        return "parabola"
    constant = conic[5] - (linear[~flat] ** 2 / (4 * values[~flat])).sum()
    if flat.any():
        return "line" if abs(constant) <= negligible else "parallel lines"
    if values[0] < 0:
        return "crossing lines" if abs(constant) <= negligible else "hyperbola"
    return "ellipse" if constant < 0 else "point"


def ellipse_of(conic: Array) -> Ellipse:
    """Return the centre and axes of an ellipse given with A + C > 0."""
    values, axes = _principal_form(conic)
    linear = conic[3:5] @ axes
    center = -linear / (2 * values)
    a, b = np.sqrt(-(conic[5] + linear @ center / 2) / values)
    return Ellipse.from_axes(complex(*axes @ center), a, b, math.atan2(axes[1, 0], axes[0, 0]))


def _principal_form(conic: Array) -> tuple[Array, Array]:
    """Return the quadratic part's eigenvalues, the lesser first, and its axes as columns."""
    a, b, c = conic[:3]
    gap = math.hypot(a - c, b)
    large = (a + c + gap) / 2
    small = (a * c - b * b / 4) / large if large else 0.0
    return np.array([small, large]), rotation(math.atan2(-b, c - a) / 2)
