"""The edits that put a small fillet in place of a corner or a chamfer.

On an edge the three look alike, since any corner there is rounded. Samples of the pixels' pull tell them apart.
"""

from __future__ import annotations

import math

from vectorize.compiling import inline
from vectorize.geometry.plane import cross, dot, norm, scaled
from vectorize.tracing.segments.chain import (
    arriving,
    insert_after,
    is_corner,
    leaving,
    reassign,
    sample_count,
    shape_segment,
)  # fmt: skip
from vectorize.tracing.segments.costs import LINE, POINTED_COSINE
from vectorize.tracing.segments.refinement import Job
from vectorize.tracing.segments.splitting import can_split

# A fillet starts with a radius of this many tightest bends, and its chord is at most this many.
FIRST_BENDS, LONGEST_BENDS = 1.2, 4.0
# It takes at most this share of either side.
MOST_SHARE = 0.45
# It is tried where the two samples at a corner lie inside it by this many prices.
LEAST_PULL = 0.3
# Each side needs this many samples: one to give, and two to keep its direction.
SIDE_SAMPLES = 3
# A fillet is this share longer, at each end, than the chamfer that stood for it.
CHAMFER_GROWTH = 0.25


@inline
def is_fillet(job: Job, k: int) -> bool:
    node, after = job.nodes[k], job.nodes[job.nodes[k].next]
    short = norm(after.at - node.at) < LONGEST_BENDS * job.costs.tightest
    return bool(node.kind > LINE and node.smooth and after.smooth and short)


@inline
def may_be_fillet(job: Job, k: int) -> bool:
    """Tell whether the pixels draw the corner k inward."""
    nodes, total = job.nodes, len(job.samples)
    arrive, leave = arriving(nodes, k), leaving(nodes, k)
    if not is_corner(nodes, k) or nodes[k].pinned or dot(arrive, leave) < POINTED_COSINE or not can_split(job, k):
        return False
    if min(sample_count(nodes, k, total), sample_count(nodes, nodes[k].previous, total)) < SIDE_SAMPLES:
        return False
    side, pull = math.copysign(1.0, cross(arrive, leave)), 0.0
    for index, way in ((nodes[k].first, leave), ((nodes[k].first + total - 1) % total, arrive)):
        sample = job.samples[index]
        pull += sample.weight * max(side * cross(way, sample.point - nodes[k].at), 0.0) ** 2
    return pull > LEAST_PULL * job.costs.price


@inline
def is_chamfer(job: Job, k: int) -> bool:
    nodes, following = job.nodes, job.nodes[k].next
    if nodes[k].kind != LINE or not (is_corner(nodes, k) and is_corner(nodes, following)):
        return False
    arrive, along, leave = arriving(nodes, k), leaving(nodes, k), leaving(nodes, following)
    short = norm(nodes[following].at - nodes[k].at) < LONGEST_BENDS * job.costs.tightest
    free = not nodes[k].pinned and not nodes[following].pinned and nodes[following].next != nodes[k].previous
    return bool(
        short and free and cross(arrive, along) * cross(along, leave) > 0 and dot(arrive, leave) > POINTED_COSINE
    )


@inline
def round_corner(job: Job, k: int) -> None:
    nodes, total = job.nodes, len(job.samples)
    node, cosine = nodes[k], dot(nodes[k].arrive, nodes[k].leave)
    # A circle that touches both sides does so r·tan(turn / 2) from the corner.
    setback = FIRST_BENDS * job.costs.tightest * math.sqrt(max(1 - cosine, 0.0) / (1 + cosine))
    new = insert_after(nodes, job.chain, k, node.at, node.leave, (node.first + 1) % total)
    node.first = (node.first + total - 1) % total
    _draw_apart(job, k, new, setback)


@inline
def round_chamfer(job: Job, k: int) -> None:
    following = job.nodes[k].next
    _draw_apart(job, k, following, CHAMFER_GROWTH * norm(job.nodes[following].at - job.nodes[k].at))


@inline
def _draw_apart(job: Job, k: int, following: int, setback: float) -> None:
    """Move both ends of segment k back along their other sides, and join them by a curve that touches those."""
    nodes = job.nodes
    node, after = nodes[k], nodes[following]
    room = min(norm(node.at - nodes[node.previous].at), norm(nodes[after.next].at - after.at))
    setback = min(setback, MOST_SHARE * room)
    node.at, after.at = node.at - scaled(node.arrive, setback), after.at + scaled(after.leave, setback)
    node.leave, after.arrive, node.kind = node.arrive, after.leave, job.costs.plainest
    node.smooth = after.smooth = 1
    reassign(nodes, k, job.samples)
    reassign(nodes, following, job.samples)
    shape_segment(nodes, k, job.costs.plainest, job.samples, job.costs)
