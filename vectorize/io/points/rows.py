"""Text to rows of cells: the separator, quotes, comments and typographic signs."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from vectorize.errors import InputError
from vectorize.io.points.numerals import is_number

SPACES = " "
# In order of trust. A comma is last because it may be a decimal mark.
SEPARATORS = ("\t", ";", "|", SPACES, ",")
# The separator is judged on this many lines from each end, which reaches past any title.
SAMPLE_LINES = 200

_PLAIN = str.maketrans(
    dict.fromkeys("\u2010\u2011\u2012\u2013\u2212\ufe63", "-")
    | dict.fromkeys("\u00ad\u200b\u200e\u200f\u202a\u202b\u202c\u2060", "")  # Invisible, and pasted along with text.
    | dict.fromkeys("\u201c\u201d\u201e", '"')
    | {chr(code): chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)}  # Full-width forms of ASCII.
)
_ODD_SPACE = re.compile(r"[^\S\t\n ]")
_DECLARATION = re.compile(r'"?sep=(.)"?[\s,;]*', re.IGNORECASE)
_COMMENT = re.compile(r"\s*(?:#(?!N/A|[A-Z/0]+[!?])|//|%)+\s*")  # A spreadsheet's #DIV/0! is a bad cell, not a comment.
_END_COMMENT = re.compile(r"(?<=\d)\s+(?:#|//)(?:\s[^\"]*|[a-z][^\",;\t]*)$")
_BRACKETED = re.compile(r"\s*[(\[]([-+\d.,;eE\s]+)[)\]],?\s*")
_WORD = re.compile(r'"([^"]*)"|((?:\d[\u00a0\u202f\u2009](?=\d{3}\b.* )|\S)+)')
_FORMULA = re.compile(r'="(.*)"|\'([^\']*)\'?')  # How a number is kept as text in a spreadsheet.


class Row(NamedTuple):
    """A line's cells, trimmed, without the empty ones at its end."""

    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


class Table(NamedTuple):
    """The rows that are not empty. Comments are kept apart, with and without their sign: one may be the header."""

    rows: list[Row]
    comments: list[Row]
    separator: str


def split_table(text: str, name: str) -> Table:
    """Split `text` at the separator that it declares, or else at the one that finds its numbers."""
    lines = text.translate(_PLAIN).split("\n")
    declared = None
    remarks = []
    for index, line in enumerate(lines):
        if declaration := _DECLARATION.fullmatch(line.lstrip()):
            declared, lines[index] = declaration[1], ""
        elif line.startswith("```"):  # Pasted from Markdown.
            lines[index] = ""
        elif sign := _COMMENT.match(line):
            remarks += [(index + 1, line), (index + 1, line[sign.end() :])]
            lines[index] = ""
        else:
            line = _END_COMMENT.sub("", line)
            lines[index] = pair[1] if (pair := _BRACKETED.fullmatch(line)) else line
    separator = declared or _find_separator([line for line in lines if line.strip()])
    try:
        rows = [row for row in _rows(lines, separator, name) if row.cells]
    except csv.Error as error:
        raise InputError(f"{name}: not a table: {error}") from error
    return Table(rows, [Row(number, _split(line, separator)) for number, line in remarks], separator)


def holds_point(cells: Sequence[str]) -> bool:
    """Say whether there are two numbers among `cells`."""
    return sum(map(is_number, cells)) >= 2


def _find_separator(lines: list[str]) -> str:
    sample = lines[:SAMPLE_LINES] + lines[SAMPLE_LINES:][-SAMPLE_LINES:]
    found = {}
    for separator in SEPARATORS:
        found[separator] = [cells for line in sample if holds_point(cells := _split(line, separator))]
    found[SPACES] = [cells for cells in found[SPACES] if not any(cell.endswith((",", ";")) for cell in cells)]
    most = max(map(len, found.values()))
    if most == 0:
        return next((mark for mark in "\t;," if any(mark in line for line in sample)), SPACES)
    separator = next(separator for separator, rows in found.items() if 2 * len(rows) > most)
    # Tabs typed to line up columns leave empty cells in varying places, but as many full ones in each row.
    filled = {tuple(column for column, cell in enumerate(cells) if cell) for cells in found["\t"]}
    aligned = len(filled) > 1 and len(set(map(len, filled))) == 1
    # Where every row is just two numbers, a tab in some and spaces in others can only mean the same.
    mixed = len(found[SPACES]) > len(found["\t"]) and all(len(cells) == 2 for cells in found[SPACES])
    return SPACES if separator == "\t" and (aligned or mixed) else separator


def _rows(lines: list[str], separator: str, name: str) -> Iterator[Row]:
    if separator == SPACES:
        yield from (Row(number, _split(line, separator)) for number, line in enumerate(lines, 1))
        return
    reader = csv.reader((line + "\n" for line in lines), delimiter=separator, skipinitialspace=True)
    start = 1
    for cells in reader:
        # A quoted note may run over several lines, but not over points.
        if reader.line_num > start and any(
            holds_point(_split(line, separator)) for cell in cells for line in cell.split("\n")[1:]
        ):
            raise InputError(f"{name}: line {start}: a quotation mark is not closed")
        yield Row(start, _trimmed(cells))
        start = reader.line_num + 1


def _split(line: str, separator: str) -> list[str]:
    if separator == SPACES:
        return _trimmed([quoted or bare for quoted, bare in _WORD.findall(line)])
    try:
        return _trimmed(next(csv.reader([line], delimiter=separator, skipinitialspace=True), []))
    except csv.Error:
        return [line]


def _trimmed(cells: list[str]) -> list[str]:
    cells = [_ODD_SPACE.sub(" ", cell).strip() for cell in cells]
    cells = [kept[1] or kept[2] or "" if (kept := _FORMULA.fullmatch(cell)) else cell for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells
