"""From a scan to a Drawing of entities in their pens, freehand strokes and filled marks."""

from __future__ import annotations

import math
import warnings
from collections.abc import Sequence
from dataclasses import replace

from vectorize.errors import VectorizeWarning
from vectorize.imaging.edges.finding import Edges
from vectorize.outline import Drawing, Shape, writing_reserve
from vectorize.tracing.centerlines.strokes import trace_centerlines
from vectorize.tracing.enlarging import enlarged, reduced_tolerance
from vectorize.tracing.scanning import Scan
from vectorize.tracing.segments.calibration import LEAST_TOLERANCE, calibrate, default_tolerance
from vectorize.tracing.technical.breaks import cut_at_gaps, measure_wear
from vectorize.tracing.technical.dashes import with_dashes
from vectorize.tracing.technical.ends import settle_ends
from vectorize.tracing.technical.entities import LONG_LETTERS, Entity, Gauge
from vectorize.tracing.technical.fillets import find_tangents, join_tangents, round_corners
from vectorize.tracing.technical.growing import grow_all, longest_gap
from vectorize.tracing.technical.plate import Plate
from vectorize.tracing.technical.remainder import remainder
from vectorize.tracing.technical.seeds import find_seeds
from vectorize.tracing.technical.shapes import shape_of, span_of
from vectorize.tracing.technical.sifting import without_freehand, without_loose, without_strays
from vectorize.tracing.technical.skeleton import Skeleton, thin
from vectorize.tracing.technical.snapping import pens_of, snap
from vectorize.tracing.technical.splicing import spliced
from vectorize.tracing.topology.assembly import to_shapes
from vectorize.tracing.topology.outlines import fit_outlines

MARKS = "MARKS"
# The middle of a line strays by this many times an edge's noise, by this share of its width, and by these px at least.
STRAY_SPREADS, STRAY_WIDTHS, LEAST_STRAY = 3.5, 0.2, 0.6
# Of a given tolerance it may take this share. The rest is left for making things exact.
STRAY_SHARE = 0.7
# A skeleton's pixels stray from a line by these px, and this share of its width.
WOBBLE = (1.0, 0.12)
# Lettering is hardly larger than the lumps of a worn line, so marks get this share of the usual tolerance.
MARK_SHARE = 0.5
# A picture in which ruled lines are less than this share of the ink is hardly a technical drawing.
RULED_SHARE = 0.2


def trace_plan(scan: Scan, tolerance: float | None, curves: str) -> Drawing:
    edges = scan.edges
    if edges.original:
        small, grid = edges.original
        return enlarged(
            trace_plan(scan._replace(edges=small), reduced_tolerance(tolerance, grid), curves), grid, tolerance
        )
    limit = default_tolerance(edges) if tolerance is None else float(tolerance)
    if not len(edges.contours):
        return Drawing(edges.size, (), scan.picture.dpi, limit)
    plate = Plate(edges.contours, edges.size)
    skeleton = thin(plate.coverage)
    gauge = _gauge(edges, skeleton, tolerance)
    entities = find_entities(plate, skeleton, gauge)
    if sum(one.length * one.width for one in entities) < RULED_SHARE * plate.coverage.sum() / 255:
        notice = "little of it is ruled lines and circles, so it is mostly splines and filled outlines"
        warnings.warn(f"{scan.picture.name}: {notice}", VectorizeWarning, stacklevel=4)
    rest = remainder(
        edges, entities, skeleton, gauge, lambda own: trace_centerlines(scan._replace(edges=own), tolerance, curves)
    )
    filled: list[Shape] = []
    for own in rest.marks:
        closer = limit if tolerance else max(MARK_SHARE * limit, LEAST_TOLERANCE)
        filled += to_shapes(fit_outlines(own, calibrate(own, closer, curves)), own.contours.shapes.tolist())
    strokes = _in_pens(entities, rest.splines)
    drawing = Drawing(
        edges.size, (*strokes, *(replace(shape, layer=MARKS) for shape in filled)), scan.picture.dpi, limit
    )
    reached = math.ceil(100 * (drawing.residuals.max + writing_reserve(limit))) / 100
    return drawing if tolerance else replace(drawing, tolerance=max(limit, reached))


def find_entities(plate: Plate, skeleton: Skeleton, gauge: Gauge) -> list[Entity]:
    gap, wobble = longest_gap(0, gauge), WOBBLE[0] + WOBBLE[1] * gauge.stroke
    seeds, lettered = (find_seeds(list(skeleton.paths(in_letters)), gap, wobble) for in_letters in (False, True))
    # Among centre marks and dashes a hole can pass for a letter, but it is larger than the sheet's letters.
    seeds += [seed for seed in lettered if seed.is_ring(LONG_LETTERS * gauge.letter)]
    entities = spliced(grow_all(seeds, plate, gauge), plate, gauge)
    entities = with_dashes(entities, plate, gauge)
    wear = measure_wear(entities, plate, gauge)
    entities = round_corners([part for one in entities for part in cut_at_gaps(one, plate, gauge, wear)], plate, gauge)
    find_tangents(entities, gauge, wear)
    entities = without_loose(without_freehand(entities, plate, gauge), plate, gauge, wear)
    snap(entities, gauge)
    join_tangents(entities, gauge)
    if not gauge.warped:
        entities = without_strays(entities, gauge.tolerance / STRAY_SHARE)
    settle_ends(entities, plate, gauge, wear)
    return [one for one in entities if (span := span_of(one))[1] - span[0] > 1]


def _gauge(edges: Edges, skeleton: Skeleton, tolerance: float | None) -> Gauge:
    if tolerance is not None:
        return Gauge(STRAY_SHARE * tolerance, edges.stroke, skeleton.letter_size, warped=False)
    stray = max(STRAY_SPREADS * edges.noise.spread, STRAY_WIDTHS * edges.stroke, LEAST_STRAY)
    return Gauge(stray, edges.stroke, skeleton.letter_size, warped=True)


def _in_pens(entities: Sequence[Entity], freehand: Sequence[Shape]) -> list[Shape]:
    widths = [*(one.width for one in entities), *(shape.stroke_width or 0 for shape in freehand)]
    lengths = [
        *(len(one.points) for one in entities),
        *(sum(s.residuals.length for s in shape.contours[0].segments) for shape in freehand),
    ]
    pens, chosen = pens_of(widths, lengths)
    shapes, strokes = [], list[Entity | Shape]([*entities, *freehand])
    for pen, one in sorted(zip(chosen, strokes, strict=True), key=lambda pair: pair[0]):
        width, layer = round(pens[pen], 2), f"PEN_{pen + 1}"
        shapes.append(
            shape_of(one, width, layer) if isinstance(one, Entity) else replace(one, stroke_width=width, layer=layer)
        )
    return shapes
