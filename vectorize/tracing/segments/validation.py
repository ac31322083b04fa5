"""Check every segment by true projection, from the edge to it and from it to the edge."""

from __future__ import annotations

import math
from typing import NamedTuple

from vectorize.compiling import inline, inner
from vectorize.fitting.splines.blend import arc_distance
from vectorize.geometry.plane import chord_distance, clamp, dot, norm, unit
from vectorize.geometry.rational import Curve, conic_apex, evaluate, hull_length, nearest_root
from vectorize.tracing.segments.chain import END, arriving, curve_of, is_corner, leaving, sample_count
from vectorize.tracing.segments.costs import CUBIC, LINE, corner_reach, overshoot
from vectorize.tracing.segments.misfit import SHORTEST_SEGMENT
from vectorize.tracing.segments.refinement import Job

# The curve is probed in strides (px) of this many times the room left under the limit, within these bounds.
PROBE_SLOPE, SHORTEST_STRIDE, LONGEST_STRIDE = 2.0, 0.01, 1.0
# A probe's nearest edge point is sought this many points beyond the best so far, and in doubt this many.
LOOK_AHEAD, SEARCH = 4, 16


# Sides that turn further than this lie on each other.
FOLDED_COSINE = math.cos(math.radians(175))


class Verdict(NamedTuple):
    """One segment's distances from the edge, restored corners aside."""

    mean: float
    rms: float
    largest: float
    length: float  # px of edge and of curve that were measured, halved
    excess: float  # the largest ratio of a distance to its limit
    worst: int  # the point where that is
    loose_node: int  # a node of the segment that is too far from the edge, or -1


class Zone(NamedTuple):
    """Where a restored corner need not keep to the edge."""

    apex: complex
    reach: float
    leeway: float  # px that it may still lie from it


@inner
def _corner_zone(job: Job, k: int) -> Zone:
    # The curves' own tangents, since an arc only comes near those of its nodes.
    before, after = curve_of(job.nodes, job.nodes[k].previous), curve_of(job.nodes, k)
    arrive, leave = unit(before.p3 - before.p2), unit(after.p1 - after.p0)
    # A little less than is allowed, since rounding for a file turns the sides.
    reach = 0.92 * corner_reach(job.costs.blur, arrive, leave) if is_corner(job.nodes, k) else 0.0
    return Zone(job.nodes[k].at, reach, max(overshoot(job.costs, arrive, leave), job.costs.tolerance))


@inline
def _leeway(corners: tuple[Zone, Zone], place: complex) -> float:
    first, second = corners
    return max(
        first.leeway * (dot(place - first.apex, place - first.apex) < first.reach**2),
        second.leeway * (dot(place - second.apex, place - second.apex) < second.reach**2),
    )


@inner
def _distance_to(curve: Curve, kind: int, point: complex) -> float:
    if kind == LINE:
        return chord_distance(curve.p0, curve.p3, point)
    if kind != CUBIC:
        apex, weight = conic_apex(curve)
        distance = arc_distance(curve.p0, apex, curve.p3, weight, point)
        if distance >= 0:
            return distance
    return nearest_root(curve, point)[0]


@inner
def is_unsound(job: Job, k: int) -> bool:
    nodes, curve, count = job.nodes, curve_of(job.nodes, k), sample_count(job.nodes, k, len(job.samples))
    folded = is_corner(nodes, k) and dot(arriving(nodes, k), leaving(nodes, k)) < FOLDED_COSINE
    sized = norm(curve.p3 - curve.p0) > SHORTEST_SEGMENT / 2 and hull_length(curve) < 10 * (count + 10)
    return folded or not (curve.v > 0 and sized)


