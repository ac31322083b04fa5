"""Telling line art from a photograph or noise."""

from __future__ import annotations

import cv2
import numpy as np

from vectorize.imaging.fields import Bytes, Floats, cell_means, smooth, square

# px: a smaller picture holds too little to judge.
LEAST_SIDE = 48
# px: the longer side of the copy that shows the picture as a whole, and the median window that gives its ground.
THUMBNAIL_SIDE = 384
GROUND_WINDOW_SHARE = 1 / 6
# Strokes are all darker than their ground, or all lighter: their balance, from 0 to 1, is above this.
ONE_SIDED = 0.8
# Grey levels: detail with a smaller deviation is the texture of blank paper.
LEAST_DETAIL = 7.0
# Shading changes by between these shares of the picture's contrast in three pixels: above a fill, below an edge.
SHADING = (0.03, 0.25)
# A photograph is shaded over this share of it.
SHADED_SHARE = 0.3
# px: the side of the tiles in which the finest detail is examined, and how many lie along each axis.
TILE_SIDE = 128
TILES = 3
# In noise and dither this share of the pixels differ from the next one in both their row and their column.
SPECKLED_SHARE = 0.08
# A pixel is on a slope, not a speck, when it differs diagonally by this share of the sum of those two differences.
FLANK_SHARE = 0.7
# px: hatching is finer than the first Gaussian, and keeps its direction within the second.
HATCH_SIGMA = 1.5
FLOW_SIGMA = 3.0
# In an engraving, detail with a direction has this share of the picture's contrast.
HATCHED = 0.03
# It has this share of what is left at a resolution this many times lower; the edges of objects grow steeper there.
FINE_SHARE = 0.8
COARSE_CELL = 4
# A picture of two tones has middle greys, away from its edges, over less than this share.
MIDDLE_TONE_SHARE = 0.01


def is_line_art(grey: Bytes, bilevel: bool) -> bool:
    """Tell whether `grey` is strokes on a ground, flat areas or hatching, and not continuous tone, dither or noise."""
    if min(grey.shape) < LEAST_SIDE:
        return True
    tiles = sample_tiles(grey)
    speckled = _is_speckled(tiles)
    if bilevel and not speckled:
        return True
    thumbnail = _thumbnail(grey)
    window = 2 * int(GROUND_WINDOW_SHARE * max(thumbnail.shape) / 2) + 1
    detail = thumbnail.astype(np.float32) - cv2.medianBlur(thumbnail, window)
    cubes = detail * detail * detail
    if abs(cubes.sum()) > ONE_SIDED * np.abs(cubes).sum() and detail.std() >= LEAST_DETAIL / 2:
        return True
    if speckled:
        return False
    if _is_two_toned(tiles):
        return True
    darkest, lightest = np.quantile(thumbnail, [0.005, 0.995])
    contrast = max(float(lightest - darkest), 1.0)
    change = cv2.morphologyEx(cv2.medianBlur(thumbnail, 3), cv2.MORPH_GRADIENT, square(1)) / contrast
    shaded = np.mean((change > SHADING[0]) & (change < SHADING[1]))
    if detail.std() < LEAST_DETAIL or shaded < SHADED_SHARE:
        return True
    coarse = _hatching([cell_means(tile, COARSE_CELL) for tile in tiles])
    return _hatching(tiles) > max(HATCHED * contrast, FINE_SHARE * coarse)


def _thumbnail(grey: Bytes) -> Bytes:
    # Skipping pixels first bounds the cost; averaging four by four of the rest still calms the noise.
    step = max(min(max(grey.shape) // (4 * THUMBNAIL_SIDE), min(grey.shape)), 1)
    sample = np.ascontiguousarray(grey[::step, ::step])
    scale = min(THUMBNAIL_SIDE / max(sample.shape), 1)
    return cv2.resize(
        sample, [max(round(scale * side), 1) for side in sample.shape[::-1]], interpolation=cv2.INTER_AREA
    )


def sample_tiles(grey: Bytes) -> list[Floats]:
    """Return a few squares spread over the page."""
    tops, lefts = (
        np.unique(np.linspace(0, max(side - TILE_SIDE, 0), TILES + 2, dtype=int)[1:-1]) for side in grey.shape
    )
    return [grey[top : top + TILE_SIDE, left : left + TILE_SIDE].astype(np.float32) for top in tops for left in lefts]


def _is_speckled(tiles: list[Floats]) -> bool:
    shares = []
    for tile in tiles:
        across, down = tile[:-1, :-1] - tile[:-1, 1:], tile[:-1, :-1] - tile[1:, :-1]
        least = max(2 * LEAST_DETAIL, float(tile.std()))
        differs = (across * down > 0) & (np.minimum(np.abs(across), np.abs(down)) > least)
        # On the flank of a slanting line the two differences add up along the diagonal.
        shares.append(np.mean(differs & (np.abs(tile[:-1, :-1] - tile[1:, 1:]) < FLANK_SHARE * np.abs(across + down))))
    return bool(np.mean(shares) > SPECKLED_SHARE)


def _is_two_toned(tiles: list[Floats]) -> bool:
    """Tell whether middle greys occur only on edges. A thumbnail blends lines that lie close into shading."""
    darkest, lightest = np.quantile(tiles, [0.02, 0.98])
    contrast, shares = lightest - darkest, []
    for tile in tiles:
        middle = np.abs(tile - (darkest + lightest) / 2) < 0.3 * contrast
        shares.append(np.mean(middle & (cv2.morphologyEx(tile, cv2.MORPH_GRADIENT, square(3)) < 0.7 * contrast)))
    return bool(contrast > 4 * LEAST_DETAIL and np.mean(shares) < MIDDLE_TONE_SHARE)


def _hatching(tiles: list[Floats]) -> float:
    """The typical grey levels per pixel of fine detail that has a direction."""
    return float(np.sqrt(np.median([fine_detail(tile)[0] for tile in tiles])))


def fine_detail(tile: Floats) -> tuple[Floats, Floats]:
    """Return the squared slope of the finest detail that has a direction, and of all of it: the structure tensor's."""
    fine = tile - smooth(tile, HATCH_SIGMA)
    gx, gy = cv2.Sobel(fine, cv2.CV_32F, 1, 0, scale=1 / 8), cv2.Sobel(fine, cv2.CV_32F, 0, 1, scale=1 / 8)
    return np.hypot(smooth(gx * gx - gy * gy, FLOW_SIGMA), smooth(2 * gx * gy, FLOW_SIGMA)), gx * gx + gy * gy
