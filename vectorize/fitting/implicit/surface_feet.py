"""The nearest points of an implicit surface in any dimension."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from vectorize.fitting.projectors.bracketing import bracketed_feet, flat_feet
from vectorize.fitting.projectors.projection import project
from vectorize.fitting.results import Array

Field = Callable[[Array], Array]

# As shares of the points' extent: the best step of a central difference, and the last step of a foot that has settled.
DIFFERENCE_STEP, SETTLED = 1e-6, 1e-9
# Newton's method needs about 5 steps to reach a surface, and 30 to reach a double point.
LANDING_STEPS = 50
SLIDING_STEPS = 60


def quadric_feet(form: Array, points: Array) -> Array:
    """Return the nearest zeros of a quadratic `form` in (p, 1)."""
    if len(form) == 3:
        return project(form[[0, 0, 1, 0, 1, 2], [0, 1, 1, 2, 2, 2]] * [1, 2, 1, 2, 2, 1], points)
    with np.errstate(all="ignore"):
        feet = flat_feet(form, points)
        return bracketed_feet(form[None], points) if feet is None else feet


def field_feet(field: Field, points: Array) -> Array:
    """Return the zeros of `field` that are locally nearest, or NaN if none is found.

    Each foot descends from its own point, and again from any other point's foot that lies nearer.
    """
    from scipy.spatial import KDTree

    extent = float(np.ptp(points, axis=0).max() or np.abs(points).max() or 1.0)
    with np.errstate(all="ignore"):
        feet = _slid(field, points, _landed(field, points, extent), extent)
        found = feet[np.isfinite(feet).all(axis=1)]
        if len(found):
            distances, nearest = KDTree(found).query(points)
            beaten = ~(np.linalg.norm(feet - points, axis=1) <= distances + SETTLED * extent)
            feet[beaten] = _slid(field, points[beaten], found[nearest[beaten]], extent)
    return feet


def _gradient(field: Field, points: Array, extent: float) -> Array:
    steps = np.eye(points.shape[1]) * DIFFERENCE_STEP * extent
    return np.stack([field(points + step) - field(points - step) for step in steps], axis=1) / (2 * steps[0, 0])


def _landed(field: Field, starts: Array, extent: float) -> Array:
    """Follow the gradient to the surface; NaN where that fails."""
    places, moving = starts.copy(), np.arange(len(starts))
    for _ in range(LANDING_STEPS):
        values, slopes = field(places[moving]), _gradient(field, places[moving], extent)
        steps = np.where(values[:, None] == 0, 0.0, slopes * (values / (slopes**2).sum(axis=1))[:, None])
        places[moving] -= steps
        moving = moving[np.linalg.norm(steps, axis=1) > SETTLED * extent]
        if not len(moving):
            break
    places[moving] = np.nan
    return places


def _slid(field: Field, points: Array, feet: Array, extent: float) -> Array:
    """Slide `feet` over the surface for as long as that brings them nearer to their points."""
    share, moving = np.ones((len(points), 1)), np.arange(len(points))
    for _ in range(SLIDING_STEPS):
        if not len(moving):
            break
        offsets, normals = points[moving] - feet[moving], _gradient(field, feet[moving], extent)
        along = offsets - normals * ((offsets * normals).sum(axis=1) / (normals**2).sum(axis=1))[:, None]
        steps = along * share[moving]
        trials = _landed(field, feet[moving] + steps, extent)
        nearer = np.linalg.norm(points[moving] - trials, axis=1) < np.linalg.norm(offsets, axis=1)
        feet[moving[nearer]] = trials[nearer]
        share[moving[~nearer]] /= 2
        moving = moving[np.linalg.norm(steps, axis=1) > SETTLED * extent]
    return feet
