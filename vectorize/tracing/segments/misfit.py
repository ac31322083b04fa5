"""How far samples lie from a stretch of a chain, allowing for what blur does to corners and bends."""

from __future__ import annotations

from vectorize.compiling import inline, inner
from vectorize.fitting.samples import Samples
from vectorize.geometry.plane import clamp, cross, dot, norm, unit
from vectorize.geometry.rational import curvature, evaluate
from vectorize.tracing.segments.chain import END, Nodes, arc_skew, arriving, curve_of, is_corner, leaving, sample_count
from vectorize.tracing.segments.costs import ARC, CUBIC, IMPOSSIBLE, Costs, Wedge, make_wedge, setback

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
    if not is_corner(nodes, k):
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


@inner
def segment_misfit(nodes: Nodes, k: int, samples: Samples, costs: Costs) -> float:
    """Return the weighted squared distances of segment k's samples, and note each one's foot in it.

    Each foot is found from the one before, so a curve that loops or runs backwards scores badly.
    """
    node = nodes[k]
    if node.kind == END:
        return 0.0
    curve = curve_of(nodes, k)
    if curve.v <= 0:
        return IMPOSSIBLE
    opening, closing = wedge_at(nodes, k, costs), wedge_at(nodes, node.next, costs)
    cost = SHORTFALL_PRICES * costs.price * max(SHORTEST_SEGMENT - norm(curve.p3 - curve.p0), 0.0)
    cost += skew_cost(nodes, k, costs)
    if node.kind == CUBIC:
        cost += handle_stiffness(costs) * ((node.lead - USUAL_HANDLE) ** 2 + (node.trail - USUAL_HANDLE) ** 2)
    t, i = 0.0, node.first
    shrink, most = costs.shrinking**2 / 2, min(costs.shrinking, costs.tolerance) / 2
    place, velocity, bend = evaluate(curve, t)
    for _ in range(sample_count(nodes, k, len(samples))):
        sample = samples[i]
        i = i + 1 if i + 1 < len(samples) else 0
        for _step in range(FOOT_STEPS):
            speed = dot(velocity, velocity) + 1e-12
            stride = clamp(dot(sample.point - place, velocity) / speed, -LONGEST_FOOT_STEP, LONGEST_FOOT_STEP)
            t = clamp(t + stride, 0.0, 1.0)
            place, velocity, bend = evaluate(curve, t)
            if dot(sample.point - place, velocity) ** 2 < FOOT_SLACK**2 * speed:
                break
        sample.t, sample.tangent = t, unit(velocity)
        distance = cross(sample.tangent, sample.point - place)
        # Blur moves a bent edge towards its centre by σ²κ/2.
        across = distance - clamp(shrink * curvature(velocity, bend), -most, most)
        across -= _setback(opening, opening.arrive, sample.point, distance)
        across -= _setback(closing, closing.leave, sample.point, distance)
        along = dot(sample.tangent, sample.point - place)
        sample.across, sample.along = across, along if abs(along) > FOOT_SLACK else 0.0
        cost += sample.weight * (across * across + sample.along**2)
    return cost if cost < IMPOSSIBLE else IMPOSSIBLE


@inline
def _setback(wedge: Wedge, other_side: complex, point: complex, distance: float) -> float:
    offset = point - wedge.apex
    if dot(offset, offset) >= wedge.radius**2:
        return 0.0
    return wedge.side * setback(wedge, wedge.side * (cross(other_side, offset) - distance))
