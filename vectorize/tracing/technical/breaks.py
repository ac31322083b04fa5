"""Keep the gaps that were drawn, and bridge those that are no longer than the sheet's wear makes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from vectorize.tracing.technical.entities import Entity, Gauge, clean_runs, runs_of
from vectorize.tracing.technical.plate import Plate, Seen

# On any sheet a break may be this many widths and px long.
SLIGHT = (1.5, 3.0)
# A sheet is worn if its long lines have this many breaks, and one in this many of its usual widths.
FEWEST, RAREST = 6, 700.0
# Its breaks are then up to this many times as long as three quarters of them, and this many usual widths.
SPREAD, LONGEST = 2.6, 7.0


def measure_wear(entities: Sequence[Entity], plate: Plate, gauge: Gauge) -> float:
    """Return the longest break (px) that wear explains; 0 on a sheet that is not worn."""
    solid = [one for one in entities if not one.pattern and gauge.is_long(one)]
    gaps = [int(b - a) for one in solid for a, b in runs_of(_seen(one, plate, gauge) == Seen.BLANK)]
    gaps = [gap for gap in gaps if gap < LONGEST * gauge.stroke]
    if len(gaps) < max(FEWEST, sum(one.length for one in solid) / gauge.stroke / RAREST):
        return 0.0
    return min(SPREAD * float(np.quantile(gaps, 0.75)), LONGEST * gauge.stroke)


def cut_at_gaps(entity: Entity, plate: Plate, gauge: Gauge, wear: float) -> Iterator[Entity]:
    longest = max(wear, SLIGHT[0] * entity.width + SLIGHT[1])
    if entity.pattern:
        lengths = entity.pattern.lengths
        longest += 2 * max(lengths[1::2]) + min(lengths[::2])
    seen = _seen(entity, plate, gauge)
    if entity.closed:
        # From the start of a clean run, so that no gap lies across the seam.
        first = int(clean_runs(seen, entity.width)[:1, 0].sum())
        seen = np.roll(seen, -first)
    else:
        first = 0
    gaps = runs_of(seen == Seen.BLANK)
    gaps = gaps[gaps[:, 1] - gaps[:, 0] > longest]
    if not len(gaps):
        yield entity
        return
    if entity.closed:
        first, seen, gaps = first + gaps[0, 1], np.roll(seen, -gaps[0, 1]), np.roll(gaps, -1, 0) - gaps[0, 1]
        gaps[-1] += len(seen)
    for start, stop in np.r_[0, gaps.ravel(), len(seen)].reshape(-1, 2).tolist():
        if len(runs := clean_runs(seen[start:stop], entity.width)):
            part = entity.part(*(entity.low + first + start + float(at) for at in (runs[0, 0], runs[-1, 1] - 1)))
            if len(part.points) > 4:
                part.refit(gauge)
                yield part


def _seen(entity: Entity, plate: Plate, gauge: Gauge) -> np.ndarray:
    return entity.survey(plate, entity.places(), gauge.tolerance, claims=False).seen
