"""Cells to numbers: one decimal mark for the whole file, chosen from what its cells show."""

from __future__ import annotations

import math
import re
import warnings
from collections.abc import Sequence
from typing import NamedTuple

from vectorize.errors import InputError, VectorizeWarning

MARKS = {"point": ".", "comma": ","}
UNDECODED = "\ufffd"
# Enough of a bad cell to find it by, and short enough for a one-line message.
SHOWN_CHARACTERS = 40

_SPELLINGS = {
    # The exponent may be Fortran's D. Groups are of three digits, or of two before the last as in India.
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{group} '’]\d{{3}})+|[1-9]\d?(?:,\d\d)+,\d{{3}}(?![,\d]){india})"
        rf"(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eEdD][+-]?\d+)?(?<!,)"
    )
    for mark, group, india in ((".", ",", ""), (",", ".", "(?!)"))
}
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_ATTEMPT = re.compile(r"[+-]?(?:[.,]?\d|(?:nan|inf|infinity|na|#?n/a|null)$)", re.IGNORECASE)


class Cell(NamedTuple):
    line: int
    axis: str
    text: str

    def __str__(self) -> str:
        shown = self.text if len(self.text) <= SHOWN_CHARACTERS else self.text[:SHOWN_CHARACTERS] + "..."
        return f"line {self.line}: {self.axis} is {shown!r}"


def is_number(text: str) -> bool:
    """Say whether `text` is a number with either decimal mark."""
    return bool(_SPELLINGS["."].fullmatch(text) or _SPELLINGS[","].fullmatch(text))


def is_meant_as_number(text: str) -> bool:
    """Say whether `text` is a number, a mistyped one, or what programs write for a missing one."""
    return bool(_ATTEMPT.match(text))


def to_numbers(cells: Sequence[Cell], separator: str, decimal: str | None, name: str) -> list[float]:
    """Return the value of each cell. `decimal` is a key of MARKS, or None to go by the cells."""
    for cell in cells:
        if not cell.text:
            raise InputError(f"{name}: line {cell.line}: {cell.axis} is missing")
        if not is_number(cell.text):
            advice = "; save the file as UTF-8" if UNDECODED in cell.text else ""
            raise InputError(f"{name}: {cell}, which is not a number{advice}")
    mark = MARKS[decimal] if decimal else _decimal_mark(cells, separator, name)
    to_python = str.maketrans(dict.fromkeys(".,'’ ", "") | {mark: ".", "d": "e", "D": "e"})
    values = []
    for cell in cells:
        if not _SPELLINGS[mark].fullmatch(cell.text):
            raise InputError(f"{name}: {cell}, which is not a number with a decimal {decimal}")
        values.append(float(cell.text.translate(to_python)))
        if not math.isfinite(values[-1]):
            raise InputError(f"{name}: {cell}, which is too large")
    return values


def _decimal_mark(cells: Sequence[Cell], separator: str, name: str) -> str:
    marked = [cell for cell in cells if "." in cell.text or "," in cell.text]
    doubtful = [cell for cell in marked if _EITHER_WAY.fullmatch(cell.text)]
    proofs: dict[str, Cell] = {}
    for cell in marked:
        fitting = [mark for mark, spelling in _SPELLINGS.items() if spelling.fullmatch(cell.text)]
        if len(fitting) == 1:
            proofs.setdefault(fitting[0], cell)
    # Among decimal commas "1.234" may be a slip of the finger, unless another cell shows that thousands are grouped.
    if not any(cell.text.count(".") + cell.text.count(",") > 1 for cell in marked):
        witnesses = {cell.text[-4]: cell for cell in reversed(doubtful)} | proofs
    else:
        witnesses = proofs
    if len(witnesses) > 1:
        first, second = sorted(witnesses.values())
        raise InputError(f"{name}: {second}, but on {first}; decimal points and decimal commas are mixed")
    mark = next(iter(witnesses), ".")
    # Semicolons separate cells where the comma is the decimal mark; elsewhere the point is.
    if proofs or not marked or mark == ("," if separator == ";" else "."):
        return mark
    doubt = f"{name}: {doubtful[0]}, where {mark!r} may mark decimals or thousands"
    if len(marked) < len(cells) or separator == ",":
        raise InputError(f"{doubt}; give --decimal point or --decimal comma")
    warnings.warn(f"{doubt}; read as decimals, which --decimal overrides", VectorizeWarning, stacklevel=2)
    return mark
