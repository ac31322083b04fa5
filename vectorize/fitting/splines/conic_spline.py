"""A chain of blend-fit conics through ordered points: Pratt (1987), section 8, with knots by dynamic programming."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from vectorize.fitting.results import Array, Solution
from vectorize.fitting.splines.chains import Segment, Spline
from vectorize.fitting.splines.moments import SpanMoments
from vectorize.fitting.splines.ordered_points import CORNER_ANGLE, Piece, spline_input, subdivided
from vectorize.fitting.splines.spans import Ends, reaches, sharpness, survey

# Each span found by splitting offers this many candidate knots...
KNOTS_A_SPAN = 6
# ...and a conic may pass over this many of them, which keeps the search linear in the length of the run.
LONGEST_SPAN_KNOTS = 48
# Beyond these weights a conic is a chord or a corner, and its tangents are in name only.
LIGHTEST, HEAVIEST = 0.1, 10.0
# Tangents that meet more chords away than this are nearly parallel: an arc of over 150°.
LONGEST_REACH = 2.0
# Tangents within this many radians of the chord lie along it.
STRAIGHT_RADIANS = 1e-9


def blend_spline(
    points: Array, tolerance: float | None = None, closed: bool | None = None, corner_angle: float = CORNER_ANGLE
) -> Solution:
    """Return conics within `tolerance` of every point, joined smoothly except at corners."""
    given = spline_input(points, tolerance, closed, corner_angle)
    conics = [conic for piece in given.pieces for conic in _fewest_conics(piece)]
    return Solution(Spline.joining(conics, given.scale, given.tolerance, given.closed))


def _fewest_conics(piece: Piece) -> list[Segment]:
    """Choose among candidate knots. Splitting alone gives too many, but its chain is always there to fall back on."""
    spans = subdivided(piece, _attempt)
    if len(spans) == 1:
        return list(*spans.values())
    knots = np.unique(np.concatenate([np.linspace(*span, KNOTS_A_SPAN + 1).round() for span in spans])).astype(int)
    tangents = np.array([piece.tangent(knot) for knot in knots.tolist()]).view(np.float64).reshape(-1, 2)
    stops, lengths = np.mgrid[: len(knots), 1 : LONGEST_SPAN_KNOTS + 1]
    starts, exists = stops - lengths, stops >= lengths
    costs, weights = np.full(stops.shape, np.inf), np.zeros(stops.shape)
    costs[exists], weights[exists] = SpanMoments(np.c_[piece.points.real, piece.points.imag]).cost(
        knots[starts[exists]], knots[stops[exists]], tangents[starts[exists]], tangents[stops[exists]]
    )
    # A conic costs as much as all the points at the tolerance, so distances only choose among the shortest chains.
    costs /= piece.tolerance**2
    price = len(piece.points)
    totals: dict[int, float] = {0: 0.0}
    routes: dict[int, tuple[int, Sequence[Segment]]] = {}
    fallbacks = {last: first for first, last in spans}
    for row, last in enumerate(knots.tolist()):
        if (first := fallbacks.get(last)) is not None:
            totals[last] = totals[first] + price * len(spans[first, last]) + last - first
            routes[last] = first, spans[first, last]
        offers = [
            (totals[first] + price + cost, first, weight)
            for first, cost, weight in zip(
                knots[starts[row, exists[row]]].tolist(), costs[row].tolist(), weights[row].tolist(), strict=False
            )
            if first in totals and cost < last - first
        ]
        for total, first, weight in sorted(offers):
            if total < totals.get(last, math.inf) and not isinstance(
                found := _attempt(piece, first, last, weight), int
            ):
                totals[last], routes[last] = total + price * (len(found) - 1), (first, found)
                break
    chain: list[Segment] = []
    last = len(piece.points) - 1
    while last:
        last, conics = routes[last]
        chain += reversed(conics)
    return chain[::-1]


def _attempt(piece: Piece, first: int, last: int, weight: float | None = None) -> list[Segment] | int:
    """Return the conics of a span if they hold the tolerance by true distances, or else the point to split at."""
    ends, samples = piece.ends(first, last), piece.between(first, last)
    chord, middle = ends.end - ends.start, (first + last) // 2
    if chord == 0:
        return middle
    lead, trail = reaches(ends)
    if max(abs(tangent - chord / abs(chord)) for tangent in (ends.leave, ends.arrive)) < STRAIGHT_RADIANS:
        conic = Segment((ends.start, ends.start + chord / 2, ends.end), 1.0)
    elif min(lead, trail) > STRAIGHT_RADIANS * abs(chord) and max(lead, trail) < LONGEST_REACH * abs(chord):
        apex = ends.start + lead * ends.leave
        if not len(samples):
            weight = abs(ends.leave + ends.arrive) / 2  # cos(θ/2), as on a circle
        elif weight is None:
            weight = sharpness(ends.start, apex, ends.end, samples)
        conic = Segment((ends.start, apex, ends.end), min(max(weight, LIGHTEST), HEAVIEST))
    else:
        return _inflected(piece, first, last, ends)
    if not len(samples):
        return [conic]
    error, worst, follows = survey(conic, samples, piece.tolerance)
    if error <= piece.tolerance and follows:
        return [conic]
    # Lopsided triangles fail near an end, where a split would gain little.
    margin = (last - first) // 4
    return min(max(first + 1 + worst, first + margin), last - margin)


def _inflected(piece: Piece, first: int, last: int, ends: Ends) -> list[Segment] | int:
    """Bridge tangents that no one conic can join by two parabolas, which meet where the curve inflects."""
    chord, samples = ends.end - ends.start, piece.between(first, last)
    if last - first == len(piece.points) - 1:
        # Between two corners no tangent has to be kept, and on a straight side their S is only noise.
        side = Segment((ends.start, ends.start + chord / 2, ends.end), 1.0)
        error, _, follows = survey(side, samples, piece.tolerance)
        if error <= piece.tolerance and follows:
            return [side]
    before, after = ends.start + ends.leave * abs(chord) / 4, ends.end - ends.arrive * abs(chord) / 4
    joint = (before + after) / 2
    pair = [Segment((ends.start, before, joint), 1.0), Segment((joint, after, ends.end), 1.0)]
    cut = int((((samples["point"] - joint) / (after - before)).real < 0).sum())
    surveys = [survey(conic, part, piece.tolerance) for conic, part in zip(pair, np.split(samples, [cut]), strict=True)]
    if not len(samples) or all(found.error <= piece.tolerance and found.follows for found in surveys):
        return pair
    return (first + last) // 2
