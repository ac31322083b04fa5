"""Move the nodes, tangents and handles of a few neighbouring segments together, by damped Gauss-Newton steps.

Working in windows keeps the time linear, and one awkward segment from stalling a whole contour.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from vectorize.compiling import inline, inner
from vectorize.compiling.lanes import DOUBLES, load, store, zeros
from vectorize.fitting.cholesky import solve_in_lanes
from vectorize.fitting.samples import Samples
from vectorize.geometry.plane import clamp, cross, dot, scaled, unit
from vectorize.tracing.segments.chain import (
    END,
    FLATTEST_CONIC,
    LONGEST_HANDLE,
    NODE,
    SHORTEST_HANDLE,
    Nodes,
    reassign,
    sample_count,
    store_tangents,
)  # fmt: skip
from vectorize.tracing.segments.columns import Columns, columns_for
from vectorize.tracing.segments.costs import CONIC, CUBIC, IMPOSSIBLE, LINE, Costs
from vectorize.tracing.segments.equations import (
    CLOSING,
    FINISH,
    FIRST_HANDLE,
    LAST_HANDLE,
    OPENING,
    SHAPERS,
    START,
    segment_equations,
)
from vectorize.tracing.segments.misfit import USUAL_HANDLE, handle_stiffness, segment_misfit

ALONG, ACROSS, ARRIVE, LEAVE, LEAD, TRAIL, ROLES = range(7)
MOST_NODES = 12  # in one window
MOST_UNKNOWNS = ROLES * MOST_NODES
STEP, EDIT = 0, 1  # the two copies of a window that can be kept at once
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
    ("normal", np.float64, (MOST_UNKNOWNS, MOST_UNKNOWNS + DOUBLES)),
    ("system", np.float64, (MOST_UNKNOWNS, MOST_UNKNOWNS + DOUBLES)),
    ("local", np.float64, (SHAPERS + 1, SHAPERS)),
    ("owner", np.int64, (MOST_UNKNOWNS + 1,)),  # each unknown's node and role
    ("role", np.int64, (MOST_UNKNOWNS + 1,)),
    ("index", np.int64, (MOST_NODES + 3, ROLES)),  # the unknowns, or -1, of each node from the one before the window
    ("unknown", np.int64, (2 * SHAPERS,)),  # one segment's terms
    ("shaper", np.int64, (2 * SHAPERS,)),
    ("factor", np.float64, (2 * SHAPERS,)),
    ("saved_rows", np.int64, (2 * MOST_NODES + 2,)),
    ("saved_count", np.int64, (2,)),
]))  # fmt: skip


class Job(NamedTuple):
    """One run's chain, what it is fitted to, and room to work."""

    nodes: Nodes
    samples: Samples
    columns: Columns  # the same samples
    saved: Nodes
    work: Any
    chain: Any
    costs: Costs


class Window(NamedTuple):
    """The segments from node `low` to node `high`, which both stay put; or a whole ring, if they are one node."""

    low: int
    high: int


def workspace(longest: int) -> tuple[Columns, Nodes, Any]:
    """Return `columns`, `saved` and an array of one `work` record, for jobs with up to `longest` samples."""
    return columns_for(longest), np.zeros(2 * MOST_NODES + 2, NODE), np.zeros(1, WORK)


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


@inline
def _whole_lanes(count: int) -> int:
    return (count + DOUBLES - 1) // DOUBLES * DOUBLES


