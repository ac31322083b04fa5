"""Ink of one darkness, as print and pen mostly are: its level, and whether it accounts for the whole page."""

from __future__ import annotations

from collections.abc import Callable

import cv2
import numpy as np

from vectorize.effort import on_all_cores
from vectorize.imaging.fields import INK_LEVEL, Bytes, Field, Strip, by_strips, cell_means, interpolate, square, strips
from vectorize.imaging.pieces import small_pieces

# Ink has reached its full darkness this many edge sigmas inside its outline.
CORE_SIGMAS = 2.5
# The core must make up this share of the ink to speak for it.
LEAST_CORE_SHARE = 0.03
# A crest is within this many deviations of the noise of the darkest pixel nearby.
CREST_DEVIATIONS = 3.0
# The level is measured on about this many pixels.
SAMPLE_PIXELS = 1_000_000
# There is a second ink when this share of the inked pixels is this many times as dark as the core.
DARKER_SHARE = 0.005
DARKER_INK = 1.15
# Ink is even when its core varies by less than this share of its darkness, beyond the paper's noise.
EVEN_VARIATION = 0.05
# The level of even ink changes only with the light, so this many cells along the page hold it.
LEVEL_CELLS = 16
# Coverage that is below this, or within this many deviations of the noise, needs no explaining.
TRACE_COVERAGE = 24
TRACE_DEVIATIONS = 4.0
# Coverage: a stroke of even ink that is wider than its blur gets at least this dark.
FULL_COVERAGE = 200
# Square edge sigmas: an unexplained patch of this area is a mark, not a speck or the tip of a hairline.
MARK_AREA = 30.0


def solid_ink(darkness: Bytes, typical: float, noise: float, spread: float) -> Field | None:
    """Return the darkness of the ink's core across the page, or None if the ink has no one darkness."""
    step = max(int(np.sqrt(darkness.size / SAMPLE_PIXELS)), 1)
    sample, reach = darkness[::step, ::step], int(np.ceil(CORE_SIGMAS * spread))
    ink = sample > typical / 2
    core = _sampled(cv2.erode, darkness, reach, step) > typical / 2
    if core.sum() <= LEAST_CORE_SHARE * ink.sum():
        # Thin strokes have no core; their crests are the nearest thing to it.
        core = ink & (sample >= _sampled(cv2.dilate, darkness, reach, step) - CREST_DEVIATIONS * noise)
    if not core.any():
        return None
    cell = max(max(sample.shape) // LEVEL_CELLS, 1)
    weights = cell_means(core.view(np.uint8), cell)
    means = cell_means(sample * core, cell) / np.maximum(weights, 1e-9)
    values = interpolate(means, weights / weights[weights > 0].mean(), 1.0)
    rows, columns = np.nonzero(core)
    variation = np.std(sample[core] - values[rows // cell, columns // cell])
    if variation > np.hypot(1.5 * noise, EVEN_VARIATION * typical):
        return None
    if (sample > DARKER_INK * values.max() + TRACE_DEVIATIONS * noise).sum() > DARKER_SHARE * ink.sum():
        return None
    return Field(values, cell * step)


def _sampled(morph: Callable[[Bytes, Bytes], Bytes], image: Bytes, reach: int, step: int) -> Bytes:
    """Return `image` eroded or dilated by a square, at every `step`th row and column."""

    def sample(strip: Strip) -> Bytes:
        return morph(image[strip.padded], square(reach))[strip.inner][-strip.rows.start % step :: step, ::step].copy()

    return np.vstack(list(on_all_cores(sample, strips(image.shape, reach))))


def cover_evenly(darkness: Bytes, solid: Field) -> Bytes:
    """Return `darkness` as a share of the solid ink's."""
    gain = Field(255 / solid.values, solid.cell)

    def covered(strip: Strip) -> Bytes:
        return cv2.multiply(darkness[strip.rows], gain.at(strip.rows, darkness.shape[1]), dtype=cv2.CV_8U)

    return by_strips(covered, darkness.shape)


def explains(coverage: Bytes, noise: float, spread: float) -> bool:
    """Tell whether all that is neither paper nor ink in `coverage` is the ramp of an edge or a speck."""
    reach = int(np.ceil(2 * spread))
    trace = max(TRACE_COVERAGE, TRACE_DEVIATIONS * noise)
    area = MARK_AREA * spread**2

    def has_stray(strip: Strip) -> bool:
        band = coverage[strip.padded]
        peak = cv2.dilate(band, square(reach))
        faint = (band > trace) & (peak < INK_LEVEL)
        grey = (cv2.erode(band, square(reach)) > INK_LEVEL / 2) & (peak < FULL_COVERAGE)
        stray = (faint | grey)[strip.inner]
        return bool(np.count_nonzero(stray) >= area and (stray & ~small_pieces(stray, area)).any())

    return not any(on_all_cores(has_stray, strips(coverage.shape, 2 * reach + 1)))
