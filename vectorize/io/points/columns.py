"""Which rows of a table are points, and which of their columns are x and y."""

from __future__ import annotations

import re
import warnings
from collections import Counter
from itertools import pairwise, takewhile
from typing import NamedTuple

from vectorize.errors import InputError, VectorizeWarning
from vectorize.io.points.numerals import is_meant_as_number, is_number
from vectorize.io.points.rows import SPACES, Row, Table, holds_point

_UNITS = r"[nuµμmcdk\ufffd]?m|in|inch(?:es)?|ft|mil|px|pixels?|pt"
_UNIT = re.compile(rf"(?:^|[\W_])({_UNITS})[)\]]?$", re.IGNORECASE)
_UNIT_CELL = re.compile(rf"|-|[(\[].*[)\]]|{_UNITS}", re.IGNORECASE)
_INDEX_NAME = re.compile(r"|#|i|n|id|idx|index|no\.?|nr\.?|number|point|row|unnamed: 0", re.IGNORECASE)
_SUMMARY = re.compile(
    r"(?:(?:grand |sub)?totals?|sum|summe|gesamt|somme|mean|average|avg|median|std|stdev|count|min|max)\W*",
    re.IGNORECASE,
)
_DATE = re.compile(r"(?:\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{4})(?:[ T][\d:]+)?")
_WORDY = re.compile(r"(?![eE])[^\W\d]|\ufffd|^[-=+*_ :]{3,}$")
# From the surest name of an axis to the loosest: "X", "x (mm)", then "pos_x", "X1" or "PosX".
_AXIS_NAMES = {
    axis: (
        re.compile(rf"(?:{axis}|{alias})(?:\s*[(\[].*[)\]]|[\W_]+(?:in )?(?:{_UNITS}))?", re.IGNORECASE),
        re.compile(rf"(?:.*[\W_])?[{axis}{axis.upper()}](?:[\W_\d].*|(?i:pos|coord|val).*)?|.*[a-z]{axis.upper()}\b.*"),
    )
    for axis, alias in (("x", "easting"), ("y", "northing"))
}


class Layout(NamedTuple):
    """The rows that must each be a point, and the columns of x and y."""

    rows: list[Row]
    x: int
    y: int


def find_layout(table: Table, name: str) -> Layout:
    """Go by a header that names x and y; without one, by the only two columns of numbers."""
    header = _find_header(table)
    rows = _without_summary([row for row in table.rows if header is None or row.line > header.line], name)
    full = [row for row in rows if holds_point(row.cells)] or ([] if header is None else rows)
    if not full:
        raise InputError(f"{name}: no points: {'no line holds two numbers' if rows else 'there are no rows of data'}")
    width = Counter(len(row.cells) for row in reversed(full)).most_common(1)[0][0]
    numeric = [c for c in range(width) if 2 * sum(is_meant_as_number(row.cell(c)) for row in full) > len(full)]
    if header is None:
        layout = _by_position(rows, numeric, width, name)
    else:
        layout = _by_name(header, rows, numeric, width, table.separator, name)
        width = width if table.separator == SPACES else max(width, len(header.cells))
    for row in layout.rows:
        _check_width(row, width, numeric, table.separator, name)
    return layout


def _without_summary(rows: list[Row], name: str) -> list[Row]:
    """Drop the totals and averages that a spreadsheet has under its columns."""
    end = len(rows)
    while end and _SUMMARY.fullmatch(next(filter(None, rows[end - 1].cells))):
        end -= 1
    if end == 0:
        return rows
    for row in rows[end:]:
        notice = f"{name}: line {row.line}: {next(filter(None, row.cells))!r} is taken as a summary, not a point"
        warnings.warn(notice, VectorizeWarning, stacklevel=2)
    return rows[:end]


def _named(cells: list[str], axis: str) -> list[int]:
    """Return the columns that have the surest name for `axis`."""
    matches = ([c for c, cell in enumerate(cells) if pattern.fullmatch(cell)] for pattern in _AXIS_NAMES[axis])
    return next(filter(None, matches), [])


def _find_header(table: Table) -> Row | None:
    """Return the last line above the numbers that names both axes; a comment only if no other line does."""

    def names_axes(row: Row) -> bool:
        x, y = _named(row.cells, "x"), _named(row.cells, "y")
        return bool(x and y and x != y) and not holds_point(row.cells)

    above = list(takewhile(lambda row: len(row.cells) < 2 or not all(map(is_number, row.cells)), table.rows))
    header = None
    for row in above:
        if header and holds_point(row.cells):
            break
        header = _with_units_joined(row, table.separator) if names_axes(row) else header
    first = next((row for row in table.rows if holds_point(row.cells)), None)
    if header or first is None or first is not table.rows[0]:
        return header
    comments = [_with_units_joined(row, table.separator) for row in table.comments if row.line < first.line]
    fitting = [row for row in comments if names_axes(row) and len(row.cells) == len(first.cells)]
    return fitting[-1] if fitting else None


def _with_units_joined(header: Row, separator: str) -> Row:
    cells: list[str] = []
    for cell in header.cells:
        if separator == SPACES and cells and cell.startswith(("(", "[")):
            cells[-1] += f" {cell}"
        else:
            cells.append(cell)
    return Row(header.line, cells)