@inner
def misfit(job: Job, window: Window) -> float:
    cost, k, notes = 0.0, window.low, 0
    while True:
        count = sample_count(job.nodes, k, len(job.samples))
        cost += segment_misfit(job.nodes, k, job.columns, count, notes, job.costs)
        k, notes = job.nodes[k].next, notes + _whole_lanes(count)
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
        for i in range(size):
            for j in range(0, size + 1, DOUBLES):
                store(work.system, i, j, load(work.normal, i, j))
        for i in range(size):
            # Moves that the samples hardly see, as of a smooth node along its curve, are kept short.
            stiffness = MOVE_STIFFNESS if work.role[i] <= ACROSS else SHAPE_STIFFNESS
            work.system[i, i] += damping * (work.normal[i, i] + stiffness * (price + MISFIT_DAMPING * cost))
        gain = solve_in_lanes(work.system, size)
        if gain < LEAST_GAIN * price or cost - GAIN_MARGIN * gain > goal + price:
            break
        save(job, window, STEP)
        for i in range(size):
            _adjust(job.nodes[work.owner[i]], work.role[i], work.system[i, size])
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
    nodes, work, size, k, row = job.nodes, job.work, 0, window.low, 1
    for role in range(ROLES):
        work.index[0, role] = work.index[1, role] = -1
    while True:
        node, after = nodes[k], nodes[nodes[k].next]
        free = k != window.low or window.low == window.high
        for role in range(ROLES):
            if role <= ACROSS:
                wanted = free and not node.pinned
            elif role == ARRIVE:
                wanted = node.kind > LINE and not after.smooth
            elif role == LEAVE:
                wanted = node.kind > LINE and (not node.smooth or (free and nodes[node.previous].kind != LINE))
            else:
                wanted = node.kind == CUBIC or (node.kind == CONIC and role == LEAD)
            work.owner[size], work.role[size] = node.next if role == ARRIVE else k, role
            work.index[row + 1, role] = work.index[row + 2, role] = -1
            work.index[row + (role == ARRIVE), role] = size if wanted else -1
            size += wanted
        k, row = node.next, row + 1
        if k == window.high:
            break
    for role in range(ROLES if window.low == window.high else 0):
        if role != ARRIVE:
            work.index[0, role], work.index[row, role] = work.index[row - 1, role], work.index[1, role]
            work.index[row + 1, role] = work.index[2, role]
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
    """Build the normal equations, with the right side as a last column, from the notes of the last `misfit`."""
    nodes, work, k, notes, position = job.nodes, job.work, window.low, 0, 0
    normal, local = work.normal, work.local
    for i in range(size):
        for j in range(0, size + 1, DOUBLES):
            store(normal, i, j, zeros(normal))
    while True:
        count = sample_count(nodes, k, len(job.samples))
        if nodes[k].kind != END:
            segment_equations(nodes, k, job.columns, notes, count, job.costs, local)
            terms = _list_terms(job, k, position)
            for a in range(terms):
                row, shaper, factor = np.uint64(work.unknown[a]), np.uint64(work.shaper[a]), work.factor[a]
                normal[row, size] += factor * local[SHAPERS, shaper]
                for b in range(terms):
                    other = np.uint64(work.shaper[b])
                    normal[row, np.uint64(work.unknown[b])] += factor * work.factor[b] * local[shaper, other]
        k, notes, position = nodes[k].next, notes + _whole_lanes(count), position + 1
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
                normal[i, size] += handle_stiffness(job.costs) * (USUAL_HANDLE - value)
            if value <= low if normal[i, size] < 0 else value >= high:
                normal[i, i] *= BOUND_STIFFNESS


@inline
def _list_terms(job: Job, k: int, position: int) -> int:
    """List which unknowns bear on which of segment k's shapers, and how much. Return how many such pairs there are."""
    nodes, work, terms = job.nodes, job.work, 0
    node, after = nodes[k], nodes[nodes[k].next]
    for end in range(2):
        for role in range(ALONG, ACROSS + 1):
            terms = _add_term(work, terms, position + end, role, (FINISH if end else START) + role, 1.0)
    if node.kind == LINE:
        return terms
    terms = _add_term(work, terms, position, LEAD, FIRST_HANDLE, 1.0)
    terms = _add_term(work, terms, position, TRAIL, LAST_HANDLE, 1.0)
    for end in range(2):
        joint, line, shaper = (after, after, CLOSING) if end else (node, nodes[node.previous], OPENING)
        if not (joint.smooth and line.kind == LINE):
            terms = _add_term(work, terms, position + end, ARRIVE if end and not joint.smooth else LEAVE, shaper, 1.0)
            continue
        # The tangent is a line's, and turns as either end of that moves across it.
        chord = nodes[line.next].at - line.at
        for far in range(2):
            way, place = nodes[line.next].leave if far else line.leave, position + 2 * end - 1 + far
            way = scaled(way, (2 * far - 1) / (dot(chord, chord) + 1e-300))
            terms = _add_term(work, terms, place, ALONG, shaper, cross(chord, way))
            terms = _add_term(work, terms, place, ACROSS, shaper, dot(chord, way))
    return terms


@inline
def _add_term(work: Any, terms: int, position: int, role: int, shaper: int, factor: float) -> int:
    work.unknown[terms], work.shaper[terms], work.factor[terms] = work.index[position + 1, role], shaper, factor
    return int(terms + (work.unknown[terms] >= 0))
