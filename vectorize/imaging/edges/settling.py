"""Move polygons along their normals until, seen through the lens, they give the picture's coverage.

A point's gradient is what the picture has and the polygons lack, blurred once more and read at the point. Divided by
how much edge lies within the blur, it is the step that would be right if all of that edge moved alike.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vectorize.compiling import kernel
from vectorize.geometry.plane import clamp, dot, norm, scaled
from vectorize.imaging.device.lens import Indices, Lens, Points, add_at, read_at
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
    points, crowding = track.points.copy(), np.zeros_like(seen)
    _spread_lengths(points, track.before, track.after, lens.spread, crowding)
    gains = np.empty(len(points))
    _read_gains(points, lens.blurred(trust * lens.blurred(crowding)), lens.spread, gains)
    shifts, bends = np.zeros(len(points)), np.empty_like(points)
    for step in range(1, manner.steps + 1):
        momentum = step / (step + 3) if step < manner.steps else 0.0  # Nesterov's
        lacking = lens.render(points, track.after, seen.shape)
        np.subtract(seen, lacking, out=lacking)
        lacking *= trust
        _step(track, lens.blurred(lacking), lens.spread, manner, momentum, gains, shifts, bends, points)
    return points


@kernel
def _spread_lengths(points: Points, before: Indices, after: Indices, spread: Floats, image: Floats) -> None:
    for i in range(len(points)):
        add_at(image, spread, points[i], (norm(points[after[i]] - points[i]) + norm(points[i] - points[before[i]])) / 2)


@kernel
def _read_gains(points: Points, crowding: Floats, spread: Floats, gains: NDArray[np.float64]) -> None:
    for i in range(len(points)):
        gains[i] = 0.9 / (read_at(crowding, spread, points[i]) + 0.01)


@kernel
def _step(
    track: Track, lacking: Floats, spread: Floats, manner: Manner, momentum: float, gains: NDArray[np.float64],
    shifts: NDArray[np.float64], bends: Points, points: Points,
) -> None:  # fmt: skip
    for i in range(len(points)):
        bend = dot(scaled(points[track.before[i]] + points[track.after[i]], 0.5) - points[i], track.normals[i])
        bends[i] = scaled(track.normals[i], clamp(bend, -manner.corner, manner.corner))
    for i in range(len(points)):
        uneven = dot(bends[i] - scaled(bends[track.before[i]] + bends[track.after[i]], 0.5), track.normals[i])
        pull = gains[i] * read_at(lacking, spread, points[i]) + manner.stiffness * uneven / 4
        shift = clamp(dot(points[i] - track.points[i], track.normals[i]) + pull, track.least[i], track.most[i])
        ahead = clamp(shift + momentum * (shift - shifts[i]), track.least[i], track.most[i])
        shifts[i], points[i] = shift, track.points[i] + scaled(track.normals[i], ahead)
