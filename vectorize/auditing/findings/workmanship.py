"""Faults of an outline that need no image: crossings, tiny segments and nodes that could go."""

from __future__ import annotations

import math

import numpy as np

from vectorize.auditing.findings.wording import finding_at
from vectorize.auditing.results import Finding
from vectorize.fitting.splines.handles import fit_cubic
from vectorize.geometry.chords import Chords, Floats, Indices, Mask, directions, successors
from vectorize.geometry.crossings import true_crossings
from vectorize.geometry.flattening import Curves
from vectorize.geometry.touching import find_touching

# A segment under the first length (px) is too small for any image to call for. Under the second it is no more than
# the rounding of a file's numbers, as where a path closes.
TINY, NEGLIGIBLE = 0.25, 0.02
# A node could go if the outline would move by less than this (px), or than the edge's noise.
UNSEEN_SHIFT = 0.05
# Two curves are tried as one where they join within the first angle and together turn less than the second.
SMOOTH_TURN, WIDEST_TURN = math.radians(3), math.radians(100)
# A node whose tangent is within this angle of level or upright marks an extreme, where designers want one.
EXTREME_TURN = math.radians(1)
# Each of the two is read in this many steps.
MERGE_STEPS = 8


def find_crossings(curves: Curves, chords: Chords, size: tuple[int, int]) -> list[Finding]:
    """Return where a filled shape crosses itself. Strokes may cross, and so may one shape over another."""
    far_out = np.abs(curves.controls).max(1) > 4 * max(size)
    rows = np.flatnonzero(np.isnan(curves.width) & ~np.isin(curves.contour, curves.contour[far_out]))
    if not len(rows):
        return []
    touching, _ = find_touching(curves.controls[rows], curves.weight[rows], curves.straight[rows], curves.contour[rows])
    suspects = rows[touching]
    if not len(suspects):
        return []
    places, segments = true_crossings(chords[np.isin(chords.ring, curves.contour[suspects])], suspects)
    return [
        finding_at("crossing", place, "The outline crosses itself.", curves.shape[segment], int(segment))
        for place, segment in zip(places, segments, strict=True)
    ]


def find_tiny_segments(curves: Curves, lengths: Floats) -> list[Finding]:
    tiny = np.flatnonzero((lengths < TINY) & (lengths > NEGLIGIBLE))
    message = "This segment is only {:.2f} px long."
    return [
        finding_at("tiny_segment", curves.controls[row, 0], message.format(lengths[row]), curves.shape[row], row)
        for row in tiny.tolist()
    ]


def find_needless_nodes(curves: Curves, lengths: Floats, shown: Mask, noise: float) -> list[Finding]:
    """Return the nodes between two lines, or two curves, that one could stand for."""
    first, second = np.arange(len(curves)), successors(curves.contour)
    usable = shown & (lengths >= TINY)
    joined = (curves.closed | (second > first)) & (second != first) & usable & usable[second]
    shifts = np.full(len(curves), np.inf)

    lines = joined & curves.straight & curves.straight[second]
    start, node, end = curves.controls[lines, 0], curves.controls[lines, 3], curves.controls[second[lines], 3]
    local = (node - start) * directions(end - start).conj()
    shifts[lines] = np.where((local.real > 0) & (local.real < np.abs(end - start)), np.abs(local.imag), np.inf)

    leave, arrive = curves.leave, curves.arrive
    swing = np.abs(np.angle(arrive * leave.conj()))
    bends = joined & ~curves.straight & ~curves.straight[second] & (swing + swing[second] < WIDEST_TURN)
    bends &= np.abs(np.angle(leave[second] * arrive.conj())) < SMOOTH_TURN
    bends &= np.abs(np.angle(arrive**4)) > 4 * EXTREME_TURN
    shifts[bends] = _merging_shift(curves, first[bends], second[bends])
    message = "This node could go: one {} would pass within {:.2f} px."
    return [
        finding_at(
            "needless_node",
            curves.controls[row, 3],
            message.format("line" if lines[row] else "curve", max(math.ceil(100 * shifts[row]), 1) / 100),
            curves.shape[row],
            second[row],
        )
        for row in np.flatnonzero(shifts < max(UNSEEN_SHIFT, noise))
    ]


def _merging_shift(curves: Curves, first: Indices, second: Indices) -> Floats:
    """Return how far from each pair of curves the best cubic with their end tangents passes."""
    steps = np.linspace(0, 1, MERGE_STEPS + 1)
    points = np.hstack([curves.at(first[:, None], steps), curves.at(second[:, None], steps[1:])])
    arcs = np.cumsum(np.abs(np.diff(points, axis=1, prepend=points[:, :1])), axis=1)
    tangents = zip(curves.leave[first], curves.arrive[second], strict=True)
    return np.array(
        [
            fit_cubic(row, arc / arc[-1], (row[0], row[-1]), pair, arc[-1])[1]
            for row, arc, pair in zip(points, arcs, tangents, strict=True)
        ]
    )
