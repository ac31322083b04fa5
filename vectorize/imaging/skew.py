"""How far a page is turned from level, and turning it back.

A 1-bit page comes back grey, with its steps smoothed. Its `Ink` should still be marked `bilevel`, or the fit follows
what is left of them.
"""

from __future__ import annotations

from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from vectorize.imaging.fields import Bytes, Floats, cell_means, histogram, interpolate, smooth, square, strips
from vectorize.imaging.ink.margins import SIDES, drop_margins
from vectorize.imaging.ink.survey import is_light_on_dark, survey_page

# Degrees: the range and the step of the search.
MOST_SKEW = 15.0
SKEW_STEP = 0.02
# px: the longer side of the copy that is measured; a tenth of a degree moves its end by two pixels.
MEASURED_SIDE = 1200
# px: a shorter side than this holds no row.
LEAST_SIDE = 16
# Cycles a pixel: rows and rules show below this, and the pixel grid and JPEG's blocks mostly above.
HIGHEST_FREQUENCY = 0.3
# px of the copy: marks are what is narrower than twice this, which leaves out shadows and a scanner's margins.
MARK_RADIUS = 12
# A page has a direction when its edges line up this many times better along it than along the usual one.
LEAST_ALIGNMENT = 2.5
# Cells: the Gaussian that, with their sharing among cells, blurs points by one, and the room that it needs.
POINT_SIGMA, POINT_MARGIN = 0.9, 8
# The paper that fills new corners is sampled this many times along the longer side, under a median of this window.
PAPER_CELLS = 96
PAPER_WINDOW = 7
# A picture with this share of transparent pixels lies on nothing, and so do its new corners.
CLEAR_SHARE = 0.02
# px: OpenCV warps at most 32767 a side, so a page is turned in tiles.
TILE_SIDE = 2048
# px: the Gaussian that hides the steps of a 1-bit edge.
STAIR_SIGMA = 0.8


def measure_skew(grey: Bytes) -> float:
    """Return the degrees by which the rows or rules of `grey` rise to the right, on its pixel grid; 0 if it has none.

    Method: the energy of the differentiated projection profile, read for all angles from one Fourier transform.
    """
    if min(grey.shape) < LEAST_SIDE:
        return 0.0
    page = cell_means(grey, int(np.ceil(max(grey.shape) / MEASURED_SIDE)))
    angles = np.arange(-round(MOST_SKEW / SKEW_STEP) - 5, round(MOST_SKEW / SKEW_STEP) + 6) * SKEW_STEP
    energy = _alignment(cv2.Sobel(_marks(page), cv2.CV_32F, 0, 1), np.radians(angles))
    best = int(energy.argmax())
    if best in (0, len(angles) - 1) or energy[best] <= LEAST_ALIGNMENT * np.median(energy):
        return 0.0
    return round(float(angles[best]), 2) + 0.0


def sharpest_rows(points: NDArray[np.complex128], angles: NDArray[np.float64], blur: float) -> float:
    """Return which of the evenly spaced `angles`, in radians clockwise, lines up `points` best when blurred by px."""
    cell = max(blur, np.ptp(points.real) / MEASURED_SIDE, np.ptp(points.imag) / MEASURED_SIDE)
    x, y = ((axis - axis.min()) / cell + POINT_MARGIN for axis in (points.real, points.imag))
    columns, rows = x.astype(np.intp), y.astype(np.intp)
    density = np.zeros((rows.max() + POINT_MARGIN + 2, columns.max() + POINT_MARGIN + 2))
    # Each point is shared among four cells, so that the grid favours no angle.
    for row, share in ((rows, 1 - y % 1), (rows + 1, y % 1)):
        np.add.at(density, (row, columns), share * (1 - x % 1))
        np.add.at(density, (row, columns + 1), share * (x % 1))
    return float(angles[_alignment(smooth(density, POINT_SIGMA), -angles).argmax()])


