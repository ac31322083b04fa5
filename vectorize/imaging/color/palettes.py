"""Find the colours that a picture was painted with, as against those that its edges blend."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import combinations_with_replacement

import cv2
import numpy as np
from numpy.typing import NDArray

from vectorize.imaging.color.shading import WIDEST_SHADING
from vectorize.imaging.color.spaces import Colors, nearest_color, to_lab, to_mixing

# Colour differences are CIELAB distances. A flat patch varies by no more than this, or this many times the grain...
LEAST_RANGE, RANGE_GRAINS = 2.0, 2.5
# ...up to this, beyond which it is texture.
MOST_RANGE = 12.0
# Colours nearer than this, or than this many times the grain, are one.
LEAST_APART, APART_GRAINS = 3.0, 3.0
# A paint has this many flat pixels, and this share of those of the paints like it, whose ringing it could be.
LEAST_FLAT, LEAST_SHARE_OF_ALIKE = 6, 0.01
# Paints are alike within this many times the least distance between two.
ALIKE = 3.5
MOST_MODES, MOST_SAMPLES = 200, 200_000
# A pixel this many levels from every blend of two paints shows a paint that is nowhere wide enough to be flat...
UNEXPLAINED = 22.0
# ...if there are this many such pixels, and this share of those on edges. Three paints meeting give fewer.
LEAST_THIN, LEAST_THIN_SHARE = 12, 0.01
MOST_THIN_PAINTS, MOST_THIN_SAMPLES = 8, 20_000
# Less alpha than this leaves too few bits of colour.
HALF_OPAQUE = 128
# In flat art at least this share of the smooth pixels is close to one of the commonest few colours.
FLAT_ART_SHARE, FLAT_ART_COLORS = 0.8, 32
# In a photograph of a print, this share is within the shading of one.
PRINT_SHARE = 0.92
# Even line art has this share of smooth pixels. Art with drawn gradients has this share, which photographs lack.
LEAST_SMOOTH_SHARE, GRADIENT_SMOOTH_SHARE = 0.1, 0.85
LLOYD_ROUNDS = 6


@dataclass(frozen=True)
class Paints:
    colors: Colors  # sRGB levels, shape (n, 3)
    weights: NDArray[np.float64]  # how much of the picture each has
    flat_range: float  # how much a flat patch varies
    continuous: bool  # the picture has shades, as a photograph does, instead of paints


def local_range(lab: Colors, side: int) -> NDArray[np.float32]:
    """Return how much the colour varies in the square of `side` px at each pixel."""
    spans = cv2.morphologyEx(lab, cv2.MORPH_GRADIENT, np.ones((side, side), np.uint8))
    return np.asarray(np.sqrt(np.einsum("yxc,yxc->yx", spans, spans)), np.float32)


def find_paints(rgba: NDArray[np.uint8], lab: Colors, most: int) -> Paints:
    """Return at most `most` colours: the modes of the flat pixels, then those of thin lines."""
    seen = rgba[..., 3] >= HALF_OPAQUE
    if not seen.any():
        return Paints(np.zeros((0, 3), np.float32), np.zeros(0), LEAST_RANGE, False)
    ranges = local_range(lab, 3)
    grain = float(np.quantile(_sample(ranges[seen], MOST_SAMPLES), 0.25))
    grain = grain if grain < MOST_RANGE else 0.0  # All is edge, as in thin lines on a transparent ground.
    flat_range = min(max(LEAST_RANGE, RANGE_GRAINS * grain), MOST_RANGE)
    apart = min(max(LEAST_APART, APART_GRAINS * grain), MOST_RANGE)
    flat = seen & (ranges <= flat_range)
    samples = _sample(rgba[flat], MOST_SAMPLES)[:, :3].astype(np.float32)
    colors, weights = _modes(samples, apart)
    if _is_continuous(samples, colors[:FLAT_ART_COLORS], apart, float((flat | ~seen).mean())):
        shades = _shades(_sample(rgba[seen], MOST_SAMPLES // 4)[:, :3].astype(np.float32), most)
        return Paints(*shades, flat_range, True)
    weights *= flat.sum() / max(len(samples), 1)
    colors, weights = _without_ringing(colors, weights, apart)
    colors, weights, _ = merge_paints(colors, weights, most)
    edges = _sample(rgba[seen & ~flat], MOST_THIN_SAMPLES)[:, :3].astype(np.float32)
    for _ in range(min(MOST_THIN_PAINTS, most - len(colors))):
        if (thin := _thin_paint(edges, colors)) is None:
            break
        colors, weights = np.vstack([colors, thin[0]]), np.append(weights, thin[1])
    if not len(colors):
        colors, weights = _shades(rgba[seen][:MOST_SAMPLES, :3].astype(np.float32), 1)
    return Paints(colors, weights, flat_range, False)


def merge_paints(
    colors: Colors, weights: NDArray[np.float64], count: int
) -> tuple[Colors, NDArray[np.float64], NDArray[np.int64]]:
    """Drop the paint that is missed least until `count` are left. Return them, their weights and each one's heir.

    No mean is taken: what is left are colours that the picture has.
    """
    lab, weights, heirs = to_lab(colors), weights.copy(), np.arange(len(colors))
    squares = ((lab[:, None] - lab) ** 2).sum(2).astype(np.float64)
    np.fill_diagonal(squares, np.inf)
    for _ in range(len(colors) - count):
        lost, heir = np.unravel_index(np.argmin(squares * weights[:, None]), squares.shape)
        weights[heir] += weights[lost]
        heirs[heirs == lost] = heir
        squares[lost] = squares[:, lost] = np.inf
    kept = np.unique(heirs)
    return colors[kept], weights[kept], nearest_color(lab, lab[kept])[0].astype(np.int64)


def _sample(values: NDArray, most: int) -> NDArray:
    # Random, since a stride would beat with a pattern.
    return values if len(values) <= most else values[np.random.default_rng(0).integers(len(values), size=most)]


def _modes(rgb: Colors, apart: float) -> tuple[Colors, NDArray[np.float64]]:
    """Take the densest colour with all those near it, again and again. Return each and how many it took."""
    lab = to_lab(rgb)
    cells = np.floor(lab / (apart / 2)).astype(np.int64) @ np.array([1 << 20, 1 << 10, 1])
    _, cell_of, counts = np.unique(cells, return_inverse=True, return_counts=True)
    centres = np.stack([np.bincount(cell_of, channel) for channel in lab.T], 1) / counts[:, None]
    colors: list[Colors] = []
    weights = []
    while counts.any() and len(colors) < MOST_MODES:
        distances = np.linalg.norm(centres - centres[np.argmax(counts)], axis=1)
        core = (distances < apart / 2) & (counts > 0)
        colors.append(np.median(rgb[core[cell_of]], axis=0))
        weights.append(counts[distances < apart].sum())
        counts[distances < apart] = 0
    return np.array(colors, np.float32).reshape(-1, 3), np.array(weights, np.float64)


def _is_continuous(samples: Colors, modes: Colors, apart: float, smooth: float) -> bool:
    """Tell whether the flat `samples`, a share `smooth` of the picture, spread out instead of gathering at modes."""
    if smooth < LEAST_SMOOTH_SHARE or not len(samples):
        return smooth < LEAST_SMOOTH_SHARE
    samples = _sample(samples, MOST_THIN_SAMPLES)
    misses = nearest_color(to_lab(samples), to_lab(modes))[1]
    if smooth > GRADIENT_SMOOTH_SHARE:
        return bool((misses < apart).mean() < FLAT_ART_SHARE)
    # A print in uneven light has wide modes, but still nothing between them.
    wide = nearest_color(to_lab(samples), to_lab(_modes(samples, WIDEST_SHADING)[0][:FLAT_ART_COLORS]))[1]
    return bool((misses < apart / 2).mean() < FLAT_ART_SHARE and (wide < WIDEST_SHADING / 2).mean() < PRINT_SHARE)


def _without_ringing(colors: Colors, weights: NDArray[np.float64], apart: float) -> tuple[Colors, NDArray[np.float64]]:
    lab = to_lab(colors)
    alike = np.linalg.norm(lab[:, None] - lab, axis=2) < ALIKE * apart
    kept = weights >= np.maximum(LEAST_FLAT, LEAST_SHARE_OF_ALIKE * (alike * weights).sum(1))
    return colors[kept], weights[kept]


def _thin_paint(edges: Colors, colors: Colors) -> tuple[Colors, float] | None:
    """Return the purest colour among the edge pixels that no two paints explain, and their number."""
    pixels, misses = to_mixing(edges), np.full(len(edges), 255.0, np.float32)
    for first, second in combinations_with_replacement(to_mixing(colors), 2):
        along, offsets = second - first, pixels - first
        shares = np.clip(np.einsum("pc,c->p", offsets, along) / max(float(along @ along), 1e-6), 0, 1)
        offsets -= shares[:, None] * along
        np.minimum(misses, np.sqrt(np.einsum("pc,pc->p", offsets, offsets)), out=misses)
    strays = misses > UNEXPLAINED
    if strays.sum() < max(LEAST_THIN, LEAST_THIN_SHARE * len(edges)):
        return None
    # The furthest are the least diluted.
    modes, _ = _modes(edges[misses >= np.quantile(misses[strays], 0.8)], MOST_RANGE)
    return modes[0], float(strays.sum())


def _shades(rgb: Colors, count: int) -> tuple[Colors, NDArray[np.float64]]:
    """Quantise by Lloyd's iteration, from the modes."""
    lab = to_lab(rgb)
    colors = merge_paints(*_modes(rgb, 2 * LEAST_APART), count)[0]
    for _ in range(LLOYD_ROUNDS):
        _, owners, counts = np.unique(nearest_color(lab, to_lab(colors))[0], return_inverse=True, return_counts=True)
        colors = (np.stack([np.bincount(owners, channel) for channel in rgb.T], 1) / counts[:, None]).astype(np.float32)
    return colors, counts.astype(np.float64)
