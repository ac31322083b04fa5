"""The ink that no entity explains: marks, which stay filled, and freehand lines."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import cv2
import numpy as np

from vectorize.geometry.chords import as_pairs
from vectorize.geometry.discs import index_discs, nearest_discs
from vectorize.imaging.device.blur import PIXEL_BLUR
from vectorize.imaging.edges.finding import Edges, find_edges
from vectorize.imaging.fields import Bytes, Mask, disc, grow
from vectorize.imaging.ink import Ink
from vectorize.outline import Drawing, Shape
from vectorize.tracing.technical.curves import Points
from vectorize.tracing.technical.entities import LONG_LETTERS, LONG_WIDTHS, Entity, Gauge
from vectorize.tracing.technical.plate import covered, draw
from vectorize.tracing.technical.shapes import span_of
from vectorize.tracing.technical.skeleton import Skeleton, with_hairlines
from vectorize.tracing.technical.snapping import pens_of

# Ink is something of its own if it lies these px beyond an entity's edge and the tolerance. So it is if the squares of
# those distances, over its pixels, come to this many times the tolerance.
PLAINLY_OUT, LEAST_BULK = 2.0, 3.0
# A freehand line runs this many of its widths from one fork to the next, and is at most this many usual pens broad.
FORK_WIDTHS, BROADEST = 16.0, 2.5
# Where it crosses an entity counts as this share of a fork.
CROSSING = 0.3
# A spline runs this many of its widths clear of the entities.
STUB_WIDTHS = 10.0
# A mark goes on under a line by the tolerance and these px.
OVERLAP = 0.5


class Remainder(NamedTuple):
    marks: list[Edges]  # in whole pieces of ink, and in parts of others
    splines: list[Shape]


class Course(NamedTuple):
    """Where a pen went, about a px apart."""

    points: Points
    width: float


def remainder(
    edges: Edges, entities: Sequence[Entity], skeleton: Skeleton, gauge: Gauge, centre_lines: Callable[[Edges], Drawing]
) -> Remainder:
    inked, contours = skeleton.pieces > 0, edges.contours
    pens, chosen_pens = pens_of([one.width for one in entities], [len(one.points) for one in entities])
    courses = [_course_of_entity(one, pens[pen]) for one, pen in zip(entities, chosen_pens, strict=True)]
    loose, band = _standing_out(inked, courses, gauge)
    rows, columns = (
        axis.astype(np.intp).clip(max=side - 1)
        for axis, side in zip((contours.points.imag, contours.points.real), band.shape, strict=True)
    )
    pieces, freehand = contours.per_point(contours.shapes), _freehand(loose, band, skeleton, gauge)
    # A piece that no line touches keeps the edge that was measured.
    whole = ~np.isin(contours.shapes, pieces[grow(band | freehand, 1)[rows, columns]])
    coverage = with_hairlines(covered(contours.only(~whole), edges.size))

    def edges_of(mask: Mask) -> Edges:
        return _edges_of(coverage * (mask | (grow(mask, 1) & ~inked)), edges)

    splines, reach = [], math.ceil(max((one.width for one in entities), default=0) / 2 + gauge.tolerance)
    if freehand.any():
        lines = cv2.dilate(freehand.view(np.uint8), disc(reach)).view(np.bool_) & band | freehand
        strokes = [shape for shape in centre_lines(edges_of(lines)).shapes if shape.stroke_width]
        chosen = [(own, course) for own in strokes if _is_freehand(course := _course_of_stroke(own), band)]
        # What the splines leave of that ink, such as an arrowhead on one, is a mark.
        left, drawn = _standing_out(freehand, [course for _, course in chosen], gauge)
        splines, loose, band = [own for own, _ in chosen], (loose & ~freehand) | left, band | drawn
    return Remainder([_only(edges, whole), edges_of(_under_lines(loose, band, reach, gauge))], splines)


def _course_of_entity(entity: Entity, pen: float) -> Course:
    low, high = span_of(entity)
    low, high = min(low, entity.low), max(high, entity.high)
    return Course(entity.course(np.linspace(low, high, int(high - low) + 2))[0], min(entity.width, pen))


def _course_of_stroke(stroke: Shape) -> Course:
    segments = stroke.contours[0].segments
    pairs = [own.at(np.linspace(0, 1, int(1.5 * math.dist(own.start, own.end)) + 9)) for own in segments]
    return Course(np.concatenate(pairs) @ np.array([1, 1j]), stroke.stroke_width or 0)


def _is_freehand(course: Course, ruled: Mask) -> bool:
    """Tell a line from a centre line that is a stub, or only follows an entity."""
    columns, rows = as_pairs(course.points).astype(np.intp).clip(0, np.subtract(ruled.shape[::-1], 1)).T
    return bool(np.abs(np.diff(course.points))[~ruled[rows, columns][1:]].sum() >= STUB_WIDTHS * course.width)


def _standing_out(inked: Mask, courses: Sequence[Course], gauge: Gauge) -> tuple[Mask, Mask]:
    """Return the ink that is more than the ragged edge of a line, and the ink of the lines."""
    band, near = np.zeros((2, *inked.shape), np.bool_)
    if not courses:
        return inked, band
    for points, width in courses:
        draw(near.view(np.uint8), np.append(points[::4], points[-1]), width + 2 * (PLAINLY_OUT + gauge.tolerance), 1)
    rows, columns = np.divmod(np.flatnonzero(near & inked), inked.shape[1])
    radii = np.repeat([width / 2 for _, width in courses], [len(points) for points, _ in courses])
    discs = index_discs(np.concatenate([points for points, _ in courses]), radii)
    beyond = nearest_discs(discs, columns + 0.5 + 1j * (rows + 0.5))[0] - gauge.tolerance / 2
    band[rows, columns] = beyond < 0
    outside = inked & ~band
    # The two barbs of an arrowhead count together.
    count, found = cv2.connectedComponents(
        (outside | (grow(outside, math.ceil(gauge.stroke / 2)) & band)).view(np.uint8)
    )
    labels = np.asarray(found)
    bulk = np.bincount(labels[rows, columns], (beyond - gauge.tolerance / 2).clip(0) ** 2, count)
    kept = (bulk > LEAST_BULK * gauge.tolerance) | (np.bincount(labels[outside & ~near], minlength=count) > 0)
    outside[outside] = kept[labels[outside]]
    return outside, inked & near & ~outside


def _freehand(loose: Mask, band: Mask, skeleton: Skeleton, gauge: Gauge) -> Mask:
    """Return the pieces of `loose` that are long, plain lines of a pen."""
    reach = math.ceil(1.5 * gauge.stroke)
    # A line that crosses an entity is still one line.
    count, found, boxes, _ = cv2.connectedComponentsWithStats((loose | (grow(loose, reach) & band)).view(np.uint8))
    labels = np.asarray(found)
    areas, lengths = (np.bincount(labels[own], minlength=count) for own in (loose, loose & skeleton.thinned))
    forks = np.bincount(labels[loose & skeleton.forks & ~grow(band, reach)], minlength=count) / 3
    parts = np.asarray(cv2.connectedComponents(loose.view(np.uint8))[1])[loose]
    forks += CROSSING * (np.bincount(labels[loose][np.unique(parts, return_index=True)[1]], minlength=count) - 1)
    widths = areas / np.maximum(1.15 * lengths, 1)
    letters = np.bincount(labels[loose], skeleton.is_letter[skeleton.pieces[loose]], count) > areas / 2
    size = np.minimum(np.hypot(boxes[:, 2], boxes[:, 3]), 1.15 * lengths)
    chosen = size >= np.maximum(LONG_WIDTHS * widths, LONG_LETTERS * gauge.letter)
    chosen &= (lengths > FORK_WIDTHS * widths * forks) & (widths < BROADEST * gauge.stroke) & ~letters
    freehand = loose.copy()
    freehand[loose] = chosen[labels[loose]]
    return freehand


def _under_lines(marks: Mask, band: Mask, reach: int, gauge: Gauge) -> Mask:
    """Give marks back the ink of the lines that run through them, and enough of those beside them to leave no slit."""
    through = band & cv2.morphologyEx(marks.view(np.uint8), cv2.MORPH_CLOSE, disc(2 * reach + 1)).view(np.bool_)
    for _ in range(math.ceil(gauge.tolerance + OVERLAP)):
        marks = marks | (band & cv2.dilate(marks.view(np.uint8), disc(1)).view(np.bool_))
    return np.asarray(marks | through)


def _only(edges: Edges, chosen: Mask) -> Edges:
    clearance = edges.clearance[edges.contours.per_point(chosen)]
    return replace(edges, contours=edges.contours.only(chosen), clearance=clearance)


def _edges_of(coverage: Bytes, like: Edges) -> Edges:
    edges = find_edges(Ink(coverage, PIXEL_BLUR, like.bilevel))
    return replace(edges, noise=like.noise, stroke=like.stroke)
