"""The ink of a page down to detail as fine as the blur. The marks say what is ink; restoring adds what is thin.

A thin line is pale because it is thin, and restoring makes it a narrow ridge. Show-through, stains and shading are
pale because they are pale, and stay broad.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import cv2
import numpy as np

from vectorize.effort import on_all_cores
from vectorize.imaging.device.restoring import FINENESS, on_fine_grid, pooled, reach_of, restore
from vectorize.imaging.fields import INK_LEVEL, Bytes, Floats, Mask, Strip, grow, square, strips
from vectorize.imaging.ink.capture import Capture
from vectorize.imaging.pieces import Pieces, small_pieces

# Rows of context for a strip: enough to judge any piece that reaches it.
CONTEXT = 16
# A piece that the marks lack is thin if it stands above its sides by this share of its height.
THIN_RELIEF = 0.3
# One that is this dark (levels of 255) is ink however broad.
SOLID_LEVEL = 190
# If it touches no mark it needs this much ink: px², and deviations of the noise over the area of the blur.
LEAST_INK, INK_DEVIATIONS = 0.4, 8.0
# Levels of 255: a broad stretch of a mark that stays between these is in a paler ink, not thin.
PALE_LEVELS = (35, 175)
# It counts from this many areas of the blur, and the marks then decide within this many reaches of it.
PALE_AREAS, PALE_REACHES = 1.5, 3


@dataclass(frozen=True, eq=False)
class Detail:
    fine: Bytes  # on the fine grid, over half where there is ink
    doubt: Mask  # pixels that one ink on clean paper does not explain, and that must not move an edge
    speck: float  # px²: a smaller piece or hole goes once its true size is known

    def coverage(self) -> Bytes:
        """Return the ink on the page's own pixels, where any line is at least one wide."""
        coverage = cv2.resize(self.fine, self.doubt.shape[::-1], interpolation=cv2.INTER_AREA)
        for strip in strips(coverage.shape):
            inked = cv2.compare(self.fine[_finer(strip.rows)], INK_LEVEL, cv2.CMP_GE)  # type: ignore[call-overload]
            half = cv2.resize(inked, coverage[strip.rows].shape[::-1], interpolation=cv2.INTER_AREA) >= INK_LEVEL - 1
            np.maximum(coverage[strip.rows], half * np.uint8(INK_LEVEL), out=coverage[strip.rows])
        return coverage

    def without(self, erased: Mask) -> Detail:
        fine = self.fine * ~on_fine_grid(erased)
        lost = (pooled(self.fine) >= INK_LEVEL) & erased
        return replace(self, fine=fine, doubt=self.doubt | grow(lost, 1))


def find_detail(capture: Capture, marks: Bytes, speck: float) -> Detail:
    """Return the detail of a page on which the coverage `marks` was taken for ink."""
    height, width = marks.shape
    detail = Detail(np.zeros((FINENESS * height, FINENESS * width), np.uint8), np.zeros(marks.shape, np.bool_), speck)
    # JPEG rings only near ink, so bare paper may show less noise than there is.
    device, noise = capture.device, max(capture.device.noise, capture.misfit)
    reach = reach_of(device.blur)
    least = max(LEAST_INK, INK_DEVIATIONS * noise * math.tau * device.spread**2)

    def fill(strip: Strip) -> None:
        seen, own = capture.coverage(strip.padded), marks[strip.padded]
        restored, marked = restore(seen, device.blur, noise), own >= INK_LEVEL
        sharp, ridges = pooled(restored.sharp), pooled(restored.ridges)
        found = pooled(restored.ink) >= INK_LEVEL
        dropped = _unvouched(found, marked, sharp, ridges, seen, reach, least)
        # Among the finest strokes, broad grey is hatching that the pixels do not resolve.
        pale = np.zeros_like(found) if capture.fine else _paler_ink(found, marked, sharp, ridges, reach)
        if dropped.any():
            restored.ink[on_fine_grid(dropped)] = 0
        if pale.any():
            np.copyto(restored.ink, cv2.resize(own, restored.ink.shape[::-1]), where=on_fine_grid(pale))
        detail.fine[_finer(strip.rows)] = restored.ink[_finer(strip.inner)]
        detail.doubt[strip.rows] = (pale | grow(dropped, 1))[strip.inner]

    list(on_all_cores(fill, strips(marks.shape, CONTEXT * reach)))
    return detail


def _unvouched(found: Mask, marked: Mask, sharp: Bytes, ridges: Bytes, seen: Floats, reach: int, least: float) -> Mask:
    """Return the pixels of `found` that lie away from the marks, and are no thin line or dot either."""
    beside = grow(marked, reach)
    pieces = Pieces(found & ~beside)
    if pieces.count == 1:
        return pieces.mask
    thin = pieces.total(ridges) >= THIN_RELIEF * pieces.total(sharp)
    plain = thin | (pieces.total(sharp) >= SOLID_LEVEL * pieces.areas(pieces.mask))
    joined = pieces.areas(grow(found & beside, 1) & pieces.mask) > 0
    tip = pieces.areas(pieces.mask & ~grow(beside, reach)) == 0
    return pieces.select(~np.where(joined, plain | tip, plain & (pieces.total(seen) >= least)))


def _paler_ink(found: Mask, marked: Mask, sharp: Bytes, ridges: Bytes, reach: int) -> Mask:
    """Return the surroundings of marks that are too broad for their paleness, such as pencil or a stamp on print."""
    pale = marked & (sharp > PALE_LEVELS[0]) & (cv2.dilate(sharp, square(reach)) < PALE_LEVELS[1])
    broad = cv2.dilate(ridges, square(reach)) < cv2.convertScaleAbs(sharp, alpha=THIN_RELIEF)
    pale &= (broad & (cv2.erode(sharp, square(reach)) > PALE_LEVELS[0])) | ~grow(found, 1)
    if pale.any():
        pale &= ~small_pieces(pale, PALE_AREAS * (2 * reach + 1) ** 2)
    return grow(pale, PALE_REACHES * reach)


def _finer(rows: slice) -> slice:
    return slice(FINENESS * rows.start, FINENESS * rows.stop)
