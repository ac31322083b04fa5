"""The greys of ink and paper in a folder of glyph images. One image may be all ink, so they are judged together."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from vectorize.imaging.fields import histogram
from vectorize.imaging.ink.threshold import otsu_level
from vectorize.io.image.grey import Grey

# An image shows both tones when it has this share of the folder's greatest contrast.
BOTH_TONES_SHARE = 0.6
# Grey levels: a smaller contrast is noise on one tone.
LEAST_CONTRAST = 24
# Each tone is this quantile of its pixels, from the extreme; those nearer the middle are mostly edges.
TONE_QUANTILE = 0.3
# A border all of one tone is surely paper, and outvotes this many weaker signs.
MARGIN_VOTES = 3


class Tones(NamedTuple):
    ink: int
    paper: int

    @property
    def threshold(self) -> int:
        """The level nearest to the paper's that is still ink."""
        return (self.ink + self.paper + (1 if self.ink > self.paper else -1)) // 2

    def reaches_border(self, grey: Grey) -> bool:
        """Tell whether the ink comes to the image's outermost pixels, or the next."""
        rim = _border(grey, 2)
        return bool(rim.max() >= self.threshold if self.ink > self.paper else rim.min() <= self.threshold)


def measure_tones(greys: Sequence[Grey], ink: str) -> Tones:
    """Return the tones of the images. `ink` is "dark", "light" or "auto"."""
    pairs = np.array([_two_tones(grey) for grey in greys])
    contrasts = pairs[:, 1] - pairs[:, 0]
    telling = contrasts >= max(BOTH_TONES_SHARE * contrasts.max(), LEAST_CONTRAST)
    dark, light = np.median(pairs[telling], axis=0).round().astype(int).tolist() if telling.any() else (0, 255)
    if ink == "auto":
        one_height = len({len(grey) for grey in greys}) == 1
        votes = (_dark_ink_vote(greys[i] <= pairs[i].mean(), one_height) for i in range(len(greys)) if telling[i])
        ink = "dark" if sum(votes) >= 0 else "light"
    return Tones(dark, light) if ink == "dark" else Tones(light, dark)


def _two_tones(grey: Grey) -> tuple[float, float]:
    if grey.min() == grey.max():
        return float(grey[0, 0]), float(grey[0, 0])
    dark = grey <= np.clip(otsu_level(histogram(grey)), grey.min(), int(grey.max()) - 1)
    return float(np.quantile(grey[dark], TONE_QUANTILE)), float(np.quantile(grey[~dark], 1 - TONE_QUANTILE))


def _dark_ink_vote(dark: NDArray[np.bool_], one_height: bool) -> int:
    """Return a positive number if the ink looks dark, a negative one if light."""
    border = _border(dark, 1)
    if border.all() or not border.any():
        return -MARGIN_VOTES if border[0] else MARGIN_VOTES
    ends = dark[[0, -1]]
    if one_height and (ends.all() or not ends.any()):
        return -1 if ends.all() else 1
    # A cropped letter is mostly one piece, and cuts the paper around it into several.
    dark_pieces, light_pieces = (cv2.connectedComponents(tone.view(np.uint8))[0] for tone in (dark, ~dark))
    return int(np.sign(light_pieces - dark_pieces))


def _border(image: NDArray, depth: int) -> NDArray:
    return np.concatenate([image[:depth], image[-depth:], image[:, :depth], image[:, -depth:]], axis=None)
