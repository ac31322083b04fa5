"""A few squares of a page, laid in a column, on which the device is measured."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import cv2
import numpy as np

from vectorize.imaging.fields import INK_LEVEL, Bytes, Floats, Mask, cell_maxima, cell_means, grow, square

PATCHES = 10
# A patch's side, and the rim of it that also sees ink outside: each in px and in sigmas of an edge, whichever is more.
SIDE, SIDE_SIGMAS = 48, 36
RIM, RIM_SIGMAS = 3, 3.5
# A patch has at least this share of the edge that is usual for one with any.
LEAST_EDGE = 0.5
# Patches come from this darkest share of them, since only broad ink tells its darkness from its width.
DARKEST_SHARE = 0.7
# A mark is in another ink if it has under this share of the darkest marks' darkness.
PALE_SHARE = 0.55


class Patches(NamedTuple):
    greys: Floats  # shares of the paper's
    inside: Mask  # away from the seams, and from other inks
    near: Mask  # within the blur of a mark


def sample_patches(greys_of: Callable[[slice], Floats], grey: Bytes, marks: Bytes, spread: float) -> Patches | None:
    """Return patches of a page that has the coverage `marks`, or None if none has an edge."""
    side, rim = round(max(SIDE, SIDE_SIGMAS * spread)), round(max(RIM, RIM_SIGMAS * spread))
    inked = cell_means(cv2.threshold(marks, INK_LEVEL - 1, 1, cv2.THRESH_BINARY)[1], side)
    edge = np.minimum(inked, 1 - inked).ravel()
    if not edge.any() or min(grey.shape) <= 2 * rim:
        return None
    usable = np.flatnonzero(edge >= LEAST_EDGE * np.median(edge[edge > 0]))
    depth = (255.0 - cell_maxima(np.invert(grey), side)) / np.maximum(cell_maxima(grey, side), 1)
    order = usable[np.argsort(depth.ravel()[usable], kind="stable")]
    last = max(DARKEST_SHARE * (len(order) - 1), PATCHES - 1)
    ranks = np.maximum(np.linspace(0, 1, PATCHES) ** 2 * last, np.arange(PATCHES)).astype(np.int64)
    height, width = min(side, grey.shape[0]), min(side, grey.shape[1])
    greys, covers = [], []
    for cell in order[ranks[ranks < len(order)]].tolist():
        top = min(cell // inked.shape[1] * side, grey.shape[0] - height)
        left = min(cell % inked.shape[1] * side, grey.shape[1] - width)
        greys.append(greys_of(slice(top, top + height))[:, left : left + width])
        covers.append(marks[top : top + height, left : left + width] >= INK_LEVEL)
    inside = np.pad(np.ones((height - 2 * rim, width - 2 * rim), np.bool_), rim)
    near = np.vstack([grow(cover, rim + 1) for cover in covers])
    column = np.vstack(greys)
    return Patches(column, np.tile(inside, (len(greys), 1)) & ~grow(_paler_ink(column, np.vstack(covers)), rim), near)


def _paler_ink(greys: Floats, marks: Mask) -> Mask:
    """Return the cores of marks that are broad and yet pale, such as pencil on print. They would pass for blur."""
    darkness = 1 - cv2.erode(greys, square(2))
    return ~grow(~marks, 1) & (darkness < PALE_SHARE * np.quantile(darkness[marks], 0.95)) if marks.any() else marks
