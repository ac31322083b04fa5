"""Measure a row of ink: its slant, its gaps, and which of its blots need not be letters."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from operator import itemgetter
from statistics import median

from vectorize.font.sources.sheets.blots import Blot
from vectorize.font.sources.sheets.expectation import expect
from vectorize.font.sources.sheets.rows import Row
from vectorize.font.sources.sheets.slant import find_slant

# A break in a stroke is narrower than this many cap heights, and than this share of the usual gap between letters.
BREAK_GAP, BREAK_SHARE = 0.2, 0.55
# A blot of less than this many strokes squared may be dirt, though it is larger than a speck.
DIRT_STROKES = 0.7
# Ink at a row's end may be a label or a binding if it is this many cap heights, and usual gaps, from the rest.
MARGIN_CAPS, MARGIN_GAPS = 2.0, 4.0
# The cost of leaving out a blot that need not be a letter, where 1 is a mild surprise.
DROP_PRICE = 0.4
# A row with fewer tall blots takes the sheet's slant: one slash would outvote them.
FEWEST_FOR_SLANT = 10
# A row is print if this share of its letters, and this many, stand within this many heights of one level.
PRINT_SHARE, FEWEST_FOR_PRINT, PRINT_WOBBLE = 0.6, 5, 0.035


class Line:
    """What can be measured of a row without knowing its text."""

    def __init__(self, row: Row, sheet_slant: float) -> None:
        self.row, self.sheet_slant = row, sheet_slant
        self.stroke = median(blot.stroke for blot in row.bodies)
        self.dirt = DIRT_STROKES * self.stroke**2
        self._distances: dict[tuple[Blot, Blot], float] = {}
        self._extents: dict[Blot, tuple[float, float, float]] = {}

    @cached_property
    def slant(self) -> float:
        return find_slant(self.row.bodies) if len(self.row.bodies) >= FEWEST_FOR_SLANT else self.sheet_slant

    @cached_property
    def baseline(self) -> float | None:
        """The level on which most letters stand, if they do so as exactly as in print."""
        feet = [blot.bottom for blot in self.row.bodies]
        level, reach = median(feet), PRINT_WOBBLE * self.row.height
        standing = sum(abs(foot - level) <= reach for foot in feet)
        return level if standing >= max(PRINT_SHARE * len(feet), FEWEST_FOR_PRINT) else None

    @cached_property
    def columns(self) -> list[list[Blot]]:
        """The blots that are no dirt, in stacks from left to right: the characters, as far as the ink alone shows."""
        columns: list[list[Blot]] = []
        for blot in sorted((b for b in self.row.blots if b.area >= self.dirt), key=lambda b: self.extent(b)[2]):
            columns.append([blot])
            while len(columns) > 1 and any(self.is_stacked(a, b) for a in columns[-2] for b in columns[-1]):
                columns[-2:] = [columns[-2] + columns[-1]]
        return columns or [self.row.bodies]

    @cached_property
    def gap(self) -> float:
        """The usual distance between neighbours, in px."""
        mains = [max(column, key=lambda blot: blot.area) for column in self.columns]
        return median([self.distance(*pair) for pair in pairwise(mains)] or [self.row.height])

    def glyphs(self, chars: Sequence[str]) -> list[list[Blot]]:
        """Return the likely glyphs of a row that does not match `chars`, to count and to show."""
        height = self.row.height
        glyphs = [column for column in self.columns if any(self.drop_cost(b, 2 * height) == math.inf for b in column)]
        # The text tells how many glyphs, such as quotes, have parts side by side; they are the closest pairs.
        for _ in range(sum(expect(char).side_by_side for char in chars)):
            gaps = [min(self.distance(a, b) for a in left for b in right) for left, right in pairwise(glyphs)]
            if not gaps or min(gaps) > BREAK_SHARE * self.gap:
                break
            index = gaps.index(min(gaps))
            glyphs[index : index + 2] = [glyphs[index] + glyphs[index + 1]]
        return glyphs

    def extent(self, blot: Blot) -> tuple[float, float, float]:
        """Return the left, the right and the centre of mass, with the slant taken out."""
        if blot not in self._extents:
            places = blot.rim.real + self.slant * (blot.rim.imag - self.row.band(blot.whole.centre.real)[1])
            self._extents[blot] = float(places.min()) - 0.5, float(places.max()) + 0.5, float(places.mean())
        return self._extents[blot]

    def is_stacked(self, first: Blot, second: Blot) -> bool:
        (a, b, _), (c, d, _) = self.extent(first), self.extent(second)
        return min(b, d) - max(a, c) > min(b - a, d - c) / 2

    def distance(self, first: Blot, second: Blot) -> float:
        if (first, second) not in self._distances:
            self._distances[first, second] = self._distances[second, first] = first.distance(second)
        return self._distances[first, second]

    def joins(self, blots: list[Blot]) -> list[tuple[float, Blot, Blot]]:
        """Return the shortest gaps that connect `blots`, narrowest first."""
        # Prim's algorithm: each blot not yet joined keeps its shortest gap to those that are.
        nearest, joins = {blot: (self.distance(blots[0], blot), blots[0], blot) for blot in blots[1:]}, []
        while nearest:
            joins.append(min(nearest.values(), key=itemgetter(0)))
            last = joins[-1][2]
            del nearest[last]
            for blot, (gap, _, _) in nearest.items():
                if (other := self.distance(last, blot)) < gap:
                    nearest[blot] = other, last, blot
        return sorted(joins, key=lambda join: join[0])

    def drop_cost(self, blot: Blot, cap: float) -> float:
        """Return the cost of leaving `blot` out: finite only for dirt and for ink above or below all letters."""
        if blot.area < self.dirt:
            return DROP_PRICE * blot.area / self.dirt
        bottom = self.row.band(blot.centre.real)[1]
        is_underscore = blot.width > 3 * blot.height and not any(self.is_stacked(blot, b) for b in self.row.bodies)
        outside = blot.top > bottom + 0.08 * cap or blot.bottom < bottom - 1.1 * cap
        return DROP_PRICE if outside and not is_underscore else math.inf

    def in_margin(self, cap: float) -> set[Blot]:
        """Return the blots at either end that stand far off from the bulk of the row."""
        columns = self.columns
        gaps = [min(b.left for b in after) - max(b.right for b in before) for before, after in pairwise(columns)]
        margin: set[Blot] = set()
        for index, gap in enumerate(gaps):
            if gap > max(MARGIN_CAPS * cap, MARGIN_GAPS * median(gaps)):
                shorter = min(columns[: index + 1], columns[index + 1 :], key=len)
                margin.update(blot for column in shorter for blot in column)
        return margin
