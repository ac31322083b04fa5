"""Measure how much an edge wanders by chance, as against by design."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from vectorize.imaging.edges.contours import Contours

# Lengths of edge (px) over which its wiggles are measured.
SCALES = (6, 9, 13, 20, 30, 45, 68, 100, 150)
WINDOWS, WINDOW_POINTS = 1500, 200
FEWEST_WINDOWS = 30
# A drawn curve has next to nothing in these Legendre polynomials over a short stretch; noise has as much as in any.
WIGGLE_DEGREES = slice(4, 7)
# Corners spoil many windows, so a low quantile is read. It is this share of the mean for χ² with 3 degrees of freedom.
QUANTILE, QUANTILE_SHARE = 0.3, 0.475
# From one scale to the next, noise stops growing once past its correlation length. Drawn shapes grow 5 to 30 times,
# and a pencil line, which wanders at every scale, 2 to 3 times.
LEVEL_GROWTH, DRAWN_GROWTH = 1.7, 3.2
# Noise grows at most 8 times. A leap like this one is a shape that longer windows span, as a polygon's corners.
LEAP = 20.0
# A one-bit edge is known only to pass between two pixels: its power (px³) and its spread (px).
BILEVEL_NOISE = (0.06, 0.24)
# Rounding grey levels to 8 bits leaves about this power.
LEAST_POWER = 1e-4


@dataclass(frozen=True)
class EdgeNoise:
    power: float  # px³: variance times correlation length, which is what fitting one more parameter removes
    spread: float  # px, RMS


def measure_noise(contours: Contours, blur: float, bilevel: bool) -> EdgeNoise:
    """Return the level at which the spectrum of the edge's wiggles flattens, before the drawing's own shapes begin."""
    arc = np.concatenate([[0.0], np.cumsum(np.abs(np.diff(contours.points)))])
    spectrum: list[EdgeNoise] = []
    for scale in SCALES:
        level = _wiggle(contours, arc, scale)
        # Wider swings than the edge is soft are teeth or scallops.
        if level is None or level.spread > 0.35 + blur:
            break
        if spectrum and level.power + LEAST_POWER > LEAP * (spectrum[-1].power + LEAST_POWER):
            break
        spectrum.append(level)
    power, spread = BILEVEL_NOISE if bilevel else (0.0, 0.0)
    if spectrum:
        powers = np.array([level.power for level in spectrum]) + LEAST_POWER
        growth = powers[1:] / powers[:-1]
        flat = np.flatnonzero(growth <= min(max(LEVEL_GROWTH, 1.1 * growth.min(initial=np.inf)), DRAWN_GROWTH))
        if len(flat):
            knee = flat[np.argmax(powers[flat])]
            power, spread = max(power, np.sqrt(powers[knee] * powers[knee + 1])), max(spread, spectrum[knee + 1].spread)
        else:
            power, spread = max(power, spectrum[0].power), max(spread, spectrum[0].spread)
    return EdgeNoise(float(power), float(spread))


def _wiggle(contours: Contours, arc: NDArray[np.float64], scale: int) -> EdgeNoise | None:
    """Return the noise that windows of one length show, or None if most of them bend too much to tell."""
    begins = np.linspace(0, len(arc) - 1, min(WINDOWS, len(arc))).astype(np.int64)
    ends = contours.starts[np.searchsorted(contours.starts, begins, "right")] - 1
    begins = begins[arc[begins] + scale < arc[ends]]
    if len(begins) < FEWEST_WINDOWS or len(arc) < 3 * scale:
        return None
    count = min(2 * scale, WINDOW_POINTS)
    along = (np.arange(count) + 0.5) / count
    windows = np.interp(arc[begins, None] + along * scale, arc, contours.points)
    chords = windows[:, -1] - windows[:, 0]
    straight = np.abs(chords) > 0.75 * scale
    if straight.mean() < 0.55:
        return None
    heights = (
        (windows[straight] - windows[straight, :1]) / (chords / np.maximum(np.abs(chords), 1e-9))[straight, None]
    ).imag
    basis = np.linalg.qr(np.polynomial.legendre.legvander(2 * along - 1, WIGGLE_DEGREES.stop - 1))[0]
    squares = np.einsum("wp,pd->wd", heights, basis) ** 2
    power = np.quantile(squares[:, WIGGLE_DEGREES].mean(1), QUANTILE) / QUANTILE_SHARE * scale / count
    rest = (heights**2).sum(1) - squares[:, : WIGGLE_DEGREES.start].sum(1)
    return EdgeNoise(float(power), 1.15 * float(np.sqrt(max(np.quantile(rest, QUANTILE), 0.0) / count)))
