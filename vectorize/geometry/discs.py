"""Which of many discs, or points, is nearest to a place. Unlike SciPy's trees, this one can be asked by a kernel.

The discs are sorted along Morton's curve. Each eight of them have a box, each eight boxes another, and so on.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from vectorize.compiling import inline, inner, kernel
from vectorize.compiling.lanes import DOUBLES, Lanes, bounded, counting, first_lane, load
from vectorize.effort import on_all_cores
from vectorize.geometry.chords import Floats, Indices, Points
from vectorize.geometry.neighbours import in_order
from vectorize.geometry.plane import norm

LEFT, RIGHT, TOP, BOTTOM, RADIUS = range(5)
ABSENT = -math.inf  # the radius of a disc that is not to be found
# A disc is sought within these px, then so many times as far each time, up to these.
FIRST_BOUND, BOUND_GROWTH, LAST_BOUND = 3.0, 4.0, 1e9
BATCH_PLACES = 20_000


class Discs(NamedTuple):
    table: Floats  # a column for each disc and then each box, with the greatest radius in it
    levels: Indices  # the column where the discs begin, and each size of box
    order: Indices  # the disc in each column
    columns: Indices  # and the reverse


def index_discs(centres: Points, radii: Floats | float = 0.0) -> Discs:
    order = in_order(_morton(centres))[1] if len(centres) else np.zeros(0, np.int64)
    x, y = centres.real[order], centres.imag[order]
    level = np.array([x, x, y, y, np.broadcast_to(radii, len(order))[order]])
    levels: list[Floats] = []
    while not levels or level.shape[1] > 1:
        blank = np.repeat([[math.inf], [-math.inf], [math.inf], [-math.inf], [ABSENT]], DOUBLES, axis=1)
        levels.append(np.hstack([level, blank[:, : -level.shape[1] % DOUBLES if len(order) else DOUBLES]]))
        groups = levels[-1].reshape(5, -1, DOUBLES).transpose(0, 2, 1).copy()
        level = np.array([own.min(0) if row in (LEFT, TOP) else own.max(0) for row, own in enumerate(groups)])
    columns = np.empty_like(order)
    columns[order] = np.arange(len(order))
    starts = np.cumsum([0, *(own.shape[1] for own in levels[:-1])])
    return Discs(np.ascontiguousarray(np.hstack(levels)), starts, order, columns)


def nearest_discs(discs: Discs, places: Points) -> tuple[Floats, Indices]:
    """Return how far each place lies outside the disc that comes nearest, negative within it, and that disc."""
    places, gaps, found = np.ascontiguousarray(places), np.empty(len(places)), np.empty(len(places), np.int64)
    batches = (slice(first, first + BATCH_PLACES) for first in range(0, len(places), BATCH_PLACES))
    list(on_all_cores(lambda own: _find_all(discs, places[own], gaps[own], found[own]), batches))
    return gaps, found


def _morton(centres: Points) -> Indices:
    left, top = centres.real.min(), centres.imag.min()
    scale = 0xFFFF / max(centres.real.max() - left, centres.imag.max() - top, 1e-9)
    bits = (np.array([centres.real - left, centres.imag - top]) * scale).astype(np.uint32)
    for shift, mask in ((8, 0x00FF00FF), (4, 0x0F0F0F0F), (2, 0x33333333), (1, 0x55555555)):
        bits = (bits | bits << shift) & mask
    return np.asarray(bits[0] | bits[1] << 1, np.int64)


@kernel
def _find_all(discs: Discs, places: Points, gaps: Floats, found: Indices) -> None:
    for i in range(len(places)):
        gaps[i], found[i] = nearest_disc(discs, places[i], found[i - 1] if i else -1)


@inline
def _squares(discs: Discs, column: int, place: complex) -> Lanes:
    left, right = load(discs.table, LEFT, column), load(discs.table, RIGHT, column)
    top, bottom = load(discs.table, TOP, column), load(discs.table, BOTTOM, column)
    dx = bounded(left - place.real, 0.0, math.inf) + bounded(place.real - right, 0.0, math.inf)
    dy = bounded(top - place.imag, 0.0, math.inf) + bounded(place.imag - bottom, 0.0, math.inf)
    return dx * dx + dy * dy


@inline
def _gap(discs: Discs, column: int, place: complex) -> float:
    return norm(complex(discs.table[LEFT, column], discs.table[TOP, column]) - place) - float(
        discs.table[RADIUS, column]
    )


@inner
def nearest_disc(discs: Discs, place: complex, hint: int) -> tuple[float, int]:
    """Return the same for one place; infinity and -1 if there is no disc. `hint` is a likely disc, or -1."""
    top, found = len(discs.levels) - 1, discs.columns[hint] if hint >= 0 else -1
    best, bound = _gap(discs, found, place) if hint >= 0 else math.inf, FIRST_BOUND
    # Boxes are opened in their order, which is quick only under a tight bound.
    while True:
        level, group, done = top, 0, -1
        while level <= top:
            first = discs.levels[level] + DOUBLES * group
            reach = load(discs.table, RADIUS, first) + min(best, bound)
            lane = first_lane((_squares(discs, first, place) < reach * abs(reach)) & (counting() > done))
            if lane == DOUBLES:
                level, group, done = level + 1, group // DOUBLES, group % DOUBLES
            elif level:
                level, group, done = level - 1, DOUBLES * group + lane, -1
            else:
                found, best, done = first + lane, _gap(discs, first + lane, place), lane
        if best <= bound or bound > LAST_BOUND:
            return best, discs.order[found] if best < math.inf else -1
        bound *= BOUND_GROWTH


@inner
def set_radius(discs: Discs, disc: int, radius: float) -> None:
    place = discs.columns[disc]
    for first in discs.levels:
        if discs.table[RADIUS, first + place] == radius:
            break
        discs.table[RADIUS, first + place], place = radius, place // DOUBLES
        for lane in range(DOUBLES):
            radius = max(radius, discs.table[RADIUS, first + DOUBLES * place + lane])
