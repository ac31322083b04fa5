"""Drop what only passes for a line or an arc: a stretch of a freehand curve, or a stroke of a letter."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from vectorize.tracing.technical.curves import Oval, Straight
from vectorize.tracing.technical.ends import meetings
from vectorize.tracing.technical.entities import Entity, Gauge
from vectorize.tracing.technical.plate import Plate, Seen

# Ink that takes this share of an entity's length to move this many tolerances from it has been bending all along.
GRADUAL_SHARE, ASIDE, FEWEST_STEPS = 1 / 14, 3.5, 4
# A short line with a free end is this many widths long, and stands on a long one.
STUB_WIDTHS = 5.0
# An open arc of an ellipse is this share of the whole, and a short arc by itself this share of its circle.
OVAL_SHARE, ARC_SHARE = 0.45, 0.1


def without_freehand(entities: Sequence[Entity], plate: Plate, gauge: Gauge) -> list[Entity]:
    gradual = {
        one: [side for side in (0, 1) if _leaves_gradually(one, side, plate, gauge)]
        for one in entities
        if not isinstance(one.curve, Oval) or one.length > OVAL_SHARE * one.curve.period
    }

    def is_excused(one: Entity, side: int) -> bool:
        other = one.tangents.get(side)
        return other in gradual and (isinstance(one.curve, Straight) or isinstance(other.curve, Straight))

    while dropped := [one for one, sides in gradual.items() if not all(is_excused(one, side) for side in sides)]:
        for one in dropped:
            del gradual[one]
    return _untied(list(gradual))


def without_loose(entities: Sequence[Entity], plate: Plate, gauge: Gauge, wear: float) -> list[Entity]:
    """Keep a short entity only if it hangs on others."""
    found, kept = meetings(entities, plate, gauge, wear)[0], set(entities)
    holds = {
        one: [found[one, side].other if (one, side) in found else one.tangents.get(side) for side in (0, 1)]
        for one in entities
        if not one.closed and not gauge.is_long(one)
    }

    def is_held(one: Entity) -> bool:
        others = [other for other in holds[one] if other in kept]
        is_straight = isinstance(one.curve, Straight)
        if not (is_straight or one.tangents or one.length > ARC_SHARE * one.curve.period):
            return False
        is_stub = is_straight and one.length > STUB_WIDTHS * one.width and any(other not in holds for other in others)
        return len(others) == 2 or is_stub

    while dropped := [one for one in holds if one in kept and not is_held(one)]:
        kept.difference_update(dropped)
    return _untied([one for one in entities if one in kept])


def _untied(entities: list[Entity]) -> list[Entity]:
    kept = set(entities)
    for one in entities:
        one.tangents = {side: other for side, other in one.tangents.items() if other in kept}
    return entities


def _leaves_gradually(entity: Entity, side: int, plate: Plate, gauge: Gauge) -> bool:
    if entity.closed:
        return False
    steps = max(int(GRADUAL_SHARE * entity.length), FEWEST_STEPS)
    places = entity.place(side) + np.arange(1, steps + 1) * (1 if side else -1)
    points, headings = entity.course(places)
    seen, middles, _ = plate.survey(points, headings, entity.width, ASIDE * gauge.tolerance, claims=False)
    aside = ((middles - points) / headings).imag[seen == Seen.CLEAN]
    return bool(len(aside) >= 0.8 * steps and abs(aside.mean()) > 0.6 * gauge.tolerance)
