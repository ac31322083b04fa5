"""One thing that was drawn, and the scale on which a sheet's things are judged."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vectorize.imaging.fields import Mask
from vectorize.tracing.technical.curves import (
    Curve,
    Floats,
    Oval,
    Points,
    Round,
    Straight,
    fit_oval,
    fit_round,
    fit_straight,
)
from vectorize.tracing.technical.plate import CLEAN, Plate, Survey

# A line is long, and so no part of a letter, from this many of its widths and this many letters' sizes.
LONG_WIDTHS, LONG_LETTERS = 14.0, 1.4
# A line of this many usual widths may bow by the tolerance, but none by more than this share of its length.
BOW_STROKES, BOW_SHARE = 25.0, 0.005
# Paper and lenses bend a line over this many px and widths, or more.
WARP_PX, WARP_WIDTHS = 15.0, 6.0
EIGHTHS = np.linspace(0, 1, 9)


class Gauge(NamedTuple):
    tolerance: float  # px: how far the middle of a line's ink strays by chance
    stroke: float  # px: the usual pen
    letter: float  # px: the usual letter, or 0
    warped: bool  # a line may bow by more than the tolerance

    def bow(self, length: float) -> float:
        """Return how far (px) old paper or a lens may have moved a line of this length from its course."""
        return self.warped * min(BOW_SHARE * length, self.tolerance * (length / (BOW_STROKES * self.stroke)) ** 0.5)

    def is_long(self, entity: Entity) -> bool:
        size = entity.length if not entity.closed else entity.length / 2
        return size >= max(LONG_WIDTHS * entity.width, LONG_LETTERS * self.letter)


class Pattern(NamedTuple):
    lengths: tuple[float, ...]  # of a dash, a gap and so on
    start: complex  # a point where a first dash begins


@dataclass(eq=False)
class Entity:
    curve: Curve
    width: float
    low: float  # the first and the last place at which its ink is clean
    high: float
    points: Points  # the middles of that ink
    closed: bool = False
    pattern: Pattern | None = None
    drift: tuple[Floats, Floats] | None = None  # places, and how far the ink lies beside the curve there
    ends: dict[int, complex] = field(default_factory=dict)  # by side, 0 or 1, once it is known
    tangents: dict[int, Entity] = field(default_factory=dict)  # what each side runs into smoothly

    @property
    def length(self) -> float:
        return self.high - self.low

    @property
    def middle(self) -> float:
        return (self.low + self.high) / 2

    def place(self, side: int) -> float:
        return self.high if side else self.low

    def tip(self, side: int) -> tuple[complex, complex]:
        """Return one end of its clean ink, and the way onward from there."""
        point, heading = self.curve.frame(float(self.place(side)))
        return complex(point), complex(heading) * (1 if side else -1)

    def locate(self, points: Points | complex) -> tuple[Floats, Floats]:
        return self.curve.locate(points, self.middle)

    def course(self, places: Floats) -> tuple[Points, Points]:
        """Return where its ink is expected, and its headings."""
        points, headings = self.curve.frame(places)
        return (points + 1j * headings * np.interp(places, *self.drift) if self.drift else points), headings

    def survey(self, plate: Plate, places: Floats, tolerance: float, claims: bool = True) -> Survey:
        return plate.survey(*self.course(places), self.width, tolerance, claims)

    def places(self) -> Floats:
        return self.low + np.arange(int(self.length) + (not self.closed))

    def move_to(self, curve: Curve) -> None:
        """Take another curve, and keep the ends where they are as nearly as may be."""
        if isinstance(curve, Straight) and isinstance(self.curve, Straight):
            places = [curve.locate(self.curve.frame(place)[0])[0] for place in (self.low, self.high)]
        else:
            places = _unwrapped(curve, self.curve.frame(self.low + self.length * EIGHTHS)[0])
        drifted = self.drift and self.course(self.drift[0])[0]
        self.curve, self.low, self.high = curve, min(places), max(places)
        if self.closed:
            self.high = self.low + curve.period
        if isinstance(drifted, np.ndarray):
            along, aside = self.locate(drifted)
            self.drift = np.sort(along), aside[np.argsort(along)]

    def refit(self, gauge: Gauge, fitted: Curve | None = None) -> None:
        """Take the curve of its kind that is nearest to its ink, which may be known as `fitted`."""
        kind = (
            fit_round if isinstance(self.curve, Round) else fit_oval if isinstance(self.curve, Oval) else fit_straight
        )
        self.drift = None
        self.move_to(fitted or kind(self.points) or self.curve)
        if (slack := gauge.bow(self.length / (1 if isinstance(self.curve, Straight) else 2.5))) > 0.3 * gauge.tolerance:
            self._follow_warp(slack)

    def _follow_warp(self, slack: float) -> None:
        along, aside = self.locate(self.points)
        step = WARP_PX + WARP_WIDTHS * self.width
        cells = ((along - along.min()) / step).astype(np.intp)
        counts, sums, places = (np.convolve(np.bincount(cells, own), [1, 2, 1])[1:-1] for own in (None, aside, along))
        known = counts > 0
        self.drift = places[known] / counts[known], (sums[known] / counts[known]).clip(-slack, slack)

    def part(self, low: float, high: float) -> Entity:
        """Return the stretch between two places."""
        along = self.curve.locate(self.points, (low + high) / 2)[0]
        points = self.points[(along > low - 0.6) & (along < high + 0.6)]
        return replace(self, low=low, high=high, points=points, closed=False, ends={}, tangents={})


def runs_of(mask: Mask) -> NDArray[np.intp]:
    """Return the start and the stop of each run of True, shape (n, 2)."""
    padded = np.zeros(len(mask) + 2, np.bool_)
    padded[1:-1] = mask
    return (padded[1:] != padded[:-1]).nonzero()[0].reshape(-1, 2)


def clean_runs(seen: NDArray[np.int8], width: float) -> NDArray[np.intp]:
    """Return the runs of clean ink that are too long to be the rim of something that crosses."""
    runs = runs_of(seen == CLEAN)
    return runs[runs[:, 1] - runs[:, 0] >= max(0.6 * width, 2)]


def _unwrapped(curve: Curve, points: Points) -> list[float]:
    places, period = curve.locate(points)[0].tolist(), curve.period
    if math.isinf(period):
        return list(places)
    return list(accumulate(places, lambda before, place: before + math.remainder(place - before, period)))
