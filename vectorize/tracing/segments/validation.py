"""Check every segment by true projection, from the edge to it and from it to the edge."""

from __future__ import annotations

import math
from typing import NamedTuple

from vectorize.compiling import inline, inner
from vectorize.compiling.lanes import DOUBLES, Lanes, any_lane, bounded, counting, load, root, store, where, zeros
from vectorize.fitting.splines.blend import arc_distance
from vectorize.geometry.plane import chord_distance, clamp, dot, norm, unit
from vectorize.geometry.rational import Curve, conic_apex, evaluate_lanes, hull_length, nearest_root
from vectorize.tracing.segments.chain import END, arriving, curve_of, is_corner, leaving, sample_count
from vectorize.tracing.segments.columns import ARC_LENGTH, ERROR, X, Y, chord_shares
from vectorize.tracing.segments.costs import CUBIC, LINE, corner_reach, overshoot
from vectorize.tracing.segments.misfit import SHORTEST_SEGMENT, seek_feet
from vectorize.tracing.segments.refinement import Job

# The curve is probed in strides (px) of this many times the room left under the limit, within these bounds.
PROBE_SLOPE, SHORTEST_STRIDE, LONGEST_STRIDE = 2.0, 0.01, 1.0
# A probe's nearest edge point is sought this many points beyond the best so far, and in doubt this many.
LOOK_AHEAD, SEARCH = 4, 16
# Probes are laid this share of the last stride apart, so that the next few can mostly be used.
CAUTION = 0.85
# A foot this near (px) along the curve gives the distance to a ten-thousandth of a px.
FOOT_SLACK = 0.01
# From this share of its limit, a distance is sought in every place where it could be least.
DOUBTFUL = 0.75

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
    """Measure segment k against the measured points, which `job.columns` must hold; note each one's `excess`."""
    node, curve = job.nodes[k], curve_of(job.nodes, k)
    if is_unsound(job, k):
        return Verdict(0.0, 0.0, 0.0, 0.0, math.inf, node.first, -1)
    corners = _corner_zone(job, k), _corner_zone(job, node.next)
    verdict = _from_curve(job, k, curve, corners, _from_edge(job, k, curve, corners))
    scale = 1 / verdict.length if verdict.length else 0.0
    return Verdict(
        verdict.mean * scale, math.sqrt(verdict.rms * scale), verdict.largest, verdict.length / 2,
        verdict.excess, verdict.worst, verdict.loose_node,
    )  # fmt: skip


@inline
def _from_edge(job: Job, k: int, curve: Curve, corners: tuple[Zone, Zone]) -> Verdict:
    """Project each point. A foot that is sought nearby serves where it is well within the limit, as the nearest is."""
    nodes, points, columns, node = job.nodes, job.samples, job.columns, job.nodes[k]
    count, leeway = sample_count(nodes, k, len(points)), max(job.costs.tolerance, job.costs.rounding + 0.3)
    verdict = Verdict(0.0, 0.0, 0.0, 0.0, 0.0, node.first, -1)
    before, scale = chord_shares(columns, node.first, node.first + max(count, 1), curve.p0, curve.p3)
    for done in range(0, count, DOUBLES):
        i = node.first + done
        x, y = load(columns, X, i) - curve.p0.real, load(columns, Y, i) - curve.p0.imag
        t = bounded((load(columns, ARC_LENGTH, i) - before) * scale, 0.0, 1.0)
        _, (fx, fy, vx, vy, _, _) = seek_feet(curve, x, y, t, counting() < count - done, FOOT_SLACK)
        shortened = 1 / root(vx * vx + vy * vy + 1e-12)
        square = abs(vx * (x - fx) + vy * (y - fy)) * shortened < FOOT_SLACK
        store(columns, ERROR, 0, where(square, abs(vx * (y - fy) - vy * (x - fx)) * shortened, math.inf))
        for step in range(done, min(done + DOUBLES, count)):
            index = _index(job, node.first + step)
            place, limit, distance = points[index].point, points[index].limit, columns[ERROR, step - done]
            if not distance < DOUBTFUL * abs(limit):
                distance = _distance_to(curve, node.kind, place)
            other = node.previous if 2 * step < count else node.next
            to_end = min(dot(place - curve.p0, place - curve.p0), dot(place - curve.p3, place - curve.p3))
            if distance**2 > 0.8 * to_end and nodes[other].kind != END:
                distance = min(distance, _distance_to(curve_of(nodes, other), nodes[other].kind, place))
            weight = norm(_point(job, index + 1) - _point(job, index - 1)) / 2
            if _leeway(corners, place) > 0:
                limit, weight = leeway if limit > 0 else limit, 0.0
            points[index].excess = distance / abs(limit)
            verdict = _counted(verdict, distance, weight, points[index].excess, index, -1)
    return verdict


