"""Pair the ink of rows with their text, by sizes and gaps alone. Lengths are x-heights.

Dynamic programming matches stacks of ink to letters: one to one, one to several that touch, or several to one that
broke. Either side may have things, or whole rows, that the other lacks. Letters start with their usual sizes, and then
take those that the matches show.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vectorize.font.design.anatomy import TYPICAL_ZONES, stances
from vectorize.font.sources.pages.rows import BASELINE, X_HEIGHT, Row
from vectorize.font.sources.pages.text import Gap, Text
from vectorize.font.sources.pages.words import Copy, Word
from vectorize.font.sources.sheets.expectation import expect

Array = NDArray[np.float64]

MOST_TOUCHING, MOST_BROKEN = 7, 4
# Prices, where 1 is a mild surprise: of each further letter in a stack, of each further stack in a letter,
TOUCHING, BROKEN = 1.0, 1.3
# of a stack or a letter that the other side lacks, alone and in a whole row,
STRAY, ROW_STRAY, ROW_MISSING = 4.0, 1.9, 4.0
# of a speck, of a word space or a line's start where the other side has none, and the most for one wrong measure.
SPECK, WRONG_SPACE, WRONG_START, WORST = 0.3, 4.0, 2.5, 3.0
# Readings that cost this much more than the best are given up.
BEAM = 70.0
# How far a width, and a top or a bottom, differ between typefaces and between copies.
USUAL_SPREADS, OWN_SPREADS = (0.28, 0.2), (0.09, 0.09)
PASSES = 3
UNTYPED_SPACE = 0.45  # a wider gap ends a word, where the text has no spaces
SPECK_AREA = 0.012  # x-heights squared; a light full stop has twice that


class Stacks(NamedTuple):
    """A row's ink from the left, with the pieces that lie over each other, as in i, taken together."""

    row: Row
    pieces: list[list[int]]
    boxes: Array  # left, right, top and bottom, with y up from the baseline
    gaps: Array  # before each
    areas: Array


class Match(NamedTuple):
    stacks: Stacks
    ink: range
    letters: range


def match_words(rows: Sequence[Row], text: Text) -> tuple[list[Word], int]:
    """Return the words that the rows and the text have in common, and how many letters of the text that takes."""
    stacks = [own for own in map(_stacks, rows) if own.pieces]
    if not stacks or not text.letters:
        return [], 0
    chars, kinds = np.unique(text.letters, return_inverse=True)
    sizes, gaps = _usual_sizes(chars.tolist(), kinds), np.array(text.gaps)
    spaces = _spaces(stacks, bool((gaps == Gap.SPACE).any()))
    matches: list[Match] = []
    for _ in range(PASSES):
        matches = _align(stacks, spaces, sizes[kinds], gaps)
        sizes = _own_sizes(matches, kinds, sizes)
    return _words(matches, text, sizes[kinds, 0]), matches[-1].letters.stop if matches else 0


def _stacks(row: Row) -> Stacks:
    groups: list[list[int]] = []
    spans: list[tuple[int, int]] = []
    left, top, width, height, area = row.boxes.T
    for piece in np.argsort(2 * left + width, kind="stable").tolist():
        if area[piece] < SPECK_AREA / 3 * X_HEIGHT**2:
            continue
        group, (a, b) = [piece], (left[piece], left[piece] + width[piece])
        while spans and min(b, spans[-1][1]) - max(a, spans[-1][0]) > min(b - a, spans[-1][1] - spans[-1][0]) * 0.6:
            (c, d), group = spans.pop(), groups.pop() + group
            a, b = min(a, c), max(b, d)
        groups.append(group)
        spans.append((a, b))
    levels = [(BASELINE - top[own].min(), BASELINE - (top + height)[own].max()) for own in groups]
    boxes = np.hstack([np.reshape(spans, (-1, 2)), np.reshape(levels, (-1, 2))]) / X_HEIGHT
    areas = np.array([area[own].sum() for own in groups]) / X_HEIGHT**2
    # A speck in a word space does not shorten it.
    ends = np.maximum.accumulate(np.append(-np.inf, np.where(areas < SPECK_AREA, -np.inf, boxes[:, 1])))[:-1]
    return Stacks(row, [[piece + 1 for piece in own] for own in groups], boxes, boxes[:, 0] - ends, areas)


