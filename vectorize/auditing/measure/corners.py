"""Corners that an outline restores beyond the blurred edge, and the distances that they excuse."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from vectorize.auditing.measure.comparison import Gaps
from vectorize.auditing.measure.optics import Optics
from vectorize.auditing.measure.region import Region
from vectorize.auditing.results import Corner
from vectorize.geometry.chords import Floats, Indices, Mask, as_point
from vectorize.geometry.corners import allowed_overshoot, hidden_reach
from vectorize.tracing.segments.costs import LEAST_CORNER, SHARPEST_CORNER
from vectorize.tracing.segments.validation import FOLDED_COSINE

# Rounding for a file turns a short side by up to this much, which must not unmake a corner.
ROUNDING_TURN = math.radians(1)


@dataclass(frozen=True, eq=False)
class Restored:
    corners: tuple[Corner, ...]
    outline: Mask  # the outline's chords whose start is within reach of one
    edge: Mask  # and the edge's


def find_joins(outline: Region) -> tuple[Indices, Floats]:
    """Return the chords that start on a node, a corner or where contours meet, and the turn: positive round ink."""
    boundary, before = outline.boundary, outline.previous
    turns = np.angle(boundary.leave * boundary.arrive[before].conj())
    joins = np.flatnonzero(
        (boundary.segment != boundary.segment[before])
        | (boundary.start != boundary.end[before])
        | (np.diff(boundary.ring, prepend=-1) != 0)
        | on_border(outline)
        | (np.abs(turns) >= LEAST_CORNER)  # of a cap, a mitre or a bevel
    )
    return joins, turns[joins]


def on_border(outline: Region) -> Mask:
    points, (width, height) = outline.boundary.start, outline.painting.size
    return (np.minimum(points.real, width - points.real) < 1e-6) | (
        np.minimum(points.imag, height - points.imag) < 1e-6
    )


def find_restored(to_outline: Gaps, to_edge: Gaps, optics: Optics, limit: float) -> Restored:
    """Return the corners whose two sides keep within `limit` px of the edge, and that blur could have hidden."""
    outline, distances = to_edge.source, to_edge.distances
    points = outline.boundary.start
    joins, turns = find_joins(outline)
    # The last half pixel of an edge that runs off the image is a guess, at however slight an angle it leaves.
    border = on_border(outline)
    leaving = border & ~(border[outline.previous] & border[outline.following])
    sharp = (np.abs(turns) >= LEAST_CORNER - ROUNDING_TURN) | leaving[joins]
    joins, turns = joins[sharp], np.abs(turns[sharp])
    half_sine = np.cos(np.minimum(turns, math.acos(FOLDED_COSINE)) / 2)
    pixel = optics.pixel
    reach = pixel * hidden_reach(optics.blur / pixel, half_sine)
    trusted_sine = np.maximum(half_sine, math.cos(SHARPEST_CORNER / 2))
    leeway = np.maximum(pixel * allowed_overshoot(optics.rounding / pixel, optics.spread / pixel, trusted_sine), limit)

    corner, chord, ahead = outline.around(joins, 2 * reach)
    within = np.abs(points[chord] - points[joins][corner]) < reach[corner]
    hidden = np.zeros(len(points), np.bool_)
    hidden[chord[within]] = True
    # A side is judged just beyond the reach. One that lies wholly between corners gives no evidence against them.
    excess = outline.weights[chord] * ~hidden[chord] * (distances[chord] - limit)
    fits = (np.bincount(2 * corner + ahead, excess, 2 * len(joins)).reshape(-1, 2) <= 0).all(1)
    fits &= distances[joins] <= leeway

    allowed = np.full(len(points) + 1, -1.0)  # the last is for an edge with no outline to go to
    excused = within & fits[corner]
    np.maximum.at(allowed, chord[excused], leeway[corner[excused]])
    at_foot = np.maximum(allowed[to_outline.chords], allowed[np.append(outline.following, -1)[to_outline.chords]])
    corners = tuple(
        Corner(as_point(at), float(radius), 180 - math.degrees(turn))
        for at, radius, turn in zip(points[joins[fits]], reach[fits], turns[fits], strict=True)
    )
    return Restored(corners, distances <= allowed[:-1], to_outline.distances <= at_foot)
