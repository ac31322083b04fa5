"""The nearest point of a quadric in any dimension, by bisection on the multiplier of Eberly's reduction.

Extends Chernov and Wijewickrema (2013), section 9. The quadric is written about an anchor, which moves to each
estimate of the foot in turn, so neither a remote centre nor a remote query costs digits.
"""

from __future__ import annotations

import math

import numpy as np

from vectorize.compiling import inline, kernel
from vectorize.errors import InputError
from vectorize.fitting.projectors.compensated import Array, evaluate

# The multiplier's bracket spans nearly all doubles; this many halvings of its logarithm leave neighbouring ones.
BRACKET, HALVINGS = 1e290, 64
# A query on an axis is taken to be this far off it, in units of length, which picks one of the equally near feet.
OFF_AXIS = 1e-100
# Each move of the anchor gains 8 digits or more; two are usual.
MAX_ANCHORS = 8
# What rounding the coefficients can add to a sum, as a share of its terms.
ROUNDING = 4 * np.finfo(float).eps


def bracketed_feet(matrices: Array, points: Array) -> Array:
    """Return the feet of `points` (n, k) on one quadric (1, k+1, k+1), or on one a point."""
    feet = feet_about(matrices, points, points)
    for _ in range(MAX_ANCHORS):
        anchors, feet = feet, feet_about(matrices, points, feet)
        # Settled once the move is within the radius of curvature, where its square is no longer the larger error.
        bend = np.abs(matrices[:, :-1, :-1]).max(axis=(1, 2)) * np.abs(feet - anchors).max(axis=1)
        if (bend <= np.abs(evaluate(matrices, feet)[0]).max(axis=1)).all():
            break
    return feet


def feet_about(matrices: Array, points: Array, anchors: Array) -> Array:
    """Return the feet of `points`, with an error that grows with their distance from `anchors`."""
    eigenvalues, axes = np.linalg.eigh(matrices[:, :-1, :-1])
    slopes, values = evaluate(matrices, anchors)
    signs = np.sign(evaluate(matrices, points)[1])[:, None]
    queries, slopes = (np.einsum("...i,...ij->...j", v, axes, order="C") for v in (points - anchors, slopes))
    feet = np.empty_like(queries)
    _bisect(signs * eigenvalues, signs * slopes, signs[:, 0] * values, queries, feet)
    return np.where(signs == 0, points, anchors + np.einsum("...ij,...j->...i", axes, feet))


def flat_feet(matrix: Array, points: Array) -> Array | None:
    """Project on a quadric that only touches zero: a point, a double line or a double plane. Return None for others.

    Rounding turns these into empty or needle-thin quadrics, so they are recognised within it.
    Raise ValueError if there is no real point.
    """
    matrix = matrix * math.copysign(1.0, np.trace(matrix[:-1, :-1]))
    square, linear = matrix[:-1, :-1], matrix[:-1, -1]
    eigenvalues, axes = np.linalg.eigh(square)
    exact = np.count_nonzero(square) == np.count_nonzero(square.diagonal())
    noise = 0.0 if exact else ROUNDING * eigenvalues[-1]
    curved = eigenvalues > noise
    if eigenvalues[0] < -noise or not curved.any():
        return None
    eigenvalues, across, along = eigenvalues[curved], axes[:, curved], axes[:, ~curved]
    centre = -across @ (linear @ across / eigenvalues)
    if (np.abs(linear @ along) > 2 * noise * np.abs(centre).sum()).any():
        return None
    centre -= across @ (evaluate(matrix[None], centre[None])[0][0] @ across / eigenvalues)
    least = evaluate(matrix[None], centre[None])[1][0]
    slack = ROUNDING * abs(matrix[-1, -1])
    if least > slack + ROUNDING * (np.abs(centre) @ np.abs(square) @ np.abs(centre)):
        raise InputError(f"the {'conic' if len(square) == 2 else 'quadric'} has no real point")
    if least < (0.0 if curved.all() else -slack):
        return None
    return centre + (points - centre) @ along @ along.T


@kernel
def _bisect(eigenvalues: Array, slopes: Array, values: Array, queries: Array, feet: Array) -> None:
    """Solve in the principal axes about the anchor; each quadric is positive at its query."""
    for i in range(len(queries)):
        pole = 0.0
        for k in range(queries.shape[1]):
            pole = max(pole, -eigenvalues[i, k])
        low, high = 1 / BRACKET, BRACKET
        for _ in range(HALVINGS):
            middle, value = math.sqrt(low) * math.sqrt(high), values[i]
            for k in range(queries.shape[1]):
                x = _coordinate(eigenvalues[i, k], slopes[i, k], queries[i, k], pole, middle)
                value += (eigenvalues[i, k] * x + 2 * slopes[i, k]) * x
            low, high = (middle, high) if value > 0 else (low, middle)
        for k in range(queries.shape[1]):
            feet[i, k] = _coordinate(eigenvalues[i, k], slopes[i, k], queries[i, k], pole, high)


@inline
def _coordinate(eigenvalue: float, slope: float, query: float, pole: float, z: float) -> float:
    """Return a coordinate of the foot for the multiplier t = z/(1 + pole·z), in which 1 + λt never cancels."""
    stretch = 1 + pole * z
    t, p = z / stretch, (1 + (pole + eigenvalue) * z) / stretch
    if abs(eigenvalue * t) < 0.5:
        return (query - t * slope) / p
    at_query = eigenvalue * query + slope
    if abs(at_query) < OFF_AXIS * abs(eigenvalue):
        at_query = OFF_AXIS * eigenvalue
    return (at_query / p - slope) / eigenvalue
