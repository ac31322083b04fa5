"""Trace whole pixels as they are: each piece of one colour becomes one polygon of merged squares."""

from __future__ import annotations

import warnings
from collections.abc import Iterator

import cv2
import numpy as np

from vectorize.errors import InputError, VectorizeWarning
from vectorize.geometry.squares import simple_loops
from vectorize.imaging.color.palettes import HALF_OPAQUE, merge_paints
from vectorize.imaging.color.spaces import from_hex, nearest_color, to_hex, to_lab
from vectorize.imaging.fields import Mask, grow
from vectorize.imaging.ink import InkOptions
from vectorize.imaging.ink.survey import GROUND_BORDER_SHARE
from vectorize.imaging.ink.threshold import otsu_level
from vectorize.imaging.pixel_art import MOST_COLORS, Blocks, Indices, count_corners
from vectorize.io.image import Picture
from vectorize.outline import BLACK, Contour, Drawing, Line, Residuals, Shape
from vectorize.tracing.colors.stacking import left_out, painting_order
from vectorize.tracing.options import TraceOptions
from vectorize.tracing.scanning import ScanOptions, check_contours, save_mask

# Squares lie on the edge, so this tolerance (px) is only what the writers may spend.
TOLERANCE = 0.4


def trace_squares(picture: Picture, blocks: Blocks, reading: ScanOptions, tracing: TraceOptions) -> Drawing:
    """Return the exact outline of a picture's `blocks`: of their colours, or of those that are ink."""
    if tracing.in_color:
        labels, stack = _painted(picture, blocks, tracing)
    else:
        labels, stack = inked_blocks(blocks, reading.ink).astype(np.int64), [BLACK]
    check_contours(picture, count_corners(np.pad(labels, 1)) // 4, reading)
    labels = without_specks(labels, blocks, reading.ink.despeckle)
    if reading.save_ink is not None:
        save_mask((labels > 0).repeat(np.diff(blocks.ys), 0).repeat(np.diff(blocks.xs), 1), reading.save_ink)
    size, regions = (int(blocks.xs[-1]), int(blocks.ys[-1])), tuple(shapes_of(labels, blocks, stack))
    if not tracing.in_color:
        return Drawing(size, regions, picture.dpi, TOLERANCE)
    return Drawing(size, tuple(shapes_of(labels, blocks, stack, stacked=True)), picture.dpi, TOLERANCE, regions)


def inked_blocks(blocks: Blocks, options: InkOptions) -> Mask:
    greys = blocks.colors[:, 0][blocks.labels]
    counts = np.bincount(greys.ravel(), blocks.areas.ravel(), 256).astype(np.float64)
    level = otsu_level(counts) if np.count_nonzero(counts) > 1 else 127
    dark, widths, heights = greys <= level, np.diff(blocks.xs), np.diff(blocks.ys)
    border = (dark[[0, -1]] @ widths).sum() + (heights @ dark[:, [0, -1]]).sum()
    on_dark = border >= GROUND_BORDER_SHARE * 2 * (widths.sum() + heights.sum()) and not dark.all()
    is_light = options.ink == "light" or (options.ink == "auto" and on_dark and dark.mean() > 1 / 3)
    if isinstance(options.threshold, str):
        return np.asarray(dark != is_light)
    return np.asarray(greys >= options.threshold if is_light else greys <= options.threshold)


def _painted(picture: Picture, blocks: Blocks, tracing: TraceOptions) -> tuple[Indices, list[str]]:
    """Label each block with its colour's place in the painting order, from 1, or with 0 where it is clear."""
    alphas, areas = blocks.colors[:, 3], np.bincount(blocks.labels.ravel(), blocks.areas.ravel()).astype(np.float64)
    if ((alphas > 0) & (alphas < 255)).any():
        notice = "translucent pixels become opaque or transparent, whichever is nearer"
        warnings.warn(f"{picture.name}: {notice}", VectorizeWarning, stacklevel=5)
    seen = alphas >= HALF_OPAQUE
    own = blocks.colors[seen, :3].astype(np.float32)
    choices = from_hex(tracing.palette) if tracing.palette else None
    if choices is None and isinstance(tracing.colors, int) and len(own):
        commonest = np.argsort(-areas[seen], kind="stable")[: 4 * MOST_COLORS]
        choices = merge_paints(own[commonest], areas[seen][commonest], tracing.colors)[0]
    if choices is not None:
        own = choices[nearest_color(to_lab(own), to_lab(choices))[0]]
    elif len(own) > 16 * MOST_COLORS:
        limit = f"{len(own):,} colours, over the limit of {16 * MOST_COLORS:,} for exact pixels"
        raise InputError(f"{picture.name}: {limit}; give their number with --colors")
    colors, color_of = np.unique(np.array(to_hex(own), str), return_inverse=True)
    table = np.full(len(seen), len(colors))
    table[seen] = color_of
    merged = table[blocks.labels]
    widths, heights = np.diff(blocks.xs), np.diff(blocks.ys)
    places, stack = painting_order(merged, colors.tolist(), widths, heights)
    places[left_out(picture.name, merged, colors.tolist(), tracing.background, widths, heights)] = 0
    return np.append(places, 0)[merged], stack


def without_specks(labels: Indices, blocks: Blocks, speck: float | None) -> Indices:
    """Give each piece under `speck` px², and each such hole, to the largest piece beside it."""
    while speck:
        pieces = _pieces(labels + 1)
        areas = np.bincount(pieces.ravel(), blocks.areas.ravel())
        ranks = np.argsort(np.argsort(areas, kind="stable")).astype(np.float64)
        beside = cv2.dilate(ranks[pieces], cv2.getStructuringElement(cv2.MORPH_CROSS, (3, 3)))
        best = ranks.copy()
        np.maximum.at(best, pieces, beside)
        heirs = np.where(areas < speck, np.argsort(ranks)[best.astype(np.int64)], np.arange(len(areas)))
        if (heirs == np.arange(len(areas))).all():
            break
        while (heirs[heirs] != heirs).any():
            heirs = heirs[heirs]
        label_of = np.zeros(len(areas), np.int64)
        label_of[pieces] = labels
        labels = label_of[heirs][pieces]
    return labels


def shapes_of(labels: Indices, blocks: Blocks, stack: list[str], stacked: bool = False) -> Iterator[Shape]:
    """Yield a shape for each piece, in painting order. A `stacked` one runs on under its higher neighbours."""
    from scipy.ndimage import binary_fill_holes, find_objects

    pieces = _pieces(labels)
    label_of = np.zeros(pieces.max() + 1, np.int64)
    label_of[pieces] = labels
    boxes, xs, ys = find_objects(pieces), blocks.xs.tolist(), blocks.ys.tolist()
    for piece in np.argsort(label_of[1:], kind="stable") + 1:
        rows, columns = (slice(max(own.start - 1, 0), own.stop + 1) for own in boxes[piece - 1])
        mask = pieces[rows, columns] == piece
        if stacked:
            mask |= (grow(mask, 1) | binary_fill_holes(mask)) & (labels[rows, columns] > label_of[piece])
        loops = simple_loops(mask, columns.start, -rows.start)
        # The outer contour has the leftmost corner, and comes first.
        polygons = ([(xs[x], ys[-y]) for x, y in reversed(loop)] for loop in sorted(loops, key=min))
        yield Shape(tuple(map(polygon, polygons)), stack[label_of[piece] - 1])


def polygon(corners: list[tuple[int, int]]) -> Contour:
    """Return the level and upright lines through `corners`, which lie exactly on the edge."""
    points = [(float(x), float(y)) for x, y in corners]
    sides = zip(points, points[1:] + points[:1], strict=True)
    return Contour(tuple(Line(a, b, Residuals(length=abs(b[0] - a[0]) + abs(b[1] - a[1]))) for a, b in sides))


def _pieces(labels: Indices) -> Indices:
    from skimage.measure import label

    return np.asarray(label(labels, connectivity=1), np.int64)
