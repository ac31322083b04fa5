"""Bound the work of tracing a photograph or noise, by giving up its finest grain."""

from __future__ import annotations

import cv2
import numpy as np
from numpy.typing import NDArray

from vectorize.imaging.fields import INK_LEVEL
from vectorize.imaging.ink.finding import Ink

# Grain takes about 50 µs a point to fit, so this is some ten seconds' work.
MOST_POINTS = 200_000
SAMPLED_ROWS = 512


def coarsened(ink: Ink) -> Ink:
    """Return `ink` itself, or if its edge is too long, ink averaged over cells just large enough to shorten it."""
    coverage, cell = ink.coverage, 1.0
    height, width = coverage.shape
    while (points := _edge_points(coverage)) > MOST_POINTS:
        cell *= max(1.25, 0.25 * points / MOST_POINTS)
        small = cv2.resize(
            ink.coverage, (round(width / cell) + 1, round(height / cell) + 1), interpolation=cv2.INTER_AREA
        )
        # Cut again while it is small, so that the enlarged edge is a smooth ramp.
        small = cv2.GaussianBlur(np.where(small >= INK_LEVEL, 255, 0).astype(np.uint8), (0, 0), 0.7)
        coverage = np.asarray(cv2.resize(small, (width, height), interpolation=cv2.INTER_CUBIC), np.uint8)
    return ink if cell == 1 else Ink(coverage, 0.8 * cell, False, ink.notices)


def _edge_points(coverage: NDArray[np.uint8]) -> int:
    """Estimate how often the edge crosses a row or a column."""
    step = len(coverage) // SAMPLED_ROWS + 1
    rows, below = coverage[:-1:step] >= INK_LEVEL, coverage[1::step] >= INK_LEVEL
    return step * int(np.count_nonzero(rows[:, 1:] != rows[:, :-1]) + np.count_nonzero(rows != below))
