"""A smooth path of cubics redrawn on the grid, with its nodes at its extremes."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from fontTools.misc.bezierTools import splitCubicAtTC

from vectorize.fitting.splines.handles import fit_cubic
from vectorize.font.tidy.handles import MIN_HANDLE_UNITS, grid_handle
from vectorize.font.tidy.lines import nearest_grid_point
from vectorize.font.tidy.pieces import MIN_SEGMENT_UNITS, Loop, Piece, Points, arriving, basis, leaving, on_grid, unit
from vectorize.geometry.extremes import bulges, point_at, turning_parameters

# An extreme that stands out by less than this from its neighbours is lost on the grid, or is the trace's noise.
MIN_BULGE_UNITS = 1.0
# A traced node gives way to one at an extreme if the curve then moves by no more than this many tolerances...
REFIT_TOLERANCES = 0.4
# ...or this many, where the two would crowd each other, being closer than so many tolerances.
CROWDED_REFIT_TOLERANCES = 0.8
CROWDED_TOLERANCES = 5.0
# Rounding moves a curve by as much, so no finer fit is worth a node.
MIN_REFIT_UNITS = 0.5
# Rounded ends alone leave this much, which a further node would not mend.
MIN_SPLIT_UNITS = 1.5
# The traced curve is read at this many steps a cubic, and a new cubic fitted to this many points of it.
STEPS_PER_CUBIC = 48
POINTS_PER_FIT = 16

_STEPS = basis(np.arange(STEPS_PER_CUBIC) / STEPS_PER_CUBIC)
_FIT_SHARES = (np.arange(POINTS_PER_FIT) + 0.5) / POINTS_PER_FIT


@dataclass(frozen=True)
class Knot:
    """A node of the new curve. `place` is the index of a traced cubic plus the parameter on it."""

    place: float
    point: complex
    tangent: complex


class SmoothPath:
    """Smoothly joined traced cubics, measured along their length."""

    def __init__(self, cubics: Loop) -> None:
        self.cubics = cubics
        self._points = np.append((np.array(cubics) @ _STEPS.T).ravel(), cubics[-1][-1])
        self._places = np.arange(len(self._points)) / STEPS_PER_CUBIC
        self._lengths = np.append(0.0, np.abs(np.diff(self._points)).cumsum())

    def length_to(self, knot: Knot) -> float:
        return float(np.interp(knot.place, self._places, self._lengths))

    def halfway(self, start: Knot, end: Knot) -> Knot:
        place = float(np.interp((self.length_to(start) + self.length_to(end)) / 2, self._lengths, self._places))
        step = min(int(place * STEPS_PER_CUBIC), len(self._points) - 2)
        point = complex(np.interp(place, self._places, self._points))
        tangent = unit(complex(self._points[step + 1] - self._points[step]))
        return Knot(place, nearest_grid_point(point, ((point, tangent),)), tangent)

    def fit(self, start: Knot, end: Knot) -> tuple[Piece, float]:
        """Return the one cubic that best follows the path between two knots, and how far it strays."""
        near, far = self.length_to(start), self.length_to(end)
        ends, tangents, index = (start.point, end.point), (start.tangent, end.tangent), int(start.place)
        if end.place <= index + 1:
            # Part of one traced cubic is a cubic: start from its own parameters, which may be far from even.
            places = start.place + (end.place - start.place) * _FIT_SHARES
            points: Points = basis(places - index) @ np.array(self.cubics[index])
        else:
            points = np.interp(near + (far - near) * _FIT_SHARES, self._lengths, self._points)
        return fit_cubic(points, _FIT_SHARES, ends, tangents, far - near, min(MIN_HANDLE_UNITS, (far - near) / 3))


def redrawn(cubics: Loop, start: Knot, end: Knot, tolerance: float) -> Loop:
    """Return cubics on the grid that follow `cubics` from `start` to `end`."""
    path = SmoothPath(cubics)
    knots = [start]
    for knot in sorted(_extremes(cubics, 1) + _extremes(cubics, 1j), key=lambda knot: knot.place):
        if min(abs(knot.point - knots[-1].point), path.length_to(end) - path.length_to(knot)) >= MIN_SEGMENT_UNITS:
            knots.append(knot)
    loop: Loop = []
    for first, last in pairwise([*knots, end]):
        between = [_traced_knot(cubics, i) for i in range(math.floor(first.place) + 1, math.ceil(last.place))]
        for a, b, cubic in _fewest_cubics(path, [first, *between, last], tolerance):
            handles = grid_handle(a.point, cubic[1], a.tangent), grid_handle(b.point, cubic[2], -b.tangent)
            loop.append((a.point, *handles, b.point))
    return loop


def opened_at_bottom(cubics: Loop) -> Loop:
    """Return a loop that is smooth all round, starting from its lowest point, which is sure to get a node."""
    lowest = min(_turning_points(cubics, 1), key=lambda knot: knot.point.imag, default=None)
    if lowest is None:
        return cubics
    index, t = int(lowest.place), lowest.place % 1
    if not 1e-3 < t < 1 - 1e-3:
        index = round(lowest.place)
        return cubics[index:] + cubics[:index]
    before, after = splitCubicAtTC(*cubics[index], t)
    return [after, *cubics[index + 1 :], *cubics[:index], before]


def _traced_knot(cubics: Loop, index: int) -> Knot:
    point, tangent = cubics[index][0], unit(arriving(cubics[index - 1]) + leaving(cubics[index]))
    return Knot(index, nearest_grid_point(point, ((point, tangent),)), tangent)


def _fewest_cubics(path: SmoothPath, knots: list[Knot], tolerance: float) -> list[tuple[Knot, Knot, Piece]]:
    """Drop the traced nodes that the curve can do without, the most crowded first, and fit between the rest."""
    fitted: dict[tuple[Knot, Knot], Piece] = {}
    gaps = np.diff([path.length_to(knot) for knot in knots])
    for knot in [knots[index + 1] for index in np.argsort(np.minimum(gaps[:-1], gaps[1:]), kind="stable")]:
        index = knots.index(knot)
        before, after = knots[index - 1], knots[index + 1]
        room = min(abs(knot.point - before.point), abs(knot.point - after.point))
        share = CROWDED_REFIT_TOLERANCES if room < CROWDED_TOLERANCES * tolerance else REFIT_TOLERANCES
        cubic, error = path.fit(before, after)
        if error <= max(share * tolerance, MIN_REFIT_UNITS) and all(b.height <= MIN_BULGE_UNITS for b in bulges(cubic)):
            fitted[before, after] = cubic
        if room < MIN_SEGMENT_UNITS or (before, after) in fitted:
            del knots[index]
    limit = max(CROWDED_REFIT_TOLERANCES * tolerance, MIN_SPLIT_UNITS)
    return [
        part
        for a, b in pairwise(knots)
        for part in ([(a, b, fitted[a, b])] if (a, b) in fitted else _within(path, a, b, limit))
    ]


def _within(path: SmoothPath, start: Knot, end: Knot, limit: float) -> list[tuple[Knot, Knot, Piece]]:
    """Return one cubic between two knots, or more where it would stray further than `limit`."""
    cubic, error = path.fit(start, end)
    if error > limit:
        middle = path.halfway(start, end)
        if min(abs(middle.point - knot.point) for knot in (start, end)) > max(MIN_SEGMENT_UNITS, limit):
            return _within(path, start, middle, limit) + _within(path, middle, end, limit)
    return [(start, end, cubic)]


def _extremes(cubics: Loop, axis: complex) -> list[Knot]:
    """Return, on the grid, the points where the path is parallel to `axis` and that stand out."""
    knots = [Knot(0, cubics[0][0], 0), *_turning_points(cubics, axis), Knot(len(cubics), cubics[-1][-1], 0)]
    while len(knots) > 2:
        rises = [((b.point - a.point) / axis).imag for a, b in pairwise(knots)]
        passed = [index for index, (a, b) in enumerate(pairwise(rises), 1) if a * b > 0]
        least = min(range(len(rises)), key=lambda index: abs(rises[index]))
        if passed:
            del knots[passed[0]]
        elif abs(rises[least]) < MIN_BULGE_UNITS:
            del knots[max(least, 1)]
        else:
            break
    return [Knot(knot.place, on_grid(knot.point), knot.tangent) for knot in knots[1:-1]]


def _turning_points(cubics: Loop, axis: complex) -> list[Knot]:
    """Return where the path is parallel to `axis`, and the joins at which it turns back from that direction."""
    knots = []
    for index, cubic in enumerate(cubics):
        a, b, c = ((q - p) / axis for p, q in pairwise(cubic))
        roots = turning_parameters(cubic, 1j * axis)
        if (arriving(cubics[index - 1]) / axis).imag * (leaving(cubic) / axis).imag <= 1e-9:
            roots.insert(0, 0.0)
        for t in roots:
            s = 1 - t
            velocity = s * s * a + 2 * s * t * b + t * t * c or leaving(cubic) / axis
            knots.append(Knot(index + t, point_at(cubic, t), axis * math.copysign(1, velocity.real)))
    return knots
