"""The ink that no entity explains: marks, which stay filled, and freehand lines."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import cv2
import numpy as np

from vectorize.geometry.discs import index_discs, nearest_discs
from vectorize.imaging.device.blur import PIXEL_BLUR
from vectorize.imaging.edges.contours import Contours
from vectorize.imaging.edges.finding import Edges, find_edges
from vectorize.imaging.fields import Bytes, Mask, disc, grow
from vectorize.imaging.ink import Ink
from vectorize.outline import Shape
from vectorize.tracing.technical.entities import LONG_LETTERS, LONG_WIDTHS, Entity, Gauge
from vectorize.tracing.technical.plate import covered, draw
from vectorize.tracing.technical.shapes import span_of
from vectorize.tracing.technical.skeleton import THIN_LEVEL, Skeleton

# Ink is something of its own if it lies these px beyond an entity's edge and the tolerance. So it is if the squares of
# those distances, over its pixels, come to this many times the tolerance.
PLAINLY_OUT, LEAST_BULK = 2.0, 3.0
# A freehand line runs this many of its widths from one fork to the next, and is at most this many usual pens broad.
FORK_WIDTHS, BROADEST = 16.0, 2.5
# Where it crosses an entity counts as this share of a fork.
CROSSING = 0.3


class Remainder(NamedTuple):
    marks: list[Edges]  # in whole pieces of ink, and in parts of others
    lines: Edges  # freehand, with a little of each entity that they cross
    ruled: Mask  # the ink of the entities

    def is_ruled(self, stroke: Shape) -> bool:
        """Tell whether a stroke of the `lines` only follows an entity."""
        points = np.concatenate([segment.at(np.linspace(0, 1, 9)) for segment in stroke.contours[0].segments])
        columns, rows = points.astype(np.intp).clip(0, np.subtract(self.ruled.shape[::-1], 1)).T
        return bool(self.ruled[rows, columns].all())


def remainder(edges: Edges, entities: Sequence[Entity], skeleton: Skeleton, gauge: Gauge) -> Remainder:
    inked, contours = skeleton.pieces > 0, edges.contours
    loose, band = _standing_out(inked, entities, gauge)
    rows, columns = (
        axis.astype(np.intp).clip(max=side - 1)
        for axis, side in zip((contours.points.imag, contours.points.real), band.shape, strict=True)
    )
    pieces = np.repeat(contours.shapes, np.diff(contours.starts))
    touched = np.isin(contours.shapes, pieces[grow(band, 1)[rows, columns]])
    freehand = _freehand(loose, band, skeleton, gauge)
    reach = math.ceil(max((one.width for one in entities), default=0) / 2 + gauge.tolerance)
    # A piece that no entity touches keeps the edge that was measured.
    whole = ~touched & ~np.isin(contours.shapes, pieces[grow(freehand, 1)[rows, columns]])
    coverage = covered(_only(edges, ~whole).contours, edges.size)
    marks = _across_entities(loose & ~freehand, inked, band, reach)
    lines = cv2.dilate(freehand.view(np.uint8), disc(reach)).view(np.bool_) & band | freehand
    cut_marks, cut_lines = (_edges_of(coverage * (own | (grow(own, 1) & ~inked)), edges) for own in (marks, lines))
    return Remainder([_only(edges, whole), cut_marks], cut_lines, band)


def _standing_out(inked: Mask, entities: Sequence[Entity], gauge: Gauge) -> tuple[Mask, Mask]:
    """Return the ink that is more than the ragged edge of an entity, and the ink of the entities."""
    band, near = np.zeros((2, *inked.shape), np.bool_)
    if not entities:
        return inked, band
    courses = []
    for one in entities:
        low, high = span_of(one)
        low, high = min(low, one.low), max(high, one.high)
        courses.append(one.course(np.linspace(low, high, int(high - low) + 2))[0])
        draw(
            near.view(np.uint8),
            np.append(courses[-1][::4], courses[-1][-1]),
            one.width + 2 * (PLAINLY_OUT + gauge.tolerance),
            1,
        )
    rows, columns = np.nonzero(near & inked)
    radii = np.repeat([one.width / 2 for one in entities], [len(course) for course in courses])
    discs = index_discs(np.concatenate(courses), radii)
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


def _across_entities(marks: Mask, inked: Mask, band: Mask, reach: int) -> Mask:
    """Give marks back the ink that they share with the entities that run through them."""
    closed = cv2.morphologyEx(marks.view(np.uint8), cv2.MORPH_CLOSE, disc(2 * reach + 1)).view(np.bool_)
    return np.asarray(marks | (inked & band & closed))


def _only(edges: Edges, chosen: Mask) -> Edges:
    contours, counts = edges.contours, np.diff(edges.contours.starts)
    points = np.repeat(chosen, counts)
    own = Contours(contours.points[points], np.append(0, np.cumsum(counts[chosen])), contours.shapes[chosen])
    return replace(edges, contours=own, clearance=edges.clearance[points])


def _edges_of(coverage: Bytes, like: Edges) -> Edges:
    # So that a hairline, which covers under half of its pixels, has an edge.
    levels = np.interp(np.arange(256), (0, (THIN_LEVEL + 128) / 2, 255), (0, 128, 255)).round().astype(np.uint8)
    edges = find_edges(Ink(levels[coverage] if like.corrected else coverage, PIXEL_BLUR, like.bilevel))
    return replace(edges, noise=like.noise, stroke=like.stroke)
