"""Compare the image's and the outline's region of each ink or colour, and pool what that shows."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from vectorize.auditing.findings.bends import find_kinks, find_rounded_corners
from vectorize.auditing.findings.strays import Strays, find_missed, find_spurious
from vectorize.auditing.measure.comparison import Gaps, Patches, measure_gaps
from vectorize.auditing.measure.corners import find_restored, on_border
from vectorize.auditing.measure.figures import Samples, gather_samples
from vectorize.auditing.measure.optics import Optics
from vectorize.auditing.measure.outline_region import to_right
from vectorize.auditing.measure.pen_widths import Strokes, without_swelling
from vectorize.auditing.measure.region import Region
from vectorize.auditing.measure.wear import find_wear
from vectorize.auditing.measure.witness import Witness
from vectorize.auditing.results import Corner, EdgePoints, Finding
from vectorize.geometry.chords import Box, Floats, Indices, Mask, Points
from vectorize.geometry.nearest import ChordTree

# Two colours' copies of one point of their boundary are this near (px), and their copies of a corner this near.
SAME_POINT, SAME_CORNER = 0.01, 1.0

Marked = TypeVar("Marked", Corner, Finding)


@dataclass(frozen=True, eq=False)
class Side:
    """The distances from one boundary."""

    gaps: Gaps
    counted: Mask
    shares: Floats | float = 1.0  # a half where another colour's region has the same boundary

    @property
    def points(self) -> Points:
        return self.gaps.source.boundary.start


@dataclass(frozen=True, eq=False)
class Pair:
    """One ink or colour, compared."""

    edge: Side
    outline: Side
    missed: Strays
    spurious: Strays
    corners: tuple[Corner, ...]
    rounded: list[Finding]
    kinks: list[Finding]
    bridged: tuple[Box, ...]


def compare(
    image: Region,
    outline: Region,
    patches: Patches,
    optics: Optics,
    limits: Sequence[float],
    strokes: Strokes,
    witness: Witness,
) -> Pair:
    """`limits` are the edge's natural one and the audit's."""
    to_outline, to_edge = measure_gaps(image, outline)
    near = limits[0] + 2 * optics.rounding + optics.pixel
    missed = find_missed(to_outline, outline, patches, near, witness)
    wear = find_wear(image, outline, strokes, optics)
    bridged = wear.bridged(to_edge, strokes.widths[outline.boundary.layer])
    spurious = find_spurious(to_edge, image, patches, near, witness, bridged)
    to_outline, to_edge = without_swelling(to_outline, to_edge, strokes)
    restored = find_restored(to_outline, to_edge, optics, max(limits))

    def side(gaps: Gaps, layers: Indices, cornered: Mask, stray: Mask) -> Side:
        over, boundary = gaps.distances > limits[1], gaps.source.boundary
        # A small cap or join lies wholly within a corner's reach, so a wrong one would always be excused.
        cornered = cornered & ~witness.denies(boundary.start, cornered & over & strokes.drafted[layers])
        widths = strokes.widths[layers]
        counted = ~cornered & ~stray & (gaps.chords >= 0) & ~wear.bridged(gaps, widths)
        over &= counted
        # A stretch that is over the limit is excused whole or not at all, so that a spike keeps its unseen tip.
        stretches = np.cumsum(~over | (np.diff(boundary.ring, prepend=-1) != 0))
        counted &= ~wear.ragged(gaps, widths, stretches, over, limits[1])
        return Side(gaps, counted & ~witness.vouches(boundary.start, stretches, over))

    return Pair(
        side(to_outline, np.append(outline.boundary.layer, 0)[to_outline.chords], restored.edge, missed.chords),
        side(to_edge, outline.boundary.layer, restored.outline, spurious.chords),
        missed,
        spurious,
        restored.corners,
        # A round pen cannot draw a corner's point.
        [found for found in find_rounded_corners(image, outline, optics) if not _on_stroke(found, strokes.widths)],
        find_kinks(to_edge, optics),
        wear.boxes,
    )


def _on_stroke(finding: Finding, widths: Floats) -> bool:
    return finding.shape is not None and bool(widths[finding.shape + 1])


def as_neighbours(pairs: Sequence[Pair]) -> list[Pair]:
    """Make the pairs of several colours agree on the boundaries that they share, and count each once."""
    edges, outlines = _shared([pair.edge for pair in pairs]), _shared([pair.outline for pair in pairs])
    joined = []
    for pair, edge, outline in zip(pairs, edges, outlines, strict=True):
        region = outline.gaps.source
        # Bold means that the shape whose contour shows is too large, whichever side it is seen from.
        signs = np.append(np.where(region.painting.shows(region.boundary.layer, to_right(region.boundary)), 1, -1), 1)
        edge = replace(edge, gaps=replace(edge.gaps, signed=edge.gaps.signed * signs[edge.gaps.chords]))
        outline = replace(outline, gaps=replace(outline.gaps, signed=outline.gaps.signed * signs[:-1]))
        joined.append(replace(pair, edge=edge, outline=outline))
    return joined


def _shared(sides: Sequence[Side]) -> list[Side]:
    """What one colour excuses, such as its corner or its missed piece, does not count against its neighbour."""
    from scipy.spatial import KDTree

    points = np.concatenate([side.points for side in sides])
    owners = np.repeat(np.arange(len(sides)), [len(side.points) for side in sides])
    # The page's border is no edge between colours.
    own = np.concatenate([side.counted & ~on_border(side.gaps.source) for side in sides])
    twins = KDTree(np.column_stack([points.real, points.imag])).query_pairs(SAME_POINT, output_type="ndarray")
    twins = twins[owners[twins[:, 0]] != owners[twins[:, 1]]]
    counted, shares = own.copy(), np.ones(len(points))
    counted[twins[~own[twins].all(1)]], shares[twins] = False, 0.5
    return [Side(side.gaps, counted[owners == k], shares[owners == k]) for k, side in enumerate(sides)]


def pooled_samples(pairs: Sequence[Pair]) -> Samples:
    sides = [(pair.edge, pair.outline) for pair in pairs]
    return Samples.joined(
        [gather_samples(a.gaps, a.counted, b.gaps, b.counted, (a.shares, b.shares)) for a, b in sides]
    )


def pooled_edge(pairs: Sequence[Pair]) -> EdgePoints:
    def columns(parts: Iterable[Points]) -> Floats:
        points = np.concatenate(list(parts))
        return np.column_stack([points.real, points.imag])

    sides = [pair.edge for pair in pairs]
    return EdgePoints(
        columns(side.points for side in sides),
        columns(side.gaps.feet for side in sides),
        np.concatenate([side.gaps.signed for side in sides]),
        np.concatenate([np.append(p.outline.gaps.source.boundary.segment, -1)[p.edge.gaps.chords] for p in pairs]),
        np.concatenate([side.counted for side in sides]),
        np.append(0, np.cumsum(np.concatenate([np.diff(side.gaps.source.firsts) for side in sides]))),
    )


def once_each(groups: Iterable[Sequence[Marked]]) -> list[Marked]:
    """Join the corners or findings of each colour, less those that an earlier colour has at the same place."""
    kept: list[Marked] = []
    for group in groups:
        fresh = np.ones(len(group), np.bool_)
        if kept and group:
            known, places = (np.array([complex(*item.at) for item in items]) for items in (kept, group))
            fresh = np.abs(ChordTree(known, known).nearest(places)[0] - places) > SAME_CORNER
        kept += [item for item, new in zip(group, fresh, strict=True) if new]
    return kept
