"""Keep the promise of the tolerance: refit a segment that fails, then split it, and at worst follow the edge itself."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vectorize.compiling import inline, inner, kernel
from vectorize.fitting.samples import Samples
from vectorize.geometry.plane import chord_distance, clamp, dot, norm
from vectorize.geometry.rational import nearest_root
from vectorize.tracing.segments.chain import (
    END,
    Chains,
    Nodes,
    curve_of,
    insert_after,
    is_corner,
    is_linked,
    reassign,
    sample_count,
    shape_segment,
    store_tangents,
    unlink,
)  # fmt: skip
from vectorize.tracing.segments.columns import WEIGHT, Columns, lay_columns
from vectorize.tracing.segments.costs import CUBIC, IMPOSSIBLE, LINE, Costs
from vectorize.tracing.segments.misfit import SHORTEST_SEGMENT
from vectorize.tracing.segments.refinement import Job, refine, window_around
from vectorize.tracing.segments.splitting import can_split, conics_from, split
from vectorize.tracing.segments.validation import Verdict, is_unsound, judge

REPAIR_ROUNDS = 6
# Laps of repair before the rest is given up to polygons. Each halves what fails.
MOST_LAPS = 24
# A failing point's weight grows by this factor a lap, which draws a least-squares fit towards the minimax one.
INSISTENCE = 3.0
# Points beyond this share of their limit count as failing, or the refit would push them over it.
NEAR_LIMIT = 0.9
# Up to this many times over the limit new weights may be enough, so the segment is split only every other lap.
REWEIGHTED_EXCESS = 1.3
# A segment of fewer points cannot be split, and is given up after this many laps.
FEWEST_TO_SPLIT, UNSPLIT_LAPS = 3, 5
# A split keeps this far (in t) from both ends, so that neither part is a sliver.
SPLIT_MARGIN = 0.25
# Segments that turn by under 26° across a dropped one are joined smoothly.
SMOOTH_COSINE = 0.9

SEGMENT = np.dtype((np.record, [
    ("run", np.int64),  # its place in the batch
    ("kind", np.int64),
    ("first", np.int64),  # as in its node
    ("smooth", np.int64),
    ("pinned", np.int64),
    ("p0", np.complex128),  # the fields of a `Curve`
    ("p1", np.complex128),
    ("p2", np.complex128),
    ("p3", np.complex128),
    ("v", np.float64),
    ("average", np.float64),
    ("rms", np.float64),
    ("largest", np.float64),
    ("length", np.float64),
]))  # fmt: skip
Segments = NDArray[Any]


def joined(fits: Iterable[Segments]) -> Segments:
    """Concatenate as bytes, since numpy would look at the fields of each part."""
    return np.frombuffer(bytearray().join([fit.tobytes() for fit in fits]), SEGMENT)


@kernel
def repair_chains(
    chains: Chains,
    points: Samples,
    table: Nodes,
    costs: Costs,
    draft: bool,
    columns: Columns,
    saved: Nodes,
    work: Any,
    found: Segments,
) -> int:
    """Make every chain keep to its points' limits. Write the segments to `found`, and return how many there are.

    A `draft` is written as it is, unless a segment has no shape.
    """
    written = 0
    for r in range(len(chains)):
        chain = chains[r]
        nodes = table[chain.offset : chain.offset + chain.room]
        job = Job(nodes, points[chain.start : chain.end], columns, saved, work[0], chain, costs)
        for k in range(chain.used):
            nodes[k].settled = not is_linked(nodes, k) or nodes[k].kind == END
            if not nodes[k].settled and not nodes[k].pinned:
                reassign(nodes, k, job.samples)
            nodes[k].settled = nodes[k].settled or (draft and not is_unsound(job, k))
        lay_columns(job.samples, len(job.samples), columns)
        lap, failed = 0, True
        while failed:
            failed = False
            for k in range(chain.used):
                if nodes[k].settled:
                    continue
                verdict = judge(job, k)
                node = nodes[k]
                node.settled = verdict.excess <= 1
                node.average, node.rms, node.largest, node.length = (
                    verdict.mean,
                    verdict.rms,
                    verdict.largest,
                    verdict.length,
                )
                if not node.settled:
                    failed = _mend(job, k, verdict, lap) or failed
            lap += 1
        k = chain.head
        while True:
            node, row = nodes[k], found[written]
            if node.kind != END and node.at != nodes[node.next].at:
                row.run, row.kind, row.first, row.smooth, row.pinned = (
                    r,
                    node.kind,
                    node.first,
                    node.smooth,
                    node.pinned,
                )
                row.p0, row.p1, row.p2, row.p3, row.v = curve_of(nodes, k)
                row.average, row.rms, row.largest, row.length = node.average, node.rms, node.largest, node.length
                written += 1
            k = node.next
            if k == chain.head:
                break
    return written


@kernel
def move_to_points(chains: Chains, samples: Samples, table: Nodes) -> None:
    """Make the chains refer to their runs' measured points, instead of to the condensed samples."""
    for r in range(len(chains)):
        chain = chains[r]
        for k in range(chain.offset, chain.offset + chain.used):
            node = table[k]
            node.first = chain.end - chain.start if node.kind == END else samples[chain.start + node.first].source


