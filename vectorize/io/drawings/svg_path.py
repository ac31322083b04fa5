"""Write contours as compact SVG path data, with as few decimals as keep their place and their smoothness.

The fitter leaves a reserve of its tolerance for writing. Rounding takes part of it, and turning conics into cubics the
rest. Relative coordinates are differences of rounded absolute ones, so rounding does not accumulate.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from vectorize.geometry.tables import CUBIC_WEIGHT, STRAIGHT_WEIGHT, table_of
from vectorize.io.drawings.svg_arc import MIN_ARC_WEIGHT, Conics, Ellipses, Mask, ellipses_of, rounded_ellipses
from vectorize.outline import Conic, Contour, Segment

# Rounded coordinates are whole numbers of this fraction of a pixel, so that their differences are exact.
MAX_DECIMALS = 9
UNITS_PER_PX = 10**MAX_DECIMALS
# Rounding x and y moves a point by up to this many steps of the last decimal.
ROUNDING_STEPS = math.sqrt(0.5)
# Rounding may take this share of the reserve, which gives two decimals from a tolerance of 0.25 px up.
ROUNDING_SHARE = 0.6
# Each tangent may turn this much, so a smooth join stays under 1°.
MAX_TURN_RADIANS = math.radians(0.45)
# A weight this near 1 is a parabola's, up to float error.
PARABOLA_WEIGHT_ERROR = 1e-9
# Renderers add up relative coordinates in float32. An absolute command this often stops the drift.
COMMANDS_PER_ANCHOR = 32

# This many segments are written together, which bounds the memory.
BATCH_SEGMENTS = 20_000

MOVE, LINE, CUBIC, QUADRATIC, ARC, LEVEL, UPRIGHT, CLOSE = b"Mlcqahvz"
Integers = NDArray[np.int64]
# A command has up to this many numbers before its end's x and y.
LEADING = 5


def path_data(contours: Sequence[Contour], reserve: float) -> list[str]:
    """Return the subpath of each contour, within `reserve` px: an absolute move, relative commands, and any `z`."""
    writer, first, count, written = _Writer(reserve), 0, 0, []
    for last, contour in enumerate(contours, 1):
        count += len(contour.segments)
        if count >= BATCH_SEGMENTS or last == len(contours):
            texts = iter(writer.write([own for own in contours[first:last] if own.segments]) if count else ())
            written += [next(texts) if own.segments else "" for own in contours[first:last]]
            first, count = last, 0
    return written


class _Writer:
    def __init__(self, reserve: float) -> None:
        self._reserve = reserve
        self._decimals = min(MAX_DECIMALS, math.ceil(math.log10(ROUNDING_STEPS / (ROUNDING_SHARE * reserve))))
        self._cubic_tolerance = reserve - min(ROUNDING_SHARE * reserve, ROUNDING_STEPS * 10**-self._decimals)
        # Rounding both ends of a handle or line shorter than this could turn it too far.
        self._short_leg = 2 * ROUNDING_STEPS * 10**-self._decimals / MAX_TURN_RADIANS

    def write(self, contours: Sequence[Contour]) -> list[str]:
        closed = np.array([contour.closed for contour in contours])
        owners = np.repeat(np.arange(len(contours)), [len(contour.segments) for contour in contours])
        points, weights = table_of(segment for contour in contours for segment in contour.segments)
        while True:
            kinds = [weights == STRAIGHT_WEIGHT, weights == CUBIC_WEIGHT, np.abs(weights - 1) <= PARABOLA_WEIGHT_ERROR]
            letters = np.select(kinds, [LINE, CUBIC, QUADRATIC], ARC)
            arcs = np.flatnonzero(letters == ARC)
            conics = Conics(points[arcs, 0], points[arcs, 1], points[arcs, 3], weights[arcs])
            unfit = (conics.weight < MIN_ARC_WEIGHT) | np.isnan(ellipses_of(conics, self._reserve).major)
            if not unfit.any():
                decimals = self._decimals_of(points)
                starts, ends = _rounded_nodes(points, decimals, owners, closed)
                nodes = ((own[arcs] / UNITS_PER_PX).view(np.complex128)[:, 0] for own in (starts, ends))
                ellipses = rounded_ellipses(
                    conics, next(nodes), next(nodes), self._decimals, self._reserve, MAX_TURN_RADIANS
                )
                if not (unfit := np.isnan(ellipses.major)).any():
                    numbers = _leading_numbers(letters, points, decimals, starts, ends, ellipses)
                    return _spelled(*_commands(letters, numbers, starts, ends, owners, closed))
            # Cubics have shorter handles than the arcs they replace, so the nodes must be rounded anew.
            parts = list(map(self._parts, points[arcs[unfit]].tolist(), weights[arcs[unfit]].tolist()))
            counts, replaced = np.ones_like(owners), np.zeros(len(owners), np.bool_)
            counts[arcs[unfit]], replaced[arcs[unfit]] = list(map(len, parts)), True
            rows = np.repeat(np.arange(len(owners)), counts)
            points, weights, owners, replaced = points[rows], weights[rows], owners[rows], replaced[rows]
            points[replaced], weights[replaced] = table_of(part for own in parts for part in own)

    def _parts(self, points: list[complex], weight: float) -> tuple[Segment, ...]:
        start, control, _, end = ((point.real, point.imag) for point in points)
        conic = Conic(start, control, end, weight)
        return conic.halves() if weight < MIN_ARC_WEIGHT else conic.cubics(self._cubic_tolerance)

    def _decimals_of(self, points: NDArray[np.complex128]) -> Integers:
        # Where a handle is retracted, the next control point gives the tangent.
        near, far = np.abs(points.T[[0, 3]] - points.T[[1, 2]]), np.abs(points.T[[0, 3]] - points.T[[2, 1]])
        legs = np.where(near, near, far)
        leg = np.where(legs, legs, self._short_leg).min(0).clip(max=self._short_leg)
        return np.minimum(MAX_DECIMALS, self._decimals + np.ceil(np.log10(self._short_leg / leg))).astype(np.int64)


def _snapped(points: NDArray[np.complex128], decimals: Integers) -> Integers:
    scale = 10 ** decimals[:, None]
    return np.rint(np.column_stack([points.real, points.imag]) * scale).astype(np.int64) * (UNITS_PER_PX // scale)


def _first_and_last(owners: Integers) -> tuple[Integers, Integers]:
    firsts = np.flatnonzero(np.diff(owners, prepend=-1))
    return firsts, np.append(firsts[1:], len(owners)) - 1


def _rounded_nodes(
    points: NDArray[np.complex128], decimals: Integers, owners: Integers, closed: Mask
) -> tuple[Integers, Integers]:
    """Return the start and the end of each piece, each as precise as both its pieces need."""
    (firsts, lasts), before = _first_and_last(owners), np.roll(decimals, 1)
    before[firsts] = decimals[np.where(closed, lasts, firsts)]
    starts = _snapped(points[:, 0], np.maximum(before, decimals))
    ends = np.roll(starts, -1, axis=0)
    ends[lasts] = np.where(closed[:, None], starts[firsts], _snapped(points[lasts, 3], decimals[lasts]))
    return starts, ends


def _leading_numbers(
    letters: Integers, points: NDArray[np.complex128], decimals: Integers, starts: Integers, ends: Integers,
    ellipses: Ellipses,
) -> Integers:  # fmt: skip
    """Return the absolute handles of each piece, or its ellipse."""
    numbers = np.zeros((len(letters), LEADING), np.int64)
    for handle in (1, 2):
        # A retracted handle must stay on its node, which may have more decimals.
        on_start, on_end = ((points[:, handle] == points[:, node])[:, None] for node in (0, 3))
        snapped = np.where(on_end, ends, _snapped(points[:, handle], decimals))
        numbers[:, 2 * handle - 2 : 2 * handle] = np.where(on_start, starts, snapped)
    values = np.column_stack([*ellipses[:3], np.zeros_like(ellipses.major), ellipses.clockwise])
    numbers[letters == ARC] = np.rint(values * UNITS_PER_PX)
    return numbers


def _commands(
    letters: Integers, leading: Integers, starts: Integers, ends: Integers, owners: Integers, closed: Mask
) -> tuple[Integers, NDArray[np.uint8], NDArray[np.uint8], Integers]:
    """Return every number, the letter before it and the one after it, or 0; and where each subpath's last one is."""
    firsts, lasts = _first_and_last(owners)
    anchor = (np.arange(1, len(owners) + 1) - firsts[owners]) % COMMANDS_PER_ANCHOR == 0
    origins, used = starts * ~anchor[:, None], np.zeros((len(owners), 2 + LEADING + 2), np.bool_)
    leading[:, :4] -= np.tile(origins * (letters != ARC)[:, None], 2)
    numbers = np.hstack([starts, leading, ends - origins])
    level, upright = ((letters == LINE) & ~anchor & (starts[:, axis] == ends[:, axis]) for axis in (1, 0))
    counts = np.select([letters == ARC, letters == CUBIC, letters == QUADRATIC], [5, 4, 2])
    used[firsts, :2], used[:, 2:-2] = True, np.arange(LEADING) < counts[:, None]
    used[:, -2], used[:, -1] = level | ~upright, ~level
    used[lasts[closed & (letters[lasts] == LINE)], 2:] = False  # `z` draws it.
    letters = np.select([level, upright, anchor], [LEVEL, UPRIGHT, letters - ord("a") + ord("A")], letters)
    repeated = letters == np.roll(letters, 1)
    repeated[firsts] = False
    before = np.zeros(used.shape, np.uint8)
    before[:, 0], before[np.arange(len(used)), 2 + used[:, 2:].argmax(1)] = MOVE, letters * ~repeated
    finals, after = np.cumsum(used.sum(1))[lasts] - 1, np.zeros(np.count_nonzero(used), np.uint8)
    after[finals[closed]] = CLOSE
    return numbers[used], before[used], after, finals


def _spelled(units: Integers, before: NDArray[np.uint8], after: NDArray[np.uint8], finals: Integers) -> list[str]:
    """Write the numbers in a table with a row for each place, in which a place that is left out is 0."""
    whole, fraction = np.divmod(np.abs(units), UNITS_PER_PX)
    rows = [before, np.where(units < 0, ord("-"), (before == 0) * ord(" "))]
    for place in reversed(range(len(str(whole.max())))):
        shown = whole >= 10**place if place else (whole > 0) | (fraction == 0)
        rows.append((whole // 10**place % 10 + ord("0")).astype(np.uint8) * shown)
    rows.append((fraction > 0) * np.uint8(ord(".")))
    rest, place = fraction.astype(np.int32), UNITS_PER_PX // 10
    while (shown := rest > 0).any():
        digits = rest // place
        rows.append((digits + ord("0")).astype(np.uint8) * shown)
        rest, place = rest - digits * place, place // 10
    table = np.array([*rows, after, np.zeros_like(after)], np.uint8)
    table[-1, finals] = ord("\n")
    return table.T.tobytes().translate(None, b"\0").decode().splitlines()
