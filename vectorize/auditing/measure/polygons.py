"""The closed polygons that a drawing's shapes paint: a fill's contours, and a stroke's two sides with round ends."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from vectorize.geometry.chords import NO_LENGTH, Chords, Floats, Mask, enumerate_counts, successors
from vectorize.geometry.flattening import FLATNESS, Curves

# Radians between the chords of a round end, however wide the stroke.
FINEST_TURN = 0.005


def painted_polygons(curves: Curves, chords: Chords, size: tuple[int, int]) -> Chords:
    """Return the polygons on the page, given the `chords` of `curves`. A stroke's are filled by the non-zero rule."""
    widths = curves.width[chords.segment]
    fills, strokes = chords[np.isnan(widths)], chords[widths > 0]
    return Chords.joined([_closed(fills), _stroked(strokes, curves)]).on_page(size)


def _closed(chords: Chords) -> Chords:
    """A fill closes an open contour with a line."""
    target = chords.start[successors(chords.ring)]
    gaps = np.flatnonzero(target != chords.end)
    if not len(gaps):
        return chords
    before = chords[gaps]
    bridges = Chords.between(before.end, target[gaps], before.segment, before.ring, before.layer)
    return Chords.joined([chords, bridges])[np.argsort(np.concatenate([np.arange(len(chords)), gaps]), kind="stable")]


def _stroked(chords: Chords, curves: Curves) -> Chords:
    """Walk out along each contour and back, keeping half the width to the left. The turns at the ends make the caps."""
    kept = chords.lengths > NO_LENGTH
    # A contour of no length is a dot, which needs a direction like any other.
    dots = ~np.isin(chords.ring, chords.ring[kept]) & (np.diff(chords.ring, prepend=-1) != 0)
    chords = replace(chords, end=np.where(dots, chords.start + 2 * NO_LENGTH, chords.end))[kept | dots]
    forth = np.arange(len(chords))
    both = Chords.joined([chords, chords.flipped(np.ones(len(chords), np.bool_))])
    order = np.argsort(both.ring[np.concatenate([forth, forth[::-1] + len(chords)])], kind="stable")
    walk = both[np.concatenate([forth, forth[::-1] + len(chords)])[order]]
    return _offset(walk, curves.width[walk.segment] / 2)


def _offset(walk: Chords, radius: Floats) -> Chords:
    following, lengths = successors(walk.ring), walk.lengths
    heading = (walk.end - walk.start) / lengths
    back: Mask = np.abs(heading[following] + heading) < 1e-9
    turn = np.where(back, np.pi, np.angle(heading[following] * heading.conj()))
    finest = np.maximum(np.sqrt(8 * FLATNESS / radius), FINEST_TURN)
    room = np.minimum(lengths, lengths[following]) / 2
    mitred = np.where(turn >= 0, turn <= finest, radius * np.tan(-turn / 2) <= room)
    # An inner join with no room for a mitre goes by way of its node, and the fill hides that loop.
    pivoted = ~mitred & (turn < 0)
    counts = np.where(mitred, 1, np.where(pivoted, 3, np.ceil(turn / finest) + 1)).astype(np.int64)
    join, step = enumerate_counts(counts)
    share = np.where(mitred[join], 0.5, step / np.maximum(counts[join] - 1, 1))
    reach = np.where(mitred, radius / np.cos(turn / 2), radius)[join] * ~(pivoted[join] & (step == 1))
    points = walk.end[join] - 1j * heading[join] * reach * np.exp(1j * turn[join] * share)
    after = successors(walk.ring[join])
    return Chords.between(points, points[after], walk.segment[join[after]], walk.ring[join], walk.layer[join])
