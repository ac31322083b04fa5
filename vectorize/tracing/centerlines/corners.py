"""Restore a stroke's corners. The middle of the ink cuts each one short, since the two sides overlap there."""

from __future__ import annotations

import math

import numpy as np

from vectorize.tracing.centerlines.arms import HEADING_PX, HEADING_RADII, angle_between, between, make_arm, meeting
from vectorize.tracing.centerlines.junctions import Stroke
from vectorize.tracing.centerlines.mesh import Floats, Mesh, Points

# A turn (radians) of less than this, between chords of this many radii and px, is left to the fitter.
LEAST_TURN, CHORD_RADII, CHORD_PX = math.radians(18), 1.5, 3.0
# A pen that went into a corner left a whole disc there, short of these px, share of its radius and times the noise.
SHORT_PX, SHORT_SHARE, SHORT_SPREADS = 0.35, 0.06, 1.5
# The sides of a corner turn by at most this share more than its chords do; those of a curve go on turning.
SIDES_TURN = 1.75


def sharpen(stroke: Stroke, mesh: Mesh, blur: float, spread: float) -> Stroke:
    """Return the stroke with each corner's points replaced by its two sides, run on until they meet."""
    radius, count = stroke.radius, len(stroke.points)
    chord = round(CHORD_RADII * radius + CHORD_PX)
    if count <= 2 * chord + 2:
        return stroke
    turns = _turns(stroke.points, chord)
    if stroke.closed:
        # Start where it is straightest, so that no corner lies across the seam.
        around = np.convolve(np.tile(turns, 3), np.hanning(4 * chord), "same")[count : 2 * count]
        order = np.roll(np.arange(count), -int(around.argmin()))
        stroke, turns = stroke._replace(points=stroke.points[order], measured=stroke.measured[order]), turns[order]
    turns[:chord] = turns[-chord:] = 0
    nearby = np.lib.stride_tricks.sliding_window_view(np.pad(turns, chord), 2 * chord + 1)
    peaks = np.flatnonzero((turns > LEAST_TURN) & (nearby.argmax(1) == chord)).tolist()
    points, side = stroke.points, round(HEADING_RADII * radius + HEADING_PX)
    parts, measured, done = [], [], 0
    for index, peak in enumerate(peaks):
        gap = round(radius * (0.5 + 0.5 * min(math.tan(turns[peak] / 2), 2.0)) + 2 * blur + 0.5)
        bound = peaks[index + 1] - gap // 2 if index + 1 < len(peaks) else count
        before, after = points[done : max(peak - gap + 1, 0)], points[peak + gap : min(peak + gap + side, bound)]
        if min(len(before), len(after)) < 3:
            continue
        first, second = make_arm(before, radius, points[peak]), make_arm(after[::-1], radius, points[peak])
        apex = meeting(first, second)
        if apex is None or angle_between(first.heading, -second.heading) > SIDES_TURN * turns[peak]:
            continue
        corner = np.concatenate([between(before[-1], apex), [apex], between(apex, after[0])])
        pen = min(float(np.median(mesh.depth(arm.points))) for arm in (first, second))
        if mesh.depth(corner).min() > max(pen * (1 - SHORT_SHARE) - SHORT_PX - SHORT_SPREADS * spread, pen / 3):
            parts += [before, corner]
            measured += [stroke.measured[done : peak - gap + 1], np.zeros(len(corner), np.bool_)]
            done = peak + gap
    return stroke._replace(
        points=np.concatenate([*parts, points[done:]]), measured=np.concatenate([*measured, stroke.measured[done:]])
    )


def _turns(points: Points, chord: int) -> Floats:
    return np.abs(np.angle((np.roll(points, -chord) - points) * (points - np.roll(points, chord)).conj()))
