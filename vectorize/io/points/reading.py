"""A point file's way: bytes, text, rows, columns, numbers."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from vectorize.errors import InputError
from vectorize.io.points.columns import find_layout
from vectorize.io.points.numerals import Cell, to_numbers
from vectorize.io.points.rows import split_table
from vectorize.io.text import decode_text, marked_encoding

if TYPE_CHECKING:
    from numpy.typing import NDArray

# The first bytes of .xlsx and .ods files, and of .xls files.
WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
# Half the bytes of digits in UTF-16 are zero. With under this share, zeros are damage or not text at all.
UTF16_ZEROS = 0.25


def read_points(path: str | os.PathLike[str], decimal: str | None = None) -> NDArray[np.float64]:
    """Return the points of a table, shape (n, 2). `decimal` is "point" or "comma"; by default the cells decide."""
    try:
        content = Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {(error.strerror or str(error)).lower()}") from error
    return decode_points(content, os.fspath(path), decimal)


def decode_points(content: bytes, name: str, decimal: str | None = None) -> NDArray[np.float64]:
    """Read `content` as `read_points` does. `name` is what messages call it."""
    table = split_table(_text(content, name), name)
    rows, x, y = find_layout(table, name)
    cells = [Cell(row.line, axis, row.cell(column)) for row in rows for axis, column in (("x", x), ("y", y))]
    return np.array(to_numbers(cells, table.separator, decimal, name)).reshape(-1, 2)


def _text(content: bytes, name: str) -> str:
    if content.startswith(WORKBOOK_SIGNATURES):
        raise InputError(f"{name}: a workbook or an archive, not text; save the sheet as CSV")
    if not marked_encoding(content) and content.count(0) <= UTF16_ZEROS * len(content):
        if 0 in content:
            line = content.count(b"\n", 0, content.index(0)) + 1
            raise InputError(f"{name}: not a text file: line {line} holds a NUL byte")
        # Digits are the same in every legacy code page, so its other characters may stay unknown.
        content = content.decode("utf-8", "replace").encode()
    return decode_text(content, name)
