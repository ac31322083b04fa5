"""Everything that a picture says about its ink's edge."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from vectorize.compiling import kernel
from vectorize.imaging.edges.contours import Contours, Pixels, find_contours
from vectorize.imaging.edges.noise import EdgeNoise, measure_noise
from vectorize.imaging.fields import INK_LEVEL
from vectorize.imaging.ink import Ink

# Beyond this (px) a fit is in no danger of closing a stroke or a gap.
WIDEST_CLEARANCE = 8.0
CLEARANCE_STEP = 0.5


@dataclass(frozen=True)
class Edges:
    size: tuple[int, int]
    contours: Contours
    clearance: NDArray[np.float32]  # px from each point straight across its stroke or gap, whichever is narrower
    stroke: float  # px: the mean width of the strokes, or of the gaps if those are narrower
    blur: float
    noise: EdgeNoise
    bilevel: bool


def find_edges(ink: Ink) -> Edges:
    coverage = np.require(ink.coverage, np.uint8, ["C", "W"])
    contours = find_contours(coverage, ink.blur)
    clearance = np.empty(len(contours.points), np.float32)
    _measure_clearance(coverage, contours.points, contours.starts, clearance)
    noise = measure_noise(contours, ink.blur, ink.bilevel) if len(contours) else EdgeNoise(0.0, 0.0)
    inked = sum(np.count_nonzero(rows >= INK_LEVEL) for rows in np.array_split(coverage, len(coverage) // 256 + 1))
    # An edge crosses 4/π rows and columns for each px of its length.
    stroke = 2 * min(inked, coverage.size - inked) / max(len(contours.points) * np.pi / 4, 1)
    return Edges((coverage.shape[1], coverage.shape[0]), contours, clearance, stroke, ink.blur, noise, ink.bilevel)


@kernel
def _measure_clearance(
    coverage: Pixels, points: NDArray[np.complex128], starts: NDArray[np.int64], clearance: NDArray[np.float32]
) -> None:
    height, width = coverage.shape
    for contour in range(len(starts) - 1):
        first, count = starts[contour], starts[contour + 1] - starts[contour]
        reach = 2 if count > 8 else 1
        for i in range(count):
            along = points[first + (i + reach) % count] - points[first + (i - reach + count) % count]
            inward = 1j * along / (np.sqrt(along.real**2 + along.imag**2) + 1e-9)
            nearest = WIDEST_CLEARANCE
            for side in (1, -1):
                # The first pixel may still be the one that the point's own edge runs through.
                distance = 0.75
                while distance < nearest:
                    x = points[first + i].real + side * distance * inward.real
                    y = points[first + i].imag + side * distance * inward.imag
                    if not (0 <= x < width and 0 <= y < height):
                        break
                    if (coverage[int(y), int(x)] >= INK_LEVEL) != (side > 0):
                        nearest = distance
                    distance += CLEARANCE_STEP
            clearance[first + i] = nearest