@inline
def _from_curve(job: Job, k: int, curve: Curve, corners: tuple[Zone, Zone], verdict: Verdict) -> Verdict:
    """Probe along the curve, eight places at once. Those after one that calls for a shorter stride are not used."""
    points, first, count = job.samples, job.nodes[k].first, sample_count(job.nodes, k, len(job.samples))
    t, near, behind, speed = 0.0, -1, curve.p0, 3 * curve.v * norm(curve.p1 - curve.p0)
    stride = clamp(PROBE_SLOPE * abs(points[first].limit), SHORTEST_STRIDE, LONGEST_STRIDE)
    while True:
        step = clamp(CAUTION * stride / speed, 1e-6, 0.25)
        x, y, vx, vy, _, _ = evaluate_lanes(curve, bounded(t + counting() * step, 0.0, 1.0))
        x, y, speeds = x + curve.p0.real, y + curve.p0.imag, root(vx * vx + vy * vy)
        distances, nearest = _edge_distances(job, first, near, LOOK_AHEAD, count, x, y)
        if any_lane(distances > DOUBTFUL * abs(points[_index(job, first + near)].limit)):
            # The walk can stop short at a wiggle, so a distance that matters is sought further both ways.
            distances, nearest = _edge_distances(job, first, max(near - SEARCH, -SEARCH), 2 * SEARCH, count, x, y)
        for lane in range(DOUBLES):
            place, distance, near, speed = complex(x[lane], y[lane]), distances[lane], int(nearest[lane]), speeds[lane]
            index = _index(job, first + near)
            limit, weight = points[index].limit, norm(place - behind)
            stride = clamp(PROBE_SLOPE * (abs(limit) - distance), SHORTEST_STRIDE, LONGEST_STRIDE)
            if _leeway(corners, place) > 0:
                limit, weight, stride = _leeway(corners, place) if limit > 0 else limit, 0.0, max(stride, 0.2)
            loose = -1 if distance <= abs(limit) else k if t == 0 else job.nodes[k].next if t >= 1 else -1
            verdict, behind = _counted(verdict, distance, weight, distance / abs(limit), index, loose), place
            if t >= 1:
                return verdict
            if step * speed > stride:
                t += max(stride / speed, 1e-6)
                break
            t += step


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


@inner
def _edge_distances(job: Job, first: int, near: int, ahead: int, count: int, x: Lanes, y: Lanes) -> tuple[Lanes, Lanes]:
    """Walk on along the edge from point `first + near`; return the distance to each place, and its own `near`."""
    step, end = near - 1, _point(job, first + near - 1)
    best, nearest = zeros(job.columns) + math.inf, zeros(job.columns) + near
    while step <= min(near + ahead, count + SEARCH):
        start, end = end, _point(job, first + step + 1)
        along, dx, dy = end - start, x - start.real, y - start.imag
        share = bounded((dx * along.real + dy * along.imag) * (1 / (dot(along, along) + 1e-300)), 0.0, 1.0)
        dx, dy = dx - share * along.real, dy - share * along.imag
        closer = dx * dx + dy * dy < best
        best, nearest = where(closer, dx * dx + dy * dy, best), where(closer, step, nearest)
        near, step = step if any_lane(closer) else near, step + 1
    return root(best), nearest
