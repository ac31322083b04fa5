"""How a lens and the pixels' square apertures turn polygons of ink into each pixel's coverage.

Sampling first and blurring afterwards would alias, so the first part of the blur is integrated along the polygon, and
only the rest is a filter on the pixels.
"""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vectorize.compiling import inline, inner, kernel
from vectorize.compiling.lanes import SINGLES, Lanes, load, running_totals, store, total, zeros
from vectorize.geometry.plane import clamp
from vectorize.imaging.fields import Floats, gaussian_filter

Points = NDArray[np.complex128]
Indices = NDArray[np.int64]

# A point reaches this many pixels along each axis, which holds a Gaussian of this sigma (px). That leaves no alias.
TAPS, STAMPED_BLUR = 6, 0.68
BEHIND = TAPS // 2 - 1
# px: under this sigma the outer two hold nothing.
NARROW_BLUR = 0.12
# Places within a pixel that the tables tell apart.
PHASES = 512
# Zeros before each row of shares, so that it can be read shifted.
LEAD = SINGLES // 2
# px: the midpoint rule is good to a grey level on pieces this wide under the stamped blur, and under none.
BLURRED_STEP, SHARP_STEP = 0.8, 0.2
# px: a taller piece would reach more rows than a stamp has.
TALLEST_STEP = 0.9


class Lens(NamedTuple):
    below: Floats  # the share of a pixel's light that comes from before a place, from TAPS px ahead of its centre
    spread: Floats  # for each phase, LEAD zeros and then how a step in the ink is shared among neighbouring pixels
    step: float  # px: the widest piece of a side
    idle: int  # rows at either end of a stamp that a sharp lens leaves empty
    rest: Floats  # the filter that adds the remaining blur

    def line(self, width: int) -> Floats:
        """Return room to blur a row."""
        return np.empty((1, width + len(self.rest)), np.float32)

    def render(self, points: Points, following: Indices, shape: tuple[int, ...]) -> Floats:
        """Return the coverage of the polygons that have a side from each point to its `following` one.

        Ink is on their right. A side within TAPS px of the top or bottom is left out, which spoils only those rows.
        """
        sharp, cover = (np.empty((shape[0], max(shape[1], SINGLES)), np.float32) for _ in range(2))
        _render(self, points, following, self.line(cover.shape[1]), sharp, cover)
        return cover[:, : shape[1]]


