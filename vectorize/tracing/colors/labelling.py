"""Which of a picture's own paints each pixel shows: the first step of a trace in colour, and of its audit."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vectorize.imaging.color.lattice import FRAME, Labels
from vectorize.imaging.color.palettes import Paints
from vectorize.imaging.color.patches import absorb_patches
from vectorize.imaging.color.spaces import Colors, to_mixing
from vectorize.imaging.color.unmixing import label_pixels

# Flat art may have this many px of boundary: about a minute of work.
MOST_CRACKS = 1_000_000
# A photograph's regions are only shades, so it gets fewer.
PHOTO_CRACKS = 100_000


class Labelling(NamedTuple):
    """Both pictures have a frame one pixel wide."""

    sources: Labels  # each pixel's row of `mixing`, or FRAME
    pixels: Colors  # in the space where paints blend
    mixing: Colors  # the paints in that space, and then transparency
    thinned: bool  # whether regions were given up to bound the boundary


def label_paints(rgba: NDArray[np.uint8], lab: Colors, paints: Paints, speck: float | None = None) -> Labelling:
    """Give each pixel one of `paints`, leaving no patch too slight to trace or under `speck` px². `lab` is CIELAB."""
    pixels, mixing = to_mixing(rgba), np.vstack([to_mixing(paints.colors), np.zeros((1, 4), np.float32)])
    sources = np.pad(label_pixels(rgba, lab, pixels, paints, mixing), 1, constant_values=FRAME)
    pixels = np.pad(pixels, ((1, 1), (1, 1), (0, 0)), "edge")
    most_cracks = PHOTO_CRACKS if paints.continuous else MOST_CRACKS
    sources, thinned = absorb_patches(sources, pixels, mixing, most_cracks, speck)
    return Labelling(sources, pixels, mixing, thinned)
