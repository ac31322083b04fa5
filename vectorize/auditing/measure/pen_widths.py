"""Judge a stroke by its middle and its typical width, since it cannot swell and thin as a pen's line does."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from vectorize.auditing.measure.comparison import Gaps
from vectorize.auditing.measure.region import Region
from vectorize.geometry.chords import Floats, Indices, Points

# The line's two edges face each other to within 45°. Otherwise this is an end or a fork, which has no width.
FACING_COSINE = 0.7
# A side may move out or in by this share of the stroke's width. A line that is over twice as wide is a blot.
SWELL_SHARE = 0.5


def without_swelling(to_outline: Gaps, to_edge: Gaps, widths: Floats) -> tuple[Gaps, Gaps]:
    """Take from the gaps what both sides of a stroke share, beyond its median. `widths` are 0 for a filled layer."""
    image, outline = to_outline.source, to_edge.source
    if not (widths.any() and len(image.boundary) and len(outline.boundary)):
        return to_outline, to_edge
    chords, layers = np.arange(len(outline.boundary)), outline.boundary.layer
    own = _excess(image, outline, chords, outline.boundary.start, to_edge.signed, widths)
    known, typical = np.flatnonzero(~np.isnan(own)), np.zeros(len(widths))
    known = known[np.lexsort((own[known], layers[known]))]
    measured, firsts, counts = np.unique(layers[known], return_index=True, return_counts=True)
    typical[measured] = own[known[firsts + counts // 2]]

    def corrected(gaps: Gaps, excess: Floats, layer: Indices) -> Gaps:
        swelling = excess - typical[layer]
        # It only ever excuses: a side that is on its edge is not blamed for the other.
        signed = gaps.signed - np.where(np.abs(swelling) <= SWELL_SHARE * widths[layer], swelling, 0)
        return replace(gaps, signed=np.where(np.abs(signed) < gaps.distances, signed, gaps.signed))

    at_feet = _excess(image, outline, to_outline.chords, to_outline.feet, to_outline.signed, widths)
    return corrected(to_outline, at_feet, layers[to_outline.chords]), corrected(to_edge, own, layers)


def _excess(image: Region, outline: Region, chords: Indices, places: Points, signed: Floats, widths: Floats) -> Floats:
    """Return the mean of `signed`, the gaps at `places`, and the gaps straight across the stroke; NaN if none is."""
    heading, width = outline.boundary.leave[chords], widths[outline.boundary.layer[chords]]
    across = places + 1j * heading * width
    feet, edge = image.tree.nearest(across)
    # An edge's own chords are too short to have a steady direction.
    behind, ahead = image.sampled(image.boundary.start, edge, np.stack([-width, width]) / 4)
    facing = -((ahead - behind) * heading.conj()).real > FACING_COSINE * np.abs(ahead - behind)
    opposite = np.abs(across - feet) * np.where(image.covers(across), -1, 1)
    return np.where(facing, (signed + opposite) / 2, np.nan)