def _by_name(header: Row, rows: list[Row], numeric: list[int], width: int, separator: str, name: str) -> Layout:
    where = f"{name}: line {header.line}"
    found = {axis: _named(header.cells, axis) for axis in "xy"}
    for axis, columns in found.items():
        if len(columns) > 1:
            names = " and ".join(repr(header.cells[column]) for column in columns)
            raise InputError(f"{where}: {names} could each be {axis}; name just one column {axis}")
    (x,), (y,) = found.values()
    x_unit, y_unit = (unit[1].lower() if (unit := _UNIT.search(header.cells[c])) else None for c in (x, y))
    if x_unit and y_unit and x_unit != y_unit:
        warnings.warn(f"{where}: x is in {x_unit} and y in {y_unit}; not converted", VectorizeWarning, stacklevel=2)
    # A row of units or a rule may stand under the names.
    while len(rows) > 1 and all(_UNIT_CELL.fullmatch(cell) or not cell.strip("-=: ") for cell in rows[0].cells):
        rows = rows[1:]
    named = len(header.cells)
    if width == named or (width < named and separator != SPACES):
        return Layout(rows, x, y)
    if width == named + 1 and (0 not in numeric or _counts(rows, 0)):
        return Layout(rows, x + 1, y + 1)  # R writes no name above its row names.
    if len(numeric) == 2:
        # Names of several words, or notes without a name: only the order of x and y is known.
        return Layout(rows, numeric[x > y], numeric[x < y])
    raise InputError(f"{where}: the header has {named} names but the rows have {width} cells{_comma_advice(separator)}")


def _by_position(rows: list[Row], numeric: list[int], width: int, name: str) -> Layout:
    start = _first_point(rows, numeric, width)
    names = rows[start - 1] if start and len(rows[start - 1].cells) == width else None
    rows = rows[start:]
    if len(numeric) == 3:
        first = numeric[0]
        if names and _INDEX_NAME.fullmatch(names.cell(first)):
            numeric = numeric[1:]
        elif _counts(rows, first):
            numeric = numeric[1:]
            notice = f"{name}: column {first + 1} counts the rows, so the next two are taken as x and y"
            warnings.warn(notice, VectorizeWarning, stacklevel=2)
    if len(numeric) != 2:
        raise InputError(
            f"{name}: line {rows[0].line}: {len(numeric)} columns hold numbers and no header says which are x and y;"
            " name them in a line above"
        )
    x, y = numeric
    return Layout(rows, x, y) if names is None else _half_named(Layout(rows, x, y), names, name)


def _half_named(layout: Layout, names: Row, name: str) -> Layout:
    """Go by a header that names one axis at most. The other column stands in for the other, unless it is an index."""
    rows, x, y = layout
    for axis, other in ("xy", "yx"):
        if (named := _named(names.cells, axis)) in ([x], [y]):
            spare = y if named == [x] else x
            lack = f"{name}: line {names.line}: the header names {axis} but no {other}"
            if _INDEX_NAME.fullmatch(names.cell(spare)):
                raise InputError(lack)
            warnings.warn(f"{lack}; {names.cell(spare)!r} is taken as {other}", VectorizeWarning, stacklevel=2)
            return Layout(rows, named[0], spare) if axis == "x" else Layout(rows, spare, named[0])
    return layout


def _first_point(rows: list[Row], numeric: list[int], width: int) -> int:
    """Return how many rows are titles. A row that may be a mistyped point is none, so that it gets reported."""
    if len(rows) > 1 and rows[0].cells == ["", "0", "1"]:
        return 1  # The header that pandas writes for columns without names.
    start = 0
    for index, row in enumerate(rows):
        numbers = [is_number(row.cell(column)) for column in numeric]
        if all(numbers) and (len(row.cells) == width or numeric[:1] == [0]):
            return start
        if not any(_WORDY.search(cell) or _DATE.fullmatch(cell) for cell in row.cells):
            continue
        if len(row.cells) == width:
            title = not any(is_meant_as_number(row.cell(column)) for column in numeric)
        else:
            title = not any(numbers[:1]) or len(row.cells) > width + 1
        if title and not any(holds_point(above.cells) and len(above.cells) == width for above in rows[start:index]):
            start = index + 1
    return 0


def _counts(rows: list[Row], column: int) -> bool:
    """Say whether a column numbers the rows, from 0 or 1."""
    cells = [row.cell(column) for row in rows]
    if not all(cell.isdecimal() and len(cell) <= len(str(len(rows))) + 3 for cell in cells):
        return False
    return int(cells[0]) <= 1 and all(int(after) == int(before) + 1 for before, after in pairwise(cells))


def _check_width(row: Row, width: int, numeric: list[int], separator: str, name: str) -> None:
    """Refuse a row whose numbers may have slid into the wrong columns."""
    longer = any(map(is_number, row.cells[width : width + 1] if separator == SPACES else row.cells[width:]))
    shorter = separator == SPACES and len(numeric) > 2 and len(row.cells) <= numeric[-1]
    if longer or shorter:
        advice = _comma_advice(separator)
        raise InputError(f"{name}: line {row.line} has {len(row.cells)} cells where the others have {width}{advice}")


def _comma_advice(separator: str) -> str:
    return "; if commas mark decimals, separate the cells with semicolons" if separator == "," else ""
