"""From an image and an outline to an Audit."""

from __future__ import annotations

import math
import os
import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import NamedTuple, Unpack

import numpy as np

from vectorize.auditing.findings.strays import beyond_missed
from vectorize.auditing.findings.wording import missed_shape, over_limit, spurious_shape, unexplained_mark
from vectorize.auditing.findings.workmanship import find_crossings, find_needless_nodes, find_tiny_segments
from vectorize.auditing.measure.color_matching import may_be_in_color
from vectorize.auditing.measure.comparison import overlay_of
from vectorize.auditing.measure.figures import Samples, figures_by, worst_places
from vectorize.auditing.measure.optics import optics_of
from vectorize.auditing.measure.pairs import Pair, as_neighbours, compare, once_each, pooled_edge, pooled_samples
from vectorize.auditing.measure.pen_widths import strokes_of
from vectorize.auditing.measure.polygons import TooManyDashesError, readings
from vectorize.auditing.measure.subjects import Subject, colors_of, flattened, one_ink_of
from vectorize.auditing.measure.tones import paint
from vectorize.auditing.measure.witness import Witness
from vectorize.auditing.results import Audit, Distances, Figures, Finding, SegmentFit, ShapeFit
from vectorize.errors import InputError, VectorizeWarning
from vectorize.geometry.chords import Chords, as_point, boxes_around
from vectorize.geometry.flattening import Curves, curves_of, flatten
from vectorize.imaging.edges.finding import Edges
from vectorize.imaging.ink import Ink
from vectorize.io.image import Picture, Source
from vectorize.io.svg_reading.painting import Finish
from vectorize.outline import Drawing
from vectorize.tracing.scanning import ImageKeywords, Scan, ScanOptions, read_picture, scan_options, scan_picture
from vectorize.tracing.segments.calibration import LEAST_TOLERANCE, default_tolerance

OutlineSource = str | os.PathLike[str] | bytes | Drawing
UNNAMED = "<drawing>"
# px: no error but that of probing either side of a boundary.
EXACT = 0.05


class _Outline(NamedTuple):
    drawing: Drawing
    name: str
    finishes: tuple[Finish, ...]
    ignored: tuple[str, ...]


class _Geometry(NamedTuple):
    curves: Curves
    chords: Chords
    polygons: Chords
    middles: Chords  # of the strokes


def audit(
    image: Source,
    outline: OutlineSource,
    *,
    max_error: float | None = None,
    max_bytes: int | None = None,
    **options: Unpack[ImageKeywords],
) -> Audit:
    """Measure an outline against an image. Raise InputError for an unusable image, outline or option.

    It passes if no shape is missed or spurious and no distance is over the limit. An outline in flat colours is
    measured against the edges between the image's colours. Clear marks that the outline does not account for are
    listed in `unexplained`, whether or not it passes. A short break in the ink that a stroke runs across is no error,
    and is listed in `bridged`.

    Parameters
    ----------
    image
        As for `trace`.
    outline
        A Drawing, or an SVG file's path or bytes.
    max_error
        The limit in px; by default a Drawing's own tolerance, or else what the edge's noise allows.
    max_bytes
        Raises the limit on the SVG's unpacked size.
    **options
        The options for images that the trace was made with; see `trace`.

    Examples
    --------
    >>> result = audit("fixtures/sample.jpg", "fixtures/sample-truth.svg", max_error=1)
    >>> result.passed, result.figures.mean < 0.1
    (True, True)
    """
    if max_error is not None and not 0 <= max_error < math.inf:
        raise InputError(f"max_error must be 0 px or more and finite, not {max_error}")
    return audit_outlines(image, [outline], scan_options(**options), max_error, max_bytes)[0]


def audit_outlines(
    image: Source,
    outlines: Sequence[OutlineSource],
    options: ScanOptions,
    max_error: float | None = None,
    max_bytes: int | None = None,
) -> list[Audit]:
    """Audit any number of outlines against one image, whose colours and ink are each read only if one needs them."""
    in_color = replace(options, read=replace(options.read, color=True))
    # A pipe cannot be read again.
    once = isinstance(image, str | os.PathLike) and not Path(image).is_file()
    picture = read_picture(image, in_color if once else options)
    given = [_read(outline, picture, max_bytes) for outline in outlines]
    translucent = any(finish.veils for outline in given for finish in outline.finishes)
    if picture.rgba is None and (translucent or any(may_be_in_color(outline.drawing) for outline in given)):
        with warnings.catch_warnings(action="ignore", category=VectorizeWarning):
            picture = read_picture(image, in_color)
    scan = cache(lambda: scan_picture(picture, options))
    if options.save_ink is not None:
        scan()
    return [_audit(picture, scan, outline, max_error, options.ink.gamma) for outline in given]


def audit_drawing(
    picture: Picture,
    ink: Ink | None,
    edges: Edges | None,
    drawing: Drawing,
    *,
    name: str = UNNAMED,
    max_error: float | None = None,
    gamma: float | None = None,
) -> Audit:
    """Audit a drawing against the `edges` of a picture's `ink`, which are found here if they are needed and None.

    A drawing in flat colours is audited against the edges between the colours of `picture.rgba`, if that is set.
    They blend by the tone `gamma`, which is measured if it is None.
    """

    @cache
    def scan() -> Scan:
        return scan_picture(picture, ScanOptions()) if ink is None or edges is None else Scan(picture, ink, edges)

    return _audit(picture, scan, _read(drawing, picture)._replace(name=name), max_error, gamma)


def _read(outline: OutlineSource, picture: Picture, max_bytes: int | None = None) -> _Outline:
    if isinstance(outline, Drawing):
        return _Outline(outline, UNNAMED, (Finish(),) * len(outline.shapes), ())
    from vectorize.io.svg_reading.reading import MAX_BYTES, read_outline

    name = os.fspath(outline) if isinstance(outline, str | os.PathLike) else "<bytes>"
    height, width = picture.grey.shape
    read = read_outline(outline, (width, height), picture.dpi, max_bytes=max_bytes or MAX_BYTES)
    for sentence in read.ignored:
        warnings.warn(f"{name}: {sentence}", VectorizeWarning, stacklevel=4)
    return _Outline(read.drawing, name, read.finishes, tuple(read.ignored))


def _audit(
    picture: Picture, scan: Callable[[], Scan], outline: _Outline, max_error: float | None, gamma: float | None
) -> Audit:
    drawing, (height, width) = outline.drawing, picture.grey.shape
    if tuple(drawing.size) != (width, height):
        sizes = "{} x {} px, but the image is {} x {} px".format(*drawing.size, width, height)
        raise InputError(f"{outline.name}: the outline is {sizes}")
    stated = drawing.tolerance if max_error is None else max_error
    curves, fineness = curves_of(drawing), LEAST_TOLERANCE if stated is None else stated
    chords = flatten(curves, fineness)
    pens = np.array([finish.pen for finish in outline.finishes], np.complex128).reshape(-1, 2)
    results = []
    try:
        for painted in readings(drawing, pens, curves, chords, fineness):
            results.append(_measure(picture, scan, outline, _Geometry(curves, chords, *painted), max_error, gamma))
            if results[-1].passed:
                return results[-1]
    except TooManyDashesError as error:
        raise InputError(f"{outline.name}: {error}") from None
    return results[0]


