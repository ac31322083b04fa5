"""Undo the blur far enough to tell which pieces of ink there are, on a grid twice as fine as the pixels.

Coverage lies between 0 and 1, and nearly everywhere on one of those bounds, which lets a deconvolution resolve more
than a linear filter can. Nothing pushes it towards them, so shading and stains stay smooth instead of becoming
stipple. A hairline is then a narrow ridge and a gap a narrow valley. Both come out too wide, and settle later.
"""

from __future__ import annotations

import math
from itertools import pairwise
from typing import NamedTuple

import cv2
import numpy as np

from vectorize.imaging.device.deconvolving import deconvolved
from vectorize.imaging.fields import INK_LEVEL, Bytes, Floats, Mask, grow
from vectorize.imaging.pieces import Pieces

FINENESS = 2
# A ridge is compared with what lies this many sigmas of the lens to either side, and at least a pixel.
RIDGE_SIGMAS = 1.3
# Relief of up to this many deviations of the noise is ignored, but no more than this coverage.
NOISE_DEVIATIONS, HIGHEST_FLOOR = 1.3, 0.05
# A ridge counts as ink when it stands out by a sixth of full coverage, and a valley as a gap when it dips by a quarter.
RIDGE_GAIN, VALLEY_GAIN = 2.0, 1.0
# A fainter line stands out by this many deviations of the noise, and this much coverage; a gap by this many times that.
FAINT_DEVIATIONS, FAINTEST, GAP_SHARE = 3.5, 0.06, 1.3
# It counts from this many reaches in length, and is then followed this many times further down.
FAINT_REACHES, FAINT_GAIN = 14, 1.4
REACH_SIGMAS = 1.25
# px: tiles of this side stay in the processor's cache. They overlap by this many px, and sigmas of the lens.
TILE, OVERLAP, OVERLAP_SIGMAS = 192, 3, 4
# A tile whose coverage varies by less than this has no edge.
FLAT = 0.05


class Restored(NamedTuple):
    """Levels of 255 on the fine grid."""

    sharp: Bytes  # the deconvolved coverage
    ridges: Bytes  # how far it stands above both its sides
    valleys: Bytes  # or lies below them
    ink: Bytes  # over half where there is ink


def restore(seen: Floats, blur: float, noise: float, sure: Mask | bool = True) -> Restored:
    """Return what lies behind the blurred coverage `seen`, whose `noise` near ink is a deviation in coverage.

    Faint lines and gaps are followed only where the paper's grey is `sure`.
    """
    height, width = seen.shape
    margin = OVERLAP + math.ceil(OVERLAP_SIGMAS * blur)
    restored = Restored(*np.zeros((4, FINENESS * height, FINENESS * width), np.uint8))
    seen = cv2.copyMakeBorder(seen, margin, margin, margin, margin, cv2.BORDER_REPLICATE)
    calm = cv2.blur(seen, (3, 3))
    for rows, inner_rows, fine_rows in _spans(height, margin):
        for columns, inner_columns, fine_columns in _spans(width, margin):
            least, most = cv2.minMaxLoc(calm[rows, columns])[:2]
            if most < FLAT:
                continue
            parts: tuple[Bytes | int, ...] = (255, 0, 0, 255)
            if least <= 1 - FLAT:
                tile = _in_relief(deconvolved(seen[rows, columns], blur), blur, noise)
                parts = tuple(part[inner_rows, inner_columns] for part in tile)
            for whole, part in zip(restored, parts, strict=True):
                whole[fine_rows, fine_columns] = part
    faintest = 255 * max(FAINT_DEVIATIONS * noise, FAINTEST)
    _follow_faint(restored.ink, restored.sharp, restored.ridges, faintest, reach_of(blur), sure)
    gaps = np.invert(restored.ink)
    if _follow_faint(gaps, np.invert(restored.sharp), restored.valleys, GAP_SHARE * faintest, reach_of(blur), sure):
        np.invert(gaps, out=restored.ink)
    return restored


def reach_of(blur: float) -> int:
    """Return the px over which a restored edge rises, to either side."""
    return max(round(REACH_SIGMAS * blur), 1)


def pooled(fine: Bytes) -> Bytes:
    """Return the greatest value in each pixel."""
    return np.ascontiguousarray(
        cv2.dilate(fine, np.ones((FINENESS,) * 2, np.uint8), anchor=(0, 0))[::FINENESS, ::FINENESS]
    )


def on_fine_grid(mask: Mask) -> Mask:
    return cv2.resize(mask.view(np.uint8), None, fx=FINENESS, fy=FINENESS, interpolation=cv2.INTER_NEAREST).view(bool)


def _follow_faint(ink: Bytes, sharp: Bytes, relief: Bytes, faintest: float, reach: int, sure: Mask | bool) -> bool:
    """Raise, in `ink`, the ridges that are too faint to count unless they run far or mend a break. Tell if any do."""
    faint = (pooled(relief) > faintest) & ~grow(pooled(sharp) >= INK_LEVEL, 1) & sure
    if not faint.any():
        return False
    pieces, found = Pieces(faint), pooled(ink) >= INK_LEVEL
    kept = (pieces.outline >= FAINT_REACHES * reach) | (pieces.contacts(grow(found, 2)) >= 2)
    if kept.any():
        raised = cv2.convertScaleAbs(relief, alpha=FAINT_GAIN * INK_LEVEL / faintest)
        cv2.copyTo(cv2.max(ink, raised), on_fine_grid(grow(pieces.select(kept), 1)).view(np.uint8), ink)
    return bool(kept.any())


def _spans(length: int, margin: int) -> list[tuple[slice, slice, slice]]:
    """Return each tile's pixels on a page with a `margin`; and on the fine grid the part that counts: within the tile,
    and within the page."""
    cuts = np.linspace(0, length, math.ceil(length / TILE) + 1).astype(int).tolist()
    return [
        (
            slice(low, high + 2 * margin),
            slice(FINENESS * margin, FINENESS * (margin + high - low)),
            slice(FINENESS * low, FINENESS * high),
        )
        for low, high in pairwise(cuts)
    ]


def _in_relief(sharp: Bytes, blur: float, noise: float) -> Restored:
    far = round(FINENESS * max(RIDGE_SIGMAS * blur, 1))
    near, (height, width) = far // 2, sharp.shape
    padded = cv2.copyMakeBorder(sharp, far, far, far, far, cv2.BORDER_REPLICATE)
    below = above = sharp
    for dy, dx in ((0, far), (far, 0), (near, far), (far, near), (-near, far), (far, -near)):
        sides = [padded[far + y : far + y + height, far + x : far + x + width] for y, x in ((dy, dx), (-dy, -dx))]
        below, above = cv2.min(below, cv2.max(*sides)), cv2.max(above, cv2.min(*sides))
    floor = 255 * min(NOISE_DEVIATIONS * noise, HIGHEST_FLOOR)
    ridges, valleys = (cv2.addWeighted(high, 1, low, -1, -floor) for high, low in ((sharp, below), (above, sharp)))
    ink = cv2.addWeighted(cv2.addWeighted(sharp, 1, ridges, RIDGE_GAIN, 0), 1, valleys, -VALLEY_GAIN, 0)
    return Restored(sharp, ridges, valleys, ink)
