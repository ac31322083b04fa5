"""Notice that a picture was enlarged, by any factor, and get back the pixels that it was enlarged from.

Interpolation leaves a ripple in the picture's second differences, with the period of the old pixels. Every common
kernel keeps the old values at the old centres, so reading those and enlarging again gives the picture back. Reading
half a cell aside does not, which tells an enlarged picture from one that is merely soft.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from vectorize.effort import on_all_cores
from vectorize.imaging.fields import Bytes, Floats, Strip, cell_means, strips

Places = NDArray[np.float64]

# A lesser factor leaves no stairs to speak of, and any fine pattern would suit some such grid.
LEAST_FACTOR, GREATEST_FACTOR = 1.4, 32.0
WHOLE_FACTORS = (3.0, 4.0, 5.0, 6.0, 8.0)
# A picture has at least this many old pixels along each side.
FEWEST_CELLS = 12
# Lines that are read along each axis, and how many times finer than they resolve their spectrum is sampled.
SAMPLED_LINES, OVERSAMPLING = 192, 16
# A ripple has this many times the usual amplitude along both axes. This many of the strongest are tried.
RIPPLE, MOST_RIPPLES = 2.5, 6
# A grid is tried on the busiest square of this many px, or old pixels if that is more.
WINDOW, WINDOW_CELLS = 96, 32
# Level and upright edges suit some grid by chance. This many old pixels must slant, by this share of the contrast.
FEWEST_SLANTED, SLANT = 40, 0.1
# Factors within this ratio are rivals. Of others the greater wins, since the lesser may be a divisor of it.
NEAR_FACTORS = 1.2
# The right grid leaves this share of the window's contrast at most, and this share of what the one beside it leaves.
GREATEST_ERROR, ERROR_SHARE = 0.03, 0.5
# With only the commonest kernels tried, a grid is given up if it leaves more than this share of that.
NEARLY = 0.9
# A coarse grid is first tried on about this many rows and columns of each cell.
GLANCES = 3.3
ROUNDING = 0.3  # grey levels: rounding hides any smaller error
# A grid that starts at the picture's corner wins unless another leaves this many times less. Programs round the
# sides of repeated blocks differently, so there the second holds.
CROPPED_DOUBTS = (1.1, 3.0)
# On the whole picture, at most this share of the pixels may be off by this share of the contrast.
LOST_PIXELS, LOST_SHARE = 2e-5, 0.35


class Axis(NamedTuple):
    """Old pixel i covers the new ones from `origin + i * factor`."""

    factor: float
    origin: float
    length: int  # new pixels
    beyond: int = 0  # old pixels of margin after the last new one

    @property
    def centres(self) -> Places:
        count = math.ceil((self.length - self.origin) / self.factor - 0.01) + self.beyond
        return self.origin + (np.arange(count) + 0.5) * self.factor

    def part(self, start: int, length: int, shift: float = 0.0) -> Axis:
        """Return the axis of a crop, moved by `shift` old pixels."""
        origin = (self.origin + shift * self.factor - start) % self.factor
        return Axis(self.factor, origin - self.factor if origin > 0.01 else 0.0, length)


class Kernel(NamedTuple):
    weight: Callable[[Places], Places]  # at a distance in old pixels
    reach: int


def _cubic(a: float) -> Kernel:
    """Keys's (1981) cubic convolution, whose slope at the first zero is -`a`."""
    return Kernel(lambda d: np.where(d < 1, ((2 - a) * d + a - 3) * d * d + 1, -a * (d - 1) * (d - 2) ** 2), 2)


REPEATED, CUBIC = Kernel(lambda d: d, 0), _cubic(0.5)
LANCZOS = Kernel(lambda d: np.sinc(d) * np.sinc(d / 3), 3)
KERNELS = (REPEATED, CUBIC, Kernel(lambda d: 1 - d, 1), _cubic(0.75), LANCZOS)


class Enlargement(NamedTuple):
    down: Axis
    across: Axis
    repeated: bool  # each old pixel became a block

    @property
    def factor(self) -> float:
        return math.sqrt(self.down.factor * self.across.factor)

    def reduced(self, image: Bytes) -> Bytes:
        """Return the old pixels."""
        return _resampled(image, self.down.centres, self.across.centres, REPEATED if self.repeated else LANCZOS)

    def enlarged(self, image: Bytes, kernel: Kernel = CUBIC, step: int = 1) -> Bytes:
        """Return every `step`th row and column of the new pixels."""
        rows, columns = ((np.arange(0, axis.length, step) + 0.5 - axis.origin) / axis.factor for axis in self[:2])
        return _resampled(image, rows, columns, kernel)


