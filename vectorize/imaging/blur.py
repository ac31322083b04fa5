"""The width of the edges in a coverage image."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from vectorize.imaging.fields import Bytes
from vectorize.imaging.ramps import find_ramps

# px: the standard deviation of a pixel's square aperture, the least blur an image can have.
PIXEL_BLUR = 0.29
# Edges count when the line crosses them within 30 degrees of square on.
LEAST_COSINE = 0.866
# A ramp that spans this much of the 255 levels belongs to an edge, not to grain.
LEAST_RISE = 110
# The two edges of a stroke this many apparent sigmas wide no longer steepen each other.
WIDE_SIGMAS = 5.5
# When this share of the edges is of wide strokes, the thin ones are not needed.
ENOUGH_WIDE = 0.2
# A blurred bar's width in apparent sigmas, and its apparent sigma in true ones; from the closed form of its profile.
BAR_WIDTHS = (3.85, 4.0, 4.5, 5.2, 6.0)
BAR_SHARPENING = (0.72, 0.82, 0.92, 0.97, 1.0)


def measure_blur(coverage: Bytes) -> float:
    """Return the Gaussian sigma, in pixels, of the spread of the edges in `coverage`, pixel aperture included."""
    spread, cosine, width = np.hstack([_edges(coverage), _edges(coverage.T)])
    if not len(spread):
        return PIXEL_BLUR
    apparent = _sigma(spread, cosine)
    wide = width >= WIDE_SIGMAS * apparent
    if wide.mean() >= ENOUGH_WIDE:
        return _sigma(spread[wide], cosine[wide])
    return apparent / float(np.interp(np.median(width) / apparent, BAR_WIDTHS, BAR_SHARPENING))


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
    return np.array([ramps.spread, cosine, width * np.maximum(cosine, LEAST_COSINE)])[:, cosine >= LEAST_COSINE]


def _sigma(spread: NDArray[np.float64], cosine: NDArray[np.float64]) -> float:
    # The mean of the inverse does not depend on where in its pixel a sharp edge falls, and long ramps hardly move it.
    across = 1 / np.mean(1 / (spread * cosine))
    # Taking differences widens an edge by one more pixel's aperture.
    return float(np.sqrt(max(across**2 - np.mean(cosine**2) / 12, PIXEL_BLUR**2)))
