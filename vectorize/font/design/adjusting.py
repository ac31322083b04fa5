"""A typeface made bolder or lighter, looser or tighter than it was drawn. Font units."""

from __future__ import annotations

import math
import warnings
from dataclasses import replace

from vectorize.errors import InputError, VectorizeWarning
from vectorize.font.design.silhouettes import mapped_contours, warped_contours
from vectorize.font.tidy.offsets import offset
from vectorize.font.tidy.tidying import tidy
from vectorize.outline import Point
from vectorize.typeface import Glyph, Metrics, Typeface

# Thousandths of an em. A black weight has stems about 120 thicker than a regular one, whose own are about 80.
EMBOLDEN_LIMITS = (-100, 150)
TRACKING_LIMITS = (-200, 1000)
# The tolerance with which an offset outline is tidied. Its many pieces then join to within a unit or two.
REFIT_TOLERANCE = 4.0
# A letter's level is never pressed to less than this share of its height.
LEAST_HEIGHT_SHARE = 0.4


def check_adjustments(embolden: float, tracking: float, *, bitmap: bool = False) -> None:
    """Raise InputError unless both, in thousandths of an em, could leave a legible font."""
    if bitmap and embolden:
        raise InputError("a bitmap font cannot be emboldened, since its strokes are whole pixels")
    for name, value, (least, most) in (
        ("embolden", embolden, EMBOLDEN_LIMITS),
        ("tracking", tracking, TRACKING_LIMITS),
    ):
        if not least <= value <= most:
            raise InputError(f"{name} must be from {least} to {most} thousandths of an em, not {value:g}")


def emboldened_forms(forms: dict[str, list[Glyph]], amount: float, metrics: Metrics) -> dict[str, list[Glyph]]:
    """Return each character's glyphs emboldened, with a notice of those that broke or clogged."""
    if not amount:
        return forms
    result = {char: [_emboldened(glyph, char, amount, metrics) for glyph in group] for char, group in forms.items()}
    pairs = [(char, old, new) for char in forms for old, new in zip(forms[char], result[char], strict=True)]
    if lost := dict.fromkeys(char for char, _, new in pairs if not new.contours):
        raise InputError(f"embolden {amount:g} leaves nothing of {' '.join(lost)}")
    if changed := dict.fromkeys(char for char, old, new in pairs if len(old.contours) != len(new.contours)):
        message = f"embolden {amount:g} {'closes gaps in' if amount > 0 else 'breaks strokes of'} {' '.join(changed)}"
        warnings.warn(message, VectorizeWarning, stacklevel=3)
    return result


def _emboldened(glyph: Glyph, char: str, amount: float, metrics: Metrics) -> Glyph:
    """Return `glyph` with every stroke `amount` thicker. It keeps its baseline, its heights and its side bearings."""
    reach, lean = amount / 2, math.tan(math.radians(metrics.italic_angle))
    height = metrics.x_height if char.islower() else metrics.cap_height
    inset = min(reach, (1 - LEAST_HEIGHT_SHARE) * height / 2)

    def pressed(point: Point) -> Point:
        # Feet and heads first give way by as much as they will grow.
        rise = inset * (1 - 2 * min(max(point[1] / height, 0.0), 1.0))
        return point[0] - lean * rise + (reach if glyph.advance else 0.0), point[1] + rise

    contours = tidy(offset(warped_contours(glyph.contours, pressed), reach), REFIT_TOLERANCE, metrics.italic_angle)
    return replace(glyph, contours=contours, advance=glyph.advance and max(glyph.advance + round(amount), 1))


def tracked(typeface: Typeface, tracking: float) -> Typeface:
    """Return `typeface` with `tracking` thousandths of an em added to each advance, half on either side."""
    more = round(tracking * typeface.metrics.units_per_em / 1000)
    if not more:
        return typeface
    pitch = min((glyph.advance for glyph in typeface.glyphs if glyph.advance), default=1)
    # A wide character of a fixed pitch must still fill two cells.
    gains = {
        glyph.name: more * (round(glyph.advance / pitch) if typeface.monospace else glyph.advance > 0)
        for glyph in typeface.glyphs
    }

    def spaced(glyph: Glyph) -> Glyph:
        shift = gains[glyph.name] // 2
        return replace(
            glyph,
            contours=mapped_contours(glyph.contours, (1, 0, 0, 1, shift, 0)),
            advance=glyph.advance and max(glyph.advance + gains[glyph.name], 1),
            components=tuple((name, x + shift - gains[name] // 2, y) for name, x, y in glyph.components),
            anchors=tuple((name, x + shift, y) for name, x, y in glyph.anchors),
        )

    return replace(typeface, glyphs=tuple(map(spaced, typeface.glyphs)))
