"""Match rows of ink to rows of text, and the pieces of a row to its characters."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean, median

import numpy as np

from vectorize.font.sheets.blots import Blot
from vectorize.font.sheets.expectation import ANY_PARTS, expect
from vectorize.font.sheets.lines import Line
from vectorize.font.sheets.pieces import REFUSAL, Piece, Pieces

# Readings of a row's beginning that cost this much more than the best are given up.
BEAM = 9.0
# No character is wider than this many cap heights.
WIDEST = 3.0
# A row whose characters cost more than this on average has other characters than its text says.
MEAN_REFUSAL = 1.1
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
    doubtful = reading is None or reading.cost > REFUSAL
    if doubtful and (line.gap < LOOSE_GAP * cap or len(line.columns) < 3 * len(chars) / 4):
        cut = _align(_pieces(line, chars, cap, cutting=True), chars)
        if cut and (reading is None or cut.cost < reading.cost):
            reading = cut
    return reading if reading and reading.cost <= REFUSAL / 2 + MEAN_REFUSAL * len(chars) else None


def _cap_height(line: Line, chars: list[str], height: float) -> float:
    """Compare the taller characters of the text with the taller ink of the row."""
    expected = [
        fmean(e.heights) if e.heights[1] < 2 * e.heights[0] else 0.95 for e in map(expect, chars) if e.heights[1] > 0.6
    ]
    if not expected:
        return height
    bodies = [[b for b in column if line.drop_cost(b, line.row.height * 2) == math.inf] for column in line.columns]
    found = sorted(max(b.bottom for b in column) - min(b.top for b in column) for column in bodies if column)
    found = found[-math.ceil(len(found) * len(expected) / len(chars)) :] or [line.row.height]
    return float(np.median(np.quantile(found, (0.3, 0.5, 0.8)) / np.quantile(expected, (0.3, 0.5, 0.8))))


def _pieces(line: Line, chars: list[str], cap: float, cutting: bool) -> Pieces:
    pieces = Pieces(line, cap, cutting)
    widths = [expect(char).width for char in chars]
    if None not in widths and len(chars) > 3:
        found = [max(line.extent(b)[1] for b in c) - min(line.extent(b)[0] for b in c) for c in line.columns]
        known = [width for width in widths if width]
        # Touching letters inflate the median, and a wrong text the total.
        by_total = sum(found) / sum(known)
        pieces.breadth = (by_total if len(found) < 0.8 * len(chars) else median(found) / median(known)) / cap
        pieces.breadth = min(max(pieces.breadth, 0.5), 1.6)
    return pieces


def _align(pieces: Pieces, chars: list[str]) -> Reading | None:
    """Find the cheapest division of the pieces into runs, one a character, by dynamic programming."""
    items = pieces.items
    # By the number of pieces used.
    states: dict[int, tuple[float, list[list[Piece]]]] = {0: (0.0, [])}
    for index, char in enumerate(chars):
        _skip_droppable(states, items)
        following: dict[int, tuple[float, list[list[Piece]]]] = {}
        last = len(items) - (len(chars) - index - 1)
        for start, (before, runs) in states.items():
            for end in range(start + 1, min(start + ANY_PARTS, last) + 1):
                if items[end - 1].middle - items[start].middle > WIDEST * pieces.cap:
                    break
                cost, run = pieces.read(start, end, expect(char))
                cost += _parting_cost(pieces, runs[-1], run) if runs and cost <= REFUSAL else 0.0
                if cost <= REFUSAL and before + cost < following.get(end, (math.inf,))[0]:
                    following[end] = before + cost, [*runs, run]
        if not following:
            return None
        limit = min(cost for cost, _ in following.values()) + BEAM
        states = {end: state for end, state in following.items() if state[0] <= limit}
    _skip_droppable(states, items)
    if len(items) not in states:
        return None
    cost, runs = states[len(items)]
    return Reading(cost, [[p.blot for p in run] for run in runs], [i for i, r in enumerate(runs) if pieces.is_cut(r)])


def _skip_droppable(states: dict[int, tuple[float, list[list[Piece]]]], items: list[Piece]) -> None:
    for start in range(min(states), len(items)):
        if start in states and states[start][0] + items[start].drop < states.get(start + 1, (math.inf,))[0]:
            states[start + 1] = states[start][0] + items[start].drop, states[start][1]


def _parting_cost(pieces: Pieces, before: list[Piece], after: list[Piece]) -> float:
    """Return the cost of calling two runs different characters, though one lies over the other."""
    (a, b), (c, d) = ((min(p.left for p in run), max(p.right for p in run)) for run in (before, after))
    if min(b, d) - max(a, c) < 0.75 * min(b - a, d - c):
        return 0.0
    # In close setting a full stop does tuck under its neighbour.
    return REFUSAL / 2 if pieces.line.gap < LOOSE_GAP * pieces.cap else REFUSAL
