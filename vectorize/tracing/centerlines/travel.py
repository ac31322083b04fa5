"""Order and direct strokes, so that a plotter's pen travels little between them."""

from __future__ import annotations

import numpy as np

from vectorize.tracing.centerlines.mesh import Indices, Mask, Points, as_pairs

# Stretches of up to this many strokes are tried backwards, in at most this many sweeps.
LONGEST_REVERSAL, MOST_SWEEPS = 400, 4


def plan_travel(starts: Points, ends: Points) -> tuple[Indices, Mask]:
    """Return the order in which to draw strokes, from the origin on, and which in that order are drawn backwards.

    Method: nearest neighbour, then 2-opt.
    """
    tips = np.stack([starts, ends], 1).ravel()
    entries = _nearest_first(tips)
    for _ in range(MOST_SWEEPS):
        if not _reverse_stretches(tips, entries):
            break
    return entries // 2, entries % 2 == 1


def _nearest_first(tips: Points) -> Indices:
    """Return the tip at which each stroke is entered, in turn. Tips 2i and 2i + 1 are those of stroke i."""
    from scipy.spatial import cKDTree

    left, entries, pen = np.ones(len(tips), np.bool_), [], 0j
    while left.any():
        # The tree is built anew whenever half of its tips are used up.
        held = np.flatnonzero(left)
        tree = cKDTree(as_pairs(tips[held]))
        for _ in range(max(len(held) // 4, 1)):
            count, found = 2, held[:0]
            while not len(found):
                count = min(4 * count, len(held))
                near = held[tree.query((pen.real, pen.imag), count)[1]]
                found = near[left[near]]
            entry = int(found[0])
            entries.append(entry)
            left[entry] = left[entry ^ 1] = False
            pen = tips[entry ^ 1]
    return np.array(entries, np.int64)


def _reverse_stretches(tips: Points, entries: Indices) -> bool:
    """Turn round, in place, each stretch of the tour that is better drawn backwards. Return whether there was any."""
    changed = False
    for first in range(len(entries)):
        pen = tips[entries[first - 1] ^ 1] if first else 0j
        entered = tips[entries[first : first + LONGEST_REVERSAL + 1]]
        exits = tips[entries[first : first + LONGEST_REVERSAL] ^ 1]
        gains, onward = abs(entered[0] - pen) - np.abs(exits - pen), entered[1:]
        gains[: len(onward)] += np.abs(onward - exits[: len(onward)]) - np.abs(onward - entered[0])
        if gains.max() > 1e-6:
            stretch = slice(first, first + int(gains.argmax()) + 1)
            entries[stretch], changed = entries[stretch][::-1] ^ 1, True
    return changed
