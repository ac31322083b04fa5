"""The way from ink on paper to the greys of a file, and back.

    light = paper's light + (ink's light - paper's light) * blur(coverage)
    grey  = light ** (1 / tone), and then an unsharp mask

Optics blur light, not greys, so the half-grey contour of a scan lies inside the ink, and a line thinner than the blur
never reaches its ink's grey. Greys here are shares of the paper's, with the ink dark.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import cv2
import numpy as np

from vectorize.imaging.device.blur import PIXEL_BLUR
from vectorize.imaging.fields import Floats, blur_by

# This tone stands for sRGB, whose curve is a somewhat higher power of the grey plus an offset.
SRGB_TONE, SRGB_POWER, SRGB_OFFSET = 2.2, 2.4, 0.055
# Edges hardly tell one curve from another, so beside linear only sRGB is tried, or a stated tone of this or more.
LEAST_CURVED_TONE = 1.25
# Tones further from it than this are plain powers. Those between blend, so that a search meets no step.
SRGB_BLEND = 0.4
# A real lens spreads a share of the light this many times as far as the rest, and this many px more.
HALO_SIGMAS, HALO_PIXELS = 2.0, 1.0
# A power curve is infinitely steep at black, so its slope is read at this share of the brightest light or more.
DIMMEST = 0.02
# A filter is undone until this share of its effect is left.
LEFT_OVER = 0.015


@dataclass(frozen=True)
class Device:
    """What made a picture. The defaults are a program's: black on white, each pixel as grey as it is covered."""

    tone: float = 1.0  # light is grey to this power
    blur: float = 0.0  # px: the sigma of the lens, without the pixel's aperture
    aliasing: float = 0.0  # from 0 where the light was blurred to 1 where the pixels were
    halo: float = 0.0  # the share of the light that is spread further
    sharpening: float = 0.0  # the amount of an unsharp mask
    radius: float = 1.5  # px: its sigma
    ink: float = 0.0  # the grey of solid ink
    paper: float = 1.0  # the grey of bare paper, where its estimate is a little off
    noise: float = 0.0  # the deviation of bare paper, in coverage
    white: float = 1.0  # the paper's grey as a share of the file's white
    inverted: bool = False  # the ink is light, so the file holds the negative of these greys

    @property
    def spread(self) -> float:
        """The sigma (px) of an edge in light, with the pixel's aperture."""
        return math.hypot(self.blur, PIXEL_BLUR)

    @property
    def reach(self) -> int:
        """How far (px) a pixel's coverage depends on other pixels."""
        return math.ceil(3 * max(self.radius * (self.sharpening > 0), self._halo_sigma * (self.halo > 0)))

    @property
    def _halo_sigma(self) -> float:
        return HALO_SIGMAS * self.blur + HALO_PIXELS

    def greys(self, coverage: Floats) -> Floats:
        """Return the picture of a `coverage` that the lens has already blurred."""
        if self.halo:
            coverage = cv2.addWeighted(coverage, 1 - self.halo, blur_by(coverage, self._halo_sigma), self.halo, 0)
        paper, ink = self._light(1.0), self._light(self.ink)
        offset, gain, power = self._curve
        greys: Floats = (np.maximum(paper + (ink - paper) * coverage, 1e-5) ** (1 / power) - offset) * (1 / gain)
        if self.sharpening:
            greys = cv2.addWeighted(greys, 1 + self.sharpening, blur_by(greys, self.radius), -self.sharpening, 0)
        return np.clip(self.paper * greys, 0, 1 / self.white)

    def coverage(self, greys: Floats) -> Floats:
        """Return the coverage, as the lens has blurred it, that gives `greys`."""
        greys = _unmixed(greys * (1 / self.paper), -self.sharpening, self.radius)
        offset, gain, power = self._curve
        light = offset + gain * greys if power == 1 else np.maximum(offset + gain * greys, 1e-5) ** power
        paper, ink = self._light(1.0), self._light(self.ink)
        return _unmixed((light - paper) * (1 / (ink - paper)), self.halo, self._halo_sigma)

    def contrast(self, coverage: Floats) -> Floats:
        """Return how fast the grey changes with the coverage, as a multiple of that at half coverage."""
        paper, ink = self._light(1.0), self._light(self.ink)
        light = np.maximum(paper + (ink - paper) * coverage.clip(0, 1), DIMMEST * max(paper, ink))
        return (light * (2 / (paper + ink))) ** (1 / self._curve[2] - 1)

    def _light(self, grey: float) -> float:
        offset, gain, power = self._curve
        return max(offset + gain * grey, 0.0) ** power

    @property
    def _curve(self) -> tuple[float, float, float]:
        """Light goes as `(offset + gain * grey) ** power`."""
        likeness = max(1 - abs(self.tone - SRGB_TONE) / SRGB_BLEND, 0.0)
        offset, power = likeness * SRGB_OFFSET, self.tone + likeness * (SRGB_POWER - SRGB_TONE)
        return (offset + 1, -self.white, power) if self.inverted else (offset, self.white, power)


def _unmixed(mixed: Floats, share: float, sigma: float) -> Floats:
    """Return the image of which `mixed` has `share` blurred by `sigma` px and the rest sharp."""
    image, left = mixed, abs(share / (1 - share))
    while left > LEFT_OVER:
        image = cv2.addWeighted(mixed, 1 / (1 - share), blur_by(image, sigma), -share / (1 - share), 0)
        left *= abs(share / (1 - share))
    return image
