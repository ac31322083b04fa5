"""Choose how colour becomes grey, so that ink which differs from its paper mainly in hue is not lost.

Both conversions are linear in the ink's coverage, so edges stay in place.
"""

from collections.abc import Callable
from functools import partial, reduce

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageChops

Conversion = Callable[[Image.Image], Image.Image]

LUMA_WEIGHTS = np.array([0.299, 0.587, 0.114], np.float32)
# The picture is judged from a grid of at most this many pixels a side, each with a partner a step away.
SAMPLES_PER_SIDE = 400
# That step, in pixels, spans a blurred edge but little of a stain or a shadow. It grows to the grid's spacing.
MIN_STEP_PIXELS = 4
# The contrast of the ink is that of the strongest samples but for this share, which may be specks.
SPECK_SHARE = 2e-4
# Luma that differs by this many levels is plainly ink.
PLAIN_LEVELS = 64
# A change of hue counts from this many levels between channels; beside plain ink, only a vivid one does.
MIN_HUE_LEVELS, VIVID_HUE_LEVELS = 16, 96
# It must also be this many times the lower quartile of all changes, which is four sigmas of colour noise.
NOISE_FACTOR = 6
# Luma serves an edge if it keeps this share of the contrast in the best channel.
KEPT_SHARE = 0.7
# Fewer lost edges than this share of the strong ones are fringes.
MIN_LOST_SHARE = 0.03
# A colour that borders on plain ink this often, against its lost edges, is a ground: a highlight, a note, a fill.
GROUND_SHARE = 0.25
# A picture has several colours if this share of it is vivid, and this many levels from all blends of two.
COLOURED_SHARE, THIRD_COLOUR_LEVELS = 0.03, 30
GLANCE = 384  # samples a side


def luma(image: Image.Image) -> Image.Image:
    """Return the brightness of an image, by ITU-R 601."""
    return image if image.mode == "L" else image.convert("L")


def choose_conversion(image: Image.Image) -> Conversion:
    """Return a function from any part of `image` to grey: luma, unless that would lose ink."""
    if Image.getmodebase(image.mode) == "L":  # A palette is its own base.
        return luma
    here, there = _sample_pairs(image)
    edges = here - there
    hue = np.ptp(edges, axis=0)
    if hue.max() < MIN_HUE_LEVELS:
        return luma
    reach, brightness = np.abs(edges).max(axis=0), np.abs(LUMA_WEIGHTS @ edges)
    contrast, luma_contrast = _strongest(reach), _strongest(brightness)
    floor = VIVID_HUE_LEVELS if luma_contrast >= PLAIN_LEVELS else MIN_HUE_LEVELS
    min_hue = max(floor, contrast / 2, NOISE_FACTOR * float(np.quantile(hue, 0.25)))
    plain = max(PLAIN_LEVELS, luma_contrast / 2)

    def is_lost(change: NDArray[np.int16]) -> NDArray[np.bool_]:
        limit = np.minimum(plain, KEPT_SHARE * np.abs(change).max(axis=0))
        return (np.ptp(change, axis=0) >= min_hue) & (np.abs(LUMA_WEIGHTS @ change) < limit)

    lost = np.count_nonzero(is_lost(edges))
    if lost <= MIN_LOST_SHARE * np.count_nonzero(reach >= contrast / 2):
        return luma
    paper = np.median(here, axis=1, keepdims=True).astype(np.int16)
    changes = np.hstack([here, there]) - paper
    tinted, inked = is_lost(changes).reshape(2, -1), (np.abs(LUMA_WEIGHTS @ changes) >= plain).reshape(2, -1)
    if np.count_nonzero(tinted & inked[::-1] & (brightness >= plain)) > GROUND_SHARE * lost:
        return luma
    # Ink is drawn dark unless it is chiefly lighter than its paper.
    dark = _strongest(-changes.min(axis=0)) >= _strongest(changes.max(axis=0)) / 2
    return partial(_furthest_channel, paper=paper.ravel().tolist(), dark=dark)


def has_several_colours(image: Image.Image) -> bool:
    """Tell an opaque picture in three or more colours from one ink on any paper."""
    if Image.getmodebase(image.mode) == "L":
        return False
    # Means, since JPEG gives a thin line the wrong hue and its neighbours the opposite error.
    samples = image.resize((GLANCE, GLANCE), Image.Resampling.NEAREST).convert("RGBA")
    pixels = np.asarray(samples.reduce(4)).reshape(-1, 4)
    if pixels[:, 3].min() < 255:
        return False
    offsets = pixels[:, :3] - pixels[:, :3].mean(0)
    aside = np.linalg.norm(offsets @ np.linalg.eigh(offsets.T @ offsets)[1][:, :2], axis=1)
    vivid = np.ptp(pixels[:, :3], axis=1) >= VIVID_HUE_LEVELS / 2
    return bool((vivid & (aside > THIRD_COLOUR_LEVELS)).mean() > COLOURED_SHARE)


def _furthest_channel(image: Image.Image, paper: list[int], dark: bool) -> Image.Image:
    """Level the channels on the paper, and take the darkest or the lightest.

    Like luma this is linear in how much of a pixel an ink covers, so edges stay where they are.
    """
    level = max(paper) if dark else min(paper)
    table = np.clip(np.arange(256) + level - np.array(paper)[:, None], 0, 255)
    channels = image.convert("RGB").point(table.ravel().tolist()).split()
    return reduce(ImageChops.darker if dark else ImageChops.lighter, channels)


def _sample_pairs(image: Image.Image) -> tuple[NDArray[np.int16], NDArray[np.int16]]:
    """Return the colours on white at a grid of pixels, and a diagonal step from each: twice shape (3, n)."""
    x, y = (min(max(MIN_STEP_PIXELS, side // SAMPLES_PER_SIDE), side // 2) for side in image.size)
    width, height = image.width - x, image.height - y
    size = min(width, SAMPLES_PER_SIDE), min(height, SAMPLES_PER_SIDE)

    def sample(left: int, top: int) -> NDArray[np.int16]:
        grid = image.resize(size, Image.Resampling.NEAREST, (left, top, left + width, top + height)).convert("RGBA")
        on_white = np.asarray(Image.alpha_composite(Image.new("RGBA", size, "white"), grid))
        return np.ascontiguousarray(on_white.reshape(-1, 4).T[:3], np.int16)

    return sample(0, 0), sample(x, y)


def _strongest(values: NDArray) -> float:
    return float(np.quantile(values, 1 - SPECK_SHARE))
