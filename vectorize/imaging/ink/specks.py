"""Removing specks and pinholes from a coverage image, leaving the ramps of all other edges as they are."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from vectorize.effort import on_all_cores
from vectorize.imaging.fields import INK_LEVEL, Bytes, Strip, grow, strips
from vectorize.imaging.pieces import small_pieces

# An i's dot is about as wide as a stroke; a speck has less than this share of that width squared.
SPECK_STROKE_SQUARES = 0.35


def speck_area(thin_stroke: float, blur: float) -> float:
    """Return the area in px² under which a mark is a speck: small beside the strokes, and barely resolved."""
    return float(min(SPECK_STROKE_SQUARES * thin_stroke**2, np.pi * (blur + 1) ** 2))


def remove_specks(coverage: Bytes, area: float, blur: float) -> None:
    """Erase, in place, each piece of ink and each hole of fewer than `area` pixels, with its ramp."""
    if area <= 1:
        return
    reach = int(np.ceil(2 * blur))

    def changes(strip: Strip) -> tuple[NDArray[np.int64], Bytes]:
        band = coverage[strip.padded].copy()
        ink = band >= INK_LEVEL
        specks, pinholes = small_pieces(ink, area), small_pieces(~ink, area)
        if specks.any():
            band[specks | (grow(specks, reach) & ~grow(ink & ~specks, reach + 1))] = 0
        if pinholes.any():
            band[pinholes | (grow(pinholes, reach) & ~grow(~ink & ~pinholes, reach + 1))] = 255
        changed = np.flatnonzero(band[strip.inner] != coverage[strip.rows])
        return changed + strip.rows.start * band.shape[1], band[strip.inner].take(changed)

    # A piece that is cut by the margin and reaches the strip's own rows has more than `area` pixels in view.
    for places, values in list(
        on_all_cores(changes, strips(coverage.shape, int(min(area, len(coverage))) + 1 + reach))
    ):
        coverage.put(places, values)
