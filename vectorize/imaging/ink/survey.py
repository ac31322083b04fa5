"""A first look at a page: which way round it is, and the scale of its strokes and edges."""

from __future__ import annotations

from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray

from vectorize.effort import on_all_cores
from vectorize.imaging.fields import Bytes, square
from vectorize.imaging.ink.line_art import fine_detail, sample_tiles
from vectorize.imaging.ramps import Ramps, find_ramps

# Weighing ramps by this power of their height lets a few edges outvote a page of noise.
EDGE_VOTE_POWER = 3.5
# A ramp is an edge when it has this share of the typical edge's height.
EDGE_SHARE = 0.5
# Edges were in pieces if halving the resolution makes them this much higher.
WHOLE_EDGE_GAIN = 1.1
# In hatching this share of the finest detail has a direction. In noise a fifth has, by chance.
HATCHED_SHARE = 0.45
# Pixels: a smaller copy of a page holds too few edges to survey.
LEAST_SIDE = 32
# px: a mark within this distance of its own middle says nothing of the strokes' width.
SPECK_RADIUS = 4
# A ground covers at least this share of the border; a solid shape that merely runs off the page covers less.
GROUND_BORDER_SHARE = 0.75
# Detail is plainly of one kind when its balance, from -1 (all dark) to 1 (all light), is beyond this.
PLAIN_BALANCE = 0.5
# Light strokes are at most this many thumbnail pixels from their edge, and cover this share of a page drawn in them.
THIN_RADIUS = 3
THIN_SHARE = 0.005
# Pixels: polarity is judged on a copy of about this size.
THUMBNAIL_PIXELS = 250_000


@dataclass(frozen=True)
class Survey:
    """What the strong edges of a page say, ink being dark."""

    contrast: float  # grey levels across a typical edge
    middle: float  # the grey halfway across it
    spread: float  # px: its sigma
    stroke: float  # px: the width of a typical stroke
    thin_stroke: float  # px: that of the thinner ones


def survey_page(grey: Bytes) -> Survey:
    """Measure the edges and strokes of `grey`, from a sample of its rows and columns."""
    survey, scale, page = _survey(grey), 1, grey
    # Noise breaks a wide edge into short ramps, which become whole again at a lower resolution.
    while min(grey.shape) >= 2 * LEAST_SIDE:
        height, width = grey.shape
        grey = cv2.resize(grey[: height & ~1, : width & ~1], None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)
        coarser = _survey(grey)
        if coarser.contrast <= WHOLE_EDGE_GAIN * survey.contrast or (scale == 1 and _is_hatched(page)):
            break
        survey, scale = coarser, 2 * scale
    return Survey(
        survey.contrast, survey.middle, scale * survey.spread, scale * survey.stroke, scale * survey.thin_stroke
    )


def _is_hatched(grey: Bytes) -> bool:
    """Tell whether the finest detail is lines. They too merge into higher edges, but noise and grain lie every way."""
    directed, total = np.sum([fine_detail(tile) for tile in sample_tiles(grey)], axis=(0, 2, 3))
    return bool(directed > HATCHED_SHARE * total)


def _survey(grey: Bytes) -> Survey:
    axes = list(on_all_cores(find_ramps, (grey, grey.T)))
    heights = np.sort(np.abs(np.concatenate([ramps.rise for ramps in axes])))
    if not len(heights):
        return Survey(0.0, float(grey[0, 0]), 0.5, 1.0, 1.0)
    votes = np.cumsum(heights**EDGE_VOTE_POWER)
    contrast = float(heights[np.searchsorted(votes, votes[-1] / 2)])
    axes = [ramps.where(np.abs(ramps.rise) >= EDGE_SHARE * contrast) for ramps in axes]
    edges = Ramps(*(np.concatenate(columns) for columns in zip(*axes, strict=True)))
    # Lines cross most edges and strokes at a slant, so the lower quantiles are nearer the truth than the median.
    spread = float(np.quantile(edges.spread, 0.3))
    widths = np.concatenate([_stroke_widths(grey, axes[0]), _stroke_widths(grey.T, axes[1])])
    thin, typical = np.quantile(widths, [0.2, 0.45]) if len(widths) else (8 * spread, 8 * spread)
    return Survey(contrast, float(np.median(edges.start + edges.rise / 2)), spread, float(typical), float(thin))


def _stroke_widths(grey: Bytes, edges: Ramps) -> NDArray[np.float64]:
    """The lengths of the dark runs between `edges`, but for specks, which may well outnumber the strokes."""
    widths = edges.to_next()
    is_run = (edges.rise < 0) & np.isfinite(widths)
    edges, widths = edges.where(is_run), widths[is_run]
    # A stroke leaves a small square drawn around any point of it; a speck does not.
    dy, dx = np.nonzero(np.pad(np.zeros((2 * SPECK_RADIUS - 1,) * 2), 1, constant_values=1))
    rows = np.clip(edges.line[:, None] + dy - SPECK_RADIUS, 0, grey.shape[0] - 1)
    middles = (edges.centre + widths / 2).round().astype(np.int64)
    columns = np.clip(middles[:, None] + dx - SPECK_RADIUS, 0, grey.shape[1] - 1)
    exits = (grey[rows, columns] < (edges.start + edges.rise / 2)[:, None]).sum(axis=1)
    return widths[(exits >= 2) | (widths > SPECK_RADIUS)]


def is_light_on_dark(grey: Bytes, survey: Survey) -> bool:
    """Tell whether the ground is the darker tone, from what lies along the border and which tone the detail has."""
    step = max(int(np.sqrt(grey.size / THUMBNAIL_PIXELS)), 1)
    thumbnail = np.ascontiguousarray(grey[::step, ::step])
    dark = thumbnail < survey.middle
    border = np.concatenate([dark[0], dark[-1], dark[:, 0], dark[:, -1]]).mean()
    # A badge that was cropped to its ink leaves its ground only the corners.
    if dark.mean() <= 0.5 or (border > 0.5 and (grey[[0, 0, -1, -1], [0, -1, 0, -1]] == thumbnail.max()).all()):
        return False
    # A median over a window wider than the strokes is the ground, so what differs from it is the drawing.
    window = 2 * int(np.clip(min(thumbnail.shape) / 16, 1, 30)) + 1
    detail = thumbnail.astype(np.float32) - cv2.medianBlur(thumbnail, window)
    cubes = detail * detail * detail
    balance = cubes.sum() / max(np.abs(cubes).sum(), 1.0)
    if border >= GROUND_BORDER_SHARE:
        return bool(balance > -PLAIN_BALANCE)
    # A ground with a light margin on some side is known by the thin light strokes inside it.
    ground = cv2.morphologyEx(thumbnail, cv2.MORPH_OPEN, square(THIN_RADIUS))
    inner = (slice(window, -window),) * 2
    thin = (thumbnail - ground)[inner] > survey.contrast / 2
    return bool(border > 0.5 and balance > PLAIN_BALANCE and thin.sum() > THIN_SHARE * dark.size)
