"""Fit runs of edge points, open or closed, in batches on all cores."""

from __future__ import annotations

import subprocess
import sys
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from subprocess import DEVNULL
from typing import get_type_hints

import numpy as np
from numpy.typing import NDArray

from vectorize.compiling import awaits_compiling, kernel
from vectorize.fitting.conics.geometric import SYSTEM_SHAPE
from vectorize.fitting.samples import SAMPLE, Samples
from vectorize.geometry.plane import norm
from vectorize.tracing.effort import core_count, report_progress
from vectorize.tracing.segments.chain import CHAIN, END, NODE, Chains, Nodes
from vectorize.tracing.segments.circles import recognise_circles
from vectorize.tracing.segments.condensing import PIECE
from vectorize.tracing.segments.costs import CUBIC, Costs
from vectorize.tracing.segments.partition import STATE, partition_runs
from vectorize.tracing.segments.refinement import workspace
from vectorize.tracing.segments.repair import SEGMENT, Segments, move_to_points, repair_chains
from vectorize.tracing.segments.simplification import simplify_chains

# Enough points to make the calls from Python cheap, and few enough to share out evenly and stay in the cache.
BATCH_POINTS = 8000


@dataclass(frozen=True)
class Run:
    """Points to be fitted in order. An open run keeps its two ends exactly."""

    points: NDArray[np.complex128]
    closed: bool
    limits: NDArray[np.float32]  # px that the curve may pass from each; negative where even a corner may not exceed it
    importance: NDArray[np.float32]  # 1 for an ordinary point
    earlier: Segments | None = None  # a fit to be mended for new limits, instead of starting afresh

    def __post_init__(self) -> None:
        # The kernels check no bounds.
        if len(self.points) < 2 + self.closed or (self.points[0] == self.points[-1] and not np.ptp(self.points)):
            raise ValueError("a run needs points in more than one place, and three to be closed")


def fit_runs(runs: Sequence[Run], costs: Costs) -> list[Segments]:
    """Return each run's validated segments. They do not depend on how the runs are shared among threads."""
    batches: list[list[Run]] = []
    filled = BATCH_POINTS
    for run in runs:
        if filled >= BATCH_POINTS:
            batches.append([])
            filled = 0
        batches[-1].append(run)
        filled += len(run.points)
    if batches and core_count() > 1 and awaits_compiling(simplify_chains):
        _compile_on_two_cores()
    pool = ThreadPoolExecutor(core_count())
    try:
        fits: list[Segments] = []
        for done, fitted in enumerate(pool.map(lambda batch: _fit_batch(batch, costs), batches), 1):
            fits += fitted
            if runs[0].earlier is None:  # Mending is brief, and would start the count again.
                report_progress(done / len(batches))
        return fits
    finally:
        pool.shutdown(cancel_futures=True)


def _compile_on_two_cores() -> None:
    """numba compiles on one thread, so a second process fills the cache with half of the kernels.

    If that fails, they are compiled here when they are needed.
    """
    code = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import _compile; _compile(refining=True)"
    with suppress(OSError):
        process = subprocess.Popen(
            [sys.executable, "-c", code, *sys.path], stdin=DEVNULL, stdout=DEVNULL, stderr=DEVNULL
        )
        try:
            _compile(refining=False)
            process.wait()
        finally:
            process.kill()


def _compile(refining: bool) -> None:
    chains, samples, table = np.zeros(0, CHAIN), np.zeros(0, SAMPLE), np.zeros(0, NODE)
    costs = Costs(*(kind() for kind in get_type_hints(Costs).values()))
    if refining:
        simplify_chains(chains, samples, table, costs, *workspace())
        repair_chains(chains, samples, table, costs, *workspace(), np.zeros(0, SEGMENT))
    else:
        pieces, states = np.zeros(0, PIECE), np.zeros((0, 2), STATE)
        partition_runs(chains, samples, samples, table, costs, pieces, samples, states, np.zeros((7, 6)))
        recognise_circles(chains, samples, table, costs, np.zeros(SYSTEM_SHAPE))
        move_to_points(chains, samples, table)


