"""Where a cubic turns back in x or y. A cubic is its four control points, and a direction one of 1, 1j, -1 and -1j."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from fontTools.misc.bezierTools import solveQuadratic


class Bulge(NamedTuple):
    """An extreme that lies outside the box of its cubic's ends."""

    outward: complex
    point: complex
    height: float  # beyond the further end


def turning_parameters(cubic: Sequence[complex], direction: complex) -> list[float]:
    """Return, in order, each t strictly between the ends at which `cubic` stops moving along `direction`."""
    # The velocity is a quadratic whose control points are the sides of the control polygon.
    a, b, c = (((q - p) / direction).real for p, q in pairwise(cubic))
    return sorted(t for t in solveQuadratic(a - 2 * b + c, 2 * (b - a), a) if 0 < t < 1)


def point_at(cubic: Sequence[complex], t: float) -> complex:
    s = 1 - t
    return s**3 * cubic[0] + 3 * s * t * (s * cubic[1] + t * cubic[2]) + t**3 * cubic[3]


def bulges(cubic: Sequence[complex]) -> Iterator[Bulge]:
    """Yield the extremes at which `cubic` passes both its ends, those in x first."""
    for axis in (1, 1j):
        for t in turning_parameters(cubic, axis):
            point = point_at(cubic, t)
            for outward in (-axis, axis):
                if (height := min(((point - end) / outward).real for end in (cubic[0], cubic[3]))) > 0:
                    yield Bulge(outward, point, height)
