"""A row's ink as a sequence of pieces, and what it costs to read a run of them as one character."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from vectorize.font.sources.sheets.blots import Blot
from vectorize.font.sources.sheets.expectation import Expectation
from vectorize.font.sources.sheets.lines import BREAK_GAP, BREAK_SHARE, DROP_PRICE, Line
from vectorize.font.sources.sheets.necks import cut_at_necks

# Costs are in one unit: 1 is a mild surprise, and a character that costs more than REFUSAL is not that character.
REFUSAL = 5.0
# Factors by which a height or a width may be off for nothing, and the cost of each further factor of e.
HEIGHT_SLACK, HEIGHT_PRICE = 1.2, 5.0
WIDTH_SLACK, WIDTH_PRICE = 1.4, 2.5
# In cap heights: how far handwriting may misplace a punctuation mark, and the thickest that a stroke usually is.
RISE_SLACK, PEN_SIZE = 0.3, 0.13
# Serifs and hooks widen a character narrower than this, in cap heights, by as much as this factor.
NARROW, NARROW_GIVE = 0.45, 1.6
# A character that was mended or cut out must be this near its width, or a wrong text could be made to fit.
MENDED_WIDTH, CUT_WIDTH, PARTED_WIDTH = 1.35, 1.5, 1.6
MENDING_PRICE, CUT_PRICE = 1.0, 0.4
# Dearer than one slip of the text, or half a double quote would pass for an added character.
MISSING_PART_PRICE = 2.8
# Print keeps closer to the usual sizes: its slacks, and the cost of each further factor of e or cap height of rise.
PRINT_HEIGHT_SLACK, PRINT_WIDTH_SLACK, PRINT_PRICE = 1.08, 1.2, 6.0
# Yet any typeface has a few odd letters, so one departure costs no more than this.
ODD_PRICE = 1.2
# Parts side by side, as in a double quote, are within this many cap heights or this share of the usual gap.
PART_GAP, PART_SHARE = 0.3, 0.7
# An ideograph's parts span at most this many times the height of the row's characters.
SQUARE_WIDTH = 1.3


@dataclass(frozen=True, eq=False)
class Piece:
    blot: Blot
    left: float  # with the slant taken out
    right: float
    middle: float
    neck: float  # strokes of ink between it and the slice on its left, if it was cut
    drop: float  # the cost of leaving it out


class Pieces:
    """The pieces of a row from left to right, for letters whose capitals are `cap` px high."""

    def __init__(self, line: Line, cap: float, cutting: bool) -> None:
        self.line, self.cap = line, cap
        self.breadth = 1.0  # how wide this typeface runs
        margin = line.in_margin(cap)
        items = []
        for blot in line.row.blots:
            drop = DROP_PRICE if blot in margin else line.drop_cost(blot, cap)
            cuttable = cutting and drop == math.inf
            for part, neck in cut_at_necks(blot, line.slant, cap, line.stroke) if cuttable else [(blot, 0.0)]:
                items.append(Piece(part, *line.extent(part), neck, drop))
        self.items = sorted(items, key=lambda piece: piece.middle)
        self._slices: dict[Blot, list[Piece]] = {}
        for piece in items:
            self._slices.setdefault(piece.blot.whole, []).append(piece)
        self._columns = {blot: index for index, column in enumerate(line.columns) for blot in column}
        self._costs: dict[tuple[int, int, Expectation], tuple[float, list[Piece]]] = {}

    def read(self, start: int, end: int, expected: Expectation) -> tuple[float, list[Piece]]:
        """Return the cost of reading `items[start:end]` as one character, and the pieces that then belong to it."""
        key = start, end, expected
        if key not in self._costs:
            kept = self.items[start:end]
            best, paid = (self.cost(kept, expected), kept), 0.0
            optional = [piece for piece in kept if piece.drop < math.inf]
            # Specks go first, then what lies lowest, since marks are mostly above.
            for piece in sorted(optional, key=lambda piece: (piece.drop, -piece.blot.top))[: len(kept) - 1]:
                kept, paid = [other for other in kept if other is not piece], paid + piece.drop
                best = min(best, (self.cost(kept, expected) + paid, kept), key=lambda option: option[0])
            self._costs[key] = best
        return self._costs[key]

    def is_one_stack(self, start: int, end: int) -> bool:
        """Tell whether `items[start:end]` are all in one column of the row."""
        return len({self._columns.get(piece.blot.whole) for piece in self.items[start:end]} - {None}) <= 1

    def is_cut(self, run: Sequence[Piece]) -> bool:
        return any(other not in run for piece in run for other in self._slices[piece.blot.whole])

    def cost(self, run: list[Piece], expected: Expectation) -> float:
        """Return how unlike the expected character these pieces are."""
        bottom = max(piece.blot.bottom for piece in run)
        height = (bottom - min(piece.blot.top for piece in run)) / self.cap
        width = (max(piece.right for piece in run) - min(piece.left for piece in run)) / self.cap
        low, high = expected.heights
        # A dot, a dash or a stem is as thin as the pen makes it.
        off_height = max(low / height if low > PEN_SIZE else 1.0, height / high)
        ratio = width / (expected.width * self.breadth) if expected.width else 1.0
        give = NARROW_GIVE if expected.width and expected.width < NARROW else 1.0
        excess = ratio / give
        off_width = max(excess, 1 / ratio / give if (expected.width or 1.0) > 2 * PEN_SIZE else 1.0)
        cost = HEIGHT_PRICE * max(math.log(off_height / HEIGHT_SLACK), 0.0)
        cost += WIDTH_PRICE * max(math.log(off_width / WIDTH_SLACK), 0.0)
        baseline = self.line.baseline
        rise = ((self.line.row.band(run[0].blot.centre.real)[1] if baseline is None else baseline) - bottom) / self.cap
        off_rise = max(expected.rise[0] - rise, rise - expected.rise[1])
        if baseline is not None:
            misses = math.log(off_height / PRINT_HEIGHT_SLACK), math.log(off_width / PRINT_WIDTH_SLACK), off_rise
            cost += sum(min(max(PRINT_PRICE * miss, 0.0), ODD_PRICE) for miss in misses)
        elif not expected.is_tall and off_rise > RISE_SLACK:
            cost += ODD_PRICE
        if cost > REFUSAL:
            return math.inf
        if self.is_cut(run):
            if off_width > CUT_WIDTH or (expected.width is None and width < NARROW):
                return math.inf
            # Only a neighbour's slice on the left makes a neck count, so that each cut is paid once.
            entered = [p for p in run if p.neck and self._before(p) not in run]
            cost += abs(math.log(ratio)) + sum(
                CUT_PRICE * (1 + max(piece.neck, piece.neck**2 / 1.5)) + self._looseness for piece in entered
            )
        return cost + self._parts_cost(run, expected, width, excess)

    @property
    def _looseness(self) -> float:
        """The further cost of a cut: the wider letters are set, the less they touch."""
        return REFUSAL * max(self.line.gap / self.cap - PART_GAP / 2, 0.0)

    def _before(self, piece: Piece) -> Piece:
        slices = self._slices[piece.blot.whole]
        return slices[slices.index(piece) - 1]

    def _parts_cost(self, run: list[Piece], expected: Expectation, width: float, excess: float) -> float:
        wholes = list({piece.blot.whole: None for piece in run})
        fewest, most = expected.parts
        if len(wholes) < fewest:
            return MISSING_PART_PRICE * (fewest - len(wholes))
        if len(wholes) == 1:
            return 0.0
        if expected.is_open and expected.side_by_side:
            return 0.0 if width < SQUARE_WIDTH else math.inf
        joins = self.line.joins(wholes)
        usual = self.line.gap
        cost, spare = 0.0, most - 1
        # The widest gaps are those between true parts; any others must be breaks in a stroke.
        for gap, first, second in reversed(joins):
            stacked = self.line.is_stacked(first, second)
            accent = first.bottom <= second.centre.imag or second.bottom <= first.centre.imag
            small = max(first.height, second.height) < self.cap / 3
            beside = expected.side_by_side and gap < max(PART_GAP * self.cap, PART_SHARE * usual)
            near = (accent or small) and min(first.height, second.height) < self.cap / 2
            if spare and gap < self.cap and (stacked or ((near or beside) and excess < PARTED_WIDTH)):
                spare -= 1
                if not stacked and not beside:
                    cost += gap / max(usual, 1.0) * (2 if expected.is_open else 0.5)
                # Dirt is no dot, unless there is no other.
                cost += DROP_PRICE * (min(first.area, second.area) < self.line.dirt and len(wholes) > fewest)
                continue
            limit = BREAK_GAP * self.cap if stacked else min(BREAK_GAP * self.cap, BREAK_SHARE * usual)
            too_wide = excess > MENDED_WIDTH or (expected.width is None and width > SQUARE_WIDTH)
            if gap > limit or (too_wide and not stacked):
                return math.inf
            cost += MENDING_PRICE * gap / limit * (1 if stacked else 2) + (0 if stacked else MENDING_PRICE)
        return cost