def _usual_sizes(chars: list[str], kinds: NDArray[np.intp]) -> Array:
    """Return each character's width, top and bottom in a common typeface, and how far each may be off."""
    sizes = []
    for char in chars:
        forms, width = stances(char), expect(char).width
        tops, bottoms = (
            [level.height(TYPICAL_ZONES) for level in side] for side in zip(*(f[1::-1] for f in forms), strict=True)
        )
        top = float(np.mean(tops))
        spreads = (np.ptp(tops) + 2 * forms[0].head.spread, np.ptp(bottoms) + 2 * forms[0].foot.spread)
        unsure = not forms[0].known or char[0].isdecimal()
        sizes.append(
            (0.7 * (width or 0.7), top, np.mean(bottoms), 0.05 if width else 0.25, *np.add(spreads, 0.1 * unsure))
        )
    table = np.array(sizes)
    tall = table[kinds, 1][[chars[kind][0].isalnum() for kind in kinds]]
    table /= np.quantile(tall, 0.3) if len(tall) else TYPICAL_ZONES[0]
    table[:, 3] += USUAL_SPREADS[0] * np.maximum(table[:, 0], 0.5)
    table[:, 4:] = np.hypot(table[:, 4:], USUAL_SPREADS[1])
    return table


def _own_sizes(matches: Sequence[Match], kinds: NDArray[np.intp], sizes: Array) -> Array:
    seen = defaultdict(list)
    for stacks, ink, letters in matches:
        if len(letters) == 1:
            boxes = stacks.boxes[ink.start : ink.stop]
            seen[kinds[letters[0]]].append((boxes[:, 1].max() - boxes[0, 0], boxes[:, 2].max(), boxes[:, 3].min()))
    sizes = sizes.copy()
    for kind, own in seen.items():
        if len(own) > 2:
            sizes[kind, :3] = np.median(own, 0)
            scatter = 1.5 * np.median(np.abs(own - sizes[kind, :3]), 0)
            sizes[kind, 3:] = np.hypot(scatter, np.array(OWN_SPREADS)[[0, 1, 1]]) + sizes[kind, 3:] / len(own)
    return sizes


def _spaces(rows: Sequence[Stacks], has_spaces: bool) -> list[Array]:
    """Return how surely each gap is a word space, from 0 to 1; a half everywhere if the text has none."""
    gaps = np.sort(np.concatenate([row.gaps[np.isfinite(row.gaps)] for row in rows]).clip(0, 1.2))
    if not has_spaces or len(gaps) < 2:
        return [np.full(len(row.gaps), np.nan) for row in rows]
    narrow, sums = np.arange(1, len(gaps)), np.cumsum(gaps)
    means = sums[:-1] / narrow, (sums[-1] - sums[:-1]) / (len(gaps) - narrow)
    best = np.argmax(narrow * (len(gaps) - narrow) * (means[1] - means[0]) ** 2)
    letter, word = means[0][best], means[1][best]
    return [
        np.interp(row.gaps, (letter + 0.15 * (word - letter), letter + 0.6 * (word - letter) + 1e-9), (0, 1))
        for row in rows
    ]


