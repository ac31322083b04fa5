"""Recognise a contour, or a stretch between two corners, that is one circle or ellipse, and fit it as one."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vectorize.compiling import inline, inner, kernel
from vectorize.fitting.conics.geometric import Oval, descend, oval_axes, simple_circle
from vectorize.fitting.samples import Samples
from vectorize.geometry.plane import norm, turn, unit
from vectorize.tracing.segments.chain import (
    END,
    Chains,
    Nodes,
    arriving,
    insert_after,
    is_corner,
    is_linked,
    leaving,
    sample_count,
    store_tangents,
    unlink,
)  # fmt: skip
from vectorize.tracing.segments.columns import ERROR, Columns, lay_columns
from vectorize.tracing.segments.costs import (
    CONIC,
    CUBIC,
    IMPOSSIBLE,
    LINE,
    PARABOLA,
    Costs,
    corner_price,
    segment_price,
)
from vectorize.tracing.segments.misfit import segment_misfit, wedge_at

# Prices, in parameters. A whole circle's is twice its number of them, which keeps small squares square.
ARC_PRICE, ELLIPTIC_PRICE, CIRCLE_PRICE, ELLIPSE_PRICE = 3.0, 5.0, 6.0, 10.0
# A contour is seldom round by chance, and renderers, presses and lenses all bend a circle a little. So one whose joins
# turn by less than this is a circle within these RMS shares of its radius and of the tolerance, and these px.
ROUND_TURN, OUT_OF_ROUND = math.radians(15), (0.02, 0.3, 0.15)
ROUNDS, PRECISION = 8, 1e-4
WIDEST_ARC = math.radians(118)
# A stretch shorter than this many times the tightest bend says little about its centre.
SHORTEST_STRETCH = 8.0
FLATTEST_ELLIPSE = 12.0
# Samples needed for a circle and for an ellipse: more than their three and five parameters, so that a misfit shows.
CIRCLE_SAMPLES, ELLIPSE_SAMPLES = 4, 7
# A whole contour, or a stretch, that took more segments than this is no ellipse, and is spared the slow fit.
ELLIPSE_SEGMENTS, ELLIPTIC_SEGMENTS = 6, 3
# Radians: a whole contour must go once round its centre, and a stretch far enough to place it.
WHOLE_SWEEP, LEAST_SWEEP = 6, 0.15


class Frame(NamedTuple):
    """An ellipse as the image of the unit circle."""

    centre: complex
    axis: complex
    long: float
    short: float


@inline
def _to_circle(frame: Frame, point: complex) -> complex:
    local = (point - frame.centre) * frame.axis.conjugate()
    return unit(complex(local.real / frame.long, local.imag / frame.short))


@inline
def _stretched(frame: Frame, vector: complex) -> complex:
    return complex(vector.real * frame.long, vector.imag * frame.short) * frame.axis


@kernel
def recognise_circles(
    chains: Chains, samples: Samples, table: Nodes, costs: Costs, columns: Columns, system: NDArray[np.float64]
) -> None:
    """Replace by exact arcs whatever in each chain costs less as one circle or one ellipse."""
    for r in range(len(chains) if costs.richest != PARABOLA else 0):
        chain = chains[r]
        nodes, own = table[chain.offset : chain.offset + chain.room], samples[chain.start : chain.start + chain.samples]
        lay_columns(own, len(own), columns)
        # The whole contour is tried first, then the stretch from each corner to the next.
        for k in range(-1 if chain.closed else 0, chain.used):
            whole, start = k < 0, chain.head if k < 0 else k
            stop = start if whole else _next_corner(nodes, k, costs)
            if stop < 0 or len(own) < CIRCLE_SAMPLES or chain.used + 4 > len(own) + 8:
                continue
            frame, sweep = _cheaper_ellipse(nodes, own, columns, start, stop, whole, costs, system)
            if sweep != 0:
                _write_arcs(nodes, chain, own, start, stop, whole, frame, sweep, costs)
                if whole:
                    break


@inline
def _next_corner(nodes: Nodes, k: int, costs: Costs) -> int:
    """Return the other corner where a long stretch of curves from corner k ends; -1 if there is no such stretch."""
    if not is_linked(nodes, k) or not is_corner(nodes, k) or nodes[k].pinned:
        return -1
    stop, length = k, 0.0
    while nodes[stop].kind not in (LINE, END):
        length += norm(nodes[nodes[stop].next].at - nodes[stop].at)
        stop = nodes[stop].next
        if not nodes[stop].smooth:
            usable = stop != k and not nodes[stop].pinned and length > SHORTEST_STRETCH * costs.tightest
            return stop if usable else -1
    return -1


@inner
def _cheaper_ellipse(
    nodes: Nodes,
    samples: Samples,
    columns: Columns,
    start: int,
    stop: int,
    whole: bool,
    costs: Costs,
    system: NDArray[np.float64],
) -> tuple[Frame, float]:
    """Return the circle or ellipse that beats a stretch's segments, and the angle that it sweeps: 0 if none does."""
    total, k, rival, count, segments = len(samples), start, 0.0, 0, 0
    frame, is_round = Frame(0j, 1 + 0j, 1.0, 1.0), whole
    while k != stop or not segments:
        if segment_misfit(nodes, k, columns, sample_count(nodes, k, total), count, costs) >= IMPOSSIBLE:
            return frame, 0.0
        rival += segment_price(costs, nodes[k].kind)
        if whole and not nodes[k].smooth:
            rival += corner_price(costs, arriving(nodes, k), leaving(nodes, k))
            is_round = is_round and abs(turn(arriving(nodes, k), leaving(nodes, k))) < ROUND_TURN
        count, segments, k = count + sample_count(nodes, k, total), segments + 1, nodes[k].next
    first, trimmed = nodes[start].first, 0
    if not whole:
        opening, closing = wedge_at(nodes, start, costs), wedge_at(nodes, stop, costs)
        while count > 0 and norm(samples[first].point - opening.apex) < opening.radius:
            first, count, trimmed = (first + 1) % total, count - 1, trimmed + 1
        while count > 0 and norm(samples[(first + count - 1) % total].point - closing.apex) < closing.radius:
            count -= 1
    if count < CIRCLE_SAMPLES:
        return frame, 0.0
    weight = 0.0
    for i in range(first, first + count):
        weight += samples[i % total].weight
        rival += samples[i % total].weight * columns[ERROR, trimmed + i - first] ** 2
    fit = descend(samples, first, count, simple_circle(samples, first, count), True, ROUNDS, PRECISION, system)
    oval, cost = fit.oval, fit.cost + costs.price * (CIRCLE_PRICE if whole else ARC_PRICE)
    if is_round:
        bent = min(OUT_OF_ROUND[0] * oval.alpha**-0.5, OUT_OF_ROUND[1] * costs.tolerance, OUT_OF_ROUND[2])
        cost -= weight * bent**2
    elliptic = costs.price * (ELLIPSE_PRICE if whole else ELLIPTIC_PRICE)
    plausible = 1 < segments <= (ELLIPSE_SEGMENTS if whole else ELLIPTIC_SEGMENTS) and count >= ELLIPSE_SAMPLES
    if costs.richest >= CONIC and plausible and elliptic < min(cost, rival):
        fit = descend(samples, first, count, oval, False, 2 * ROUNDS, PRECISION, system)
        if fit.converged and fit.cost + elliptic < cost:
            oval, cost = fit.oval, fit.cost + elliptic
    if not cost < rival:
        return frame, 0.0
    frame = _unblurred(oval, costs)
    sweep, behind = 0.0, _to_circle(frame, samples[first].point if whole else nodes[start].at)
    for i in range(first, first + count + 1):
        beyond = i == first + count and not whole
        ahead = _to_circle(frame, nodes[stop].at if beyond else samples[i % total].point)
        sweep, behind = sweep + turn(behind, ahead), ahead
    sound = frame.long < FLATTEST_ELLIPSE * frame.short and (
        abs(sweep) > WHOLE_SWEEP if whole else LEAST_SWEEP < abs(sweep) < 2 * math.pi
    )
    return frame, sweep if sound else 0.0


