"""From an image and an outline to an Audit."""

from __future__ import annotations

import math
import os
import warnings
from collections.abc import Sequence
from typing import Unpack

import numpy as np

from vectorize.auditing.bends import find_kinks, find_rounded_corners
from vectorize.auditing.chords import Chords, Mask, Points, as_point, boxes_around
from vectorize.auditing.comparison import Gaps, cut_patches, measure_gaps
from vectorize.auditing.corners import find_restored
from vectorize.auditing.curves import Curves, curves_of, flatten
from vectorize.auditing.figures import Samples, figures_by, gather_samples, worst_places
from vectorize.auditing.image_region import image_region
from vectorize.auditing.outline_region import outline_region
from vectorize.auditing.polygons import painted_polygons
from vectorize.auditing.results import Audit, Distances, EdgePoints, Figures, Finding, SegmentFit, ShapeFit
from vectorize.auditing.strays import find_missed, find_spurious
from vectorize.auditing.tones import paint
from vectorize.auditing.wording import missed_shape, over_limit, spurious_shape
from vectorize.auditing.workmanship import find_crossings, find_needless_nodes, find_tiny_segments
from vectorize.errors import InputError, VectorizeWarning
from vectorize.imaging.edges import Edges
from vectorize.imaging.ink import Ink
from vectorize.io.image import Picture, Source
from vectorize.outline import Drawing
from vectorize.tracing.calibration import calibrate, default_tolerance
from vectorize.tracing.scanning import ImageKeywords, Scan, read_scan, scan_options

OutlineSource = str | os.PathLike[str] | bytes | Drawing
UNNAMED = "<drawing>"


def audit(
    image: Source,
    outline: OutlineSource,
    *,
    max_error: float | None = None,
    max_bytes: int | None = None,
    **options: Unpack[ImageKeywords],
) -> Audit:
    """Measure an outline, which is a Drawing or an SVG file's path or bytes, against an image.

    It passes if no shape is missed or spurious and no distance is over `max_error` px. That is by default a Drawing's
    own tolerance, or else what the edge's noise allows. The other options are those of `trace`.
    Raise InputError for an unusable image, outline or option.
    """
    if max_error is not None and not 0 <= max_error < math.inf:
        raise InputError(f"max_error must be 0 px or more and finite, not {max_error}")
    return audit_outline(read_scan(image, scan_options(**options)), outline, max_error, max_bytes)


def audit_outline(
    scan: Scan, outline: OutlineSource, max_error: float | None = None, max_bytes: int | None = None
) -> Audit:
    """Audit one of any number of outlines against an image that is already read."""
    if isinstance(outline, Drawing):
        return audit_drawing(*scan, outline, max_error=max_error)
    from vectorize.io.svg_reading.reading import MAX_BYTES, read_outline

    name = os.fspath(outline) if isinstance(outline, str | os.PathLike) else "<bytes>"
    read = read_outline(outline, scan.edges.size, scan.picture.dpi, max_bytes=max_bytes or MAX_BYTES)
    for sentence in read.ignored:
        warnings.warn(f"{name}: {sentence}", VectorizeWarning, stacklevel=3)
    return audit_drawing(
        *scan, read.drawing, name=name, max_error=max_error, evenodd=read.evenodd, ignored=read.ignored
    )


