"""Make one entity of two that grew towards each other along one curve."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from vectorize.geometry.chords import as_pairs
from vectorize.tracing.technical.curves import Straight
from vectorize.tracing.technical.entities import Entity, Gauge
from vectorize.tracing.technical.fillets import are_of_one_pen, near_ends
from vectorize.tracing.technical.growing import close_if_whole, is_passable
from vectorize.tracing.technical.plate import Plate

# The two face each other within this cosine, and this share of the ink of each lies on their common curve.
FACING, ON_CURVE = 0.85, 0.9
ROUNDS, PROBES = 3, 5


def spliced(entities: Sequence[Entity], plate: Plate, gauge: Gauge) -> list[Entity]:
    for _ in range(ROUNDS):
        used, joined = set[Entity](), []
        for (one, side), (other, other_side) in near_ends(entities):
            facing = -(one.tip(side)[1] / other.tip(other_side)[1]).real
            if (
                facing > FACING
                and not used & {one, other}
                and (both := _as_one((one, side), (other, other_side), plate, gauge))
            ):
                used |= {one, other}
                joined.append(both)
        if not joined:
            break
        entities = [*(one for one in entities if one not in used), *joined]
    return _without_doubles(entities, gauge)


def _without_doubles(entities: Sequence[Entity], gauge: Gauge) -> list[Entity]:
    """Drop what a longer entity of the same pen has since passed over."""
    from scipy.spatial import cKDTree

    if len(entities) < 2:
        return list(entities)
    courses = [one.course(one.places())[0] for one in entities]
    owners = np.repeat(np.arange(len(entities)), [len(course) for course in courses]).tolist()
    tree, kept = cKDTree(as_pairs(np.concatenate(courses))), []
    shares = np.linspace(0, 1, PROBES)
    probes = np.array([one.points[(shares * (len(one.points) - 1)).astype(int)] for one in entities])
    around = tree.query_ball_point(as_pairs(probes), gauge.tolerance + 0.5).reshape(-1, PROBES)
    for one, own in zip(entities, around, strict=True):
        under = set.intersection(*({owners[at] for at in near} for near in own))
        if not any(entities[at].length > one.length and are_of_one_pen(entities[at], one) for at in under):
            kept.append(one)
    return kept


def _as_one(first: tuple[Entity, int], second: tuple[Entity, int], plate: Plate, gauge: Gauge) -> Entity | None:
    (one, side), (other, other_side) = sorted((first, second), key=lambda end: -end[0].length)
    tip, ahead = one.tip(side)
    gap = ((other.tip(other_side)[0] - tip) / ahead).real
    if gap < -other.length or abs(((other.tip(other_side)[0] - tip) / ahead).imag) > 3 * gauge.tolerance + 0.2 * abs(
        gap
    ):
        return None
    more = max(gap + other.length, 0) * (1 if side else -1)
    low, high = sorted((one.place(1 - side), one.place(side) + more))
    both = replace(one, low=low, high=high, points=np.append(one.points, other.points), ends={}, tangents={})
    both.width = (one.width * len(one.points) + other.width * len(other.points)) / len(both.points)
    both.refit(gauge)
    if not isinstance(both.curve, Straight) and both.length > both.curve.period + one.width:
        return None
    for own in (one.points, other.points):
        if (np.abs(both.course(both.locate(own)[0])[0] - own) < gauge.tolerance).mean() < ON_CURVE:
            return None
    between = np.arange(*sorted(both.locate(np.array([tip, other.tip(other_side)[0]]))[0]))
    if gap > 2 and len(between) and not is_passable(both, both.survey(plate, between, gauge.tolerance).seen, gauge):
        return None
    close_if_whole(both, plate, gauge)
    return both
