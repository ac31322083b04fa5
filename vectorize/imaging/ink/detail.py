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
from vectorize.imaging.device.restoring import FINENESS, Restored, restore
from vectorize.imaging.fields import INK_LEVEL, Bytes, Floats, Mask, Strip, cell_maxima, grow, square, strips
from vectorize.imaging.ink.capture import Capture
from vectorize.imaging.pieces import Pieces, small_pieces

# Rows of context for a strip: enough to judge any piece that reaches it.
CONTEXT = 16
# JPEG rings only near ink, where it is this share of the misfit. Bare paper would show none of it.
RINGING_SHARE = 0.5
# A piece that the marks lack is thin if it stands above its sides by this share of its height.
THIN_RELIEF = 0.3
# One that is this dark (levels of 255) is ink however broad.
SOLID_LEVEL = 190
# If it touches no mark it needs this much ink: px², and deviations of the noise over the area of the blur.
LEAST_INK, INK_DEVIATIONS = 0.4, 12.0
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
        fine = self.fine * ~_enlarged(erased)
        lost = (_pooled(self.fine) >= INK_LEVEL) & erased
        return replace(self, fine=fine, doubt=self.doubt | grow(lost, 1))


def find_detail(capture: Capture, marks: Bytes, speck: float) -> Detail:
    """Return the detail of a page on which the coverage `marks` was taken for ink."""
    height, width = marks.shape
    detail = Detail(np.zeros((FINENESS * height, FINENESS * width), np.uint8), np.zeros(marks.shape, np.bool_), speck)
    device = replace(capture.device, noise=max(capture.device.noise, RINGING_SHARE * capture.misfit))
    reach = max(round(1.2 * device.spread), 1)
    least = max(LEAST_INK, INK_DEVIATIONS * device.noise * math.tau * device.spread**2)

    def fill(strip: Strip) -> None:
        seen, own = capture.coverage(strip.padded), marks[strip.padded]
        restored, marked = restore(seen, device), own >= INK_LEVEL
        found, sharp = _pooled(restored.ink) >= INK_LEVEL, _pooled(restored.sharp)
        dropped = _unvouched(found, marked, restored, sharp, seen, reach, least)
        # Among the finest strokes, broad grey is hatching that the pixels do not resolve.
        pale = np.zeros_like(found) if capture.fine else _paler_ink(found, marked, sharp, reach)
        if dropped.any():
            restored.ink[_enlarged(dropped)] = 0
        if pale.any():
            np.copyto(restored.ink, cv2.resize(own, restored.ink.shape[::-1]), where=_enlarged(pale))
        detail.fine[_finer(strip.rows)] = restored.ink[_finer(strip.inner)]
        detail.doubt[strip.rows] = (pale | grow(dropped, 1))[strip.inner]

    list(on_all_cores(fill, strips(marks.shape, CONTEXT * reach)))
    return detail


def _unvouched(
    found: Mask, marked: Mask, restored: Restored, sharp: Bytes, seen: Floats, reach: int, least: float
) -> Mask:
    """Return the pixels of `found` that lie away from the marks, and are no thin line or dot either."""
    beside = grow(marked, reach)
    pieces = Pieces(found & ~beside)
    if pieces.count == 1:
        return pieces.mask
    thin = pieces.total(_pooled(restored.ridges)) >= THIN_RELIEF * pieces.total(sharp)
    plain = thin | (pieces.total(sharp) >= SOLID_LEVEL * pieces.areas(pieces.mask))
    joined = pieces.areas(grow(found & beside, 1) & pieces.mask) > 0
    tip = pieces.areas(pieces.mask & ~grow(beside, reach)) == 0
    return pieces.select(~np.where(joined, plain | tip, plain & (pieces.total(seen) >= least)))


def _paler_ink(found: Mask, marked: Mask, sharp: Bytes, reach: int) -> Mask:
    """Return the surroundings of marks that are too broad for their paleness, such as pencil or a stamp on print."""
    pale = marked & (sharp > PALE_LEVELS[0]) & (cv2.dilate(sharp, square(reach)) < PALE_LEVELS[1])
    pale &= (cv2.erode(sharp, square(reach)) > PALE_LEVELS[0]) | ~grow(found, 1)
    if pale.any():
        pale &= ~small_pieces(pale, PALE_AREAS * (2 * reach + 1) ** 2)
    return grow(pale, PALE_REACHES * reach)


def _pooled(fine: Bytes) -> Bytes:
    return cell_maxima(fine, FINENESS)


def _enlarged(mask: Mask) -> Mask:
    return cv2.resize(mask.view(np.uint8), None, fx=FINENESS, fy=FINENESS, interpolation=cv2.INTER_NEAREST).view(bool)


def _finer(rows: slice) -> slice:
    return slice(FINENESS * rows.start, FINENESS * rows.stop)
