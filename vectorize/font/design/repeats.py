"""What becomes of a character that is given several times."""

from __future__ import annotations

import warnings
from collections import defaultdict
from collections.abc import Sequence
from itertools import compress

import numpy as np

from vectorize.errors import VectorizeWarning
from vectorize.font.design.merging import merged
from vectorize.font.design.placing import Placed
from vectorize.font.design.silhouettes import Array

REPEATS = ("alternates", "best", "merge")
# Copies of a printed letter lie this near on average: font units, or px where the picture is coarse.
PRINT_DISTANCE = 6.0
PRINT_DISTANCE_PX = 0.3
# On a sheet whose repeats mostly agree, a pair this many times further apart is still one worn letter.
WORN = 2.5
# A copy that is this many times as far from the typical one as its fellows are is not merged with them.
ODD = 2.0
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
    typical, unlike = {}, {}
    for char, group in copies.items():
        if len(group) > 1:
            distances = _distances(group)
            # Of two copies, or any that tie, the one with fewer segments has the cleaner edge.
            at = min(range(len(group)), key=lambda i: (round(distances[i].sum(), 6), len(group[i].shape.starts)))
            limit = max(PRINT_DISTANCE, PRINT_DISTANCE_PX * group[at].affine[0])
            typical[char], unlike[char] = at, np.delete(distances[at], at) / limit
    # Dots and dashes agree in any hand, so letters decide whether the sheet is print.
    votes = [np.median(values) for char, values in unlike.items() if char.isalnum()]
    allowed = WORN if votes and np.median(votes) < 1 else 1.0
    odd = []
    for char, values in unlike.items():
        if repeats is None and np.median(values) >= allowed:
            continue
        one = copies[char].pop(typical[char])
        agree = values <= max(min(ODD * np.median(values), WORN), 1.0)
        if repeats != "best" and agree.any():
            one = merged(one, list(compress(copies[char], agree)))
        odd += [char] * (repeats != "best" and not agree.all())
        copies[char] = [one]
    if odd:
        message = f"left out copies that differ from the rest of {' '.join(sorted(odd))}"
        warnings.warn(message, VectorizeWarning, stacklevel=3)
    return dict(copies)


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
