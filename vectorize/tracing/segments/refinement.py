"""Move the nodes, tangents and handles of a few neighbouring segments together, by damped Gauss-Newton steps.

Working in windows keeps the time linear, and one awkward segment from stalling a whole contour.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from vectorize.compiling import inline, inner
from vectorize.fitting.cholesky import solve_in_place
from vectorize.fitting.samples import Samples
from vectorize.geometry.plane import clamp, dot, scaled, unit
from vectorize.geometry.rational import Curve
from vectorize.tracing.segments.chain import (
    END,
    FLATTEST_CONIC,
    LONGEST_HANDLE,
    NODE,
    SHORTEST_HANDLE,
    Nodes,
    arc_skew,
    curve_of,
    reassign,
    sample_count,
    store_tangents,
)  # fmt: skip
from vectorize.tracing.segments.costs import ARC, CONIC, CUBIC, IMPOSSIBLE, LINE, Costs
from vectorize.tracing.segments.misfit import USUAL_HANDLE, handle_stiffness, segment_misfit, skew_stiffness

ALONG, ACROSS, ARRIVE, LEAVE, LEAD, TRAIL = range(6)
CONTROLS = 9  # four points and a weight
MOST_NODES = 12  # in one window
MOST_UNKNOWNS = 6 * MOST_NODES
STEP, EDIT = 0, 1  # the two copies of a window that can be kept at once
# The step (px, radians or chords) of the differences that say how an unknown moves the control points.
NUDGE = 1e-6
# A step that promises less than this share of a parameter's price is not worth taking.
LEAST_GAIN = 0.04
# Marquardt's damping starts slight, since a chain begins near its best; a good step divides it, a bad one multiplies.
FIRST_DAMPING, DAMPING_FALL, DAMPING_RISE = 1e-4, 3, 20
# Damped even where the samples see nothing: prices for a px² of a node's move, and for a radian² or chord² of the
# rest. A unit of those moves a curve about ten times as far.
MOVE_STIFFNESS, SHAPE_STIFFNESS = 30.0, 3e3
# This share of a window's misfit counts as price there, so that a poor fit takes shorter steps.
MISFIT_DAMPING = 0.1
# Later steps are expected to bring the gain to no more than this many times what the next one promises.
GAIN_MARGIN = 1.1
# A step that promised less than this share of a price, and kept this share of its promise, has reached the bottom.
LAST_GAIN, KEPT_PROMISE = 10 * LEAST_GAIN, 0.8
# A handle or weight that presses against its bound is made this many times as stiff, which holds it there.
BOUND_STIFFNESS = 1e9
# A sweep moves on by this many nodes; the last of each window is the first of the next.
SWEEP_STRIDE = 3

WORK = np.dtype((np.record, [
    ("normal", np.float64, (MOST_UNKNOWNS + 1, MOST_UNKNOWNS)),
    ("system", np.float64, (MOST_UNKNOWNS + 1, MOST_UNKNOWNS)),
    ("local", np.float64, (CONTROLS + 1, CONTROLS)),
    ("slopes", np.float64, (MOST_UNKNOWNS, CONTROLS)),
    ("skews", np.float64, (MOST_UNKNOWNS,)),
    ("product", np.float64, (CONTROLS,)),
    ("active", np.int64, (MOST_UNKNOWNS,)),
    ("owner", np.int64, (MOST_UNKNOWNS,)),
    ("role", np.int64, (MOST_UNKNOWNS,)),
    ("saved_rows", np.int64, (2 * MOST_NODES + 2,)),
    ("saved_count", np.int64, (2,)),
]))  # fmt: skip


class Job(NamedTuple):
    """One run's chain, what it is fitted to, and room to work."""

    nodes: Nodes
    samples: Samples
    saved: Nodes
    work: Any
    chain: Any
    costs: Costs


class Window(NamedTuple):
    """The segments from node `low` to node `high`, which both stay put; or a whole ring, if they are one node."""

    low: int
    high: int