@lru_cache(maxsize=16)
def lens_of(blur: float, aliasing: float = 0.0) -> Lens:
    """Return the lens with a Gaussian of `blur` px, the pixel's aperture aside.

    `aliasing` is 0 where optics blurred the light before the sensor sampled it, and 1 where a program blurred pixels.
    """
    # A Gaussian leaves exp(-2π²σ²) of the first alias, and that is `aliasing` squared.
    stamped = min(blur, STAMPED_BLUR, math.sqrt(-math.log(min(aliasing + 1e-6, 1))) / math.pi)
    places = np.arange(-(TAPS + 1) * PHASES, (TAPS + 1) * PHASES + 1) / PHASES
    gaussian = np.exp(-0.5 * (places / max(stamped, 1e-4)) ** 2)
    step_edge = (np.cumsum(gaussian) - gaussian / 2) / gaussian.sum()
    ramp = (np.cumsum(step_edge) - step_edge / 2) / PHASES
    below = (ramp[PHASES:] - ramp[:-PHASES])[PHASES // 2 : -PHASES // 2]
    behind = (np.arange(TAPS) - BEHIND + TAPS) * PHASES - np.arange(PHASES)[:, None]
    spread = below[behind + PHASES // 2] - below[behind - PHASES // 2]
    spread /= spread.sum(1, keepdims=True)
    spread = np.pad(spread, ((0, 1), (LEAD, SINGLES - LEAD - TAPS)))
    step = float(np.interp(stamped, (0, STAMPED_BLUR / 2), (SHARP_STEP, BLURRED_STEP)))
    return Lens(
        below.round(7).astype(np.float32),
        spread.astype(np.float32),
        step,
        int(stamped < NARROW_BLUR),
        gaussian_filter(blur**2 - stamped**2),
    )


@inline
def _cell_and_phase(place: float) -> tuple[int, int]:
    """Return the first pixel of the stamp for a step at `place`, and the row of `spread`. `place` is not negative."""
    ticks = int(place * PHASES + 0.5)
    return ticks // PHASES - BEHIND, ticks % PHASES


@inline
def _row_of_stamp(lens: Lens, place: float) -> tuple[int, Lanes]:
    """Return a column, and the shares of a step at `place` from there on.

    Neighbouring stamps get the same column, since a processor stalls on reading what it has only partly just written.
    """
    column, phase = _cell_and_phase(place)
    return column - column % LEAD, load(lens.spread, phase, LEAD - column % LEAD)


@kernel
def _render(lens: Lens, points: Points, following: Indices, line: Floats, sharp: Floats, cover: Floats) -> None:
    fill(lens, points, following, sharp)
    add_rest(lens, sharp, line, cover)


@inner
def clear(image: Floats) -> None:
    for row in range(image.shape[0]):
        for column in range(image.shape[1]):
            image[row, column] = 0


@inner
def fill(lens: Lens, points: Points, following: Indices, cover: Floats) -> None:
    """Add up the steps that each side makes along its rows (Green's theorem)."""
    height, width = cover.shape
    clear(cover)
    across, down = 1 / lens.step, 1 / TALLEST_STEP
    for i in range(len(points)):
        start, along = points[i], points[following[i]] - points[i]
        count = int(max(abs(along.real) * across, abs(along.imag) * down)) + 1
        dx, dy = along.real / count, along.imag / count
        for piece in range(count):
            x, y = start.real + (piece + 0.5) * dx, start.imag + piece * dy
            if not BEHIND + 1 <= y + dy / 2 < height - BEHIND - 2:
                continue
            column, shares = _row_of_stamp(lens, clamp(x, BEHIND, width - TAPS))
            row = int(y + dy / 2 - 0.5) - BEHIND
            first = int((row + 0.5 + TAPS - y) * PHASES + 0.5)
            last = int((row + 0.5 + TAPS - y - dy) * PHASES + 0.5)
            for j in range(lens.idle, TAPS - lens.idle):
                rise = lens.below[np.uint64(last + j * PHASES)] - lens.below[np.uint64(first + j * PHASES)]
                store(cover, row + j, column, load(cover, row + j, column) + shares * rise)
    for row in range(height):
        before = zeros(cover)
        for column in range(0, width - SINGLES + 1, SINGLES):
            totals = running_totals(load(cover, row, column))
            store(cover, row, column, totals + before)
            before += totals[SINGLES - 1]
        for column in range(width - width % SINGLES, width):
            cover[row, column] += cover[row, column - 1]


@inner
def add_rest(lens: Lens, image: Floats, line: Floats, blurred: Floats) -> None:
    """Blur `image` by the part of the lens that no stamp holds. `line` is from `Lens.line`."""
    (height, width), reach = image.shape, len(lens.rest) // 2
    for row in range(height):
        for start in range(0, width, SINGLES):
            column = min(start, width - SINGLES)
            mean = load(image, row, column) * lens.rest[reach]
            for tap in range(1, reach + 1):
                pair = load(image, max(row - tap, 0), column) + load(image, min(row + tap, height - 1), column)
                mean += pair * lens.rest[np.uint64(reach + tap)]
            store(line, 0, reach + column, mean)
        for tap in range(reach):
            line[0, tap], line[0, reach + width + tap] = line[0, reach], line[0, reach + width - 1]
        for start in range(0, width, SINGLES):
            column = reach + min(start, width - SINGLES)
            mean = load(line, 0, column) * lens.rest[reach]
            for tap in range(1, reach + 1):
                mean += (load(line, 0, column - tap) + load(line, 0, column + tap)) * lens.rest[np.uint64(reach + tap)]
            store(blurred, row, column - reach, mean)


@inline
def _holds_stamp(image: Floats, place: complex) -> bool:
    height, width = image.shape
    return BEHIND + 1 <= place.real < width - BEHIND - 2 and BEHIND + 1 <= place.imag < height - BEHIND - 2


@inline
def read_at(lens: Lens, image: Floats, place: complex) -> float:
    """Return `image` at a point, through the stamp's part of the lens; 0 within TAPS px of its border."""
    if not _holds_stamp(image, place):
        return 0.0
    (column, shares), (row, down) = _row_of_stamp(lens, place.real - 0.5), _cell_and_phase(place.imag - 0.5)
    line = zeros(image)
    for j in range(lens.idle, TAPS - lens.idle):
        line += load(image, row + j, column) * lens.spread[np.uint64(down), LEAD + j]
    return float(total(line * shares))


@inline
def add_at(lens: Lens, image: Floats, place: complex, amount: float) -> None:
    """The transpose of `read_at`."""
    if _holds_stamp(image, place):
        (column, shares), (row, down) = _row_of_stamp(lens, place.real - 0.5), _cell_and_phase(place.imag - 0.5)
        shares *= amount
        for j in range(TAPS):
            share = lens.spread[np.uint64(down), LEAD + j]
            store(image, row + j, column, load(image, row + j, column) + shares * share)
