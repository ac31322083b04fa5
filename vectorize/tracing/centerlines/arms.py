"""Carry a centre line on where its two edges say nothing: through a fork, into a corner, up to a cap."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from vectorize.compiling import inline, inner, kernel
from vectorize.fitting.cholesky import solve_in_place
from vectorize.geometry.plane import clamp, cross, norm, scaled, unit
from vectorize.tracing.centerlines.mesh import Edge, Floats, Indices, Mesh, Points, depth_at

# A line's heading is read over this many radii and px.
HEADING_RADII, HEADING_PX = 2.0, 6.0
# px: points that lie closer than this have no heading.
SHORTEST_LINE = 1.5
# Arms at an angle of less than this sine do not meet.
LEAST_SINE = 0.05
# A bend is believed where this many points bow by more than these px and this many times their scatter about it.
FEWEST_FOR_BEND, BEND_PX, BEND_SPREADS = 7, 0.05, 4.0
# Steps (px) in which a line is followed to the tip of its cap, and the most radii and px that it may take.
CAP_STEP, CAP_RADII, CAP_PX = 0.25, 3.5, 4.0


class Arm(NamedTuple):
    """The last reliable stretch of a line."""

    points: Points  # towards the place where it stops
    at: complex
    heading: complex  # of length 1
    radius: float


def make_arms(lines: Sequence[Points], radii: Sequence[float], towards: Sequence[complex]) -> list[Arm]:
    """Return the arm at the end of each line."""
    lines = [line[-round(HEADING_RADII * radius + HEADING_PX) :] for line, radius in zip(lines, radii, strict=True)]
    places, headings = np.empty(len(lines), np.complex128), np.array(towards, np.complex128)
    _fit_all(*concatenated(lines), places, headings)
    return list(map(Arm, lines, places.tolist(), headings.tolist(), radii))


def concatenated(lines: Sequence[Points]) -> tuple[Points, Indices]:
    """Return all points, and where each line begins and the last one ends."""
    return np.concatenate([np.zeros(0, np.complex128), *lines]), np.cumsum([0, *map(len, lines)])


@kernel
def _fit_all(points: Points, starts: Indices, places: Points, headings: Points) -> None:
    for i in range(len(places)):
        places[i], headings[i] = fit_arm(points, starts[i], starts[i + 1] - 1, headings[i])


@inner
def fit_arm(points: Points, first: int, last: int, towards: complex) -> tuple[complex, complex]:
    """Return the end and the heading of a straight line through the points from `first` to `last`, in either order.

    If they are too few to have a heading, it aims at `towards`.
    """
    if norm(points[last] - points[first]) < SHORTEST_LINE:
        return points[last], unit(towards - points[first])
    middle, slope, squares = 0j, 0j, 0.0
    for i in range(min(first, last), max(first, last) + 1):
        step = i - (first + last) / 2
        middle, slope, squares = middle + points[i], slope + scaled(points[i] - points[last], step), squares + step**2
    half = scaled(slope, (last - first) / (2 * squares))
    return scaled(middle, 1 / (abs(last - first) + 1)) + half, unit(half)


@inline
def _curved(points: Points, at: complex, heading: complex) -> tuple[complex, complex, float]:
    """Return an arm's end, heading and curvature as a parabola's, as far as its bend stands out from its noise."""
    count, half = len(points), norm(points[0] - at) / 2
    if count < FEWEST_FOR_BEND or half < 1:
        return at, heading, 0.0
    mean, heights, squares, products, bows = (count + 1) / (3 * (count - 1)), 0.0, 0.0, 0.0, 0.0
    for i in range(count):
        height, bow = cross(heading, points[i] - at), (2 * i / (count - 1) - 1) ** 2 - mean
        heights, squares, products, bows = heights + height, squares + height**2, products + height * bow, bows + bow**2
    sagitta = products / bows
    doubt = BEND_PX + BEND_SPREADS * math.sqrt(max(squares - sagitta * products - heights**2 / count, 0.0) / count)
    if abs(sagitta) <= doubt:
        return at, heading, 0.0
    sagitta *= 1 - (doubt / sagitta) ** 2
    return at + 1j * sagitta * (1 - mean) * heading, heading * unit(half + 2j * sagitta), 2 * sagitta / half**2


def angle_between(first: complex, second: complex) -> float:
    return abs(cmath.phase(second * first.conjugate()))


def between(start: complex, end: complex) -> Points:
    """Return points about 1 px apart on a straight line, without its ends."""
    count = max(round(abs(end - start)), 1)
    return np.array([start + (end - start) * step / count for step in range(1, count)], np.complex128)


def meeting(first: Arm, second: Arm) -> complex | None:
    """Return where two arms meet if both run straight on; None if that is not ahead of both."""
    sine, gap = (first.heading.conjugate() * second.heading).imag, second.at - first.at
    if abs(sine) < LEAST_SINE:
        return None
    ahead, other = (gap.conjugate() * second.heading).imag / sine, (gap.conjugate() * first.heading).imag / sine
    return first.at + ahead * first.heading if min(ahead, other) > 0 else None


def bend_of(first: Arm, second: Arm) -> float:
    """Return how far (radians) a pen must turn, either way, to arrive by one arm and leave by the other."""
    gap = second.at - first.at
    return angle_between(first.heading, gap) + angle_between(gap, -second.heading)


def bridge(mesh: Mesh, first: Arm, second: Arm, depth: float) -> Points | None:
    """Return the points between two arms of one smooth stroke; None unless all lie over `depth` px inside the ink."""
    points = np.empty(max(round(abs(second.points[-1] - first.points[-1])) - 1, 0), np.complex128)
    known = np.concatenate([first.points, second.points[::-1]])
    return points if _bridge(mesh.edge, known, len(first.points), depth, np.zeros((2, 5, 4)), points) else None


@kernel
def _bridge(edge: Edge, known: Points, split: int, depth: float, systems: Floats, points: Points) -> bool:
    """Fill the gap before `known[split]` from a polynomial through all of `known`: a cubic if both sides are long."""
    start, chord = known[split - 1], known[split] - known[split - 1]
    before = length = 0.0
    for i in range(1, len(known)):
        length += norm(known[i] - known[i - 1])
        before = length if i == split - 1 else before
    gap, along = norm(chord), -before
    terms = 0 if min(split, len(known) - split) < 3 else 4 if min(before, length - before - gap) > gap / 3 else 3
    for i in range(len(known) if len(points) else 0):
        along += norm(known[i] - known[i - 1]) if i else 0.0
        share = along / gap - 0.5
        powers = 1.0, share, share**2, share**3
        for row in range(terms):
            systems[0, terms, row] += (known[i] - start).real * powers[row]
            systems[1, terms, row] += (known[i] - start).imag * powers[row]
            for column in range(row + 1):
                systems[0, row, column] = systems[1, row, column] = (
                    systems[0, row, column] + powers[row] * powers[column]
                )
    for axis in range(2):
        terms = terms if solve_in_place(systems[axis], terms) >= 0 else 0
    hint = -1
    for i in range(len(points)):
        share = (i + 1) / (len(points) + 1)
        points[i] = start if terms else start + scaled(chord, share)
        for row in range(terms):
            points[i] += scaled(complex(systems[0, terms, row], systems[1, terms, row]), (share - 0.5) ** row)
        found, hint = depth_at(edge, points[i], hint)
        if not found > depth:
            return False
    return True


def run_to_caps(mesh: Mesh, arms: Sequence[Arm], blur: float) -> list[Points]:
    """Return each arm's points onward to where a round pen stopped: one radius short of where it leaves the ink."""
    places, headings = (np.array([arm[field] for arm in arms], np.complex128) for field in (1, 2))
    radii, stops = np.array([arm.radius for arm in arms], np.float64), np.zeros(len(arms) + 1, np.int64)
    onward = np.empty(int((CAP_RADII * radii + CAP_PX + 2).sum()), np.complex128)
    _run_to_caps(mesh.edge, *concatenated([arm.points for arm in arms]), places, headings, radii, blur, stops, onward)
    return [onward[start:stop] for start, stop in pairwise(stops.tolist())]


