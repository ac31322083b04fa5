"""How far a sheet is turned."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from vectorize.font.sources.sheets.blots import Blot
from vectorize.imaging.skew import sharpest_rows

# Further than this, the diagonals of a regular sheet would compete with its rows.
MAX_SKEW = math.radians(30)
COARSE_STEP, FINE_STEP = math.radians(0.1), math.radians(0.02)
# The rows' bodies give the angle to about this; the letters' feet and heads then give the rest.
FINE_REACH = math.radians(1.0)


def find_skew(blots: Sequence[Blot], height: float) -> float:
    """Return the angle, clockwise on the page, along which the ink falls into the sharpest rows of that height."""
    points = np.concatenate([blot.pixels[blot.on_rim] for blot in blots])
    angles = np.arange(-MAX_SKEW, MAX_SKEW + COARSE_STEP / 2, COARSE_STEP)
    coarse = sharpest_rows(points, angles, max(height / 8, 1.0))
    fine = sharpest_rows(points, coarse + np.arange(-FINE_REACH, FINE_REACH, FINE_STEP), max(height / 100, 1.0))
    return 0.0 if abs(fine) < 1.5 * FINE_STEP else fine
