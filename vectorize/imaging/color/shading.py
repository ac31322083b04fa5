"""Tell one paint under uneven light from two paints: only two have an edge between them."""

from __future__ import annotations

import numpy as np

from vectorize.imaging.color.lattice import Labels
from vectorize.imaging.color.spaces import Colors, to_lab, to_mixing

# A paint's shades are no further from it than this (CIELAB), so a drawn gradient still comes in steps.
WIDEST_SHADING = 10.0
# An edge makes at least this share of the difference between its two sides within this many px of it.
LEAST_STEP, STEP_REACH = 0.55, 2
# Paints that never meet are one if they are this near (CIELAB), in a picture that has shading.
UNSEEN_APART = 6.0


def join_shades(labels: Labels, pixels: Colors, colors: Colors) -> list[int]:
    """Return for each of `colors` the one that it is a shade of, or itself. `pixels` are in the mixing space."""
    count, mixing, lab = len(colors), to_mixing(colors), to_lab(colors)
    steps, lengths = np.zeros((count, count)), np.zeros((count, count))
    for rows, values in ((labels, pixels), (labels.T, pixels.swapaxes(0, 1))):
        y, x = np.nonzero(rows[:, 1:] != rows[:, :-1])
        a, b = rows[y, x], rows[y, x + 1]
        painted = (np.minimum(a, b) >= 0) & (np.maximum(a, b) < count)
        y, x, a, b = y[painted], x[painted], a[painted], b[painted]
        before, after = np.maximum(x + 1 - STEP_REACH, 0), np.minimum(x + STEP_REACH, rows.shape[1] - 1)
        along = mixing[b] - mixing[a]
        shares = ((values[y, after] - values[y, before]) * along).sum(1) / (along * along).sum(1)
        np.add.at(steps, (a, b), np.clip(shares, 0, 1))
        np.add.at(lengths, (a, b), 1)
    steps, lengths = steps + steps.T, lengths + lengths.T
    apart = np.linalg.norm(lab[:, None] - lab, axis=2)
    soft = steps < LEAST_STEP * lengths
    if soft.any():
        soft |= (lengths == 0) & (apart < UNSEEN_APART)
    heirs = np.arange(count)
    areas = np.bincount(labels[labels >= 0], minlength=count)
    for pair in np.argwhere(np.triu(soft))[np.argsort(apart[np.triu(soft)], kind="stable")]:
        members = np.flatnonzero(np.isin(heirs, heirs[pair]))
        options = members[apart[np.ix_(members, members)].max(1) < WIDEST_SHADING]
        if len(options):
            heirs[members] = options[np.argmax(areas[options])]
    return list(map(int, heirs))
