"""Fit each boundary once, so that no region's outline crosses itself."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np

from vectorize.geometry.touching import TOUCHING
from vectorize.imaging.color.lattice import FRAME
from vectorize.tracing.colors.edge_points import EdgePoints, Points
from vectorize.tracing.colors.junctions import place_junctions
from vectorize.tracing.colors.network import Boundary, Network, Use
from vectorize.tracing.segments.calibration import CLEARANCE_SHARE, LEAST_BILEVEL_LIMIT, LEAST_LIMIT
from vectorize.tracing.segments.costs import Costs
from vectorize.tracing.segments.repair import Segments, joined
from vectorize.tracing.segments.runs import Run
from vectorize.tracing.topology.crossings import find_crossings
from vectorize.tracing.topology.outlines import fit_apart

CONTROLS = ("p0", "p1", "p2", "p3")
# px between regions that are searched for crossings side by side: more than any corner overshoots the page.
REGION_GAP = 32.0
# Points this near (px) to a junction are of pixels that blend three colours.
JUNCTION_REACH = 1.0
# Below this contrast (levels), noise moves an edge more, and the eye sees it less, in proportion.
FULL_CONTRAST = 60.0
LEAST_IMPORTANCE = 0.05
# The fit of a loop keeps within this share of its size.
LOOP_SHARE = 0.2


def fit_boundaries(network: Network, found: EdgePoints, costs: Costs) -> list[Segments]:
    """Return the segments of each of `network.boundaries`."""
    places = place_junctions(network, found.points)
    runs = [_run(boundary, found, places, costs) for boundary in network.boundaries]
    return fit_apart(runs, costs, partial(_crossings, network))


def directed(fits: Sequence[Segments], use: Use) -> Segments:
    """Return a boundary's segments in the direction in which a contour walks it."""
    index, backwards = use
    if not backwards:
        return fits[index]
    rows = fits[index][::-1].copy()
    for field, opposite in zip(CONTROLS, reversed(CONTROLS), strict=True):
        rows[field] = fits[index][opposite][::-1]
    return rows


def _run(boundary: Boundary, found: EdgePoints, places: dict[int, complex], costs: Costs) -> Run:
    steps = boundary.steps
    points = found.points[steps]
    if boundary.ends is not None:
        start, end = (places[corner] for corner in boundary.ends)
        kept = np.full(len(steps), boundary.left != FRAME)
        kept[: _blended(points, start)] = kept[len(steps) - _blended(points[::-1], end) :] = False
        # A sliver between two junctions needs a point of its own to have any width.
        kept[len(steps) // 2] |= boundary.left != FRAME and len(steps) > 1
        kept &= np.minimum(np.abs(points - start), np.abs(points - end)) > TOUCHING
        points = np.concatenate([[start], points[kept], [end]])
        steps = np.concatenate([steps[:1], steps[kept], steps[-1:]])
    least = LEAST_BILEVEL_LIMIT if found.edges.bilevel else LEAST_LIMIT
    limits = np.minimum(np.maximum(CLEARANCE_SHARE * found.clearance[steps], least), costs.tolerance)
    if points[0] == points[-1]:
        # A small loop from a junction back to it would be within the tolerance of nothing at all.
        limits = np.minimum(limits, LOOP_SHARE * np.abs(points - points[0]).max())
    importance = np.clip(found.contrast[steps] / FULL_CONTRAST, LEAST_IMPORTANCE, 1)
    return Run(points, boundary.ends is None, limits.astype(np.float32), importance.astype(np.float32))


def _blended(points: Points, junction: complex) -> int:
    """Count the first points that are too near their junction."""
    near = np.flatnonzero(np.abs(points[:3] - junction) < JUNCTION_REACH)
    return int(near[-1]) + 1 if len(near) else 0


def _crossings(
    network: Network, fits: list[Segments], suspects: set[int]
) -> dict[int, tuple[list[int], list[complex]]]:
    """Return for each boundary the segments that cross another of the same region, and where."""
    pieces = {ring.piece for ring in network.rings if any(index in suspects for index, _ in ring.uses)}
    rings = [ring for ring in network.rings if ring.piece in pieces]
    uses = [use for ring in rings for use in ring.uses]
    counts = [len(fits[index]) for index, _ in uses]
    use_of = np.repeat(np.arange(len(uses)), counts)
    ring_of = np.repeat(np.arange(len(rings)), [len(ring.uses) for ring in rings])[use_of]
    rows = joined(directed(fits, use) for use in uses)
    # Neighbours touch all along their boundary, so each region is moved to a place of its own.
    shifts = np.array([ring.piece for ring in rings])[ring_of] * (len(network.labels) + REGION_GAP) * 1j
    for field in CONTROLS:
        rows[field] += shifts
    firsts = np.cumsum([0, *counts])
    crossings: dict[int, tuple[list[int], list[complex]]] = {}
    for row, spot in zip(*find_crossings(rows, ring_of), strict=True):
        use = use_of[row]
        index, backwards = uses[use]
        segments, spots = crossings.setdefault(index, ([], []))
        segments.append(int(firsts[use + 1] - 1 - row if backwards else row - firsts[use]))
        spots.append(spot - shifts[row])
    return crossings
