"""Reading the squares of the code off a flattened page."""

from __future__ import annotations

import cv2
import numpy as np
from numpy.typing import NDArray

from vectorize.font.sources.forms.flattening import FlatPage
from vectorize.font.sources.forms.layout import CODE_COLUMNS, CODE_LEFT, CODE_ROWS, CODE_TOP
from vectorize.imaging.fields import smooth

# The strip lies beyond the last pins, where the bend is less sure, so each run of this many columns is aligned anew...
RUN_COLUMNS = 16
# ...by these shifts, in steps. Half a step would be as near to the next square.
SHIFTS = np.linspace(-0.4, 0.4, 9)


def read_strip(page: FlatPage) -> NDArray[np.bool_]:
    """Return which squares of the code are black, shape (rows, columns)."""
    top = int(page.at(CODE_TOP - 2))
    band = smooth(page.darkness[top:], page.scale / 8)
    rows, columns = np.mgrid[:CODE_ROWS, :CODE_COLUMNS] + 0.5
    x, y = page.at(CODE_LEFT) + page.scale * columns - 0.5, page.at(CODE_TOP) + page.scale * rows - 0.5 - top
    readings = np.array(
        [
            cv2.remap(band, (x + dx).astype(np.float32), (y + dy).astype(np.float32), cv2.INTER_LINEAR)
            for dx in page.scale * SHIFTS
            for dy in page.scale * SHIFTS
        ]
    )
    runs = []
    for shifted in np.split(readings, CODE_COLUMNS // RUN_COLUMNS, axis=2):
        sharpest = shifted[shifted.std(axis=(1, 2)).argmax()]
        runs.append(sharpest > np.percentile(sharpest, [15, 85]).mean())
    return np.hstack(runs)
