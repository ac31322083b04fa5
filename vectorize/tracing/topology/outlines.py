"""Fit all the contours of a picture, so that none crosses another."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from vectorize.geometry.touching import LONGEST_CHORD
from vectorize.imaging.edges.contours import on_border
from vectorize.imaging.edges.finding import Edges
from vectorize.tracing.segments.calibration import point_importance, point_limits
from vectorize.tracing.segments.costs import Costs
from vectorize.tracing.segments.repair import Segments, joined
from vectorize.tracing.segments.runs import Run, fit_runs
from vectorize.tracing.topology.borders import cut_at_border
from vectorize.tracing.topology.crossings import find_crossings
from vectorize.tracing.topology.pixel_fit import with_pixel_pulls
from vectorize.tracing.topology.shared_circles import join_circles
from vectorize.tracing.topology.square_ends import square_ends

# Near a crossing the outline is drawn this close (px) to the edge, a step a round. The edge itself crosses nothing.
TIGHTER_LIMITS = (0.6, 0.4, 0.25, 0.15, 0.08, 0.03, 0.01, 0.003)
MOST_ROUNDS = 24
# A segment's checksum weighs its points by these, and ignores the last digits, which merely validating it changes.
MIXERS = {
    "p0": 2**0.5 + 11**0.5 * 1j,
    "p1": 3**0.5 + 13**0.5 * 1j,
    "p2": 5**0.5 + 17**0.5 * 1j,
    "p3": 7**0.5 + 19**0.5 * 1j,
}
MARK_DECIMALS = 8

# For each run that crosses something: which of its segments do, and where.
Crossings = dict[int, tuple[list[int], list[complex]]]


def fit_outlines(edges: Edges, costs: Costs) -> list[Segments]:
    """Return the segments of each of `edges.contours`."""
    runs, owners = _runs(edges, costs)
    if runs and edges.corrected:
        runs = with_pixel_pulls(runs, owners, costs, edges.corrected)
    fits = fit_apart(runs, costs, partial(_crossings, owners, [])) if runs else []
    bounds = np.searchsorted(owners, np.arange(len(edges.contours) + 1)).tolist()
    return [fits[a] if b == a + 1 else np.concatenate(fits[a:b]) for a, b in pairwise(bounds)]


def fit_apart(
    runs: list[Run], costs: Costs, crossings: Callable[[list[Segments], set[int]], Crossings]
) -> list[Segments]:
    """Fit `runs`, and draw them closer to their points wherever they cross.

    `crossings` is given the fits and the runs that have changed since it last looked.
    """
    fits = fit_runs(runs, costs)
    _mend(runs, fits, sorted({*join_circles(runs, fits, costs), *square_ends(fits, costs)}), costs)
    suspects = set(range(len(runs)))
    for _ in range(MOST_ROUNDS):
        changed = []
        for index, (segments, places) in crossings(fits, suspects).items():
            near = _points_near(runs[index], fits[index], np.array(segments), np.array(places))
            if (run := _tightened(runs[index], near)) is not None:
                runs[index] = run
                changed.append(index)
        if not changed:
            break
        _mend(runs, fits, changed, costs)
        suspects = set(changed)
    return fits


def _crossings(
    owners: NDArray[np.int64], cleared: list[NDArray[np.float64]], fits: list[Segments], _: set[int]
) -> Crossings:
    """`cleared` keeps a checksum of each segment that crossed nothing, so that the next search is only near others."""
    counts = np.array([len(fit) for fit in fits])
    run_of, starts = np.repeat(np.arange(len(fits)), counts), np.cumsum(counts) - counts
    rows = joined(fits)
    marks = rows["v"] + sum((rows[field] * mixer).real for field, mixer in MIXERS.items())
    marks = marks.round(MARK_DECIMALS)
    guilty, spots = find_crossings(rows, owners[run_of], ~np.isin(marks, cleared.pop()) if cleared else None)
    cleared.append(np.delete(marks, guilty))
    found: Crossings = {}
    for row, spot in zip(guilty.tolist(), spots.tolist(), strict=True):
        segments, where = found.setdefault(int(run_of[row]), ([], []))
        segments.append(int(row - starts[run_of[row]]))
        where.append(spot)
    return found


def _mend(runs: list[Run], fits: list[Segments], changed: list[int], costs: Costs) -> None:
    """Validate the `changed` fits again, in place, against their runs' present limits."""
    mended = fit_runs([replace(runs[index], earlier=fits[index], pixels=None) for index in changed], costs)
    for index, fit in zip(changed, mended, strict=True):
        fits[index] = fit


def _runs(edges: Edges, costs: Costs) -> tuple[list[Run], NDArray[np.int64]]:
    """Return the runs to fit, and the contour of each."""
    contours, limits, importance = edges.contours, point_limits(edges, costs), point_importance(edges, costs)
    touching = set(
        np.searchsorted(contours.starts, np.flatnonzero(on_border(contours.points, edges.size)), "right") - 1
    )
    runs: list[Run] = []
    owners: list[int] = []
    for index in range(len(contours)):
        own = slice(contours.starts[index], contours.starts[index + 1])
        if index in touching:
            parts = cut_at_border(contours[index], edges.size, edges.corrected is not None)
            runs += [Run(points, False, limits[own][kept], importance[own][kept]) for points, kept in parts]
        else:
            runs.append(Run(contours[index], True, limits[own], importance[own]))
        owners += [index] * (len(runs) - len(owners))
    return runs, np.array(owners, np.int64)


def _points_near(
    run: Run, fit: Segments, guilty: NDArray[np.int64], places: NDArray[np.complex128]
) -> NDArray[np.bool_]:
    """Mark the points of each guilty segment, and just beyond its ends, that are near its place of crossing."""
    total, firsts = len(run.points), fit["first"]
    near, counts = np.zeros(total, np.bool_), (np.roll(firsts, -1) - firsts - 1) % total + 1
    for segment, place in zip(guilty, places, strict=True):
        own = np.arange(firsts[segment] - 2, firsts[segment] + counts[segment] + 2) % total
        distances = np.abs(run.points[own] - place)
        near[own[distances < distances.min() + LONGEST_CHORD / 2]] = True
    return near


def _tightened(run: Run, near: NDArray[np.bool_]) -> Run | None:
    """Return the run with the limits of the points `near` a step tighter; None if they can go no further."""
    steps = np.array(TIGHTER_LIMITS, np.float32)
    old = run.limits[near]
    below = np.minimum((steps >= np.abs(old)[:, None]).sum(1), len(steps) - 1)
    # The first step only withdraws a corner's right to stray.
    new = np.where(old > 0, -np.minimum(old, steps[0]), np.maximum(old, -steps[below]))
    if (new == old).all():
        return None
    limits = run.limits.copy()
    limits[near] = new
    return replace(run, limits=limits)
