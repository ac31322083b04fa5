"""Fit runs of edge points, open or closed, in batches on all cores. `_fit_batch` lists the stages."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple, get_type_hints

import numpy as np
from numpy.typing import NDArray

from vectorize.compiling import compile_elsewhere, kernel
from vectorize.effort import core_count, on_all_cores, report_progress
from vectorize.fitting.conics.geometric import SYSTEM_SHAPE
from vectorize.fitting.samples import SAMPLE, Samples
from vectorize.geometry.plane import norm, unit
from vectorize.tracing.segments.chain import CHAIN, END, NODE, Chains, Nodes
from vectorize.tracing.segments.circles import recognise_circles
from vectorize.tracing.segments.columns import columns_for
from vectorize.tracing.segments.condensing import PIECE, Pieces
from vectorize.tracing.segments.costs import CUBIC, Costs
from vectorize.tracing.segments.partition import STATE, States, partition_runs
from vectorize.tracing.segments.pixel_samples import gather_samples
from vectorize.tracing.segments.refinement import workspace
from vectorize.tracing.segments.repair import SEGMENT, Segments, joined, move_to_points, repair_chains
from vectorize.tracing.segments.simplification import Laps, simplify_chains

# Enough points to make the calls from Python cheap, and few enough to share out evenly and stay in the cache.
BATCH_POINTS = 8000
# Rows beyond a chain's share, for the arcs that may replace even a tiny one.
SPARE_NODES = 12
# Px of edge that a point stands for even where its neighbours coincide, since moments are divided by weight.
LEAST_EDGE = 0.05
# Parameters: a fillet's tangents are those of its sides, so there is less to choose than in another curve.
FILLET_DISCOUNT = 2.0
DRAFT_LAPS, PIXEL_LAPS = Laps(nodes=4, conics=0), Laps(nodes=1, conics=1)


class PixelPull(NamedTuple):
    """A run's points laid on an earlier fit, and where the pixels have moved them."""

    laid: NDArray[np.complex128]
    moved: NDArray[np.complex128]


@dataclass(frozen=True)
class Run:
    """Points to be fitted in order. An open run keeps its two ends exactly. Runs fitted together are at one stage."""

    points: NDArray[np.complex128]
    closed: bool
    limits: NDArray[np.float32]  # px that the curve may pass from each; negative where even a corner may not exceed it
    importance: NDArray[np.float32]  # 1 for an ordinary point
    earlier: Segments | None = None  # a fit to be mended for new limits, instead of starting afresh
    pixels: PixelPull | None = None  # with this, the earlier fit is first refined against the pixels

    def __post_init__(self) -> None:
        # The kernels check no bounds.
        if len(self.points) < 2 + self.closed or (self.points[0] == self.points[-1] and not np.ptp(self.points)):
            raise ValueError("a run needs points in more than one place, and three to be closed")


def fit_runs(runs: Sequence[Run], costs: Costs, draft: bool = False) -> list[Segments]:
    """Return each run's validated segments. They do not depend on how the runs are shared among threads.

    A `draft` will be refined against the pixels, so it is not validated, and has no conics or circles yet.
    """
    batches: list[list[Run]] = []
    filled = BATCH_POINTS
    for run in runs:
        if filled >= BATCH_POINTS:
            batches.append([])
            filled = 0
        batches[-1].append(run)
        filled += len(run.points)
    compile_ahead()
    fits: list[Segments] = []
    for done, fitted in enumerate(on_all_cores(lambda batch: _fit_batch(batch, costs, draft), batches), 1):
        fits += fitted
        if runs[0].earlier is None:  # Later passes are brief, and would start the count again.
            report_progress(done / len(batches))
    return fits


def compile_ahead() -> None:
    """If the two largest kernels have yet to be compiled, begin that on another core."""
    if core_count() > 1:
        compile_elsewhere(_rehearse, simplify_chains, repair_chains)


def _rehearse() -> None:
    chains, samples, table = np.zeros(0, CHAIN), np.zeros(0, SAMPLE), np.zeros(0, NODE)
    costs = Costs(*(kind() for kind in get_type_hints(Costs).values()))
    simplify_chains(chains, samples, table, costs, Laps(), *workspace(0))
    repair_chains(chains, samples, table, costs, False, *workspace(0), np.zeros(0, SEGMENT))


