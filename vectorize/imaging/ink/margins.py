"""The dark bands that a scanner sees beyond the sheet: finding them, and painting them over with paper."""

from __future__ import annotations

from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from vectorize.imaging.fields import Bytes, Floats, Mask, cell_means, grow, square

# In the order in which `np.rot90` brings them to the top.
SIDES = ("top", "right", "bottom", "left")
# px: a smaller picture is an icon or a glyph, not a scanned sheet.
LEAST_SIDE = 64
# A margin reflects less than this share of the paper's light.
DARK_SHARE = 0.65
# It covers this share of its side; a wedge may run out before the corner.
SIDE_SHARE = 0.75
# It reaches at most this share of the way across the page, and its edge has at most this slope.
MOST_DEPTH = 0.3
MOST_SLOPE = 0.2
# The sheet's edge keeps within this share of its length of a straight line, along this share of it.
EDGE_WANDER = 0.012
STRAIGHT_SHARE = 0.6
# A margin has faded out within this share of the side's length; what fades more slowly is the light.
MOST_FADE = 0.06
# Shares of the paper's light: a margin has faded out above the first, and strokes can be made out above the second.
FADED = 0.96
LEGIBLE = 0.55
# A fade of more pixels than this is divided out, to keep the strokes in it; a shorter one is painted over.
SHARP_FADE = 6
# A band is a shadow when this share of it is darker than the rest by this share of the paper's light: it is written on.
WRITTEN_SHARE = 0.001
WRITING_CONTRAST = 0.2
# A stroke that runs into a margin is narrower than this share of the side.
WIDEST_STROKE = 0.08
# A band that is this many times as wide as the strokes on the page may be one of them.
STROKE_LIKE = (0.5, 1.6)
# A glyph's stem is wider than this share of its length, and at most this many times as wide as its other strokes.
STEM_SHARE = 0.08
STEM_STROKES = 4.0
# The sides of a drawn frame differ by at most these px and this share of their width.
FRAME_SLACK = (1.0, 0.1)
# It is at most this many times as wide as the strokes, unless this share of the paper is one grey, as a program's is.
FRAME_STROKES, DRAWN_PAPER = 2.5, 0.6
# Lines read across each side, and the pixels of the copy on which bands are compared with the drawing.
SAMPLE_LINES = 256
THUMBNAIL_PIXELS = 1_000_000


class _Band(NamedTuple):
    """A dark band along the top of a page that has been turned `turns` times."""

    turns: int
    depth: NDArray[np.int64]  # px of dark in each column
    fade: Floats  # the share of the paper's light in the rows that follow, until it is whole


