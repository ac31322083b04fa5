"""How far samples lie from a stretch of a chain, allowing for what blur does to corners and bends."""

from __future__ import annotations

from vectorize.compiling import inline, inner
from vectorize.compiling.lanes import (
    DOUBLES,
    Choice,
    Lanes,
    any_lane,
    bounded,
    counting,
    load,
    root,
    store,
    total,
    where,
    zeros,
)
from vectorize.geometry.plane import norm
from vectorize.geometry.rational import Curve, Place, evaluate_lanes
from vectorize.tracing.segments.chain import END, Nodes, arc_skew, arriving, curve_of, is_corner, leaving
from vectorize.tracing.segments.columns import (
    ARC_LENGTH,
    BULGE,
    ERROR,
    FOOT,
    OVERSHOOT,
    SHARE,
    WAY_X,
    WAY_Y,
    WEIGHT,
    Columns,
    X,
    Y,
    chord_shares,
)
from vectorize.tracing.segments.costs import ARC, CUBIC, IMPOSSIBLE, Costs, Wedge, make_wedge

# Handles that the edge says little about drift to this share of the chord, that of a gentle arc.
USUAL_HANDLE = 0.36
HANDLE_STIFFNESS = 5.0  # parameters' price for a handle one whole chord from the usual
# A shorter segment (px) has no direction left once it is rounded for writing.
SHORTEST_SEGMENT = 0.3
# A foot this near (px) along the curve gives the distance across it to second order.
FOOT_SLACK = 0.1
# A foot is sought in this many steps, each at most this long in t, so that it cannot jump to another part of a bend.
FOOT_STEPS, LONGEST_FOOT_STEP = 5, 0.3
# Prices for each px by which a segment is too short: more than any fit could gain by it.
SHORTFALL_PRICES = 1e3
# The cost of a squared skew, in chords³ and in prices. Turning a tangent by θ moves the samples by about
# θ·chord·t(1 − t), which costs only θ²·chord³/30; the prices hold an arc too short for that to count.
SKEW_CHORD_CUBES, SKEW_PRICES = 2, 3e4


@inline
def wedge_at(nodes: Nodes, k: int, costs: Costs) -> Wedge:
    """Return the corner at node k; one of radius 0 where there is none."""
    if not (costs.rounding and is_corner(nodes, k)):
        return Wedge(nodes[k].at, 0j, 0j, 0.0, 0.0, 0.0)
    return make_wedge(nodes[k].at, arriving(nodes, k), leaving(nodes, k), costs.rounding)


@inline
def handle_stiffness(costs: Costs) -> float:
    return HANDLE_STIFFNESS * costs.price


@inline
def skew_stiffness(nodes: Nodes, k: int, costs: Costs) -> float:
    """Return a weight for an arc's skew that far outdoes its samples' pull, so that arcs join smoothly."""
    return SKEW_CHORD_CUBES * norm(nodes[nodes[k].next].at - nodes[k].at) ** 3 + SKEW_PRICES * costs.price


@inline
def skew_cost(nodes: Nodes, k: int, costs: Costs) -> float:
    return skew_stiffness(nodes, k, costs) * arc_skew(nodes, k) ** 2 if nodes[k].kind == ARC else 0.0


@inline
def seek_feet(curve: Curve, x: Lanes, y: Lanes, t: Lanes, used: Choice, slack: float) -> tuple[Lanes, Place]:
    """Move `t` until the points x, y, from the curve's start, are within `slack` px of square to it, or at an end."""
    for step in range(FOOT_STEPS + 1):
        place = evaluate_lanes(curve, t)
        fx, fy, vx, vy, _, _ = place
        speed = vx * vx + vy * vy + 1e-12
        stride = bounded(((x - fx) * vx + (y - fy) * vy) / speed, -LONGEST_FOOT_STEP, LONGEST_FOOT_STEP)
        ahead = bounded(t + stride, 0.0, 1.0)
        if step == FOOT_STEPS or not any_lane(used & ((ahead - t) * (ahead - t) * speed > slack**2)):
            break
        t = ahead
    return t, place


