"""The ink that no entity explains: marks, which stay filled, and freehand lines."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import cv2
import numpy as np

from vectorize.imaging.device.blur import PIXEL_BLUR
from vectorize.imaging.edges.contours import Contours
from vectorize.imaging.edges.finding import Edges, find_edges
from vectorize.imaging.fields import Bytes, Mask, disc, grow
from vectorize.imaging.ink import Ink
from vectorize.tracing.technical.entities import LONG_LETTERS, LONG_WIDTHS, Entity, Gauge
from vectorize.tracing.technical.plate import covered, draw
from vectorize.tracing.technical.skeleton import THIN_LEVEL, Skeleton

# Ink is something of its own if it stands out from an entity's by this many tolerances and px, over this many px².
STANDS_OUT, LEAST_AREA = (0.6, 0.9), 3
# A freehand line runs this many of its widths from one fork to the next, and is at most this many usual pens broad.
FORK_WIDTHS, BROADEST = 12.0, 2.5
LEVELS = 8  # of a picture of widths, to a px


def remainder(edges: Edges, entities: Sequence[Entity], skeleton: Skeleton, gauge: Gauge) -> tuple[list[Edges], Edges]:
    """Return the edges of the marks, in whole pieces of ink and in parts of others, and those of the freehand lines."""
    pens = _pens(entities, edges.size, gauge)
    band, contours = pens > 0, edges.contours
    rows, columns = (axis.astype(np.intp).clip(max=side - 1) for axis, side in zip((contours.points.imag, contours.points.real), band.shape, strict=True))
    pieces = np.repeat(contours.shapes, np.diff(contours.starts))
    touched = np.isin(contours.shapes, pieces[band[rows, columns]])
    inked = skeleton.pieces > 0
    loose = _standing_out(inked, band, gauge)
    freehand = _freehand(loose, band, skeleton, gauge)
    reach = math.ceil(pens.max() / LEVELS / 2 + gauge.tolerance)
    # A piece that no entity touches keeps the edge that was measured.
    whole = ~touched & ~np.isin(contours.shapes, pieces[grow(freehand, 1)[rows, columns]])
    coverage = covered(_only(edges, ~whole).contours, edges.size)
    marks = _across_entities(loose & ~freehand, inked, pens, reach)
    lines = cv2.dilate(freehand.view(np.uint8), disc(reach)).view(np.bool_) & band | freehand
    cut_marks, cut_lines = (_edges_of(coverage * (own | (grow(own, 1) & ~inked)), edges) for own in (marks, lines))
    return [_only(edges, whole), cut_marks], cut_lines


def _pens(entities: Sequence[Entity], size: tuple[int, int], gauge: Gauge) -> Bytes:
    """Return the width of the entity on each pixel, in LEVELS."""
    pens = np.zeros(size[::-1], np.uint8)
    for one in sorted(entities, key=lambda one: one.width):
        low, high = (one.low, one.high) if one.closed else (float(one.locate(one.ends[side])[0]) for side in (0, 1))
        low, high = min(low, one.low), max(high, one.high)
        points = one.course(np.linspace(low, high, int((high - low) / 3) + 2))[0]
        draw(pens, points, one.width + 0.5, min(math.ceil(LEVELS * one.width), 255))
    return pens


def _standing_out(inked: Mask, band: Mask, gauge: Gauge) -> Mask:
    outside = inked & ~band
    count, found = cv2.connectedComponents(outside.view(np.uint8))
    labels, radius = np.asarray(found), STANDS_OUT[0] * gauge.tolerance + STANDS_OUT[1]
    around = np.hypot(*np.mgrid[-int(radius) : int(radius) + 1, -int(radius) : int(radius) + 1]) <= radius
    far = outside & ~cv2.dilate(band.view(np.uint8), around.view(np.uint8)).view(np.bool_)
    kept = np.bincount(labels[far], minlength=count) >= LEAST_AREA
    kept |= np.bincount(labels[outside & grow(band, 1)], minlength=count) == 0
    outside[outside] = kept[labels[outside]]
    return outside


def _freehand(loose: Mask, band: Mask, skeleton: Skeleton, gauge: Gauge) -> Mask:
    """Return the pieces of `loose` that are long, plain lines of a pen."""
    reach = math.ceil(1.5 * gauge.stroke)
    # A line that crosses an entity is still one line.
    count, found, boxes, _ = cv2.connectedComponentsWithStats((loose | (grow(loose, reach) & band)).view(np.uint8))
    labels = np.asarray(found)
    areas, lengths = (np.bincount(labels[own], minlength=count) for own in (loose, loose & skeleton.thinned))
    forks = np.bincount(labels[loose & skeleton.forks & ~grow(band, reach)], minlength=count) / 3
    widths = areas / np.maximum(1.15 * lengths, 1)
    letters = np.bincount(labels[loose], skeleton.is_letter[skeleton.pieces[loose]], count) > areas / 2
    size = np.minimum(np.hypot(boxes[:, 2], boxes[:, 3]), 1.15 * lengths)
    chosen = size >= np.maximum(LONG_WIDTHS * widths, LONG_LETTERS * gauge.letter)
    chosen &= (lengths > FORK_WIDTHS * widths * forks) & (widths < BROADEST * gauge.stroke) & ~letters
    freehand = loose.copy()
    freehand[loose] = chosen[labels[loose]]
    return freehand


def _across_entities(marks: Mask, inked: Mask, pens: Bytes, reach: int) -> Mask:
    """Give marks back the ink that they share with the entities that run through them."""
    closed = cv2.morphologyEx(marks.view(np.uint8), cv2.MORPH_CLOSE, disc(reach + 1)).view(np.bool_)
    depth = cv2.distanceTransform(inked.view(np.uint8), cv2.DIST_L2, 3)
    near = grow(marks, reach) & (pens > 0)
    near[near] = depth[near] > pens[near] / LEVELS / 2 + 1.5
    return np.asarray(marks | (inked & (pens > 0) & (closed | cv2.dilate(near.view(np.uint8), disc(reach)).view(np.bool_))))


def _only(edges: Edges, chosen: Mask) -> Edges:
    contours, counts = edges.contours, np.diff(edges.contours.starts)
    points = np.repeat(chosen, counts)
    own = Contours(contours.points[points], np.append(0, np.cumsum(counts[chosen])), contours.shapes[chosen])
    return replace(edges, contours=own, clearance=edges.clearance[points])


def _edges_of(coverage: Bytes, like: Edges) -> Edges:
    # So that a hairline, which covers under half of its pixels, has an edge.
    levels = np.interp(np.arange(256), (0, (THIN_LEVEL + 128) / 2, 255), (0, 128, 255)).round().astype(np.uint8)
    edges = find_edges(Ink(cv2.LUT(coverage, levels) if like.corrected else coverage, PIXEL_BLUR, like.bilevel))
    return replace(edges, noise=like.noise, stroke=like.stroke)
