"""Hold the outline, as the device would have pictured it, against the picture's own greys."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import cv2
import numpy as np

from vectorize.auditing.measure.rendering import Renderer
from vectorize.auditing.measure.tones import probes
from vectorize.auditing.results import NO_DIFFERENCE, Mark
from vectorize.effort import on_all_cores
from vectorize.geometry.chords import Indices
from vectorize.geometry.filling import Painting
from vectorize.imaging.device.blur import PIXEL_BLUR
from vectorize.imaging.device.enlargement import Enlargement
from vectorize.imaging.device.model import Device
from vectorize.imaging.fields import INK_LEVEL, Bytes, Floats, Mask, Strip, square, strips
from vectorize.imaging.ink import Ink
from vectorize.imaging.ink.capture import Capture
from vectorize.imaging.ink.leftovers import (
    Candidates,
    Clarity,
    Leftover,
    clarity_of,
    find_candidates,
    join_marks,
    measure_clarity,
)
from vectorize.imaging.ink.paper import continued_under, estimate_paper, plain_paper

# Solid ink is this quantile of the greys that were taken for ink; the lighter ones are edges and thin strokes.
SOLID_QUANTILE = 0.1
# The sigma of normal errors, for their median size.
MEDIAN_DEVIATIONS = 1.48
# Shades that differ by this much (of 1) within a pixel have a boundary there, which a scan line may run along unseen.
BOUNDARY_STEP = 0.02

# Gives the picture's greys on some rows, the rendered ones, and the pixels that the outline speaks for.
View = Callable[[slice], tuple[Floats, Floats, Mask]]


class Likeness(NamedTuple):
    device: Device
    difference: Bytes  # see `Audit.difference`
    unexplained: tuple[Mark, ...]


def likeness_in_ink(grey: Bytes, ink: Ink, painting: Painting, shades: np.ndarray) -> Likeness:
    """Compare layers with these `shades` of ink with a picture. An enlarged one is compared in its true pixels."""
    ink, grid = ink.original or (ink, None)
    capture = ink.capture or _rough_capture(grid.reduced(grey) if grid else grey, ink)
    device, renderer = capture.device, Renderer(painting, shades, capture.device.blur, grid)

    def view(rows: slice) -> tuple[Floats, Floats, Mask]:
        coverage, crossed = renderer.render(rows)
        return capture.greys(rows), device.greys(coverage), crossed | _inside(coverage)

    clarity = ink.page and measure_clarity(capture.grey, capture.paper, ink.page.survey, ink.page.speck)
    difference, marks = _compare(view, capture.grey.shape, device, clarity)
    if grid:
        device = replace(device, blur=grid.factor * device.blur, radius=grid.factor * device.radius)
    return Likeness(device, grid.enlarged(difference) if grid else difference, tuple(_placed(m, grid) for m in marks))


def likeness_in_color(grey: Bytes, painting: Painting, tones: Indices, blur: float, flat: bool) -> Likeness:
    """Compare layers of these `tones` with a picture's greys. Only one of `flat` colours is searched for marks."""
    rows, columns = probes(painting.size)
    under, greys = np.append(tones, 0)[painting.top(columns + 0.5 + 1j * (rows + 0.5))], grey[rows, columns]
    # A near palette is no error, so each tone is drawn in the grey that the picture has under it.
    shades = np.full(tones.max() + 1, float(np.median(greys)))
    for tone in np.unique(under):
        shades[tone] = np.median(greys[under == tone])
    device = Device(blur=_lens_blur(blur))
    renderer = Renderer(painting, shades[tones] / 255, device.blur)

    def view(rows: slice) -> tuple[Floats, Floats, Mask]:
        drawn, crossed = renderer.render(rows)
        boundaries = cv2.morphologyEx(drawn, cv2.MORPH_GRADIENT, square(1)) > BOUNDARY_STEP
        return grey[rows] * np.float32(1 / 255), drawn, crossed | boundaries

    noise = MEDIAN_DEVIATIONS * float(np.median(np.abs(greys - shades[under])))
    clarity = clarity_of(float(np.ptp(shades)), noise, blur, 0.0) if flat else None
    difference, marks = _compare(view, grey.shape, device, clarity)
    return Likeness(device, difference, tuple(_placed(mark, None) for mark in marks))


def _compare(
    view: View, shape: tuple[int, ...], device: Device, clarity: Clarity | None
) -> tuple[Bytes, list[Leftover]]:
    difference = np.empty(shape, np.uint8)

    def compare(strip: Strip) -> Candidates | None:
        seen, drawn, traced = view(strip.padded)
        excess = drawn - seen
        difference[strip.rows] = _bytes(NO_DIFFERENCE + excess[strip.inner] * ((NO_DIFFERENCE - 1) / (1 - device.ink)))
        darkness, excess = _bytes(255 * (1 - seen)), _bytes(255 * excess)
        return clarity and find_candidates(strip, darkness, excess, traced, clarity)

    parts = list(on_all_cores(compare, strips(shape, device.reach + (clarity.context if clarity else 0))))
    return difference, join_marks([part for part in parts if part], clarity) if clarity else []


def _inside(coverage: Floats) -> Mask:
    """Return the pixels inside the outline, and the crests of level hairlines, which no scan line crosses."""
    crests = np.zeros(coverage.shape, np.bool_)
    crests[1:-1] = (coverage[1:-1] >= np.maximum(coverage[:-2], coverage[2:])) & (coverage[1:-1] > BOUNDARY_STEP)
    return crests | (coverage >= 0.5)


def _rough_capture(grey: Bytes, ink: Ink) -> Capture:
    """Stand in for a device that was not measured: a linear one, as blurred and as dark as the ink that was found."""
    rows, columns = probes((grey.shape[1], grey.shape[0]))
    inked = ink.coverage[rows, columns] >= INK_LEVEL
    if ink.page:
        grey = ink.page.grey
    elif 0 < inked.mean() < 1 and grey[rows, columns][inked].mean() > grey[rows, columns][~inked].mean():
        grey = np.invert(grey)
    paper = plain_paper(max(int(grey.max()), 1), grey.shape)
    if ink.page and not ink.bilevel:
        paper = continued_under(estimate_paper(grey, ink.page.survey), ink.coverage)
    shares = (grey[rows, columns] / paper.grey.values[rows // paper.grey.cell, columns // paper.grey.cell])[inked]
    solid = float(np.quantile(shares, SOLID_QUANTILE)) if len(shares) else 0.0
    return Capture(grey, paper, Device(blur=_lens_blur(ink.blur), ink=solid if solid < 1 else 0.0), math.inf, math.inf)


def _lens_blur(spread: float) -> float:
    return math.sqrt(max(spread**2 - PIXEL_BLUR**2, 0))


def _bytes(levels: Floats) -> Bytes:
    return (levels + 0.5).clip(0, 255).astype(np.uint8)


def _placed(mark: Leftover, grid: Enlargement | None) -> Mark:
    x, y, width, height = map(float, mark.box)
    if grid:
        (x, right), (y, bottom) = (
            np.clip(axis.origin + axis.factor * np.array(ends), 0, axis.length).tolist()
            for axis, ends in ((grid.across, (x, x + width)), (grid.down, (y, y + height)))
        )
        width, height = right - x, bottom - y
    return Mark((x, y, width, height), mark.darkness)