@inner
def segment_misfit(nodes: Nodes, k: int, columns: Columns, count: int, notes: int, costs: Costs) -> float:
    """Return the weighted squared distances of segment k's `count` samples. Note their feet from column `notes` on.

    A foot is sought from the sample's share of the edge, so a curve that loops or runs backwards scores badly.
    """
    node = nodes[k]
    if node.kind == END:
        return 0.0
    curve = curve_of(nodes, k)
    if curve.v <= 0 or notes + count + DOUBLES > columns.shape[1]:
        return IMPOSSIBLE
    cost = SHORTFALL_PRICES * costs.price * max(SHORTEST_SEGMENT - norm(curve.p3 - curve.p0), 0.0)
    cost += skew_cost(nodes, k, costs)
    if node.kind == CUBIC:
        cost += handle_stiffness(costs) * ((node.lead - USUAL_HANDLE) ** 2 + (node.trail - USUAL_HANDLE) ** 2)
    opening, closing = wedge_at(nodes, k, costs), wedge_at(nodes, node.next, costs)
    shrink, most = costs.shrinking**2 / 2, min(costs.shrinking, costs.tolerance) / 2
    before, scale = chord_shares(columns, node.first, node.first + max(count, 1), curve.p0, curve.p3)
    squares, lead, trail = zeros(columns), curve.p1 - curve.p0, curve.p2 - curve.p0
    for done in range(0, count, DOUBLES):
        i, used = node.first + done, counting() < count - done
        x, y = load(columns, X, i) - curve.p0.real, load(columns, Y, i) - curve.p0.imag
        t = bounded((load(columns, ARC_LENGTH, i) - before) * scale, 0.0, 1.0)
        t, (fx, fy, vx, vy, bending, inverse) = seek_feet(curve, x, y, t, used, FOOT_SLACK)
        shortened = 1 / root(vx * vx + vy * vy + 1e-12)
        vx, vy = vx * shortened, vy * shortened
        distance, along = vx * (y - fy) - vy * (x - fx), vx * (x - fx) + vy * (y - fy)
        # Blur moves a bent edge towards its centre by σ²κ/2.
        across = distance - bounded(bending * shrink * shortened * shortened * shortened, -most, most)
        if opening.radius:
            across -= _setback(opening, opening.arrive, x, y, distance)
        if closing.radius:
            chord = curve.p3 - curve.p0
            across -= _setback(closing, closing.leave, x - chord.real, y - chord.imag, distance)
        along, weight = where(abs(along) > FOOT_SLACK, along, 0.0), where(used, load(columns, WEIGHT, i), 0.0)
        squares += where(used, weight * (across * across + along * along), 0.0)
        vx, vy = vx * inverse, vy * inverse
        fx, fy = lead.real + t * (trail - lead).real - fx, lead.imag + t * (trail - lead).imag - fy
        store(columns, FOOT, notes + done, t)
        store(columns, WAY_X, notes + done, vx)
        store(columns, WAY_Y, notes + done, vy)
        store(columns, ERROR, notes + done, across)
        store(columns, OVERSHOOT, notes + done, along)
        store(columns, BULGE, notes + done, 3 * t * (1 - t) * (vx * fy - vy * fx))
        store(columns, SHARE, notes + done, weight)
    cost += total(squares)
    return cost if cost < IMPOSSIBLE else IMPOSSIBLE


@inline
def _setback(wedge: Wedge, other_side: complex, x: Lanes, y: Lanes, distance: Lanes) -> Lanes:
    """Return the `setback` of points that are measured from the apex."""
    apart = wedge.side * (y * other_side.real - x * other_side.imag - distance)
    blend = bounded(1 - apart * (1 / (4 * wedge.depth + 1e-12)), 0.0, 1.0)
    return where(x * x + y * y < wedge.radius**2, blend * blend * (wedge.side * wedge.depth), 0.0)
