"""An ordered run of points made ready for a spline: its noise, corners and tangents (Schneider 1990)."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from itertools import pairwise
from numbers import Real
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vectorize.errors import InputError
from vectorize.fitting.results import Array
from vectorize.fitting.samples import Samples
from vectorize.fitting.splines.chains import Complexes, Segment, as_complex, binary_scale
from vectorize.fitting.splines.spans import Ends, as_samples

# Neighbours nearer than this share of the run's extent give no direction.
COINCIDENT_SHARE = 1e-12
# Noiseless points are fitted to this share of their extent, which the eye does not see.
FINEST_SHARE = 1e-3
# Knots are points of the run, so their own noise, in sigmas, adds to the largest expected of the other points.
KNOT_SIGMAS = 1.5
# Chords of this many sigmas have a direction; shorter ones mix the noise along the curve with that across it.
CHORD_SIGMAS = 6.0
# Among this many points to each side, one lies within about a third of a sigma of their middle.
KNOT_CHOICE = 8
# With fewer points than this, noise cannot be told from shape.
FEWEST_FOR_NOISE = 12
# Corners are not noise, so the largest tenth of the deviations is dropped. This is the RMS of the rest of a normal.
KEPT_SHARE, KEPT_RMS = 0.9, 0.789
# In degrees. Stair steps and noise turn chords of `CORNER_REACH` tolerances by up to about half of it.
CORNER_ANGLE = 60.0
CORNER_REACH = 4.0
# Chords twice as long turn twice as far on an arc, and no further at a corner.
ARC_GROWTH = 1.6
# A tangent's window grows while a cubic explains it to this many sigmas, or to this share of the tolerance...
WINDOW_SIGMAS, WINDOW_SHARE = 1.4, 0.02
# ...and it is a graph over its chord, rising no more than this share of it: an arc of about 90°.
WINDOW_RISE = 0.21


class Piece:
    """The points between two corners, or a whole smooth `loop` whose last point repeats its first."""

    def __init__(self, points: Complexes, tolerance: float, noise: float, loop: bool = False) -> None:
        self.points, self.tolerance, self.loop, self._noise = points, tolerance, loop, noise
        self._scatter = min(tolerance / 2, max(WINDOW_SIGMAS * noise, WINDOW_SHARE * tolerance))
        self._samples = as_samples(points)
        self._tangents: dict[int, complex] = {}

    def between(self, first: int, last: int) -> Samples:
        return self._samples[first + 1 : last]

    def ends(self, first: int, last: int) -> Ends:
        return Ends(complex(self.points[first]), self.tangent(first), complex(self.points[last]), self.tangent(last))

    def steadiest(self, index: int, first: int, last: int) -> int:
        """Return the point nearest the middle of those that only noise tells from `index`, inside a span.

        The worst point of dense data is an outlier. As a knot it would pull both new curves off the others.
        """
        near = np.arange(max(first + 1, index - KNOT_CHOICE), min(last, index + KNOT_CHOICE + 1))
        near = near[np.abs(self.points[near] - self.points[index]) <= CHORD_SIGMAS * self._noise]
        if len(near) < 3:
            return index
        return int(near[np.abs(self.points[near] - self.points[near].mean()).argmin()])

    def tangent(self, index: int) -> complex:
        """Return the forward direction at a point, from as many neighbours as agree with one smooth curve."""
        if self.loop:
            index %= len(self.points) - 1
        if index not in self._tangents:
            near = self._window(index, 1)
            direction = near[-1] - near[0] or near[-1]
            reach, misses = 2 if len(self.points) > 4 else 1, 0
            # Noise can spoil one window by chance, so only a second miss ends the search.
            while misses < 2 and reach < len(self.points):
                slope, scatter = _graph_tangent(self._window(index, reach))
                if scatter <= self._scatter:
                    direction, misses = slope, 0
                elif np.abs(self._window(index, reach)).max() > 2 * CORNER_REACH * self.tolerance:
                    misses += 1
                reach += max(1, reach // 2)
            self._tangents[index] = complex(direction / abs(direction))
        return self._tangents[index]

    def _window(self, index: int, reach: int) -> Complexes:
        """Return the points around one, as offsets from it. At an end the window slides inwards."""
        last = len(self.points) - 1
        if self.loop:
            reach = min(reach, max(1, (last - 1) // 2))
            return self.points[np.arange(index - reach, index + reach + 1) % last] - self.points[index]
        first = max(0, index - reach if reach == 1 else min(index - reach, last - 2 * reach))
        stop = index + 2 if reach == 1 and last > 2 else first + 2 * reach + 1
        return self.points[first:stop] - self.points[index]


class SplineInput(NamedTuple):
    pieces: list[Piece]  # in units of `scale`
    scale: float
    tolerance: float  # in the points' own units
    closed: bool


def spline_input(points: Array, tolerance: float | None, closed: bool | None, corner_angle: float) -> SplineInput:
    """Drop repeated points, settle the defaults and cut the run at its corners."""
    if tolerance is not None and not (isinstance(tolerance, Real) and 0 < tolerance < math.inf):
        raise InputError(f"the tolerance must be a positive, finite distance, not {tolerance!r}")
    if not (isinstance(corner_angle, Real) and 0 < corner_angle <= 180):
        raise InputError(f"the corner angle must be over 0 and at most 180 degrees, not {corner_angle!r}")
    scale = binary_scale(points)
    run = as_complex(points / scale)
    run = run[np.r_[True, np.abs(np.diff(run)) > COINCIDENT_SHARE]]
    returns = bool(abs(run[-1] - run[0]) <= COINCIDENT_SHARE)
    closed = returns if closed is None else bool(closed)
    if closed and returns:
        run = run[:-1]
    noise = _noise(run)
    if len(run) >= FEWEST_FOR_NOISE and _on_pixels(points):
        noise = max(noise, 1 / math.sqrt(12) / scale)
    if tolerance is None:
        expected = noise * scale * (math.sqrt(2 * math.log(len(run))) + KNOT_SIGMAS)
        tolerance = max(expected, FINEST_SHARE * math.hypot(*np.ptp(points, axis=0)))
    limit = tolerance / scale
    cuts = _corners(run, closed, CORNER_REACH * limit, math.radians(corner_angle))
    loop = closed and not cuts
    if closed:
        seam = cuts[0] if cuts else 0
        run, cuts = np.r_[run[seam:], run[: seam + 1]], [cut - seam for cut in cuts[1:]]
    pieces = [Piece(run[a : b + 1], limit, noise, loop) for a, b in pairwise([0, *cuts, len(run) - 1])]
    return SplineInput(pieces, scale, float(tolerance), closed)


def subdivided(
    piece: Piece, attempt: Callable[[Piece, int, int], Sequence[Segment] | int]
) -> dict[tuple[int, int], Sequence[Segment]]:
    """Return the spans that cover `piece`, in order. `attempt` gives a span's segments, or the point to split at."""
    spans = {}
    # Splits can be too lopsided for recursion.
    stack = [(0, len(piece.points) - 1)]
    while stack:
        first, last = stack.pop()
        outcome = attempt(piece, first, last)
        if isinstance(outcome, int):
            stack += [(outcome, last), (first, outcome)]
        else:
            spans[first, last] = outcome
    return spans


