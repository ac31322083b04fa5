"""Follow a seed both ways, through crossings and across gaps, fitting it to all the ink that it finds."""

from __future__ import annotations

import math
from collections.abc import Sequence
from heapq import heapify, heappop, heappush
from itertools import count

import numpy as np
from numpy.typing import NDArray

from vectorize.compiling import kernel
from vectorize.geometry.plane import cross, dot
from vectorize.tracing.technical.curves import Floats, Oval, Points, Round, Straight, fit_round, fit_straight
from vectorize.tracing.technical.entities import Entity, Gauge, clean_runs
from vectorize.tracing.technical.plate import BLANK, CLEAN, THIN, Plate, Search
from vectorize.tracing.technical.seeds import FEWEST_POINTS, Seed

# In widths of its pen or the usual one, and px: the longest gap that is crossed, and the longest stretch in other ink.
GAP, HIDDEN = (8.0, 8.0), (16.0, 20.0)
# Ink beyond such a stretch is its own if there is this much of it for each px crossed, within the next few runs.
EARNED = 0.22
# A px of thinner ink costs this much more: it may be a finer line that goes on from this one.
FINER = 0.5
MOST_ROUNDS = 24
# The lesser part of a circle may be hidden in other ink, if less than this share of it is paper.
HIDDEN_GAPS = 0.2
# A seed is cut up once this share of it is on other entities.
MOST_CLAIMED = 0.25
# A line becomes an arc, or an arc stays one, if that leaves this share of the squared distance.
ROUNDER = 0.5
# An entity is this many widths and px long, and clean along this share of it.
SHORTEST, CLEAN_SHARE = (2.0, 5.0), 0.25
# An arc of up to this many widths is clean along this share of its ink, with an RMS of this share of the tolerance.
KINKED, ROUND_SHARE, ROUND_SPREAD = 30.0, 0.68, 0.48
# Another pen is this many times as broad, over this many widths.
OTHER_PEN, PEN_RUN = 1.5, 7.0
# No pen is this many times as broad as the usual one.
BROADEST = 5.0
# px between the points by which a curve, and a line, claim their ink.
CLAIM_STEPS = (2.0, 16.0)


def longest_gap(width: float, gauge: Gauge) -> float:
    return GAP[0] * max(width, gauge.stroke) + GAP[1]


def grow_all(seeds: Sequence[Seed], plate: Plate, gauge: Gauge) -> list[Entity]:
    """Grow the longest seeds first. Each entity claims its ink, and what it leaves of a seed waits its turn again."""
    entities, turns = [], count()
    queue = [(-len(seed.points), next(turns), seed) for seed in seeds]
    heapify(queue)
    while queue:
        seed = heappop(queue)[2]
        claimed = plate.is_claimed(seed.points)
        if np.count_nonzero(claimed) / len(claimed) < MOST_CLAIMED:
            if not (entity := _grow(seed, seed.points[~claimed], plate, gauge)):
                continue
            step = CLAIM_STEPS[isinstance(entity.curve, Straight)]
            places = np.append(np.arange(entity.low, entity.high, step), entity.high)
            plate.claim(entity.course(places)[0], entity.width)
            entities.append(entity)
            claimed = plate.is_claimed(seed.points)
        if np.count_nonzero(claimed) / len(claimed) >= MOST_CLAIMED:
            free = (~claimed).nonzero()[0]
            if len(free) < FEWEST_POINTS:
                continue
            for own in np.split(free, np.flatnonzero(np.diff(free) > 3 * gauge.stroke) + 1):
                if len(own) >= FEWEST_POINTS:
                    heappush(queue, (-len(own), next(turns), seed._replace(points=seed.points[own])))
    return entities


