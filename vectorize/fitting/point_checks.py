"""Checks of points in any dimension, for the fits whose needs depend on their basis."""

from __future__ import annotations

from typing import Any

import numpy as np

from vectorize.errors import InputError
from vectorize.fitting.dispatch import spanned_dimensions
from vectorize.fitting.results import Array


def finite_points(points: Any, dimensions: int | None = None, what: str = "points") -> Array:
    """Return `points` as floats of the shape (n, dimensions), n ≥ 1."""
    expected = f"{what} must be real numbers in an array of the shape (n, {dimensions or 'd'})"
    try:
        if np.iscomplexobj(points):
            raise TypeError
        array = np.array(points, np.float64, order="C")
    except (TypeError, ValueError):
        raise InputError(expected) from None
    if not array.size:
        raise InputError(f"too few {what}: there are none")
    if array.ndim != 2 or dimensions not in (None, array.shape[1]):
        raise InputError(f"{expected}, not {array.shape}")
    if len(bad := np.flatnonzero(~np.isfinite(array).all(axis=1))):
        raise InputError(f"non-finite {what}: the one at index {bad[0]} is not finite")
    return array


def require_spread(points: Array, fewest: int, shape: str) -> None:
    """Raise InputError if the points are too few, or coincident, collinear or coplanar in a larger space."""
    if len(points) < fewest:
        raise InputError(f"too few points: the {shape} needs at least {fewest}, not {len(points)}")
    if (distinct := len(np.unique(points, axis=0))) < fewest:
        raise InputError(f"coincident points: the {shape} needs {fewest} distinct ones, not {distinct}")
    if fewest > 1 and (span := spanned_dimensions(points)) < min(points.shape[1], 3):
        raise InputError(f"the points are {('coincident', 'collinear', 'coplanar')[span]}: they determine no {shape}")
