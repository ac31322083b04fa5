"""Where the outline and the edge disagree on a corner: kinks, and corners rounded off."""

from __future__ import annotations

import math

import numpy as np

from vectorize.auditing.findings.wording import finding_at
from vectorize.auditing.measure.comparison import Gaps
from vectorize.auditing.measure.corners import find_joins
from vectorize.auditing.measure.optics import Optics
from vectorize.auditing.measure.region import Region
from vectorize.auditing.results import Finding
from vectorize.geometry.chords import Floats, Indices, Points, directions, successors
from vectorize.geometry.nearest import ChordTree
from vectorize.tracing.segments.costs import LEAST_CORNER

# A join that turns less than the first cannot be seen; one that turns more than the second is plainly meant.
SLIGHTEST_KINK, SHARPEST_KINK = math.radians(3), math.radians(50)
# A join is judged over this many blurs to each side. Over fewer, the blur of a true bend would pass for smoothness.
SHORTEST_SIDE, LONGEST_SIDE = 8.0, 40.0
# The edge must lack this share of the turn, and by this many standard errors.
KINK_SHARE, KINK_ERRORS = 0.6, 3.0
# Anti-aliasing leaves a clean edge this much noise (px³) over the length of a side.
LEAST_POWER = 5e-4
STATIONS = np.linspace(-1, 1, 41)

# An edge's corner turns between these angles. Beyond them it may be a gentle bend, or the round end of a stroke.
BLUNTEST_CORNER, SHARPEST_CORNER = math.radians(45), math.radians(135)
# Its sides are straight for this many times the stretch that blur rounds, to within this many px and the noise.
SIDE_REACHES, STRAIGHTNESS = 3.0, 0.08
# An outline that passes nearer to a corner than this (px) has not visibly rounded it.
LEAST_ROUNDING = 0.5


def find_kinks(to_edge: Gaps, optics: Optics) -> list[Finding]:
    """Return the joins where the outline turns abruptly and the edge does not.

    There the signed distance itself has a peak, whose change of slope is the part of the turn that the edge lacks.
    """
    outline = to_edge.source
    joins, turns = find_joins(outline)
    abrupt = np.abs(turns) >= SLIGHTEST_KINK
    joins, turns = joins[abrupt], turns[abrupt]
    # Correcting an edge sharpens its corners, but tells no finer bends apart than the lens did.
    blur = max(optics.blur, optics.rounding)
    sides = np.minimum(
        _room(outline, joins, np.where(np.abs(turns) > SHARPEST_KINK, 2 * optics.blur + optics.pixel, 0.0)),
        LONGEST_SIDE * blur,
    )
    judged = (np.abs(turns) <= SHARPEST_KINK) & (sides >= SHORTEST_SIDE * blur)
    joins, turns, sides = joins[judged], turns[judged], sides[judged]
    profiles = outline.sampled(to_edge.signed, joins[:, None], sides[:, None] * STATIONS).real
    basis = np.column_stack([-np.abs(STATIONS) / 2, np.vander(STATIONS, 3)])
    estimator = np.linalg.pinv(basis)[0]
    lacking = profiles @ estimator / sides * np.sign(turns)
    power = max(optics.power, LEAST_POWER * optics.pixel**3)
    error = np.linalg.norm(estimator) * np.sqrt(power * len(STATIONS) / (2 * sides**3))
    kinked = lacking > np.maximum(KINK_SHARE * np.abs(turns), KINK_ERRORS * error)
    # Blur shifts a tight bend nearby, too, but not in the shape of a peak.
    unexplained = np.linalg.norm(profiles - profiles @ (basis @ np.linalg.pinv(basis)), axis=1)
    kinked &= lacking * sides > np.linalg.norm(estimator) * unexplained
    return [
        _on(
            outline,
            "kink",
            outline.boundary.start[chord],
            chord,
            f"The outline turns {turn:.0f}° where the edge is smooth.",
        )
        for chord, turn in zip(joins[kinked], np.degrees(np.abs(turns[kinked])), strict=True)
    ]


