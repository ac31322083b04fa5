"""The baseline under each letter of a row. Lengths are em, y up.

Each letter says where the baseline is, as surely as typefaces agree on its foot and head. The row's line is fitted to
what they say. A letter then follows the line or its own word, by how much the sheet's letters float: print does not, so
overshoots and odd descenders are kept; handwriting does, so each letter is set down on the line.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from vectorize.font.design.anatomy import FAIR, FIRM

Array = NDArray[np.float64]

# What a straightened row may still slope by.
SLOPE_SPREAD = 0.05
# A row wanders over no less than this many em, and in no more than this many bends.
WANDER_LENGTH_EM = 3.0
MAX_BENDS = 24
# The feet of printed letters scatter by this much, which is design and not floating.
PRINT_SCATTER_EM = 0.007
# A letter of an unlisted script that hangs under the line is probably a descender, and counts this much.
HANGING_WEIGHT = 0.2
# A foot hangs if it is lower than any overshoot, and than this many times the floating.
LEAST_HANG = 0.04
HANG_SIGMAS = 8.0
REWEIGHTINGS = 12
SIGMAS_PER_MEDIAN = 1.4826  # of the absolute value of a normal variable


@dataclass(frozen=True)
class Row:
    """For each letter from the left: its middle, where it says the baseline is, and how far off that may be."""

    x: Array
    says: Array
    by_head: Array  # where its head alone says so
    spread: Array
    known: NDArray[np.bool_]  # otherwise it may be a descender for all we know
    level: bool  # the letters are not side by side, so the line cannot slope

    @property
    def firm(self) -> NDArray[np.bool_]:
        """Which letters stand on the baseline in every typeface."""
        return self.known & (self.spread <= FIRM)


def fit_baselines(rows: Sequence[Row]) -> tuple[list[Array], float]:
    """Return each row's line under its letters, and how far letters float about their lines."""
    straight = [_line(row, 0.0, 0.0) for row in rows]
    offsets = [
        (row.says - line)[row.firm & (line - row.says < 2 * LEAST_HANG)]
        for row, line in zip(rows, straight, strict=True)
        if _long(row)
    ]
    scatter = _sigma(offsets)
    # Neighbours share the row's wandering, so their differences show the floating alone.
    jitter = _sigma([np.diff(offset) for offset in offsets]) / np.sqrt(2)
    floating = float(np.sqrt(max(jitter**2 - PRINT_SCATTER_EM**2, 0.0)))
    wander = 2 * float(np.sqrt(max(scatter**2 - jitter**2, 0.0)))
    return [_line(row, floating, wander) for row in rows], floating


def settle(row: Row, line: Array, floating: float) -> Array:
    """Return each letter's own baseline, between the row's line and what the letter says.

    One that is far lower than floating explains hangs by design; half as far will do if its head stayed up.
    """
    depth = line - row.says
    spread = np.where(row.known, row.spread, 2 * FAIR + np.maximum(depth, 0))
    head_stayed = line - row.by_head < depth / 2
    hangs = row.firm & (depth > np.maximum(LEAST_HANG, HANG_SIGMAS * floating / (1 + head_stayed)))
    return np.where(hangs, line, line - depth * floating**2 / (floating**2 + spread**2))


def _long(row: Row) -> bool:
    """Tell whether a row has more firm letters than its line can pass through."""
    return bool(row.firm.sum() > (1 if row.level else 2))


def _sigma(parts: Sequence[Array]) -> float:
    values = np.concatenate([np.empty(0), *parts])
    return SIGMAS_PER_MEDIAN * float(np.median(np.abs(values))) if values.size else 0.0


def _line(row: Row, floating: float, wander: float) -> Array:
    """Fit a level, a slope and Gaussian bends by ridge regression with Cauchy weights."""
    variances = row.spread**2 + floating**2
    start = np.quantile(row.says, 0.5, weights=1 / variances, method="inverted_cdf")
    if not row.known.any():
        start = np.quantile(row.says, 0.6, method="inverted_cdf")
    # Each column is scaled by what its coefficient may be, so that the ridge is the identity.
    columns = [np.ones_like(row.x)]
    if not row.level:
        columns.append(SLOPE_SPREAD * (row.x - row.x.mean()))
        length = max(WANDER_LENGTH_EM, float(np.ptp(row.x)) / MAX_BENDS)
        for middle in np.arange(row.x.min(), row.x.max() + length, length):
            columns.append(wander * np.exp(-(((row.x - middle) / length) ** 2)))
    basis, says = np.column_stack(columns), row.says - start
    line = np.zeros_like(says)
    # A wide Cauchy scale first, so that a sloping row's ends are not taken for outliers.
    for slack in np.geomspace(2 * FAIR, FIRM / 5, REWEIGHTINGS):
        weights = 1 / (variances + slack**2 + (says - line) ** 2)
        weights[~row.known & (says < line - FAIR)] *= HANGING_WEIGHT
        line = basis @ np.linalg.solve(basis.T * weights @ basis + np.eye(len(columns)), basis.T * weights @ says)
    return line + start
