"""An outline being fitted: a linked list of nodes, each with the segment that leaves it.

A closed chain is a ring. An open one is a ring too, whose last node has no samples and no segment.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from vectorize.compiling import inline, inner
from vectorize.fitting.samples import Samples
from vectorize.fitting.splines.blend import blend_weight, tangent_reaches
from vectorize.fitting.splines.schneider import fit_handles
from vectorize.geometry.plane import clamp, cross, dot, norm, scaled, unit
from vectorize.geometry.rational import Curve, conic_curve, line_curve
from vectorize.tracing.segments.costs import ARC, CONIC, CUBIC, LINE, Costs

END = -1  # the kind of an open chain's last node
# Handles, as shares of the chord. Shorter ones would fake a corner, longer ones could loop.
SHORTEST_HANDLE, LONGEST_HANDLE = 0.08, 1.1
# A circular arc of this weight turns just under 120°, the most that one SVG arc holds accurately.
FLATTEST_CONIC = 0.505
SCHNEIDER_ROUNDS = 3

NODE = np.dtype((np.record, [
    ("at", np.complex128),
    ("arrive", np.complex128),  # unit tangents; read them through `arriving` and `leaving`
    ("leave", np.complex128),
    ("lead", np.float64),  # a cubic's first handle as a share of its chord, or a conic's weight
    ("trail", np.float64),
    ("kind", np.int64),
    ("first", np.int64),  # the segment's samples run from here to the next node's first, wrapping round
    ("next", np.int64),
    ("previous", np.int64),
    ("smooth", np.int64),  # 1 where both tangents are one; never between two lines
    ("pinned", np.int64),  # 1 where the node may not move
    ("settled", np.int64),  # 1 once a stage has nothing more to try here
    ("average", np.float64),  # the segment's residuals, once it is validated
    ("rms", np.float64),
    ("largest", np.float64),
    ("length", np.float64),
]))  # fmt: skip
Nodes = NDArray[Any]

# Where one run's points, and the nodes fitted to them, lie in a batch's arrays.
CHAIN = np.dtype((np.record, [
    ("start", np.int64),  # its points in a batch
    ("end", np.int64),
    ("closed", np.int64),
    ("offset", np.int64),  # where its nodes begin in the batch's table
    ("room", np.int64),  # how many rows it has there
    ("used", np.int64),
    ("head", np.int64),  # a node of the chain; the first of an open one
    ("samples", np.int64),  # how many condensed samples it has
]))  # fmt: skip
Chains = NDArray[Any]


@inline
def leaving(nodes: Nodes, k: int) -> complex:
    node = nodes[k]
    if node.kind == LINE:
        return unit(nodes[node.next].at - node.at)
    if node.smooth and nodes[node.previous].kind == LINE:
        return unit(node.at - nodes[node.previous].at)
    return node.leave


@inline
def arriving(nodes: Nodes, k: int) -> complex:
    node = nodes[k]
    if nodes[node.previous].kind == LINE:
        return unit(node.at - nodes[node.previous].at)
    if node.smooth and node.kind == LINE:
        return unit(nodes[node.next].at - node.at)
    return node.leave if node.smooth else node.arrive


@inner
def store_tangents(nodes: Nodes, k: int) -> None:
    """Write down the tangents that node k takes from lines, before an edit cuts it loose from them."""
    nodes[k].arrive, nodes[k].leave = arriving(nodes, k), leaving(nodes, k)


@inline
def is_corner(nodes: Nodes, k: int) -> bool:
    return bool(not nodes[k].smooth and nodes[k].kind != END and nodes[nodes[k].previous].kind != END)


@inline
def sample_count(nodes: Nodes, k: int, total: int) -> int:
    count = nodes[nodes[k].next].first - nodes[k].first
    return int(count + total if count < 0 else count)


@inner
def edge_tip(nodes: Nodes, k: int, samples: Samples) -> complex:
    """Return the measured point nearest to node k, of those that begin or end the condensed samples around it."""
    at, total = nodes[k].at, len(samples)
    tip = samples[nodes[k].first].opening
    for step in range(-2, 2):
        sample = samples[(nodes[k].first + step + 2 * total) % total]
        for end in (sample.opening, sample.closing):
            tip = end if dot(end - at, end - at) < dot(tip - at, tip - at) else tip
    return complex(tip)


@inner
def curve_of(nodes: Nodes, k: int) -> Curve:
    """Return the segment that leaves node k. Its `v` is 0 where no conic has these tangents."""
    node = nodes[k]
    start, end = node.at, nodes[node.next].at
    if node.kind == LINE:
        return line_curve(start, end)
    leave, arrive = leaving(nodes, k), arriving(nodes, node.next)
    if node.kind == CUBIC:
        chord = norm(end - start)
        return Curve(
            start, start + scaled(leave, node.lead * chord), end - scaled(arrive, node.trail * chord), end, 1.0
        )
    if node.kind == ARC:
        # The circle that splits the difference between the two tangents; `arc_skew` is what it leaves.
        along = unit(end - start)
        slant = unit(leave * along.conjugate() + along * arrive.conjugate())
        handle = scaled(end - start, 1 / (1 + 2 * max(slant.real, 0.0)))
        v = (1 + 2 * slant.real) / 3 if slant.real >= FLATTEST_CONIC else 0.0
        return Curve(start, start + handle * slant, end - handle * slant.conjugate(), end, v)
    ahead, behind = tangent_reaches(start, leave, end, arrive)
    if min(ahead, behind) <= SHORTEST_HANDLE * max(ahead, behind) or ahead + behind > 4 * norm(end - start):
        return Curve(start, start, end, end, 0.0)
    return conic_curve(start, start + scaled(leave, ahead), end, node.lead)


@inner
def arc_skew(nodes: Nodes, k: int) -> float:
    """Return the sine of the angle by which the tangents of segment k fail to suit one circle."""
    along = unit(nodes[nodes[k].next].at - nodes[k].at)
    return cross(leaving(nodes, k) * along.conjugate(), along * arriving(nodes, nodes[k].next).conjugate())


@inner
def shape_segment(nodes: Nodes, k: int, kind: int, samples: Samples, costs: Costs) -> None:
    """Make segment k one of `kind` between its stored tangents: by Schneider's fit, or Pratt's for a conic."""
    node, after = nodes[k], nodes[nodes[k].next]
    node.kind, node.lead, node.trail = kind, 1.0, 1.0
    count, leave, arrive = sample_count(nodes, k, len(samples)), leaving(nodes, k), arriving(nodes, node.next)
    if kind == LINE:
        node.smooth = node.smooth and nodes[node.previous].kind != LINE
        after.smooth = after.smooth and after.kind != LINE
    elif kind == CUBIC:
        lead, trail = fit_handles(node.at, leave, after.at, arrive, samples, node.first, count, SCHNEIDER_ROUNDS)
        chord = norm(after.at - node.at) + 1e-12
        node.lead = clamp(lead / chord, SHORTEST_HANDLE, LONGEST_HANDLE)
        node.trail = clamp(trail / chord, SHORTEST_HANDLE, LONGEST_HANDLE)
    elif kind == CONIC:
        apex = node.at + scaled(leave, tangent_reaches(node.at, leave, after.at, arrive)[0])
        weight = blend_weight(node.at, apex, after.at, samples, node.first, count)
        node.lead = clamp(weight if weight > 0 else norm(leave + arrive) / 2, FLATTEST_CONIC, costs.max_conic_weight)


@inner
def insert_after(nodes: Nodes, chain: Any, k: int, at: complex, tangent: complex, first: int) -> int:
    """Add a smooth node inside segment k, and return it. The caller shapes both halves."""
    new, after = chain.used, nodes[k].next
    chain.used += 1
    node = nodes[new]
    node.at, node.arrive, node.leave, node.first = at, tangent, tangent, first
    node.kind, node.lead, node.trail = nodes[k].kind, nodes[k].lead, nodes[k].trail
    node.smooth, node.pinned, node.settled = 1, 0, 0
    node.previous, node.next = k, after
    nodes[k].next = nodes[after].previous = new
    return int(new)


@inline
def is_linked(nodes: Nodes, k: int) -> bool:
    return bool(nodes[nodes[k].previous].next == k and nodes[nodes[k].next].previous == k)


@inline
def unlink(nodes: Nodes, k: int) -> None:
    nodes[nodes[k].previous].next = nodes[k].next
    nodes[nodes[k].next].previous = nodes[k].previous


@inner
def reassign(nodes: Nodes, k: int, samples: Samples) -> None:
    """Give the samples around node k to whichever of its two segments is on their side of the bisector."""
    node, total = nodes[k], len(samples)
    forward = arriving(nodes, k) + leaving(nodes, k)
    while sample_count(nodes, k, total) > 1 and dot(samples[node.first].point - node.at, forward) < 0:
        node.first = node.first + 1 if node.first + 1 < total else 0
    while sample_count(nodes, node.previous, total) > 1:
        before = node.first - 1 if node.first else total - 1
        if dot(samples[before].point - node.at, forward) <= 0:
            break
        node.first = before
