"""Order and direct strokes, so that a plotter's pen travels little between them."""

from __future__ import annotations

import numpy as np

from vectorize.compiling import inline, inner, kernel
from vectorize.geometry.discs import ABSENT, Discs, index_discs, nearest_disc, set_radius
from vectorize.geometry.plane import dot, norm
from vectorize.tracing.centerlines.mesh import Indices, Mask, Points

# Stretches of up to this many strokes are tried backwards, in at most this many sweeps.
LONGEST_REVERSAL, MOST_SWEEPS = 400, 4


def plan_travel(starts: Points, ends: Points) -> tuple[Indices, Mask]:
    """Return the order in which to draw strokes, from the origin on, and which in that order are drawn backwards.

    Method: nearest neighbour, then 2-opt.
    """
    tips, entries = np.stack([starts, ends], 1).ravel(), np.empty(len(starts), np.int64)
    _plan(index_discs(tips), tips, entries)
    return entries // 2, entries % 2 == 1


@kernel
def _plan(discs: Discs, tips: Points, entries: Indices) -> None:
    """Find the tip at which each stroke is entered, in turn. Tips 2i and 2i + 1 are those of stroke i."""
    for step in range(len(entries)):
        entries[step] = nearest_disc(discs, tips[entries[step - 1] ^ 1] if step else 0j, -1)[1]
        set_radius(discs, entries[step], ABSENT)
        set_radius(discs, entries[step] ^ 1, ABSENT)
    for _ in range(MOST_SWEEPS):
        if not _reverse_stretches(tips, entries):
            break


@inline
def _is_nearer(place: complex, one: complex, other: complex) -> bool:
    return dot(one - place, one - place) < dot(other - place, other - place)


@inner
def _reverse_stretches(tips: Points, entries: Indices) -> bool:
    """Turn round, in place, each stretch of the tour that is better drawn backwards. Return whether there was any."""
    changed = False
    for first in range(len(entries)):
        pen, entered, most, stop = tips[entries[first - 1] ^ 1] if first else 0j, tips[entries[first]], 1e-6, first
        for last in range(first, min(first + LONGEST_REVERSAL, len(entries))):
            left = tips[entries[last] ^ 1]
            onward = tips[entries[min(last + 1, len(entries) - 1)]]
            # One of the two moves must get shorter, which needs no square root to see.
            if _is_nearer(pen, entered, left) and _is_nearer(onward, left, entered):
                continue
            gain = norm(entered - pen) - norm(left - pen)
            if last + 1 < len(entries):
                gain += norm(onward - left) - norm(onward - entered)
            if gain > most:
                most, stop, changed = gain, last + 1, True
        for step in range((stop - first + 1) // 2):
            entries[first + step], entries[stop - 1 - step] = entries[stop - 1 - step] ^ 1, entries[first + step] ^ 1
    return changed
