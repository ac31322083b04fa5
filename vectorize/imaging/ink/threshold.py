"""Coverage from a threshold that the user names: a grey level, Otsu's or Sauvola's."""

from __future__ import annotations

import cv2
import numpy as np
from numpy.typing import NDArray

from vectorize.imaging.fields import Bytes, Floats, strips

# Sauvola and Pietikäinen's k and R, at the values in common use for documents.
SAUVOLA_K = 0.2
SAUVOLA_RANGE = 128.0
# Sauvola's window spans this many strokes, so that it always holds some paper, and at least this many pixels.
SAUVOLA_WINDOW_STROKES = 6
SAUVOLA_LEAST_WINDOW = 31


def otsu_level(counts: NDArray[np.float64]) -> float:
    """Return the level that splits a histogram with the most variance between the classes; the middle one of ties.

    This is not scikit-image's, because the default threshold needs it, and that import would add 0.3 s to a trace
    that takes 1.3 s. Theirs also takes the first of ties, which in clean art is the ink's own grey.
    """
    below, sums = np.cumsum(counts), np.cumsum(counts * np.arange(len(counts)))
    between = (sums[-1] * below - sums * below[-1]) ** 2 / np.maximum(below * (below[-1] - below), 1)
    best = np.flatnonzero(between >= between.max() * (1 - 1e-12))
    return float((best[0] + best[-1]) // 2 + 0.5)


def cover_below(grey: Bytes, level: float, contrast: float) -> Bytes:
    """Return the coverage whose ink is exactly the pixels darker than `level`, rising over `contrast` grey levels."""
    return cv2.LUT(grey, _ramp(np.arange(256, dtype=np.float32), np.float32(level), contrast))


def cover_sauvola(grey: Bytes, stroke: float, contrast: float) -> Bytes:
    """Return the coverage whose ink is exactly the pixels darker than Sauvola's local threshold."""
    from skimage.filters import threshold_sauvola

    radius = int(max(SAUVOLA_WINDOW_STROKES * stroke, SAUVOLA_LEAST_WINDOW) // 2)
    coverage = np.empty_like(grey)
    for strip in strips(grey.shape, radius):
        band = grey[strip.padded].astype(np.float32)
        level = threshold_sauvola(band, 2 * radius + 1, k=SAUVOLA_K, r=SAUVOLA_RANGE)
        coverage[strip.rows] = _ramp(band, np.maximum(level, 0.5), contrast)[strip.inner]
    return coverage


def _ramp(grey: Floats, level: Floats | np.float32, contrast: float) -> Bytes:
    return np.clip(np.ceil(127 + (level - grey) * (255 / max(contrast, 1))), 0, 255).astype(np.uint8)