def audit_drawing(
    picture: Picture,
    ink: Ink,
    edges: Edges,
    drawing: Drawing,
    *,
    name: str = UNNAMED,
    max_error: float | None = None,
    evenodd: Sequence[bool] | None = None,
    ignored: Sequence[str] = (),
) -> Audit:
    """Audit a drawing against the `edges` of a picture's `ink`. Without `evenodd` it is filled by the non-zero rule."""
    if tuple(drawing.size) != edges.size:
        sizes = "{} x {} px, but the image is {} x {} px".format(*drawing.size, *edges.size)
        raise InputError(f"{name}: the outline is {sizes}")
    evenodd = tuple(map(bool, [False] * len(drawing.shapes) if evenodd is None else evenodd))
    natural = default_tolerance(edges)
    limit = float((drawing.tolerance or natural) if max_error is None else max_error)
    costs = calibrate(edges, natural, "mixed")
    curves = curves_of(drawing)
    chords = flatten(curves, limit)
    filled = np.array([shape.stroke_width is None for shape in drawing.shapes], np.bool_)
    polygons = painted_polygons(curves, chords, edges.size)
    painting, inked = paint(drawing, polygons, filled & np.array(evenodd, np.bool_), picture.grey, ink.coverage)
    image, outline = image_region(edges), outline_region(painting, inked)

    to_outline, to_edge = measure_gaps(image, outline)
    patches, near = cut_patches(image, outline), natural + 2 * costs.rounding + 1
    missed, spurious = find_missed(to_outline, outline, patches, near), find_spurious(to_edge, image, patches, near)
    restored = find_restored(to_outline, to_edge, costs, max(limit, natural))
    on_edge = ~restored.edge & ~missed.chords & (to_outline.chords >= 0)
    samples = gather_samples(to_outline, on_edge, to_edge, ~restored.outline & ~spurious.chords & (to_edge.chords >= 0))
    page, page_mm, shapes, segments = _fits(drawing, curves, chords, samples, picture.dpi)

    shown = np.isin(np.arange(len(curves)), outline.boundary.segment[~spurious.chords])
    lengths = np.bincount(chords.segment, chords.lengths, len(curves)).astype(np.float64)
    findings = [
        *map(missed_shape, missed.boxes),
        *map(spurious_shape, spurious.boxes, outline.boundary.layer[spurious.members] - 1),
        *_over_limit(segments, limit),
        *find_crossings(curves, chords, edges.size),
        *find_rounded_corners(image, outline, costs),
        *(kink for kink in find_kinks(to_edge, costs, edges.noise.power) if shown[kink.segment or 0]),
        *find_tiny_segments(curves, lengths * shown),
        *find_needless_nodes(curves, lengths, shown, edges.noise.spread),
    ]
    return Audit(
        image_name=picture.name,
        outline_name=name,
        grey=picture.grey,
        dpi=picture.dpi,
        drawing=drawing,
        evenodd=evenodd,
        inked=tuple(inked[1:].tolist()),
        limit=limit,
        max_error=max_error,
        figures=page,
        mm=page_mm,
        shapes=shapes,
        segments=segments,
        overlap=patches.overlap,
        noise=float(edges.noise.spread),
        blur=float(edges.blur),
        edge=_edge_points(to_outline, outline.boundary, on_edge),
        distances=Distances(samples.signed, samples.weights),
        corners=restored.corners,
        missed=missed.boxes,
        spurious=spurious.boxes,
        findings=tuple(findings),
        ignored=tuple(ignored),
    )


def _fits(
    drawing: Drawing, curves: Curves, chords: Chords, samples: Samples, dpi: tuple[float, float] | None
) -> tuple[Figures, Figures | None, tuple[ShapeFit, ...], tuple[SegmentFit, ...]]:
    """Return the page's figures in px and in mm, then those of each shape and of each segment."""
    rows, count = np.arange(len(curves)), len(drawing.shapes)
    groupings = (
        (np.zeros(len(rows) + 1, np.int64), 1),
        (np.append(curves.shape, -1), count),
        (np.append(rows, -1), len(rows)),
    )
    metric = samples.in_mm(dpi) if dpi else None
    page, shapes, segments = (
        zip(
            figures_by(samples, groups, size),
            figures_by(metric, groups, size) if metric else [None] * size,
            strict=True,
        )
        for groups, size in groupings
    )
    points, owners = np.append(chords.start, curves.controls[:, 3]), np.append(chords.segment, rows)
    shape_boxes, segment_boxes = (
        boxes_around(points, curves.shape[owners], count),
        boxes_around(points, owners, len(rows)),
    )
    places = worst_places(samples, curves.at(rows, np.full(len(rows), 0.5)))
    return (
        *next(page),
        tuple(ShapeFit(px, box, mm) for (px, mm), box in zip(shapes, shape_boxes, strict=True)),
        tuple(
            SegmentFit(segment.kind, shape, px, as_point(place), box, mm)
            for segment, shape, (px, mm), place, box in zip(
                drawing.segments, curves.shape.tolist(), segments, places.tolist(), segment_boxes, strict=True
            )
        ),
    )


def _over_limit(segments: Sequence[SegmentFit], limit: float) -> list[Finding]:
    over = [(index, fit) for index, fit in enumerate(segments) if fit.figures.max > limit]
    return [over_limit(fit, index, limit) for index, fit in sorted(over, key=lambda pair: -pair[1].figures.max)]


def _edge_points(gaps: Gaps, outline: Chords, counted: Mask) -> EdgePoints:
    def pairs(points: Points) -> np.ndarray:
        return np.column_stack([points.real, points.imag])

    image, segments = gaps.source, np.append(outline.segment, -1)[gaps.chords]
    return EdgePoints(pairs(image.boundary.start), pairs(gaps.feet), gaps.signed, segments, counted, image.firsts)
