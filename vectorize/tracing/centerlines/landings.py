"""Keep a stem on its bar, although the bar's fit may pass a whole tolerance from the place where they met."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from vectorize.compiling import kernel
from vectorize.geometry.discs import ABSENT, Discs, index_discs, nearest_disc, set_radius
from vectorize.geometry.plane import norm
from vectorize.geometry.rational import Curve, evaluate, hull_length, nearest_root
from vectorize.tracing.centerlines.arms import concatenated
from vectorize.tracing.centerlines.junctions import Stroke
from vectorize.tracing.centerlines.mesh import Indices, Points
from vectorize.tracing.segments.repair import Segments, joined

# An end lies on a stroke if it is this near (px) to one of that stroke's points, which are about 1 px apart.
ON_STROKE = 0.8
# A miss of less than this (px) is left as it is.
LEAST_MISS = 0.05
# An end takes this many points with it for each px that it moves, so that the stroke does not hook.
POINTS_MOVED = 8


def land_stems(strokes: Sequence[Stroke], fits: Sequence[Segments]) -> dict[int, Stroke]:
    """Return, by index, the strokes whose ends had to move to lie on the `fits` of the others."""
    moved: dict[int, Stroke] = {}
    points, starts = concatenated([stroke.points for stroke in strokes])
    misses = np.zeros((len(strokes), 2), np.complex128)
    _find_misses(
        index_discs(points),
        points,
        starts,
        joined(fits),
        np.cumsum([0, *map(len, fits)]),
        np.empty(len(points), np.int64),
        misses,
    )
    for index, side in np.argwhere(np.abs(misses) > LEAST_MISS).tolist():
        if not strokes[index].closed:
            points, miss = moved.get(index, strokes[index]).points.copy(), misses[index, side]
            count = min(math.ceil(POINTS_MOVED * abs(miss)) + 2, len(points) - 1)
            (points[::-1] if side else points)[:count] += np.arange(count, 0, -1) * (miss / count)
            moved[index] = strokes[index]._replace(points=points)
    return moved


@kernel
def _find_misses(
    discs: Discs, points: Points, starts: Indices, segments: Segments, firsts: Indices, owners: Indices, misses: Points
) -> None:
    """Find the way from each end that lies on another stroke to that stroke's fit."""
    for s in range(len(misses)):
        owners[starts[s] : starts[s + 1]] = s
    for s in range(len(misses)):
        for i in range(starts[s], starts[s + 1]):
            set_radius(discs, i, ABSENT)
        for side in range(2):
            place, least = points[starts[s + 1] - 1 if side else starts[s]], math.inf
            distance, near = nearest_disc(discs, place, -1)
            for k in range(firsts[owners[near]], firsts[owners[near] + 1] if distance <= ON_STROKE else 0):
                curve = Curve(segments[k].p0, segments[k].p1, segments[k].p2, segments[k].p3, segments[k].v)
                if norm(curve.p0 - place) - hull_length(curve) < least:
                    distance, t = nearest_root(curve, place)
                    if distance < least:
                        least, misses[s, side] = distance, evaluate(curve, t)[0] - place
        for i in range(starts[s], starts[s + 1]):
            set_radius(discs, i, 0.0)