def find_enlargement(grey: Bytes) -> Enlargement | None:
    """Return the coarsest grid from which `grey` was enlarged, if there is one."""
    if min(grey.shape) < 2 * FEWEST_CELLS:
        return None
    middle = _busiest(grey)
    best: tuple[float, Enlargement] | None = None
    for down, across in _grids(grey):
        if best and down.factor < best[1].factor / NEAR_FACTORS:
            break
        found = _tried(grey, middle, down, across)
        if found and not (best and best[0] <= found[0]):
            best = found
    return best and best[1]


def _tried(grey: Bytes, middle: tuple[int, int], down: Axis, across: Axis) -> tuple[float, Enlargement] | None:
    """Return the error of a grid's best kernel, and the enlargement; None if the picture was not made so."""
    side = max(WINDOW, round(WINDOW_CELLS * down.factor))
    top, left = (min(max(at - side // 2, 0), max(n - side, 0)) for at, n in zip(middle, grey.shape, strict=True))
    window = grey[top : top + side, left : left + side]
    own, beside = (
        Enlargement(down.part(top, len(window), shift), across.part(left, window.shape[1], shift), False)
        for shift in (0.0, 0.5)
    )
    if np.count_nonzero(_slant(own._replace(repeated=True).reduced(window)) > SLANT * np.ptp(window)) < FEWEST_SLANTED:
        return None
    limit, least, kernel = GREATEST_ERROR * float(np.ptp(window)), math.inf, REPEATED
    step = int(down.factor / GLANCES)
    if step > 1 and min(_round_trip(window, own, other, step) for other in (REPEATED, CUBIC)) > 2 * limit:
        return None
    for other in KERNELS:
        error = _round_trip(window, own, other)
        least, kernel = (error, other) if error < least else (least, kernel)
        # The other smooth kernels are much like this one.
        if other is CUBIC and (least > 2 * limit or least > NEARLY * _round_trip(window, beside, CUBIC)):
            return None
    # Blocks of one and two pixels would fit any picture of level edges roughly, so they must fit exactly.
    if kernel is REPEATED and down.factor < 2:
        limit = 2 * ROUNDING
    if least > limit or least > ERROR_SHARE * min(_round_trip(window, beside, other) for other in KERNELS):
        return None
    # Whatever was added after enlarging, such as a fine caption, would be lost.
    grid = Enlargement(down, across, kernel is REPEATED)
    errors = _errors(grey, grid, kernel)
    if grid.repeated and not grid.factor.is_integer():
        errors = cv2.erode(errors, np.ones((2, 2), np.uint8))  # Among blocks of two sizes, a side may be a pixel off.
    if np.count_nonzero(errors > LOST_SHARE * np.ptp(window)) > LOST_PIXELS * grey.size:
        return None
    return least * (CROPPED_DOUBTS[grid.repeated] if down.origin or across.origin else 1), grid


def _slant(image: Bytes) -> Bytes:
    """Return how much each pixel differs from its neighbours both along its row and along its column."""
    across, down = (cv2.morphologyEx(image, cv2.MORPH_GRADIENT, np.ones(shape, np.uint8)) for shape in ((1, 3), (3, 1)))
    return cv2.min(across, down)


def _busiest(grey: Bytes) -> tuple[int, int]:
    step = max(max(grey.shape) // 512, 1)
    sample = np.ascontiguousarray(grey[::step, ::step])
    cell = max(WINDOW // step // 2, 1)
    activity = cv2.blur(cell_means(_slant(sample), cell), (2, 2))
    corner = np.unravel_index(activity.argmax(), activity.shape)
    return int(corner[0]) * cell * step, int(corner[1]) * cell * step


def _grids(grey: Bytes) -> Iterator[tuple[Axis, Axis]]:
    """Yield the grids that the ripples suggest, the coarsest first."""
    ripples = [_ripple(lines) for lines in (grey.T, grey)]
    size = 1 << (OVERSAMPLING * max(grey.shape)).bit_length()
    spectra = [np.abs(np.fft.rfft(ripple, size)) for ripple in ripples]
    # Rounding a side to whole pixels makes the two factors differ a little.
    slack = np.ones((1, size // min(grey.shape) | 1), np.uint8)
    down, across = (cv2.dilate(own[None] / (np.median(own) + 1e-9), slack)[0] for own in spectra)
    both = np.minimum(down, across)
    both[: int(size / min(GREATEST_FACTOR, min(grey.shape) / FEWEST_CELLS)) - slack.size] = 0
    # Doubling is symmetric about both kinds of place, and leaves no ripple.
    grids = [(Axis(2.0, y, grey.shape[0]), Axis(2.0, x, grey.shape[1])) for y in (0.0, -1.0) for x in (0.0, -1.0)]
    # That of a soft picture is faint, so whole factors are tried anyway.
    whole = [factor for factor in WHOLE_FACTORS if not any(side % factor for side in grey.shape)]
    grids += [(Axis(factor, 0.0, grey.shape[0]), Axis(factor, 0.0, grey.shape[1])) for factor in whole]
    for _ in range(MOST_RIPPLES):
        peak = int(both.argmax())
        if both[peak] < RIPPLE:
            break
        low, high = max(peak - 2 * slack.size, 1), peak + 2 * slack.size
        both[low:high] = 0
        seen = np.array([low + own[low:high].argmax() for own in spectra]) / size
        # A period under two pixels shows as its alias, and a harmonic may be stronger than the ripple itself.
        for factors in (1 / seen, 1 / (1 - seen), 2 / seen):
            if LEAST_FACTOR <= factors[0] <= min(GREATEST_FACTOR, min(grey.shape) / FEWEST_CELLS):
                grids += zip(*map(_axes, ripples, factors), strict=True)
    yield from sorted(dict.fromkeys(grids), key=lambda grid: -grid[0].factor)


def _ripple(lines: Bytes) -> Places:
    """Return how much more the lines bend at each place than they do around it."""
    sample = lines[:: max(len(lines) // SAMPLED_LINES, 1)].astype(np.int16)
    bends = np.pad(np.abs(np.diff(sample, 2)).sum(0), 1).astype(np.float64)
    around = cv2.GaussianBlur(bends[None], (0, 0), GREATEST_FACTOR / 2)[0]
    return (bends - around) / (around + 0.2 * bends.mean() + 1e-9)


def _axes(ripple: Places, factor: float) -> list[Axis]:
    """Return the axis of an uncropped picture, and those whose cells begin at the ripple's crests and troughs."""
    length = len(ripple)
    wave = np.sum(ripple * np.exp(2j * np.pi * (np.arange(length) + 0.5) / factor))
    crests = Axis(float(factor), float(np.angle(wave)) / math.tau * factor, length)
    return [Axis(length / round(length / factor), 0.0, length), crests.part(0, length), crests.part(0, length, 0.5)]


def _errors(image: Bytes, grid: Enlargement, kernel: Kernel, step: int = 1) -> Bytes:
    small = grid._replace(repeated=kernel is REPEATED).reduced(image)
    return cv2.absdiff(grid.enlarged(small, kernel, step), image[::step, ::step])


def _round_trip(window: Bytes, grid: Enlargement, kernel: Kernel, step: int = 1) -> float:
    """Return the RMS by which the window differs from its own old pixels, enlarged again."""
    rim = min(math.ceil(1.5 * grid.factor), min(window.shape) // 4) // step
    errors = _errors(window, grid, kernel, step)[rim:-rim, rim:-rim].astype(np.float32)
    return math.hypot(float(np.sqrt(np.mean(errors**2))), ROUNDING)


def _resampled(image: Bytes, rows: Places, columns: Places, kernel: Kernel) -> Bytes:
    """Return `image` at these places, pixel i reaching from i to i + 1."""
    if not kernel.reach:
        down, across = (np.floor(places + 1e-6).astype(np.int64) for places in (rows, columns))
        return image.take(down, 0, mode="clip").take(across, 1, mode="clip")
    result = np.empty((len(rows), len(columns)), np.uint8)

    def fill(strip: Strip) -> None:
        band = _along_rows(cv2.transpose(_along_rows(image, rows[strip.rows], kernel)), columns, kernel)
        result[strip.rows] = cv2.transpose((band + 0.5).clip(0, 255).astype(np.uint8))

    list(on_all_cores(fill, strips((len(rows), max(len(columns), image.shape[1])))))
    return result


def _along_rows(image: Bytes | Floats, places: Places, kernel: Kernel) -> Floats:
    taps = np.floor(places - 0.5).astype(np.int64) + np.arange(1 - kernel.reach, kernel.reach + 1)[:, None]
    weights = kernel.weight(np.abs(taps + 0.5 - places))
    weights = (weights / weights.sum(0)).astype(np.float32)
    return np.einsum("tp,tpc->pc", weights, image[taps.clip(0, len(image) - 1)].astype(np.float32, copy=False))
