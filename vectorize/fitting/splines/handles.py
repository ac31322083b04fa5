"""The lengths of the handles of a cubic whose ends and tangents are given, by least squares."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from vectorize.compiling import inner, kernel
from vectorize.fitting.samples import SAMPLE, Samples
from vectorize.geometry.plane import clamp, dot, norm, scaled, unit
from vectorize.geometry.rational import Curve, evaluate_cubic

# Rounds of finding each point's foot again and solving for the handles. More change nothing that a font's grid holds.
FIT_ROUNDS = 3
# Distance along the curve is no error; this small weight on its square only keeps a flat cubic's handles sensible.
ALONG_WEIGHT = 0.002
# Handles, as shares of the curve's length: shorter ones make a kink, and longer ones a loop.
MIN_HANDLE_SHARE, MAX_HANDLE_SHARE = 0.04, 1.0


def fit_cubic(
    points: NDArray[np.complex128],
    t: NDArray[np.float64],
    ends: tuple[complex, complex],
    tangents: tuple[complex, complex],
    length: float,
    shortest_handle: float = 0.0,
) -> tuple[tuple[complex, ...], float]:
    """Return the control points of the cubic nearest to `points`, and the largest distance left.

    The points start at the parameters `t`, on a curve of about this `length`. Both unit tangents point forwards.
    Method: Gauss-Newton on the distances along the normals, which settles far sooner than Schneider's point distances.
    """
    samples = np.zeros(len(points), SAMPLE)
    samples["point"], samples["t"], samples["weight"] = points, t, 1.0
    start, end, leave, arrive = map(complex, (*ends, *tangents))
    bounds = float(max(MIN_HANDLE_SHARE * length, shortest_handle)), float(MAX_HANDLE_SHARE * length)
    near, far, error = _fit_cubic(start, leave, end, arrive, samples, *bounds)
    return (start, near, far, end), error


@kernel
def _fit_cubic(
    start: complex, leave: complex, end: complex, arrive: complex, samples: Samples, shortest: float, longest: float
) -> tuple[complex, complex, float]:
    near, far, error = start, end, 0.0
    for done in range(FIT_ROUNDS + 1):
        # At first there is no curve, and so no direction along it.
        lead, trail = solve_handles(start, leave, end, arrive, samples, 0, len(samples), ALONG_WEIGHT if done else 1.0)
        near = start + scaled(leave, clamp(lead, shortest, longest))
        far = end - scaled(arrive, clamp(trail, shortest, longest))
        curve, error = Curve(start, near, far, end, 1.0), 0.0
        for i in range(len(samples)):
            sample = samples[i]
            place, velocity = evaluate_cubic(curve, sample.t)
            slide = dot(sample.point - place, velocity) / (dot(velocity, velocity) + 1e-300)
            sample.t = clamp(sample.t + slide, 0.0, 1.0)
            place, velocity = evaluate_cubic(curve, sample.t)
            sample.tangent, error = unit(velocity), max(error, norm(sample.point - place))
    return near, far, error


@inner
def solve_handles(
    start: complex, leave: complex, end: complex, arrive: complex, samples: Samples, first: int, count: int,
    along_weight: float,
) -> tuple[float, float]:  # fmt: skip
    """Return the lengths that bring the cubic, at each sample's `t`, nearest to it; zeros if they are undetermined.

    The samples are `count` from `first` on, wrapping round. The square of a miss along a sample's `tangent` counts
    `along_weight` times; at 1 this is the plain distance, and the tangents are not read.
    """
    c11 = c12 = c22 = x1 = x2 = 0.0
    for i in range(first, first + count):
        sample = samples[i % len(samples)]
        t = sample.t
        b1, b2 = 3 * t * (1 - t) ** 2, 3 * t * t * (1 - t)
        rest = scaled(sample.point - start - scaled(end - start, b2 + t**3), sample.weight)
        c11 += sample.weight * b1 * b1
        c12 -= sample.weight * b1 * b2 * dot(leave, arrive)
        c22 += sample.weight * b2 * b2
        x1 += b1 * dot(rest, leave)
        x2 -= b2 * dot(rest, arrive)
        if along_weight < 1:
            # Take the excused share of the same sums, for the parts along the tangent, off again.
            excused = 1 - along_weight
            a1, a2 = b1 * dot(leave, sample.tangent), -b2 * dot(arrive, sample.tangent)
            c11 -= excused * sample.weight * a1 * a1
            c12 -= excused * sample.weight * a1 * a2
            c22 -= excused * sample.weight * a2 * a2
            x1 -= excused * a1 * dot(rest, sample.tangent)
            x2 -= excused * a2 * dot(rest, sample.tangent)
    determinant = c11 * c22 - c12 * c12
    if determinant <= 1e-12 * c11 * c22:
        return 0.0, 0.0
    return (x1 * c22 - x2 * c12) / determinant, (c11 * x2 - c12 * x1) / determinant
