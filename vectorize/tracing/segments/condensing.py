"""Cut a run of edge points into pieces too straight to hold a node, and keep two samples of each."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vectorize.compiling import inline, inner
from vectorize.fitting.samples import Samples
from vectorize.geometry.plane import dot, norm, principal_axis, scaled

# A cut must save this share of a parameter's price; what is left inside a piece then never sways a decision.
CUT_GAIN = 0.15
# Two samples cannot hold a curve to a longer piece (px).
LONGEST_PIECE = 20.0
# Cutting is quadratic at worst, so it works on this many points at a time.
BLOCK = 512
# A stretch whose points spread over this many chords, and these px more, has doubled back, however straight it is.
DOUBLED_CHORDS, DOUBLED_PX = 1.5, 1

PIECE = np.dtype((np.record, [
    ("first", np.int64),  # its first sample
    ("knot", np.complex128),  # where it begins: a place for a node
    ("reach", np.int64),  # the most pieces in a curve that begins or ends at its knot
    ("entry", np.float64),  # no outline reaches a span that begins at its knot for less
    ("arc", np.float64),  # px of edge before it
]))  # fmt: skip
Pieces = NDArray[Any]


class Moments(NamedTuple):
    """Weighted sums over points, taken from an origin near them."""

    weight: float
    first: complex
    xx: float
    xy: float
    yy: float


NOTHING = Moments(0.0, 0j, 0.0, 0.0, 0.0)


@inline
def added(sums: Moments, point: complex, weight: float) -> Moments:
    x, y = point.real * weight, point.imag * weight
    return Moments(
        sums.weight + weight, sums.first + complex(x, y),
        sums.xx + x * point.real, sums.xy + x * point.imag, sums.yy + y * point.imag,
    )  # fmt: skip


@inline
def best_line(sums: Moments) -> tuple[complex, complex, float, float]:
    """Return the centre and direction of the best line, and the scatter along and across it."""
    centre = scaled(sums.first, 1 / sums.weight)
    direction, along, across = principal_axis(
        sums.xx - centre.real * sums.first.real,
        sums.xy - centre.real * sums.first.imag,
        sums.yy - centre.imag * sums.first.imag,
    )
    return centre, direction, along, across


@inner
def condense(points: Samples, closed: bool, price: float, samples: Samples, pieces: Pieces) -> int:
    """Fill `samples` and `pieces`, and one piece more that marks the end. Return the number of pieces.

    A piece's samples are its Gauss points: there its best line and its best parabola agree, so they lie on the edge
    whether it is straight or bent, and they keep its moments.
    """
    count = kept = start = 0
    tail = points[len(points) - 1 if closed else 0].point
    # The ends of the stretches still to be cut are a stack, kept where no piece has been written yet.
    stack, block = len(pieces), min(BLOCK, max(len(points) // 3, 1)) if closed else BLOCK
    while start < len(points):
        if stack == len(pieces):
            stack -= 1
            pieces[stack].first = min(start + block, len(points))
        end = pieces[stack].first
        cut, sums = _best_cut(points, start, end, price)
        if cut > start:
            stack -= 1
            pieces[stack].first = cut
            continue
        stack += 1
        origin, last = points[start].point, points[end - 1].point
        centre, direction, along, _ = best_line(sums)
        direction = -direction if dot(direction, last - origin) < 0 else direction
        head = origin + centre - scaled(direction, dot(centre, direction))
        pieces[count].first, pieces[count].knot = kept, scaled(tail + head, 0.5)
        tail = head + scaled(direction, dot(last - head, direction))
        share = min(end - start, 2)
        for i in range(share):
            sample = samples[kept + i]
            sample.point = origin + centre + scaled(direction, (2 * i - 1) * math.sqrt(max(along, 0.0) / sums.weight))
            sample.weight, sample.source = sums.weight / share, start + i * ((end - start) // 2)
            sample.opening = points[sample.source].point
            sample.closing = last if i == share - 1 else points[start + (end - start) // 2 - 1].point
        count, kept, start = count + 1, kept + share, end
    pieces[count].first = kept
    pieces[count].knot = pieces[0].knot if closed else points[len(points) - 1].point
    if not closed:
        pieces[0].knot = points[0].point
    return count


@inner
def _best_cut(points: Samples, start: int, end: int, price: float) -> tuple[int, Moments]:
    """Return where two lines fit a stretch best, or `start` if one will do; and the moments of the whole."""
    origin, sums = points[start].point, NOTHING
    for i in range(start, end):
        sums = added(sums, points[i].point - origin, points[i].weight)
        points[i].scatter = best_line(sums)[3]
    _, _, along, across = best_line(sums)
    # Points spread evenly over a length L have the variance L²/12.
    length, chord = math.sqrt(12 * max(along, 0.0) / sums.weight), norm(points[end - 1].point - origin)
    doubles_back = end - start > 2 and length > DOUBLED_CHORDS * chord + DOUBLED_PX
    cut, least, behind = start, across + price if doubles_back else across - CUT_GAIN * price, NOTHING
    for i in range(end - 1, start, -1):
        behind = added(behind, points[i].point - origin, points[i].weight)
        cost = points[i - 1].scatter + best_line(behind)[3]
        if cost < least:
            cut, least = i, cost
    if cut == start and end - start > 2 and length > LONGEST_PIECE:
        cut = (start + end) // 2
    return cut, sums