def _graph_tangent(offsets: Complexes) -> tuple[complex, float]:
    """Fit a polynomial over the points' chord; return its direction at the origin, and their scatter about it."""
    chord = offsets[-1] - offsets[0]
    if abs(chord) <= np.abs(offsets).max() / 2:
        return chord, math.inf
    local = offsets / chord
    if np.ptp(local.imag) > WINDOW_RISE:
        return chord, math.inf
    design = np.vander(local.real, min(4, len(local)), increasing=True)
    coefficients = np.linalg.lstsq(design, local.imag)[0]
    # An exact interpolation proves nothing, and may swing wildly.
    if abs(coefficients[1]) > 6 * WINDOW_RISE:
        return chord, math.inf
    scatter = np.linalg.norm(design @ coefficients - local.imag) / math.sqrt(max(len(local) - 4, 1))
    return chord * complex(1, coefficients[1]), float(scatter * abs(chord))


def _on_pixels(points: Array) -> bool:
    """Tell whether the points step from pixel to pixel, and so carry a rounding error that may look smooth."""
    return bool((points == np.round(points)).all() and np.abs(np.diff(points, axis=0)).max() <= 1)


def _noise(run: Complexes) -> float:
    """Return the sigma of the points across the curve, from each one's distance to a cubic through four others."""
    stride = 1
    while len(run) >= FEWEST_FOR_NOISE * stride:
        windows = np.lib.stride_tricks.sliding_window_view(run, 4 * stride + 1)[:, ::stride]
        steps = np.abs(np.diff(windows)) + COINCIDENT_SHARE
        arc = np.c_[np.zeros(len(steps)), steps.cumsum(axis=1)]
        # The fourth divided difference vanishes on cubics; at unit length it keeps the noise's sigma.
        stencil = 1 / (arc[:, :, None] - arc[:, None, :] + np.eye(5)).prod(axis=2)
        stencil /= np.linalg.norm(stencil, axis=1, keepdims=True)
        wiggle = (stencil * (windows - windows[:, 2:3])).sum(axis=1)
        across = np.sort((wiggle * np.exp(-1j * np.angle(windows[:, 4] - windows[:, 0]))).imag ** 2)
        sigma = math.sqrt(across[: math.ceil(KEPT_SHARE * len(across))].mean()) / KEPT_RMS
        if np.median(steps) >= CHORD_SIGMAS * sigma:
            return sigma
        stride *= 2
    return 0.0


