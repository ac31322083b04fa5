"""Béziers through ordered points, as a function of the points and a tolerance."""

from __future__ import annotations

from numpy.typing import ArrayLike

from vectorize.fitting.dispatch import fit
from vectorize.fitting.results import Fit
from vectorize.fitting.splines.ordered_points import CORNER_ANGLE


def fit_bezier(
    points: ArrayLike,
    tolerance: float | None = None,
    *,
    closed: bool | None = None,
    corner_angle: float = CORNER_ANGLE,
    method: str = "schneider",
) -> Fit:
    """Fit cubics (Schneider 1990), or conics for the method "blend" (Pratt 1987), to ordered `points`, shape (n, 2).

    No point lies further from the `segments` than `tolerance`, which by default follows from the points' own noise.
    Joins are smooth except where the run turns by over `corner_angle` degrees. By default a run is `closed` if its
    last point repeats its first.
    """
    return fit(points, "bezier", method, tolerance=tolerance, closed=closed, corner_angle=corner_angle)
