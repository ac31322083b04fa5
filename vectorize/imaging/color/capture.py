"""The device that captured flat colours. Where only two paints meet, luma shows them as ink on paper.

JPEG keeps luma sharp. It would blur any one channel more than the lens did.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from statistics import median
from typing import NamedTuple

import cv2
import numpy as np

from vectorize.imaging.color.lattice import Labels
from vectorize.imaging.color.palettes import Paints, local_range, merge_paints
from vectorize.imaging.color.shading import WIDEST_SHADING
from vectorize.imaging.color.spaces import LUMA, Colors, nearest_color, to_lab, to_mixing
from vectorize.imaging.device.blur import PIXEL_BLUR, measure_blur
from vectorize.imaging.device.measuring import measure_device
from vectorize.imaging.device.model import LEAST_CURVED_TONE, SRGB_TONE, Device
from vectorize.imaging.device.patches import PATCHES, RIM, RIM_SIGMAS, Patches
from vectorize.imaging.fields import Bytes, Floats, Mask, grow
from vectorize.imaging.ink.capture import DRAWN_BLUR, LOOSELY_EXPLAINED, PLAIN_SHARPENING

# Edges are sought between this many of the chief paints, and this many pairs of them are tried.
CHIEF_PAINTS, TRIED_PAIRS = 10, 3
# px: paints are read this far apart, and two meet where they are this many readings apart, which spans a soft edge.
STEP, SPAN = 2, 4
SIDE = 64  # px of a patch
# A fainter edge than this (levels of luma) shows no tone curve, and fewer pixels of edge than this show no device.
LEAST_CONTRAST, LEAST_EDGE_PIXELS = 40, 300
# A third paint lies this share of the contrast beside the blends of two, or beyond their ends and any halo.
BESIDE, BEYOND = 0.2, 0.35
# So does an area that is flat over this many px, and this share of the contrast from both.
FLAT_SIDE, FLAT_APART = 5, 0.12
# So does whatever looks like a third paint and is wider than these px, which a blend of two is not.
FRINGE = 4
# A patch with a greater share of other paints has too little edge that is clear of them.
MOST_FOREIGN = 0.4
# Noise has this much more range over such an area than over the one by which paints are found.
FLAT_RANGES = 1.3
# With fewer flat pixels a paint is only a thin line in a patch, and paler than it is.
LEAST_FLAT_PIXELS = 40
# A program leaves at least this share of a paint at exactly one level.
EXACT_SHARE = 0.7
# Linear wins below this ratio of the two errors. Soft, noisy colours are seldom linear, and noiseless ones mostly are.
LINEAR_MISFIT, LINEAR_MISFIT_IF_EXACT = 0.997, 1.1
# If they are also sharpened, or their file states a curve, they are nearly surely a camera's.
LINEAR_MISFIT_IF_CAMERA = 0.9


class _Patch(NamedTuple):
    greys: Floats  # luma, as shares of the lighter paint's
    foreign: Mask  # where a third paint shows
    ink: float  # the darker paint's grey
    white: float  # the lighter paint as a share of the file's white
    spread: float  # px: the sigma of its edges
    exact: bool  # neither paint has any noise


def measure_colors(rgb: Bytes, lab: Colors, paints: Paints, tone: float | None, stated: float | None) -> Device | None:
    """Return the device, or None if the picture's edges blend as a program's do.

    `tone` is the user's and is kept. `stated` is the file's.
    """
    curve = stated if stated and stated > LEAST_CURVED_TONE else None
    tones = (tone,) if tone else (curve or SRGB_TONE, 1.0)
    for patches in _edges_of_pairs(rgb, lab, paints):
        spread = median(patch.spread for patch in patches)
        if spread <= DRAWN_BLUR:
            break
        column, blur = _in_a_column(patches, spread), math.sqrt(spread**2 - PIXEL_BLUR**2)
        if np.count_nonzero(column.inside & column.near & grow(~column.near, RIM + 1)) < LEAST_EDGE_PIXELS:
            continue
        tried = [measure_device(column, Device(own, blur, white=patches[0].white), ("tone",)) for own in tones]
        exact = 2 * sum(patch.exact for patch in patches) > len(patches)
        sharpened = any(own and own.device.sharpening >= PLAIN_SHARPENING for own in tried)
        doubt = LINEAR_MISFIT_IF_CAMERA if curve or sharpened else LINEAR_MISFIT
        doubt = LINEAR_MISFIT_IF_EXACT if exact or stated == 1 else doubt
        explained = [own for own in tried if own and own.lumps <= LOOSELY_EXPLAINED]
        if explained:
            device = min(explained, key=lambda own: own.lumps / (doubt if own.device.tone == 1 else 1)).device
            return None if device.tone == 1 and (exact or device.sharpening < PLAIN_SHARPENING) else device
    return None if tone is None or tone == 1 else Device(tone)


def _edges_of_pairs(rgb: Bytes, lab: Colors, paints: Paints) -> Iterator[list[_Patch]]:
    """Yield patches of the edge between two paints, the longest and strongest edge first."""
    colors = merge_paints(paints.colors, paints.weights, CHIEF_PAINTS)[0]
    labels, misses = nearest_color(lab[::STEP, ::STEP], to_lab(colors))
    labels[misses > WIDEST_SHADING] = -1
    count, (height, width) = len(colors), rgb.shape[:2]
    columns = -(-width // SIDE)
    meetings = np.zeros((count, count, -(-height // SIDE) * columns), np.int32)
    for down, across in ((SPAN, 0), (0, SPAN)):
        here, there = labels[: max(len(labels) - down, 0), : max(labels.shape[1] - across, 0)], labels[down:, across:]
        y, x = np.nonzero((here != there) & (here >= 0) & (there >= 0))
        cells = (y + down // 2) * STEP // SIDE * columns + (x + across // 2) * STEP // SIDE
        np.add.at(meetings, (np.minimum(here, there)[y, x], np.maximum(here, there)[y, x], cells), 1)
    contrasts = np.abs((colors[:, None] - colors) @ LUMA)
    worths = np.sqrt(meetings.sum(2)) * contrasts**2 * (contrasts >= LEAST_CONTRAST)
    for pair in np.argsort(-worths, axis=None, kind="stable")[: min(TRIED_PAIRS, np.count_nonzero(worths))].tolist():
        first, second = divmod(pair, count)
        own, patches = meetings[first, second], []
        light, dark = sorted((first, second), key=lambda paint: -colors[paint] @ LUMA)
        for cell in np.argsort(-own, kind="stable")[: min(PATCHES, np.count_nonzero(own))].tolist():
            top, left = (
                max(min(SIDE * at, n - SIDE), 0) for at, n in zip(divmod(cell, columns), (height, width), strict=True)
            )
            window = np.s_[top : top + SIDE, left : left + SIDE]
            shown: Labels = nearest_color(lab[window], to_lab(colors))[0]
            flat = local_range(lab[window], FLAT_SIDE) <= FLAT_RANGES * paints.flat_range
            if patch := _patch(rgb[window], colors[[light, dark]], [shown == light, shown == dark], flat):
                patches.append(patch)
        if patches:
            yield patches


def _patch(rgb: Bytes, colors: Colors, shown: list[Mask], flat: Mask) -> _Patch | None:
    """`colors` are the lighter paint and the darker. Light may be uneven, so a patch's own flat areas overrule them."""
    areas = [own & flat for own in shown]
    paper, ink = (
        np.median(rgb[own], axis=0) if np.count_nonzero(own) >= LEAST_FLAT_PIXELS else usual
        for own, usual in zip(areas, colors, strict=True)
    )
    pixels, paper_mixing = to_mixing(rgb), to_mixing(paper)
    white, black = float(paper @ LUMA), float(ink @ LUMA)
    if white <= black:
        return None
    offsets, along = pixels - paper_mixing, to_mixing(ink) - paper_mixing
    shares = np.einsum("yxc,c->yx", offsets, along) / (along @ along)
    beside = np.linalg.norm(offsets - shares[..., None] * along, axis=2) / np.linalg.norm(along)
    from_both = np.hypot(np.minimum(np.abs(shares), np.abs(1 - shares)), beside)
    foreign = (beside > BESIDE) | (np.abs(shares - 0.5) > 0.5 + BEYOND) | (flat & (from_both > FLAT_APART))
    third, block = ~(shown[0] | shown[1]), np.ones((FRINGE + 1, FRINGE + 1), np.uint8)
    foreign |= cv2.morphologyEx(third.view(np.uint8), cv2.MORPH_OPEN, block).view(np.bool_)
    if foreign.mean() > MOST_FOREIGN:
        return None
    greys = (np.where(foreign, np.where(shares > 0.5, black, white), pixels[..., 0]) / white).astype(np.float32)
    spread = measure_blur(np.rint(255 * ((white - pixels[..., 0]) / (white - black)).clip(0, 1)).astype(np.uint8))
    exact = sum((rgb[own] == paint).all(1).sum() for own, paint in zip(areas, (paper, ink), strict=True))
    is_exact = bool(exact >= EXACT_SHARE * np.count_nonzero(areas))
    return _Patch(greys, foreign, black / white, white / 255, spread, is_exact)


def _in_a_column(patches: list[_Patch], spread: float) -> Patches:
    rim = round(max(RIM, RIM_SIGMAS * spread))
    inside = np.zeros(patches[0].greys.shape, np.bool_)
    inside[rim:-rim, rim:-rim] = True
    return Patches(
        np.vstack([patch.greys for patch in patches]),
        np.vstack([inside & ~grow(patch.foreign, rim) for patch in patches]),
        np.vstack([grow(patch.greys < (1 + patch.ink) / 2, rim + 1) for patch in patches]),
    )