def _align(rows: Sequence[Stacks], spaces: Sequence[Array], sizes: Array, gaps: NDArray[np.intp]) -> list[Match]:
    count = len(gaps)
    starts = np.append(np.flatnonzero(gaps == Gap.LINE), count)
    runs = _runs(sizes, gaps)
    # Each entry is the least cost of having used so many letters. The page may begin at any line.
    costs = np.full(count + 1, np.inf)
    costs[starts] = 0.3 * BEAM * starts / (starts + 1000)
    costs[0] = 0
    trail = []
    for stacks, space in zip(rows, spaces, strict=True):
        origins = _skip_lines(costs, starts)
        live = np.flatnonzero(costs <= costs.min() + BEAM)
        first, last = live[0], min(live[-1] + int(3 * (stacks.boxes[-1, 1] - stacks.boxes[0, 0])) + 10, count)
        window = slice(first, last + 1)
        ends, moves = _through_row(stacks, space, costs[window], runs[:, :, window], np.append(gaps, Gap.LINE)[window])
        passed = costs[window] + ROW_MISSING + np.where(stacks.areas < SPECK_AREA, SPECK, ROW_STRAY).sum()
        costs = np.full(count + 1, np.inf)
        costs[window] = np.minimum(ends, passed)
        trail.append((stacks, first, origins, passed < ends, moves))
    used, matches = int(np.argmin(costs + WRONG_START * (np.append(gaps, Gap.LINE) != Gap.LINE))), []
    for stacks, first, origins, skipped, moves in reversed(trail):
        at = 0 if skipped[used - first] else len(stacks.pieces)
        while at:
            taken, read = moves[at, :, used - first].tolist()
            if taken and read:
                matches.append(Match(stacks, range(at - taken, at), range(used - read, used)))
            at, used = at - taken, used - read
        used = origins.get(used, used)
    return matches[::-1]


def _runs(sizes: Array, gaps: NDArray[np.intp]) -> Array:
    """Return, for each length and each end, a run of letters' sizes, their spreads, and its price for touching."""
    runs = np.zeros((7, MOST_TOUCHING, len(gaps) + 1))
    runs[3:6], runs[6] = 1, np.inf
    runs[:6, 0, 1:], runs[6, 0, 1:] = sizes.T, 0
    for more in range(1, MOST_TOUCHING):
        before, last = runs[:, more - 1, :-1], runs[:, 0, 1:]
        higher, lower = before[1] + before[4] > last[1] + last[4], before[2] - before[5] < last[2] - last[5]
        runs[0, more, 1:], runs[3, more, 1:] = before[0] + last[0], np.hypot(before[3], last[3])
        runs[[1, 4], more, 1:] = np.where(higher, before[[1, 4]], last[[1, 4]])
        runs[[2, 5], more, 1:] = np.where(lower, before[[2, 5]], last[[2, 5]])
        runs[6, more, 1:] = before[6] + TOUCHING + 2 * WRONG_SPACE * gaps
    return runs


def _skip_lines(costs: Array, starts: NDArray[np.intp]) -> dict[int, int]:
    """Lower `costs` where lines of the text are better left out, and return from where each was then reached."""
    origins: dict[int, int] = {}
    for start, stop in zip(starts.tolist(), starts[1:].tolist(), strict=False):
        # Text of many pages may lie between two rows, so a further line costs little.
        cost = costs[start] + (ROW_MISSING if start in origins else ROW_MISSING + 0.5 * (stop - start))
        if cost < costs[stop]:
            costs[stop], origins[stop] = cost, origins.get(start, start)
    return origins


