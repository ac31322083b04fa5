"""Make exact what is so within the noise: parallel, square and collinear lines, shared centres, radii and pens."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from vectorize.tracing.technical.curves import Round, Straight
from vectorize.tracing.technical.entities import Entity, Gauge

# An entity may move by this many standard errors, and by these px at least, but only this share of the tolerance.
ERRORS, LEAST_MOVE, MOST_SHARE = 3.0, 0.15, 0.6
# The middles of a line's ink stray together over this many px.
CORRELATION = 6.0
# Two widths are of one pen within this factor, or these px.
LIKE_WIDTH, LIKE_PX = 1.28, 0.45


def snap(entities: Sequence[Entity], gauge: Gauge) -> None:
    lines = [one for one in entities if isinstance(one.curve, Straight)]
    rounds = [one for one in entities if isinstance(one.curve, Round) and not one.tangents]
    _snap_lines(lines, gauge)
    _snap_rounds(rounds, gauge)


def pens_of(widths: Sequence[float], lengths: Sequence[float]) -> tuple[list[float], list[int]]:
    """Return the pens' widths from the finest, and each line's pen."""
    if not widths:
        return [], []
    own, weights = np.array(widths), np.array(lengths) + 1e-9
    slack = np.maximum(math.log(LIKE_WIDTH), LIKE_PX / own)
    # Each pen is a peak of the length that was drawn, over the logarithm of the width.
    trials = np.arange(math.log(own.min()), math.log(own.max()) + 0.02, 0.02)
    density = np.exp(-2 * ((trials[:, None] - np.log(own)) / slack) ** 2) @ weights
    peaks: list[float] = []
    for at in np.argsort(-density, kind="stable").tolist():
        is_peak = density[at] >= density[max(at - 1, 0) : at + 2].max()
        far = min((abs(trials[at] - peak) for peak in peaks), default=math.inf) / max(
            math.log(LIKE_WIDTH), LIKE_PX / math.exp(trials[at])
        )
        if (is_peak and far > 1 and density[at] > 0.02 * density.max()) or (
            far > 1.8 and np.abs(np.log(own) - trials[at]).min() < 0.02
        ):
            peaks.append(trials[at])
    nearest = np.unique(np.abs(np.log(own)[:, None] - np.sort(peaks)).argmin(1), return_inverse=True)[1]
    return (np.bincount(nearest, own * weights) / np.bincount(nearest, weights)).tolist(), nearest.tolist()


def _freedom(entity: Entity, gauge: Gauge) -> float:
    """Return how far (px) an entity may be moved."""
    spread = float(np.sqrt(np.square(entity.locate(entity.points)[1]).mean()))
    error = 2 * spread * math.sqrt(min(CORRELATION / len(entity.points), 1))
    return min(max(ERRORS * error, LEAST_MOVE), MOST_SHARE * gauge.tolerance)


def _groups(
    values: NDArray, slack: NDArray[np.float64], weights: NDArray[np.float64]
) -> Iterator[tuple[NDArray[np.intp], complex]]:
    """Yield groups of two or more values, and their mean, from which none is further than its `slack`."""
    order = np.argsort(values.real, kind="stable")
    keys, free, widest = values.real[order], np.ones(len(values), np.bool_), 2 * slack.max(initial=0)
    for first in np.argsort(-weights, kind="stable").tolist():
        if not free[first]:
            continue
        near = order[slice(*np.searchsorted(keys, values[first].real + np.array([-widest, widest])))]
        group = near[free[near] & (np.abs(values[near] - values[first]) <= slack[near] + slack[first])]
        for _ in range(3):
            mean = np.average(values[group], weights=weights[group])
            kept = group[np.abs(values[group] - mean) <= slack[group]]
            group = kept if len(kept) else np.array([first])
        free[group] = False
        if len(group) > 1:
            yield group, complex(mean)


def _snap_lines(lines: Sequence[Entity], gauge: Gauge) -> None:
    curves = [one.curve for one in lines if isinstance(one.curve, Straight)]
    lengths, counts, freedom = (
        np.array([own(one) for one in lines], np.float64)
        for own in (lambda one: one.length, lambda one: len(one.points), lambda one: _freedom(one, gauge))
    )
    # Four times its angle is the same for lines that are parallel or square.
    fourfold = np.array([curve.heading**4 for curve in curves], np.complex128)
    for group, mean in _groups(fourfold, 8 * freedom / lengths, counts * lengths**2):
        axis = cmath.exp(0.25j * cmath.phase(mean))
        for way in (axis, 1j * axis):
            own = np.array([at for at in group.tolist() if abs((curves[at].heading / way).real) > 0.7], np.intp)
            offsets = np.array([(curves[at].origin / way).imag for at in own.tolist()])
            turned = np.array([abs((curves[at].heading / way).imag) for at in own.tolist()]) * lengths[own] / 2
            slack = np.minimum(freedom[own] / 1.5, MOST_SHARE * gauge.tolerance - turned).clip(0)
            for same, offset in list(_groups(offsets, slack, counts[own])):
                offsets[same] = offset.real
            for at, offset in zip(own.tolist(), offsets.tolist(), strict=True):
                lines[at].move_to(Straight(way * complex((curves[at].origin / way).real, offset), way))


def _snap_rounds(rounds: Sequence[Entity], gauge: Gauge) -> None:
    curves = [one.curve for one in rounds if isinstance(one.curve, Round)]
    centres, radii = (
        np.array([curve.centre for curve in curves], np.complex128),
        np.array([curve.radius for curve in curves]),
    )
    freedom = np.array([_freedom(one, gauge) for one in rounds])
    weights = np.array([len(one.points) * (one.length / one.curve.period) ** 4 for one in rounds])
    for group, centre in list(_groups(centres, freedom, weights)):
        centres[group] = centre
        radii[group] = [np.abs(rounds[at].points - centre).mean() for at in group.tolist()]
    for group, radius in list(_groups(radii, freedom / 1.5, weights)):
        radii[group] = radius.real
    for one, centre, radius in zip(rounds, centres.tolist(), radii.tolist(), strict=True):
        one.move_to(Round(centre, radius))