@inline
def _unblurred(oval: Oval, costs: Costs) -> Frame:
    """Give back what blur took from a convex edge."""
    long, short, axis = oval_axes(oval)
    shrink, most = costs.shrinking**2 / 2, min(costs.shrinking, costs.tolerance) / 2
    if oval.beta == 0 and oval.alpha == oval.gamma:
        long, axis = short, 1 + 0j
    return Frame(
        oval.centre, axis, long + min(shrink * long / short**2, most), short + min(shrink * short / long**2, most)
    )


@inner
def _write_arcs(
    nodes: Nodes,
    chain: Any,
    samples: Samples,
    start: int,
    stop: int,
    whole: bool,
    frame: Frame,
    sweep: float,
    costs: Costs,
) -> None:
    """Put equal arcs in place of a stretch; four, from the ends of the axes, in place of a whole contour."""
    total, side = len(samples), math.copysign(1.0, sweep)
    parts = 4 if whole else math.ceil(abs(sweep) / (math.pi / 2 if costs.plainest == CUBIC else WIDEST_ARC))
    outward, first = 1 + 0j if whole else _to_circle(frame, nodes[start].at), nodes[start].first
    for i in range(total if whole else 0):
        if norm(_to_circle(frame, samples[i].point) - 1) < norm(_to_circle(frame, samples[first].point) - 1):
            first = i
    count = total if whole else (nodes[stop].first - first) % total
    store_tangents(nodes, start)
    store_tangents(nodes, stop)
    while nodes[start].next != stop:
        unlink(nodes, nodes[start].next)
    half = (side * math.pi / 2 if whole else sweep / parts) / 2
    rotation, k, step = complex(math.cos(2 * half), math.sin(2 * half)), start, 0
    for part in range(parts):
        node, onward = nodes[k], outward * rotation
        leave, arrive = _stretched(frame, outward * 1j * side), _stretched(frame, onward * 1j * side)
        node.at, node.leave, node.first = frame.centre + _stretched(frame, outward), unit(leave), (first + step) % total
        end = frame.centre + _stretched(frame, onward)
        node.kind, node.lead = costs.plainest, math.cos(half)
        if node.kind == CUBIC:
            # Handles h lift a cubic's middle by ¾·h·sin(half), which is to equal the arc's height, 1 − cos(half).
            handle = 4 / 3 * math.tan(abs(half) / 2) / norm(end - node.at)
            node.lead, node.trail = handle * norm(leave), handle * norm(arrive)
        step += 1
        while (
            step < count - parts + part + 1
            and side * turn(onward, _to_circle(frame, samples[(first + step) % total].point)) < 0
        ):
            step += 1
        if part < parts - 1:
            k = insert_after(nodes, chain, k, end, unit(arrive), first)
        elif not whole:
            nodes[stop].at, nodes[stop].arrive = end, unit(arrive)
        outward = onward
    nodes[start].smooth = whole
    chain.head = chain.head if is_linked(nodes, chain.head) else start
