"""Cut contours into their dashes, as SVG does."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from vectorize.geometry.chords import Chords, Floats, Indices, Mask, Points, directions, enumerate_counts

# A dash that passes a node by less than this (px) ends on it, and so has no join there.
OVERHANG = 1e-6


def cut_dashes(chords: Chords, closed: Mask, pattern: Sequence[float], offset: float) -> tuple[Chords, Mask]:
    """Return a ring for each dash, numbered from 0, and for each chord whether its dash is a closed contour.

    `closed` tells that for `chords`. `pattern` has an even count, and begins anew on each ring, `offset` px in. A dash
    of no length is one chord, which keeps its direction in `leave` and `arrive`.
    """
    lengths = chords.lengths
    arc = np.append(0.0, np.cumsum(lengths))
    firsts = np.append(np.flatnonzero(np.diff(chords.ring, prepend=-1)), len(chords))
    totals = np.diff(arc[firsts])
    ring, low, high = _stretches(totals, np.asarray(pattern, np.float64), offset)
    opens, ends = low <= OVERHANG, high >= totals[ring] - OVERHANG
    low, high = low + arc[firsts[ring]], high + arc[firsts[ring]]
    first = (np.searchsorted(arc, low + OVERHANG) - 1).clip(firsts[ring], firsts[ring + 1] - 1)
    last = (np.searchsorted(arc, high - OVERHANG) - 1).clip(first, firsts[ring + 1] - 1)

    # On a closed contour, a dash that reaches the end goes on into one at the beginning.
    numbers = np.arange(len(ring))
    head = np.searchsorted(ring, ring)
    wraps = closed[first] & ends & opens[head] & (np.diff(ring, append=-1) != 0) & (high[head] > low[head])
    whole = wraps & (head == numbers)
    numbers[head[wraps]] = numbers[wraps]
    order = np.lexsort((-np.arange(len(ring)), numbers))

    place, step = enumerate_counts((last - first + 1)[order])
    dash = order[place]
    own = first[dash] + step
    parts = chords[own]
    before, after = (((at[dash] - arc[own]) / np.maximum(lengths[own], 1e-300)).clip(0, 1) for at in (low, high))
    (start, leave), (end, arrive) = _along(parts, before), _along(parts, after)
    rings = np.unique(numbers[dash], return_inverse=True)[1]
    return replace(parts, start=start, end=end, leave=leave, arrive=arrive, ring=rings), whole[dash]


def _stretches(totals: Floats, pattern: Floats, offset: float) -> tuple[Indices, Floats, Floats]:
    """Return each dash's ring, and the px along that at which it begins and ends, given the rings' lengths."""
    marks = np.append(0.0, np.cumsum(pattern))
    period, phase = marks[-1], offset % marks[-1]
    # Two periods' dashes, so that a ring's first is among them wherever the pattern is entered.
    lows, highs = (np.append(at, at + period) - phase for at in (marks[:-1:2], marks[1::2]))
    skipped = np.count_nonzero((lows < 0) & (highs <= min(OVERHANG, phase)))
    lows, highs = (at[skipped : skipped + len(pattern) // 2] for at in (lows, highs))
    laps, rest = np.divmod(np.maximum(totals - OVERHANG, 1e-12) - lows[0], period)
    counts = (laps * len(lows) + np.searchsorted(lows - lows[0], rest)).clip(0).astype(np.int64)
    ring, step = enumerate_counts(counts)
    lap, index = np.divmod(step, len(lows))
    return ring, (lows[index] + lap * period).clip(0), np.minimum(highs[index] + lap * period, totals[ring])


def _along(chords: Chords, shares: Floats) -> tuple[Points, Points]:
    points = np.where(shares == 1, chords.end, chords.start + shares * (chords.end - chords.start))
    return points, directions(chords.leave + shares * (chords.arrive - chords.leave))
