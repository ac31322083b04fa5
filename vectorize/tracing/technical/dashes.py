"""Tell gaps that repeat, as a dashed line's do, from those that wear has made."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vectorize.tracing.technical.curves import Floats
from vectorize.tracing.technical.entities import Entity, Gauge, Pattern, runs_of
from vectorize.tracing.technical.plate import BLANK, COVERED, Plate

Sight = NDArray[np.int8]

# A dashed line has this share of gaps at least, and at most this many in a period, each at least this long (px).
GAP_SHARE, MOST_GAPS, LEAST_GAP = 0.07, 3, 2.0
# The pattern's gaps are this bare, and are this share of all that is bare. With few of them, the second pair holds.
FITS, CLOSE_FITS, FEW, FEWEST = (0.8, 0.55), (0.93, 0.85), 5, 3
# Less than this share of its ink lies in other ink, unlike a line along the feet of letters.
COVERED_SHARE = 0.38
# The seam of a dashed circle is sought at this many places.
SEAMS = 12
# Dashes that were ruled by eye have this many gaps, and this share of either is within this share of its median.
FEWEST_BY_EYE, MOSTLY, BY_EYE = 6, 0.72, 0.3
# However uneven, a line is dashed and not worn if its gaps are this share of it, and this many widths long.
OPEN_SHARE, OPEN_WIDTHS = 0.2, 2.2
# A dot is shorter than this share of a dash.
DOT_SHARE = 0.42
# A run of ink this many times as long as most is a solid line that shares the dashed one's course.
SOLID_RUNS = 4.0


class _Fold(NamedTuple):
    score: float
    lengths: tuple[float, ...]
    phase: float  # of a first dash


def with_dashes(entities: Sequence[Entity], plate: Plate, gauge: Gauge) -> list[Entity]:
    """Give each dashed entity its pattern. A line that is dashed only in part becomes several."""
    sights = {one: one.survey(plate, one.places(), gauge.tolerance, claims=False).seen for one in entities}
    found = [part for one in entities for part in _parts(one, sights[one])]
    # Wear can hide a pattern that the sheet's other lines show plainly.
    periods = [sum(one.pattern.lengths) for one in found if one.pattern and gauge.is_long(one)]
    common = sorted({round(own) for own in periods if sum(abs(other / own - 1) < 0.04 for other in periods) > 1})
    for one in found:
        if not one.pattern and one in sights and _has_gaps(sights[one]):
            _set_pattern(one, sights[one], common)
    return found


def _has_gaps(seen: Sight) -> bool:
    bare = seen == BLANK
    is_own = np.count_nonzero(seen == COVERED) < COVERED_SHARE * np.count_nonzero(~bare)
    gaps = runs_of(bare)
    if not (is_own and bare.mean() >= GAP_SHARE and len(gaps) >= FEWEST):
        return False
    # The sides of a row of boxes end in corners, and dashes in paper.
    return bool((seen[(gaps + np.array([-2, 1])).clip(0, len(seen) - 1)] == COVERED).mean() < 0.5)


def _parts(entity: Entity, seen: Sight) -> list[Entity]:
    if _has_gaps(seen) and _set_pattern(entity, seen):
        return [entity]
    runs = runs_of(seen != BLANK)
    if len(runs) <= FEW or entity.closed:
        return [entity]
    lengths = runs[:, 1] - runs[:, 0]
    stretches = runs_of(lengths < SOLID_RUNS * np.quantile(lengths, 0.7))
    first, last = stretches[np.argmax(stretches[:, 1] - stretches[:, 0])]
    start, stop = runs[first, 0], runs[last - 1, 1]
    dashed = entity.part(entity.low + start, entity.low + stop - 1)
    if (
        last - first == len(runs)
        or last - first < FEW
        or not _has_gaps(seen[start:stop])
        or not _set_pattern(dashed, seen[start:stop])
    ):
        return [entity]
    solid = [(0, runs[first - 1, 1])] * bool(first) + ([(runs[last, 0], len(seen))] if last < len(runs) else [])
    return [
        dashed,
        *(own for a, b in solid for own in _parts(entity.part(entity.low + a, entity.low + b - 1), seen[a:b])),
    ]


def _set_pattern(entity: Entity, seen: Sight, known: Sequence[float] = ()) -> bool:
    best, seam = None, 0
    for start in range(0, len(seen), len(seen) // SEAMS + 1) if entity.closed else [0]:
        own = np.roll(seen, -start)
        for period in known or _periods(own, entity.width):
            fold = _fold(own, period, bool(known))
            if fold and (not best or fold.score > best.score + 0.02):
                best, seam = fold, start
    best = best or (None if known else _by_eye(seen, entity.width))
    if best:
        entity.low, entity.high = entity.low + seam, entity.high + seam
        entity.pattern = Pattern(best.lengths, complex(entity.curve.frame(entity.low + best.phase)[0]))
    return best is not None


def _periods(seen: Sight, width: float) -> list[float]:
    """Return the shortest lags at which the gaps come again."""
    known = seen != COVERED
    bare = np.where(known, (seen == BLANK) - (seen[known] == BLANK).mean(), 0)
    power, pairs = (
        np.fft.irfft(np.abs(np.fft.rfft(own, 2 * len(own))) ** 2)[: len(own) // 2 + 2] for own in (bare, known)
    )
    likeness = power / np.maximum(pairs, 1)
    peaks = 1 + np.flatnonzero((likeness[1:-1] > likeness[:-2]) & (likeness[1:-1] >= likeness[2:]))
    peaks = peaks[(peaks > width + 2 * LEAST_GAP) & (likeness[peaks] > 0.25 * likeness[0])]
    return peaks[likeness[peaks] > 0.7 * likeness[peaks].max(initial=0)][:2].tolist()


def _fold(seen: Sight, rough: float, expected: bool) -> _Fold | None:
    """Return the pattern of about the period `rough`, if it explains the gaps."""
    places = np.flatnonzero(seen != COVERED)
    bare, bins = seen[places] == BLANK, round(rough)
    periods = rough + np.linspace(-1, 1, min(6 * round(len(seen) / rough) + 9, 161))
    laps = (places + 0.5) / periods[:, None]
    cells = ((laps - np.floor(laps)) * bins).astype(np.intp)
    flat = (cells + bins * np.arange(len(periods))[:, None]).ravel()
    counts, blanks = (
        np.bincount(flat, own, len(periods) * bins).reshape(-1, bins) for own in (None, np.tile(bare, len(periods)))
    )
    scores = (blanks**2 / np.maximum(counts, 1)).sum(1)
    tied = np.flatnonzero(scores > scores.max() - 1e-9)
    best = int(tied[len(tied) // 2])
    shares, period = blanks[best] / np.maximum(counts[best], 1), float(periods[best])
    is_gap = shares > (1 + np.quantile(shares, 0.25)) / 2 - 1e-9
    if is_gap.all() or not is_gap.any():
        return None
    turn = int(np.flatnonzero(~is_gap & np.roll(is_gap, 1))[0])
    gaps = runs_of(np.roll(is_gap, -turn))
    gaps = gaps[gaps[:, 1] - gaps[:, 0] >= LEAST_GAP]
    if not 0 < len(gaps) <= MOST_GAPS:
        return None
    in_gap = is_gap[cells[best]]
    precision, recall = bare[in_gap].mean(), in_gap[bare].mean()
    count = len(seen) / period * len(gaps)
    wanted = FITS if count >= FEW or expected else CLOSE_FITS
    if count < FEWEST or len(seen) < 2 * period or precision < wanted[0] or recall < wanted[1]:
        return None
    lengths = np.diff(np.append(0, gaps.ravel())) * period / bins
    lengths[0] += period - lengths.sum()
    return _in_step(_longest_first(precision * recall, lengths, (turn + gaps[-1, 1]) * period / bins - 0.5), seen)


def _in_step(fold: _Fold, seen: Sight) -> _Fold:
    """Shift and stretch a pattern so that its gaps lie on those that were seen."""
    edges, period = np.cumsum(fold.lengths), sum(fold.lengths)
    middles = runs_of(seen == BLANK).mean(1) - 0.5
    misses = (middles[:, None] - fold.phase - (edges[::2] + edges[1::2]) / 2 + period / 2) % period - period / 2
    miss = np.take_along_axis(misses, np.abs(misses).argmin(1)[:, None], 1)[:, 0]
    near = np.abs(miss) < min(fold.lengths[1::2]) / 2
    if near.sum() < FEWEST:
        return fold
    stretch, shift = np.polyfit(middles[near], miss[near], 1)
    return _Fold(
        fold.score, tuple(length * (1 + stretch) for length in fold.lengths), fold.phase * (1 + stretch) + shift
    )


def _by_eye(seen: Sight, width: float) -> _Fold | None:
    """Return the mean pattern of dashes, with or without dots between them, that keep no exact step."""
    runs = runs_of(seen != BLANK)[1:-1]
    marks, gaps = runs[:, 1] - runs[:, 0], runs[1:, 0] - runs[:-1, 1]
    if len(gaps) < FEWEST_BY_EYE:
        return None

    def usual(lengths: NDArray[np.intp]) -> float:
        """Return their median, if most are near it."""
        middle = float(np.median(lengths))
        return middle if np.mean(np.abs(lengths - middle) <= BY_EYE * middle + 1) >= MOSTLY else np.nan

    is_dash = marks > DOT_SHARE * np.quantile(marks, 0.8)
    dots = round(np.count_nonzero(~is_dash) / np.count_nonzero(is_dash))
    lengths = np.array(
        [usual(marks[is_dash]), usual(gaps), *([usual(marks[~is_dash]), usual(gaps)] if dots else []) * dots]
    )
    # Dots take turns with the dashes; specks of wear come as they please.
    turns = np.count_nonzero(np.diff(is_dash)) >= MOSTLY * 2 * (np.count_nonzero(is_dash) - 1) * bool(dots)
    if dots < MOST_GAPS and turns and lengths[1] > LEAST_GAP and lengths[1::2].sum() > GAP_SHARE * lengths.sum():
        return _longest_first(0, lengths, runs[is_dash.argmax(), 0] - 0.5)
    if gaps.sum() > OPEN_SHARE * len(seen) and np.median(gaps) > OPEN_WIDTHS * width:
        return _Fold(0, (float(marks.mean()), float(gaps.mean())), runs[0, 0] - 0.5)
    return None


def _longest_first(score: float, lengths: Floats, phase: float) -> _Fold:
    pairs = lengths.reshape(-1, 2)
    if (np.ptp(pairs, 0) < BY_EYE * pairs.mean(0) + 1).all():  # one dash, several times over
        lengths = pairs.mean(0)
    first, period = 2 * int(lengths[::2].argmax()), float(lengths.sum())
    return _Fold(float(score), tuple(np.roll(lengths, -first).tolist()), float(phase + lengths[:first].sum()) % period)
