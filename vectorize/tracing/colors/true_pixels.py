"""A colour picture at its true size, with a margin and without its device: the start of a trace or an audit."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import cv2
import numpy as np

from vectorize.imaging.color.capture import measure_colors
from vectorize.imaging.color.lighting import evenly_lit
from vectorize.imaging.color.palettes import Paints, find_paints
from vectorize.imaging.color.redrawing import redrawn, without_sharpening
from vectorize.imaging.color.spaces import Colors, to_lab
from vectorize.imaging.cropping import grid_with_margin, ground_beyond, with_margin
from vectorize.imaging.device.enlargement import REPEATED, Enlargement, find_enlargement
from vectorize.imaging.device.model import Device
from vectorize.imaging.fields import Bytes
from vectorize.io.image import Picture

MOST_AUTO_COLORS = 32
# Repeated pixels in no more colours than this are squares that were meant. Anti-aliasing makes far more.
PIXEL_ART_COLORS = 64


class TruePixels(NamedTuple):
    rgba: Bytes  # edges blend in levels, as a program draws them
    lab: Colors
    paints: Paints
    grid: Enlargement | None  # from these pixels to the picture's
    device: Device | None  # what was undone

    def enlarged(self) -> tuple[Bytes, Colors]:
        """Return `rgba` and `lab` at the picture's size, with no new colour."""
        if (grid := self.grid) is None:
            return self.rgba, self.lab
        rgba = _by_channel(lambda own: grid.enlarged(own, REPEATED), self.rgba)
        return rgba, to_lab(rgba[..., :3])


def true_pixels(picture: Picture, tone: float | None, most: int = MOST_AUTO_COLORS) -> TruePixels:
    """Return a picture's true pixels, and at most `most` paints. `tone` is the user's; None has it measured."""
    rgba, grid = _reduced(picture)
    rgba = evenly_lit(rgba)
    if (ground := ground_beyond(rgba)) is not None:
        rgba, grid = with_margin(rgba, ground), grid_with_margin(grid, picture.grey.shape)
    lab = to_lab(rgba[..., :3])
    paints, device = find_paints(rgba, lab, most), None
    # No device gives transparency, and a photograph has no paints to tell its edges by.
    if len(paints.colors) > 1 and not paints.continuous and (tone or rgba[..., 3].min() == 255):
        device = measure_colors(rgba[..., :3], lab, paints, tone, picture.tone)
    if device is None:
        return TruePixels(rgba, lab, paints, grid, None)
    rgba = without_sharpening(rgba, device)
    lab = to_lab(rgba[..., :3])
    rgba = redrawn(rgba, lab, find_paints(rgba, lab, MOST_AUTO_COLORS), device)
    lab = to_lab(rgba[..., :3])
    # With less noise, uneven light may pass for a photograph's shades.
    clearer = find_paints(rgba, lab, most)
    return TruePixels(rgba, lab, paints if clearer.continuous else clearer, grid, device)


def _reduced(picture: Picture) -> tuple[Bytes, Enlargement | None]:
    rgba = cv2.cvtColor(picture.grey, cv2.COLOR_GRAY2RGBA) if picture.rgba is None else picture.rgba
    grid = find_enlargement(picture.grey)
    if grid is None:
        return rgba, None
    if grid.repeated:
        small = _by_channel(grid.reduced, rgba)
        return (rgba, None) if len(np.unique(small.view(np.uint32))) <= PIXEL_ART_COLORS else (small, grid)
    # The colour of a transparent pixel is arbitrary, and must not leak into its neighbours.
    small = _by_channel(grid.reduced, cv2.cvtColor(rgba, cv2.COLOR_RGBA2mRGBA))
    return cv2.cvtColor(np.minimum(small, small[..., 3:]), cv2.COLOR_mRGBA2RGBA), grid


def _by_channel(resample: Callable[[Bytes], Bytes], rgba: Bytes) -> Bytes:
    return cv2.merge([resample(channel) for channel in cv2.split(rgba)])
