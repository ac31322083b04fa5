"""Keep a stem on its bar, although the bar's fit may pass a whole tolerance from the place where they met."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from vectorize.tracing.centerlines.junctions import Stroke
from vectorize.tracing.centerlines.mesh import Points, as_pairs
from vectorize.tracing.segments.repair import Segments
from vectorize.tracing.topology.assembly import to_contours

# An end lies on a stroke if it is this near (px) to one of that stroke's points, which are about 1 px apart.
ON_STROKE = 0.8
# A miss of less than this (px) is left as it is.
LEAST_MISS = 0.05
# An end takes this many points with it for each px that it moves, so that the stroke does not hook.
POINTS_MOVED = 8


def land_stems(strokes: Sequence[Stroke], fits: Sequence[Segments]) -> dict[int, Stroke]:
    """Return, by index, the strokes whose ends had to move to lie on the `fits` of the others."""
    from scipy.spatial import cKDTree

    moved: dict[int, Stroke] = {}
    if len(strokes) < 2:
        return moved
    owners = np.repeat(np.arange(len(strokes)), [len(stroke.points) for stroke in strokes])
    ends = [(index, side) for index, stroke in enumerate(strokes) if not stroke.closed for side in (0, -1)]
    places = np.array([strokes[index].points[side] for index, side in ends], np.complex128)
    tree = cKDTree(as_pairs(np.concatenate([stroke.points for stroke in strokes])))
    polylines: dict[int, Points] = {}
    for (index, side), place, near in zip(
        ends, places, tree.query_ball_point(as_pairs(places), ON_STROKE), strict=True
    ):
        bar = min((owner for owner in owners[near].tolist() if owner != index), default=None)
        if bar is None:
            continue
        if bar not in polylines:
            polylines[bar] = _polyline(fits[bar])
        miss = _foot(polylines[bar], place) - place
        if abs(miss) > LEAST_MISS:
            points = moved.get(index, strokes[index]).points.copy()
            count = min(math.ceil(POINTS_MOVED * abs(miss)) + 2, len(points) - 1)
            (points[::-1] if side else points)[:count] += miss * np.linspace(1, 0, count, endpoint=False)
            moved[index] = strokes[index]._replace(points=points)
    return moved


def _polyline(fit: Segments) -> Points:
    segments = zip(to_contours([fit])[0].segments, fit["length"], strict=True)
    pairs = np.concatenate([segment.at(np.linspace(0, 1, int(length) + 4)) for segment, length in segments])
    return np.asarray(pairs[:, 0] + 1j * pairs[:, 1], np.complex128)


def _foot(polyline: Points, place: complex) -> complex:
    starts, along = polyline[:-1], np.diff(polyline)
    shares = ((place - starts) * along.conj()).real / np.maximum(np.abs(along) ** 2, 1e-12)
    feet = starts + np.clip(shares, 0, 1) * along
    return complex(feet[np.abs(feet - place).argmin()])
