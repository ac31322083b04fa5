"""Where polygons meet or cross, exactly. For curves that only come near each other, see `touching`."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from vectorize.geometry.chords import Chords, Floats, Indices, Points, successors
from vectorize.geometry.neighbours import near_pairs

# Chords are cut to this length (px), so that each has few neighbours. Crossings this near (px) are one.
CROSSING_STEP, SAME_PLACE = 1.0, 1e-4
# Far more than a coordinate's rounding, and far less than SAME_PLACE.
HAIR = 1e-8


def polygons_meet(polygons: Sequence[Points]) -> bool:
    """Tell whether any two sides, of one polygon or of two, have a point in common without being neighbours."""
    start = np.concatenate(polygons)
    following = successors(np.repeat(np.arange(len(polygons)), [len(corners) for corners in polygons]))
    end = start[following]
    i, j = near_pairs(start, end, HAIR)
    apart = (following[i] != j) & (following[j] != i)
    a, b, c, d = start[i[apart]], end[i[apart]], start[j[apart]], end[j[apart]]
    straddles = _cross(b - a, c - a) * _cross(b - a, d - a), _cross(d - c, a - c) * _cross(d - c, b - c)
    return bool((np.maximum(*straddles) <= 0).any())


def true_crossings(rings: Chords, suspects: Indices) -> tuple[Points, Indices]:
    """Return where the segments `suspects` pass through one another within a layer, and the earlier segment of each."""
    chords = rings[rings.lengths > 0].divided(CROSSING_STEP)
    following, own = successors(chords.ring), np.flatnonzero(np.isin(chords.segment, suspects))
    i, j = (own[index] for index in near_pairs(chords.start[own], chords.end[own], 2 * HAIR))
    apart = (following[i] != j) & (following[j] != i) & (chords.layer[i] == chords.layer[j])
    first, second = chords[i[apart]], chords[j[apart]]
    # Moving the later chord by a hair, in no special direction, leaves no node exactly on another chord.
    offset = second.start + HAIR * np.exp(1j) - first.start
    along, across = first.end - first.start, second.end - second.start
    with np.errstate(all="ignore"):
        s, t = (_cross(offset, side) / _cross(along, across) for side in (across, along))
    crossed = (s >= 0) & (s < 1) & (t >= 0) & (t < 1)
    places = first.start[crossed] + s[crossed] * along[crossed]
    # Contours that only touch now cross twice at one place, or not at all.
    _, firsts, counts = np.unique(np.round(places / SAME_PLACE + 0.25 + 0.25j), return_index=True, return_counts=True)
    odd = firsts[counts % 2 == 1]
    return places[odd], first.segment[crossed][odd]


def _cross(a: Points, b: Points) -> Floats:
    return a.real * b.imag - a.imag * b.real
