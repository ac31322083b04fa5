"""The modified Eberly projector on arrays, and Newton polishing of any projector's feet.

Chernov and Wijewickrema (2013), sections 7 and 3. `matrices` holds one conic, (1, 3, 3), or one a point.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from vectorize.compiling import kernel
from vectorize.fitting.projectors.bracketing import bracketed_feet
from vectorize.fitting.projectors.compensated import Array, conic_at
from vectorize.fitting.projectors.eberly import EPSILON, foot_from_origin

# Written about a query this many radii of curvature away, a conic keeps half its digits, which polishing restores.
REMOTE_RADII = 1e4
# A foot is off the conic by more than this share of its coordinates and distance only if the iteration failed.
STRAY = 1e-9


def modified_eberly_feet(matrices: Array, points: Array) -> Array:
    """Return the feet of `points`; those too remote for the iteration are found by bisection."""
    feet, doubtful = np.empty_like(points), np.empty(len(points), np.bool_)
    eigenvalues, axes = np.linalg.eigh(matrices[:, :2, :2])
    _project_all(matrices, eigenvalues, axes, points, feet)
    _find_doubtful(matrices, points, feet, doubtful)
    if doubtful.any():
        feet[doubtful] = bracketed_feet(matrices[doubtful] if len(matrices) > 1 else matrices, points[doubtful])
    return feet


@kernel
def _project_all(matrices: Array, eigenvalues: Array, axes: Array, points: Array, feet: Array) -> None:
    """The axes are given so that they are found once a conic, not once a point."""
    for i in range(len(points)):
        j, u, v = min(i, len(matrices) - 1), points[i, 0], points[i, 1]
        gx, gy, value = conic_at(matrices[j], u, v)
        d, e = gx * axes[j, 0, 0] + gy * axes[j, 1, 0], gx * axes[j, 0, 1] + gy * axes[j, 1, 1]
        step = foot_from_origin(eigenvalues[j, 0], 0.0, eigenvalues[j, 1], d, e, value)
        feet[i, 0] = u + (axes[j, 0, 0] * step.real + axes[j, 0, 1] * step.imag)
        feet[i, 1] = v + (axes[j, 1, 0] * step.real + axes[j, 1, 1] * step.imag)


@kernel
def _find_doubtful(matrices: Array, points: Array, feet: Array, doubtful: NDArray[np.bool_]) -> None:
    for i in range(len(points)):
        m, x, y = matrices[min(i, len(matrices) - 1)], feet[i, 0], feet[i, 1]
        gx, gy, value = conic_at(m, x, y)
        distance, slope = abs(x - points[i, 0]) + abs(y - points[i, 1]), abs(gx) + abs(gy)
        near = distance * (abs(m[0, 0]) + abs(m[0, 1]) + abs(m[1, 1])) <= REMOTE_RADII * slope
        doubtful[i] = not (near and abs(value) <= STRAY * slope * (distance + abs(x) + abs(y)))


@kernel
def polish_feet(matrices: Array, points: Array, feet: Array, steps: int) -> None:
    """Improve `feet` in place by Newton's method on Q = 0 (on the conic) and R = 0 (along its normal)."""
    for i in range(len(points)):
        m, x, y = matrices[min(i, len(matrices) - 1)], feet[i, 0], feet[i, 1]
        a, b, c, least = m[0, 0], m[0, 1], m[1, 1], np.inf
        for step in range(steps + 1):
            gx, gy, q = conic_at(m, x, y)
            dx, dy = points[i, 0] - x, points[i, 1] - y
            r = dx * gy - dy * gx
            # A singular Jacobian gives NaN, which fails this test too.
            if not abs(q) + abs(r) < least:
                break
            feet[i, 0], feet[i, 1], least = x, y, abs(q) + abs(r)
            # No step can better a foot that is right to its own rounding.
            if step == steps or least <= EPSILON * (abs(gx) + abs(gy)) * (abs(x) + abs(y)):
                break
            rx, ry = dx * b - dy * a - gy, dx * c - dy * b + gx
            inverse = 0.5 / (gx * ry - gy * rx)
            x, y = x - (q * ry - 2 * gy * r) * inverse, y - (2 * gx * r - q * rx) * inverse
