"""Several numbers that a kernel works on at once: 8 of float64, or 16 of float32.

The compiler would vectorise few of our loops by itself. They are short, and it may not reorder a sum. Here the order is
written down, so it is the same however wide a processor's registers are. `vectors` compiles what is declared here.
Only kernels can call these functions, so their bodies just raise.
"""

from __future__ import annotations

from typing import Any, Protocol

from numpy.typing import NDArray

LANE_BYTES = 64
DOUBLES, SINGLES = LANE_BYTES // 8, LANE_BYTES // 4


class Choice(Protocol):
    """Whether something holds, in each lane."""

    def __and__(self, other: Choice) -> Choice: ...


class Lanes(Protocol):
    """A number among the operands stands for itself in every lane."""

    def __add__(self, other: Lanes | float) -> Lanes: ...
    def __radd__(self, other: float) -> Lanes: ...
    def __sub__(self, other: Lanes | float) -> Lanes: ...
    def __rsub__(self, other: float) -> Lanes: ...
    def __mul__(self, other: Lanes | float) -> Lanes: ...
    def __rmul__(self, other: float) -> Lanes: ...
    def __truediv__(self, other: Lanes | float) -> Lanes: ...
    def __rtruediv__(self, other: float) -> Lanes: ...
    def __lt__(self, other: Lanes | float) -> Choice: ...
    def __gt__(self, other: Lanes | float) -> Choice: ...
    def __abs__(self) -> Lanes: ...
    def __getitem__(self, lane: int) -> float: ...


def load(array: NDArray[Any], row: int, column: int) -> Lanes:
    """Return the numbers of a contiguous table from a place on. They may run into the next row, but not off the end."""
    raise NotImplementedError


def store(array: NDArray[Any], row: int, column: int, values: Lanes) -> None:
    raise NotImplementedError


def counting() -> Lanes:
    """Return 0 to 7, in float64."""
    raise NotImplementedError


def in_lanes(numbers: tuple[float, ...]) -> Lanes:
    """Return up to 8 numbers, and zeros after them."""
    raise NotImplementedError


def zeros(array: NDArray[Any]) -> Lanes:
    """Return lanes of the type that `array` holds."""
    raise NotImplementedError


def where(choice: Choice, chosen: Lanes | float, other: Lanes | float) -> Lanes:
    raise NotImplementedError


def any_lane(choice: Choice) -> bool:
    raise NotImplementedError


def first_lane(choice: Choice) -> int:
    """Return the number of lanes if it holds in none."""
    raise NotImplementedError


def bounded(values: Lanes, low: Lanes | float, high: Lanes | float) -> Lanes:
    """Return the nearest numbers between the bounds; `low` for NaN."""
    raise NotImplementedError


def root(values: Lanes) -> Lanes:
    raise NotImplementedError


def total(values: Lanes) -> float:
    raise NotImplementedError


def running_totals(values: Lanes) -> Lanes:
    raise NotImplementedError


def fused(a: float, b: float, c: float) -> float:
    """Return ab + c of single numbers, rounded once."""
    raise NotImplementedError
