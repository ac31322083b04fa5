"""How far a sheet's letters lean."""

from __future__ import annotations

from collections.abc import Sequence

import cv2
import numpy as np
from numpy.typing import NDArray

from vectorize.font.sources.sheets.blots import Blot

# Enough of the rims to find the stems; more only take longer.
MAX_POINTS = 30_000
# Slants tried, as x per y: from a backhand of 14° to an italic of 29°.
SLANTS = np.arange(-0.25, 0.56, 0.05)


def find_slant(blots: Sequence[Blot]) -> float:
    """Return the s for which x + s y is most nearly constant along the stems."""
    height = float(np.median([blot.height for blot in blots]))
    # Each blot gets a stretch of the axis to itself.
    starts = np.cumsum([blot.width + 2 * blot.height for blot in blots])
    points = np.concatenate([b.rim - complex(b.right, b.bottom) + x for b, x in zip(blots, starts, strict=True)])
    points = points[:: len(points) // MAX_POINTS + 1]
    blur = max(height / 50, 0.7)
    return float(max(SLANTS, key=lambda slant: _sharpness((points.real + slant * points.imag) / blur)))


def _sharpness(places: NDArray[np.float64]) -> float:
    """Return the energy of the histogram of `places`, blurred by one unit so that the pixel grid favours no angle."""
    counts = np.bincount((4 * (places - places.min())).astype(np.intp) + 16).astype(np.float32)
    return float(np.square(cv2.GaussianBlur(np.pad(counts, (0, 16))[None], (0, 0), 4)).sum())