def _marks(page: Floats) -> Floats:
    """The narrow things on a page, dark or light, whichever are the stronger."""
    padded = cv2.copyMakeBorder(page, *(MARK_RADIUS,) * 4, cv2.BORDER_REPLICATE)
    inner = (slice(MARK_RADIUS, -MARK_RADIUS),) * 2
    kind = cv2.MORPH_BLACKHAT if page.mean() <= np.median(page) else cv2.MORPH_TOPHAT
    return cv2.morphologyEx(padded, kind, square(MARK_RADIUS))[inner]


def _alignment(picture: NDArray[Any], angles: NDArray[np.floating]) -> Floats:
    """For each angle, the energy of the sums of `picture` along lines that rise by it."""
    # Twice the width, so that the spectrum is smooth enough to be read between its samples.
    height, width = (cv2.getOptimalDFTSize(2 * side) for side in picture.shape)
    padded = np.zeros((height, width), np.float32)
    padded[: len(picture), : picture.shape[1]] = picture
    spectrum = cv2.dft(padded, flags=cv2.DFT_COMPLEX_OUTPUT)[: int(HIGHEST_FREQUENCY * height) + 2]
    power = np.fft.fftshift(spectrum[..., 0] ** 2 + spectrum[..., 1] ** 2, axes=1)
    frequencies = np.arange(1, len(power) - 1) / height
    columns = width // 2 + width * np.outer(np.sin(angles), frequencies)
    rows = height * np.outer(np.cos(angles), frequencies)
    energy = cv2.remap(power, columns.astype(np.float32), rows.astype(np.float32), cv2.INTER_CUBIC).sum(axis=1)
    return smooth(energy[None], 2.0)[0]


def straightened(pixels: Bytes, degrees: float, dpi: tuple[float, float] | None = None) -> Bytes:
    """Return grey or RGBA `pixels` turned so that a skew of `degrees`, as `measure_skew` gives it, is level.

    The page grows to hold its corners, and keeps its resolution `dpi` (x, y).
    """
    if not degrees:
        return pixels
    aspect = dpi[0] / dpi[1] if dpi else 1.0
    angle = np.arctan(np.tan(np.radians(degrees)) * aspect)
    turn = np.array([[np.cos(angle), -np.sin(angle) * aspect], [np.sin(angle) / aspect, np.cos(angle)]])
    size = np.array(pixels.shape[1::-1])
    grown = np.ceil(np.abs(turn) @ size).astype(int)
    matrix = np.column_stack([turn, (grown - 1) / 2 - turn @ (size - 1) / 2])
    back = cv2.invertAffineTransform(matrix)
    ground, cell = _ground(pixels)
    if pixels.ndim == 2 and np.count_nonzero(histogram(pixels)) == 2:
        pixels = _without_stairs(pixels, float(np.median(ground)))
    turned = np.empty((grown[1], grown[0], *pixels.shape[2:]), np.uint8)
    for top in range(0, grown[1], TILE_SIDE):
        for left in range(0, grown[0], TILE_SIDE):
            tile = turned[top : top + TILE_SIDE, left : left + TILE_SIDE]
            to_source = np.column_stack([back[:, :2], back @ (left, top, 1)])
            tile[:] = _warp(pixels, to_source, _warp_ground(ground, to_source / cell, tile.shape[1::-1]))
    return turned


def _without_stairs(bilevel: Bytes, paper: float) -> Bytes:
    """Smooth the steps of a 1-bit page, which would pass for detail once it is grey, but keep thin lines and gaps."""
    smoothed = np.empty_like(bilevel)
    for strip in strips(bilevel.shape, int(np.ceil(3 * STAIR_SIGMA)) + 2):
        band = np.ascontiguousarray(bilevel[strip.padded])
        opened, closed = (cv2.morphologyEx(band, kind, square(1)) for kind in (cv2.MORPH_OPEN, cv2.MORPH_CLOSE))
        soft = smooth(band, STAIR_SIGMA)
        # Where a thin line steps sideways its pixels meet only at a corner, so the two beside it get some ink.
        ink = np.abs(band - np.float32(paper)) > 0.5 * (int(band.max()) - int(band.min()))
        saddles = (ink[:-1, :-1] == ink[1:, 1:]) & (ink[:-1, 1:] == ink[1:, :-1]) & (ink[:-1, :-1] != ink[:-1, 1:])
        beside = cv2.dilate(np.pad(saddles, (0, 1)).view(np.uint8), np.ones((2, 2), np.uint8)).view(np.bool_) & ~ink
        smoothed[strip.rows] = np.where((opened != closed) & ~beside, band, soft)[strip.inner]
    return smoothed


