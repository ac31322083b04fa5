"""Check every segment by true projection, from the edge to it and from it to the edge."""

from __future__ import annotations

import math
from typing import NamedTuple

from vectorize.compiling import inline, inner
from vectorize.fitting.blend import arc_distance
from vectorize.fitting.plane import chord_distance, dot, norm
from vectorize.fitting.rational import Curve, conic_apex, evaluate, hull_length, nearest_root
from vectorize.tracing.chain import END, arriving, curve_of, is_corner, leaving, sample_count
from vectorize.tracing.costs import CONIC, LEAST_CORNER, LINE, PARABOLA, overshoot
from vectorize.tracing.refinement import Job

# The curve is probed at least this often (px).
PROBE_STEP = 0.7
# A probe's nearest edge point is sought this far beyond the best so far.
LOOK_AHEAD = 4


class Verdict(NamedTuple):
    """One segment's distances from the edge, restored corners aside."""

    mean: float
    rms: float
    largest: float
    length: float  # px of edge and of curve that were measured, halved
    excess: float  # the largest ratio of a distance to its limit
    worst: int  # the point where that is
    loose_node: int  # a node of the segment that is too far from the edge, or -1


@inline
def corner_reach(blur: float, arrive: complex, leave: complex) -> float:
    """Return the distance from a corner within which blur hides the true edge; 0 for a join too slight to be one."""
    cosine = dot(arrive, leave)
    if cosine > math.cos(LEAST_CORNER):
        return 0.0
    return (2 * blur + 1) / math.sqrt(max(1 + cosine, 1e-6) / 2)


@inline
def _reach_at(job: Job, k: int) -> float:
    if not is_corner(job.nodes, k):
        return 0.0
    # A little less than is allowed, since rounding for a file turns the sides.
    return 0.95 * corner_reach(job.costs.blur, arriving(job.nodes, k), leaving(job.nodes, k))


@inner
def distance_to(curve: Curve, kind: int, point: complex) -> float:
    if kind == LINE:
        return chord_distance(curve.p0, curve.p3, point)
    if kind in (CONIC, PARABOLA):
        apex, weight = conic_apex(curve)
        distance = arc_distance(curve.p0, apex, curve.p3, weight, point)
        if distance >= 0:
            return distance
    return nearest_root(curve, point)[0]


@inner
def judge(job: Job, k: int) -> Verdict:
    """Measure segment k against the measured points; each one's `across` becomes its ratio to its limit."""
    nodes, points, costs, total = job.nodes, job.samples, job.costs, len(job.samples)
    node, curve, count = nodes[k], curve_of(nodes, k), sample_count(nodes, k, total)
    if curve.v <= 0:
        return Verdict(0.0, 0.0, 0.0, 0.0, math.inf, node.first, -1)
    opening, closing = _reach_at(job, k), _reach_at(job, node.next)
    probes = int(hull_length(curve) / PROBE_STEP) + 2
    length = distances = squares = largest = excess = 0.0
    worst, loose, near, behind = node.first, -1, -LOOK_AHEAD, curve.p0
    for step in range(count + probes + 1):
        if step < count:
            index = (node.first + step) % total
            place = points[index].point
            distance = distance_to(curve, node.kind, place)
            if distance > 0.9 * min(norm(place - curve.p0), norm(place - curve.p3)):
                other = node.previous if 2 * step < count else node.next
                if nodes[other].kind != END:
                    distance = min(distance, nearest_root(curve_of(nodes, other), place)[0])
            weight = norm(_point(job, node.first + step + 1) - _point(job, node.first + step - 1)) / 2
        else:
            place = evaluate(curve, (step - count) / probes)[0]
            distance, near = _edge_distance(job, node.first, near, count, place)
            index, weight, behind = _index(job, node.first + near), norm(place - behind), place
        limit = points[index].limit
        if norm(place - curve.p0) < opening or norm(place - curve.p3) < closing:
            # A limit that was tightened against a crossing holds inside a corner too.
            corner = k if norm(place - curve.p0) * closing < norm(place - curve.p3) * opening or not closing else node.next
            leeway = overshoot(costs, arriving(nodes, corner), leaving(nodes, corner)) + 0.5 if step >= count else 0.0
            leeway = max(leeway, costs.tolerance, costs.rounding + 0.3)
            limit, weight = leeway if limit > 0 else -limit, 0.0
        ratio = distance / abs(limit)
        if step < count:
            points[index].across = ratio
        elif ratio > 1 and step in (count, count + probes):
            loose = k if step == count else node.next
        if not ratio <= excess:
            excess, worst = ratio if ratio < math.inf else math.inf, index
        if weight > 0:
            length, largest = length + weight, max(largest, distance)
            distances, squares = distances + weight * distance, squares + weight * distance**2
    scale = 1 / length if length else 0.0
    return Verdict(distances * scale, math.sqrt(squares * scale), largest, length / 2, excess, worst, loose)


@inline
def _index(job: Job, index: int) -> int:
    total = len(job.samples)
    if 0 <= index < total:
        return index
    return index % total if job.run.closed else min(max(index, 0), total - 1)


@inline
def _point(job: Job, index: int) -> complex:
    return complex(job.samples[_index(job, index)].point)


@inline
def _edge_distance(job: Job, first: int, near: int, count: int, place: complex) -> tuple[float, int]:
    """Walk on along the edge from point `first + near`; return the distance to `place` and the new `near`."""
    best, step = math.inf, near - 1
    while step <= min(near + LOOK_AHEAD + int(2 * min(best, 8.0)), count + LOOK_AHEAD):
        distance = chord_distance(_point(job, first + step), _point(job, first + step + 1), place)
        if distance < best:
            best, near = distance, step
        step += 1
    return best, near