def workspace() -> tuple[Nodes, Any]:
    """Return the `saved` nodes and an array of one `work` record, for a thread's jobs."""
    return np.zeros(2 * MOST_NODES + 2, NODE), np.zeros(1, WORK)


@inner
def window_around(nodes: Nodes, first: int, last: int) -> Window:
    """Return the least window that holds every segment changed by moving the nodes from `first` to `last`."""
    low, high = nodes[first].previous, nodes[last].next
    # A line passes its direction on to a curve that joins it smoothly.
    if low not in (last, high) and nodes[low].kind == LINE and nodes[low].smooth:
        low = nodes[low].previous
    if low not in (last, high) and nodes[nodes[high].previous].kind == LINE and nodes[high].smooth:
        high = nodes[high].next
    return Window(first, first) if low in (last, high) else Window(low, high)


@inner
def save(job: Job, window: Window, level: int) -> None:
    k, count, base = window.low, 0, level * (MOST_NODES + 1)
    while True:
        job.saved[base + count], job.work.saved_rows[base + count] = job.nodes[k], k
        count += 1
        if k == window.high and count > 1:
            break
        k = job.nodes[k].next
    job.work.saved_count[level] = count


@inner
def restore(job: Job, level: int) -> None:
    base = level * (MOST_NODES + 1)
    for i in range(base, base + job.work.saved_count[level]):
        job.nodes[job.work.saved_rows[i]] = job.saved[i]


@inner
def misfit(job: Job, window: Window) -> float:
    cost, k = 0.0, window.low
    while True:
        cost += segment_misfit(job.nodes, k, job.samples, job.costs)
        k = job.nodes[k].next
        if k == window.high:
            return cost


@inner
def refine(job: Job, window: Window, rounds: int, goal: float) -> float:
    """Improve a window and return its misfit. Give up once it is plain that this will stay above `goal`."""
    work, price = job.work, job.costs.price
    size, cost, damping, stale = _list_unknowns(job, window), misfit(job, window), FIRST_DAMPING, True
    for _ in range(rounds if cost < IMPOSSIBLE else 0):
        if stale:
            _assemble(job, window, size)
        for i in range(size + 1):
            for j in range(min(i + 1, size)):
                work.system[i, j] = work.normal[i, j]
        for i in range(size):
            # Moves that the samples hardly see, as of a smooth node along its curve, are kept short.
            stiffness = MOVE_STIFFNESS if work.role[i] <= ACROSS else SHAPE_STIFFNESS
            work.system[i, i] += damping * (work.normal[i, i] + stiffness * (price + MISFIT_DAMPING * cost))
        gain = solve_in_place(work.system, size)
        if gain < LEAST_GAIN * price or cost - GAIN_MARGIN * gain > goal + price:
            break
        save(job, window, STEP)
        for i in range(size):
            _adjust(job.nodes[work.owner[i]], work.role[i], work.system[size, i])
        _settle(job, window)
        trial = misfit(job, window)
        stale = trial < cost
        if stale:
            done = cost - trial > KEPT_PROMISE * gain and gain < LAST_GAIN * price
            cost, damping = trial, damping / DAMPING_FALL
            if done:
                break
        else:
            restore(job, STEP)
            damping *= DAMPING_RISE
    return cost


@inner
def refine_all(job: Job, rounds: int) -> None:
    """Sweep overlapping windows once round the chain."""
    nodes, head = job.nodes, job.chain.head
    first = head
    while True:
        last, finished = first, False
        for _ in range(SWEEP_STRIDE):
            finished = finished or nodes[last].next == head
            if nodes[last].next != first:
                last = nodes[last].next
        window = window_around(nodes, first, last)
        refine(job, window, rounds, IMPOSSIBLE)
        if finished or window.low == window.high:
            break
        first = last


