"""Give artwork that was cropped to its ink its margin back. Ink that runs off the page is left to do so."""

from __future__ import annotations

import cv2
import numpy as np

from vectorize.imaging.device.enlargement import Axis, Enlargement
from vectorize.imaging.fields import Bytes

MARGIN = 8  # px
# Ink touches a side from this share of the picture's contrast.
TOUCHING = 0.25
# Where it only grazes a side, the outermost row has less than this share of the next one's.
GRAZING = 0.85
# A program's ground is within this many levels of one, along this share of the border that is not ink. JPEG rings.
FLAT_LEVELS, FLAT_SHARE = 2, 0.5
# A scan's paper is even if it varies by less than this share of the contrast.
EVEN_PAPER = 0.08
# px: a narrower picture has no outermost row and next one on each side.
LEAST_SIDE = 4


def paper_beyond(grey: Bytes) -> int | None:
    """Return the grey to lay round a picture of dark ink; None if it has a margin, or is a part of something larger."""
    if min(grey.shape) < LEAST_SIDE:
        return None
    darkest, lightest = int(grey.min()), int(grey.max())
    border = np.concatenate([rows[0] for rows in _sides(grey)])
    bare = border[border > lightest - TOUCHING * (lightest - darkest)]
    if len(bare) == len(border) or lightest == darkest:
        return None
    sample = grey[:: len(grey) // 256 + 1, :: grey.shape[1] // 256 + 1]
    light = sample[sample > lightest - TOUCHING * (lightest - darkest)]
    drawn = np.count_nonzero(light >= lightest - FLAT_LEVELS) >= FLAT_SHARE * len(light)
    if not drawn and (not len(bare) or np.ptp(np.quantile(bare, [0.25, 0.75])) > EVEN_PAPER * (lightest - darkest)):
        return None
    paper = lightest if drawn else int(np.median(bare))
    shares = [(paper - rows.astype(np.float32)).clip(0) / (paper - darkest) for rows in _sides(grey)]
    if drawn:
        return paper if any(map(_grazes, shares)) or min(own[0].max() for own in shares) >= TOUCHING else None
    # A lens blurs what runs off the page, and a step to paper there would be no edge of its making.
    return paper if all(map(_grazes, shares)) else None


def ground_beyond(rgba: Bytes) -> Bytes | None:
    """Return the colour to lay round a picture in flat colours, or None."""
    if min(rgba.shape[:2]) < LEAST_SIDE:
        return None
    sides = [rows.astype(np.float32) for rows in _sides(rgba)]
    if any((rows[0, :, 3] == 0).any() for rows in sides):
        return np.zeros(4, np.uint8) if any(rows[0, :, 3].max() >= 255 * TOUCHING for rows in sides) else None
    corners = rgba[[0, 0, -1, -1], [0, -1, 0, -1]]
    ground = corners[np.argmax([(np.abs(corners - own.astype(int)) <= FLAT_LEVELS).all(1).sum() for own in corners])]
    apart = [np.abs(rows - ground).max(2) for rows in sides]
    if sum(np.count_nonzero(own[0, [0, -1]] <= FLAT_LEVELS) for own in apart) < 6:
        return None
    shares = [own / max(float(own.max()), 255 * TOUCHING) for own in apart]
    # Stripes from side to side, as on a flag, part the ground. A margin would join it again.
    return ground if any(map(_grazes, shares)) else None


def with_margin(image: Bytes, ground: int | Bytes) -> Bytes:
    return cv2.copyMakeBorder(image, *(MARGIN,) * 4, cv2.BORDER_CONSTANT, value=np.atleast_1d(ground).tolist())


def grid_with_margin(grid: Enlargement | None, shape: tuple[int, ...]) -> Enlargement:
    """Return the grid from a picture's true pixels with a margin to the picture, which has `shape`."""
    grid = grid or Enlargement(Axis(1.0, 0.0, shape[0]), Axis(1.0, 0.0, shape[1]), True)
    down, across = (axis._replace(origin=axis.origin - MARGIN * axis.factor, beyond=MARGIN) for axis in grid[:2])
    return Enlargement(down, across, grid.repeated)


def _sides(image: Bytes) -> list[Bytes]:
    """Return the two outermost rows of each side, the outer first."""
    return [image[:2], image[:-3:-1], image.swapaxes(0, 1)[:2], image.swapaxes(0, 1)[:-3:-1]]


def _grazes(shares: np.ndarray) -> bool:
    outer, inner = np.where(shares >= TOUCHING / 2, shares, 0).sum(1)
    return bool(shares[0].max() >= TOUCHING and outer < GRAZING * inner)
