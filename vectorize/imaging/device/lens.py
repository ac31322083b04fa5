"""How a lens and the pixels' square apertures turn polygons of ink into each pixel's coverage.

Sampling first and blurring afterwards would alias, so the first part of the blur is integrated along the polygon, and
only the rest is a filter on the pixels.
"""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from vectorize.compiling import inline, kernel
from vectorize.imaging.fields import Floats, gaussian_filter

Points = NDArray[np.complex128]
Indices = NDArray[np.int64]

# A point reaches this many pixels along each axis, which holds a Gaussian of this sigma (px). That leaves no alias.
TAPS, STAMPED_BLUR = 6, 0.68
BEHIND = TAPS // 2 - 1
# Places within a pixel that the tables tell apart.
PHASES = 512
# px: the midpoint rule is good to a grey level on pieces this wide under the stamped blur, and under none.
BLURRED_STEP, SHARP_STEP = 0.8, 0.2
# px: a taller piece would reach more rows than a stamp has.
TALLEST_STEP = 0.9


class Lens(NamedTuple):
    below: Floats  # the share of a pixel's light that comes from before a place, from TAPS px ahead of its centre
    spread: Floats  # (PHASES, TAPS): how a step in the ink is shared among neighbouring pixels
    step: float  # px: the widest piece of a side
    rest: Floats  # the filter that adds the remaining blur

    def blurred(self, image: Floats) -> Floats:
        if len(self.rest) == 1:
            return image
        return cv2.sepFilter2D(image, -1, self.rest, self.rest, borderType=cv2.BORDER_REPLICATE)

    def render(self, points: Points, following: Indices, shape: tuple[int, ...]) -> Floats:
        """Return the coverage of the polygons that have a side from each point to its `following` one.

        Ink is on their right. A side within TAPS px of the top or bottom is left out, which spoils only those rows.
        """
        cover = np.zeros(shape, np.float32)
        _fill(points, following, self.below, self.spread, self.step, cover)
        return self.blurred(cover)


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
    step = float(np.interp(stamped, (0, STAMPED_BLUR / 2), (SHARP_STEP, BLURRED_STEP)))
    return Lens(
        below.round(7).astype(np.float32), spread.astype(np.float32), step, gaussian_filter(blur**2 - stamped**2)
    )


@inline
def cell_and_phase(place: float) -> tuple[int, int]:
    """Return the first pixel of the stamp for a step at `place`, and the row of `spread`. `place` is not negative."""
    ticks = int(place * PHASES + 0.5)
    return ticks // PHASES - BEHIND, ticks % PHASES


@kernel
def _fill(points: Points, following: Indices, below: Floats, spread: Floats, step: float, cover: Floats) -> None:
    """Add up the steps that each side makes along its rows (Green's theorem)."""
    height, width = cover.shape
    for i in range(len(points)):
        start, along = points[i], points[following[i]] - points[i]
        count = int(max(abs(along.real) / step, abs(along.imag) / TALLEST_STEP)) + 1
        dx, dy = along.real / count, along.imag / count
        for piece in range(count):
            x, y = start.real + (piece + 0.5) * dx, start.imag + piece * dy
            if not BEHIND + 1 <= y + dy / 2 < height - BEHIND - 2:
                continue
            column, phase = cell_and_phase(min(max(x, BEHIND), width - TAPS))
            row = int(y + dy / 2 - 0.5) - BEHIND
            first = int((row + 0.5 + TAPS - y) * PHASES + 0.5)
            last = int((row + 0.5 + TAPS - y - dy) * PHASES + 0.5)
            for j in range(TAPS):
                rise = below[np.uint64(last + j * PHASES)] - below[np.uint64(first + j * PHASES)]
                for k in range(TAPS if rise else 0):
                    cover[np.uint64(row + j), np.uint64(column + k)] += rise * spread[np.uint64(phase), k]
    for row in range(height):
        total = np.float32(0)
        for column in range(width):
            total += cover[row, column]
            cover[row, column] = total


@inline
def _holds_stamp(image: Floats, place: complex) -> bool:
    height, width = image.shape
    return BEHIND + 1 <= place.real < width - BEHIND - 2 and BEHIND + 1 <= place.imag < height - BEHIND - 2


@inline
def read_at(image: Floats, spread: Floats, place: complex) -> float:
    """Return `image` at a point, through the stamp's part of the lens; 0 within TAPS px of its border."""
    if not _holds_stamp(image, place):
        return 0.0
    (column, across), (row, down) = cell_and_phase(place.real - 0.5), cell_and_phase(place.imag - 0.5)
    total = np.float32(0)
    for j in range(TAPS):
        line = np.float32(0)
        for k in range(TAPS):
            line += image[np.uint64(row + j), np.uint64(column + k)] * spread[np.uint64(across), k]
        total += line * spread[np.uint64(down), j]
    return float(total)


@inline
def add_at(image: Floats, spread: Floats, place: complex, amount: float) -> None:
    """The transpose of `read_at`."""
    if _holds_stamp(image, place):
        (column, across), (row, down) = cell_and_phase(place.real - 0.5), cell_and_phase(place.imag - 0.5)
        for j in range(TAPS):
            share = np.float32(amount) * spread[np.uint64(down), j]
            for k in range(TAPS):
                image[np.uint64(row + j), np.uint64(column + k)] += share * spread[np.uint64(across), k]