@inner
def judge(job: Job, k: int) -> Verdict:
    """Measure segment k against the measured points; note each one's `excess`."""
    nodes, points, total = job.nodes, job.samples, len(job.samples)
    node, curve, count = nodes[k], curve_of(nodes, k), sample_count(nodes, k, total)
    if is_unsound(job, k):
        return Verdict(0.0, 0.0, 0.0, 0.0, math.inf, node.first, -1)
    corners, verdict = (
        (_corner_zone(job, k), _corner_zone(job, node.next)),
        Verdict(0.0, 0.0, 0.0, 0.0, 0.0, node.first, -1),
    )
    leeway = max(job.costs.tolerance, job.costs.rounding + 0.3)
    for step in range(count):
        index = _index(job, node.first + step)
        place, limit = points[index].point, points[index].limit
        distance = _distance_to(curve, node.kind, place)
        other = node.previous if 2 * step < count else node.next
        if distance > 0.9 * min(norm(place - curve.p0), norm(place - curve.p3)) and nodes[other].kind != END:
            distance = min(distance, nearest_root(curve_of(nodes, other), place)[0])
        weight = norm(_point(job, index + 1) - _point(job, index - 1)) / 2
        if _leeway(corners, place) > 0:
            limit, weight = leeway if limit > 0 else limit, 0.0
        points[index].excess = distance / abs(limit)
        verdict = _counted(verdict, distance, weight, points[index].excess, index, -1)
    t, near, behind = 0.0, -1, curve.p0
    while True:
        place, velocity, _ = evaluate(curve, t)
        distance, near = _edge_distance(job, node.first, near, LOOK_AHEAD, count, place)
        if distance > 0.5 * abs(points[_index(job, node.first + near)].limit):
            # The walk can stop short at a wiggle, so a distance that matters is sought further both ways.
            distance, near = _edge_distance(job, node.first, max(near - SEARCH, -SEARCH), 2 * SEARCH, count, place)
        index = _index(job, node.first + near)
        limit, weight = points[index].limit, norm(place - behind)
        stride = clamp(PROBE_SLOPE * (abs(limit) - distance), SHORTEST_STRIDE, LONGEST_STRIDE)
        if _leeway(corners, place) > 0:
            limit, weight, stride = _leeway(corners, place) if limit > 0 else limit, 0.0, max(stride, 0.2)
        loose = -1 if distance <= abs(limit) else k if t == 0 else node.next if t == 1 else -1
        verdict = _counted(verdict, distance, weight, distance / abs(limit), index, loose)
        if t == 1:
            break
        t, behind = min(t + clamp(stride / norm(velocity), 1e-6, 0.25), 1.0), place
    scale = 1 / verdict.length if verdict.length else 0.0
    return Verdict(
        verdict.mean * scale, math.sqrt(verdict.rms * scale), verdict.largest, verdict.length / 2,
        verdict.excess, verdict.worst, verdict.loose_node,
    )  # fmt: skip


@inline
def _counted(sums: Verdict, distance: float, weight: float, ratio: float, index: int, loose: int) -> Verdict:
    """Add one distance to a verdict whose `mean` and `rms` are still sums."""
    ratio = ratio if ratio < math.inf else math.inf
    return Verdict(
        sums.mean + weight * distance, sums.rms + weight * distance**2,
        max(sums.largest, distance) if weight > 0 else sums.largest, sums.length + weight,
        max(sums.excess, ratio), index if ratio > sums.excess else sums.worst, max(sums.loose_node, loose),
    )  # fmt: skip


@inline
def _index(job: Job, index: int) -> int:
    total = len(job.samples)
    if 0 <= index < total:
        return index
    return index % total if job.chain.closed else min(max(index, 0), total - 1)


@inline
def _point(job: Job, index: int) -> complex:
    return complex(job.samples[_index(job, index)].point)


@inline
def _edge_distance(job: Job, first: int, near: int, ahead: int, count: int, place: complex) -> tuple[float, int]:
    """Walk on along the edge from point `first + near`; return the distance to `place` and the new `near`."""
    best, step = math.inf, near - 1
    while step <= min(near + ahead, count + SEARCH):
        distance = chord_distance(_point(job, first + step), _point(job, first + step + 1), place)
        if distance < best:
            best, near = distance, step
        step += 1
    return best, near
