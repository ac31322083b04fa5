"""What becomes of a character that is given several times."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from vectorize.font.design.placing import Placed
from vectorize.font.design.silhouettes import Array

REPEATS = ("alternates", "best", "merge")
# Copies of a printed letter lie this near on average: font units, or px where the picture is coarse.
PRINT_DISTANCE = 6.0
PRINT_DISTANCE_PX = 0.3
# On a sheet whose repeats mostly agree, a pair this many times further apart is still one worn letter.
WORN = 2.5
# More copies than this change neither the choice nor the look of a page, and each costs time and kerning.
MAX_COPIES = 12
STEP = 6.0  # font units between the points that are compared


def choose_copies(placed: Sequence[Placed], repeats: str | None) -> dict[str, list[Placed]]:
    """Return the copies to keep of each character: its glyph, then any alternates, in the order given."""
    copies: dict[str, list[Placed]] = defaultdict(list)
    for one in placed:
        if len(copies[one.letter.char]) < MAX_COPIES:
            copies[one.letter.char].append(one)
    if repeats == "alternates":
        return dict(copies)
    best, unlike = {}, {}
    for char, group in copies.items():
        if len(group) > 1:
            distances = _distances(group)
            # Of two copies, or any that tie, the one with fewer segments has the cleaner edge.
            at = min(range(len(group)), key=lambda i: (round(distances[i].sum(), 6), len(group[i].shape.starts)))
            limit = max(PRINT_DISTANCE, PRINT_DISTANCE_PX * group[at].affine[0])
            best[char], unlike[char] = group[at], float(np.median(np.delete(distances[at], at))) / limit
    # Dots and dashes agree in any hand, so letters decide whether the sheet is print.
    votes = [value for char, value in unlike.items() if char.isalnum()]
    allowed = WORN if votes and np.median(votes) < 1 else 1.0
    return {
        char: [best[char]] if char in best and (repeats is not None or unlike[char] < allowed) else group
        for char, group in copies.items()
    }


def _distances(group: Sequence[Placed]) -> Array:
    """Return the mean distance between each two outlines, laid centre on centre."""
    from scipy.spatial import cKDTree

    clouds, probes, weights = [], [], []
    for one in group:
        middles, lengths = (one.shape.starts + one.shape.ends) / 2, np.hypot(*(one.shape.ends - one.shape.starts).T)
        centre = np.average(middles, 0, lengths)
        clouds.append(cKDTree(one.shape.points(STEP) - centre))
        probes.append(middles[::2] - centre)
        weights.append(lengths[::2])
    distances = np.zeros((len(group), len(group)))
    for i, j in np.ndindex(distances.shape):
        if i != j:
            distances[i, j] = np.average(clouds[j].query(probes[i])[0], weights=weights[i])
    return (distances + distances.T) / 2
