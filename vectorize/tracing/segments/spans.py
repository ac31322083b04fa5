"""Quick fits of one line or one cubic, with free ends, to the samples between two knots."""

from __future__ import annotations

from typing import NamedTuple

from vectorize.compiling import inline, inner
from vectorize.compiling.lanes import DOUBLES, bounded, counting, in_lanes, load, store, total, where, zeros
from vectorize.geometry.plane import dot, norm, scaled, unit
from vectorize.geometry.rational import Curve, line_curve
from vectorize.tracing.segments.columns import (
    ARC_LENGTH,
    ERROR,
    FOOT,
    SHARE,
    WAY_X,
    WAY_Y,
    WEIGHT,
    Columns,
    X,
    Y,
    chord_shares,
)
from vectorize.tracing.segments.condensing import Moments, best_line
from vectorize.tracing.segments.costs import IMPOSSIBLE

GAUSS_NEWTON_ROUNDS = 2
# A further step is not taken for less than this share of a parameter's price.
SETTLED = 0.5
# The knots are noisier than the samples, so they hold a cubic's ends with the weight of this much edge (px).
KNOT_WEIGHT = 0.15
# Sliding along itself hardly changes a cubic's distances; this share of the weight keeps such steps short.
SLIDE_DAMPING = 2e-6


class Span(NamedTuple):
    cost: float
    start: complex
    leave: complex
    end: complex
    arrive: complex
    lead: float  # the handles, as shares of the chord
    trail: float


@inline
def span_curve(span: Span) -> Curve:
    chord = norm(span.end - span.start)
    p1, p2 = span.start + scaled(span.leave, span.lead * chord), span.end - scaled(span.arrive, span.trail * chord)
    return Curve(span.start, p1, p2, span.end, 1.0)


@inline
def line_span(sums: Moments, start: complex, end: complex) -> Span:
    """Fit the samples whose moments about `end` are `sums`."""
    centre, direction, _, cost = best_line(sums)
    if sums.xx + sums.yy - dot(centre, sums.first) < 1e-9:
        direction = unit(end - start)
    direction = -direction if dot(direction, end - start) < 0 else direction
    last = end + centre - scaled(direction, dot(centre, direction))
    return Span(cost, last + scaled(direction, dot(start - last, direction)), direction, last, direction, 1 / 3, 1 / 3)


@inner
def cubic_span(
    columns: Columns, first: int, last: int, start: complex, end: complex, hopeless: float, price: float
) -> Span:
    """Fit the samples from `first` to `last`. Once the cost is sure to exceed `hopeless`, only a bound is returned."""
    curve, weight = _chord_length_fit(columns, first, last, start, end)
    start_normal, end_normal = 1j * unit(curve.p1 - start), 1j * unit(end - curve.p2)
    cost = 0.0
    for done in range(GAUSS_NEWTON_ROUNDS + 1):
        cost = _project(curve, columns, first, last)
        if done == GAUSS_NEWTON_ROUNDS:
            break
        damping = weight * SLIDE_DAMPING + 0.2 * cost / dot(end - start, end - start)
        strayed = dot(curve.p0 - start, start_normal), dot(curve.p3 - end, end_normal)
        gain, lead, trail, ends = _step(columns, first, last, start_normal, end_normal, damping, strayed)
        if gain < 0:
            break
        if cost - gain > 2 * hopeless:
            return Span((cost - gain) / 2, start, 0j, end, 0j, 0.0, 0.0)
        if done and gain < SETTLED * price:
            break
        p0, p3 = curve.p0 + scaled(start_normal, ends[0]), curve.p3 + scaled(end_normal, ends[1])
        curve = Curve(p0, curve.p1 + lead, curve.p2 + trail, p3, 1.0)
    chord = norm(curve.p3 - curve.p0)
    leave, arrive = curve.p1 - curve.p0, curve.p3 - curve.p2
    cost = cost if cost < IMPOSSIBLE else IMPOSSIBLE
    return Span(cost, curve.p0, unit(leave), curve.p3, unit(arrive), norm(leave) / chord, norm(arrive) / chord)


