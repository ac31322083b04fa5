"""Choose corners, knots and kinds of segment together, by dynamic programming over the pieces of a run."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vectorize.compiling import inline, inner, kernel
from vectorize.fitting.samples import Samples
from vectorize.fitting.splines.blend import tangent_reaches
from vectorize.geometry.plane import clamp, cross, dot, norm, scaled, unit
from vectorize.tracing.segments.chain import END, LONGEST_HANDLE, SHORTEST_HANDLE, Chains, Nodes, store_tangents
from vectorize.tracing.segments.columns import Columns, lay_columns
from vectorize.tracing.segments.condensing import NOTHING, Pieces, added, condense
from vectorize.tracing.segments.costs import (
    CUBIC,
    IMPOSSIBLE,
    KINK_PRICE,
    KINK_TURN,
    LINE,
    SHARPEST_CORNER,
    Costs,
    corner_price,
    hook_price,
    line_discount,
    make_wedge,
    overshoot,
    segment_price,
    spike_price,
    wedge_error,
)  # fmt: skip
from vectorize.tracing.segments.spans import Span, cubic_span, line_span, span_curve

STRAIGHT, CURVED = 0, 1
# A closed run is followed this many pieces past a whole lap, and further until a node recurs a lap later.
# So where it starts does not force a node.
OVERLAP = 12
# The most pieces in one span; they keep the time linear. Longer segments come from merging.
LONGEST_CURVE, LONGEST_LINE = 64, 256
# A curve of up to this many pieces may end at any knot.
SHORT_CURVE = 6
SHARP_TURN_COSINE = math.cos(math.radians(35))
# The prices of the joins after a span differ by this many parameters at most, so a worse span is of no use.
JOIN_MARGIN = 5.0
# No curve is tried where a line costs less than this many parameters.
STRAIGHT_ENOUGH = 0.7
# The model of a blurred corner is approximate, so its errors count a little less than others.
WEDGE_TRUST = 0.8
# The turn at a knot is read over this many tightest bends to each side, which clears the blur, or this many pieces.
TURN_REACH_BENDS, TURN_REACH_PIECES = 1.5, 5
# Blur bends the edge for 2.5 sigmas on each side of a corner, and the pixel grid adds this many px.
GAP_ROUNDINGS, GAP_PX = 5, 1.0
# An edge that is longer than its line by these px, and this share of itself, has doubled back.
LINE_SLACK_PX, LINE_SLACK_SHARE = 1, 0.1
# A cubic needs a sample for every so many px, within these counts, or it could swing anywhere between them.
PX_PER_SAMPLE, FEWEST_SAMPLES, ENOUGH_SAMPLES = 2.5, 2.0, 4.0
# An edge this many times as long as its chord is nearly a loop, which no one cubic follows.
LOOP_CHORDS = 3
# A free fit's handles, as shares of the chord, must be near enough to a chain's bounds to survive being clamped.
SHORTEST_FREE_HANDLE, LONGEST_FREE_HANDLE = 0.02, 1.3
# Spans that turn by over 41° are not joined smoothly: the estimate of that cost holds for small angles only.
SMOOTHABLE_COSINE = 0.75
# Bending two spans to meet costs this many prices, and their gap as if it ran along this many px of edge.
FORCED_PRICES, FORCED_PX = 20, 10
SHARPEST_COSINE, KINK_COSINE = math.cos(SHARPEST_CORNER), math.cos(KINK_TURN)

# The cheapest outline of the run up to a knot, among those that end in a line, or in a curve.
STATE = np.dtype((np.record, [
    ("total", np.float64),
    ("begin", np.int64),  # the knot where its last span begins
    ("before", np.int64),  # the knot where the span before that ends; a corner may lie between the two
    ("before_shape", np.int64),
    ("smooth", np.int64),
    ("joint", np.complex128),
    ("leave", np.complex128),
    ("end", np.complex128),
    ("arrive", np.complex128),
    ("lead", np.float64),
    ("trail", np.float64),
    ("bound", np.float64),  # at least the cost of any further cubic that begins at this knot
]))  # fmt: skip
States = NDArray[Any]


class Lap(NamedTuple):
    """A run's pieces and samples, unrolled past the seam if it is closed."""

    pieces: Pieces
    samples: Samples
    columns: Columns
    states: States
    closed: bool


