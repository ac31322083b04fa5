"""Even out the light on a photographed or scanned print. Within an area of one paint, only the light changes."""

from __future__ import annotations

import cv2
import numpy as np
from numpy.polynomial.legendre import legvander2d

from vectorize.imaging.color.spaces import LUMA
from vectorize.imaging.fields import Bytes, Floats

CELLS, LEAST_CELL = 96, 4  # along the longer side, and px
# A cell is plain if it is lighter than this level, and varies by at most this many times as much as a quarter do.
DARKEST, PLAIN = 50.0, 2.0
# A sensor leaves this much noise (levels). A drawn gradient has less, and is part of the picture.
LEAST_NOISE = 0.6
# Plain cells are of one area if no step between them is larger than this (log of luma).
LARGEST_STEP = 0.04
# The light is a polynomial of this degree, if plain cells are this share of all.
DEGREE, LEAST_PLAIN = 4, 0.3
# It explains this share of their variance within areas, and its ends are between these ratios.
EXPLAINED, RATIOS = 0.85, (1.04, 2.5)


def evenly_lit(rgba: Bytes) -> Bytes:
    """Return the picture as if all of it had its brightest light; or itself, if no smooth light explains it."""
    height, width = rgba.shape[:2]
    side = max(max(height, width) // CELLS, LEAST_CELL)
    if min(height, width) < 2 * DEGREE * side or rgba[..., 3].min() < 255:
        return rgba
    luma = cv2.transform(rgba, np.append(LUMA, 0)[None]).astype(np.float32)

    def by_cell(values: Floats) -> Floats:
        return np.asarray(cv2.resize(values, (width // side, height // side), interpolation=cv2.INTER_AREA), np.float32)

    means, noise = by_cell(luma), np.sqrt(by_cell(np.square(luma - cv2.blur(luma, (5, 5)))))
    if (usual := float(np.quantile(noise, 0.25))) < LEAST_NOISE:
        return rgba
    logs = np.log(np.maximum(means, 1))
    steps = cv2.morphologyEx(logs, cv2.MORPH_GRADIENT, np.ones((3, 3), np.uint8))
    plain = (noise < PLAIN * usual) & (means > DARKEST) & (steps < 2 * LARGEST_STEP)
    if plain.mean() < LEAST_PLAIN or (light := _light(logs, plain)) is None:
        return rgba
    gain = cv2.resize(np.exp(light.max() - light), (width, height), interpolation=cv2.INTER_LINEAR)
    return cv2.merge([*(cv2.multiply(own, gain, dtype=cv2.CV_8U) for own in cv2.split(rgba)[:3]), rgba[..., 3]])


def _light(logs: Floats, plain: np.ndarray) -> Floats | None:
    """Return the log of the light in each cell. Each area's own level is unknown, so its mean is taken off."""
    areas = np.asarray(cv2.connectedComponents(plain.view(np.uint8), connectivity=4)[1])[plain] - 1
    down, across = np.meshgrid(*(np.linspace(-1, 1, count) for count in logs.shape), indexing="ij")
    degrees = np.add.outer(*[np.arange(DEGREE + 1)] * 2).ravel()
    terms = legvander2d(down, across, [DEGREE] * 2)[..., (degrees > 0) & (degrees <= DEGREE)]
    table = np.column_stack([terms[plain], logs[plain]])
    table -= (np.stack([np.bincount(areas, column) for column in table.T], 1) / np.bincount(areas)[:, None])[areas]
    weights = np.linalg.lstsq(table[:, :-1], table[:, -1], rcond=1e-3)[0]
    if np.var(table[:, -1] - table[:, :-1] @ weights) > (1 - EXPLAINED) * np.var(table[:, -1]):
        return None
    light = (terms @ weights).astype(np.float32)
    light = light.clip(light[plain].min(), light[plain].max())
    return light if RATIOS[0] < np.exp(np.ptp(light)) < RATIOS[1] else None