@inline
def _chord_length_fit(columns: Columns, first: int, last: int, start: complex, end: complex) -> tuple[Curve, float]:
    before, scale = chord_shares(columns, first, last, start, end)
    weights = c11 = c12 = c22 = x1 = y1 = x2 = y2 = zeros(columns)
    for i in range(first, last, DOUBLES):
        weight = where(counting() < last - i, load(columns, WEIGHT, i), 0.0)
        t = bounded((load(columns, ARC_LENGTH, i) - before) * scale, 0.0, 1.0)
        store(columns, FOOT, i - first, t)
        b1, b2 = 3 * t * (1 - t) * (1 - t), 3 * t * t * (1 - t)
        x = weight * (load(columns, X, i) - start.real - t * (end - start).real)
        y = weight * (load(columns, Y, i) - start.imag - t * (end - start).imag)
        weights, c11, c12, c22 = (
            weights + weight,
            c11 + weight * b1 * b1,
            c12 + weight * b1 * b2,
            c22 + weight * b2 * b2,
        )
        x1, y1, x2, y2 = x1 + x * b1, y1 + y * b1, x2 + x * b2, y2 + y * b2
    lead, mixed, trail = total(c11 + 1e-4 * weights), total(c12), total(c22 + 1e-4 * weights)
    near, far, chord = complex(total(x1), total(y1)), complex(total(x2), total(y2)), line_curve(start, end)
    inverse = 1 / (lead * trail - mixed * mixed)
    p1 = chord.p1 + scaled(near, trail * inverse) - scaled(far, mixed * inverse)
    p2 = chord.p2 + scaled(far, lead * inverse) - scaled(near, mixed * inverse)
    return Curve(start, p1, p2, end, 1.0), total(weights)


@inline
def _project(curve: Curve, columns: Columns, first: int, last: int) -> float:
    """Move each foot by a step, note its normal and its error, and return the cost."""
    a = scaled(curve.p1 - curve.p0, 3.0)
    b = scaled(curve.p2 - curve.p0, 3.0) - a - a
    c, cost = curve.p3 - curve.p0 - a - b, zeros(columns)
    for i in range(first, last, DOUBLES):
        x, y = load(columns, X, i) - curve.p0.real, load(columns, Y, i) - curve.p0.imag
        t = load(columns, FOOT, i - first)
        for moved in range(2):
            ex, ey = x - t * (a.real + t * (b.real + t * c.real)), y - t * (a.imag + t * (b.imag + t * c.imag))
            vx, vy = a.real + t * (2 * b.real + t * (3 * c.real)), a.imag + t * (2 * b.imag + t * (3 * c.imag))
            along, inverse = ex * vx + ey * vy, 1 / (vx * vx + vy * vy + 1e-12)
            if not moved:
                t = bounded(t + along * inverse, 0.0, 1.0)
        # The normal is left as long as the velocity, and the weight makes up for that.
        across, weight = vx * ey - vy * ex, where(counting() < last - i, load(columns, WEIGHT, i) * inverse, 0.0)
        cost += weight * (across * across + 0.05 * along * along)
        store(columns, FOOT, i - first, t)
        store(columns, WAY_X, i - first, vx)
        store(columns, WAY_Y, i - first, vy)
        store(columns, ERROR, i - first, across)
        store(columns, SHARE, i - first, weight)
    return total(cost)


@inline
def _step(
    columns: Columns, first: int, last: int, start_normal: complex, end_normal: complex, damping: float,
    strayed: tuple[float, float],
) -> tuple[float, complex, complex, tuple[float, float]]:  # fmt: skip
    """Return the fall in cost that a Gauss-Newton step promises, or -1, and how it moves the handles and the ends.

    Each of the six rows of the normal equations is held in lanes, with its right side in the seventh.
    """
    a, b, c = in_lanes((damping,)), in_lanes((0, damping)), in_lanes((0, 0, damping))
    d = in_lanes((0, 0, 0, damping))
    e, f = in_lanes((0, 0, 0, 0, 1, 0, -strayed[0])), in_lanes((0, 0, 0, 0, 0, 1, -strayed[1]))
    e, f = e * KNOT_WEIGHT, f * KNOT_WEIGHT
    by_x = in_lanes((0, 1, 0, 1, start_normal.imag, end_normal.imag))
    by_y = in_lanes((1, 0, 1, 0, start_normal.real, end_normal.real))
    for i in range(last - first):
        t = columns[FOOT, i]
        basis = in_lanes((-6, -6, 3, 3, 3)) + t * in_lanes((3, 3, -3, -3, -1, 1))
        basis = in_lanes((0, 0, 0, 0, 1)) + t * (in_lanes((3, 3, 0, 0, -3)) + t * basis)
        row = basis * (by_x * columns[WAY_X, i] - by_y * columns[WAY_Y, i])
        weighted = (row + in_lanes((0, 0, 0, 0, 0, 0, 1)) * columns[ERROR, i]) * columns[SHARE, i]
        a, b, c = a + weighted * row[0], b + weighted * row[1], c + weighted * row[2]
        d, e, f = d + weighted * row[3], e + weighted * row[4], f + weighted * row[5]
    gain = 0.0
    for i in range(6):  # Gauss-Jordan, with the pivot's row passing from the front to the back.
        if not a[i] > 0:
            return -1.0, 0j, 0j, (0.0, 0.0)
        pivot = a * (1 / a[i])
        gain += a[6] * pivot[6]
        a, b, c, d, e, f = (
            b - pivot * b[i],
            c - pivot * c[i],
            d - pivot * d[i],
            e - pivot * e[i],
            f - pivot * f[i],
            pivot,
        )
    return gain, complex(a[6], b[6]), complex(c[6], d[6]), (e[6], f[6])
