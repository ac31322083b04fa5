"""Arcs that run smoothly into lines: find those that round a corner, and make every such join exactly tangent."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator, Sequence

import numpy as np

from vectorize.geometry.chords import as_pairs
from vectorize.tracing.technical.curves import Oval, Round, Straight, crossing
from vectorize.tracing.technical.entities import Entity, Gauge
from vectorize.tracing.technical.plate import BLANK, CLEAN, Plate

End = tuple[Entity, int]

NEAREST = 5
# A fillet turns by this much at least, and at most, and leaves its corner by this many tolerances and widths.
TURNS, LEAST_CUT = (math.radians(20), math.radians(160)), (1.3, 0.3)
INKED_CUT = 1.2  # widths, where the corner has ink of its own
# Its lines stop within this many of their widths from the corner, and it is clean along this share of its length.
FARTHEST, CLEAN_SHARE = 40.0, 0.55
# Two pens are one within this factor.
LIKE_WIDTH = 1.4
# Ends are tangent if they meet within this angle, and holding them so adds no more than this share of the tolerance.
TANGENT_TURN, TANGENT_COST = math.radians(40), 0.22
HELD = 1e4  # the weight of a tangency beside a point


def are_of_one_pen(one: Entity, other: Entity) -> bool:
    return max(one.width, other.width) < LIKE_WIDTH * min(one.width, other.width) + 0.3


def near_ends(entities: Sequence[Entity]) -> Iterator[tuple[End, End]]:
    """Yield the pairs of ends that are near each other and of one pen, the nearest first."""
    from scipy.spatial import cKDTree

    ends = [(one, side) for one in entities if not one.closed for side in (0, 1)]
    if len(ends) < 3:
        return
    tips = as_pairs(np.array([one.tip(side)[0] for one, side in ends]))
    distances, near = cKDTree(tips).query(tips, range(2, min(NEAREST, len(ends) - 1) + 2))
    own = np.arange(len(ends))[:, None]
    pairs, seen = np.unique(np.minimum(own, near) * len(ends) + np.maximum(own, near), return_index=True)
    for pair in pairs[np.argsort(distances.ravel()[seen], kind="stable")].tolist():
        a, b = divmod(pair, len(ends))
        one, other = ends[a][0], ends[b][0]
        if one is not other and are_of_one_pen(one, other):
            yield ends[a], ends[b]


def round_corners(entities: Sequence[Entity], plate: Plate, gauge: Gauge) -> list[Entity]:
    """Add the fillets between lines, in place of the lesser things that were found along them."""
    from scipy.spatial import cKDTree

    lines = [one for one in entities if isinstance(one.curve, Straight) and one.length > 4 * one.width + 8]
    fillets, taken = [], set[End]()
    for first, second in near_ends([one for one in lines if gauge.is_long(one)]):
        if first not in taken and second not in taken and (fillet := _fillet(first, second, plate, gauge)):
            fillets.append(fillet)
            taken |= {first, second}
    if not fillets:
        return list(entities)
    tree = cKDTree(as_pairs(np.concatenate([one.curve.frame(one.places())[0] for one in fillets])))
    sides = {one for one, _ in taken}

    def is_replaced(one: Entity) -> bool:
        return (
            one not in sides
            and (tree.query(as_pairs(one.points[::3]))[0] < one.width / 2 + 2 * gauge.tolerance).mean() > 0.6
        )

    return [one for one in entities if not is_replaced(one)] + fillets


def _fillet(first: End, second: End, plate: Plate, gauge: Gauge) -> Entity | None:
    (one, side), (other, other_side) = first, second
    (tip, ahead), (other_tip, other_ahead) = one.tip(side), other.tip(other_side)
    turn, width = cmath.phase(-other_ahead / ahead), (one.width + other.width) / 2
    if not TURNS[0] < abs(turn) < TURNS[1] or not (met := crossing(one.curve, one.place(side), other.curve)):
        return None
    corner = complex(one.curve.frame(met[0])[0])
    short, far = sorted((((corner - tip) / ahead).real, ((corner - other_tip) / other_ahead).real))
    if short < 0 or far > FARTHEST * width or far - short > 0.5 * far + 2 * width:
        return None
    best, most = None, CLEAN_SHARE
    is_inked = plate.survey(np.array([corner]), np.array([ahead]), width, 0).seen[0] != BLANK

    def cuts_corner(radius: float) -> bool:
        least = LEAST_CUT[0] * gauge.tolerance + (INKED_CUT if is_inked else LEAST_CUT[1]) * width
        return radius * (1 / math.cos(turn / 2) - 1) >= least

    # A line's ink is clean some way into its fillet, and may be worn away before it.
    beyond = math.sqrt(2 * far / math.tan(abs(turn) / 2) * gauge.tolerance)
    per_reach = math.tan(abs(turn) / 4)
    for reach in np.arange(short, far + 1.5 * beyond, max(gauge.tolerance / per_reach, 1)).tolist():
        radius = reach / math.tan(abs(turn) / 2)
        if not cuts_corner(radius) or reach > short + min(one.length, other.length):
            continue
        start = corner - reach * ahead
        curve = Round(start + 1j * ahead * math.copysign(radius, turn), radius)
        low = float(curve.locate(start)[0]) + min(radius * turn, 0)
        arc = Entity(curve, width, low, low + radius * abs(turn), np.zeros(0, np.complex128))
        seen, middles, _ = arc.survey(plate, arc.places(), gauge.tolerance, claims=False)
        arc.points = middles[seen == CLEAN]
        share = (len(arc.points) - 0.3 * np.square(arc.locate(arc.points)[1] / gauge.tolerance).sum()) / len(seen)
        if share > most and len(arc.points) > 4:
            best, most = arc, share
    if best:
        best.tangents = {int(turn < 0): one, int(turn > 0): other}
        for _ in range(2):
            best.move_to(held_tangent(best))
            best.low, best.high = (float(best.locate(_touch(best, best.tangents[side]))[0]) for side in (0, 1))
            seen, middles, _ = best.survey(plate, best.places(), gauge.tolerance, claims=False)
            if (seen == CLEAN).sum() < max(CLEAN_SHARE * len(seen), 5):
                return None
            best.points = middles[seen == CLEAN]
        best.tangents = {}
        if not cuts_corner(best.length / abs(turn)):
            return None
    return best


def find_tangents(entities: Sequence[Entity], gauge: Gauge, wear: float) -> None:
    """Note in `tangents` where an arc runs smoothly into a line, or into a larger arc."""
    for pair in near_ends([one for one in entities if not isinstance(one.curve, Oval)]):
        (arc, side), (other, other_side) = sorted(pair, key=lambda end: end[0].curve.period)
        if not isinstance(arc.curve, Round) or side in arc.tangents or other_side in other.tangents:
            continue
        (tip, ahead), (other_tip, other_ahead) = arc.tip(side), other.tip(other_side)
        overrun = 2 * math.sqrt(2 * arc.curve.radius * gauge.tolerance) + 2 * arc.width + wear
        if abs(cmath.phase(-other_ahead / ahead)) > TANGENT_TURN or abs(tip - other_tip) > overrun:
            continue
        arc.tangents[side] = other
        held = held_tangent(arc)
        inner = arc.points[np.abs(arc.points - tip) > min(overrun / 2, arc.length / 4)]
        cost, before = (float(np.square(curve.locate(inner)[1]).mean()) for curve in (held, arc.curve))
        if cost - before < (TANGENT_COST * gauge.tolerance) ** 2 and abs(_touch(arc, other, held) - tip) < overrun:
            other.tangents[other_side] = arc
        else:
            del arc.tangents[side]


def join_tangents(entities: Sequence[Entity], gauge: Gauge) -> None:
    """Hold each arc to what it runs into, the largest first, and end both where they touch."""
    for arc in sorted((one for one in entities if one.tangents), key=lambda one: -one.curve.period):
        if isinstance(arc.curve, Round) and (guides := _guides(arc)):
            held = held_tangent(arc)
            # A long, flat arc swings far for a guide that has since been turned a little.
            if (
                np.median(np.abs(held.locate(arc.points)[1] - arc.locate(arc.points)[1]))
                > TANGENT_COST * gauge.tolerance
            ):
                for side, other in guides.items():
                    other.tangents = {own: partner for own, partner in other.tangents.items() if partner is not arc}
                    del arc.tangents[side]
                continue
            arc.move_to(held)
            for side, other in guides.items():
                arc.ends[side] = touch = _touch(arc, other)
                sides = [own for own, partner in other.tangents.items() if partner is arc]
                other.ends[min(sides, key=lambda own: abs(other.tip(own)[0] - touch))] = touch


def held_tangent(arc: Entity) -> Round:
    """Return the circle nearest to an arc's ink among those that touch its guides."""
    assert isinstance(arc.curve, Round)
    centre, radius, guides = arc.curve.centre, arc.curve.radius, list(_guides(arc).values())
    inner = np.abs(arc.locate(arc.points)[0] - arc.middle) < 0.42 * arc.length
    points = arc.points[inner] if inner.sum() > 4 else arc.points
    for _ in range(6):
        spokes = points - centre
        ways, misses = [spokes / np.abs(spokes)], [np.abs(spokes) - radius]
        for guide in guides:
            spoke = guide.curve.frame(guide.locate(centre)[0])[0] - centre
            ways.append(np.array([HELD * spoke / max(abs(spoke), 1e-9)]))
            misses.append(np.array([HELD * (abs(spoke) - radius)]))
        way = np.concatenate(ways)
        step = np.linalg.lstsq(np.column_stack([way.real, way.imag, np.abs(way)]), np.concatenate(misses))[0]
        centre, radius = centre + complex(*step[:2]), max(radius + float(step[2]), 0.5)
    return Round(centre, radius)


def _guides(arc: Entity) -> dict[int, Entity]:
    return {side: other for side, other in arc.tangents.items() if other.curve.period > arc.curve.period}


def _touch(arc: Entity, guide: Entity, curve: Round | None = None) -> complex:
    own = curve or arc.curve
    assert isinstance(own, Round)
    return complex(guide.curve.frame(guide.locate(own.centre)[0])[0])
