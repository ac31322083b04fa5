"""Keep the gaps that were drawn, and bridge those that are no longer than the sheet's wear makes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from vectorize.tracing.technical.entities import Entity, Gauge, clean_runs, runs_of
from vectorize.tracing.technical.plate import BLANK, CLEAN, COVERED, Plate

Sight = NDArray[np.int8]

# On any sheet a break may be this many widths and px long.
SLIGHT = (1.5, 3.0)
# A sheet is worn if its long lines have this many breaks, and one in this many of its usual widths.
FEWEST, RAREST = 6, 700.0
# Its breaks are then up to this many times as long as three quarters of them, and this many usual widths.
SPREAD, LONGEST = 3.6, 5.0
# Paper between two other things is no break from this many px.
LEAST_BETWEEN = 3


def measure_wear(entities: Sequence[Entity], plate: Plate, gauge: Gauge) -> float:
    """Return the longest break (px) that wear explains; 0 on a sheet that is not worn."""
    solid, gaps = [one for one in entities if not one.pattern and gauge.is_long(one)], []
    for seen in (_seen(one, plate, gauge) for one in solid):
        for start, stop in runs_of(seen < COVERED).tolist():
            if start and stop < len(seen) and seen[start - 1] == seen[stop] == CLEAN:
                gaps.append(np.count_nonzero(seen[start:stop] == BLANK))
    gaps = [gap for gap in gaps if 0 < gap < LONGEST * gauge.stroke]
    if len(gaps) < max(FEWEST, sum(one.length for one in solid) / gauge.stroke / RAREST):
        return 0.0
    return min(SPREAD * float(np.quantile(gaps, 0.75)), LONGEST * gauge.stroke)


def cut_at_gaps(entity: Entity, plate: Plate, gauge: Gauge, wear: float) -> Iterator[Entity]:
    longest = max(wear, SLIGHT[0] * entity.width + SLIGHT[1])
    if entity.pattern:
        longest += 2 * max(entity.pattern.lengths[1::2]) + min(entity.pattern.lengths[::2])
    seen = _seen(entity, plate, gauge)
    count, runs = len(seen), clean_runs(seen, entity.width).tolist()
    if entity.closed and runs:
        seen, runs = np.tile(seen, 2), [*runs, [runs[0][0] + count, runs[0][1] + count]]
    gaps = [
        (a[1], b[0])
        for a, b in pairwise(runs)
        if _is_drawn(seen[a[1] : b[0]], longest, bool(entity.pattern) or entity.closed)
    ]
    if not gaps:
        yield entity
        return
    bounds = [at for gap in gaps for at in gap]
    bounds = [*bounds[1:], bounds[0] + count] if entity.closed else [runs[0][0], *bounds, runs[-1][1]]
    for start, stop in zip(bounds[::2], bounds[1::2], strict=True):
        part = entity.part(entity.low + start, entity.low + stop - 1)
        if len(part.points) > 4:
            part.refit(gauge)
            yield part


def _is_drawn(between: Sight, longest: float, is_sure: bool) -> bool:
    """Tell whether what lies between two clean runs is a gap, or a thing such as a capacitor or a figure.

    A whole circle, or a pattern of dashes, `is_sure` to go on through whatever else is there.
    """
    gaps = runs_of(between == BLANK)
    lengths = gaps[:, 1] - gaps[:, 0]
    if is_sure or lengths.sum() < LEAST_BETWEEN:
        return bool(lengths.max(initial=0) > longest)
    others = runs_of(between == COVERED)
    others = others[others[:, 1] - others[:, 0] > 1]
    if len(others):
        inner = lengths[(gaps[:, 0] >= others[0, 1]) & (gaps[:, 1] <= others[-1, 0])].sum()
        around = min(lengths[gaps[:, 1] <= others[0, 0]].sum(), lengths[gaps[:, 0] >= others[-1, 1]].sum())
        if max(inner, around) >= max(LEAST_BETWEEN, longest / 3):
            return True
    return bool(lengths.max() > longest or lengths.sum() > 1.5 * longest)


def _seen(entity: Entity, plate: Plate, gauge: Gauge) -> Sight:
    return entity.survey(plate, entity.places(), gauge.tolerance, claims=False).seen
