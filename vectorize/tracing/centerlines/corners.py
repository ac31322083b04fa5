"""Restore a stroke's corners. The middle of the ink cuts each one short, since the two sides overlap there."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from vectorize.compiling import inner, kernel
from vectorize.fitting.splines.blend import tangent_reaches
from vectorize.geometry.plane import cross, norm, scaled, turn
from vectorize.imaging.edges.polygons import neighbours
from vectorize.tracing.centerlines.arms import HEADING_PX, HEADING_RADII, LEAST_SINE, concatenated, fit_arm
from vectorize.tracing.centerlines.junctions import Stroke
from vectorize.tracing.centerlines.mesh import Edge, Floats, Indices, Mesh, Points, depth_at

# A turn (radians) of less than this, between chords of this many radii and px, is left to the fitter.
LEAST_TURN, CHORD_RADII, CHORD_PX = math.radians(18), 1.5, 3.0
# A pen that went into a corner left a whole disc there, short of these px, share of its radius and times the noise.
SHORT_PX, SHORT_SHARE, SHORT_SPREADS = 0.35, 0.06, 1.5
# The sides of a corner turn by at most this share more than its chords do; those of a curve go on turning.
SIDES_TURN = 1.75
# Neighbouring points are at least this far apart (px), so that each has a heading.
LEAST_SPACING = 0.05
# Corners may make the strokes this many times as long.
ROOM = 3


def sharpen(strokes: Sequence[Stroke], mesh: Mesh, blur: float, spread: float) -> list[Stroke]:
    """Return the strokes with each corner's points replaced by its two sides, run on until they meet.

    No two neighbouring points are then under LEAST_SPACING apart. A stroke with too few left is dropped.
    """
    strokes = [_from_straightest(stroke) if stroke.closed else stroke for stroke in strokes]
    points, starts = concatenated([stroke.points for stroke in strokes])
    radii, closed = np.array([stroke.radius for stroke in strokes]), np.array([stroke.closed for stroke in strokes])
    measured = np.concatenate([np.zeros(0, np.bool_), *(stroke.measured for stroke in strokes)])
    made, sources, stops = (
        np.empty(ROOM * len(points), np.complex128),
        np.empty(ROOM * len(points), np.int64),
        starts * 0,
    )
    _sharpen_all(mesh.edge, points, starts, radii, blur, spread, np.empty((2, len(points))), made, sources, stops)
    made, measured = made[: stops[-1]], np.append(measured, False)[sources[: stops[-1]]]
    kept = np.abs(made - made[neighbours(stops)[0]]) > LEAST_SPACING
    kept[stops[:-1][closed == 0]] = True
    made, measured, stops = made[kept], measured[kept], np.append(0, np.cumsum(kept))[stops]
    return [
        Stroke(made[start:stop], measured[start:stop], stroke.radius, stroke.closed)
        for stroke, (start, stop) in zip(strokes, pairwise(stops.tolist()), strict=True)
        if stop - start > 1 + stroke.closed
    ]


def _from_straightest(ring: Stroke) -> Stroke:
    """Start a ring where no corner lies across the seam."""
    points, count, chord = ring.points, len(ring.points), round(CHORD_RADII * ring.radius + CHORD_PX)
    if count <= 2 * chord + 2:
        return ring
    turns = np.abs(np.angle((np.roll(points, -chord) - points) * (points - np.roll(points, chord)).conj()))
    around = np.convolve(np.tile(turns, 3), np.hanning(4 * chord), "same")[count : 2 * count]
    order = np.roll(np.arange(count), -int(around.argmin()))
    return ring._replace(points=points[order], measured=ring.measured[order])


@kernel
def _sharpen_all(
    edge: Edge, points: Points, starts: Indices, radii: Floats, blur: float, spread: float, scratch: Floats,
    made: Points, sources: Indices, stops: Indices,
) -> None:  # fmt: skip
    """Write the new points, and the old one that each is, or -1."""
    turns = scratch[0]
    for s in range(len(radii)):
        done, stop, radius, written = starts[s], starts[s + 1], radii[s], stops[s]
        chord, side = round(CHORD_RADII * radius + CHORD_PX), round(HEADING_RADII * radius + HEADING_PX)
        low, high = done + chord, stop - chord if stop - done > 2 * chord + 2 else done
        for i in range(low, high):
            turns[i] = abs(turn(points[i] - points[i - chord], points[i + chord] - points[i]))
        peak = _next_peak(turns, low, low, high, chord)
        while peak < high:
            following = _next_peak(turns, peak + 1, low, high, chord)
            gap = round(radius * (0.5 + 0.5 * min(math.tan(turns[peak] / 2), 2.0)) + 2 * blur + 0.5)
            bound = following - gap // 2 if following < high else stop
            arms = max(done, peak - gap + 1 - side), peak - gap, min(peak + gap + side, bound) - 1, peak + gap
            if min(arms[1] - arms[0], arms[2] - arms[3]) >= 2:
                at = written + arms[1] + 1 - done
                room = made[at : ROOM * stop - (stop - arms[3])]
                count = _lay_corner(edge, points, arms, peak, turns[peak], spread, scratch[1], room)
                if count:
                    for i in range(written, at):
                        made[i], sources[i] = points[done + i - written], done + i - written
                    sources[at : at + count] = -1
                    written, done = at + count, arms[3]
            peak = following
        for i in range(done, stop):
            made[written], sources[written] = points[i], i
            written += 1
        stops[s + 1] = written


@inner
def _next_peak(turns: Floats, first: int, low: int, high: int, chord: int) -> int:
    for peak in range(first, high):
        other, stop = max(peak - chord, low), min(peak + chord + 1, high)
        while turns[peak] > LEAST_TURN and (
            turns[other] < turns[peak] or (other >= peak and turns[other] == turns[peak])
        ):
            other += 1
            if other == stop:
                return peak
    return high


@inner
def _lay_corner(
    edge: Edge, points: Points, arms: tuple[int, int, int, int], peak: int, bend: float, spread: float,
    scratch: Floats, room: Points,
) -> int:  # fmt: skip
    """Lay the points between two arms, each given by its far and near point. Return how many; 0 for no corner."""
    start, arrive = fit_arm(points, arms[0], arms[1], points[peak])
    end, back = fit_arm(points, arms[2], arms[3], points[peak])
    ahead, behind = tangent_reaches(start, arrive, end, -back)
    if abs(cross(arrive, back)) < LEAST_SINE or min(ahead, behind) <= 0 or abs(turn(arrive, -back)) > SIDES_TURN * bend:
        return 0
    start, apex, end = points[arms[1]], start + scaled(arrive, ahead), points[arms[3]]
    before, after = max(round(norm(apex - start)), 1), max(round(norm(end - apex)), 1)
    if before + after - 1 > len(room):
        return 0
    pen = min(
        _usual_depth(edge, points[arms[0] : arms[1] + 1], scratch),
        _usual_depth(edge, points[arms[3] : arms[2] + 1], scratch),
    )
    least, hint = max(pen * (1 - SHORT_SHARE) - SHORT_PX - SHORT_SPREADS * spread, pen / 3), -1
    for i in range(before + after - 1):
        beyond = i + 1 - before
        room[i] = apex + (scaled(end - apex, beyond / after) if beyond > 0 else scaled(apex - start, beyond / before))
        depth, hint = depth_at(edge, room[i], hint)
        if not depth > least:
            return 0
    return before + after - 1


@inner
def _usual_depth(edge: Edge, points: Points, ordered: Floats) -> float:
    """Return the median."""
    hint = -1
    for i in range(len(points)):
        depth, hint = depth_at(edge, points[i], hint)
        place = i
        while place and ordered[place - 1] > depth:
            ordered[place], place = ordered[place - 1], place - 1
        ordered[place] = depth
    return float(ordered[len(points) // 2] + ordered[(len(points) - 1) // 2]) / 2
