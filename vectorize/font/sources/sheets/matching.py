"""Match rows of ink to rows of text, and the pieces of a row to its characters."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean, median
from typing import NamedTuple

import numpy as np

from vectorize.font.sources.sheets.blots import Blot
from vectorize.font.sources.sheets.expectation import ANY_PARTS, expect
from vectorize.font.sources.sheets.lines import Line
from vectorize.font.sources.sheets.pieces import REFUSAL, Piece, Pieces

# Readings of a row's beginning that cost this much more than the best are given up.
BEAM = 6.0
# The cost of supposing that the text lacks a glyph or has one too many. If that explains a row best, it is refused.
SLIP_PRICE = 2.4
# No character is wider than this many cap heights.
WIDEST = 2.2
# A row whose characters cost more than this on average has other characters than its text says.
MEAN_REFUSAL = 1.2
# A character that costs more than this is pointed out to the user.
DOUBT = 3.5
# In cap heights, the width of an unlisted letter; and the factors on all widths, from condensed to extended.
USUAL_WIDTH, BREADTHS = 0.7, (0.4, 1.8)
# Where letters stand this many cap heights apart, none touch.
LOOSE_GAP = 0.45
# The cost of a row that does not match, for each character: above that of any row that does.
MISMATCH_PRICE = 1.5
# For each character, the cost of a row that is a factor of e larger or smaller than the sheet's letters.
SIZE_PRICE = 1.0


@dataclass(frozen=True)
class Reading:
    cost: float
    glyphs: list[list[Blot]]  # one for each character
    parted: list[int]  # the characters that were cut from a neighbour
    odd: list[int]  # those that look unlike their character
    slips: int  # glyphs without a character, and characters without a glyph


class State(NamedTuple):
    """A reading of the beginning of a row."""

    cost: float
    runs: tuple[list[Piece], ...] = ()
    slips: int = 0


NO_STATE = State(math.inf)


def match_rows(lines: Sequence[Line], text: Sequence[list[str]], height: float) -> list[tuple[Line, Reading | None]]:
    """Return the line of ink for each row of text, in order, and its reading if it has one. Other lines are skipped."""
    spare = len(lines) - len(text)
    # By the number of lines skipped so far.
    best: list[tuple[float, list[tuple[Line, Reading | None]]]] = [(0.0, [])] * (spare + 1)
    for index, chars in enumerate(text):
        options = []
        for skipped in range(spare + 1):
            line = lines[index + skipped]
            before, chosen = min(best[: skipped + 1], key=lambda option: option[0])
            off = abs(math.log(len(line.columns) / len(chars)))
            reading = match_row(line, chars, height) if off < math.log(4) else None
            size = SIZE_PRICE * abs(math.log(_cap_height(line, chars, height) / height))
            cost = reading.cost if reading else len(chars) * (MISMATCH_PRICE + off)
            options.append((before + cost + size * len(chars), [*chosen, (line, reading)]))
        best = options
    return min(best, key=lambda option: option[0])[1]


def match_row(line: Line, chars: list[str], height: float) -> Reading | None:
    """Return the cheapest reading of `line` as `chars`, or None if there is no believable one."""
    cap = _cap_height(line, chars, height)
    reading = _align(_pieces(line, chars, cap, cutting=False), chars)
    if reading.cost >= SLIP_PRICE / 2 and (line.gap < LOOSE_GAP * cap or len(line.columns) < 3 * len(chars) / 4):
        reading = min(reading, _align(_pieces(line, chars, cap, cutting=True), chars), key=lambda r: r.cost)
    return reading if not reading.slips and reading.cost <= REFUSAL / 2 + MEAN_REFUSAL * len(chars) else None


def _cap_height(line: Line, chars: list[str], height: float) -> float:
    """Compare the taller characters of the text with the taller ink of the row."""
    expected = [fmean(e.heights) if e.heights[1] < 2 * e.heights[0] else 0.95 for e in map(expect, chars) if e.is_tall]
    if not expected:
        return height
    bodies = [[b for b in column if line.drop_cost(b, line.row.height * 2) == math.inf] for column in line.columns]
    found = sorted(max(b.bottom for b in column) - min(b.top for b in column) for column in bodies if column)
    found = found[-math.ceil(len(found) * len(expected) / len(chars)) :] or [line.row.height]
    return float(np.median(np.quantile(found, (0.3, 0.5, 0.8)) / np.quantile(expected, (0.3, 0.5, 0.8))))


def _pieces(line: Line, chars: list[str], cap: float, cutting: bool) -> Pieces:
    pieces = Pieces(line, cap, cutting)
    widths = [expect(char).width for char in chars]
    if widths.count(None) < len(chars) / 2 and len(chars) > 3:
        found = [max(line.extent(b)[1] for b in c) - min(line.extent(b)[0] for b in c) for c in line.columns]
        found = sorted(found)[-len(chars) :]  # the rest are parts, such as half a double quote
        known = [width or USUAL_WIDTH for width in widths]
        # Touching letters inflate the median, and a wrong text the total.
        scale = sum(found) / sum(known) if len(found) < 0.8 * len(chars) else median(found) / median(known)
        pieces.breadth = min(max(scale / cap, BREADTHS[0]), BREADTHS[1])
    return pieces


def _align(pieces: Pieces, chars: list[str]) -> Reading:
    """Find the cheapest division of the pieces into runs, one a character, by dynamic programming."""
    items = pieces.items
    states = {0: State(0.0)}  # by the number of pieces used
    for char in chars:
        _pass_over(states, pieces, BEAM)
        following = {used: State(s.cost + SLIP_PRICE, s.runs, s.slips + 1) for used, s in states.items()}
        for start, (before, runs, slips) in states.items():
            for end in range(start + 1, min(start + ANY_PARTS, len(items)) + 1):
                if items[end - 1].middle - items[start].middle > WIDEST * pieces.cap:
                    break
                cost, run = pieces.read(start, end, expect(char))
                cost += _parting_cost(pieces, runs[-1], run) if runs and cost <= REFUSAL else 0.0
                if cost <= REFUSAL and before + cost < following.get(end, NO_STATE).cost:
                    following[end] = State(before + cost, (*runs, run), slips)
        limit = min(state.cost for state in following.values()) + BEAM
        states = {end: state for end, state in following.items() if state.cost <= limit}
    _pass_over(states, pieces, math.inf)
    cost, runs, slips = states[len(items)]
    parted = [index for index, run in enumerate(runs) if pieces.is_cut(run)]
    odd = [] if slips else [i for i, run in enumerate(runs) if pieces.cost(run, expect(chars[i])) > DOUBT]
    return Reading(cost, [[piece.blot for piece in run] for run in runs], parted, odd, slips)


def _pass_over(states: dict[int, State], pieces: Pieces, beam: float) -> None:
    """Add the states that leave out the next pieces: as no letter, or as a glyph that the text lacks."""
    items = pieces.items
    limit = min(state.cost for state in states.values()) + beam
    for start in range(min(states), len(items)):
        if start not in states:
            continue
        cost, runs, slips = states[start]
        options = {start + 1: State(cost + items[start].drop, runs, slips)}
        if options[start + 1].cost == math.inf:
            options[start + 1] = State(cost + SLIP_PRICE, runs, slips + 1)
        for end in range(start + 2, len(items) + 1):
            if not pieces.is_one_stack(start, end):
                break
            options[end] = State(cost + SLIP_PRICE, runs, slips + 1)
        for end, state in options.items():
            if state.cost < min(states.get(end, NO_STATE).cost, limit):
                states[end] = state


def _parting_cost(pieces: Pieces, before: list[Piece], after: list[Piece]) -> float:
    """Return the cost of calling two runs different characters, though one lies over the other."""
    (a, b), (c, d) = ((min(p.left for p in run), max(p.right for p in run)) for run in (before, after))
    line = pieces.line
    tight = line.gap < LOOSE_GAP * pieces.cap
    if min(b, d) - max(a, c) >= 0.75 * min(b - a, d - c):
        # In close setting a full stop does tuck under its neighbour.
        return SLIP_PRICE / 2 if tight else REFUSAL
    if line.baseline is None or c - b > line.gap / 3 or line.gap < LOOSE_GAP * pieces.cap / 2:
        return 0.0
    # In print that is set wide, what nearly touches is one glyph.
    gap = min(line.distance(first.blot, second.blot) for first in before for second in after)
    return SLIP_PRICE if gap < line.gap / 3 else 0.0
