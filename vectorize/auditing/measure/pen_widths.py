"""Judge a stroke by its middle and its typical width, since it cannot swell and thin as a pen's line does."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from vectorize.auditing.measure.comparison import Gaps
from vectorize.auditing.measure.polygons import is_round_pen
from vectorize.auditing.measure.region import Region
from vectorize.geometry.chords import Chords, Floats, Indices, Mask, Points
from vectorize.geometry.nearest import ChordTree
from vectorize.outline import Drawing

# The line's two edges face each other to within 45°. Otherwise this is an end or a fork, which has no width.
FACING_COSINE = 0.7
# A side may move out or in by this share of the stroke's width. A line that is over twice as wide is a blot.
SWELL_SHARE = 0.5
# A stroke's side runs along its middle to within 8°, and half a width from it to within this share of the width.
ALONG_COSINE, ASIDE_SHARE = 0.99, 0.05


class Strokes(NamedTuple):
    widths: Floats  # of each layer; 0 where it is filled
    drafted: Mask  # the layers with dashes, or with caps or joins that are not round: only their sides swell
    middles: Chords
    tree: ChordTree  # of `middles`
    contours: Indices  # the one that each of the drawing's segments is in
    dashed: Mask  # of each contour
    closed: Mask


def strokes_of(drawing: Drawing, middles: Chords) -> Strokes:
    contours = drawing.contours
    return Strokes(
        np.array([0, *(shape.stroke_width or 0 for shape in drawing.shapes)], np.float64),
        np.array([False, *(not is_round_pen(shape) for shape in drawing.shapes)]),
        middles,
        ChordTree(middles.start, middles.end),
        np.repeat(np.arange(len(contours)), [len(contour.segments) for contour in contours] or 0),
        np.array([bool(shape.dashes) for shape in drawing.shapes for _ in shape.contours], np.bool_),
        np.array([contour.closed for contour in contours], np.bool_),
    )


def without_swelling(to_outline: Gaps, to_edge: Gaps, strokes: Strokes) -> tuple[Gaps, Gaps]:
    """Take from the gaps what both sides of a stroke share, beyond its median."""
    image, outline, widths = to_outline.source, to_edge.source, strokes.widths
    if not (widths.any() and len(image.boundary) and len(outline.boundary)):
        return to_outline, to_edge
    chords, layers = np.arange(len(outline.boundary)), outline.boundary.layer
    own = _excess(image, outline, chords, outline.boundary.start, to_edge.signed, strokes)
    known, typical = np.flatnonzero(~np.isnan(own)), np.zeros(len(widths))
    known = known[np.lexsort((own[known], layers[known]))]
    measured, firsts, counts = np.unique(layers[known], return_index=True, return_counts=True)
    typical[measured] = own[known[firsts + counts // 2]]

    def corrected(gaps: Gaps, excess: Floats, layer: Indices) -> Gaps:
        swelling = excess - typical[layer]
        # It only ever excuses: a side that is on its edge is not blamed for the other.
        signed = gaps.signed - np.where(np.abs(swelling) <= SWELL_SHARE * widths[layer], swelling, 0)
        return replace(gaps, signed=np.where(np.abs(signed) < gaps.distances, signed, gaps.signed))

    at_feet = _excess(image, outline, to_outline.chords, to_outline.feet, to_outline.signed, strokes)
    return corrected(to_outline, at_feet, layers[to_outline.chords]), corrected(to_edge, own, layers)


def _excess(
    image: Region, outline: Region, chords: Indices, places: Points, signed: Floats, strokes: Strokes
) -> Floats:
    """Return the mean of `signed`, the gaps at `places`, and the gaps straight across the stroke; NaN if none is."""
    heading, layers = outline.boundary.leave[chords], outline.boundary.layer[chords]
    width = strokes.widths[layers]
    across = places + 1j * heading * width
    feet, edge = image.tree.nearest(across)
    # An edge's own chords are too short to have a steady direction.
    behind, ahead = image.sampled(image.boundary.start, edge, np.stack([-width, width]) / 4)
    facing = -((ahead - behind) * heading.conj()).real > FACING_COSINE * np.abs(ahead - behind)
    if len(drafted := np.flatnonzero(strokes.drafted[layers])) and len(strokes.middles):
        centres = (places + across)[drafted] / 2
        nearest, middle = strokes.tree.nearest(centres)
        along = np.abs((strokes.middles.leave[middle] * heading[drafted].conj()).real) > ALONG_COSINE
        facing[drafted] &= along & (np.abs(nearest - centres) < ASIDE_SHARE * width[drafted])
    opposite = np.abs(across - feet) * np.where(image.covers(across), -1, 1)
    return np.where(facing, (signed + opposite) / 2, np.nan)