def _room(outline: Region, joins: Indices, margins: Floats) -> Floats:
    """Return the px of outline from each of `joins` to the nearer of its neighbours, less that one's margin."""
    rings = outline.boundary.ring[joins]
    following = successors(rings)
    ahead = outline.arc[joins[following]] - outline.arc[joins]
    ahead += outline.perimeters[rings] * (ahead <= 0)
    behind = np.empty_like(ahead)
    behind[following] = ahead - margins
    return np.minimum(np.minimum(ahead - margins[following], behind), outline.perimeters[rings] / 8)


def find_rounded_corners(image: Region, outline: Region, optics: Optics) -> list[Finding]:
    """Return the places where the edge has as sharp a corner as its blur allows, and the outline a curve."""
    reach = 2 * optics.rounding + optics.pixel
    apexes, turns = _edge_corners(image, optics, reach)
    feet, chords = outline.tree.nearest(apexes)
    joins, join_turns = find_joins(outline)
    nodes = outline.boundary.start[joins[np.abs(join_turns) >= LEAST_CORNER]]
    nearest_node, which = ChordTree(nodes, nodes).nearest(apexes)
    short = np.abs(feet - apexes)
    rounded = (which < 0) | (np.abs(nearest_node - feet) > reach)
    rounded &= short > max(LEAST_ROUNDING * optics.pixel, optics.tolerance)
    # Further off than its sides are long, the outline has missed more than the corner.
    rounded &= short < SIDE_REACHES * reach
    return [
        _on(
            outline,
            "rounded_corner",
            apex,
            chord,
            f"The image has a corner of {angle:.0f}°, which the outline rounds off by {gap:.1f} px.",
        )
        for apex, chord, angle, gap in zip(
            apexes[rounded], chords[rounded], 180 - np.degrees(turns[rounded]), short[rounded], strict=True
        )
    ]


def _edge_corners(image: Region, optics: Optics, reach: float) -> tuple[Points, Floats]:
    """Return the apex and the turn of each corner of the edge that has two straight sides."""
    points, far = image.boundary.start, (1 + SIDE_REACHES) * reach
    chords = np.flatnonzero(image.perimeters[image.boundary.ring] > 3 * far)
    behind, ahead = image.sampled(points, chords, np.array([[-reach], [reach]]))
    bend = np.zeros(len(points))
    bend[chords] = np.abs(np.angle((ahead - points[chords]) * (points[chords] - behind).conj()))
    chords = np.flatnonzero(
        (bend > BLUNTEST_CORNER / 2) & (bend >= bend[image.following]) & (bend > bend[image.previous])
    )
    owner, near, _ = image.around(chords, np.full(len(chords), reach))
    chords = np.delete(chords, owner[bend[near] > bend[chords][owner]])

    offsets = np.linspace(reach, far, 9)
    sides = [image.sampled(points, chords[:, None], sign * offsets) for sign in (-1, 1)]
    centres = [side.mean(1) for side in sides]
    back, forth = (directions(side @ (offsets - offsets.mean())) for side in sides)
    crooked = np.max([
        np.sqrt((((side - centre[:, None]) * heading.conj()[:, None]).imag ** 2).mean(1))
        for side, centre, heading in zip(sides, centres, (back, forth), strict=True)
    ], axis=0)  # fmt: skip
    turns = np.abs(np.angle(-forth * back.conj()))
    slack = STRAIGHTNESS * optics.pixel + optics.spread
    kept = (turns > BLUNTEST_CORNER) & (turns < SHARPEST_CORNER) & (crooked < slack)
    first, second, back, forth, turns = centres[0][kept], centres[1][kept], back[kept], forth[kept], turns[kept]
    apexes = first + back * ((second - first) * forth.conj()).imag / (back * forth.conj()).imag
    # How far blur draws the edge back from a true corner, as in `costs.make_wedge`.
    sine = np.sin(turns / 2)
    setback = optics.rounding * sine * (0.8 + sine * (0.175 - 0.3 * sine)) / np.cos(turns / 2)
    sharp = np.abs(image.tree.nearest(apexes)[0] - apexes) <= setback + slack
    return apexes[sharp], turns[sharp]


def _on(outline: Region, kind: str, place: complex, chord: int, message: str) -> Finding:
    return finding_at(kind, place, message, outline.boundary.layer[chord] - 1, outline.boundary.segment[chord])
