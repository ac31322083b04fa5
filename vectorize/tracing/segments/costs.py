"""What an outline costs: its squared distance from the edge, plus a price for each thing a designer had to choose."""

from __future__ import annotations

import math
from typing import NamedTuple

from vectorize.compiling import inline, inner
from vectorize.compiling.lanes import DOUBLES, Lanes, bounded, counting, root, total
from vectorize.geometry.corners import allowed_overshoot, hidden_reach
from vectorize.geometry.plane import clamp, cross, dot, turn
from vectorize.geometry.rational import Curve, evaluate_lanes

LINE, ARC, PARABOLA, CONIC, CUBIC = range(5)
IMPOSSIBLE = 1e30
# A line is long from this many times the tightest bend.
LONG_LINE = 16.0
# Prices, in parameters.
CONIC_PRICE, CUBIC_PRICE, KINK_PRICE = 4.5, 5.5, 3.5
# A corner that turns less than this pays the kink's price too; one that turns twice as much pays none of it.
KINK_TURN = math.radians(23)
# px: a corner may lie this far from the nearest edge point merely because the points are apart.
SPIKE_SLACK = 0.3
# From the first turn a tip may really be flat, and from the second it is a needle.
POINTED_COSINE, NEEDLE_COSINE = math.cos(math.radians(120)), math.cos(math.radians(160))
# A join that turns less than this is no corner that blur could have hidden.
LEAST_CORNER = math.radians(20)
# Sides that turn more than this meet too far away to trust.
SHARPEST_CORNER = math.radians(172)


class Costs(NamedTuple):
    """The scale of one image's errors, and the kinds of curve that may be used."""

    price: float  # px³ of squared distance, summed along the edge, that one parameter must save
    blur: float  # px
    shrinking: float  # px: the blur that has drawn bends inward; none once the edge is corrected
    rounding: float  # px: the blur that would round corners as much as they are
    tolerance: float  # px
    spread: float  # px, RMS of the edge's noise
    tightest: float  # px: a bend of smaller radius cannot be told from a corner
    farthest: float  # px that any corner may lie beyond the edge
    plainest: int  # the curve with the fewest parameters allowed
    richest: int
    max_conic_weight: float  # above 1, hyperbolas are allowed
    line: float  # the rest are prices, in parameters
    long_line: float  # taken off the price of a long line
    corner: float
    hook: float  # for each radian of a bend tighter than `tightest`
    spike: float  # for each px² by which a needle lies further beyond the edge than rounding explains
    fillet: float = 0.0  # taken off the price of a small one; at 0 no corner is tried as one


@inline
def segment_price(costs: Costs, kind: int) -> float:
    return costs.price * (costs.line if kind == LINE else CUBIC_PRICE if kind == CUBIC else CONIC_PRICE)


@inline
def line_discount(costs: Costs, length: float) -> float:
    """A long stretch is seldom straight by chance, so it should be a line even where a curve could take it in."""
    return costs.price * costs.long_line * clamp(length / (LONG_LINE * costs.tightest), 0.0, 1.0)


@inline
def corner_price(costs: Costs, arrive: complex, leave: complex) -> float:
    """Designers seldom draw a shallow kink, so one needs far more evidence than a plain corner does."""
    if dot(arrive, leave) < math.cos(2 * KINK_TURN):
        return costs.price * costs.corner
    shallowness = clamp(2 - abs(turn(arrive, leave)) / KINK_TURN, 0.0, 1.0)
    return costs.price * (costs.corner + KINK_PRICE * shallowness)


@inline
def spike_price(costs: Costs, arrive: complex, leave: complex, beyond: float) -> float:
    """Return the price of a corner that lies `beyond` px from the edge.

    Distances are measured from the edge, so without this the flat end of a thin stroke would become a needle.
    """
    pointed = clamp((dot(arrive, leave) - POINTED_COSINE) / (NEEDLE_COSINE - POINTED_COSINE), 0.0, 1.0) ** 2
    return costs.price * costs.spike * pointed * max(beyond - costs.rounding - SPIKE_SLACK, 0.0) ** 2


