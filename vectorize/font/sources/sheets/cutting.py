"""Decide which ink is which character, on a sheet of cells or of free rows."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import compress

import numpy as np

from vectorize.font.sources.sheets.blots import Blot, Mask, find_blots, indices, typical_letter
from vectorize.font.sources.sheets.cells import Cell, choose_parts, find_cells
from vectorize.font.sources.sheets.expectation import expect
from vectorize.font.sources.sheets.lines import Line
from vectorize.font.sources.sheets.matching import match_rows
from vectorize.font.sources.sheets.rows import find_rows
from vectorize.font.sources.sheets.ruling import RULE_LENGTH, erase_rules, find_rules
from vectorize.font.sources.sheets.skew import find_skew
from vectorize.font.sources.sheets.slant import find_slant
from vectorize.font.sources.sheets.transcript import SKIP
from vectorize.io.image.grey import Grey

# No letter is this many usual letters high, or both as large as one and this many usual strokes thick.
TALLEST, THICKEST = 3.5, 3.0
# What the picture's border cuts off, such as the table under the page, need only be this many strokes thick.
THICKEST_AT_BORDER = 1.7
# What has less than this share of the usual grey around it may lie beside the page.
OFF_PAGE = 0.6
# A letter is more than this many of its strokes high; a dot is 2.
LEAST_STROKES = 3.0
# In rows shorter than this, the slope says more of which letters they have than of the sheet.
FEWEST_FOR_SKEW = 5
# A line with fewer blots is a stray mark, not worth a notice.
FEWEST_FOR_NOTICE = 3


@dataclass
class CutRow:
    """The glyphs of a row from left to right. If it has a `fault`, they are what the ink alone suggests."""

    glyphs: list[list[Blot]]
    fault: str | None = None


@dataclass
class Cut:
    rows: list[CutRow]
    fault: str | None = None  # of the sheet as a whole
    notices: list[str] = field(default_factory=list)

    @property
    def faults(self) -> list[str]:
        return [fault for fault in (self.fault, *(row.fault for row in self.rows)) if fault]


def cut_sheet(mask: Mask, text: Sequence[list[str]], grey: Grey | None = None) -> Cut:
    """Cut the ink of `mask` into the characters of `text`. The picture, `grey`, shows where the page ends."""
    cells = find_cells(mask, sum(map(len, text)))
    cut = _cut_cells(cells, text) if cells else None
    if cut and not cut.faults:
        return cut
    # Squared paper has cells too, but the writing ignores them.
    free = _cut_free(mask, text, grey)
    return cut if cut and free.faults else free


def _cut_cells(cells: list[list[Cell]], text: Sequence[list[str]]) -> Cut:
    cells = [row for row in cells if any(cell.blots for cell in row)]
    if len(cells) != len(text):
        return _wrong_row_count([[cell.blots for cell in row if cell.blots] for row in cells], text)
    height = float(np.median([max(blot.size for blot in cell.blots) for row in cells for cell in row if cell.blots]))
    cut, strays = Cut([]), []
    for number, (row, chars) in enumerate(zip(cells, text, strict=True), 1):
        if len(row) != len(chars) or any(not c.blots and char != SKIP for c, char in zip(row, chars, strict=True)):
            row = [cell for cell in row if cell.blots]
        if len(row) != len(chars):
            cut.rows.append(CutRow([cell.blots for cell in row], _count_fault(number, len(row), chars)))
            continue
        glyphs = [choose_parts(cell, char, height) for cell, char in zip(row, chars, strict=True)]
        strays += [c for c, cell, glyph in zip(chars, row, glyphs, strict=True) if len(glyph) < len(cell.blots)]
        cut.rows.append(CutRow(glyphs))
    if strays:
        cut.notices.append(f"left out stray marks in the cells of {' '.join(strays)}")
    return cut


def _cut_free(mask: Mask, text: Sequence[list[str]], grey: Grey | None) -> Cut:
    blots, height, stroke = _letter_blots(mask, text)
    cut = _cut_rows(blots, text, height, stroke)
    if not cut.faults or grey is None or not blots:
        return cut
    # A table's grain lies on a darker ground than the page. So does a letter in a shadow, so the text decides.
    grounds = np.array([_ground(blot, mask, grey) for blot in blots])
    inner = list(compress(blots, grounds >= OFF_PAGE * np.median(grounds)))
    if len(inner) < len(blots):
        cleaner = _cut_rows(inner, text, height, stroke)
        if not cleaner.faults:
            cleaner.notices.append(f"left out {_counted(len(blots) - len(inner), 'mark')} beside the page")
            return cleaner
    return cut


def _cut_rows(blots: Sequence[Blot], text: Sequence[list[str]], height: float, stroke: float) -> Cut:
    rows = find_rows(blots, height, stroke) if blots else []
    slant = find_slant([blot for row in rows for blot in row.bodies]) if rows else 0.0
    lines = [Line(row, slant) for row in rows]
    if len(lines) < len(text):
        return _wrong_row_count([line.columns for line in lines], text)
    matches = match_rows(lines, text, height)
    cut = Cut([])
    for number, ((line, reading), chars) in enumerate(zip(matches, text, strict=True), 1):
        if reading is None:
            glyphs = line.glyphs(chars)
            cut.rows.append(CutRow(glyphs, _count_fault(number, len(glyphs), chars)))
            continue
        cut.rows.append(CutRow(reading.glyphs))
        if reading.parted:
            cut.notices.append(f"row {number}: parted touching letters: {' '.join(chars[i] for i in reading.parted)}")
        if reading.odd:
            cut.notices.append(f"row {number}: check the unusual shapes of {' '.join(chars[i] for i in reading.odd)}")
        used = {blot.whole for glyph in reading.glyphs for blot in glyph}
        if unused := sum(blot not in used and blot.area >= line.dirt for blot in line.row.blots):
            cut.notices.append(f"row {number}: left out {_counted(unused, 'mark')} beside the letters")
    matched = [line for line, _ in matches]
    if skipped := sum(line not in matched and len(line.columns) >= FEWEST_FOR_NOTICE for line in lines):
        cut.notices.append(f"left out {_counted(skipped, 'row')} of ink that the text does not have")
    return cut


def _letter_blots(mask: Mask, text: Sequence[list[str]]) -> tuple[list[Blot], float, float]:
    """Return the straightened blots that could be letters, their usual height and their stroke width."""
    longest = max(map(len, text))
    count = sum(expect(char).is_tall for chars in text for char in chars) or sum(map(len, text))
    blots = find_blots(mask)
    if not blots:
        return [], 0.0, 0.0
    height, _ = typical_letter(blots, count)
    widest = max(blot.width for blot in blots)
    free = [blot for blot in blots if blot.width < widest / 2 and blot.height > LEAST_STROKES * blot.stroke]
    spans = widest > (max(blot.right for blot in blots) - min(blot.left for blot in blots)) / 2
    if spans and longest > RULE_LENGTH and len(free) < count / 2:
        # Most letters hang on rules, so the free blots do not tell their size.
        height = widest / longest
    rules = find_rules(blots, mask.shape, height)
    if rules is not None:
        blots = find_blots(erase_rules(mask, rules))
        if not blots:
            return [], 0.0, 0.0
    height, stroke = typical_letter(blots, count)
    blots = [blot for blot in blots if not _is_foreign(blot, mask.shape, height, stroke)]
    bodies = [blot for blot in blots if blot.size >= height / 2]
    if longest >= FEWEST_FOR_SKEW and bodies:
        angle = find_skew(bodies, height)
        blots = [blot.turned(angle) for blot in blots]
    return blots, *typical_letter(blots, count)


def _ground(blot: Blot, mask: Mask, grey: Grey) -> float:
    """Return the usual grey around a blot."""
    (y, x), reach = indices(blot.pixels), math.ceil(2 * blot.stroke)
    box = np.s_[max(y.min() - reach, 0) : y.max() + reach + 1, max(x.min() - reach, 0) : x.max() + reach + 1]
    around = grey[box][mask[box] == 0]
    return float(np.median(around)) if around.size else 0.0


def _is_foreign(blot: Blot, shape: tuple[int, ...], height: float, stroke: float) -> bool:
    """Tell whether a blot, not yet straightened, is too large or too solid for a letter."""
    at_border = min(blot.left, blot.top, shape[1] - blot.right, shape[0] - blot.bottom) < 1
    if at_border and blot.size > height / 2 and blot.stroke > THICKEST_AT_BORDER * stroke:
        return True
    return blot.height > TALLEST * height or (blot.size > height and blot.stroke > THICKEST * stroke)


def _wrong_row_count(rows: list[list[list[Blot]]], text: Sequence[list[str]]) -> Cut:
    fault = f"the sheet has {_counted(len(rows), 'row')} but the text has {_counted(len(text), 'line')}"
    for number, (glyphs, chars) in enumerate(zip(rows, text, strict=False), 1):
        if len(glyphs) != len(chars):
            fault += f"; {_count_fault(number, len(glyphs), chars)}"
    return Cut([CutRow(glyphs) for glyphs in rows], fault)


def _count_fault(number: int, found: int, chars: list[str]) -> str:
    if found == len(chars):
        return f"row {number} has {_counted(found, 'glyph')} and its text has {found}, but their shapes do not agree"
    return f"row {number} has {_counted(found, 'glyph')} but its text has {_counted(len(chars), 'character')}"


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"