def _grow(seed: Seed, free: Points, plate: Plate, gauge: Gauge) -> Entity | None:
    places = seed.curve.locate(free, float(seed.curve.locate(free[len(free) // 2])[0]))[0]
    first = plate.survey(free, seed.curve.frame(places)[1], 0.6 * BROADEST * gauge.stroke, 0.5, claims=False)
    widths = np.sort(first.widths[np.isfinite(first.widths)])
    if len(widths) < max(4, 0.3 * len(free)):
        return None
    width = float(widths[len(widths) // 2])
    points = first.middles[np.abs(first.widths - width) < 0.3 * width + 0.4]
    if len(points) < 4 or width > BROADEST * gauge.stroke:
        return None
    entity = Entity(seed.curve, width, float(places.min()), float(places.max()), points)
    entity.refit(gauge)
    return entity if _follow(entity, plate, gauge) else None


def _follow(entity: Entity, plate: Plate, gauge: Gauge) -> bool:
    """Grow an entity until it finds no more. Tell whether it is worth having."""
    for _ in range(MOST_ROUNDS):
        found, length, ahead = len(entity.points), entity.length, longest_gap(entity.width, gauge) + entity.length
        ahead = min(ahead + HIDDEN[0] * entity.width, (entity.curve.period - entity.length) / 2)
        places = entity.low - int(ahead) + np.arange(min(entity.length + 2 * ahead + 1, entity.curve.period - 0.5))
        first, last = places.searchsorted((entity.low, entity.high)).tolist()
        search = Search(first, last + 1, longest_gap(entity.width, gauge))
        seen, middles, widths = plate.survey(*entity.course(places), entity.width, gauge.tolerance, search=search)
        start, stop = _reach(entity, seen, search, gauge)
        clean = start + (seen[start:stop] == CLEAN).nonzero()[0]
        if len(clean) < 5:
            return False
        if len(own := clean[_of_one_pen(widths[clean])]) < len(clean):
            clean, start, stop = own, own[0], own[-1] + 1
        entity.points, entity.width = middles[clean], float(widths[clean].sum()) / len(clean)
        entity.low, entity.high = float(places[start]), float(places[stop - 1])
        kind = type(entity.curve)
        _choose_kind(entity, gauge)
        if len(clean) <= 1.02 * found + 1 and entity.length <= length + 2 and kind is type(entity.curve):
            break
    close_if_whole(entity, plate, gauge)
    if not (isinstance(entity.curve, Straight) or entity.closed or _is_round(entity, seen[start:stop], gauge)):
        return False
    is_clean = len(entity.points) >= CLEAN_SHARE * entity.length
    return is_clean and entity.length >= SHORTEST[0] * entity.width + SHORTEST[1]


def _of_one_pen(widths: Floats) -> slice:
    """Return all of `widths`, or the longer part where one pen plainly gives way to another."""
    least = round(PEN_RUN * widths.sum() / len(widths)) + 5
    if len(widths) <= 2 * least:
        return slice(None)
    sums, before = np.cumsum(widths), np.arange(least, len(widths) - least)
    first, second = sums[before - 1] / before, (sums[-1] - sums[before - 1]) / (len(widths) - before)
    best = int(np.argmax(before * (len(widths) - before) * (first - second) ** 2))
    if max(first[best], second[best]) < OTHER_PEN * min(first[best], second[best]):
        return slice(None)
    return slice(before[best]) if 2 * before[best] > len(widths) else slice(before[best], None)


def close_if_whole(entity: Entity, plate: Plate, gauge: Gauge) -> None:
    if np.isfinite(entity.curve.period):
        rest = np.arange(entity.high, entity.low + entity.curve.period)
        seen = entity.survey(plate, rest, gauge.tolerance).seen if len(rest) else np.zeros(0, np.int8)
        is_hidden = len(rest) < entity.length and np.count_nonzero(seen == BLANK) < HIDDEN_GAPS * len(rest)
        if is_hidden or is_passable(entity, seen, gauge):
            entity.closed, entity.high = True, entity.low + entity.curve.period


def _is_round(entity: Entity, seen: NDArray[np.int8], gauge: Gauge) -> bool:
    """Tell an arc from two lines at an angle, which a short one passes within the tolerance for much of its way."""
    if entity.length > KINKED * entity.width:
        return True
    spread = math.sqrt(np.square(entity.locate(entity.points)[1]).mean())
    return spread < ROUND_SPREAD * gauge.tolerance and len(entity.points) > ROUND_SHARE * int(np.count_nonzero(seen))


def is_passable(entity: Entity, seen: NDArray[np.int8], gauge: Gauge) -> bool:
    hidden, sights = HIDDEN[0] * max(entity.width, gauge.stroke) + HIDDEN[1], seen.tobytes()
    is_short = len(seen) < max(hidden, 0.15 * entity.length) and len(seen) < entity.length
    return bool(is_short and sights.count(BLANK) + sights.count(THIN) / 2 <= longest_gap(entity.width, gauge))


def _reach(entity: Entity, seen: NDArray[np.int8], known: Search, gauge: Gauge) -> tuple[int, int]:
    """Return the stretch of `seen` that is the entity's, which has grown from the `known` one."""
    own = clean_runs(seen, entity.width).tolist()
    inner = [at for at, (start, stop) in enumerate(own) if stop > known.start and start < known.stop]
    if not inner:
        return 0, 0
    bounds, longest = [], max(inner, key=lambda at: own[at][1] - own[at][0])
    for step in (-1, 1):
        at, last, debt = longest, longest, 0.0
        while 0 <= at + step < len(own):
            between = seen[own[min(at, at + step)][1] : own[max(at, at + step)][0]]
            if len(between) > 6 and not is_passable(entity, between, gauge):
                break
            at += step
            debt += EARNED * len(between) + FINER * between.tobytes().count(THIN) - (own[at][1] - own[at][0])
            if debt <= 0:
                last, debt = at, 0.0
        bounds.append(own[last][step > 0])
    return bounds[0], bounds[1]


@kernel
def _bow(points: Points, origin: complex, heading: complex) -> tuple[float, float, float]:
    """Return the height of a parabola over a line, the share of the squared offsets that it leaves, and the largest."""
    low, high = math.inf, -math.inf
    for point in points:
        low, high = min(low, dot(heading, point - origin)), max(high, dot(heading, point - origin))
    bows = squares = products = offsets = furthest = 0.0
    for point in points:
        bow, aside = ((dot(heading, point - origin) - low) / (high - low) * 2 - 1) ** 2, cross(heading, point - origin)
        bows, squares, products, offsets = bows + bow, squares + bow**2, products + bow * aside, offsets + aside**2
        furthest = max(furthest, abs(aside))
    height = products / (squares - bows**2 / len(points))
    return height, 1 - height * products / offsets, furthest


def _choose_kind(entity: Entity, gauge: Gauge) -> None:
    line = None
    if not isinstance(entity.curve, Oval):
        line = fit_straight(entity.points)
        sagitta, share_left, furthest = _bow(np.ascontiguousarray(entity.points), line.origin, line.heading)
        is_bent = abs(sagitta) > max(0.8 * gauge.tolerance, 1.8 * gauge.bow(entity.length))
        is_bent &= share_left < ROUNDER
        is_bent |= furthest > 3 * gauge.tolerance + 2 * gauge.bow(entity.length)
        if is_bent and isinstance(entity.curve, Straight):
            entity.move_to(fit_round(entity.points) or line)
        elif not is_bent and isinstance(entity.curve, Round):
            entity.move_to(line)
    entity.refit(gauge, line if isinstance(entity.curve, Straight) else None)
    entity.high = (
        min(entity.high, entity.low + entity.curve.period) if math.isfinite(entity.curve.period) else entity.high
    )
