"""Lay a picture with transparency on white paper, so that whatever is opaque shows, white too."""

from __future__ import annotations

import cv2
import numpy as np
from numpy.typing import NDArray
from PIL import Image

Grey = NDArray[np.uint8]
Mask = NDArray[np.bool_]

# Visible pixels whose greys differ by no more than this hold no picture: the shape is in the alpha channel.
FLAT_SPREAD_LEVELS = 8
# Artwork this many levels lighter than the darkest would pass for paper, or for a stain, beside it.
PALE_LEVELS = 48
# px: a pale rim up to this wide on darker artwork is left over from the paper that it was cut from.
FRINGE = 2
# Pale artwork is itself a sheet if it covers this share of the picture and this many marks lie on it.
SHEET_SHARE, SHEET_MARKS = 0.5, 3
TOUCHING_COLORS = "all that is opaque is taken for ink, so colours that touch merge; --colors auto keeps them apart"


def flatten(grey: Grey, alpha: Grey) -> tuple[Grey, str | None]:
    """Return the picture on white, and a notice if some of its shapes no longer show."""
    faintest, strongest = int(alpha.min()), int(alpha.max())
    if faintest == strongest > 0:
        return grey, None
    # Nearly transparent pixels carry arbitrary colours.
    visible = alpha >= strongest / 2
    darkest, lightest = int(grey.min(where=visible, initial=255)), int(grey.max(where=visible, initial=0))
    if faintest < strongest / 2:
        if lightest - darkest <= FLAT_SPREAD_LEVELS:
            return 255 - alpha, None
        if _has_pale_artwork(visible & (grey > darkest + PALE_LEVELS), visible):
            return _opaque_as_ink(grey, alpha, visible, (darkest + lightest) / 2)
    paper = Image.new("L", grey.shape[::-1], 255)
    paper.paste(Image.fromarray(grey), mask=Image.fromarray(alpha))
    return np.asarray(paper), None


def _has_pale_artwork(pale: Mask, visible: Mask) -> bool:
    """Tell whether something pale borders on the clear ground, and is neither a fringe nor a sheet of paper."""
    dark = visible & ~pale
    if not (pale & _grown(~visible, 1) & ~_grown(dark, FRINGE)).any():
        return False
    return bool(pale.mean() < SHEET_SHARE or cv2.connectedComponents(dark.view(np.uint8))[0] <= SHEET_MARKS)


def _opaque_as_ink(grey: Grey, alpha: Grey, visible: Mask, middle: float) -> tuple[Grey, str | None]:
    """Make ink of each shape on the ground, and holes of the details of the opposite tone that it encloses."""
    dark, light, shore = visible & (grey < middle), visible & (grey >= middle), _grown(~visible, 1)
    outer_dark, outer_light = _pieces_in(dark, shore), _pieces_in(light, shore)
    ink = alpha.copy()
    inner = visible & ~outer_dark & ~outer_light
    on_dark = _pieces_in(inner, _grown(outer_dark, 1))
    if inner.any():
        # An edge is half-way between the tones on its two sides, whichever those are.
        window = np.ones((2 * FRINGE + 1,) * 2, np.uint8)
        low = cv2.erode(np.where(visible, grey, 255).astype(np.uint8), window).astype(np.float32)
        high = cv2.dilate(grey * visible, window).astype(np.float32)
        lightness = np.where((low < middle) & (high >= middle), (grey - low) / np.maximum(high - low, 1), light)
        for details, share in ((on_dark, 1 - lightness), (inner & ~on_dark, lightness)):
            near = _grown(details, 1) & visible
            ink[near] = np.rint(alpha[near] * share[near])
    return 255 - ink, TOUCHING_COLORS if (outer_dark & _grown(outer_light, 1)).any() else None


def _pieces_in(mask: Mask, place: Mask) -> Mask:
    """Return the pieces of `mask` that reach into `place`."""
    count, labels = cv2.connectedComponents(mask.view(np.uint8), connectivity=4)
    reaching = np.bincount(labels[mask & place], minlength=count) > 0
    return np.asarray(reaching[np.asarray(labels, np.int32)])


def _grown(mask: Mask, reach: int) -> Mask:
    return cv2.dilate(mask.view(np.uint8), np.ones((2 * reach + 1,) * 2, np.uint8)).view(np.bool_)
