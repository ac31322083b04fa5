"""Connected pieces of ink, with their place on the straightened sheet."""

from __future__ import annotations

import cmath
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

Mask = NDArray[Any]  # uint8, 0 or 1; OpenCV's annotations do not keep the type
Points = NDArray[np.complex128]

# Enough points of a letter's rim to measure a gap to a fraction of a stroke.
RIM_POINTS = 300
# A full stop is at least as wide as a stroke. A mark of less than this many strokes squared is dirt.
SPECK_STROKES = 0.45


class Blot:
    """Pixels of the picture, as x + iy of their centres, and the box that they fill once turned back by `angle`."""

    def __init__(self, pixels: Points, on_rim: NDArray[np.bool_], angle: float = 0.0, whole: Blot | None = None):
        self.pixels, self.on_rim, self.angle = pixels, on_rim, angle
        self.whole = whole or self  # the blot that it was cut from
        self.area = len(pixels)
        self.rim = pixels[on_rim] * cmath.exp(-1j * angle) if on_rim.any() else self.points
        self.left, self.right = float(self.rim.real.min()) - 0.5, float(self.rim.real.max()) + 0.5
        self.top, self.bottom = float(self.rim.imag.min()) - 0.5, float(self.rim.imag.max()) + 0.5
        self.width, self.height = self.right - self.left, self.bottom - self.top
        self.size = max(self.width, self.height)
        self.centre = complex(self.left + self.right, self.top + self.bottom) / 2
        self.stroke = 2 * self.area / len(self.rim)

    @cached_property
    def points(self) -> Points:
        """The pixels on the straightened sheet."""
        return self.pixels * cmath.exp(-1j * self.angle)

    def turned(self, angle: float) -> Blot:
        return Blot(self.pixels, self.on_rim, angle)

    def part(self, chosen: NDArray[np.bool_]) -> Blot:
        return Blot(self.pixels[chosen], self.on_rim[chosen], self.angle, self.whole)

    def is_speck(self, stroke: float) -> bool:
        return self.area < SPECK_STROKES * stroke**2

    def distance(self, other: Blot) -> float:
        ours, theirs = (blot.rim[:: len(blot.rim) // RIM_POINTS + 1] for blot in (self, other))
        return float(np.abs(ours[:, None] - theirs).min())


def find_blots(mask: Mask, angle: float = 0.0) -> list[Blot]:
    count, labels = cv2.connectedComponents(mask, connectivity=8)
    if count == 1:
        return []
    inner = cv2.erode(mask, np.ones((3, 3), np.uint8), borderType=cv2.BORDER_CONSTANT, borderValue=(0,))
    places = np.flatnonzero(mask.view(np.bool_))
    owners = labels.ravel()[places]
    places = places[np.argsort(owners, kind="stable")]
    y, x = np.divmod(places, mask.shape[1])
    ends = np.cumsum(np.bincount(owners))[1:-1]
    pieces = zip(np.split(x + 0.5 + 1j * (y + 0.5), ends), np.split(inner.ravel()[places] == 0, ends), strict=True)
    return [Blot(pixels, on_rim, angle) for pixels, on_rim in pieces]


def indices(pixels: Points) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Return the rows and columns of `pixels`, to index a picture with."""
    return pixels.imag.astype(np.intp), pixels.real.astype(np.intp)


def typical_letter(blots: Sequence[Blot], count: int) -> tuple[float, float]:
    """Return the height and the stroke width in px of the letters, on a sheet of `count` characters."""
    largest = sorted(blots, key=lambda blot: -blot.size)[: count + count // 4]
    return float(np.median([b.height for b in largest])), float(np.median([b.stroke for b in largest]))
