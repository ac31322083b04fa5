"""Lay the copies of a letter over each other, in light and on a finer grid, and trace their mean through its blur."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np

from vectorize.font.sources.pages.words import Copy
from vectorize.imaging.device.blur import PIXEL_BLUR
from vectorize.imaging.fields import Floats, blur_by
from vectorize.imaging.ink import Ink

# The grid has about this many px to the x-height, but from one to this many times the page's.
FINE_X_HEIGHT, FINEST = 44.0, 3.0
# Strip px of paper around a letter.
MARGIN = 5
MOST_COPIES = 64
# A copy hardly counts where a neighbour's blurred ink is over this coverage.
FOREIGN = 0.03
# px: pixels cannot be resampled any sharper than this, and the steps of a one-bit edge are first blurred by this.
LEAST_BLUR, STEP_BLUR = 0.5, 0.45


class Light(NamedTuple):
    """A page's coverage as its lens blurred it."""

    seen: Floats
    blur: float  # px, with the pixel's aperture
    even: bool  # one ink explains the page, so its blur can be undone


class Merged(NamedTuple):
    char: str
    copies: list[Copy]
    seen: Floats
    origin: complex  # the point of `seen` that each copy's `at` lies on
    blur: float  # px of `seen`
    scatter: float  # RMS of a copy about the mean, near the edge; NaN for one copy

    @property
    def size(self) -> tuple[int, int]:
        return self.seen.shape[1], len(self.seen)


def light_of(ink: Ink) -> Light:
    if ink.original:
        small, grid = light_of(ink.original[0]), ink.original[1]
        across, down = grid.across, grid.down
        move = np.array(
            [
                [a.factor * (i == 0), a.factor * (i == 1), a.origin + (a.factor - 1) / 2]
                for i, a in enumerate((across, down))
            ]
        )
        seen = cv2.warpAffine(small.seen.astype(np.float32), move, (across.length, down.length), flags=cv2.INTER_CUBIC)
        return Light(seen.astype(np.float16), small.blur * grid.factor, small.even)
    if ink.capture and ink.detail:
        seen, blur, even = ink.capture.coverage(slice(0, len(ink.coverage))), ink.capture.device.spread, True
    else:
        seen, blur, even = ink.coverage / np.float32(255), ink.blur, ink.bilevel
    if ink.bilevel:
        return Light(blur_by(seen, STEP_BLUR).astype(np.float16), math.hypot(PIXEL_BLUR, STEP_BLUR), even)
    softening = math.sqrt(max(LEAST_BLUR**2 - blur**2, 0))
    return Light(blur_by(seen, softening).astype(np.float16), max(blur, LEAST_BLUR), even)


def fineness(scale: float, x_height: float) -> float:
    """Return the grid's px to one of a strip, which has `x_height` px and `scale` of the page's in each."""
    return scale * min(max(FINE_X_HEIGHT / (scale * x_height), 1.0), FINEST)


def merge(copies: Sequence[Copy], lights: Sequence[Light], zoom: float) -> Merged:
    copies = sorted(copies, key=lambda copy: (copy.cut, copy.misfit))[:MOST_COPIES]
    reaches = np.median([np.subtract(copy.box, [copy.at.real, copy.at.imag] * 2) for copy in copies], 0)
    low, high = np.floor(zoom * (reaches[:2] - MARGIN)), np.ceil(zoom * (reaches[2:] + MARGIN))
    origin, (width, height) = -complex(*low), (high - low).astype(int).tolist()
    blur = float(np.mean([lights[c.word.row.page].blur * zoom / c.word.row.scale for c in copies]))
    images, weights = map(
        np.array, zip(*(laid(c, lights, zoom, origin, (width, height), blur) for c in copies), strict=True)
    )
    mean = (images * weights).sum(0) / weights.sum(0)
    near = weights * (np.abs(mean - 0.5) < 0.4)
    variance = (near * (images - mean) ** 2).sum() / max(near.sum(), 1e-9)
    scatter = math.sqrt(variance * len(copies) / (len(copies) - 1)) if len(copies) > 1 else math.nan
    return Merged(copies[0].char, copies, mean, origin, blur, scatter)


def laid(
    copy: Copy, lights: Sequence[Light], zoom: float, origin: complex, size: tuple[int, int], blur: float
) -> tuple[Floats, Floats]:
    """Return a copy's own light on the fine grid, and how far each pixel is clear of its neighbours'."""
    row = copy.word.row
    centre, step = complex(row.on_page(np.array(copy.at + 0.5 + 0.5j))), row.direction(copy.at.real) * row.scale / zoom
    reach = math.ceil(abs(step) * math.hypot(*size)) + 3
    left, top = max(int(centre.real) - reach, 0), max(int(centre.imag) - reach, 0)
    window = lights[row.page].seen[top : top + 2 * reach, left : left + 2 * reach].astype(np.float32)
    seen = _warped(window, centre - complex(left, top), (step, row.down * abs(step)), origin, size, cv2.INTER_CUBIC)
    own = _warped(
        copy.region.astype(np.float32),
        copy.at + 0.5 + 0.5j - copy.left,
        (1 / zoom, 1j / zoom),
        origin,
        size,
        cv2.INTER_LINEAR,
    )
    foreign = blur_by(seen * (1 - own), blur).clip(0)
    return seen * own, 1 / (1 + (foreign / FOREIGN) ** 2)


def _warped(
    image: Floats, centre: complex, steps: tuple[complex, complex], origin: complex, size: tuple[int, int], kind: int
) -> Floats:
    """Return `image` with its point `centre` on `origin`, and one px to each of its `steps` across and down."""
    across, down = steps
    start = centre + across * (0.5 - origin.real) + down * (0.5 - origin.imag) - 0.5 - 0.5j
    move = np.array([[across.real, down.real, start.real], [across.imag, down.imag, start.imag]])
    return cv2.warpAffine(image, move, size, flags=kind | cv2.WARP_INVERSE_MAP)
