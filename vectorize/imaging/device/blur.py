"""The width of the edges in a coverage image."""

from __future__ import annotations

import cv2
import numpy as np
from numpy.typing import NDArray

from vectorize.imaging.fields import Bytes
from vectorize.imaging.ramps import find_ramps

# px: the standard deviation of a pixel's square aperture, the least blur an image can have.
PIXEL_BLUR = 0.29
# Edges count when the line crosses them within 47 degrees of square on: rows or columns do so for every edge.
LEAST_COSINE = 0.68
# A ramp that spans this much of the 255 levels belongs to an edge, not to grain.
LEAST_RISE = 110
# px: noise breaks up the ramps of a wider edge, so it is measured at half the resolution.
FINEST_SIGMA = 1.8
# The two edges of a stroke this many sigmas wide no longer steepen each other.
WIDE_SIGMAS = 5.5
# When this share of the edges is of wide strokes, the thin ones are not needed.
ENOUGH_WIDE = 0.2
# Blurred bars 2, 2.5, 3, 4, 5 and 6 sigmas wide: their width in apparent sigmas, and that sigma in true ones.
BAR_WIDTHS = (4.0, 4.07, 4.16, 4.5, 5.1, 6.0)
BAR_SHARPENING = (0.72, 0.76, 0.81, 0.9, 0.95, 0.99)


def measure_blur(coverage: Bytes) -> float:
    """Return the Gaussian sigma, in pixels, of the spread of the edges in `coverage`, pixel aperture included."""
    spread, cosine, width = np.hstack([_edges(coverage), _edges(coverage.T)])
    if not len(spread):
        return PIXEL_BLUR
    apparent = _mean_spread(spread, cosine)
    if apparent > FINEST_SIGMA and min(coverage.shape) >= 2:
        height, columns = coverage.shape
        half = cv2.resize(coverage[: height & ~1, : columns & ~1], None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)
        # Averaging pairs of pixels adds a variance of a quarter.
        return float(np.sqrt(4 * measure_blur(half) ** 2 - 0.25))
    wide = width >= WIDE_SIGMAS * np.sqrt(max(apparent**2 - 1 / 12, 0))
    if wide.mean() >= ENOUGH_WIDE:
        cosine, sigma = cosine[wide], _mean_spread(spread[wide], cosine[wide])
    else:
        sigma = apparent / float(np.interp(np.median(width) / apparent, BAR_WIDTHS, BAR_SHARPENING))
    # Taking differences widens an edge by one more pixel's aperture.
    return float(np.sqrt(max(sigma**2 - np.mean(cosine**2) / 12, PIXEL_BLUR**2)))


def _edges(coverage: Bytes) -> NDArray[np.float64]:
    """Rows of spread, cosine of the slant and stroke width, for the edges that sampled rows meet nearly square on."""
    ramps = find_ramps(coverage)
    ramps = ramps.where(np.abs(ramps.rise) >= LEAST_RISE)
    ahead = ramps.to_next()
    width = np.where(ramps.rise > 0, ahead, np.roll(ahead, 1))
    # Scharr's derivative at the ramp's centre gives the edge's direction.
    around = np.arange(-1, 2)
    rows = np.clip(ramps.line[:, None] + around, 0, coverage.shape[0] - 1)
    columns = np.clip(ramps.centre.round().astype(np.int64)[:, None] + around, 0, coverage.shape[1] - 1)
    patches = coverage[rows[:, :, None], columns[:, None, :]].astype(np.float64)
    along = (patches[:, :, 2] - patches[:, :, 0]) @ (3, 10, 3)
    across = (patches[:, 2] - patches[:, 0]) @ (3, 10, 3)
    cosine = np.abs(along) / np.maximum(np.hypot(along, across), 1)
    return np.array([ramps.spread, cosine, np.minimum(width, coverage.size) * cosine])[:, cosine >= LEAST_COSINE]


def _mean_spread(spread: NDArray[np.float64], cosine: NDArray[np.float64]) -> float:
    # The mean of the inverse does not depend on where in its pixel a sharp edge falls, and long ramps hardly move it.
    return float(1 / np.mean(1 / (spread * cosine)))
