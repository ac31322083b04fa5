"""Search for the circle or ellipse of least orthogonal distance, by the tracer's own kernels.

The cost has local minima. Unless many points plainly settle the shape, descents start from several places.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable, Iterator
from contextlib import suppress

import numpy as np

from vectorize.compiling import kernel
from vectorize.fitting.conics.algebraic import (
    average_gradient_conic,
    bookstein_conic,
    null_vector,
    pratt_conic,
    spherical_vector,
    trace_conic,
)
from vectorize.fitting.conics.circles import sphere_rows
from vectorize.fitting.conics.frames import EPSILON, thinned
from vectorize.fitting.conics.general import conic_type, design, ellipse_of, unit_conic
from vectorize.fitting.conics.geometric import SYSTEM_SHAPE, Descent, Oval, descend, oval_axes, simple_circle
from vectorize.fitting.conics.iteration import LONGEST_AXIS, STATIONARY_GAIN, rounding_cost
from vectorize.fitting.conics.shapes import Ellipse, rotation
from vectorize.fitting.results import Array
from vectorize.fitting.samples import Samples
from vectorize.geometry.plane import principal_axis

# The two fields of a sample that `descend` reads.
WEIGHTED_POINT = np.dtype((np.record, [("point", np.complex128), ("weight", np.float64)]))
# Short arcs lie in long curved valleys of the cost, which take this many rounds to follow.
MAX_ROUNDS = 2000
# Starts are compared on this many points, for this many rounds; only the best few go on to all the points.
SCOUT_POINTS, SCOUT_ROUNDS, FINALISTS = 512, 150, 4
# A start that ends above this multiple of the best scout's cost is not better on all the points either.
FINALIST_RATIO = 1.5
# Starts through a few of the points each, which reach minima that no fit to all of them is near.
SUBSET_STARTS = 24
# The share of the cost left to gain at which a descent stops: its rounding, which grows with the points.
PRECISION_PER_POINT = EPSILON / 16
# A shape is plain if the scatter about it, and its distance from the first start, are below this share of its width.
PLAIN_SHARE = 0.1


def best_circle(local: Array, rounds: int = MAX_ROUNDS) -> Descent:
    """Return the circle of least distance from normalised points."""
    return _search(local, _circle_starts, True, rounds)[0]


def best_ellipse(local: Array, rounds: int) -> tuple[Descent, bool]:
    """Return the ellipse of least distance from normalised points, and whether the first start plainly settled it."""
    return _search(local, _ellipse_starts, False, rounds)


def _search(
    local: Array, starts: Callable[[Array], Iterator[Oval]], circular: bool, rounds: int
) -> tuple[Descent, bool]:
    """Return the lowest descent, and whether the first start plainly settled it."""

    def run(samples: Samples, oval: Oval, limit: int) -> Descent:
        end = _descend(samples, oval, circular, limit, PRECISION_PER_POINT * len(samples), np.empty(SYSTEM_SHAPE))
        # Distances from an ellipse that long are mostly rounding, and seem smaller than they are.
        if circular or _axes(end.oval)[0] < 10 * LONGEST_AXIS:
            return end
        return run(samples, oval, limit // 2) if limit > 1 else Descent(oval, math.inf, False)

    samples, found = _samples(local), []
    if len(local) > SCOUT_POINTS:
        first = _simple_circle(samples) if circular else next(starts(local))
        found.append(run(samples, first, min(rounds, SCOUT_ROUNDS // 10)))
        if _is_plain(first, found[0], len(local)):
            return found[0], True
    few = thinned(local, SCOUT_POINTS)
    scouting = _samples(few)
    scouts = sorted((run(scouting, oval, min(rounds, SCOUT_ROUNDS)) for oval in starts(few)), key=lambda d: d.cost)
    finalists = scouts[:1]
    for scout in scouts:
        if (1 + STATIONARY_GAIN) * finalists[-1].cost < scout.cost <= FINALIST_RATIO * scouts[0].cost:
            finalists.append(scout)
    limit = rounds if few is local else min(rounds, SCOUT_ROUNDS)
    best = min((run(samples, one.oval, limit) for one in found + finalists[:FINALISTS]), key=lambda one: one.cost)
    # On many points a long descent is dear, and is granted only where a minimum lies ahead.
    pending = limit < rounds and not best.converged
    if pending and (circular or promised_gain(local, as_ellipse(best.oval), best.cost)):
        best = run(samples, best.oval, rounds - limit)
    return best, False


def _is_plain(start: Oval, descent: Descent, count: int) -> bool:
    if not descent.converged:
        return False
    before, after = as_ellipse(start), as_ellipse(descent.oval)
    moved = math.dist(before.center, after.center) + abs(before.a - after.a) + abs(before.b - after.b)
    # The points' own size is 1, and bounds the width of a flat arc.
    return max(moved, math.sqrt(descent.cost / count)) < PLAIN_SHARE * min(after.b, 1.0)


def promised_gain(local: Array, ellipse: Ellipse, cost: float) -> float | None:
    """Return what a free step promises: 0 at a minimum, and None if it leads out of the ellipses.

    Heavy damping also stops `descend` on the way to a parabola. In the conic's coefficients that way is straight.
    """
    if cost <= (rounding := rounding_cost(len(local), ellipse.a)):
        return 0.0 if ellipse.a <= LONGEST_AXIS else None
    feet, distances = ellipse.measure(local)
    # Turned to the ellipse's axes but not moved to its centre, which may be far away.
    axes, squares = rotation(ellipse.alpha), np.array([(ellipse.b / ellipse.a) ** 2, 1.0])
    slopes = 2 * np.hypot(*(ellipse.local(feet) * squares).T)
    rows = np.delete(design(feet @ axes), 2, axis=1) / slopes[:, None]
    step = np.linalg.lstsq(rows, -distances)[0]
    gain = float(((rows @ step) ** 2).sum())
    if ellipse.a <= LONGEST_AXIS and gain <= STATIONARY_GAIN * cost + math.sqrt(cost * rounding):
        return 0.0
    return gain if ellipse.a <= LONGEST_AXIS and squares[0] + step[0] > step[1] ** 2 / 4 else None


def _circle_starts(local: Array) -> Iterator[Oval]:
    rows = sphere_rows(local)
    yield from _circle_through(rows)
    along = long_axis(local)
    # A descent cannot pass through a straight line, so it needs starts on both sides of the best one.
    for reach in (0.5, 3.0, 100.0):
        for quarter in range(4):
            center = reach * along * 1j**quarter
            radius = float(np.abs(local @ (1, 1j) - center).mean())
            yield _oval(center, radius, radius, 0.0)
    for subset in _subsets(len(local), 3):
        yield from _circle_through(rows[subset])


def _circle_through(rows: Array) -> Iterator[Oval]:
    a, d, e, f = spherical_vector(rows).tolist()
    if abs(a) > EPSILON * math.hypot(d, e) and (square := d * d + e * e - 4 * a * f) > 0:
        yield Oval(complex(d, e) / (-2 * a), 4 * a * a / square, 0.0, 4 * a * a / square)


def _ellipse_starts(local: Array) -> Iterator[Oval]:
    rows = design(local)
    for solve in (average_gradient_conic, bookstein_conic, trace_conic, pratt_conic):
        with suppress(np.linalg.LinAlgError):
            yield from _ellipse_through(solve(rows))
    along = long_axis(local)
    angle, turned = cmath.phase(along), (local @ (1, 1j)) / along
    a, b = (math.sqrt(2 * np.mean(part**2)) + EPSILON for part in (turned.real, turned.imag))
    for shift in (0, a, -a, 1j * b, -1j * b):
        yield _oval(shift * along, a + abs(shift.real), b + abs(shift.imag), angle)
    circle = best_circle(thinned(local, SCOUT_POINTS)).oval
    yield circle
    for eighth in range(4):
        yield _oval(circle.centre, circle.alpha**-0.5, circle.alpha**-0.5 / 2, angle + eighth * math.pi / 4)
    for subset in _subsets(len(local), 5):
        yield from _ellipse_through(null_vector(rows[subset]))


def _ellipse_through(conic: Array) -> Iterator[Oval]:
    if conic_type(conic := unit_conic(conic), EPSILON) == "ellipse":
        ellipse = ellipse_of(conic)
        yield _oval(complex(*ellipse.center), ellipse.a, ellipse.b, ellipse.alpha)


def _subsets(count: int, size: int) -> Iterator[np.ndarray]:
    random = np.random.default_rng(0)  # the same points always give the same fit
    for _ in range(min(SUBSET_STARTS, math.comb(count, size) - 1)):
        yield random.choice(count, size, replace=False)


def _oval(center: complex, a: float, b: float, angle: float) -> Oval:
    mean, swing = (a**-2 + b**-2) / 2, cmath.rect((a**-2 - b**-2) / 2, 2 * angle)
    return Oval(complex(center), mean + swing.real, 2 * swing.imag, mean - swing.real)


def as_ellipse(oval: Oval) -> Ellipse:
    a, b, direction = _axes(oval)
    return Ellipse.from_axes(oval.centre, a, b, cmath.phase(direction))


def _samples(local: Array) -> Samples:
    samples = np.empty(len(local), WEIGHTED_POINT)
    samples["point"].real, samples["point"].imag = local.T
    samples["weight"] = 1.0
    return samples


def long_axis(local: Array) -> complex:
    (xx, xy), (_, yy) = (local.T @ local).tolist()
    return _principal_direction(xx, xy, yy)


@kernel
def _principal_direction(xx: float, xy: float, yy: float) -> complex:
    return principal_axis(xx, xy, yy)[0]


@kernel
def _axes(oval: Oval) -> tuple[float, float, complex]:
    return oval_axes(oval)


@kernel
def _simple_circle(samples: Samples) -> Oval:
    return simple_circle(samples, 0, len(samples))


@kernel
def _descend(samples: Samples, oval: Oval, circular: bool, rounds: int, precision: float, system: Array) -> Descent:
    return descend(samples, 0, len(samples), oval, circular, rounds, precision, system)