def _warp_ground(ground: Bytes, to_source: Floats, size: tuple[int, ...]) -> Bytes:
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    return cv2.warpAffine(ground, to_source, size, flags=flags, borderMode=cv2.BORDER_REPLICATE)


def _warp(pixels: Bytes, to_source: Floats, ground: Bytes) -> Bytes:
    """One tile of the turned page, which shows `ground` where there is no page."""
    height, width = ground.shape[:2]
    corners = to_source @ np.array([(0, width, 0, width), (0, 0, height, height), (1, 1, 1, 1)])
    left, top = np.maximum(corners.min(axis=1) - 3, 0).astype(int)
    right, bottom = np.maximum(corners.max(axis=1) + 4, 0).astype(int)
    source = np.ascontiguousarray(pixels[top:bottom, left:right])
    if not source.size:
        return ground
    to_source = np.column_stack([to_source[:, :2], to_source[:, 2] - (left, top)])
    inside = cv2.warpAffine(np.ones(source.shape[:2], np.uint8), to_source, (width, height), flags=cv2.WARP_INVERSE_MAP)
    flags = cv2.INTER_CUBIC | cv2.WARP_INVERSE_MAP
    page = cv2.warpAffine(source, to_source, (width, height), flags=flags, borderMode=cv2.BORDER_REPLICATE)
    if source.ndim == 3 and source[..., 3].min() < 255:
        # The colour of a transparent pixel must not bleed into its neighbours.
        weighted, flags = cv2.cvtColor(source, cv2.COLOR_RGBA2mRGBA), cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
        weighted = cv2.warpAffine(weighted, to_source, (width, height), flags=flags, borderMode=cv2.BORDER_REPLICATE)
        page[..., :3] = cv2.cvtColor(weighted, cv2.COLOR_mRGBA2RGBA)[..., :3]
    return cv2.copyTo(page, inside, ground)


def _ground(pixels: Bytes) -> tuple[Bytes, int]:
    """What lies under and around the drawing, as one value for each square of the returned size."""
    cell = max(max(pixels.shape[:2]) // PAPER_CELLS, 1)
    sample = np.ascontiguousarray(pixels[::cell, ::cell])
    if pixels.ndim == 3 and np.mean(sample[..., 3] == 0) > CLEAR_SHARE:
        return np.zeros_like(sample), cell
    grey = np.ascontiguousarray(pixels) if pixels.ndim == 2 else cv2.cvtColor(pixels, cv2.COLOR_RGBA2GRAY)
    grey, margins = drop_margins(grey)
    survey = survey_page(grey)
    tones = grey[::cell, ::cell]
    is_paper = tones <= survey.middle if is_light_on_dark(grey, survey) else tones >= survey.middle
    if margins:
        is_paper &= tones == (sample if sample.ndim == 2 else cv2.cvtColor(sample, cv2.COLOR_RGBA2GRAY))
    channels = [interpolate(one.astype(np.float32), is_paper.astype(np.float32), 1.0) for one in cv2.split(sample)]
    ground: Bytes = np.rint(cv2.merge(channels)).astype(np.uint8)
    ground[is_paper] = sample[is_paper]
    ground = cv2.medianBlur(ground, PAPER_WINDOW)
    # A scanner's margin goes on to the new border, so that it is still known for one.
    for turns in map(SIDES.index, margins):
        np.rot90(ground, turns)[0] = np.median(np.rot90(pixels, turns)[0], axis=0)
    return ground, cell
