"""Take ruled lines out of the ink, leaving whole the letters that cross them."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence

import cv2
import numpy as np

from vectorize.font.sources.sheets.blots import Blot, Mask, Points, indices
from vectorize.font.sources.sheets.skew import find_skew

# In letter heights. No letter has a straight stroke this long, an em dash included.
RULE_LENGTH = 3.0
# In a photo, rules converge and bend by a few degrees.
RULE_TILTS = np.radians([0, -0.7, 0.7, -1.5, 1.5, -2.5, 2.5, -4, 4])
LONGEST_BRIDGE_PX = 41
# A guide inks this share of its cell's width, which no letter does.
GUIDE_SHARE = 0.88


def find_rules(blots: Sequence[Blot], shape: tuple[int, ...], height: float) -> Mask | None:
    """Return the pixels of long straight lines, level or upright, among letters of that height; None if none."""
    length = RULE_LENGTH * height
    long = [blot for blot in blots if blot.size > length]
    if not long:
        return None
    angle = find_skew(long, 0.0)
    rules = np.zeros(shape, np.uint8)
    for blot in long:
        for direction in (angle, angle + math.pi / 2):
            ruled = np.zeros(blot.area, np.bool_)
            for tilt in RULE_TILTS:
                ruled |= _in_long_runs(blot.pixels * cmath.exp(-1j * (direction + tilt)), length)
                if ruled.all():
                    break
            rules[indices(blot.pixels[ruled])] = 1
    return rules if rules.any() else None


def guide_pixels(pixels: Points, angle: float, width: float) -> Points:
    """Return those of a cell's `pixels` that lie on level lines from wall to wall, `width` px apart."""
    best, fullest = pixels[:0], 0
    for tilt in RULE_TILTS:
        points = pixels * cmath.exp(-1j * (angle + tilt))
        # A thin line's pixels stray by half a pixel, so each counts for three levels half a pixel apart.
        x = ((points.real - points.real.min()) / 2).astype(np.intp)
        levels = np.rint(2 * (points.imag - points.imag.min())).astype(np.intp)[:, None] + np.arange(3)
        raster = np.zeros((levels.max() + 1, x.max() + 1), np.bool_)
        raster[levels, x[:, None]] = True
        spans = raster.sum(1) >= GUIDE_SHARE * width / 2
        if (inked := int(raster[spans].sum())) > fullest:
            best, fullest = pixels[spans[levels].any(1)], inked
    return best


def _in_long_runs(points: Points, length: float) -> np.ndarray:
    """Tell which points lie in a level run of at least `length` px."""
    # Steps of 2 px along the run, because turned pixels miss some cells of a finer grid.
    x, y = ((points.real - points.real.min()) / 2).astype(np.intp), (points.imag - points.imag.min()).astype(np.intp)
    raster = np.zeros((y.max() + 1, x.max() + 3), np.uint8)
    raster[y, x + 1] = 1
    steps = np.flatnonzero(np.diff(raster.ravel()) != 0)
    starts, ends = steps[::2], steps[1::2]
    return (ends - starts >= length / 2)[np.searchsorted(starts, y * raster.shape[1] + x + 1) - 1]


def erase_rules(mask: Mask, rules: Mask) -> Mask:
    """Return `mask` without `rules` and their ragged edges, but with the strokes that run through them."""
    rim = cv2.countNonZero(rules) - cv2.countNonZero(cv2.erode(rules, _disc(1)))
    thickness = 2 * cv2.countNonZero(rules) / max(rim, 1)
    rest = mask & (1 - cv2.dilate(rules, _disc(1)))
    # Beyond the rule and its margin, but not so far that a thick bar costs seconds.
    span = min(round(1.2 * thickness) + 5, LONGEST_BRIDGE_PX) | 1
    diagonal = np.eye(span, dtype=np.uint8)
    bridges = _closed(rest, [*_level_and_upright(span), diagonal, diagonal[::-1].copy()])
    # A letter that only touches a rule gets back the margin, also under a bowl that runs along it.
    letters = (bridges | (cv2.dilate(rest, _disc(1)) & (1 - rules))) & mask
    along = _closed(letters, _level_and_upright(3 * span)) & mask & (1 - rules) & (1 - letters)
    return letters | _held_at_both_ends(along, letters)


def erase_guides(mask: Mask, guides: Mask) -> Mask:
    """Return `mask` without thin level `guides`. Of those, only what has a letter both above and below it stays."""
    thickness = cv2.countNonZero(guides) / max(int((guides[1:] > guides[:-1]).sum()), 1)
    # The guide's ragged edge goes too, but not the letter beside it.
    rest = cv2.dilate(mask & (1 - cv2.dilate(guides, _disc(1))), np.ones((3, 3), np.uint8)) & mask & (1 - guides)
    span = (math.ceil(thickness) + 2) | 1
    letters = _closed(rest, [np.ones((span, 1), np.uint8)]) & mask
    # A thin slanted stroke has no ink straight across the guide. Where it is whole, a diagonal would only fill notches.
    diagonal = np.eye(span + 2, dtype=np.uint8)
    bridges: Mask = _closed(letters, [diagonal, diagonal[::-1].copy()]) & mask & (1 - letters)
    return letters | _joining(bridges, letters)


def _joining(bridges: Mask, letters: Mask) -> Mask:
    """Return the bridges that touch two pieces of `letters`."""
    count, labels = cv2.connectedComponents(bridges)
    owners, places = np.asarray(labels, np.int32), bridges > 0
    pieces, around = cv2.connectedComponents(letters)[1].astype(np.float32), np.ones((3, 3), np.uint8)
    first, last = np.full(count, np.inf), np.zeros(count)
    np.minimum.at(first, owners[places], cv2.erode(np.where(letters, pieces, np.float32(np.inf)), around)[places])
    np.maximum.at(last, owners[places], cv2.dilate(pieces, around)[places])
    return (first < last).astype(np.uint8)[owners]


def _held_at_both_ends(threads: Mask, letters: Mask) -> Mask:
    """Return the threads that touch `letters` in two places. The others are the rule's ragged edge."""
    if not threads.any():
        return threads
    count, labels = cv2.connectedComponents(threads)
    contacts = threads & cv2.dilate(letters, np.ones((3, 3), np.uint8))
    places = np.flatnonzero(contacts)
    _, firsts = np.unique(cv2.connectedComponents(contacts)[1].ravel()[places], return_index=True)
    return (np.bincount(labels.ravel()[places[firsts]], minlength=count) >= 2).astype(np.uint8)[
        np.asarray(labels, np.int32)
    ]


def _closed(mask: Mask, lines: list[Mask]) -> Mask:
    closed = mask.copy()
    for line in lines:
        closed |= cv2.morphologyEx(mask, cv2.MORPH_CLOSE, line, borderType=cv2.BORDER_CONSTANT, borderValue=(0,))
    return closed


def _level_and_upright(length: int) -> list[Mask]:
    return [np.ones((length, 1), np.uint8), np.ones((1, length), np.uint8)]


def _disc(radius: int) -> np.ndarray:
    return cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (2 * radius + 1, 2 * radius + 1))
