"""Cut a segment in two, and a cubic into conics."""

from __future__ import annotations

from vectorize.compiling import inline, inner
from vectorize.geometry.plane import cross, norm, unit
from vectorize.geometry.rational import Curve, curvature, evaluate
from vectorize.tracing.segments.chain import (
    curve_of,
    insert_after,
    reassign,
    sample_count,
    shape_segment,
    store_tangents,
)
from vectorize.tracing.segments.costs import CUBIC, LINE, segment_price
from vectorize.tracing.segments.misfit import segment_misfit, skew_cost
from vectorize.tracing.segments.refinement import Job

# Two conics that meet at an inflection are found only if it is this far (in t) from both ends.
END_MARGIN = 0.08


@inline
def can_split(job: Job, k: int) -> bool:
    return bool(sample_count(job.nodes, k, len(job.samples)) >= 2 and job.chain.used < len(job.samples))


@inner
def split(job: Job, k: int, t: float) -> int:
    """Cut segment k at `t` into two cubics that keep its shape, and return the new node."""
    nodes, total = job.nodes, len(job.samples)
    curve, following = curve_of(nodes, k), nodes[k].next
    store_tangents(nodes, k)
    store_tangents(nodes, following)
    at, velocity, _ = evaluate(curve, t)
    count = sample_count(nodes, k, total)
    new = insert_after(nodes, job.chain, k, at, unit(velocity), (nodes[k].first + max(int(t * count), 1)) % total)
    head, tail = nodes[k], nodes[new]
    head.kind = tail.kind = CUBIC
    first, second = t / (3 * norm(at - curve.p0) + 1e-9), (1 - t) / (3 * norm(curve.p3 - at) + 1e-9)
    head.lead, head.trail = 3 * curve.v * norm(curve.p1 - curve.p0) * first, norm(velocity) * first
    tail.lead, tail.trail = norm(velocity) * second, 3 * curve.v * norm(curve.p3 - curve.p2) * second
    reassign(nodes, new, job.samples)
    return new


@inner
def make_conic(job: Job, k: int) -> bool:
    """Turn the cubic k into the allowed kind of conic, if one has its tangents."""
    node = job.nodes[k]
    handles = node.lead, node.trail
    shape_segment(job.nodes, k, job.costs.richest, job.samples, job.costs)
    if curve_of(job.nodes, k).v > 0:
        return True
    node.kind, (node.lead, node.trail) = CUBIC, handles
    return False


@inline
def _inflection(curve: Curve) -> float:
    """Return where the curve changes the side it bends to, or its middle."""
    before = 0.0
    for step in range(33):
        t = END_MARGIN + (1 - 2 * END_MARGIN) * step / 32
        _, velocity, bend = evaluate(curve, t)
        after = curvature(velocity, bend)
        if before * after < 0:
            return t - (1 - 2 * END_MARGIN) / 32 * after / (after - before)
        before = after
    return 0.5


@inner
def conics_from(job: Job, k: int, stop: int, allowance: float) -> None:
    """Replace each cubic from node k up to `stop` by conics, halving it while that adds more than `allowance`."""
    nodes, samples, costs = job.nodes, job.samples, job.costs
    while True:
        node = nodes[k]
        if node.kind == CUBIC:
            curve, handles, count = curve_of(nodes, k), (node.lead, node.trail), sample_count(nodes, k, len(samples))
            chord, before = curve.p3 - curve.p0, segment_misfit(nodes, k, job.columns, count, 0, costs)
            flat = (
                max(abs(cross(unit(chord), curve.p1 - curve.p0)), abs(cross(unit(chord), curve.p2 - curve.p0))) < 1e-3
            )
            made = make_conic(job, k)
            after = segment_misfit(nodes, k, job.columns, count, 0, costs) - skew_cost(nodes, k, costs)
            if can_split(job, k) and not flat and (not made or after > before + allowance):
                node.kind, (node.lead, node.trail) = CUBIC, handles
                split(job, k, _inflection(curve) if not made else 0.5)
                continue
            if not made:
                # Too short to split: a line stands in, and leaves its neighbours' tangents alone.
                store_tangents(nodes, k)
                store_tangents(nodes, node.next)
                node.kind, node.smooth, nodes[node.next].smooth = LINE, 0, 0
        k = node.next
        if k == stop:
            break


@inner
def restrict_to_conics(job: Job) -> None:
    conics_from(job, job.chain.head, job.chain.head, 3 * segment_price(job.costs, job.costs.richest))