def _fit_batch(runs: Sequence[Run], costs: Costs, draft: bool) -> list[Segments]:
    """The stages of a fit, in order. Each rewrites `chains` and their nodes in `table`."""
    chains, points, table = _lay_out(runs)
    samples = np.empty(len(points), SAMPLE)
    if runs[0].earlier is None:
        partition_runs(chains, points, samples, table, costs, *_partition_workspace(chains))
        _improve(chains, samples, table, costs, DRAFT_LAPS if draft else Laps())
    elif pulls := [run.pixels for run in runs if run.pixels]:
        laid, moved = map(np.concatenate, zip(*pulls, strict=True))
        gather_samples(chains, points, laid, moved, samples, table)
        _improve(chains, samples, table, costs._replace(rounding=0.0, fillet=FILLET_DISCOUNT), PIXEL_LAPS)
    return _validated(chains, points, table, costs, draft)


def _validated(chains: Chains, points: Samples, table: Nodes, costs: Costs, draft: bool) -> list[Segments]:
    """Return each chain's segments, repaired until they keep to their points' limits."""
    found = np.empty(len(points) + 1, SEGMENT)
    found = found[: repair_chains(chains, points, table, costs, draft, *workspace(_longest(chains)), found)].copy()
    return [found[a:b] for a, b in pairwise(np.searchsorted(found["run"], np.arange(len(chains) + 1)).tolist())]


def _improve(chains: Chains, samples: Samples, table: Nodes, costs: Costs, laps: Laps) -> None:
    simplify_chains(chains, samples, table, costs, laps, *workspace(_longest(chains)))
    if laps.conics:
        recognise_circles(chains, samples, table, costs, columns_for(_longest(chains)), np.zeros(SYSTEM_SHAPE))
    move_to_points(chains, samples, table)


def _lay_out(runs: Sequence[Run]) -> tuple[Chains, Samples, Nodes]:
    """Return the runs as the kernels take them, with the nodes of any earlier fit in place."""
    counts = np.array([len(run.points) for run in runs])
    chains = np.zeros(len(runs), CHAIN)
    chains["end"], chains["closed"] = np.cumsum(counts), [run.closed for run in runs]
    chains["start"] = chains["end"] - counts
    # A chain may come to hold every point, beside as many rows again that splits and edits have used up.
    chains["room"] = 2 * counts + SPARE_NODES
    chains["offset"] = np.cumsum(chains["room"]) - chains["room"]
    points, table = np.empty(counts.sum(), SAMPLE), np.empty(chains["room"].sum(), NODE)
    _load(
        chains, np.concatenate([run.points for run in runs]), np.concatenate([run.limits for run in runs]),
        np.concatenate([run.importance for run in runs]), points,
    )  # fmt: skip
    if earlier := [run.earlier for run in runs if run.earlier is not None]:
        _resume(chains, joined(earlier), np.array([len(fit) for fit in earlier]), table)
    return chains, points, table


def _longest(chains: Chains) -> int:
    return int((chains["end"] - chains["start"]).max(initial=0))


def _partition_workspace(chains: Chains) -> tuple[Pieces, Samples, States, NDArray[np.float64]]:
    """Return room for two laps of the longest run, even if each of its points is a piece."""
    laps, columns = 2 * _longest(chains), columns_for(_longest(chains))
    return np.empty(laps + 4, PIECE), np.empty(laps, SAMPLE), np.empty((laps + 1, 2), STATE), columns


@kernel
def _resume(chains: Chains, segments: Segments, counts: NDArray[np.int64], table: Nodes) -> None:
    """Write the chains that `segments` came from into `table`; chain r has `counts[r]` of them."""
    done = 0
    for r in range(len(chains)):
        chain, nodes = chains[r], table[chains[r].offset : chains[r].offset + chains[r].room]
        chain.used = used = counts[r] + 1 - chain.closed
        for k in range(used):
            node = nodes[k]
            node.next, node.previous, node.settled = (k + 1) % used, (k + used - 1) % used, 0
            row, before = segments[done + min(k, counts[r] - 1)], segments[done + (k + counts[r] - 1) % counts[r]]
            chord, node.arrive, node.leave = norm(row.p3 - row.p0), unit(before.p3 - before.p2), unit(row.p1 - row.p0)
            node.lead = norm(row.p1 - row.p0) / chord if row.kind == CUBIC else (3 * row.v - 1) / 2
            node.trail = norm(row.p3 - row.p2) / chord
            if k < counts[r]:
                node.at, node.kind, node.first = row.p0, row.kind, row.first
                node.smooth, node.pinned = row.smooth, row.pinned
            else:
                node.at, node.kind, node.first, node.smooth, node.pinned = row.p3, END, chain.end - chain.start, 0, 1
        done += counts[r]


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
            edge = norm(places[start + after] - places[start + before]) / 2
            point.weight = importance[start + index] * max(edge, LEAST_EDGE)
