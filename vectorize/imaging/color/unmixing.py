"""Give each pixel the paint that covers most of it."""

from __future__ import annotations

import cv2
import numpy as np
from numpy.typing import NDArray

from vectorize.compiling import kernel
from vectorize.imaging.color.lattice import Labels
from vectorize.imaging.color.palettes import HALF_OPAQUE, Paints, local_range
from vectorize.imaging.color.spaces import Colors, nearest_color, to_lab
from vectorize.imaging.fields import Mask

# A paint that is pure this near (px) is as likely in a blend as any.
NEAR = 2.0
# Each e-fold of distance beyond that must explain this many more squared levels.
DISTANCE_PRICE = 45.0
FARTHEST = 255
PRICES = (DISTANCE_PRICE * np.log(np.maximum(np.arange(FARTHEST + 1) / NEAR, 1))).astype(np.float32)
# Alpha that varies by more than this many levels is an edge.
ALPHA_RANGE = 8
# px: a line of this width stays whole.
THIN_LINE = 0.6


def label_pixels(rgba: NDArray[np.uint8], lab: Colors, pixels: Colors, paints: Paints, mixing: Colors) -> Labels:
    """Return each pixel's row of `mixing`, which holds the paints and then transparency, as `pixels` does the image.

    A flat pixel has the paint that looks nearest. Any other is a blend of two, preferably two that are pure nearby,
    so the grey between black and white is never taken for a grey paint used elsewhere.
    """
    labels, pure = nearest_paints(rgba, lab, paints)
    if paints.continuous:
        return labels
    blended = ~pure
    distances = distances_to_pure(labels, pure, len(mixing), blended)
    gaps = ((mixing[:, None] - mixing) ** 2).sum(2)
    found, shares = np.empty((len(distances), 2), np.int16), np.zeros(len(distances), np.float32)
    _unmix(pixels[blended], mixing, gaps, distances, PRICES, np.empty(len(mixing), np.float32), found, shares)
    labels[blended] = found[:, 0]
    # The thin paint is the one that is pure further away.
    greater, lesser = np.take_along_axis(distances, found, 1).T
    _keep_thin_lines(labels, blended, found[:, 1], shares * (lesser > greater))
    return labels


def _keep_thin_lines(labels: Labels, blended: Mask, lesser: Labels, shares: Colors) -> None:
    """Give a line's crest to its paint where the line falls between two pixels, and covers less than half of each."""
    paint, share = np.full(np.add(labels.shape, 2), -1, np.int16), np.zeros(np.add(labels.shape, 2), np.float32)
    paint[1:-1, 1:-1][blended], share[1:-1, 1:-1][blended] = lesser, shares
    framed, crests = np.pad(labels, 1, "edge"), []
    rows, columns = np.nonzero(share >= THIN_LINE / 2)
    own, height = paint[rows, columns], share[rows, columns]
    for down, across in ((0, 1), (1, 0)):
        sides = [(rows + way * down, columns + way * across) for way in (-1, 1)]
        first, second = (share[side] * (paint[side] == own) for side in sides)
        beside_own = (framed[sides[0]] == own) | (framed[sides[1]] == own)
        narrow = (np.maximum(first, second) + height >= THIN_LINE) & (np.minimum(first, second) < height / 2)
        crests.append((height >= np.maximum(first, second)) & narrow & ~beside_own)
    chosen = crests[0] | crests[1]
    labels[rows[chosen] - 1, columns[chosen] - 1] = own[chosen]


def nearest_paints(rgba: NDArray[np.uint8], lab: Colors, paints: Paints) -> tuple[Labels, Mask]:
    """Return the paint that each pixel looks nearest to, transparency being the last, and whether it is pure."""
    alpha, square = np.ascontiguousarray(rgba[..., 3]), np.ones((2, 2), np.uint8)
    clear = alpha < HALF_OPAQUE
    labels, misses = nearest_color(lab, to_lab(paints.colors))
    labels[clear] = len(paints.colors)
    even = cv2.morphologyEx(alpha, cv2.MORPH_GRADIENT, square) <= ALPHA_RANGE
    # Two rows that share a thin line are even too.
    veiled = (alpha > ALPHA_RANGE) & (alpha < 255 - ALPHA_RANGE)
    even &= ~veiled | cv2.morphologyEx(veiled.view(np.uint8), cv2.MORPH_OPEN, np.ones((3, 3), np.uint8)).view(np.bool_)
    patches = even & (clear | ((local_range(lab, 2) <= paints.flat_range) & (misses <= paints.flat_range)))
    # Each patch is known by its lower right pixel.
    return labels, cv2.dilate(patches.view(np.uint8), square, anchor=(0, 0)).astype(np.bool_)


def distances_to_pure(labels: Labels, pure: Mask, count: int, chosen: Mask) -> NDArray[np.uint8]:
    """Return the px from each `chosen` pixel to where each of `count` paints is pure, as indices of PRICES."""
    distances = np.empty((int(chosen.sum()), count), np.uint8)
    for paint in range(count):
        elsewhere = (~pure | (labels != paint)).view(np.uint8)
        distances[:, paint] = np.minimum(cv2.distanceTransform(elsewhere, cv2.DIST_L2, 3)[chosen], FARTHEST)
    return distances


@kernel
def _unmix(
    pixels: Colors, paints: Colors, gaps: Colors, distances: NDArray[np.uint8], prices: Colors, squares: Colors,
    found: Labels, shares: Colors,
) -> None:  # fmt: skip
    """Note each pixel's greater paint and its lesser in `found`, and the share of the lesser."""
    for i in range(len(pixels)):
        best = np.inf
        for a in range(len(paints)):
            squares[a] = 0
            for channel in range(4):
                squares[a] += (pixels[i, channel] - paints[a, channel]) ** 2
            if squares[a] + prices[distances[i, a]] < best:
                best, found[i, 0], found[i, 1] = squares[a] + prices[distances[i, a]], a, a
        for a in range(len(paints)):
            if prices[distances[i, a]] >= best:
                continue
            for b in range(a):
                share = (squares[a] - squares[b] + gaps[a, b]) / (2 * gaps[a, b])
                cost = squares[a] - share * share * gaps[a, b] + prices[distances[i, a]] + prices[distances[i, b]]
                if 0 < share < 1 and cost < best:
                    best, shares[i] = cost, min(share, 1 - share)
                    found[i, 0], found[i, 1] = (b, a) if share > 0.5 else (a, b)
