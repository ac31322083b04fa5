"""Where closed loops of curves cross, or come so near that they may once they are rounded for writing."""

from __future__ import annotations

import math
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vectorize.compiling import inline, kernel
from vectorize.effort import on_all_cores
from vectorize.geometry.chords import Floats, Indices, Mask, Points, successors
from vectorize.geometry.neighbours import near_pairs
from vectorize.geometry.plane import chord_distance, cross, norm
from vectorize.geometry.rational import Curve, evaluate

# Curves are compared as chords that stray from them by this much (px), and are no longer than this.
FLATNESS, LONGEST_CHORD = 0.015, 7.0
# Outlines this near (px) may touch once they are rounded for writing.
TOUCHING = 0.08
# The sides of the sharpest corner part by more than this for each px of outline between them.
NARROWEST_PARTING = 0.025
# The sides of a corner that turns more than this can cross within one chord of its point, so they get more chords.
NEEDLE, NEEDLE_CHORDS = math.radians(125), 5
# Suspects are looked for in a grid with cells of at least these px, and at most this many along a side.
LEAST_CELL, MOST_CELLS = 4.0, 300
# A page is searched in bands of about this many chords, which stay in the cache, and in at most this many.
BAND_CHORDS, MOST_BANDS = 30_000, 32

CHORD = np.dtype((np.record, [
    ("start", np.complex128),
    ("end", np.complex128),
    ("segment", np.int64),
    ("loop", np.int64),
    ("arc", np.float64),  # px of outline before it
]))  # fmt: skip


def find_touching(
    controls: Points, weight: Floats, straight: Mask, loops: Indices, suspect: Mask | None = None
) -> tuple[Indices, Points]:
    """Return the segments that cross or touch another, and about where; a segment may be listed several times.

    `controls`, shape (n, 4), and `weight` are those of `rational`. `loops` numbers each segment's loop, in order.
    If some segments are `suspect`, the search is only around them.
    """
    wanted = np.ones(len(loops), np.bool_) if suspect is None else _near_suspects(controls, suspect)
    own = np.isin(loops, loops[wanted], kind="table")
    controls, weight, loops, rows = controls[own], weight[own], loops[own], np.flatnonzero(own)
    if not len(rows):
        return rows, np.zeros(0, np.complex128)
    counts, heights = _chord_counts(controls, straight[own], loops) * wanted[own], controls.imag.T.copy()
    tops, bottoms = heights.min(0) - TOUCHING, heights.max(0) + TOUCHING

    def search(band: tuple[float, float]) -> tuple[Indices, Points]:
        taken = counts * ((bottoms >= band[0]) & (tops <= band[1]))
        chords, perimeters = np.empty(taken.sum(), CHORD), np.zeros(loops.max() + 1)
        _flatten(controls, weight, loops, taken, chords, perimeters)
        touching = np.zeros(len(chords), np.bool_)
        _mark(chords, perimeters, *near_pairs(chords["start"], chords["end"], TOUCHING), touching)
        guilty = chords[touching]
        return rows[guilty["segment"]], (guilty["start"] + guilty["end"]) / 2

    cuts = np.linspace(tops.min(), bottoms.max(), min(counts.sum() // BAND_CHORDS, MOST_BANDS - 1) + 2)
    segments, places = zip(*on_all_cores(search, pairwise(cuts.tolist())), strict=True)
    return np.concatenate(segments), np.concatenate(places)


def _chord_counts(controls: Points, straight: Mask, loops: Indices) -> Indices:
    sides = np.diff(controls.T.copy(), axis=0)
    bent = np.sqrt(0.75 * np.abs(np.diff(sides, axis=0)).max(0) / FLATNESS)
    lengths, counts = 3 * np.abs(sides).max(0), np.maximum(np.ceil(bent), 2)
    # The longest chord decides how many others each is compared with, so fine detail needs short ones.
    longest = float(np.clip(2 * lengths.sum() / counts.sum(), 1.0, LONGEST_CHORD))
    counts = np.maximum(np.ceil(lengths / longest), counts).astype(np.int64)
    following = successors(loops)
    needle = np.abs(np.angle(sides[0, following] * sides[2].conj())) > NEEDLE
    needle[following[needle]] = True
    counts[needle & ~straight] *= NEEDLE_CHORDS
    return np.asarray(counts)


def _near_suspects(controls: Points, suspect: Mask) -> Mask:
    """Mark the segments whose boxes share a cell of a grid with a suspect's."""
    sides = []
    for axis in (controls.imag.T.copy(), controls.real.T.copy()):
        low, high = axis.min(0) - TOUCHING, axis.max(0) + TOUCHING
        cell = max(LEAST_CELL, (high.max() - low.min()) / MOST_CELLS)
        sides += [((side - low.min()) / cell).astype(np.int64) + past for past, side in enumerate((low, high))]
    top, bottom, left, right = sides
    corners = ((top, left, 1), (bottom, right, 1), (top, right, -1), (bottom, left, -1))
    steps = np.zeros((bottom.max() + 2, right.max() + 2), np.int64)
    for rows, columns, sign in corners:
        np.add.at(steps, (rows[suspect] + 1, columns[suspect] + 1), sign)
    # Summing once paints the boxes, and summing again counts the paint before each corner.
    before = steps.cumsum(0).cumsum(1).cumsum(0).cumsum(1)
    return np.asarray(sum(sign * before[rows, columns] for rows, columns, sign in corners) > 0)


@kernel
def _flatten(
    controls: Points, weight: Floats, loops: Indices, counts: Indices, chords: NDArray[Any], perimeters: Floats
) -> None:
    written = 0
    for i in range(len(controls)):
        start = controls[i, 0]
        curve = Curve(start, controls[i, 1], controls[i, 2], controls[i, 3], weight[i])
        if not counts[i]:
            perimeters[loops[i]] += norm(curve.p3 - start)
        for step in range(1, counts[i] + 1):
            chord = chords[written]
            chord.start, chord.end = start, evaluate(curve, step / counts[i])[0]
            chord.segment, chord.loop, chord.arc = i, loops[i], perimeters[loops[i]]
            perimeters[loops[i]] += norm(chord.end - start)
            written, start = written + 1, chord.end


@kernel
def _mark(chords: NDArray[Any], perimeters: Floats, firsts: Indices, seconds: Indices, touching: Mask) -> None:
    for k in range(len(firsts)):
        if _touch(chords[firsts[k]], chords[seconds[k]], perimeters):
            touching[firsts[k]] = touching[seconds[k]] = True


@inline
def _touch(first: Any, second: Any, perimeters: Floats) -> bool:
    a, b, c, d = first.start, first.end, second.start, second.end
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
