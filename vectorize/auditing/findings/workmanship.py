"""Faults of an outline that need no image: crossings, tiny segments and nodes that could go."""

from __future__ import annotations

import math

import numpy as np

from vectorize.auditing.findings.wording import finding_at
from vectorize.auditing.results import Finding
from vectorize.geometry.chords import Chords, Floats, Indices, Mask, Points, directions, successors
from vectorize.geometry.flattening import Curves
from vectorize.tracing.segments.costs import CUBIC, LINE
from vectorize.tracing.segments.repair import SEGMENT
from vectorize.tracing.topology.crossings import find_crossings as find_touching

# A segment under the first length (px) is too small for any image to call for. Under the second it is no more than
# the rounding of a file's numbers, as where a path closes.
TINY, NEGLIGIBLE = 0.25, 0.02
# Suspects for a crossing are compared in chords of this length (px), and crossings this near are one.
CROSSING_STEP, SAME_PLACE = 1.0, 1e-4
# A node could go if the outline would move by less than this (px), or than the edge's noise.
UNSEEN_SHIFT = 0.05
# Two curves are tried as one where they join within the first angle and together turn less than the second.
SMOOTH_TURN, WIDEST_TURN = math.radians(3), math.radians(100)
# A node whose tangent is within this angle of level or upright marks an extreme, where designers want one.
EXTREME_TURN = math.radians(1)
MERGE_POINTS, MERGE_STEPS = 8, 4


def find_crossings(curves: Curves, chords: Chords, size: tuple[int, int]) -> list[Finding]:
    """Return where a filled shape crosses itself. Strokes may cross, and so may one shape over another."""
    far_out = np.abs(curves.controls).max(1) > 4 * max(size)
    rows = np.flatnonzero(np.isnan(curves.width) & ~np.isin(curves.contour, curves.contour[far_out]))
    if not len(rows):
        return []
    table = np.zeros(len(rows), SEGMENT)
    table["p0"], table["p1"], table["p2"], table["p3"] = curves.controls[rows].T
    table["v"], table["kind"] = curves.weight[rows], np.where(curves.straight[rows], LINE, CUBIC)
    suspects = rows[find_touching(table, curves.contour[rows])[0]]
    if not len(suspects):
        return []
    places, segments = _true_crossings(chords[np.isin(chords.ring, curves.contour[suspects])], suspects)
    return [
        finding_at("crossing", place, "The outline crosses itself.", curves.shape[segment], int(segment))
        for place, segment in zip(places, segments, strict=True)
    ]


def _true_crossings(rings: Chords, suspects: Indices) -> tuple[Points, Indices]:
    from scipy.spatial import KDTree

    chords = rings[rings.lengths > 0].divided(CROSSING_STEP)
    following, own = successors(chords.ring), np.flatnonzero(np.isin(chords.segment, suspects))
    middles = (chords.start[own] + chords.end[own]) / 2
    i, j = own[
        KDTree(np.column_stack([middles.real, middles.imag])).query_pairs(CROSSING_STEP, output_type="ndarray")
    ].T
    apart = (following[i] != j) & (following[j] != i) & (chords.layer[i] == chords.layer[j])
    first, second = chords[i[apart]], chords[j[apart]]
    # Moving one ring by a hair, in no special direction, leaves no node exactly on another chord.
    hair = 1e-8 * np.exp(1j * (1 + (first.ring > second.ring) * np.pi)) * np.where(i[apart] < j[apart], 1, -1)
    along, across, offset = first.end - first.start, second.end - second.start, second.start + hair - first.start
    with np.errstate(all="ignore"):
        s, t = ((offset.conj() * side).imag / (along.conj() * across).imag for side in (across, along))
    crossed = (s >= 0) & (s < 1) & (t >= 0) & (t < 1)
    places = first.start[crossed] + s[crossed] * along[crossed]
    # Contours that only touch now cross twice at one place, or not at all.
    _, firsts, counts = np.unique(np.round(places / SAME_PLACE + 0.25 + 0.25j), return_index=True, return_counts=True)
    odd = firsts[counts % 2 == 1]
    return places[odd], first.segment[crossed][odd]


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
    """Return how far from each pair of curves the best cubic with their end tangents passes, by Gauss-Newton."""
    steps = np.linspace(0, 1, MERGE_POINTS + 1)
    points = np.hstack([curves.at(first[:, None], steps), curves.at(second[:, None], steps[1:])])
    arcs = np.cumsum(np.abs(np.diff(points, axis=1, prepend=points[:, :1])), axis=1)
    start, end, t = points[:, :1], points[:, -1:], arcs / arcs[:, -1:]
    leave, arrive = curves.leave[first, None], curves.arrive[second, None]
    handles = np.repeat(arcs[:, -1:] / 3, 2, axis=1)
    least = np.full(len(first), np.inf)
    with np.errstate(all="ignore"):
        for _ in range(MERGE_STEPS + 1):
            near, far = start + handles[:, :1] * leave, end - handles[:, 1:] * arrive
            for _ in range(2):
                s = 1 - t
                miss = points - (s**3 * start + 3 * s * t * (s * near + t * far) + t**3 * end)
                velocity = 3 * (s * s * (near - start) + 2 * s * t * (far - near) + t * t * (end - far))
                t = (t + (miss / velocity).real).clip(0, 1)
            least = np.fmin(least, np.where((handles > 0).all(1), np.abs(miss).max(1), np.inf))
            frame, s = directions(velocity).conj(), 1 - t
            a, b, r = ((part * frame).imag for part in (3 * s * s * t * leave, -3 * s * t * t * arrive, miss))
            aa, ab, bb, ar, br = ((u * v).sum(1) for u, v in ((a, a), (a, b), (b, b), (a, r), (b, r)))
            handles = handles + np.column_stack([ar * bb - br * ab, br * aa - ar * ab]) / (aa * bb - ab * ab)[:, None]
    return least