@inline
def _list_unknowns(job: Job, window: Window) -> int:
    nodes, size, k = job.nodes, 0, window.low
    while True:
        node, after = nodes[k], nodes[nodes[k].next]
        free = k != window.low or window.low == window.high
        for role in range(6):
            if role <= ACROSS:
                wanted = free and not node.pinned
            elif role == ARRIVE:
                wanted = node.kind > LINE and not after.smooth
            elif role == LEAVE:
                wanted = node.kind > LINE and (not node.smooth or (free and nodes[node.previous].kind != LINE))
            else:
                wanted = node.kind == CUBIC or (node.kind == CONIC and role == LEAD)
            if wanted:
                job.work.owner[size], job.work.role[size] = node.next if role == ARRIVE else k, role
                size += 1
        k = node.next
        if k == window.high:
            return size


@inline
def _adjust(node: Any, role: int, amount: float) -> None:
    if role <= ACROSS:
        node.at += scaled(node.leave if role == ALONG else 1j * node.leave, amount)
    elif role == ARRIVE:
        node.arrive = unit(node.arrive * complex(1.0, amount))
    elif role == LEAVE:
        node.leave = unit(node.leave * complex(1.0, amount))
    elif role == LEAD:
        node.lead += amount
    else:
        node.trail += amount


@inline
def _settle(job: Job, window: Window) -> None:
    """After a step, keep handles and weights in bounds and share out the samples anew."""
    k = window.low
    while True:
        node = job.nodes[k]
        if node.kind == CUBIC:
            node.lead = clamp(node.lead, SHORTEST_HANDLE, LONGEST_HANDLE)
            node.trail = clamp(node.trail, SHORTEST_HANDLE, LONGEST_HANDLE)
        elif node.kind == CONIC:
            node.lead = clamp(node.lead, FLATTEST_CONIC, job.costs.max_conic_weight)
        store_tangents(job.nodes, k)
        if (k != window.low or window.low == window.high) and not node.pinned:
            reassign(job.nodes, k, job.samples)
        k = node.next
        if k == window.high:
            break


@inner
def _assemble(job: Job, window: Window, size: int) -> None:
    """Build the normal equations: for each segment in its control points, and from those in the unknowns."""
    nodes, work, k = job.nodes, job.work, window.low
    normal, local, slopes, product = work.normal, work.local, work.slopes, work.product
    for i in range(size + 1):
        for j in range(size):
            normal[i, j] = 0.0
    while True:
        if nodes[k].kind != END:
            curve = curve_of(nodes, k)
            _control_equations(job, k, curve)
            arc = nodes[k].kind == ARC
            skew, stiffness = (arc_skew(nodes, k), skew_stiffness(nodes, k, job.costs)) if arc else (0.0, 0.0)
            for a in range(_control_slopes(job, k, curve, skew, size)):
                i = work.active[a]
                for c in range(CONTROLS):
                    total = 0.0
                    for d in range(CONTROLS):
                        total += local[c, d] * slopes[a, d]
                    product[c] = total
                    normal[size, i] += local[CONTROLS, c] * slopes[a, c]
                for b in range(a + 1):
                    total = 0.0
                    for c in range(CONTROLS):
                        total += product[c] * slopes[b, c]
                    normal[i, work.active[b]] += total + stiffness * work.skews[a] * work.skews[b]
                normal[size, i] -= stiffness * skew * work.skews[a]
        k = nodes[k].next
        if k == window.high:
            break
    for i in range(size):
        node, role = nodes[work.owner[i]], work.role[i]
        if role >= LEAD:
            value = node.lead if role == LEAD else node.trail
            low, high = (
                (SHORTEST_HANDLE, LONGEST_HANDLE)
                if node.kind == CUBIC
                else (FLATTEST_CONIC, job.costs.max_conic_weight)
            )
            if node.kind == CUBIC:
                normal[i, i] += handle_stiffness(job.costs)
                normal[size, i] += handle_stiffness(job.costs) * (USUAL_HANDLE - value)
            if value <= low if normal[size, i] < 0 else value >= high:
                normal[i, i] *= BOUND_STIFFNESS


