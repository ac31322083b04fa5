"""The cost of a conic arc over any span of a run, in constant time: Pratt's (1987) sums with Agin's constraint."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from vectorize.errors import InputError
from vectorize.fitting.dispatch import checked_points
from vectorize.fitting.results import Array
from vectorize.fitting.splines.chains import as_complex, binary_scale

# Fourth powers cancel badly, so the sums are exact integers, of coordinates rounded to this share of their extent.
GRID = 2.0**-52
# A triangle whose angles have sines under this is a line, as far as the sums can tell.
FLATTEST_SINE = 1e-6
_POWERS = [(j, k) for j in range(5) for k in range(5 - j)]
_CONIC_TERMS = [(2, 0), (1, 1), (0, 2), (1, 0), (0, 1), (0, 0)]
_SCATTER = np.array([[_POWERS.index((a + c, b + d)) for c, d in _CONIC_TERMS] for a, b in _CONIC_TERMS])


class SpanMoments:
    """Prefix sums over ordered `points`, shape (n, 2), from which any span is costed without visiting its points."""

    def __init__(self, points: ArrayLike) -> None:
        checked = checked_points(points, "bezier")
        self._scale = binary_scale(checked)
        local = (checked - checked[0]) / self._scale
        self._points = as_complex(local)
        self._x, self._y = np.rint(local.T / GRID).astype(np.int64).astype(object)
        self._sums = {(j, k): np.cumsum(np.r_[0, self._x**j * self._y**k]) for j, k in _POWERS}

    def cost(self, first: ArrayLike, last: ArrayLike, leave: ArrayLike, arrive: ArrayLike) -> tuple[Array, Array]:
        """Return about the summed squared distance, and the weight, of the best conic from one point to a later one.

        `first` and `last` are indices and `leave` and `arrive` the forward directions there, for one span or an
        array of them. Where no conic fits, the cost is infinite and the weight 0. The cost bounds nothing.
        """
        shape = np.broadcast_shapes(np.shape(first), np.shape(last))
        starts, stops = (np.broadcast_to(index, shape).ravel() for index in (first, last))
        whole = starts.dtype.kind in "iu" and stops.dtype.kind in "iu"
        if not (whole and ((starts >= 0) & (starts < stops) & (stops < len(self._points))).all()):
            raise InputError(f"a span needs indices with 0 ≤ first < last < {len(self._points)}")
        t0, t2 = (as_complex(np.broadcast_to(np.asarray(t, float), (*shape, 2))).ravel() for t in (leave, arrive))
        chord = self._points[stops] - self._points[starts]
        with np.errstate(all="ignore"):
            # These are sines and cosines of the angles from the start tangent to the chord, and on to the end one.
            opening, closing = np.exp(1j * np.angle(chord / t0)), np.exp(1j * np.angle(t2 / chord))
            turn = (opening * closing).imag
            valid = (opening.imag / turn > FLATTEST_SINE) & (closing.imag / turn > FLATTEST_SINE)
            valid &= (np.abs(turn) > FLATTEST_SINE) & (chord != 0) & (t0 != 0) & (t2 != 0)
            apex = chord / opening * closing.imag / turn
            # Each triangle coordinate is the affine function (x, y, 1) that vanishes on the opposite side.
            near, height, far = (
                np.stack([-(b - a).imag, (b - a).real, (a.conj() * b).imag], axis=1)
                for a, b in ((apex, chord), (chord, 0 * chord), (0 * chord, apex))
            )
            pencil = np.stack([_product(height, height), -4 * _product(near, far)], axis=2)
            cost, square = _best_member(pencil, self._scatter(starts, stops))
        valid &= np.isfinite(cost) & (stops - starts > 1)
        cost = np.where(valid, np.maximum(cost, 0) * (stops - starts + 1) * self._scale**2, np.inf)
        return cost.reshape(shape), np.sqrt(np.where(valid, square, 0.0)).reshape(shape)

    def _scatter(self, starts: np.ndarray, stops: np.ndarray) -> Array:
        """Return the 6×6 scatter matrix of each span, about its first point."""
        raw = {power: sums[stops + 1] - sums[starts] for power, sums in self._sums.items()}
        xs, ys = ([(-axis[starts]) ** n for n in range(5)] for axis in (self._x, self._y))
        half = {(j, k): sum(math.comb(j, i) * xs[j - i] * raw[i, k] for i in range(j + 1)) for j, k in _POWERS}
        moved = [sum(math.comb(k, i) * ys[k - i] * half[j, i] for i in range(k + 1)) for j, k in _POWERS]
        return (np.array(moved, np.float64).T * [GRID ** (j + k) for j, k in _POWERS])[:, _SCATTER]


def _product(first: Array, second: Array) -> Array:
    """Return the conic coefficients of the products of two arrays of affine functions."""
    (a, b, c), (d, e, f) = first.T, second.T
    return np.stack([a * d, a * e + b * d, b * e, a * f + c * d, b * f + c * e, c * f], axis=1)


def _best_member(pencil: Array, scatter: Array) -> tuple[Array, Array]:
    """Return the least Σq² / Σ|∇q|² over the conics `pencil`·(1, κ), and that κ; infinite unless κ is positive."""

    def form(vectors: Array, matrix: Array) -> tuple[Array, Array, Array]:
        product = vectors.transpose(0, 2, 1) @ matrix @ vectors
        return product[:, 0, 0], product[:, 0, 1], product[:, 1, 1]

    s11, s12, s22 = form(pencil, scatter)
    along_x, along_y = pencil[:, [0, 1, 3]] * [[2], [1], [1]], pencil[:, [1, 2, 4]] * [[1], [2], [1]]
    h11, h12, h22 = np.add(form(along_x, scatter[:, 3:, 3:]), form(along_y, scatter[:, 3:, 3:]))
    a, b, c = s22 * h12 - s12 * h22, s22 * h11 - s11 * h22, s12 * h11 - s11 * h12
    root = -(b + np.copysign(np.sqrt(b * b - 4 * a * c), b)) / 2
    squares = np.array([root / a, c / root])
    costs = (s11 + squares * (2 * s12 + squares * s22)) / (h11 + squares * (2 * h12 + squares * h22))
    second = ~(costs[0] <= costs[1])
    cost, square = np.where(second, costs[1], costs[0]), np.where(second, squares[1], squares[0])
    return np.where(square > 0, cost, np.inf), square
