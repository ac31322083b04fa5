"""Hold the strokes against their ink, and find what a line of one width loses: small letters, arrowheads and dots."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from vectorize.geometry.chords import as_pairs
from vectorize.geometry.discs import Discs, index_discs, nearest_discs
from vectorize.imaging.edges.finding import Edges
from vectorize.tracing.centerlines.junctions import Stroke
from vectorize.tracing.centerlines.mesh import Floats, Indices, Mask, Mesh, Points, components

# A miss of up to these px and this many times the edge's noise says nothing.
NOISE_PX, NOISE_SPREADS = 0.35, 2.0
# A letter loses its shape where strokes miss its edge by this share of its height, less this many blurs.
LETTER_MISS, LETTER_BLURS = 0.16, 1.5
# Small lettering is between these many pen widths high, and letters that touch are up to this many times as long.
LETTER_WIDTHS, WORD_HEIGHTS = (2.0, 11.0), 6.0
# A mark stands out from a stroke by this share of its radius, beyond the noise. A square end does by 0.41.
MARK_SHARE = 0.42
# Its largest disc is this many times the pen's, which is more than where two lines cross squarely.
MARK_CORE = 1.5
# It reaches as far as the ink is this many times as thick as the pen.
MARK_RIM = 1.2
# It lies within this many radii of its largest disc. A longer swelling is the pen's own.
MARK_RADII = 10.0


class Pens(NamedTuple):
    """The discs that the strokes paint."""

    discs: Discs
    radii: Floats

    @classmethod
    def of(cls, strokes: Sequence[Stroke]) -> Pens:
        radii = np.repeat([stroke.radius for stroke in strokes], [len(stroke.points) for stroke in strokes])
        return cls(index_discs(np.concatenate([stroke.points for stroke in strokes]), radii), radii)

    def misses(self, points: Points) -> tuple[Floats, Floats]:
        """Return how far (px) each point lies outside the paint, negative within it, and the pen's radius there."""
        misses, discs = nearest_discs(self.discs, points)
        return misses, self.radii[discs]


def cramped_pieces(edges: Edges, pens: Pens) -> Indices:
    """Return the pieces of ink that are small letters, with strokes too close for their centre lines to draw them."""
    contours = edges.contours
    pieces = contours.per_point(contours.shapes)
    heights, lengths = _extents(contours.points, pieces)
    compact = (lengths <= WORD_HEIGHTS * heights) & (heights <= LETTER_WIDTHS[1] * 2 * pens.radii.max())
    own = np.flatnonzero(compact[pieces])
    misses, radii = pens.misses(contours.points[own])
    worst = np.zeros(len(heights))
    np.maximum.at(worst, pieces[own], np.abs(misses))
    widths = 2 * np.bincount(pieces[own], radii, len(heights)) / np.maximum(np.bincount(pieces), 1)
    small = (heights >= LETTER_WIDTHS[0] * widths) & (heights <= LETTER_WIDTHS[1] * widths)
    return np.flatnonzero(
        small & (worst > np.maximum(LETTER_MISS * heights - LETTER_BLURS * edges.blur, _noise(edges)))
    )


def find_marks(edges: Edges, mesh: Mesh, lined: Mask, roots: Indices, pens: Pens) -> Mask:
    """Mark those of the axis's triangles `lined` where a stroke runs through a short swelling that it leaves bare."""
    axis, bounded = np.flatnonzero(lined), np.flatnonzero(lined[roots])
    misses, radii = pens.misses(mesh.points)
    # The pen is that of the edge's points: a disc's centre may lie nearer to a thin line that ends there.
    pen, miss = np.zeros((2, len(lined)))
    pen[axis] = radii[mesh.corners.T.take(axis, 1)].max(0)
    np.maximum.at(miss, roots[bounded], misses[mesh.corners.T.take(bounded, 1)].max(0))
    swollen = lined & (mesh.radii > MARK_RIM * pen)
    own, marked = np.flatnonzero(swollen), np.zeros_like(lined)
    if len(own):
        labels = np.unique(components(mesh, swollen)[own], return_inverse=True)[1]
        bare = np.bincount(labels, miss[own] > MARK_SHARE * pen[own] + _noise(edges)) > 0
        thick, widest = np.bincount(labels, mesh.radii[own] > MARK_CORE * pen[own]) > 0, np.zeros(len(bare))
        np.maximum.at(widest, labels, mesh.radii[own])
        marked[own] = (bare & thick & (_extents(mesh.centres[own], labels)[1] <= 2 * MARK_RADII * widest))[labels]
    return marked


def _noise(edges: Edges) -> float:
    return NOISE_PX + NOISE_SPREADS * edges.noise.spread


def _extents(points: Points, groups: Indices) -> tuple[Floats, Floats]:
    """Return the lesser and the greater side of the box round each group, along its own principal axes."""

    def means(values: Points) -> Points:
        sums = np.bincount(groups, values.real) + 1j * np.bincount(groups, values.imag)
        return np.asarray(sums / np.maximum(np.bincount(groups), 1))

    offsets = points - means(points)[groups]
    local = as_pairs(offsets * np.exp(-0.5j * np.angle(means(offsets**2)))[groups])
    low, high = np.zeros((2, 2, groups.max() + 1))
    for side in (0, 1):
        np.minimum.at(low[side], groups, local[:, side])
        np.maximum.at(high[side], groups, local[:, side])
    return (high - low).min(0), (high - low).max(0)