@inline
def _control_equations(job: Job, k: int, curve: Curve) -> None:
    """Sum the normal equations of segment k's samples in its control points and weight.

    The curve is C = (B₀p₀ + vB₁p₁ + vB₂p₂ + B₃p₃) / W, with Bernstein's Bᵢ and W = 1 + 3(v − 1)t(1 − t). So ∂C/∂pᵢ is
    pᵢ's coefficient, and ∂C/∂v = (B₁(p₁ − C) + B₂(p₂ − C)) / W. An error is way·(point − C); that the foot slides
    changes it only to second order. The allowances for blur are taken as constant.
    """
    local, samples, index = job.work.local, job.samples, job.nodes[k].first
    for i in range(CONTROLS + 1):
        for j in range(CONTROLS):
            local[i, j] = 0.0
    for _ in range(sample_count(job.nodes, k, len(samples))):
        sample = samples[index]
        index = index + 1 if index + 1 < len(samples) else 0
        t = sample.t
        inverse = 1 / (1 + 3 * (curve.v - 1) * t * (1 - t))
        b1, b2 = 3 * t * (1 - t) ** 2 * inverse, 3 * t * t * (1 - t) * inverse
        for overshoots in range(2 if sample.along else 1):
            way = sample.tangent if overshoots else complex(-sample.tangent.imag, sample.tangent.real)
            error = sample.along if overshoots else sample.across
            p0, p3 = scaled(way, (1 - t) ** 3 * inverse), scaled(way, t**3 * inverse)
            p1, p2 = scaled(way, b1 * curve.v), scaled(way, b2 * curve.v)
            v = b1 * (dot(way, curve.p1 - sample.point) + error) + b2 * (dot(way, curve.p2 - sample.point) + error)
            row = (p0.real, p0.imag, p1.real, p1.imag, p2.real, p2.imag, p3.real, p3.imag, v)
            product = job.work.product
            for j in range(CONTROLS):
                product[j] = sample.weight * row[j]
                local[CONTROLS, j] += error * product[j]
            for i in range(CONTROLS):
                factor = row[i]
                for j in range(CONTROLS):
                    local[i, j] += factor * product[j]


@inline
def _control_slopes(job: Job, k: int, curve: Curve, skew: float, size: int) -> int:
    """Note how each unknown that bears on segment k moves its control points; return how many do."""
    nodes, work, count = job.nodes, job.work, 0
    node, after = nodes[k], nodes[nodes[k].next]
    bent = node.kind != LINE
    for i in range(size):
        owner, role = work.owner[i], work.role[i]
        if role <= ACROSS:
            bears = owner in (k, node.next)
            bears = bears or (bent and owner == node.previous and node.smooth > 0 and nodes[owner].kind == LINE)
            bears = bears or (bent and owner == after.next and after.smooth > 0 and after.kind == LINE)
        else:
            bears = bent and (
                (owner == k and role != ARRIVE) or (owner == node.next and role == (LEAVE if after.smooth else ARRIVE))
            )
        if not bears:
            continue
        other = nodes[owner]
        kept = other.at, other.arrive, other.leave, other.lead, other.trail
        _adjust(other, role, NUDGE)
        moved = curve_of(nodes, k)
        work.skews[count] = (arc_skew(nodes, k) - skew) / NUDGE if node.kind == ARC else 0.0
        other.at, other.arrive, other.leave, other.lead, other.trail = kept
        rate = 1 / NUDGE if moved.v > 0 else 0.0
        shifts = (moved.p0 - curve.p0, moved.p1 - curve.p1, moved.p2 - curve.p2, moved.p3 - curve.p3)
        for c in range(4):
            work.slopes[count, 2 * c], work.slopes[count, 2 * c + 1] = shifts[c].real * rate, shifts[c].imag * rate
        work.slopes[count, 8], work.active[count] = (moved.v - curve.v) * rate, i
        count += 1
    return count
