"""Coordinates centred on the points and scaled to them, in which fits lose no digits."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from vectorize.fitting.conics.shapes import Circle, Ellipse
from vectorize.fitting.results import Array

EPSILON = float(np.finfo(np.float64).eps)
# A fitted coefficient carries the rounding of the points, magnified by about this much in a well-posed fit.
MAGNIFICATION = 256


class Frame(NamedTuple):
    origin: Array
    scale: float

    @property
    def negligible(self) -> float:
        """The size below which a coefficient of a unit vector, fitted in this frame, is rounding."""
        return min(MAGNIFICATION * EPSILON * (1 + float(np.abs(self.origin).max()) / self.scale), math.sqrt(EPSILON))

    def circle(self, center: Array, radius: float) -> Circle:
        """Return a circle of this frame in the points' own coordinates."""
        return Circle(tuple((self.origin + self.scale * center).tolist()), float(self.scale * abs(radius)))

    def ellipse(self, local: Ellipse) -> Ellipse:
        """Return an ellipse of this frame in the points' own coordinates."""
        center = self.origin + self.scale * np.array(local.center)
        return Ellipse(tuple(center.tolist()), self.scale * local.a, self.scale * local.b, local.alpha)


def normalised(points: Array) -> tuple[Array, Frame]:
    """Return `points` about their centroid, in units of their RMS radius, and that frame."""
    # numpy is several times faster along rows than across short ones.
    rows = np.array(points.T, order="C")
    origin = rows.mean(axis=1)
    rows -= origin[:, None]
    reach = max(rows.max(), -rows.min())  # divided out first, so that no square overflows
    rows *= 1 / reach
    radius = math.sqrt(np.einsum("ij,ij->", rows, rows) / len(points))
    rows *= 1 / radius
    return rows.T, Frame(origin, float(reach * radius))


def thinned(points: Array, count: int) -> Array:
    """Return about `count` of the points, spread over their order with no period that the data could share."""
    if len(points) <= count:
        return points
    golden = (math.sqrt(5) - 1) / 2
    return points[(np.arange(count) * golden % 1 * len(points)).astype(np.intp)]
