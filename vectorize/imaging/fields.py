"""Smooth fields held at reduced resolution, and the strips in which a large page meets them."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from vectorize.effort import on_all_cores

# OpenCV's stubs do not say which element type a call returns, so the names alone carry it.
Bytes = NDArray[Any]  # uint8
Floats = NDArray[Any]  # float32
Mask = NDArray[Any]  # bool

# Coverage, of 255, from which a pixel is ink: half. It is a byte's top bit, which `edges.contours` relies on.
INK_LEVEL = 128
# A float strip of this many pixels stays in the processor's cache, and costs no memory to speak of.
STRIP_PIXELS = 1 << 19
# Cells: this much weight at one scale counts as much as the whole estimate from the next coarser scale.
COARSER_WEIGHT = 0.02
# px²: a wider Gaussian can simply be sampled.
NARROW_VARIANCE = 0.5


class Strip(NamedTuple):
    """A band of rows of a page."""

    rows: slice  # the rows this strip is responsible for
    padded: slice  # those and the margin that filters need
    inner: slice  # `rows`, counted from the start of `padded`


def strips(shape: tuple[int, ...], margin: int = 0) -> Iterator[Strip]:
    """Cut a page into bands of rows, each with `margin` rows of its neighbours."""
    height, width = shape
    step = max(STRIP_PIXELS // width, 8 * margin, 1)
    for top in range(0, height, step):
        bottom, start = min(top + step, height), max(top - margin, 0)
        yield Strip(slice(top, bottom), slice(start, min(bottom + margin, height)), slice(top - start, bottom - start))


def by_strips(make: Callable[[Strip], Bytes], shape: tuple[int, ...], margin: int = 0) -> Bytes:
    """Return the image of bytes whose `rows` are made, on all cores, from each strip."""
    image = np.empty(shape, np.uint8)

    def fill(strip: Strip) -> None:
        image[strip.rows] = make(strip)

    list(on_all_cores(fill, strips(shape, margin)))
    return image


@dataclass(frozen=True)
class Field:
    """One value for each square of `cell` pixels, interpolated linearly between the squares' centres."""

    values: Floats
    cell: int

    def at(self, rows: slice, width: int) -> Floats:
        """Return the field at full resolution over `rows`."""
        last = len(self.values) - 1
        position = np.clip((np.arange(rows.start, rows.stop, dtype=np.float32) + 0.5) / self.cell - 0.5, 0, last)
        above = position.astype(np.int64)
        band = self.values[above]
        band += (self.values[np.minimum(above + 1, last)] - band) * (position % 1)[:, None]
        return cv2.resize(band, None, fx=self.cell, fy=1, interpolation=cv2.INTER_LINEAR)[:, :width]


def cell_means(image: Bytes, cell: int) -> Floats:
    """Return the mean of each square of `cell` pixels; squares past the border repeat its pixels."""
    height, width = image.shape
    step = cell * max(STRIP_PIXELS // (width * cell), 1)
    bands = []
    for top in range(0, height, step):
        band = image[top : top + step]
        band = cv2.copyMakeBorder(band, 0, -len(band) % cell, 0, -width % cell, cv2.BORDER_REPLICATE)
        size = (band.shape[1] // cell, band.shape[0] // cell)
        bands.append(cv2.resize(band.astype(np.float32), size, interpolation=cv2.INTER_AREA))
    return np.vstack(bands)


def cell_maxima(image: Bytes, cell: int) -> Bytes:
    """Return the largest value in each square of `cell` pixels."""
    for _ in range(2):
        largest = image[::cell].copy()
        for offset in range(1, cell):
            rows = image[offset::cell]
            np.maximum(largest[: len(rows)], rows, out=largest[: len(rows)])
        image = cv2.transpose(largest)
    return image


def interpolate(values: Floats, weights: Floats, sigma: float) -> Floats:
    """Return the weighted mean of `values` around each element, reaching as far as it must to find weight.

    Method: normalised convolution over a pyramid, each scale filling the gaps of the finer one.
    """
    return _interpolate(values * weights, weights, sigma)


def _interpolate(sums: Floats, weights: Floats, sigma: float) -> Floats:
    height, width = sums.shape
    if max(height, width) <= 2:
        return np.full_like(sums, sums.sum() / max(weights.sum(), 1e-20))
    coarser = cv2.pyrUp(_interpolate(cv2.pyrDown(sums), cv2.pyrDown(weights), sigma))[:height, :width]
    return (smooth(sums, sigma) + COARSER_WEIGHT * coarser) / (smooth(weights, sigma) + COARSER_WEIGHT)


def smooth(image: NDArray[Any], sigma: float) -> NDArray[Any]:
    """Return `image` under a Gaussian of `sigma` elements, cut at three sigmas."""
    size = 2 * int(np.ceil(3 * sigma)) + 1
    return cv2.GaussianBlur(image, (size, size), sigma)


@lru_cache(maxsize=64)
def gaussian_filter(variance: float) -> Floats:
    """Return the taps of a Gaussian that has this variance (px²) on the grid, however narrow it is."""
    if variance < 1e-4:
        return np.ones(1, np.float32)
    if variance < NARROW_VARIANCE:
        # Samples of so narrow a curve have the wrong moments. These taps have its second and fourth.
        outer = (3 * variance**2 - variance) / 24
        inner = variance / 2 - 4 * outer
        return np.array([outer, inner, 1 - 2 * (inner + outer), inner, outer], np.float32)
    reach = math.ceil(3.3 * math.sqrt(variance))
    taps = np.exp(-0.5 * np.arange(-reach, reach + 1) ** 2 / variance)
    return (taps / taps.sum()).astype(np.float32)


def blur_by(image: Floats, sigma: float) -> Floats:
    """Return `image` under a Gaussian of exactly this sigma, continuing it beyond its border."""
    taps = gaussian_filter(sigma * sigma)
    return cv2.sepFilter2D(image, -1, taps, taps, borderType=cv2.BORDER_REPLICATE)


def square(radius: int) -> Bytes:
    """Return the structuring element that reaches `radius` elements along each axis."""
    return np.ones((2 * radius + 1, 2 * radius + 1), np.uint8)


def disc(radius: int) -> Bytes:
    """Return the round structuring element of `radius`."""
    y, x = np.ogrid[-radius : radius + 1, -radius : radius + 1]
    return (x * x + y * y <= radius * (radius + 1)).astype(np.uint8)


def grow(mask: Mask, radius: int) -> Mask:
    """Return `mask` dilated by a square."""
    return cv2.dilate(mask.view(np.uint8), square(radius)).view(np.bool_)


def histogram(image: Bytes) -> NDArray[np.float64]:
    """Return how many pixels have each of the 256 values."""
    parts = on_all_cores(
        lambda strip: cv2.calcHist([image[strip.rows]], [0], None, [256], [0, 256]), strips(image.shape)
    )
    return np.sum(list(parts), axis=0, dtype=np.float64).reshape(256)
