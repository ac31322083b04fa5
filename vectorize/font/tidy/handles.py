"""The handles of one cubic whose ends and tangents are given: their best lengths, and their place on the grid."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from vectorize.font.tidy.pieces import POWER_FORM, Piece, Points, basis, on_grid

# Rounds of solving for the handles and finding each point's foot again. More change nothing that the grid can hold.
FIT_ROUNDS = 3
# Distance along the curve is no error; this small weight on its square only keeps a flat cubic's handles sensible.
ALONG_WEIGHT = 0.002
# Handles, as shares of the curve's length: shorter ones make a kink, and longer ones a loop.
MIN_HANDLE_SHARE, MAX_HANDLE_SHARE = 0.04, 1.0
# A handle shorter than this has too few directions on the grid to keep a join smooth.
MIN_HANDLE_UNITS = 2.0
# In rounding a handle, a unit along it costs this share of a unit across it...
LENGTH_COST = 0.08
# ...and a handle of this length pays twice for the latter, since it also turns. Shorter ones pay more.
TURN_COST_UNITS = 25.0

_STEPS = [complex(x, y) for x in range(-2, 3) for y in range(-2, 3) if abs(x * y) < 4]


def fit_cubic(
    points: Points,
    t: NDArray[np.float64],
    ends: tuple[complex, complex],
    tangents: tuple[complex, complex],
    length: float,
) -> tuple[Piece, float]:
    """Return the cubic nearest to `points`, which start at the parameters `t`, and the largest distance left.

    Gauss-Newton on the distances along the normals, which settles far sooner than Schneider's point distances.
    """
    (start, end), (out, into) = ends, tangents
    shortest, longest = max(MIN_HANDLE_SHARE * length, min(MIN_HANDLE_UNITS, length / 3)), MAX_HANDLE_SHARE * length
    weights = basis(t)
    pulls = np.array([weights[:, 1] * out, weights[:, 2] * -into])
    rest = points - weights @ np.array([start, start, end, end])
    first, second = np.linalg.solve((pulls @ pulls.conj().T).real, (pulls @ rest.conj()).real).tolist()
    first, second = min(max(first, shortest), longest), min(max(second, shortest), longest)
    for remaining in range(FIT_ROUNDS, -1, -1):
        cubic = start, start + first * out, end - second * into, end
        a, b, c, d = (POWER_FORM @ np.array(cubic)).tolist()
        # The tiny constant stands in for the velocity at a cusp.
        velocity = b + t * (2 * c + 3 * d * t) + 1e-9
        slide = ((points - a - t * (b + t * (c + t * d))) / velocity).real
        t = np.minimum(np.maximum(t + slide, 0.0), 1.0)
        velocity = b + t * (2 * c + 3 * d * t) + 1e-9
        misses = points - a - t * (b + t * (c + t * d))
        if not remaining:
            break
        pull = 3 * t * (1 - t)
        # In each point's own frame, the real part is along the curve and the imaginary part across it.
        rows = np.array([pull * (1 - t) * out, pull * t * -into, misses]) * (velocity.conj() / np.abs(velocity))
        (aa, ab, ar), (_, bb, br) = (rows.imag[:2] @ rows.imag.T + ALONG_WEIGHT * rows.real[:2] @ rows.real.T).tolist()
        if (determinant := aa * bb - ab * ab) <= 0:
            break
        first = min(max(first + (ar * bb - br * ab) / determinant, shortest), longest)
        second = min(max(second + (br * aa - ar * ab) / determinant, shortest), longest)
    return cubic, float(np.abs(misses).max())


def grid_handle(node: complex, handle: complex, direction: complex) -> complex:
    """Return the grid point near `handle` that best keeps its unit `direction` from `node`."""
    length, centre = abs(handle - node), on_grid(handle)
    if direction in (1, -1, 1j, -1j):
        return node + direction * max(1, round(length))

    def cost(point: complex) -> float:
        local = (point - node) / direction
        if local.real <= 0:
            return float("inf")
        return local.imag**2 * (1 + (TURN_COST_UNITS / local.real) ** 2) + LENGTH_COST * (local.real - length) ** 2

    return min((centre + step for step in _STEPS), key=cost)