def _through_row(
    stacks: Stacks, spaces: Array, entering: Array, runs: Array, gaps: NDArray[np.intp]
) -> tuple[Array, NDArray[np.int16]]:
    """Return the costs at a row's end, and for each stack and letter how many of both the best last step took."""
    count, width = len(stacks.pieces), len(entering)
    letters, is_space, is_start = np.arange(width), gaps != Gap.NONE, gaps == Gap.LINE
    moves = np.zeros((count + 1, 2, width), np.int16)
    ready = np.full((count + 1, MOST_TOUCHING + width), np.inf)  # with the price of the gap before the next match
    before = MOST_TOUCHING + letters - np.arange(1, MOST_TOUCHING + 1)[:, None]
    steps = np.array(
        [(1, 0), *((1, n + 1) for n in range(MOST_TOUCHING)), *((n, 1) for n in range(2, MOST_BROKEN + 1))]
    )
    known = np.nan_to_num(spaces)
    costs = entering
    for at in range(count + 1):
        if at:
            options = np.full((len(steps), width), np.inf)
            options[0] = costs + (SPECK if stacks.areas[at - 1] < SPECK_AREA else STRAY)
            options[1 : 1 + MOST_TOUCHING] = ready[at - 1][before] + runs[6] + _unlike(stacks.boxes[at - 1 : at], runs)
            for taken in range(2, min(MOST_BROKEN, at) + 1):
                inner = slice(at - taken + 1, at)
                price = BROKEN * (taken - 1) + (WRONG_SPACE * known[inner] + 2 * stacks.gaps[inner].clip(0, 9)).sum()
                if price < 3 * STRAY:
                    unlike = _unlike(stacks.boxes[at - taken : at], runs[:, 0])
                    options[MOST_TOUCHING + taken - 1] = ready[at - taken][before[0]] + price + unlike
            best = options.argmin(0)
            costs, moves[at] = options[best, letters], steps[best].T
            # A letter that the ink lacks.
            level = costs - STRAY * letters
            lowest = np.minimum.accumulate(level)
            lacking = lowest < level - 1e-9
            moves[at, 0, lacking], moves[at, 1, lacking] = 0, 1
            costs = np.where(lacking, lowest + STRAY * letters, costs)
        if at == count:
            break
        if np.isinf(stacks.gaps[at]):
            price = np.where(is_start, 0, np.where(is_space, 0.4, 1) * WRONG_START)
        else:
            price = WRONG_START * is_start + np.nan_to_num(WRONG_SPACE * np.abs(spaces[at] - is_space))
        ready[at, MOST_TOUCHING:] = costs + price
    return costs, moves


def _unlike(boxes: Array, runs: Array) -> Array:
    seen = boxes[:, 1].max() - boxes[:, 0].min(), boxes[:, 2].max(), boxes[:, 3].min()
    wide, top, bottom = (0.5 * ((seen[i] - runs[i]) / runs[3 + i]) ** 2 for i in range(3))
    return np.asarray(np.minimum(wide, WORST + np.sqrt(wide)) + np.minimum(top, WORST) + np.minimum(bottom, WORST))


def _words(matches: Sequence[Match], text: Text, widths: Array) -> list[Word]:
    """Gather matches into words. Ink and letters that were passed over within one belong to it all the same."""
    has_spaces, groups = Gap.SPACE in text.gaps, list[list[Match]]()
    for match in matches:
        last = groups[-1][-1] if groups else None
        goes_on = (
            last and last.stacks is match.stacks and not any(text.gaps[last.letters.stop : match.letters.start + 1])
        )
        if not goes_on or (not has_spaces and match.stacks.gaps[match.ink.start] > UNTYPED_SPACE):
            groups.append([])
        groups[-1].append(match)
    words = []
    for group in groups:
        stacks, first = group[0].stacks, group[0].letters.start
        pieces = [piece for own in stacks.pieces[group[0].ink.start : group[-1].ink.stop] for piece in own]
        word = Word(stacks.row, np.array(pieces), text.gaps[first] == Gap.SPACE)
        for _, ink, letters in group:
            left, right = X_HEIGHT * stacks.boxes[ink.start, 0], X_HEIGHT * stacks.boxes[ink.start : ink.stop, 1].max()
            word.copies += [Copy(text.letters[i], word, (left, left), True) for i in range(first, letters.start)]
            shares = np.cumsum(np.append(0, widths[letters.start : letters.stop]))
            edges = (left + (right - left) * shares / shares[-1]).tolist()
            for i, span in zip(letters, pairwise(edges), strict=True):
                word.copies.append(Copy(text.letters[i], word, span, len(letters) > 1))
            first = letters.stop
        words.append(word)
    return words