@inline
def _ahead(at: complex, heading: complex, curvature: float, length: float) -> complex:
    return at + scaled(heading * complex(math.cos(curvature * length / 2), math.sin(curvature * length / 2)), length)


@kernel
def _run_to_caps(
    edge: Edge, points: Points, starts: Indices, places: Points, headings: Points, radii: Floats, blur: float,
    stops: Indices, onward: Points,
) -> None:  # fmt: skip
    for i in range(len(places)):
        at, heading, curvature = _curved(points[starts[i] : starts[i + 1]], places[i], headings[i])
        tip, hint = 0.0, -1
        while tip + CAP_STEP < CAP_RADII * radii[i] + CAP_PX:
            depth, hint = depth_at(edge, _ahead(at, heading, curvature, tip), hint)
            if depth < 0:
                tip -= CAP_STEP / 2
                break
            tip += CAP_STEP
        # Blur draws a cap's edge in by σ² / 2r.
        reach = clamp(tip - radii[i] + min(blur**2 / (2 * radii[i]), blur / 2), 0.0, CAP_RADII * radii[i] + CAP_PX)
        count = max(round(reach), 1)
        for step in range(count):
            onward[stops[i] + step] = _ahead(at, heading, curvature, reach * (step + 1) / count)
        stops[i + 1] = stops[i] + count