@kernel
def partition_runs(
    chains: Chains, points: Samples, samples: Samples, table: Nodes, costs: Costs,
    pieces: Pieces, unrolled: Samples, states: States, columns: Columns,
) -> None:  # fmt: skip
    """Condense each run's points into `samples`, and write a first chain of lines and cubics into `table`."""
    for r in range(len(chains)):
        chain = chains[r]
        count = condense(points[chain.start : chain.end], chain.closed > 0, costs.price, unrolled, pieces)
        chain.samples = total = pieces[count].first
        for i in range(total):
            samples[chain.start + i] = unrolled[i]
            unrolled[total + i] = unrolled[i]
        lay_columns(unrolled, total, columns)
        _rank_knots(pieces, count, chain.closed > 0, costs)
        lap, nodes = (
            Lap(pieces, unrolled, columns, states, chain.closed > 0),
            table[chain.offset : chain.offset + chain.room],
        )
        overlap, j = OVERLAP if chain.closed else 0, 0
        while True:
            while j <= count + min(overlap, count):
                if j > count:
                    pieces[j] = pieces[j - count]
                    pieces[j].first += total
                pieces[j].arc = pieces[j - 1].arc + norm(pieces[j].knot - pieces[j - 1].knot) if j else 0.0
                _reach(lap, j, max(2 * count // 3, 1) if chain.closed else count, costs)
                j += 1
            if _write_chain(lap, count, j - 1, chain, nodes) or overlap >= min(count, LONGEST_LINE):
                break
            overlap *= 2


@inline
def _rank_knots(pieces: Pieces, count: int, closed: bool, costs: Costs) -> None:
    """Let a long curve end only at every second, fourth or eighth knot, or near a sharp turn.

    Refinement slides a smooth node to its best place anyway, and this spares most of the fits.
    """
    for j in range(count + 1):
        pieces[j].reach = SHORT_CURVE * (j & -j) if j % 8 else LONGEST_CURVE
    for j in range(count if closed else count + 1):
        if not closed and j in (0, count):
            pieces[j].reach = LONGEST_CURVE
            continue
        here, behind, ahead = pieces[j].knot, 0j, 0j
        for step in range(1, TURN_REACH_PIECES + 1):
            if norm(behind) < TURN_REACH_BENDS * costs.tightest:
                behind = here - pieces[(j - step) % count if closed else max(j - step, 0)].knot
            if norm(ahead) < TURN_REACH_BENDS * costs.tightest:
                ahead = pieces[(j + step) % count if closed else min(j + step, count)].knot - here
        if dot(unit(behind), unit(ahead)) < SHARP_TURN_COSINE:
            pieces[j].reach = LONGEST_CURVE
    pieces[count].reach = pieces[0].reach


@inline
def _least(states: States, j: int) -> float:
    return float(min(states[j, STRAIGHT].total, states[j, CURVED].total))


@inline
def _widest_gap(costs: Costs) -> float:
    """Return the length of edge (px) that blur can have bent round a corner."""
    return GAP_ROUNDINGS * costs.rounding + GAP_PX


@inner
def _reach(lap: Lap, j: int, longest: int, costs: Costs) -> None:
    """Find the cheapest outlines up to knot j."""
    pieces, samples, states = lap.pieces, lap.samples, lap.states
    states[j, STRAIGHT].total = states[j, CURVED].total = IMPOSSIBLE if j else 0.0
    states[j, CURVED].bound, states[j, STRAIGHT].arrive = 0.0, 1.0
    straight_from = j
    end, sums, margin = pieces[j].knot, NOTHING, JOIN_MARGIN * costs.price
    for i in range(j - 1, max(j - min(longest, LONGEST_LINE), 0) - 1, -1):
        for k in range(pieces[i].first, pieces[i + 1].first):
            sums = added(sums, samples[k].point - end, samples[k].weight)
        span = line_span(sums, pieces[i].knot, end)
        # A stretch that doubles back on itself is near a line too, but is not one.
        slack = pieces[j].arc - pieces[i].arc - norm(span.end - span.start)
        if i < j - 1 and slack > LINE_SLACK_PX + LINE_SLACK_SHARE * (pieces[j].arc - pieces[i].arc):
            break
        cost = span.cost - line_discount(costs, norm(span.end - span.start))
        if pieces[i].entry + cost + segment_price(costs, LINE) < states[j, STRAIGHT].total:
            _offer(lap, i, j, STRAIGHT, span, cost, costs)
        if span.cost < STRAIGHT_ENOUGH * costs.price:
            straight_from = i
        # A longer span costs at least as much as its two parts.
        if _least(states, i) + span.cost > states[j, STRAIGHT].total + margin:
            break
    _reach_by_curves(lap, j, longest, straight_from, costs)
    pieces[j].entry = _cheapest_entry(lap, j, costs)


@inner
def _reach_by_curves(lap: Lap, j: int, longest: int, straight_from: int, costs: Costs) -> None:
    pieces, states, margin = lap.pieces, lap.states, JOIN_MARGIN * costs.price
    end, lowest = pieces[j].knot, max(j - min(longest, pieces[j].reach), 0)
    # The span that won at a recent knot usually wins again, and trying it first rules out most others unfitted.
    recent = j - 1
    while recent > max(j - 8, 1) and pieces[recent].reach < pieces[j].reach:
        recent -= 1
    favourite = states[recent, CURVED].begin if j > 1 and states[recent, CURVED].total < IMPOSSIBLE else -1
    shorter = 0.0  # the cost of a span inside this one
    for step in range(j, lowest - 1, -1):
        i = favourite if step == j else step
        if not lowest <= i < straight_from or (step < j and i == favourite) or j - i > pieces[i].reach:
            continue
        length, known = pieces[j].arc - pieces[i].arc, states[i, CURVED]
        if pieces[j].first - pieces[i].first < clamp(length / PX_PER_SAMPLE, FEWEST_SAMPLES, ENOUGH_SAMPLES):
            continue
        needed = min(states[j, CURVED].total, states[j, STRAIGHT].total + margin)
        if step < j and _least(states, i) + known.bound > needed + margin:
            break
        hopeless = needed - pieces[i].entry - segment_price(costs, CUBIC)
        if max(known.bound, shorter) >= hopeless or LOOP_CHORDS * norm(end - pieces[i].knot) <= length:
            continue
        span = cubic_span(lap.columns, pieces[i].first, pieces[j].first, pieces[i].knot, end, hopeless, costs.price)
        known.bound = min(span.cost, 2 * max(hopeless, 0.0) + margin)
        shorter = 0.5 * known.bound if step < j else 0.0
        sound = min(span.lead, span.trail) > SHORTEST_FREE_HANDLE and max(span.lead, span.trail) < LONGEST_FREE_HANDLE
        if span.cost < hopeless and sound:
            _offer(lap, i, j, CURVED, span, span.cost + hook_price(costs, span_curve(span)), costs)


@inline
def _cheapest_entry(lap: Lap, i: int, costs: Costs) -> float:
    least = _least(lap.states, i)
    for h in range(i - 1, 0, -1):
        if lap.pieces[i].arc - lap.pieces[h].arc > _widest_gap(costs):
            break
        least = min(least, _least(lap.states, h) + costs.price * costs.corner)
    return least


@inner
def _offer(lap: Lap, i: int, j: int, shape: int, span: Span, cost: float, costs: Costs) -> None:
    """Keep the span from knot i to knot j if, with its best join, it is the cheapest way there."""
    pieces, states, state = lap.pieces, lap.states, lap.states[j, shape]
    own = cost + segment_price(costs, LINE if shape == STRAIGHT else CUBIC)
    best, best_knot, best_shape, smooth, joint = state.total - own, -1, 0, 0, span.start
    if i == 0 and best > 0:
        best, best_knot = 0.0, 0
    for h in range(i, 0, -1):
        if pieces[i].arc - pieces[h].arc > _widest_gap(costs):
            break
        for other in range(2):
            before = states[h, other]
            if before.total >= best:
                continue
            if h == i and other + shape > 0:
                lengths = pieces[h].arc - pieces[before.begin].arc, pieces[j].arc - pieces[i].arc
                total = before.total + _smoothing_cost(before, other, span, shape, lengths)
                if total < best:
                    best, best_knot, best_shape, smooth = total, h, other, 1
                    joint = before.end if other == STRAIGHT else span.start
            if before.total + costs.price * costs.corner >= best:
                continue
            cost, apex = _corner_cost(lap, h, i, before, span, best - before.total, costs)
            if before.total + cost < best:
                best, best_knot, best_shape, smooth, joint = before.total + cost, h, other, 0, apex
    if best_knot >= 0:
        state.total, state.begin, state.before, state.before_shape = best + own, i, best_knot, best_shape
        state.smooth, state.joint, state.leave, state.end, state.arrive = (
            smooth,
            joint,
            span.leave,
            span.end,
            span.arrive,
        )
        state.lead, state.trail = span.lead, span.trail


@inline
def _end_variances(shape: int, length: float) -> tuple[float, float, float]:
    """Return the variance of a fitted polynomial's end, its covariance with the slope, and that of the slope.

    The normal matrix of 1, x, x², … over a unit length is Hilbert's. These are the first entries of its inverse, of
    order 2 for a line and 4 for a cubic, scaled to `length`.
    """
    length = max(length, 0.5)
    if shape == STRAIGHT:
        return 4 / length, 6 / length**2, 12 / length**3
    return 16 / length, 120 / length**2, 1200 / length**3


@inline
def _smoothing_cost(before: Any, before_shape: int, span: Span, shape: int, lengths: tuple[float, float]) -> float:
    """Estimate what it adds to two free fits to make them meet with one tangent."""
    if dot(before.arrive, span.leave) < SMOOTHABLE_COSINE:
        return IMPOSSIBLE
    offset, angle = cross(span.leave, span.start - before.end), cross(before.arrive, span.leave)
    first, second = _end_variances(before_shape, lengths[0]), _end_variances(shape, lengths[1])
    place, mixed, slope = first[0] + second[0], first[1] - second[1], first[2] + second[2]
    # The least cost of closing d = (offset, angle) is dᵀV⁻¹d, where V is the two ends' summed covariance.
    return (slope * offset**2 - 2 * mixed * offset * angle + place * angle**2) / (place * slope - mixed**2)


@inline
def _corner_cost(
    lap: Lap, h: int, i: int, before: Any, span: Span, budget: float, costs: Costs
) -> tuple[float, complex]:
    """Return the cost of a corner that stands in for the pieces from knot h to knot i, and its apex."""
    pieces, between = lap.pieces, scaled(before.end + span.start, 0.5)
    # Any two spans can be bent to meet, at a cost; so every run has some outline.
    gap = span.start - before.end
    forced = FORCED_PRICES * costs.price + FORCED_PX * dot(gap, gap) if h == i else IMPOSSIBLE
    ahead, behind = tangent_reaches(before.end, before.arrive, span.start, span.leave)
    sine = cross(before.arrive, span.leave)
    if abs(sine) < 1e-3 or dot(before.arrive, span.leave) < SHARPEST_COSINE:
        return forced, between
    if dot(before.arrive, span.leave) > KINK_COSINE and budget <= costs.price * (costs.corner + KINK_PRICE):
        return forced, between
    wedge = make_wedge(before.end + scaled(before.arrive, ahead), before.arrive, span.leave, costs.rounding)
    # Where the apex cuts a span short, the samples beyond it are off the other side: ∫(x·sine)² dx.
    cost = sine * sine * (max(-ahead, 0.0) ** 3 + max(-behind, 0.0) ** 3) / 3
    if h == i:
        # The knot is midway between two edge points, so it cuts the corner by more than they do.
        cost += 0.5 * max(abs(wedge_error(wedge, pieces[i].knot)) - 0.3, 0.0) ** 2
    nearest = min(norm(pieces[h].knot - wedge.apex), norm(pieces[i].knot - wedge.apex))
    for k in range(pieces[h].first, pieces[i].first):
        sample = lap.samples[k]
        cost += WEDGE_TRUST * sample.weight * wedge_error(wedge, sample.point) ** 2
        nearest = min(nearest, norm(sample.point - wedge.apex))
    if cost >= min(budget, forced) or nearest > overshoot(costs, before.arrive, span.leave):
        return forced, between
    for k in range(pieces[h].first - 1, pieces[i].first):
        nearest = min(nearest, norm(lap.samples[k].closing - wedge.apex), norm(lap.samples[k + 1].opening - wedge.apex))
    cost += spike_price(costs, before.arrive, span.leave, nearest)
    return cost + corner_price(costs, before.arrive, span.leave), wedge.apex


@inner
def _write_chain(lap: Lap, count: int, last: int, chain: Any, nodes: Nodes) -> bool:
    """Follow the cheapest outline back from the last knot, and link one lap of it. Return whether its ends match."""
    pieces, states = lap.pieces, lap.states
    j, shape = last, CURVED if states[last, CURVED].total < states[last, STRAIGHT].total else STRAIGHT
    # Nodes are found last first, so they fill the table from its end. For now `first` is a place on the lap.
    top = k = len(nodes) - 1
    node = nodes[k]
    node.at, node.arrive, node.leave, node.kind = pieces[last].knot, states[last, shape].arrive, 1, END
    node.first, node.smooth = pieces[last].first, 0
    while j > 0:
        state, before = states[j, shape], states[states[j, shape].before, states[j, shape].before_shape]
        k -= 1
        node = nodes[k]
        node.at, node.smooth, node.kind = state.joint, state.smooth, LINE if shape == STRAIGHT else CUBIC
        node.arrive, node.leave = before.arrive, unit(before.arrive + state.leave) if state.smooth else state.leave
        node.lead = clamp(state.lead, SHORTEST_HANDLE, LONGEST_HANDLE)
        node.trail = clamp(state.trail, SHORTEST_HANDLE, LONGEST_HANDLE)
        node.first = (pieces[state.before].first + pieces[state.begin].first) // 2
        j, shape = state.before, state.before_shape
    total, stop, miss = pieces[count].first, top + 1, 0.0
    if lap.closed:
        k, stop, miss = _one_lap(nodes, k, top, total, (pieces[last].first - total) // 2)
        nodes[k].arrive = nodes[k].arrive if nodes[k].first else nodes[stop].arrive
        if miss == IMPOSSIBLE:
            # One span and one corner went round a speck; the polygon of its pieces is a sounder start.
            k, stop = 0, count
            for i in range(count):
                nodes[i].at, nodes[i].first, nodes[i].kind, nodes[i].smooth = pieces[i].knot, pieces[i].first, LINE, 0
    else:
        nodes[k].at = pieces[0].knot
    chain.head, chain.used = 0, stop - k
    for i in range(chain.used):
        nodes[i] = nodes[k + i]
        node = nodes[i]
        node.first = node.first % total if lap.closed else node.first
        node.previous, node.next = (i + chain.used - 1) % chain.used, (i + 1) % chain.used
        node.pinned, node.settled = not lap.closed and (i == 0 or i == chain.used - 1), 0
    if nodes[0].kind == LINE and nodes[chain.used - 1].kind == LINE:
        nodes[0].smooth = 0
    for i in range(chain.used):
        store_tangents(nodes, i)
    return miss < 2


@inline
def _one_lap(nodes: Nodes, first: int, top: int, total: int, middle: int) -> tuple[int, int, float]:
    """Return the range of nodes nearest to one lap, far from both free ends, and by how many samples it misses."""
    best, best_start, best_stop = IMPOSSIBLE, first, top
    for start in range(first, top):
        if nodes[start].first > 2 * middle:
            break
        for stop in range(top, start + 1, -1):
            if nodes[stop - 1].first >= nodes[start].first + total:
                continue
            miss = abs(nodes[stop].first - nodes[start].first - total) + abs(nodes[start].first / (middle + 1) - 1)
            miss += 3.0 * (start == first) + 3.0 * (stop == top)
            if miss < best:
                best, best_start, best_stop = miss, start, stop
            if nodes[stop].first < nodes[start].first + total:
                break
    return best_start, best_stop, best
