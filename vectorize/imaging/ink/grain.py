"""Smoothing, where the noise of the paper or the grain of the ink would make edges ragged."""

from __future__ import annotations

import cv2
import numpy as np

from vectorize.imaging.fields import Bytes, Floats, smooth, strips

# Ink this many deviations above the noise has edges that neither fray nor shed crumbs.
CLEAR_DEVIATIONS = 14.0
# px of Gaussian for each multiple by which the noise is too strong; it would be 0.28 if the noise were white.
NOISE_SMOOTHING = 0.45
# Ink is grainy when it changes along a stroke by more than this share of its darkness.
GRAINY = 0.055
# px of Gaussian for grain as strong as the ink itself.
GRAIN_SMOOTHING = 5.0
# px: a narrower Gaussian does next to nothing on a pixel grid.
LEAST_SMOOTHING = 0.45
# px: the sigma of the smoothing along strokes, and of the window that finds their direction.
COMB_SIGMA = 1.3
FLOW_SIGMA = 2.0
# The comb's samples on either side, in its sigmas.
COMB_TAPS = (0.8, 1.7)
# Grain is measured on about this many pixels.
SAMPLE_PIXELS = 1_000_000


def noise_smoothing(typical: float, noise: float, stroke: float) -> float:
    """Return the sigma, in pixels, of the Gaussian that lifts the ink clear of the noise; 0 if it is clear already."""
    excess = CLEAR_DEVIATIONS * noise / max(typical, 1)
    return min(NOISE_SMOOTHING * excess, max(stroke / 3, 2 * LEAST_SMOOTHING)) if excess > 1 else 0.0


def grain_smoothing(grain: float, stroke: float) -> float:
    """Return the sigma, in pixels, of the Gaussian that fuses grain into strokes; 0 where combing alone will do."""
    sigma = min(GRAIN_SMOOTHING * grain, stroke / 3)
    return sigma if sigma >= LEAST_SMOOTHING else 0.0


def ink_grain(darkness: Bytes, typical: float) -> float:
    """Return how much the ink's darkness changes from pixel to pixel along its strokes, as a share of it."""
    step = max(darkness.size // SAMPLE_PIXELS, 1)
    rows, columns = np.nonzero(darkness[1:-1:step, 1:-1] > typical / 2)
    if not len(rows):
        return 0.0
    rows, columns = rows * step + 1, columns + 1
    centre = darkness[rows, columns].astype(np.float32)
    bends = [
        np.abs(2 * centre - darkness[rows + dy, columns + dx] - darkness[rows - dy, columns - dx])
        for dy, dx in ((0, 1), (1, 0), (1, 1), (1, -1))
    ]
    return float(np.median(np.min(bends, axis=0) / centre))


def comb(darkness: Bytes) -> Bytes:
    """Smooth along the strokes but not across them, so that grain goes and neighbouring lines stay apart."""
    combed = np.empty_like(darkness)
    taps = np.array([sign * tap for tap in COMB_TAPS for sign in (-1, 1)])
    weights = np.exp(-(taps**2) / 2)
    margin = int(3 * FLOW_SIGMA) + 2
    # OpenCV's remap takes at most 32767 elements a side, so strips are cut again, into tiles.
    for strip in strips((len(darkness), max(darkness.shape[1], 64)), margin):
        band = cv2.transpose(darkness[strip.padded])
        for tile in strips((len(band), max(band.shape[1], 64)), margin):
            total = _sum_along_flow(band[tile.padded].astype(np.float32), COMB_SIGMA * taps, weights)
            mean = cv2.convertScaleAbs(total, alpha=1 / (1 + weights.sum()))
            combed[strip.rows, tile.rows] = mean[tile.inner, strip.inner].T
    return combed


def _sum_along_flow(tile: Floats, distances: Floats, weights: Floats) -> Floats:
    dx, dy = _flow(tile)
    y, x = np.arange(len(tile), dtype=np.float32)[:, None], np.arange(tile.shape[1], dtype=np.float32)
    total = tile.copy()
    for distance, weight in zip(distances.tolist(), weights.tolist(), strict=True):
        columns, rows = x + distance * dx, y + distance * dy
        total += weight * cv2.remap(tile, columns, rows, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
    return total


def _flow(tile: Floats) -> tuple[Floats, Floats]:
    """The direction of the strokes, from the structure tensor; shorter where they cross or turn a corner."""
    gx, gy = cv2.Scharr(tile, cv2.CV_32F, 1, 0), cv2.Scharr(tile, cv2.CV_32F, 0, 1)
    xx, yy, xy = (smooth(product, FLOW_SIGMA) for product in (gx * gx, gy * gy, gx * gy))
    strength, angle = cv2.cartToPolar(yy - xx, -2 * xy)
    return cv2.polarToCart(np.sqrt(strength / (xx + yy + 1)), angle / 2)
