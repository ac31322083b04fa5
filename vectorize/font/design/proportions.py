"""The size of the em and the levels of a typeface, from the heights of its letters alone."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from vectorize.font.design.anatomy import FAIR, LOOSE, OLD_STYLE_FIGURES, TYPICAL_ZONES, Stance, Zone, stances
from vectorize.font.design.silhouettes import Array

# Old-style 0, 1 and 2 are about 0.7 as tall as the other figures; lining ones are as tall.
OLD_STYLE_RATIO = 0.82
# Em: a zone that no letter shows keeps its typical height, but one letter outweighs that.
ZONE_SPREAD = 0.3
# A letter may be this much taller than its first form before it is taken for its second.
FIRST_FORM_BIAS_EM = 0.02
REWEIGHTINGS = 8


def typical_em(chars: Sequence[str], heights: Array) -> float:
    """Return the em, in the unit of `heights`, at which a common typeface would have letters this tall."""
    return em_of([stances(char)[0] for char in chars], heights, TYPICAL_ZONES)


def em_of(forms: Sequence[Stance], heights: Array, zones: Array) -> float:
    """Return the em, in the unit of `heights`, at which a typeface with these zones has letters this tall."""
    # A dash has no expected height; alone, it is taken to be as thick as a stem.
    expected = np.maximum([form.height(zones) for form in forms], 0.07)
    weights = (expected / [form.spread for form in forms]) ** 2
    return float(np.quantile(heights / expected, 0.5, weights=weights, method="inverted_cdf"))


def measure_zones(chars: Sequence[str], heights: Array) -> tuple[Array, list[Stance]]:
    """Return the zones that explain these heights, all in em, and the stance that each letter takes."""
    old_style = _has_old_style_figures(chars, heights)
    options = [(OLD_STYLE_FIGURES[c],) if old_style and c in OLD_STYLE_FIGURES else stances(c) for c in chars]
    zones = _fit([forms[0] for forms in options], heights)
    chosen = [_nearest(forms, height, zones) for forms, height in zip(options, heights, strict=True)]
    return _fit(chosen, heights), chosen


def tells_size(form: Stance) -> bool:
    """Tell whether a character's height is much the same in every typeface."""
    return form.known and form.spread < LOOSE


def _has_old_style_figures(chars: Sequence[str], heights: Array) -> bool:
    short, tall = (heights[[char in set(figures) for char in chars]] for figures in ("012", "3456789"))
    return bool(short.size and tall.size and short.max() < OLD_STYLE_RATIO * np.median(tall))


def _nearest(forms: Sequence[Stance], height: float, zones: Array) -> Stance:
    return min(forms, key=lambda form: abs(form.height(zones) - height) - FIRST_FORM_BIAS_EM * (form is forms[0]))


def _fit(forms: Sequence[Stance], heights: Array) -> Array:
    """Solve for the zones by least squares with Cauchy weights, so that an odd letter counts for little."""
    shares = np.zeros((len(forms), len(Zone)))
    for row, form in zip(shares, forms, strict=True):
        row[form.head.zone] += form.head.share
        row[form.foot.zone] -= form.foot.share
    targets = heights - [form.head.offset - form.foot.offset for form in forms]
    variances = np.square([form.spread for form in forms])
    typical = TYPICAL_ZONES * em_of(forms, heights, TYPICAL_ZONES)
    zones, weights = typical, FAIR**2 / variances**2
    for _ in range(REWEIGHTINGS):
        normal = shares.T * weights @ shares + np.eye(len(Zone)) / ZONE_SPREAD**2
        zones = np.linalg.solve(normal, shares.T * weights @ targets + typical / ZONE_SPREAD**2)
        weights = FAIR**2 / variances / (variances + (shares @ zones - targets) ** 2)
    # Wrong text can ask for anything, even a negative x-height.
    return typical * np.clip(zones / typical, 0.3, 3.0)
