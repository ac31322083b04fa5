"""Where each entity stops: on the line that it runs into, at a corner that two share, or where its pen was lifted."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from vectorize.geometry.chords import as_pairs
from vectorize.tracing.technical.curves import crossing
from vectorize.tracing.technical.entities import Entity, Gauge, runs_of
from vectorize.tracing.technical.plate import BLANK, CLEAN, THIN, Plate

End = tuple[Entity, int]

# An end is followed through other ink, such as an arrowhead, for this many widths and px.
TAIL = (12.0, 12.0)
# It meets a line that crosses it at this sine or more, across this gap (px) where the sheet is not worn.
LEAST_SINE, SLIP = 0.17, 1.5
# px of miss that a bar's being much finer than the line counts for.
FINER_BAR = 3.0
SPACING = 8.0  # px between the points by which neighbours are found
# Ends this near (px) are one point.
SAME_POINT = 0.3


class Tail(NamedTuple):
    """What lies beyond an end's clean ink, in px from that."""

    own: float  # its own worn ink
    inked: float  # any ink
    stops: bool  # or else the ink goes on out of sight


Tails = Callable[[Entity, int], Tail]


class Meeting(NamedTuple):
    point: complex
    other: Entity
    touches: bool  # or else a break lies between


def meetings(
    ends: Sequence[End], entities: Sequence[Entity], tail_of: Tails, gauge: Gauge, wear: float
) -> dict[End, Meeting]:
    """Return which of the `entities` each of the `ends` runs into, if any."""
    from scipy.spatial import cKDTree

    opened, found = [(one, side) for one, side in ends if side not in one.tangents], {}
    if not opened:
        return {}
    samples = [one.curve.frame(np.arange(one.low, one.high + SPACING, SPACING))[0] for one in entities]
    owners = np.repeat(np.arange(len(entities)), [len(own) for own in samples])
    halves = np.array([tail_of(*end).inked / 2 for end in opened])
    tips, aheads = np.array([one.tip(side) for one, side in opened]).T
    reaches = halves + 2 * wear + 3 * gauge.stroke + SPACING
    around = cKDTree(as_pairs(np.concatenate(samples))).query_ball_point(as_pairs(tips + aheads * halves), reaches)
    for (one, side), own in zip(opened, around, strict=True):
        near = [entities[at] for at in sorted(set(owners[own].tolist()))]
        if options := list(_options(one, side, near, tail_of, wear)):
            found[one, side] = min(options, key=lambda option: option[0])[1]
    return found


def tails_on(plate: Plate, gauge: Gauge, wear: float) -> Tails:
    """Return what finds the tail of an end, for as long as its entity does not move."""
    return cache(lambda entity, side: _tail(entity, side, plate, gauge, wear))


def settle_ends(entities: Sequence[Entity], plate: Plate, gauge: Gauge, wear: float) -> None:
    from scipy.spatial import cKDTree

    ends, tail_of = [(one, side) for one in entities if not one.closed for side in (0, 1)], tails_on(plate, gauge, wear)
    found = meetings(ends, entities, tail_of, gauge, wear)
    for one, side in ends:
        if (one, side) in found:
            one.ends[side] = found[one, side].point
        elif side not in one.ends:
            tail = tail_of(one, side)
            # A round pen stops short of its ink; a dash is given as long as it looks.
            beyond = (tail.inked if tail.stops else tail.own + one.width) + 0.5 - (not one.pattern) * one.width / 2
            one.ends[side] = complex(one.curve.frame(one.place(side) + (beyond if side else -beyond))[0])
    if met := [end for end in found if not end[0].tangents or end[0].curve.period == np.inf]:
        points = np.array([one.ends[side] for one, side in met])
        for first, second in sorted(cKDTree(as_pairs(points)).query_pairs(SAME_POINT / 100)):
            met[second][0].ends[met[second][1]] = met[first][0].ends[met[first][1]]


def _tail(entity: Entity, side: int, plate: Plate, gauge: Gauge, wear: float) -> Tail:
    count = int(min(TAIL[0] * max(entity.width, gauge.stroke) + TAIL[1], entity.curve.period - entity.length))
    if count < 2:
        return Tail(0, 0, True)
    places = entity.place(side) + np.arange(1, count) * (1 if side else -1)
    seen, middles, _ = entity.survey(plate, places, gauge.tolerance, claims=False)
    own, inked, free = 0, 0, ((seen == THIN) | (seen == CLEAN)) & ~plate.is_claimed(middles)
    for start, stop in runs_of(seen != BLANK).tolist():
        is_own = free[start:stop].nonzero()[0]
        if start > inked and (start - inked > wear / 2 or 2 * len(is_own) <= stop - start):
            break
        inked = stop
        if stop < len(seen) and len(is_own) > 1:
            own = start + int(is_own[-1]) + 1 if is_own[-1] >= stop - start - 2 else own
    return Tail(own, inked, inked < len(seen))


def _options(
    one: Entity, side: int, near: Sequence[Entity], tail_of: Tails, wear: float
) -> Iterator[tuple[float, Meeting]]:
    tail, gap, place = tail_of(one, side), SLIP if one.pattern else max(wear, SLIP), float(one.place(side))
    for other in near:
        met = None if other is one or other in one.tangents.values() else crossing(one.curve, place, other.curve)
        if not met or met[1] < LEAST_SINE:
            continue
        ahead, half, other_half = (
            (met[0] - place) * (1 if side else -1),
            other.width / 2 / met[1],
            one.width / 2 / met[1],
        )
        if not tail.own - half - one.width - 1 <= ahead <= tail.inked + gap + half:
            continue
        point = complex(one.curve.frame(met[0])[0])
        there = float(other.locate(point)[0])
        other_side = int(there > other.middle)
        beyond = -1.0 if other.closed else abs(there - other.middle) - other.length / 2
        if (
            beyond > 0
            and beyond
            > (0 if other_side in other.tangents else tail_of(other, other_side).inked + max(wear, SLIP))
            + other_half
            + 1
        ):
            continue
        miss = abs(ahead + half - tail.inked) if tail.stops else abs(ahead)
        yield (
            miss + FINER_BAR * (1.4 * other.width < one.width) + max(ahead - half - tail.inked, 0),
            Meeting(point, other, ahead - half <= tail.inked + SLIP),
        )
