"""Pieces of ink that the image or the outline has and the other lacks."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from vectorize.auditing.measure.comparison import Gaps, Patches
from vectorize.auditing.measure.region import Region
from vectorize.auditing.measure.witness import Witness
from vectorize.auditing.results import Box, Finding, Mark
from vectorize.geometry.chords import Floats, Indices, Mask, boxes_around

# A piece is there, however badly drawn, if this share of its area is covered or of its boundary is followed.
COVERED_SHARE, FOLLOWED_SHARE = 0.2, 0.5
# A shape's dark pixels reach this many blurs, and one px, beyond its edge.
MARK_BLURS = 3.0


@dataclass(frozen=True, eq=False)
class Strays:
    boxes: tuple[Box, ...]
    members: Indices  # a chord of each
    chords: Mask  # every chord that bounds one


def find_missed(gaps: Gaps, outline: Region, patches: Patches, near: float, witness: Witness) -> Strays:
    """Return the image's pieces that the outline lacks. A boundary within `near` px follows another."""
    image, own = gaps.source, patches.in_image
    pieces = image.boundary.layer
    covered = _covered(pieces, image.painting.top(patches.middles[own]), patches.areas[own], patches.in_outline[own])
    lost = ~covered & ~_followed(gaps, outline, pieces, near)
    lost[pieces[witness.vouches(image.boundary.start, pieces, lost[pieces])]] = False
    return _strays(image, pieces, lost, lost[pieces])


def find_spurious(gaps: Gaps, image: Region, patches: Patches, near: float, witness: Witness, bridged: Mask) -> Strays:
    """Return the outline's pieces that the image lacks. One path may hold many pieces, and several paths make one.

    A piece that lies mostly over `bridged` breaks is a dash that was worn away.
    """
    outline, own = gaps.source, patches.in_outline
    boundary, rings = outline.boundary, outline.boundary.ring
    lost = ~_followed(gaps, image, rings, near)
    lost &= np.bincount(rings, outline.weights * bridged) < FOLLOWED_SHARE * np.bincount(rings, outline.weights)
    if lost.any():
        owners = rings[outline.tree.nearest(patches.middles[own])[1]]
        lost &= ~_covered(rings, owners, patches.areas[own], patches.in_image[own])
    lost[rings[witness.vouches(boundary.start, rings, lost[rings])]] = False
    origins = boundary.start[outline.firsts[rings]]
    outer = np.bincount(rings, ((boundary.start - origins).conj() * (boundary.end - origins)).imag, len(lost)) > 0
    return _strays(outline, rings, lost & outer, lost[rings])


def beyond_missed(marks: Sequence[Mark], missed: Sequence[Finding], blur: float) -> list[Mark]:
    """Return the `marks` that are not a missed shape over again, having another box than any of those."""
    boxes = np.array([finding.box for finding in missed]).reshape(-1, 4)
    boxes = boxes[np.argsort(boxes[:, 0])]
    slack = MARK_BLURS * blur + 1

    def is_missed(x: float, y: float, width: float, height: float) -> bool:
        near = boxes[slice(*np.searchsorted(boxes[:, 0], (x - slack, x + slack)))]
        apart = near - (x, y, width, height)
        return bool((np.maximum(np.abs(apart[:, :2]), np.abs(apart[:, :2] + apart[:, 2:])) <= slack).all(1).any())

    return [mark for mark in marks if not is_missed(*mark.box)]


def _covered(groups: Indices, owners: Indices, areas: Floats, shared: Mask) -> Mask:
    count = groups.max(initial=-1) + 1
    return np.bincount(owners, areas * shared, count) > COVERED_SHARE * np.bincount(owners, areas, count)


def _followed(gaps: Gaps, other: Region, groups: Indices, near: float) -> Mask:
    source = gaps.source
    # A neighbour's boundary across a narrow gap is near too, but runs the other way.
    alike = (np.append(other.boundary.leave, 0)[gaps.chords] * source.boundary.leave.conj()).real > 0
    followed = np.bincount(groups, source.weights * (alike & (gaps.distances <= near)))
    return followed >= FOLLOWED_SHARE * np.bincount(groups, source.weights)


def _strays(region: Region, groups: Indices, listed: Mask, chords: Mask) -> Strays:
    own = np.flatnonzero(listed[groups])
    _, firsts, numbers = np.unique(groups[own], return_index=True, return_inverse=True)
    return Strays(tuple(boxes_around(region.boundary.start[own], numbers, len(firsts))), own[firsts], chords)