@inner
def _excess_turns(costs: Costs, curve: Curve) -> Lanes:
    """Return by how many radians each eighth of a curve bends more tightly than the image can show."""
    x, y, vx, vy, _, _ = evaluate_lanes(curve, counting() * (1 / DOUBLES))
    far_x, far_y, far_vx, far_vy, _, _ = evaluate_lanes(curve, (counting() + 1) * (1 / DOUBLES))
    speeds = root((vx * vx + vy * vy) * (far_vx * far_vx + far_vy * far_vy)) + 1e-300
    turns = root(bounded(2 - 2 * (vx * far_vx + vy * far_vy) / speeds, 0.0, 4.0))
    lengths = root((far_x - x) * (far_x - x) + (far_y - y) * (far_y - y))
    return bounded(turns - lengths * (1 / costs.tightest), 0.0, 2.0)


@inline
def tight_turn(costs: Costs, curve: Curve) -> float:
    return total(_excess_turns(costs, curve))


@inline
def tightest_place(costs: Costs, curve: Curve) -> float:
    """Return the `t` where a curve adds most to its `tight_turn`."""
    turns, most = _excess_turns(costs, curve), 0
    for part in range(DOUBLES):
        most = part if turns[part] > turns[most] else most
    return (most + 0.5) / DOUBLES


@inline
def hook_price(costs: Costs, curve: Curve) -> float:
    """Without this a cubic would hook round a corner, to save the node."""
    return costs.hook * costs.price * tight_turn(costs, curve)


_allowed_overshoot, _hidden_reach = inline(allowed_overshoot), inline(hidden_reach)


@inline
def _half_sine(arrive: complex, leave: complex) -> float:
    return math.sqrt(max(1 + dot(arrive, leave), 1e-6) / 2)


@inline
def overshoot(costs: Costs, arrive: complex, leave: complex) -> float:
    """Return how far (px) a corner may lie from the measured edge: what blur takes off it, and a margin."""
    return min(_allowed_overshoot(costs.rounding, costs.spread, _half_sine(arrive, leave)), costs.farthest)


@inline
def corner_reach(blur: float, arrive: complex, leave: complex) -> float:
    """Return the distance from a corner within which blur hides the true edge; 0 for a join too slight to be one."""
    return 0.0 if dot(arrive, leave) > math.cos(LEAST_CORNER) else _hidden_reach(blur, _half_sine(arrive, leave))


class Wedge(NamedTuple):
    """A sharp corner, and how blur has drawn the measured edge back from it."""

    apex: complex
    arrive: complex
    leave: complex
    side: float  # 1 or -1, the sign of its turn
    depth: float  # px between the edge and either side, on the bisector
    radius: float  # px from the apex beyond which blur does nothing


@inline
def make_wedge(apex: complex, arrive: complex, leave: complex, blur: float) -> Wedge:
    # Under a Gaussian the depth is 0.4σ a radian of a slight turn, 0.545σ at a right angle and 0.674σ at a needle.
    sine = math.sqrt(max(1 - dot(arrive, leave), 0.0) / 2)
    depth = blur * sine * (0.8 + sine * (0.175 - 0.3 * sine))
    bend = cross(arrive, leave)
    return Wedge(apex, arrive, leave, math.copysign(1.0, bend), depth, depth + 4 * depth / max(abs(bend), 0.1))


@inline
def setback(wedge: Wedge, apart: float) -> float:
    """Return how far inside the nearer side the edge lies, at a point `apart` px further from the other side."""
    blend = max(1 - max(apart, 0.0) / (4 * wedge.depth + 1e-12), 0.0)
    return wedge.depth * blend * blend


@inline
def wedge_error(wedge: Wedge, point: complex) -> float:
    """Return how far `point` is from where the blurred corner's edge would run."""
    first = wedge.side * cross(wedge.arrive, point - wedge.apex)
    second = wedge.side * cross(wedge.leave, point - wedge.apex)
    return min(first, second) - setback(wedge, abs(first - second))
