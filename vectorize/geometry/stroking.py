"""The polygons that a round pen paints along chords, with SVG's caps and joins. They fill by the non-zero rule."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from vectorize.geometry.chords import NO_LENGTH, Chords, Floats, Mask, directions, enumerate_counts, successors
from vectorize.geometry.flattening import FLATNESS
from vectorize.outline import Shape

# Radians between the chords of a round end, however wide the stroke.
FINEST_TURN = 0.005
# A chord that is further than this (radians) from its curve's direction spans a cusp or a hook.
WIDEST_LEAN = 0.3
# Directions this near to opposite are a reversal.
REVERSAL = 1e-9
# What the pen's side does at a node. A butt cap is the bevel of a reversal.
MITRE, ROUND, BEVEL, SQUARE, PIVOT = range(5)
FORMS = {"miter": MITRE, "round": ROUND, "bevel": BEVEL, "butt": BEVEL, "square": SQUARE}


def spines(chords: Chords, radius: Floats) -> tuple[Chords, Mask]:
    """Return the chords with the directions that the pen is held across, and which of them are too tight for that.

    On a curve these are the curve's own, so that a cap is square to it. Where the pen's `radius` exceeds the curve's,
    its positions would cross, and the chord's direction is used. A contour of no length is one chord along x.
    """
    kept = chords.lengths > NO_LENGTH
    dots = ~np.isin(chords.ring, chords.ring[kept]) & (np.diff(chords.ring, prepend=-1) != 0)
    chords, radius, dots = chords[kept | dots], radius[kept | dots], dots[kept | dots]
    heading = np.where(dots, 1, directions(chords.end - chords.start))
    inner = np.flatnonzero(np.diff(chords.segment) == 0)
    leave, arrive = chords.leave.copy(), chords.arrive.copy()
    leave[inner + 1] = arrive[inner] = directions(heading[inner] + heading[inner + 1])
    lean = np.abs(leave - heading) + np.abs(arrive - heading)
    tight = (lean > WIDEST_LEAN) | (radius * lean > chords.lengths) | dots
    return replace(chords, leave=np.where(tight, heading, leave), arrive=np.where(tight, heading, arrive)), tight


def stroke(chords: Chords, closed: Mask, shapes: Sequence[Shape]) -> Chords:
    """Return the polygons of `spines`, each stroked as its layer's shape says. `closed` has a flag for each chord.

    Walk out along each contour and back, keeping half the width to the left. An open one makes one polygon, whose turns
    at the ends are the caps, and a closed one makes two.
    """
    closed = closed & np.isin(chords.ring, chords.ring[chords.lengths > NO_LENGTH])
    forth = np.arange(len(chords))
    source, backward = np.append(forth, forth[::-1]), np.arange(2 * len(chords)) >= len(chords)
    rings = 2 * chords.ring[source] + (backward & closed[source])
    order = np.argsort(rings, kind="stable")
    walk = replace(chords[source[order]].flipped(backward[order]), ring=rings[order])
    following = successors(walk.ring)
    capped = backward[order] != backward[order][following]
    table = [(s.stroke_width or 0, FORMS[s.cap], FORMS[s.join], s.miter_limit) for s in shapes]
    width, cap, join, limit = np.array(table, np.float64).reshape(-1, 4)[walk.layer].T
    # Within a segment the pen only swings round.
    form = np.where(capped, cap, np.where(walk.segment != walk.segment[following], join, ROUND))
    return _offset(walk, width / 2, form, capped, limit)


def _offset(walk: Chords, radius: Floats, form: Floats, capped: Mask, limit: Floats) -> Chords:
    following, lengths, heading = successors(walk.ring), walk.lengths, walk.arrive
    back = np.abs(walk.leave[following] + heading) < REVERSAL
    turn = np.where(back, np.pi, np.angle(walk.leave[following] * heading.conj()))
    finest = np.maximum(np.sqrt(8 * FLATNESS / radius), FINEST_TURN)
    room = np.minimum(lengths, lengths[following]) / 2
    form = np.where((form == MITRE) & (back | (limit * np.cos(turn / 2) < 1)), BEVEL, form)
    form = np.where((turn <= finest) & ~capped, MITRE, form)
    # An inner join with no room for a mitre goes by way of its node, and the fill hides that loop.
    form = np.where(radius * np.tan(-turn / 2) > room + NO_LENGTH, np.where(back, form, PIVOT), form)
    counts = np.select([form == MITRE, form == ROUND, form == PIVOT], [1, np.ceil(turn / finest) + 1, 3], 2)
    node, step = enumerate_counts(counts.astype(np.int64))
    form, turn = form[node], turn[node]
    share = np.select([form == MITRE, form == SQUARE], [0.5, 0.25 + step / 2], step / np.maximum(counts[node] - 1, 1))
    reach = np.select(
        [form == MITRE, form == SQUARE, (form == PIVOT) & (step == 1)], [1 / np.cos(turn / 2), np.sqrt(2), 0], 1
    )
    points = walk.end[node] - 1j * heading[node] * radius[node] * reach * np.exp(1j * turn * share)
    after = successors(walk.ring[node])
    return Chords.between(points, points[after], walk.segment[node[after]], walk.ring[node], walk.layer[node])
