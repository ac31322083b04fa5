"""Drop what only passes for a line or an arc: a stretch of a freehand curve, or a stroke of a letter."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from vectorize.tracing.technical.curves import Oval, Straight
from vectorize.tracing.technical.ends import LEAST_SINE, meetings, tails_on
from vectorize.tracing.technical.entities import Entity, Gauge
from vectorize.tracing.technical.fillets import near_ends
from vectorize.tracing.technical.plate import CLEAN, Plate

# Ink that takes this share of an entity's length to move this many tolerances from it has been bending all along.
GRADUAL_SHARE, ASIDE, FEWEST_STEPS = 1 / 14, 3.5, 3
# A short line with a free end is this many widths long, and stands on a long one.
STUB_WIDTHS = 5.0
# A short entity is clean along this share of it.
CLEAN_SHARE = 0.68
# A circle of a letter's size is so along this share, strays by this share of the tolerance, and is this many widths.
WHOLE_SHARE, ROUND_SPREAD, OPEN_WIDTHS = 0.85, 0.36, 4.2
# An open arc of an ellipse is this share of the whole, and a short arc by itself this share of its circle.
OVAL_SHARE, ARC_SHARE = 0.45, 0.1
# A wedge's width changes by this share, so steadily that that is this share of its variance.
TAPER, STEADY = 0.35, 0.85


def without_freehand(entities: Sequence[Entity], plate: Plate, gauge: Gauge) -> list[Entity]:
    gradual = {
        one: [side for side in (0, 1) if _leaves_gradually(one, side, plate, gauge)]
        for one in entities
        if not isinstance(one.curve, Oval) or one.length > OVAL_SHARE * one.curve.period
    }

    corners = {}
    for first, second in near_ends([one for one in entities if isinstance(one.curve, Straight)]):
        (tip, ahead), (other_tip, other_ahead) = first[0].tip(first[1]), second[0].tip(second[1])
        if abs(tip - other_tip) < 2 * (first[0].width + gauge.stroke) and abs((ahead / other_ahead).imag) > LEAST_SINE:
            corners[first], corners[second] = second[0], first[0]

    def is_excused(one: Entity, side: int) -> bool:
        if corners.get((one, side)) in gradual:
            return True
        other = one.tangents.get(side)
        return other in gradual and (isinstance(one.curve, Straight) or isinstance(other.curve, Straight))

    while dropped := [one for one, sides in gradual.items() if not all(is_excused(one, side) for side in sides)]:
        for one in dropped:
            del gradual[one]
    return _untied(list(gradual))


def without_loose(entities: Sequence[Entity], plate: Plate, gauge: Gauge, wear: float) -> list[Entity]:
    """Keep a short entity only if it hangs on others."""
    entities = _untied(
        [
            one
            for one in entities
            if gauge.is_long(one) or (_is_plain(one, gauge, wear) and not _tapers(one, plate, gauge))
        ]
    )
    short, kept = [one for one in entities if not one.closed and not gauge.is_long(one)], set(entities)
    found = meetings(
        [(one, side) for one in short for side in (0, 1)], entities, tails_on(plate, gauge, wear), gauge, wear
    )
    holds = {
        one: [found[one, side].other if (one, side) in found else one.tangents.get(side) for side in (0, 1)]
        for one in short
    }

    def is_held(one: Entity) -> bool:
        others = [other for other in holds[one] if other in kept]
        is_straight = isinstance(one.curve, Straight)
        if not (is_straight or one.tangents or one.length > ARC_SHARE * one.curve.period):
            return False
        touches = all(found[one, side].touches for side in (0, 1) if (one, side) in found)
        is_stub = (
            is_straight
            and touches
            and one.length > STUB_WIDTHS * one.width
            and any(other not in holds for other in others)
        )
        # Two strokes of a letter may hold each other. An arc needs more than that.
        is_framed = (
            is_straight
            or one.tangents
            or any(other not in holds or isinstance(other.curve, Straight) for other in others if other)
        )
        return (
            bool(len(others) == 2 and others[0] is not others[1] and is_framed)
            or is_stub
            or (len(others) == 2 and others[0] not in holds)
        )

    while dropped := [one for one in holds if one in kept and not is_held(one)]:
        kept.difference_update(dropped)
    return _untied([one for one in entities if one in kept])


def without_strays(entities: Sequence[Entity], limit: float) -> list[Entity]:
    """Keep those that are within `limit` px of all their ink's middles."""
    return _untied([one for one in entities if np.abs(one.locate(one.points)[1]).max(initial=0) <= limit])


def _tapers(entity: Entity, plate: Plate, gauge: Gauge) -> bool:
    """Tell a wedge, such as an arrowhead, from a pen's line."""
    seen, _, widths = entity.survey(plate, entity.places(), gauge.tolerance, claims=False)
    places = np.flatnonzero(seen == CLEAN)
    if len(places) < 5:
        return False
    along, widths = places - places.mean(), widths[places]
    trend = along * (along @ widths) / (along @ along)
    return bool(np.ptp(trend) > TAPER * entity.width and trend.var() > STEADY * widths.var())


def _is_plain(entity: Entity, gauge: Gauge, wear: float) -> bool:
    """Tell whether a short entity is clean enough to be no chance alignment of other ink."""
    is_letter_sized = entity.closed and entity.length < np.pi * gauge.letter
    if len(entity.points) < (WHOLE_SHARE * entity.length if is_letter_sized else CLEAN_SHARE * (entity.length - wear)):
        return False
    is_round = float(np.std(entity.locate(entity.points)[1])) < ROUND_SPREAD * gauge.tolerance
    return not is_letter_sized or (is_round and entity.length > np.pi * OPEN_WIDTHS * entity.width)


def _untied(entities: list[Entity]) -> list[Entity]:
    kept = set(entities)
    for one in entities:
        one.tangents = {side: other for side, other in one.tangents.items() if other in kept}
    return entities


def _leaves_gradually(entity: Entity, side: int, plate: Plate, gauge: Gauge) -> bool:
    if entity.closed:
        return False
    steps = max(int(GRADUAL_SHARE * entity.length), FEWEST_STEPS + round(entity.width))
    places = entity.place(side) + np.arange(1, steps + 1) * (1 if side else -1)
    points, headings = entity.course(places)
    seen, middles, _ = plate.survey(points, headings, entity.width, ASIDE * gauge.tolerance, claims=False)
    aside = ((middles - points) / headings).imag[seen == CLEAN]
    return bool(len(aside) >= 0.8 * steps and abs(aside.mean()) > 0.6 * gauge.tolerance)
