"""The outline's side of an audit: what it paints as ink, bounded by those parts of its contours that show."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from vectorize.auditing.measure.region import Region
from vectorize.geometry.chords import Chords, Indices, Mask, Points, directions
from vectorize.geometry.filling import Painting

# The outline is measured at least this often (px). An edge has a point every 0.7 to 1.4 px.
SAMPLE_STEP = 0.5
# The paint is looked at this far (px) to each side of a contour. A narrower seam between two shapes does not show.
PROBE = 0.01
# Where one contour dives under another, the loose ends are at most this far apart (px), and among this many.
WIDEST_JUNCTION, JUNCTION_ENDS = 3 * SAMPLE_STEP, 6


def outline_regions(painting: Painting, inks: Iterable[Mask]) -> Iterator[Region]:
    """Yield for each of `inks` the region of the layers that it selects, less what the others paint over them."""
    chords, *sides = beside(painting.polygons)
    left, right = map(painting.top, sides)
    # Of contours that lie on each other, the uppermost is the one that shows.
    uppermost = chords.layer == painting.parting(left, right)
    for inked in inks:
        is_ink = np.append(inked, False)
        shown = np.flatnonzero((is_ink[left] != is_ink[right]) & uppermost)
        yield Region(painting, inked, _in_rings(chords[shown], shown, is_ink[left[shown]]))


def beside(polygons: Chords, distance: float = PROBE) -> tuple[Chords, Points, Points]:
    """Return the polygons in short chords, and a point just to the left and just to the right of each."""
    chords = polygons.divided(SAMPLE_STEP)
    return chords, to_right(chords, -distance), to_right(chords, distance)


def to_right(chords: Chords, distance: float = PROBE) -> Points:
    return (chords.start + chords.end) / 2 + 1j * distance * directions(chords.end - chords.start)


def _in_rings(chords: Chords, places: Indices, backward: Mask) -> Chords:
    """Join the stretches that show end to end. `places` are the chords' indices before the hidden ones went."""
    if not len(chords):
        return chords
    breaks = (np.diff(places) != 1) | (np.diff(chords.ring) != 0) | (backward[1:] != backward[:-1])
    runs = np.split(np.arange(len(chords)), np.flatnonzero(breaks) + 1)
    runs = [run[::-1] if backward[run[0]] else run for run in runs]
    chords = chords.flipped(backward)
    rings = _linked(chords.start[[run[0] for run in runs]], chords.end[[run[-1] for run in runs]])
    order = np.concatenate([runs[run] for ring in rings for run in ring])
    counts = [sum(len(runs[run]) for run in ring) for ring in rings]
    return replace(chords[order], ring=np.repeat(np.arange(len(rings)), counts))


def _linked(heads: Points, tails: Points) -> list[list[int]]:
    """Return the runs of each ring in order, given where each run begins and ends. The nearest ends pair first."""
    after = {run: run for run in np.flatnonzero(heads == tails).tolist()}
    loose = np.flatnonzero(heads != tails)
    taken = set(after)
    if len(loose):
        from scipy.spatial import KDTree

        starts, ends = (np.column_stack([points[loose].real, points[loose].imag]) for points in (heads, tails))
        gaps, near = KDTree(starts).query(ends, JUNCTION_ENDS, distance_upper_bound=WIDEST_JUNCTION)
        # A run of one chord is near its own head, but is no ring.
        gaps[near == np.arange(len(loose))[:, None]] += SAMPLE_STEP
        for pair in np.argsort(gaps, axis=None, kind="stable")[: np.isfinite(gaps).sum()]:
            run, head = int(loose[pair // JUNCTION_ENDS]), int(loose[near.flat[pair]])
            if run not in after and head not in taken:
                after[run] = head
                taken.add(head)
    rings: list[list[int]] = []
    seen: set[int] = set()
    # A chain that does not close must be entered at its beginning.
    for run in sorted(range(len(heads)), key=taken.__contains__):
        ring = []
        while run not in seen:
            seen.add(run)
            ring.append(run)
            run = after.get(run, run)
        rings += [ring] if ring else []
    return rings