@inner
def _mend(job: Job, k: int, verdict: Verdict, lap: int) -> bool:
    """Take one step towards a segment that passes. Return False if it already is the edge itself."""
    nodes, points = job.nodes, job.samples
    node, following = nodes[k], nodes[k].next
    count = sample_count(nodes, k, len(points))
    if lap < MOST_LAPS and _drop_if_tiny(job, k):
        return True
    if lap >= MOST_LAPS or verdict.excess == np.inf or (count < FEWEST_TO_SPLIT and lap > UNSPLIT_LAPS):
        return _follow_edge(job, k)
    for step in range(count):
        index = (node.first + step) % len(points)
        points[index].weight *= INSISTENCE if points[index].excess > NEAR_LIMIT else 1.0
        job.columns[WEIGHT, index] = job.columns[WEIGHT, index + len(points)] = points[index].weight
    loose = verdict.loose_node
    if loose >= 0 and is_corner(nodes, loose) and not nodes[loose].pinned:
        # The sides meet too far out, so the corner goes where the edge turns.
        nodes[loose].at, nodes[loose].pinned = points[nodes[loose].first].point, 1
    elif (lap % 2 or verdict.excess > REWEIGHTED_EXCESS) and count >= FEWEST_TO_SPLIT and can_split(job, k):
        t = nearest_root(curve_of(nodes, k), points[verdict.worst].point)[1]
        if node.kind != job.costs.richest and job.costs.richest == CUBIC:
            store_tangents(nodes, k)
            store_tangents(nodes, following)
            shape_segment(nodes, k, CUBIC, points, job.costs)
        else:
            split(job, k, clamp(t, SPLIT_MARGIN, 1 - SPLIT_MARGIN))
    cut = node.next != following
    window = window_around(nodes, k, following)
    refine(job, window, REPAIR_ROUNDS, IMPOSSIBLE)
    if cut and job.costs.richest != CUBIC:
        conics_from(job, k, following, IMPOSSIBLE)
        part = k
        while part != following:
            refine(job, window_around(nodes, part, nodes[part].next), REPAIR_ROUNDS, IMPOSSIBLE)
            part = nodes[part].next
    _unsettle(nodes, nodes[window.low].previous if window.low != window.high else window.low, window.high)
    return True


@inline
def _drop_if_tiny(job: Job, k: int) -> bool:
    """Remove a segment that refinement has shrunk to nothing, and say whether this was one."""
    nodes = job.nodes
    node, before, after = nodes[k], nodes[nodes[k].previous], nodes[nodes[k].next]
    if norm(after.at - node.at) >= SHORTEST_SEGMENT / 2 or node.pinned or node.previous in (node.next, after.next):
        return False
    store_tangents(nodes, k)
    store_tangents(nodes, node.next)
    after.arrive = node.arrive
    after.smooth = (
        dot(after.arrive, after.leave) > SMOOTH_COSINE
        and (before.kind != LINE or after.kind > LINE)
        and after.kind != END
    )
    unlink(nodes, k)
    node.settled, job.chain.head = 1, node.next if job.chain.head == k else job.chain.head
    _unsettle(nodes, before.previous, after.next)
    return True


@inline
def _unsettle(nodes: Nodes, first: int, last: int) -> None:
    """Have the segments from `first` to `last` judged again; all of them, if these are one node."""
    k = first
    while True:
        nodes[k].settled = nodes[k].kind == END
        k = nodes[k].next
        if k == last:
            nodes[k].settled = nodes[k].kind == END
            break


@inline
def _follow_edge(job: Job, k: int) -> bool:
    """Put both ends of segment k on measured points, then cut it at the furthest one. Return whether it changed."""
    nodes, points, total = job.nodes, job.samples, len(job.samples)
    node, after = nodes[k], nodes[nodes[k].next]
    start, end = points[node.first].point, points[min(after.first, total - 1)].point
    changed = node.kind != LINE or node.at != start or after.at != end or node.smooth + after.smooth > 0
    count = sample_count(nodes, k, total)
    for other in (node.previous, k, node.next, after.next):
        store_tangents(nodes, other)
    node.kind, node.at, after.at = LINE, start, end
    node.smooth, after.smooth, node.pinned, after.pinned = 0, 0, 1, 1
    first, last = nodes[node.previous].previous, after.next
    if not changed and count > 1:
        furthest, worst = -1.0, 0
        for step in range(1, count):
            index = (node.first + step) % total
            distance = chord_distance(start, end, points[index].point) / abs(points[index].limit)
            if distance > furthest:
                furthest, worst = distance, index
        new = nodes[insert_after(nodes, job.chain, k, points[worst].point, 1 + 0j, worst)]
        new.smooth, new.pinned, changed = 0, 1, True
    if changed:
        _unsettle(nodes, first, k)
        _unsettle(nodes, k, last)
    else:
        node.settled = 1
    return changed
