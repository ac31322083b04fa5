"""Give arcs that lie on one circle, like a rim's between its spokes, one centre and one radius."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from vectorize.compiling import kernel
from vectorize.fitting.conics.geometric import SYSTEM_SHAPE, circle_oval, descend
from vectorize.fitting.samples import SAMPLE, Samples
from vectorize.tracing.segments.circles import ARC_PRICE
from vectorize.tracing.segments.costs import CONIC, LINE, Costs
from vectorize.tracing.segments.repair import Segments, joined
from vectorize.tracing.segments.runs import Run

# Arcs are tried together if their centres and radii differ by less than this share of the radius.
LIKENESS = 0.1
# Smaller circles (px) are dots and letters, and too many to compare.
SMALLEST_RADIUS = 12.0
MOST_ARCS = 4000

Arc = tuple[int, NDArray[np.int64]]  # a run, and its segments from one corner to the next


def join_circles(runs: Sequence[Run], fits: list[Segments], costs: Costs) -> list[int]:
    """Move the segments in `fits` onto shared circles where that costs less. Return the runs to validate again."""
    arcs, centres, radii = _circular_stretches(fits)
    waiting, changed = np.ones(len(arcs), np.bool_), set()
    for seed in range(len(arcs)):
        if not waiting[seed]:
            continue
        waiting[seed] = False
        apart = np.abs(centres - centres[seed]) + np.abs(radii - radii[seed])
        others = np.flatnonzero(waiting & (apart < 2 * LIKENESS * radii[seed]))
        if not len(others):
            continue
        members, points = [seed], _points_of(arcs[seed], runs, fits, costs)
        circle = _fit(points, centres[seed], radii[seed])
        for other in others[np.argsort(apart[others], kind="stable")]:
            own = _points_of(arcs[other], runs, fits, costs)
            together = np.concatenate([points, own])
            joint = _fit(together, *circle[:2])
            if joint[2] < circle[2] + _fit(own, centres[other], radii[other])[2] + ARC_PRICE * costs.price:
                members, points, circle, waiting[other] = [*members, other], together, joint, False
        for run, rows in (arcs[member] for member in members if len(members) > 1):
            _move_onto(fits[run], rows, circle[0], circle[1] + costs.shrinking**2 / (2 * circle[1]))
            changed.add(run)
    return sorted(changed)


def _circular_stretches(fits: Sequence[Segments]) -> tuple[list[Arc], NDArray[np.complex128], NDArray[np.float64]]:
    """Return the stretches between corners that are one circle, the longest first, with their centres and radii."""
    rows, lengths = joined(fits), np.array([len(fit) for fit in fits])
    run_of, starts = np.repeat(np.arange(len(fits)), lengths), np.cumsum(lengths) - lengths
    leave, chord = rows["p1"] - rows["p0"], rows["p3"] - rows["p0"]
    half = np.angle(chord * leave.conj())
    with np.errstate(divide="ignore", invalid="ignore"):
        centres = rows["p0"] + 1j * leave / np.abs(leave) * np.abs(chord) / (2 * np.sin(half))
    radii = np.abs(centres - rows["p0"])
    mirrored = np.abs(np.angle((rows["p3"] - rows["p2"]) * chord.conj()) - half) < 1e-6
    circular = (
        mirrored
        & (np.abs((3 * rows["v"] - 1) / 2 - np.cos(half)) < 1e-7)
        & (rows["kind"] > LINE)
        & (rows["kind"] <= CONIC)
    )
    arcs, firsts = [], []
    for first in np.flatnonzero(circular & (radii > SMALLEST_RADIUS) & (rows["smooth"] + rows["pinned"] == 0)):
        run, own = run_of[first], [first]
        while True:
            following = starts[run] + (own[-1] + 1 - starts[run]) % lengths[run]
            if not (
                rows["smooth"][following] and circular[following] and abs(centres[following] - centres[first]) < 1e-3
            ):
                break
            own.append(following)
        if following != first and not rows["smooth"][following] and not rows["pinned"][following]:
            arcs.append((int(run), np.array(own) - starts[run]))
            firsts.append(first)
    order = np.argsort([-fits[run]["length"][own].sum() for run, own in arcs], kind="stable")[:MOST_ARCS]
    kept = np.array(firsts, np.int64)[order]
    return [arcs[i] for i in order], centres[kept], radii[kept]


def _points_of(arc: Arc, runs: Sequence[Run], fits: Sequence[Segments], costs: Costs) -> Samples:
    points, fit, rows = runs[arc[0]].points, fits[arc[0]], arc[1]
    first, stop = fit["first"][rows[0]], fit["first"][(rows[-1] + 1) % len(fit)]
    own = points[(first + np.arange((stop - first) % len(points))) % len(points)]
    samples = np.zeros(len(own), SAMPLE)
    samples["point"] = own
    clear = np.minimum(np.abs(own - fit["p0"][rows[0]]), np.abs(own - fit["p3"][rows[-1]])) > 3 * costs.rounding
    samples["weight"] = clear * np.abs(np.diff(own, prepend=own[:1]))
    return samples


@kernel
def _descend(
    samples: Samples, centre: complex, radius: float, system: NDArray[np.float64]
) -> tuple[complex, float, float]:
    fit = descend(samples, 0, len(samples), circle_oval(centre, radius), True, 20, 1e-9, system)
    return fit.oval.centre, fit.oval.alpha**-0.5, fit.cost


def _fit(samples: Samples, centre: complex, radius: float) -> tuple[complex, float, float]:
    """Return the centre, radius and cost of the best circle."""
    return _descend(samples, complex(centre), float(radius), np.zeros(SYSTEM_SHAPE))


def _move_onto(fit: Segments, rows: NDArray[np.int64], centre: complex, radius: float) -> None:
    start, end = (np.exp(1j * np.angle(fit[field][rows] - centre)) for field in ("p0", "p3"))
    half = np.angle(end / start) / 2
    handle = 1j * radius * 2 * np.sin(half) / (1 + 2 * np.cos(half))
    fit["p0"][rows], fit["p3"][rows] = centre + radius * start, centre + radius * end
    fit["p1"][rows], fit["p2"][rows] = fit["p0"][rows] + handle * start, fit["p3"][rows] - handle * end
    fit["v"][rows] = (1 + 2 * np.cos(half)) / 3
    before, after = rows[0] - 1, (rows[-1] + 1) % len(fit)
    fit["p2"][before] += fit["p0"][rows[0]] - fit["p3"][before]
    fit["p1"][after] += fit["p3"][rows[-1]] - fit["p0"][after]
    fit["p3"][before], fit["p0"][after] = fit["p0"][rows[0]], fit["p3"][rows[-1]]
