"""Move polygons along their normals until, seen through the lens, they give the picture's coverage.

A point's gradient is what the picture has and the polygons lack, blurred once more and read at the point. Divided by
how much edge lies within the blur, it is the step that would be right if all of that edge moved alike.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vectorize.compiling import kernel
from vectorize.compiling.lanes import SINGLES, load, store
from vectorize.geometry.plane import clamp, dot, norm, scaled
from vectorize.imaging.device.lens import Indices, Lens, Points, add_at, add_rest, clear, fill, read_at
from vectorize.imaging.fields import Floats


class Track(NamedTuple):
    """Points of polygons, each of which may slide along one line."""

    points: Points
    normals: Points
    before: Indices
    after: Indices
    least: NDArray[np.float64]  # px along the normal
    most: NDArray[np.float64]


class Manner(NamedTuple):
    steps: int
    stiffness: float  # the share of a zigzag that one step flattens
    corner: float  # px: a point that stands further than this from its neighbours' middle is resisted no more


def settle(track: Track, seen: Floats, trust: Floats, lens: Lens, manner: Manner) -> Points:
    """Return the points of `track` after they have moved to match the coverage `seen`, weighted by `trust`."""
    points, (gains, shifts) = track.points.copy(), np.zeros((2, len(track.points)))
    images = seen, trust, np.empty_like(seen), np.empty_like(seen)
    _settle(track, lens, manner, *images, lens.line(seen.shape[1]), gains, shifts, np.empty_like(points), points)
    return points


@kernel
def _settle(
    track: Track, lens: Lens, manner: Manner, seen: Floats, trust: Floats, sharp: Floats, soft: Floats, line: Floats,
    gains: NDArray[np.float64], shifts: NDArray[np.float64], bends: Points, points: Points,
) -> None:  # fmt: skip
    # Step 0 measures how much edge lies within the blur.
    clear(sharp)
    for i in range(len(points)):
        length = norm(points[track.after[i]] - points[i]) + norm(points[i] - points[track.before[i]])
        add_at(lens, sharp, points[i], length / 2)
    for step in range(manner.steps + 1):
        if step:
            fill(lens, points, track.after, sharp)
        add_rest(lens, sharp, line, soft)
        for row in range(seen.shape[0]):
            for start in range(0, seen.shape[1], SINGLES):
                column = min(start, seen.shape[1] - SINGLES)
                lacking = load(seen, row, column) - load(soft, row, column) if step else load(soft, row, column)
                store(sharp, row, column, lacking * load(trust, row, column))
        add_rest(lens, sharp, line, soft)
        momentum = step / (step + 3) if step < manner.steps else 0.0  # Nesterov's
        for i in range(len(points)):
            bend = dot(scaled(points[track.before[i]] + points[track.after[i]], 0.5) - points[i], track.normals[i])
            bends[i] = scaled(track.normals[i], clamp(bend, -manner.corner, manner.corner))
        for i in range(len(points)):
            found = read_at(lens, soft, points[i])
            if not step:
                gains[i] = 0.9 / (found + 0.01)
                continue
            uneven = dot(bends[i] - scaled(bends[track.before[i]] + bends[track.after[i]], 0.5), track.normals[i])
            pull = gains[i] * found + manner.stiffness * uneven / 4
            shift = clamp(dot(points[i] - track.points[i], track.normals[i]) + pull, track.least[i], track.most[i])
            ahead = clamp(shift + momentum * (shift - shifts[i]), track.least[i], track.most[i])
            shifts[i], points[i] = shift, track.points[i] + scaled(track.normals[i], ahead)
