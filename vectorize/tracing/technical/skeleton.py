"""The ink thinned to paths of pixels, which only suggest where to look. It also tells lettering from line work."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from vectorize.geometry.chords import as_pairs
from vectorize.imaging.fields import Bytes, Mask, square
from vectorize.tracing.technical.curves import Floats, Points

THIN_LEVEL = 85  # the coverage from which a pixel is ink
# Blurred over 3 px, a hairline stays under the first coverage. It is darkened to the second.
HAIRLINE_LEVELS = (110, 180)
# A letter is at most this many of its strokes tall, and at least this many.
LETTER_STROKES = (2.5, 22.0)
# Its neighbour is within this factor of its size, with a gap of at most this share of it.
LIKE_SIZE, LETTER_GAP = 2.2, 0.75
# Two letters that make a string by themselves are within this factor, and this share of their size out of line.
PAIR_SIZE, PAIR_ASIDE = 1.5, 0.3
# Its strokes are this many times as long as it is large, unless it is as plain as l or C.
WINDING = 1.7
NEIGHBOURS, FEWEST_LETTERS = 6, 4


class Skeleton(NamedTuple):
    thinned: Mask
    forks: Mask
    pieces: NDArray[np.int32]  # of ink, from 1
    is_letter: Mask  # for each piece
    letter_size: float  # px; 0 if there is no lettering

    def paths(self, in_letters: bool) -> Iterator[Points]:
        """Yield the stretches between forks and ends, within the lettering or outside it."""
        plain = self.thinned & ~cv2.dilate(self.forks.view(np.uint8), np.ones((3, 3), np.uint8)).view(np.bool_)
        plain[plain] = self.is_letter[self.pieces[plain]] == in_letters
        rims, family = cv2.findContours(plain.view(np.uint8), cv2.RETR_CCOMP, cv2.CHAIN_APPROX_NONE)
        for rim, parent in zip(rims, family[0, :, 3] if rims else (), strict=True):
            if parent < 0 and len(rim) > 4:
                points = (rim + 0.5).view(np.complex128).ravel()
                # The rim of an open path goes out and back.
                around = np.concatenate([points[-1:], points, points[:1]])
                turns = (np.abs(around[2:] - around[:-2]) < 1.1).nonzero()[0].tolist()
                if len(turns) > 1:
                    far = min(turns, key=lambda turn: abs(turn - turns[0] - len(points) / 2))
                    points = points[turns[0] : far + 1]
                yield points


def with_hairlines(coverage: Bytes) -> Bytes:
    """Return `coverage` with its hairlines about a px wide, which they must be to hold together."""
    soft = cv2.GaussianBlur(coverage, (3, 3), 0)
    peaks = cv2.threshold(cv2.dilate(soft, square(1)), HAIRLINE_LEVELS[0], 0, cv2.THRESH_TOZERO_INV)[1]
    # A division by 0 gives 0.
    return np.maximum(coverage, cv2.divide(soft, peaks, scale=HAIRLINE_LEVELS[1]), dtype=np.uint8)


def thin(coverage: Bytes) -> Skeleton:
    from skimage.morphology import skeletonize

    inked = with_hairlines(coverage) >= THIN_LEVEL
    thinned = skeletonize(inked)
    forks = thinned & (cv2.boxFilter(thinned.view(np.uint8), -1, (3, 3), normalize=False) > 3)
    count, labels, boxes, _ = cv2.connectedComponentsWithStats(inked.view(np.uint8))
    pieces = np.asarray(labels, np.int32)
    is_letter = _letters(np.asarray(boxes, np.float64), 1.15 * np.bincount(pieces[thinned], minlength=count))
    return Skeleton(
        thinned, forks, pieces, is_letter, float(np.median(boxes[is_letter, 2:4].max(1))) if is_letter.any() else 0.0
    )


def _letters(boxes: NDArray[np.float64], lengths: Floats) -> Mask:
    """Mark the small pieces that stand in a string with a winding one."""
    from scipy.spatial import cKDTree

    sizes, strokes = boxes[:, 2:4].max(1), boxes[:, 4] / np.maximum(lengths, 1)
    small = np.flatnonzero(
        (sizes > LETTER_STROKES[0] * strokes) & (sizes < LETTER_STROKES[1] * strokes) & (lengths > 0)
    )
    is_letter = np.zeros(len(boxes), np.bool_)
    if len(small) < 2:
        return is_letter
    own, size = boxes[small], sizes[small]
    middles = (own[:, :2] + own[:, 2:4] / 2) @ np.array([1, 1j])
    near = cKDTree(as_pairs(middles)).query(as_pairs(middles), range(2, min(NEIGHBOURS, len(small) - 1) + 2))[1]
    apart = middles[near] - middles[:, None]
    gaps = np.maximum(
        *(np.abs(axis) - (own[near, i] + own[:, i, None]) / 2 for i, axis in ((2, apart.real), (3, apart.imag)))
    )
    larger, smaller = np.maximum(size[near], size[:, None]), np.minimum(size[near], size[:, None])
    beside = (gaps < LETTER_GAP * larger) & (larger < LIKE_SIZE * smaller) & (np.abs(apart) > 0.3 * larger)
    # A ring is a hole as often as an O, so it is a letter only beside one.
    is_ring = (np.abs(lengths[small] / size - 2.95) < 0.35) & (own[:, 2:4].min(1) > 0.93 * size)
    winds = (lengths[small] > WINDING * size) & ~is_ring
    in_line = (np.minimum(np.abs(apart.real), np.abs(apart.imag)) < PAIR_ASIDE * larger) & (
        larger < PAIR_SIZE * smaller
    )
    paired = beside & in_line & (gaps > -0.15 * larger)
    found = winds & ((paired & (winds | is_ring)[near]).any(1) | ((beside & winds[near]).sum(1) > 1))
    if found.sum() >= FEWEST_LETTERS:
        # At the size of the sheet's lettering, a plain neighbour will do that stands across the string, unlike a dash.
        stands = np.where(np.abs(apart.real) > np.abs(apart.imag), own[near, 3], own[near, 2]) > 0.9 * size[near]
        found |= winds & (paired & stands).any(1) & (size < PAIR_SIZE * np.median(size[found]))
    for _ in range(2):
        found |= (beside & found[near]).any(1)
    is_letter[small] = found
    return is_letter
