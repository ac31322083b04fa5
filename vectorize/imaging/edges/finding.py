"""Everything that a picture says about its ink's edge."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from vectorize.compiling import kernel
from vectorize.effort import on_all_cores
from vectorize.imaging.device.blur import PIXEL_BLUR
from vectorize.imaging.device.enlargement import Enlargement
from vectorize.imaging.device.restoring import FINENESS
from vectorize.imaging.edges.contours import Contours, Pixels, find_contours
from vectorize.imaging.edges.correcting import INSIDE, Correction, correct_edge
from vectorize.imaging.edges.noise import EdgeNoise, measure_noise
from vectorize.imaging.edges.polygons import areas, neighbours
from vectorize.imaging.fields import INK_LEVEL, Floats, blur_by
from vectorize.imaging.ink import Ink
from vectorize.imaging.ink.capture import Capture
from vectorize.imaging.ink.detail import Detail

# Beyond this (px) a fit is in no danger of closing a stroke or a gap.
WIDEST_CLEARANCE = 8.0
CLEARANCE_STEP = 0.5
# Through a sharp lens an edge would follow each pixel's noise. From the first to the second of these misfits, picture
# and model are both blurred to at least this (px).
NOISY_MISFITS, LEAST_NOISY_BLUR = (0.003, 0.015), 0.6
# An edge rises over this many sigmas. So the misfit moves it by as much, over as long a stretch, even where the
# detail is too dense to measure that.
WANDER_SIGMAS = 2.5


@dataclass(frozen=True)
class Edges:
    size: tuple[int, int]
    contours: Contours
    clearance: NDArray[np.float32]  # px from each point straight across its stroke or gap, whichever is narrower
    stroke: float  # px: the mean width of the strokes, or of the gaps if those are narrower
    blur: float
    noise: EdgeNoise
    bilevel: bool
    corrected: Correction | None = None  # None where the edge is the half-way level, which blur has moved
    original: tuple[Edges, Enlargement] | None = None  # the same in the true pixels, with any margin that was added
    drawn: bool = False  # the shapes are known to be designed, as type is, however thin and ragged


def find_edges(ink: Ink) -> Edges:
    if ink.original:
        return enlarged_edges(find_edges(ink.original[0]), ink.original[1])
    if ink.capture and ink.detail:
        return _corrected(ink.capture, ink.detail)
    coverage = np.require(ink.coverage, np.uint8, ["C", "W"])
    contours = find_contours(coverage, ink.blur)
    clearance = _clearance(coverage, contours, 1)
    noise = measure_noise(contours, ink.blur, ink.bilevel) if len(contours) else EdgeNoise(0.0, 0.0)
    inked = sum(np.count_nonzero(rows >= INK_LEVEL) for rows in np.array_split(coverage, len(coverage) // 256 + 1))
    # An edge crosses 4/π rows and columns for each px of its length.
    stroke = 2 * min(inked, coverage.size - inked) / max(len(contours.points) * np.pi / 4, 1)
    return Edges((coverage.shape[1], coverage.shape[0]), contours, clearance, stroke, ink.blur, noise, ink.bilevel)


def _corrected(capture: Capture, detail: Detail) -> Edges:
    def evidence(rows: slice) -> tuple[Floats, Floats]:
        return blur_by(capture.coverage(rows), softening), (~detail.doubt[rows]).astype(np.float32)

    height, width = capture.grey.shape
    lens = max(capture.device.blur, float(np.interp(capture.misfit, NOISY_MISFITS, (0, LEAST_NOISY_BLUR))))
    softening, blur = math.sqrt(lens**2 - capture.device.blur**2), math.hypot(lens, PIXEL_BLUR)
    # Softening acts on pixels, so a sharp picture keeps its alias.
    aliasing = max(capture.device.aliasing, math.exp(-((math.pi * capture.device.blur) ** 2)))
    correction = Correction(evidence, (width, height), lens, aliasing, capture.misfit)
    contours = correct_edge(detail.fine, correction, detail.speck)
    if not len(contours):
        return Edges((width, height), contours, np.zeros(0, np.float32), 0.0, blur, EdgeNoise(0.0, 0.0), False)
    clearance = _clearance(detail.fine, contours, FINENESS)
    inked = float(areas(contours).sum())
    length = np.abs(contours.points[neighbours(contours.starts)[1]] - contours.points).sum()
    stroke, noise = 2 * min(inked, width * height - inked) / float(length), measure_noise(contours, blur, False)
    least = WANDER_SIGMAS * capture.misfit * blur
    noise = EdgeNoise(max(noise.power, WANDER_SIGMAS * blur * least**2), max(noise.spread, least))
    return Edges((width, height), contours, clearance, stroke, blur, noise, False, correction)


def enlarged_edges(edges: Edges, grid: Enlargement) -> Edges:
    """Return the edges of a picture's old pixels in its new ones."""
    points, placed = edges.contours.points, []
    for old, side, axis in zip((points.real, points.imag), edges.size, (grid.across, grid.down), strict=True):
        inside = (axis.origin + old * axis.factor).clip(INSIDE, axis.length - INSIDE)
        placed.append(np.select([old == 0, old == side], [0, axis.length], inside))
    contours = replace(edges.contours, points=placed[0] + 1j * placed[1])
    size, factor = (grid.across.length, grid.down.length), grid.factor
    noise = EdgeNoise(edges.noise.power * factor**3, edges.noise.spread * factor)
    lengths = edges.clearance * np.float32(factor), edges.stroke * factor, edges.blur * factor
    return Edges(size, contours, *lengths, noise, edges.bilevel, None, (edges, grid))


def _clearance(coverage: Pixels, contours: Contours, fineness: int) -> NDArray[np.float32]:
    clearance = np.empty(len(contours.points), np.float32)

    def measure(batch: tuple[slice, Contours]) -> None:
        _measure_clearance(coverage, fineness * batch[1].points, batch[1].starts, fineness, clearance[batch[0]])

    list(on_all_cores(measure, contours.batches()))
    return clearance


@kernel
def _measure_clearance(
    coverage: Pixels,
    points: NDArray[np.complex128],
    starts: NDArray[np.int64],
    fineness: int,
    clearance: NDArray[np.float32],
) -> None:
    """`coverage` and `points` are on a grid `fineness` times finer than the pixels, and `clearance` is in px."""
    height, width = coverage.shape
    for contour in range(len(starts) - 1):
        first, count = starts[contour], starts[contour + 1] - starts[contour]
        reach = 2 if count > 8 else 1
        for i in range(count):
            along = points[first + (i + reach) % count] - points[first + (i - reach + count) % count]
            inward = 1j * along / (np.sqrt(along.real**2 + along.imag**2) + 1e-9)
            nearest = WIDEST_CLEARANCE * fineness
            for side in (1, -1):
                # The first pixel may still be the one that the point's own edge runs through.
                distance = 0.75 * fineness
                while distance < nearest:
                    x = points[first + i].real + side * distance * inward.real
                    y = points[first + i].imag + side * distance * inward.imag
                    if not (0 <= x < width and 0 <= y < height):
                        break
                    if (coverage[int(y), int(x)] >= INK_LEVEL) != (side > 0):
                        nearest = distance
                    distance += CLEARANCE_STEP * fineness
            clearance[first + i] = nearest / fineness
