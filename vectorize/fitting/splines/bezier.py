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
    """Fit a chain of curves to ordered points. It passes through their ends and corners as measured.

    Between two points the curve may bulge by a quarter of their distance, so sparse points give a curve and not their
    polygon. Residuals are positive toward the direction of travel turned by +90°.

    Parameters
    ----------
    points
        Shape (n, 2).
    tolerance
        How far a point may lie from the `segments`. By default (√(2 ln n) + 1.5) σ, for noise σ measured across the
        curve, and at least 0.1% of the points' extent.
    closed
        Join the end to the start; by default, if the last point repeats the first.
    corner_angle
        degrees. A sharper turn between chords four tolerances long is a corner; other joins are G1.
    method
        "schneider" (1990) gives cubics; "blend" (Pratt 1987) gives conics, with their `weights`.

    Examples
    --------
    >>> spline = fit_bezier([(x, x * x / 100) for x in range(30)], tolerance=0.5)
    >>> len(spline.segments), spline.closed
    (1, False)
    """
    return fit(points, "bezier", method, tolerance=tolerance, closed=closed, corner_angle=corner_angle)