def drop_margins(grey: Bytes) -> tuple[Bytes, tuple[str, ...]]:
    """Return `grey` with paper in place of its dark margins, and their sides. `grey` itself is left unchanged."""
    height, width = grey.shape
    if min(height, width) < LEAST_SIDE:
        return grey, ()
    middle = grey[height // 4 : -height // 4 : height // LEAST_SIDE, width // 4 : -width // 4 : width // LEAST_SIDE]
    paper = float(np.median(middle))
    bands = [band for turns in range(len(SIDES)) if (band := _find_band(grey, turns, paper))]
    if not bands:
        return grey, ()
    cleared = grey.copy()
    for band in bands:
        _paint_over(np.rot90(cleared, band.turns), band, DARK_SHARE * paper)
    if _are_drawn(bands, cleared, DARK_SHARE * paper):
        return grey, ()
    return cleared, tuple(SIDES[band.turns] for band in bands)


def _find_band(grey: Bytes, turns: int, paper: float) -> _Band | None:
    page, level = np.rot90(grey, turns), DARK_SHARE * paper
    if np.mean(page[0] < level) < SIDE_SHARE:
        return None
    length, reach = page.shape[1], int(MOST_DEPTH * len(page))
    runs = _dark_runs(np.ascontiguousarray(page[:reach]), level)
    # Columns that are dark all the way lie in the margin of a neighbouring side.
    ending = np.flatnonzero(runs < reach)
    if len(ending) < (1 - 2 * MOST_DEPTH) * length:
        return None
    columns = ending[:: max(len(ending) // SAMPLE_LINES, 1)]
    half = len(columns) // 2
    slope = np.median((runs[columns[-half:]] - runs[columns[:half]]) / (columns[-half:] - columns[:half]))
    line = slope * np.arange(length) + np.median(runs[columns] - slope * columns)
    line, wander = np.clip(line, 0, reach), EDGE_WANDER * length + 1
    on_edge = np.abs(runs - line) <= wander
    if abs(slope) > MOST_SLOPE or on_edge[columns].mean() < STRAIGHT_SHARE:
        return None
    if np.mean((runs == 0) & ~on_edge) > WIDEST_STROKE:
        return None
    depth = np.rint(line + _running_median(np.where(on_edge, runs - line, 0))).astype(np.int64).clip(0)
    columns = columns[on_edge[columns] & (runs[columns] > 0)]
    if not len(columns) or _is_written_on(page[:reach, columns], depth[columns], paper):
        return None
    fade = _fade(page, columns, depth[columns])
    if fade is None:
        return None
    return _Band(turns, np.where(on_edge, np.maximum(depth, runs), depth), fade)


def _dark_runs(strip: Bytes, level: float) -> NDArray[np.int64]:
    """How far each column of `strip` is dark from the top, passing over light specks."""
    light = cv2.morphologyEx((strip >= level).view(np.uint8), cv2.MORPH_OPEN, square(1))
    return np.where(light.any(axis=0), light.argmax(axis=0), len(strip))


def _running_median(values: Floats) -> Floats:
    """Smooth values along a side, passing over the strokes that meet it."""
    from scipy.ndimage import median_filter

    return np.asarray(median_filter(values, 2 * int(WIDEST_STROKE * len(values)) + 1, mode="reflect"))


def _is_written_on(lines: Bytes, depth: NDArray[np.int64], paper: float) -> bool:
    inside = np.arange(len(lines))[:, None] < depth
    ground = cv2.morphologyEx(np.ascontiguousarray(lines), cv2.MORPH_CLOSE, square(SHARP_FADE))
    is_stroke = (np.minimum(ground, np.median(lines[inside])) - lines) > WRITING_CONTRAST * paper
    return bool(is_stroke[inside].mean() > WRITTEN_SHARE)


def _fade(page: Bytes, columns: NDArray[np.int64], depth: NDArray[np.int64]) -> Floats | None:
    """The light in the rows after a band, as a share of the paper's; None if it does not level off."""
    span = max(int(MOST_FADE * page.shape[1]), SHARP_FADE)
    rows = np.minimum(depth + np.arange(2 * span)[:, None], len(page) - 1)
    # The lower quartile, so that a ragged or dithered edge lasts until most of it has ended.
    lower, usual = np.quantile(page[rows, columns], [0.25, 0.5], axis=1)
    paper = max(float(np.median(usual[span:])), 1.0)
    faded = np.flatnonzero(usual[:span] >= FADED * paper)
    if not len(faded) or np.median(page[depth // 2, columns]) > DARK_SHARE * paper:
        return None
    end = int(faded[0])
    ragged = np.flatnonzero(lower[end:span] >= DARK_SHARE * paper)
    if end <= SHARP_FADE:
        return np.zeros(end + 2 + 2 * int(ragged[0] if len(ragged) else 0))
    return np.asarray(np.minimum(usual[:span] / paper, 1))


def _paint_over(page: Bytes, band: _Band, level: float) -> None:
    """Give the band, in place, the grey of the paper beside it, which is lighter than `level`."""
    columns, end = np.arange(page.shape[1]), band.depth + len(band.fade)
    beside = page[np.minimum(end + np.arange(0, 4 * SHARP_FADE, 3)[:, None], len(page) - 1), columns]
    paper = np.sort(beside, axis=0)[len(beside) // 2 + 1]
    lit = paper >= level
    if lit.any():
        paper = np.interp(columns, columns[lit], _running_median(paper[lit]))
    gains = np.concatenate([[0], band.fade, [1]])
    for row in range(min(int(end.max()), len(page))):
        gain = gains[np.clip(row - band.depth + 1, 0, len(gains) - 1)]
        page[row] = np.where(gain < LEGIBLE, paper, np.minimum(page[row] / np.maximum(gain, LEGIBLE), 255))


def _are_drawn(bands: list[_Band], cleared: Bytes, level: float) -> bool:
    """Tell whether the bands are strokes of a drawing that was cropped to its ink, as the stem of an E is."""
    cell = int(np.ceil(np.sqrt(cleared.size / THUMBNAIL_PIXELS)))
    rest = cell_means(cleared, cell) < level
    widths = np.array([np.median(band.depth) for band in bands])
    is_stem = any(width > STEM_SHARE * len(band.depth) for width, band in zip(widths, bands, strict=True))
    # No sheet lies so squarely on the glass that its margins are alike on every side.
    is_frame = len(bands) == len(SIDES) and np.ptp(widths) <= FRAME_SLACK[0] + FRAME_SLACK[1] * widths.min()
    paper = cleared[::cell, ::cell][cleared[::cell, ::cell] >= level]
    is_ruled = np.bincount(paper, minlength=1).max() >= DRAWN_PAPER * len(paper)
    is_ruled &= all(np.ptp(np.quantile(band.depth, [0.1, 0.9])) == 0 for band in bands)
    if not rest.any():
        return is_stem or bool(is_frame and is_ruled)
    painted = np.zeros_like(rest)
    for band in bands:
        view = np.rot90(painted, band.turns)
        view |= np.arange(len(view))[:, None] * cell < band.depth[::cell] + len(band.fade)
    count, labels = cv2.connectedComponents(rest.view(np.uint8))
    attached = np.zeros(count, np.bool_)
    attached[np.asarray(labels, np.int32)[rest & grow(painted, 2)]] = True
    strokes = widths / (cell * _stroke_width(rest))
    alike = bool(np.any((strokes >= STROKE_LIKE[0]) & (strokes <= STROKE_LIKE[1])))
    if is_frame and (is_ruled or strokes.max() <= FRAME_STROKES):
        return True
    if attached[1:].all():
        return alike or (is_stem and strokes.max() <= STEM_STROKES)
    banded = {band.turns for band in bands}
    touched = [np.rot90(rest, turns)[:2].any() for turns in range(len(SIDES)) if turns not in banded]
    return (alike or (is_ruled and strokes.max() <= STEM_STROKES)) and all(touched) and bool(touched or attached.any())


def _stroke_width(ink: Mask) -> float:
    """The width, in elements, of the bolder strokes in `ink`."""
    inside = cv2.distanceTransform(np.pad(ink, 1).view(np.uint8), cv2.DIST_L2, 3)
    middles = inside[(inside > 0) & (inside >= cv2.dilate(inside, square(1)))]
    return max(2 * float(np.quantile(middles, 0.8)) - 1, 1.0)
