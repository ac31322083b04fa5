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
from vectorize.imaging.pieces import Pieces

# Rows of context for a strip: enough to judge any piece that reaches it.
CONTEXT = 16
# From the first noise to the second (in coverage), less of the blur is undone, down to this share: undoing all of it
# would turn the noise in shading into a maze.
NOISY, LEAST_UNDONE = (0.035, 0.055), 0.3
# A piece that the marks lack is thin if it stands above its sides by this share of its height.
THIN_RELIEF = 0.38
# One that is this dark (levels of 255) is ink however broad.
SOLID_LEVEL = 205
# If it touches no mark it needs this much ink: px², and deviations of the noise over the area of the blur.
LEAST_INK, INK_DEVIATIONS = 0.4, 8.0
# Under this share of its usual grey, paper is too unsure and too noisy to show faint lines and gaps.
STAINED = 0.65
# The fibres of paper are thin too. Restored, they reach this many deviations of bare paper.
GRAIN_DEVIATIONS = 6.0
# Levels of 255: a broad stretch of a mark that stays between these is in a paler ink, not thin.
PALE_LEVELS = (35, 175)
# A hairline of full ink stands above its sides by more than this share of its height.
HAIRLINE_RELIEF = 0.53
# Such a mark counts from this many square reaches of the blur, or from this many if restoring would lose it.
PALE_AREAS, LOST_AREAS = 40, 8
# The marks then decide within this many reaches of it.
PALE_REACHES = 3


@dataclass(frozen=True, eq=False)
class Detail:
    fine: Bytes  # on the fine grid, over half where there is ink
    doubt: Mask  # pixels that one ink on clean paper does not explain, and that must not move an edge
    speck: float  # px²: a smaller piece or hole goes once its true size is known

    def mend(self, marks: Bytes) -> Bytes:
        """Draw the lines and gaps that they lack into the coverage `marks`, and return it."""
        for strip in strips(marks.shape, 3):
            band, fine = marks[strip.padded].copy(), self.fine[_finer(strip.padded)]
            inked = band >= INK_LEVEL
            lines, gaps = pooled(fine) >= INK_LEVEL, pooled(np.invert(fine)) >= INK_LEVEL
            band[gaps & inked & grow(gaps & ~grow(~inked, 1), 1)] = INK_LEVEL // 2
            band[lines & ~inked & grow(lines & ~grow(inked, 1), 1)] = INK_LEVEL + INK_LEVEL // 2
            marks[strip.rows] = band[strip.inner]
        return marks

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
    grain = 255 * GRAIN_DEVIATIONS * device.noise
    undone = device.blur * float(np.interp(noise, NOISY, (1, LEAST_UNDONE)))

    def fill(strip: Strip) -> None:
        seen, own = capture.coverage(strip.padded), marks[strip.padded]
        lit = capture.paper.grey.at(strip.padded, width) > STAINED * 255 * device.white
        restored = restore(seen, undone, noise, lit & ~capture.paper.steps_on(strip.padded, width))
        marked = own >= INK_LEVEL
        sharp, ridges = pooled(restored.sharp), pooled(restored.ridges)
        found = pooled(restored.ink) >= INK_LEVEL
        dropped = _unvouched(found, marked, sharp, ridges, seen, reach, least, grain)
        # Among the finest strokes, broad grey is hatching that the pixels do not resolve.
        pale = (
            np.zeros_like(found)
            if capture.fine
            else _paler_ink(found, marked, sharp, cv2.add(ridges, pooled(restored.valleys)), reach)
        )
        if dropped.any():
            restored.ink[on_fine_grid(dropped)] = 0
        if pale.any():
            np.maximum(
                restored.ink, cv2.resize(own, restored.ink.shape[::-1]), out=restored.ink, where=on_fine_grid(pale)
            )
        detail.fine[_finer(strip.rows)] = restored.ink[_finer(strip.inner)]
        detail.doubt[strip.rows] = (pale | grow(dropped, 1))[strip.inner]

    list(on_all_cores(fill, strips(marks.shape, CONTEXT * reach)))
    return detail


def _unvouched(
    found: Mask, marked: Mask, sharp: Bytes, ridges: Bytes, seen: Floats, reach: int, least: float, grain: float
) -> Mask:
    """Return the pixels of `found` that lie away from the marks, and are no thin line or dot either."""
    beside = grow(marked, reach)
    pieces = Pieces(found & ~beside)
    if pieces.count == 1:
        return pieces.mask
    crests, heights = (pieces.total(cv2.dilate(own, square(reach))) for own in (sharp, ridges))
    plain = (heights >= THIN_RELIEF * crests) | (crests >= SOLID_LEVEL * pieces.areas(pieces.mask))
    joined = pieces.areas(grow(found & beside, 1) & pieces.mask) > 0
    tip = pieces.areas(pieces.mask & ~grow(beside, reach)) == 0
    clear = crests >= grain * pieces.areas(pieces.mask)
    return pieces.select(~(clear & np.where(joined, plain | tip, plain & (pieces.total(seen) >= least))))


def _paler_ink(found: Mask, marked: Mask, sharp: Bytes, relief: Bytes, reach: int) -> Mask:
    """Return the surroundings of marks that are too broad for their paleness, such as pencil or a stamp on print."""
    crest = cv2.dilate(sharp, square(reach))
    pieces = Pieces(marked & (sharp > PALE_LEVELS[0]) & (crest < PALE_LEVELS[1]))
    # A line is judged as a whole, or one near the limit would be drawn broad and thin by turns.
    areas, heights = pieces.areas(pieces.mask), pieces.total(cv2.dilate(relief, square(reach)))
    broad = (areas >= PALE_AREAS * reach**2) & (heights < HAIRLINE_RELIEF * pieces.total(crest))
    lost = (areas >= LOST_AREAS * reach**2) & (pieces.areas(pieces.mask & grow(found, 1)) < areas / 2)
    return grow(pieces.select(broad | lost), PALE_REACHES * reach)


def _finer(rows: slice) -> slice:
    return slice(FINENESS * rows.start, FINENESS * rows.stop)