def _corners(run: Complexes, closed: bool, reach: float, angle: float) -> list[int]:
    """Return the points where chords of length `reach` turn most, and by over `angle`; and where the run reverses."""
    turns, behind, ahead = _turns(run, closed, reach)
    turns[_turns(run, closed, 2 * reach)[0] > ARC_GROWTH * turns] = 0.0
    reverses = np.roll(run, 1) == np.roll(run, -1)
    if not closed:
        reverses[[0, -1]] = False
    corners, taken = set(np.flatnonzero(reverses).tolist()), np.zeros(len(run), bool)
    sharp = np.flatnonzero(turns > angle)
    for index in sharp[np.argsort(-turns[sharp], kind="stable")].tolist():
        if not taken[index]:
            corners.add(index)
            taken[np.arange(index - behind[index] + 1, index + ahead[index]) % len(run)] = True
    return sorted(corners)


def _turns(run: Complexes, closed: bool, reach: float) -> tuple[Array, NDArray[np.intp], NDArray[np.intp]]:
    """Return the turn at each point and the steps that its chords span; the turn is 0 where one finds no room."""
    behind, ahead = _steps_to(run[::-1], closed, reach)[::-1], _steps_to(run, closed, reach)
    index = np.arange(len(run))
    turns = np.abs(np.angle((run[(index + ahead) % len(run)] - run) * (run - run[index - behind]).conj()))
    return np.where((behind > 0) & (ahead > 0), turns, 0.0), behind, ahead


def _steps_to(run: Complexes, closed: bool, reach: float) -> NDArray[np.intp]:
    """Return about how many steps lead `reach` away from each point, in a straight line; 0 if none do."""
    steps, pending, step = np.zeros(len(run), np.intp), np.arange(len(run)), 1
    while len(pending) and step < len(run):
        if not closed:
            pending = pending[pending + step < len(run)]
        arrived = np.abs(run[(pending + step) % len(run)] - run[pending]) >= reach
        steps[pending[arrived]] = step
        pending, step = pending[~arrived], step + 1 + step // 8
    return steps