def _measure(
    picture: Picture,
    scan: Callable[[], Scan],
    outline: _Outline,
    geometry: _Geometry,
    max_error: float | None,
    gamma: float | None,
) -> Audit:
    drawing, finishes, (curves, chords, polygons, middles) = outline.drawing, outline.finishes, geometry
    stated = drawing.tolerance if max_error is None else max_error
    evenodd = tuple(finish.evenodd for finish in finishes)
    painting = paint(polygons, np.array(evenodd, np.bool_), drawing.size, [finish.veils for finish in finishes])
    seen, layers = flattened(picture, drawing, painting)
    subject = colors_of(seen, layers, painting, gamma) or one_ink_of(scan(), layers, polygons, painting)

    edges, natural = subject.edges, default_tolerance(subject.edges)
    limit, optics = float(natural if stated is None else stated), optics_of(edges)
    overlay = overlay_of(subject.regions[0][0].painting, painting)
    strokes = strokes_of(drawing, middles)
    witness = Witness(seen, edges, painting, [shape.color for shape in layers.shapes], limit)
    pairs = [
        compare(*regions, overlay.patches(*regions), optics, (natural, limit), strokes, witness)
        for regions in subject.regions
    ]
    pairs = as_neighbours(pairs) if subject.in_color else pairs
    samples = pooled_samples(pairs)
    page, page_mm, shapes, segments = _fits(drawing, curves, chords, samples, picture.dpi)

    missed, spurious = _strays(subject, pairs, witness)
    marks = tuple(mark for mark in subject.likeness.unexplained if not witness.vouches_for(mark.box))
    showing = [pair.outline.gaps.source.boundary.segment[~pair.spurious.chords] for pair in pairs]
    shown = np.isin(np.arange(len(curves)), np.concatenate(showing))
    lengths = np.bincount(chords.segment, chords.lengths, len(curves)).astype(np.float64)
    findings = [
        *missed,
        *spurious,
        *_over_limit(segments, limit),
        *map(unexplained_mark, beyond_missed(marks, missed, edges.blur)),
        *find_crossings(curves, chords, edges.size),
        *once_each(pair.rounded for pair in pairs),
        *(kink for kink in once_each(pair.kinks for pair in pairs) if shown[kink.segment or 0]),
        *find_tiny_segments(curves, lengths * shown),
        *find_needless_nodes(curves, lengths, shown, edges.noise.spread),
    ]
    # The edge found in whole pixels cuts their corners, which an outline of their squares rightly keeps.
    is_exact = page.max <= EXACT and witness.vouches_for((0, 0, *drawing.size))
    return Audit(
        image_name=picture.name,
        outline_name=outline.name,
        grey=picture.grey,
        dpi=picture.dpi,
        drawing=drawing,
        evenodd=evenodd,
        inked=tuple((subject.outline_tones[1 : len(drawing.shapes) + 1] != 0).tolist()),
        limit=limit,
        max_error=max_error,
        figures=page,
        mm=page_mm,
        shapes=shapes,
        segments=segments,
        overlap=1.0 if is_exact else overlay.overlap(subject.image_tones, subject.outline_tones),
        noise=float(edges.noise.spread),
        blur=float(edges.blur),
        edge=pooled_edge(pairs),
        distances=Distances(samples.signed, samples.weights),
        corners=tuple(once_each(pair.corners for pair in pairs)),
        missed=tuple(finding.box for finding in missed),
        spurious=tuple(finding.box for finding in spurious),
        findings=tuple(findings),
        ignored=outline.ignored,
        rgba=picture.rgba if subject.in_color else None,
        device=subject.likeness.device,
        unexplained=marks,
        difference=subject.likeness.difference,
        pens=tuple(finish.pen for finish in finishes),
        bridged=tuple(box for pair in pairs for box in pair.bridged),
        opacities=tuple(math.prod(opacity for _, opacity in finish.veils) for finish in finishes),
    )


def _strays(subject: Subject, pairs: Sequence[Pair], witness: Witness) -> tuple[list[Finding], list[Finding]]:
    """Return the missed shapes and the spurious ones."""
    missed, spurious = [], []
    for pair, paint_name in zip(pairs, subject.names, strict=True):
        missed += [missed_shape(box, paint_name) for box in pair.missed.boxes]
        shapes = pair.outline.gaps.source.boundary.layer[pair.spurious.members] - 1
        spurious += [spurious_shape(*stray, paint_name) for stray in zip(pair.spurious.boxes, shapes, strict=True)]
    # A piece of a lacking colour has the nearest tone, and may be missed as a piece of that too.
    lacking = [missed_shape(box, name) for box, name in subject.lacking if not witness.vouches_for(box)]
    return once_each([lacking, missed]), spurious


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
