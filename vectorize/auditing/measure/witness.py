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
from vectorize.imaging.fields import Strip, square, strips
from vectorize.io.image import Picture

# Renderers round a level differently by this much.
ROUNDING_LEVELS = 2
# A picture that a program drew has this share of its pixels in the outline's very colours.
DRAWN_SHARE = 0.5
# However lax the limit (px), pixels that allow a greater shift than this do not vouch for an outline.
WIDEST_SHIFT = 0.5


class Witness:
    """Vouches for places at which the pixels show no shift over `limit` px. It renders only when first asked."""

    def __init__(self, picture: Picture, painting: Painting, colors: Sequence[str], limit: float) -> None:
        self._picture, self._painting, self._colors = picture, painting, colors
        # A shift changes the two pixels that it straddles by half as much each, or one by more.
        self._share = min(limit, WIDEST_SHIFT) / 2

    def vouches(self, points: Points, groups: Indices, asked: Mask) -> Mask:
        """Return the `asked` points of the groups in which all those lie among pixels like the outline's."""
        if not asked.any() or (alike := self._alike) is None:
            return np.zeros(len(points), np.bool_)
        rows, columns = (
            axis.clip(0, size - 1).astype(np.int64)
            for axis, size in zip((points.imag, points.real), alike.shape, strict=True)
        )
        return asked & ~np.isin(groups, groups[asked & ~alike[rows, columns]])

    def vouches_for(self, box: Box) -> bool:
        if (alike := self._alike) is None:
            return False
        x, y, width, height = (max(int(side), 0) for side in box)
        return bool(alike[y : y + height + 1, x : x + width + 1].all())

    @cached_property
    def _alike(self) -> Mask | None:
        painting, shape = self._painting, self._picture.grey.shape
        rows, columns = probes(painting.size)
        layers, seen = painting.top(columns + 0.5 + 1j * (rows + 0.5)), self._levels((rows, columns))
        paints = from_hex(self._colors)
        paints = (paints @ LUMA)[:, None] if self._picture.rgba is None else np.insert(paints, 3, 255, axis=1)
        paints = np.vstack([np.median(seen[layers == 0], axis=0) if (layers == 0).any() else 0 * seen[0], paints])
        if (np.abs(paints[layers] - seen).max(1) <= ROUNDING_LEVELS).mean() < DRAWN_SHARE:
            return None
        renderers = [Renderer(painting, channel / 255, 0.0) for channel in paints.astype(np.float64).T]
        alike = np.empty(shape, np.bool_)

        def compare(strip: Strip) -> None:
            shown = self._levels(strip.padded)
            miss, contrast = np.zeros((2, *shown.shape[:2]), np.float32)
            for renderer, own in zip(renderers, np.moveaxis(shown, -1, 0), strict=True):
                drawn = (255 * renderer.render(strip.padded)[0]).astype(np.float32)
                np.maximum(miss, np.abs(drawn - own), out=miss)
                np.maximum(contrast, cv2.morphologyEx(drawn, cv2.MORPH_GRADIENT, square(2)), out=contrast)
            unlike = miss > self._share * contrast + ROUNDING_LEVELS
            alike[strip.rows] = cv2.dilate(unlike.view(np.uint8), square(1))[strip.inner] == 0

        list(on_all_cores(compare, strips(shape, 3)))
        return alike

    def _levels(self, where: slice | tuple[Indices, Indices]) -> np.ndarray:
        """Return some pixels' grey, or their premultiplied colour and alpha, on a last axis."""
        if self._picture.rgba is None:
            return self._picture.grey[where][..., None].astype(np.float32)
        levels = self._picture.rgba[where].astype(np.float32)
        levels[..., :3] *= levels[..., 3:] / 255
        return levels
