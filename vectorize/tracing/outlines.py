"""Fit all the contours of a picture, so that none crosses another."""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from vectorize.imaging.edges import Edges
from vectorize.tracing.borders import cut_at_border, on_border
from vectorize.tracing.calibration import point_importance, point_limits
from vectorize.tracing.costs import Costs
from vectorize.tracing.crossings import LONGEST_CHORD, find_crossings
from vectorize.tracing.repair import SEGMENT, Segments
from vectorize.tracing.runs import Run, fit_runs
from vectorize.tracing.wheels import join_circles

# Near a crossing the outline is drawn this close (px) to the edge, a step a round. The edge itself crosses nothing.
TIGHTER_LIMITS = (0.6, 0.4, 0.25, 0.15, 0.08, 0.03, 0.01, 0.003)
MOST_ROUNDS = 24


def fit_outlines(edges: Edges, costs: Costs) -> list[Segments]:
    """Return the segments of each of `edges.contours`."""
    runs, owners = _runs(edges, costs)
    fits = fit_runs(runs, costs)
    if runs:
        mend_fits(runs, fits, join_circles(runs, fits, costs), costs)
    for _ in range(MOST_ROUNDS if runs else 0):
        run_of = np.repeat(np.arange(len(runs)), [len(fit) for fit in fits])
        # Naming the type spares numpy comparing the fields of every pair.
        guilty, places = find_crossings(np.concatenate(fits, dtype=SEGMENT), owners[run_of])
        indices, firsts = np.unique(run_of[guilty], return_index=True)
        changed = []
        for index, own in zip(indices, np.split(np.arange(len(guilty)), firsts[1:]), strict=False):
            near = points_near(runs[index], fits[index], guilty[own] - np.searchsorted(run_of, index), places[own])
            if (run := tightened(runs[index], near)) is not None:
                runs[index] = run
                changed.append(index)
        if not changed:
            break
        mend_fits(runs, fits, changed, costs)
    bounds = np.searchsorted(owners, np.arange(len(edges.contours) + 1)).tolist()
    return [fits[a] if b == a + 1 else np.concatenate(fits[a:b]) for a, b in pairwise(bounds)]


def mend_fits(runs: list[Run], fits: list[Segments], changed: list[int], costs: Costs) -> None:
    """Validate the `changed` fits again, in place, against their runs' present limits."""
    mended = fit_runs([replace(runs[index], earlier=fits[index]) for index in changed], costs)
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
            parts = cut_at_border(contours[index], edges.size)
            runs += [Run(points, False, limits[own][kept], importance[own][kept]) for points, kept in parts]
        else:
            runs.append(Run(contours[index], True, limits[own], importance[own]))
        owners += [index] * (len(runs) - len(owners))
    return runs, np.array(owners, np.int64)


def points_near(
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


def tightened(run: Run, near: NDArray[np.bool_]) -> Run | None:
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
