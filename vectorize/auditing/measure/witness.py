"""Where a picture is, pixel for pixel, what the outline paints.

An edge cannot be found truly in a sliver, or where thin lines of several greys meet. If the pixels there are those of
the outline itself, the distance to that edge is no error of the outline's.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import cv2
import numpy as np

from vectorize.auditing.measure.rendering import Renderer
from vectorize.auditing.measure.tones import probes
from vectorize.effort import on_all_cores
from vectorize.geometry.chords import Box, Indices, Mask, Points
from vectorize.geometry.filling import Painting
from vectorize.imaging.color.spaces import LUMA, from_hex
from vectorize.imaging.edges.finding import Edges
from vectorize.imaging.fields import Bytes, Strip, square, strips
from vectorize.io.image import Picture

# Renderers round a level differently by this much.
ROUNDING_LEVELS = 2
# A picture that a program drew has this share of its pixels in the outline's very colours.
DRAWN_SHARE = 0.5
# However lax the limit (px), pixels that allow a greater shift than this do not vouch for an outline.
WIDEST_SHIFT = 0.5
# However strict it is, renderers may differ by this much (px) at a corner.
LEAST_SHIFT = 0.4
# A picture that is blurred by no more than this (px) has only its pixels' own width, and shows a corner as it is.
CRISP_BLUR = 0.4
# What a pixel says of the outline: that it is within the limit, nothing, or that it is beyond.
ALIKE, UNSURE, UNLIKE = range(3)


class Witness:
    """Tells where the pixels allow no shift over `limit` px, and where they prove one. It renders when first asked."""

    def __init__(self, picture: Picture, edges: Edges, painting: Painting, colors: Sequence[str], limit: float) -> None:
        self._picture, self._painting, self._colors = picture, painting, colors
        self._crisp = edges.blur <= CRISP_BLUR and not edges.bilevel
        # A shift changes one pixel by that share of the contrast, or two by half as much.
        self._shares = min(limit, WIDEST_SHIFT) / 2, max(limit, LEAST_SHIFT)

    def vouches(self, points: Points, groups: Indices, asked: Mask) -> Mask:
        """Return the `asked` points of the groups in which all those lie among pixels like the outline's."""
        return asked & ~np.isin(groups, groups[asked & (self._at(points, asked) != ALIKE)])

    def denies(self, points: Points, asked: Mask) -> Mask:
        """Return the `asked` points beside which a pixel is plainly not the outline's."""
        return asked & (self._at(points, asked & self._crisp) == UNLIKE)

    def vouches_for(self, box: Box) -> bool:
        x, y, width, height = (max(int(side), 0) for side in box)
        return self._says is not None and bool((self._says[y : y + height + 1, x : x + width + 1] == ALIKE).all())

    def _at(self, points: Points, asked: Mask) -> Bytes:
        if not asked.any() or self._says is None:
            return np.full(len(points), UNSURE, np.uint8)
        width, height = self._painting.size
        return self._says[points.imag.clip(0, height - 1).astype(int), points.real.clip(0, width - 1).astype(int)]

    @cached_property
    def _says(self) -> Bytes | None:
        """The worst that each pixel and its neighbours say, or None if no program drew the picture in these colours."""
        painting, shape = self._painting, self._picture.grey.shape
        rows, columns = probes(painting.size)
        layers, seen = painting.top(columns + 0.5 + 1j * (rows + 0.5)), self._levels((rows, columns))
        paints = from_hex(self._colors)
        paints = (paints @ LUMA)[:, None] if self._picture.rgba is None else np.insert(paints, 3, 255, axis=1)
        paints = np.vstack([np.median(seen[layers == 0], axis=0) if (layers == 0).any() else 0 * seen[0], paints])
        if (np.abs(paints[layers] - seen).max(1) <= ROUNDING_LEVELS).mean() < DRAWN_SHARE:
            return None
        renderers = [Renderer(painting, channel / 255, 0.0) for channel in paints.astype(np.float64).T]
        says = np.empty(shape, np.uint8)

        def compare(strip: Strip) -> None:
            shown = self._levels(strip.padded)
            miss, contrast = np.zeros((2, *shown.shape[:2]), np.float32)
            for renderer, own in zip(renderers, np.moveaxis(shown, -1, 0), strict=True):
                drawn = (255 * renderer.render(strip.padded)[0]).astype(np.float32)
                np.maximum(miss, np.abs(drawn - own), out=miss)
                np.maximum(contrast, cv2.morphologyEx(drawn, cv2.MORPH_GRADIENT, square(2)), out=contrast)
            unsure, unlike = ((miss > share * contrast + ROUNDING_LEVELS).view(np.uint8) for share in self._shares)
            says[strip.rows] = cv2.dilate(unsure + unlike, square(1))[strip.inner]

        list(on_all_cores(compare, strips(shape, 3)))
        return says

    def _levels(self, where: slice | tuple[Indices, Indices]) -> np.ndarray:
        """Return some pixels' grey, or their premultiplied colour and alpha, on a last axis."""
        if self._picture.rgba is None:
            return self._picture.grey[where][..., None].astype(np.float32)
        levels = self._picture.rgba[where].astype(np.float32)
        levels[..., :3] *= levels[..., 3:] / 255
        return levels
