"""Find where fitted outlines cross or touch, themselves or one another."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vectorize.compiling import inline, kernel
from vectorize.geometry.plane import chord_distance, cross, norm
from vectorize.geometry.rational import Curve, evaluate
from vectorize.tracing.segments.costs import LINE
from vectorize.tracing.segments.repair import Segments

# Curves are compared as chords that stray from them by this much (px), and are no longer than this.
FLATNESS, LONGEST_CHORD = 0.015, 7.0
# Outlines this near (px) may touch once they are rounded for writing.
TOUCHING = 0.08
# The sides of the sharpest corner part by more than this for each px of outline between them.
NARROWEST_PARTING = 0.025
NEEDLE = math.radians(125)
CELL = LONGEST_CHORD + 1

CHORD = np.dtype((np.record, [
    ("start", np.complex128),
    ("end", np.complex128),
    ("segment", np.int64),
    ("loop", np.int64),
    ("arc", np.float64),  # px of outline before it
]))  # fmt: skip


def find_crossings(segments: Segments, loops: NDArray[np.int64]) -> tuple[NDArray[np.int64], NDArray[np.complex128]]:
    """Return the segments that cross or touch another, and where. `loops` numbers each segment's contour, in order."""
    sides = np.stack(
        [segments["p1"] - segments["p0"], segments["p2"] - segments["p1"], segments["p3"] - segments["p2"]]
    )
    bent = np.sqrt(0.75 * np.abs(np.diff(sides, axis=0)).max(0) / FLATNESS)
    lengths, counts = 3 * np.abs(sides).max(0), np.maximum(np.ceil(bent), 2)
    # Every pair of chords in neighbouring cells is compared, so fine detail needs small cells.
    longest = float(np.clip(2 * lengths.sum() / counts.sum(), 1.0, LONGEST_CHORD))
    counts, cell = np.maximum(np.ceil(lengths / longest), counts).astype(np.int64), CELL * longest / LONGEST_CHORD
    # The sides of a needle can cross within one chord of its point.
    following = np.arange(1, len(segments) + 1)
    lasts = np.flatnonzero(np.diff(loops, append=-1))
    following[lasts] = np.concatenate([[0], lasts[:-1] + 1])
    needle = np.abs(np.angle(sides[0, following] * sides[2].conj())) > NEEDLE
    needle[following[needle]] = True
    counts[needle & (segments["kind"] != LINE)] *= 5
    chords, perimeters = np.empty(counts.sum(), CHORD), np.zeros(loops.max() + 1)
    _flatten(segments, loops, counts, chords, perimeters)
    middles = (chords["start"] + chords["end"]) / (2 * cell)
    columns, rows = (
        (middles.real - middles.real.min()).astype(np.int64),
        (middles.imag - middles.imag.min()).astype(np.int64),
    )
    stride = int(columns.max()) + 2
    cells = rows * stride + columns
    order = np.argsort(cells, kind="stable")
    touching = np.zeros(len(chords), np.bool_)
    _mark(chords, perimeters, order, cells[order], stride, touching)
    return chords["segment"][touching], middles[touching] * cell


@kernel
def _flatten(
    segments: Segments,
    loops: NDArray[np.int64],
    counts: NDArray[np.int64],
    chords: NDArray[Any],
    perimeters: NDArray[np.float64],
) -> None:
    written = 0
    for i in range(len(segments)):
        row = segments[i]
        curve, start = Curve(row.p0, row.p1, row.p2, row.p3, row.v), row.p0
        for step in range(1, counts[i] + 1):
            chord = chords[written]
            chord.start, chord.end = start, evaluate(curve, step / counts[i])[0]
            chord.segment, chord.loop, chord.arc = i, loops[i], perimeters[loops[i]]
            perimeters[loops[i]] += norm(chord.end - start)
            written, start = written + 1, chord.end


@kernel
def _mark(
    chords: NDArray[Any], perimeters: NDArray[np.float64], order: NDArray[np.int64], cells: NDArray[np.int64],
    stride: int, touching: NDArray[np.bool_],
) -> None:  # fmt: skip
    below = 0
    for i in range(len(order)):
        while below < len(order) and cells[below] < cells[i] + stride - 1:
            below += 1
        for j, last in ((i + 1, cells[i] + 1), (below, cells[i] + stride + 1)):
            while j < len(order) and cells[j] <= last:
                first, second = min(order[i], order[j]), max(order[i], order[j])
                if first != second and _touch(chords[first], chords[second], perimeters):
                    touching[first] = touching[second] = True
                j += 1


@inline
def _touch(first: Any, second: Any, perimeters: NDArray[np.float64]) -> bool:
    a, b, c, d = first.start, first.end, second.start, second.end
    if min(a.real, b.real) > max(c.real, d.real) + TOUCHING or min(c.real, d.real) > max(a.real, b.real) + TOUCHING:
        return False
    if min(a.imag, b.imag) > max(c.imag, d.imag) + TOUCHING or min(c.imag, d.imag) > max(a.imag, b.imag) + TOUCHING:
        return False
    between = math.inf
    if first.loop == second.loop:
        apart = second.arc - first.arc
        between = min(apart - norm(b - a), perimeters[first.loop] - apart - norm(d - c))
        if between < 1e-6:
            return False
    if cross(b - a, c - a) * cross(b - a, d - a) < -1e-18 and cross(d - c, a - c) * cross(d - c, b - c) < -1e-18:
        return True
    gap = min(chord_distance(a, b, c), chord_distance(a, b, d), chord_distance(c, d, a), chord_distance(c, d, b))
    return gap < min(TOUCHING, NARROWEST_PARTING * between)
