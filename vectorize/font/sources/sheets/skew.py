"""How far a sheet is turned, and how far its letters lean."""

from __future__ import annotations

import math
from collections.abc import Sequence

import cv2
import numpy as np
from numpy.typing import NDArray

from vectorize.font.sources.sheets.blots import Blot, Points

# Further than this, the diagonals of a regular sheet would compete with its rows.
MAX_SKEW = math.radians(30)
COARSE_STEP, FINE_STEP = math.radians(0.5), math.radians(0.02)
# The rows' bodies give the angle to about this; the letters' feet and heads then give the rest.
FINE_REACH = math.radians(1.0)
MAX_POINTS = 30_000
# Slants tried, as x per y: from a backhand of 14° to an italic of 29°.
SLANTS = np.arange(-0.25, 0.56, 0.05)


def find_skew(blots: Sequence[Blot], height: float) -> float:
    """Return the angle, clockwise on the page, along which the ink falls into the sharpest rows of that height."""
    points = np.concatenate([blot.pixels[blot.on_rim] for blot in blots])
    points = np.random.default_rng(0).permutation(points)[:MAX_POINTS]
    angles = np.arange(-MAX_SKEW, MAX_SKEW + COARSE_STEP / 2, COARSE_STEP)
    coarse = _sharpest(points[: MAX_POINTS // 4], angles, max(height / 8, 1.0))
    fine = _sharpest(points, coarse + np.arange(-FINE_REACH, FINE_REACH, FINE_STEP), max(height / 100, 0.7))
    return 0.0 if abs(fine) < 1.5 * FINE_STEP else fine


def _sharpest(points: Points, angles: NDArray[np.float64], blur: float) -> float:
    scores = [_sharpness((points.imag * math.cos(a) - points.real * math.sin(a)) / blur) for a in angles]
    return float(angles[np.argmax(scores)])


def _sharpness(places: NDArray[np.float64]) -> float:
    """Return the energy of the histogram of `places`, blurred by one unit so that the pixel grid favours no angle."""
    counts = np.bincount((4 * (places - places.min())).astype(np.intp) + 16).astype(np.float32)
    return float(np.square(cv2.GaussianBlur(np.pad(counts, (0, 16))[None], (0, 0), 4)).sum())


def find_slant(blots: Sequence[Blot]) -> float:
    """Return the s for which x + s y is most nearly constant along the stems."""
    height = float(np.median([blot.height for blot in blots]))
    # Each blot gets a stretch of the axis to itself.
    starts = np.cumsum([blot.width + 2 * blot.height for blot in blots])
    points = np.concatenate([b.rim - complex(b.right, b.bottom) + x for b, x in zip(blots, starts, strict=True)])
    points = points[:: len(points) // MAX_POINTS + 1]
    blur = max(height / 50, 0.7)
    return float(max(SLANTS, key=lambda slant: _sharpness((points.real + slant * points.imag) / blur)))
