"""The device of a folder of glyph images. One glyph says little of it, and all must come out at one weight."""

from __future__ import annotations

from collections.abc import Sequence
from statistics import median_high

import numpy as np

from vectorize.font.sources.folders.tones import Tones
from vectorize.imaging.device.model import Device
from vectorize.imaging.ink import InkOptions, find_ink
from vectorize.io.image import Picture
from vectorize.io.image.grey import Grey

# The device is measured on this many of the largest images.
WITNESSES = 5


def common_tone(pictures: Sequence[Picture], tones: Tones, options: InkOptions) -> float | None:
    """Return the user's tone or the median one; None if the half-way level is right for most of the pictures."""
    if not isinstance(options.threshold, str):
        return None
    if options.gamma or options.threshold != "auto":
        return options.gamma
    largest = sorted(pictures, key=lambda picture: -picture.grey.size)[:WITNESSES]
    inks = [find_ink(_mirrored(picture.grey, tones), options, picture.tone) for picture in largest]
    inks = [ink.original[0] if ink.original else ink for ink in inks]
    found = [ink.capture.device.tone for ink in inks if ink.capture and ink.detail]
    return median_high(found) if 2 * len(found) > len(inks) else None


def in_light(grey: Grey, tones: Tones, tone: float) -> Grey:
    """Return the image with the greys between its ink and its paper linear in light."""
    dark, light = sorted(tones)
    device = Device(tone=tone, ink=dark / light, white=light / 255)
    shares = device.coverage(grey / np.float32(light))
    return np.asarray(np.rint(light + (dark - light) * shares).clip(0, 255), np.uint8)


def _mirrored(grey: Grey, tones: Tones) -> Grey:
    """Give a tight crop room around its ink, without adding an edge that the device never saw."""
    return np.pad(grey, [(side, side) for side in grey.shape], "symmetric") if tones.reaches_border(grey) else grey
