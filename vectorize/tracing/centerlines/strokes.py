"""From a scan to a Drawing of stroked centre lines and filled solids."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import compress

import numpy as np

from vectorize.imaging.edges.finding import Edges
from vectorize.outline import Drawing, Shape, writing_reserve
from vectorize.tracing.centerlines.axis import find_branches, prune
from vectorize.tracing.centerlines.clutter import without_pinholes, without_stubs
from vectorize.tracing.centerlines.corners import sharpen
from vectorize.tracing.centerlines.junctions import Stroke, join_branches
from vectorize.tracing.centerlines.landings import land_stems
from vectorize.tracing.centerlines.leftovers import Pens, cramped_pieces, find_marks
from vectorize.tracing.centerlines.mesh import triangulate
from vectorize.tracing.centerlines.solid_edges import solid_edges
from vectorize.tracing.centerlines.solids import find_solids
from vectorize.tracing.centerlines.travel import plan_travel
from vectorize.tracing.enlarging import enlarged, reduced_tolerance
from vectorize.tracing.scanning import Scan
from vectorize.tracing.segments.calibration import DRAWN_PRICES, PEN_PRICES, calibrate, default_tolerance
from vectorize.tracing.segments.costs import Costs
from vectorize.tracing.segments.repair import Segments
from vectorize.tracing.segments.runs import Run, fit_runs
from vectorize.tracing.topology.assembly import to_contours, to_shapes
from vectorize.tracing.topology.outlines import fit_outlines

# The weight of a point that was inferred, in a fork or a corner, beside one that lies between two edges.
INFERRED_WEIGHT = 0.3
# Corners are restored before the fit, so they are left rounded only by the spacing of the points (px),
# and none may lie further than this (px) beyond them.
ROUNDING, OVERSHOOT = 0.3, 1.0
# Edges are ragged from the first to the second of these RMS noises (px). The price is then mostly that of their noise,
# and the mean of two edges has half its variance, and more lumps: this share of it is charged.
RAGGED_SPREADS, RAGGED_PRICE = (0.05, 0.1), 0.7
# A lump on one ragged edge pulls the middle aside by about this many widths, which the default tolerance lets pass,
# up to this many times an outline's.
LUMP_WIDTHS, MOST_SLACK = 0.35, 2.0


def trace_centerlines(scan: Scan, tolerance: float | None, curves: str) -> Drawing:
    """Return the solid areas and dots as filled shapes, then each pen line as one stroked path along its middle."""
    edges = scan.edges
    if edges.original:
        small, grid = edges.original
        drawing = trace_centerlines(scan._replace(edges=small), reduced_tolerance(tolerance, grid), curves)
        return enlarged(drawing, grid, tolerance)
    costs = calibrate(edges, default_tolerance(edges) if tolerance is None else float(tolerance), curves)
    tolerance = _default_tolerance(edges) if tolerance is None else float(tolerance)
    if not len(edges.contours):
        return Drawing(edges.size, (), scan.picture.dpi, tolerance)
    strokes, solids = _separate(edges)
    filled = to_shapes(fit_outlines(solids, costs), solids.contours.shapes.tolist())
    shapes = _stroked(strokes, filled, _centre_costs(costs, tolerance))
    return Drawing(edges.size, shapes, scan.picture.dpi, tolerance)


def _default_tolerance(edges: Edges) -> float:
    plain = default_tolerance(edges)
    lumpy = min(LUMP_WIDTHS * edges.stroke, MOST_SLACK * plain)
    return round(max(plain, float(np.interp(edges.noise.spread, RAGGED_SPREADS, (plain, lumpy)))), 2)


def _separate(edges: Edges) -> tuple[list[Stroke], Edges]:
    """Return the pen's strokes, and the edges of whatever else there is."""
    contours, clearance = without_pinholes(edges)
    mesh = triangulate(contours)
    axis, roots = prune(mesh, edges.noise.spread)
    branches = find_branches(mesh, axis)
    solid = find_solids(mesh, axis, branches)
    if solid.any():
        branches = find_branches(mesh, axis & ~solid)
    at_solid = np.asarray(np.append(solid, False)[mesh.neighbours.T.copy()].any(0))
    strokes = join_branches(mesh, branches, at_solid, edges.blur, 0.0 if edges.corrected else edges.blur)
    drawn = np.zeros_like(axis)
    for branch in branches:
        drawn[branch.path] = True
    strokes = sharpen(strokes, mesh, edges.blur, edges.noise.spread)
    strokes = without_stubs(strokes, mesh.centres[solid], mesh.radii[solid])
    if not strokes:
        return [], edges
    pens = Pens.of(strokes)
    pieces = mesh.pieces_at(np.array([stroke.points[len(stroke.points) // 2] for stroke in strokes]))
    kept = ~np.isin(pieces, cramped_pieces(edges, pens))
    # A stroke runs on under a mark, so that a line through a junction dot is still one line.
    filled = (axis & ~drawn) | find_marks(edges, mesh, drawn, roots, pens)
    return list(compress(strokes, kept)), solid_edges(edges, mesh, clearance, filled[roots], np.unique(pieces[kept]))


def _centre_costs(costs: Costs, tolerance: float) -> Costs:
    """Adapt the costs of an edge to the middle of two. The more ragged they are, the more it takes to make a corner."""
    line, long_line, corner, hook = (
        float(np.interp(costs.spread, RAGGED_SPREADS, prices)) for prices in zip(DRAWN_PRICES, PEN_PRICES, strict=True)
    )
    price = costs.price * float(np.interp(costs.spread, RAGGED_SPREADS, (1.0, RAGGED_PRICE)))
    costs = costs._replace(price=price, blur=0.0, shrinking=0.0, rounding=ROUNDING, farthest=OVERSHOOT)
    limit = tolerance - writing_reserve(tolerance)
    return costs._replace(tolerance=limit, line=line, long_line=long_line, corner=corner, hook=hook)


def _stroked(strokes: Sequence[Stroke], filled: Sequence[Shape], costs: Costs) -> tuple[Shape, ...]:
    """Fit the strokes, and put them and the filled shapes in the order in which to draw them."""
    fits = fit_runs([_run(stroke, costs) for stroke in strokes], costs)
    landed = land_stems(strokes, fits)
    for index, fit in zip(landed, fit_runs([_run(stem, costs) for stem in landed.values()], costs), strict=True):
        fits[index] = fit
    homes = [complex(*shape.contours[0].segments[0].start) for shape in filled]
    starts, ends = [fit["p0"][0] for fit in fits] + homes, [fit["p3"][-1] for fit in fits] + homes
    order, backwards = plan_travel(np.array(starts), np.array(ends))
    for index in order[backwards & (order < len(fits))]:
        fits[index] = _reversed(fits[index])
    contours = zip(to_contours(fits, (stroke.closed for stroke in strokes)), strokes, strict=True)
    shapes = [*(Shape((contour,), stroke_width=round(2 * stroke.radius, 2)) for contour, stroke in contours), *filled]
    return tuple(shapes[index] for index in order)


def _run(stroke: Stroke, costs: Costs) -> Run:
    limits = np.full(len(stroke.points), costs.tolerance, np.float32)
    return Run(stroke.points, stroke.closed, limits, np.where(stroke.measured, 1, INFERRED_WEIGHT).astype(np.float32))


def _reversed(fit: Segments) -> Segments:
    rows = fit[::-1].copy()
    for field, mirror in (("p0", "p3"), ("p1", "p2"), ("p2", "p1"), ("p3", "p0")):
        rows[field] = fit[mirror][::-1]
    return rows