def _fit_batch(batch: Sequence[Run], costs: Costs) -> list[Segments]:
    counts = np.array([len(run.points) for run in batch])
    chains = np.zeros(len(batch), CHAIN)
    chains["end"], chains["closed"] = np.cumsum(counts), [run.closed for run in batch]
    chains["start"] = chains["end"] - counts
    # A chain may come to hold every point, beside as many rows again that splits and edits have used up.
    chains["room"] = 2 * counts + 12
    chains["offset"] = np.cumsum(chains["room"]) - chains["room"]
    points, samples, table = (
        np.empty(counts.sum(), SAMPLE),
        np.empty(counts.sum(), SAMPLE),
        np.empty(chains["room"].sum(), NODE),
    )
    _load(
        chains, np.concatenate([run.points for run in batch]), np.concatenate([run.limits for run in batch]),
        np.concatenate([run.importance for run in batch]), points,
    )  # fmt: skip
    saved, work = workspace()
    for row, run in zip(chains, batch, strict=True):
        if run.earlier is not None:
            row["used"] = _resume(run.earlier, run, table[row["offset"] :])
    new = np.array([run.earlier is None for run in batch])
    fresh, longest = chains[new], int(counts.max())
    pieces, states = np.empty(2 * longest + 4, PIECE), np.empty((2 * longest + 1, 2), STATE)
    partition_runs(
        fresh, points, samples, table, costs, pieces, np.empty(2 * longest, SAMPLE), states, np.zeros((7, 6))
    )
    simplify_chains(fresh, samples, table, costs, saved, work)
    recognise_circles(fresh, samples, table, costs, np.zeros(SYSTEM_SHAPE))
    move_to_points(fresh, samples, table)
    chains[new] = fresh
    found = np.empty(len(points) + 1, SEGMENT)
    found = found[: repair_chains(chains, points, table, costs, saved, work, found)].copy()
    return np.split(found, np.searchsorted(found["run"], np.arange(1, len(batch))))


def _resume(segments: Segments, run: Run, table: Nodes) -> int:
    """Write the chain that `segments` came from at the start of `table`, and return its number of nodes."""
    count = len(segments) + (not run.closed)
    table[:count] = np.zeros(count, NODE)
    nodes, order = table[: len(segments)], np.arange(count)
    leave, arrive = segments["p1"] - segments["p0"], segments["p3"] - segments["p2"]
    chords = np.abs(segments["p3"] - segments["p0"])
    for field in ("kind", "first", "smooth", "pinned"):
        nodes[field] = segments[field]
    nodes["at"], nodes["leave"], nodes["trail"] = segments["p0"], leave / np.abs(leave), np.abs(arrive) / chords
    nodes["lead"] = np.where(segments["kind"] == CUBIC, np.abs(leave) / chords, (3 * segments["v"] - 1) / 2)
    table["next"][:count], table["previous"][:count] = np.roll(order, -1), np.roll(order, 1)
    table["arrive"][nodes["next"]] = arrive / np.abs(arrive)
    if not run.closed:
        last = table[count - 1]
        last["at"], last["kind"], last["first"], last["pinned"] = run.points[-1], END, len(run.points), 1
    return count


@kernel
def _load(
    chains: Chains,
    places: NDArray[np.complex128],
    limits: NDArray[np.float32],
    importance: NDArray[np.float32],
    points: Samples,
) -> None:
    """Copy the points in, and weigh each by the edge that it stands for."""
    for r in range(len(chains)):
        start, count, closed = chains[r].start, chains[r].end - chains[r].start, chains[r].closed
        for index in range(count):
            before = (index + count - 1) % count if closed else max(index - 1, 0)
            after = (index + 1) % count if closed else min(index + 1, count - 1)
            point = points[start + index]
            point.point, point.limit = places[start + index], limits[start + index]
            point.weight = importance[start + index] * max(
                norm(places[start + after] - places[start + before]) / 2, 0.05
            )
