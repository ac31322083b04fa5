"""Cut a letter or a mark that the page has only in ligatures out of one. Without it nobody could type them."""

from __future__ import annotations

from collections.abc import Sequence

import cv2
import numpy as np

from vectorize.font.sources.pages.merging import Merged
from vectorize.font.sources.pages.rows import BASELINE, X_HEIGHT
from vectorize.imaging.fields import blur_by, grow

# Strip px: an i's dot lies this far above the x-height, and a letter in a ligature this near its own shape.
DOT_CLEARANCE, SLACK = 0.12 * X_HEIGHT, 0.6


def loosened(merged: Sequence[Merged], zoom: float) -> list[tuple[Merged, str]]:
    """Return each such letter, and the ligature that it is from."""
    have, found = {one.char: one for one in merged}, []
    # The hook of an f is whole over an i, which has lost its dot to it.
    for tied in sorted((one for one in merged if len(one.char) == 2), key=lambda one: one.char[1] != "i"):
        for wanted, other, is_first in ((tied.char[0], tied.char[1], True), (tied.char[1], tied.char[0], False)):
            if wanted not in have and other in have and wanted not in "ij":
                have[wanted] = _without(tied, have[other], is_first, zoom)._replace(char=wanted)
                found.append((have[wanted], tied.char))
    return found


def _without(tied: Merged, other: Merged, keep_left: bool, zoom: float) -> Merged:
    (height, width), rise = tied.seen.shape, zoom * (other.copies[0].at.imag - tied.copies[0].at.imag)
    move = np.array([[1, 0, 0], [0, 1, (tied.origin - other.origin).imag + rise]])
    image = cv2.warpAffine(other.seen, move, (min(other.seen.shape[1], width), height))
    if other.char in "ij":
        x_line = tied.origin.imag + zoom * (BASELINE - X_HEIGHT - DOT_CLEARANCE - tied.copies[0].at.imag)
        image[: max(round(x_line), 0)] = 0
    fits = cv2.matchTemplate(tied.seen, image, cv2.TM_CCORR)[0]
    half = len(fits) // 2 * tied.char.isalpha()
    left = half + int(fits[half:].argmax()) if keep_left or not half else int(fits[: half + 1].argmax())
    gone = np.zeros(tied.seen.shape, np.bool_)
    gone[:, left : left + image.shape[1]] = image > 0.3 * image.max()
    gone = grow(gone, max(round(SLACK * zoom), 1))
    if tied.char.isalpha():
        onward = np.s_[:, :: 1 if keep_left else -1]
        gone[onward] = np.maximum.accumulate(gone[onward], 1)
    _, labels, sizes, _ = cv2.connectedComponentsWithStats(((tied.seen > 0.3) & ~gone).view(np.uint8))
    own = (
        grow(np.asarray(labels) == 1 + sizes[1:, 4].argmax(), round(2 * tied.blur) + 1) & ~gone
        if len(sizes) > 1
        else ~gone
    )
    return tied._replace(
        seen=tied.seen * np.minimum(2 * blur_by(own.astype(np.float32), tied.blur), 1) ** 2 * grow(own, 1)
    )
