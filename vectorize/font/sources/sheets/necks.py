"""Where letters that touch might be parted."""

from __future__ import annotations

import numpy as np

from vectorize.font.sources.sheets.blots import Blot

# In cap heights: the narrowest blot that can be two letters, and the narrowest piece worth cutting off.
NARROWEST_PAIR, NARROWEST_PIECE = 0.55, 0.14
# A cut passes through no more ink than this many stroke widths: two serifs, or two bowls that kiss.
THICKEST_NECK = 3.0
# Besides along the stems, a cut may lean by this much, to pass between A and V.
LEANS = (0.0, -0.2, 0.2, -0.4, 0.4)
# Stroke widths that a leaning cut must save, per unit of lean.
LEAN_PRICE = 1.0


def cut_at_necks(blot: Blot, slant: float, cap: float, stroke: float) -> list[tuple[Blot, float]]:
    """Return the slices of `blot` from left to right, each with the strokes of ink cut through on its left."""
    if blot.width < NARROWEST_PAIR * cap:
        return [(blot, 0.0)]
    points = blot.points - 1j * blot.centre.imag
    margin = max(round(NARROWEST_PIECE * cap), 2)
    candidates = []
    for lean in LEANS:
        places = points.real + (slant + lean) * points.imag
        start = places.min()
        ink = np.convolve(np.bincount((places - start).astype(np.intp)), (0.25, 0.5, 0.25), "same") / stroke
        # Of a level stretch such as two joined serifs, the middle is best.
        around = np.convolve(np.pad(ink, margin // 2, "edge"), np.ones(margin // 2 * 2 + 1) / margin, "valid")
        score = ink + around / 8
        for x in range(margin, len(ink) - margin):
            if ink[x] <= THICKEST_NECK and score[x] <= min(score[x - 1], score[x + 1]):
                candidates.append((score[x] + LEAN_PRICE * abs(lean), start + x + 0.5, slant + lean, float(ink[x])))
    cuts: list[tuple[float, float, float]] = []
    for _, place, tilt, neck in sorted(candidates):
        if all(abs(place - other) >= margin + abs(tilt - lean) * blot.height / 2 for other, lean, _ in cuts):
            cuts.append((place, tilt, neck))
    cuts.sort()
    slices = sum((points.real + tilt * points.imag > place for place, tilt, _ in cuts), np.zeros(blot.area, np.intp))
    necks = [0.0, *(neck for _, _, neck in cuts)]
    return [(blot.part(slices == index), neck) for index, neck in enumerate(necks) if (slices == index).any()]
