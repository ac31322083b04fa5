"""One segment's normal equations, in the eight numbers that shape it. Each of those has a lane."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from vectorize.compiling import inline, inner
from vectorize.compiling.lanes import Lanes, in_lanes, store
from vectorize.fitting.splines.blend import tangent_reaches
from vectorize.geometry.plane import cross, dot, norm, scaled, unit
from vectorize.tracing.segments.chain import Nodes, arc_skew, arriving, leaving
from vectorize.tracing.segments.columns import BULGE, ERROR, FOOT, OVERSHOOT, SHARE, WAY_X, WAY_Y, Columns
from vectorize.tracing.segments.costs import ARC, CUBIC, LINE, Costs
from vectorize.tracing.segments.misfit import skew_stiffness

# Each end moves along and across its node's `leave`, each tangent turns, and the handles or the weight change.
START, FINISH, OPENING, CLOSING, FIRST_HANDLE, LAST_HANDLE, SHAPERS = 0, 2, 4, 5, 6, 7, 8

Shift = tuple[Lanes, Lanes]  # how each of them moves a point, in x and y


@inline
def _plus(shift: Shift, way: complex, amount: Lanes) -> Shift:
    return shift[0] + amount * way.real, shift[1] + amount * way.imag


@inline
def _slopes(nodes: Nodes, k: int, start: Shift, end: Shift) -> tuple[Shift, Shift, float, Lanes, Lanes]:
    """Differentiate `curve_of`: return the shifts of p1 and p2, then v, its slopes, and those of an arc's skew."""
    node, chord = nodes[k], nodes[nodes[k].next].at - nodes[k].at
    dx, dy, nothing = end[0] - start[0], end[1] - start[1], in_lanes((0,))
    if node.kind == LINE:
        third = 1 / 3
        return (
            (start[0] + dx * third, start[1] + dy * third),
            (end[0] - dx * third, end[1] - dy * third),
            1.0,
            nothing,
            nothing,
        )
    leave, arrive, length = leaving(nodes, k), arriving(nodes, node.next), norm(chord)
    opening, closing = in_lanes((0, 0, 0, 0, 1)), in_lanes((0, 0, 0, 0, 0, 1))
    lead, trail = in_lanes((0, 0, 0, 0, 0, 0, 1)), in_lanes((0, 0, 0, 0, 0, 0, 0, 1))
    if node.kind == CUBIC:
        longer = (dx * chord.real + dy * chord.imag) * (1 / (length + 1e-300))
        first = _plus(
            _plus(start, leave, longer * node.lead + lead * length), 1j * leave, opening * (node.lead * length)
        )
        last = _plus(
            _plus(end, -arrive, longer * node.trail + trail * length), -1j * arrive, closing * (node.trail * length)
        )
        return first, last, 1.0, nothing, nothing
    if node.kind == ARC:
        slant = unit(leave * chord.conjugate() + chord * arrive.conjugate())
        share, steeper = 1 / (1 + 2 * slant.real), (opening - closing) * 0.5
        out, back, swing = scaled(slant, share), scaled(slant.conjugate(), -share), complex(2 * share * slant.imag, 1.0)
        first = _plus(_plus(_plus(start, out, dx), 1j * out, dy), chord * out * swing, steeper)
        last = _plus(_plus(_plus(end, back, dx), 1j * back, dy), chord * back * swing.conjugate(), steeper)
        turned = (dy * chord.real - dx * chord.imag) * (2 / (length**2 + 1e-300)) - opening - closing
        skews = turned * math.sqrt(max(1 - arc_skew(nodes, k) ** 2, 0.0))
        return first, last, (1 + 2 * slant.real) / 3, steeper * (-2 / 3 * slant.imag), skews
    ahead, behind = tangent_reaches(0j, leave, chord, arrive)
    further = dx * arrive.imag - dy * arrive.real + closing * behind + opening * (ahead * dot(leave, arrive))
    apex = _plus(_plus(start, leave, further * (1 / cross(leave, arrive))), 1j * leave, opening * ahead)
    rest = 1 / (1 + 2 * node.lead)
    first = apex[0] + (start[0] - apex[0]) * rest, apex[1] + (start[1] - apex[1]) * rest
    last = apex[0] + (end[0] - apex[0]) * rest, apex[1] + (end[1] - apex[1]) * rest
    first, last = _plus(first, leave, lead * (2 * rest**2 * ahead)), _plus(last, arrive, lead * (-2 * rest**2 * behind))
    return first, last, (1 + 2 * node.lead) / 3, lead * (2 / 3), nothing


@inline
def _power_form(p0: Lanes, p1: Lanes, p2: Lanes, p3: Lanes) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    return p0, 3 * (p1 - p0), 3 * (p2 - p1 - p1 + p0), p3 - p0 + 3 * (p1 - p2)


@inner
def segment_equations(
    nodes: Nodes, k: int, columns: Columns, first: int, count: int, costs: Costs, local: NDArray[np.float64]
) -> None:
    """Write the matrix into `local`, and the right side below it. `segment_misfit` left its notes from `first` on.

    The curve is C = (B₀p₀ + vB₁p₁ + vB₂p₂ + B₃p₃) / W, with Bernstein's Bᵢ and W = 1 + 3(v − 1)t(1 − t). So ∂C/∂pᵢ is
    pᵢ's coefficient, and ∂C/∂v = (B₁(p₁ − C) + B₂(p₂ − C)) / W. An error is way·(point − C); that the foot slides
    changes it only to second order. The allowances for blur are taken as constant.
    """
    here, there = nodes[k].leave, nodes[nodes[k].next].leave
    start = in_lanes((here.real, -here.imag)), in_lanes((here.imag, here.real))
    end = in_lanes((0, 0, there.real, -there.imag)), in_lanes((0, 0, there.imag, there.real))
    p1, p2, v, bulges, skews = _slopes(nodes, k, start, end)
    x, y = _power_form(start[0], p1[0] * v, p2[0] * v, end[0]), _power_form(start[1], p1[1] * v, p2[1] * v, end[1])
    a = b = c = d = e = f = g = h = right = in_lanes((0,))
    i, overshooting = first, False
    # Each sample's error across the curve, then any along it, and last of all an arc's skew.
    while i < first + count + (nodes[k].kind == ARC):
        if i == first + count:
            row, weight, error = skews, skew_stiffness(nodes, k, costs), -arc_skew(nodes, k)
            i += 1
        else:
            t, weight = columns[FOOT, i], columns[SHARE, i]
            dx, dy = x[0] + t * (x[1] + t * (x[2] + t * x[3])), y[0] + t * (y[1] + t * (y[2] + t * y[3]))
            if overshooting:
                row, error = dx * columns[WAY_X, i] + dy * columns[WAY_Y, i], columns[OVERSHOOT, i]
            else:
                row = dy * columns[WAY_X, i] - dx * columns[WAY_Y, i] + bulges * columns[BULGE, i]
                error = columns[ERROR, i]
            overshooting = not overshooting and columns[OVERSHOOT, i] != 0
            i += not overshooting
        pull = row * weight
        a, b, c, d = a + pull * row[0], b + pull * row[1], c + pull * row[2], d + pull * row[3]
        e, f, g, h = e + pull * row[4], f + pull * row[5], g + pull * row[6], h + pull * row[7]
        right += pull * error
    for place, sums in enumerate((a, b, c, d, e, f, g, h, right)):
        store(local, place, 0, sums)
