"""The font's vertical metrics and italic angle, measured on placed letters."""

from __future__ import annotations

import math
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from vectorize.font.design.anatomy import FAIR, Zone
from vectorize.font.design.placing import TYPICAL_OVERSHOOT, UNITS_PER_EM, Placed
from vectorize.font.design.silhouettes import Array, Silhouette
from vectorize.typeface import Glyph, Metrics

# Letters whose long strokes are diagonals, which say nothing of the slant.
DIAGONAL = frozenset("AVWXYZvwxyzΑΔΛΥΧΖΣγλνχАУХЖухжאעצש")
# Degrees: the steepest slant sought, how far the stems of one face differ, and the least slant that is meant.
MAX_SLANT = 40.0
SLANT_WINDOW = 3.0
LEAST_SLANT = 2.0
# The peak of the stems' directions holds at least this share of the steep outline; round shapes alone give 0.1.
LEAST_STEM_SHARE = 0.13
# Em from baseline to baseline, unless the letters need more, and the least white between lines.
LINE_PITCH = 1.2
LEAST_LEADING = 0.05
# A line holds this share of the glyphs, so that one flourish does not push all lines apart.
HELD_SHARE = 0.97
# Font units by which evening may move a level: well under an overshoot.
LEVEL_REACH = 3


def measure_metrics(placed: Sequence[Placed], zones: Array) -> Metrics:
    """Return the metrics, with the ascender and descender at the typeface's zones."""
    return Metrics(
        UNITS_PER_EM,
        ascender=round(UNITS_PER_EM * max(zones[Zone.ASCENDER], zones[Zone.CAP_HEIGHT])),
        descender=round(UNITS_PER_EM * zones[Zone.DESCENDER]),
        x_height=_level(placed, zones, Zone.X_HEIGHT),
        cap_height=_level(placed, zones, Zone.CAP_HEIGHT),
        italic_angle=_italic_angle(placed),
    )


def with_drawn_levels(metrics: Metrics, glyphs: Iterable[Glyph]) -> Metrics:
    """Return metrics whose x-height and cap height are those that finished letters share, if they are near."""
    tops = Counter(round(Silhouette.of(glyph.contours).box[3]) for glyph in glyphs if glyph.characters.isalpha())

    def level(near: int) -> int:
        return next((top for top, count in tops.most_common() if count > 1 and abs(top - near) <= LEVEL_REACH), near)

    return replace(metrics, x_height=level(metrics.x_height), cap_height=level(metrics.cap_height))


def with_line_spacing(metrics: Metrics, shapes: Iterable[Silhouette]) -> Metrics:
    """Return metrics whose ascender and descender hold these shapes and set lines a comfortable way apart."""
    boxes = np.array([shape.box for shape in shapes])
    top = max(metrics.ascender, float(np.quantile(boxes[:, 3], HELD_SHARE)))
    bottom = min(metrics.descender, float(np.quantile(boxes[:, 1], 1 - HELD_SHARE)))
    # The leading goes into both, since programs disagree on where a line gap is put.
    spare = max(LINE_PITCH * UNITS_PER_EM - (top - bottom), LEAST_LEADING * UNITS_PER_EM)
    ascender = math.ceil(top + 0.75 * spare)
    return replace(metrics, ascender=ascender, descender=ascender - round(top - bottom + spare))


def _level(placed: Sequence[Placed], zones: Array, zone: Zone) -> int:
    """Return the height of the flat-topped letters that reach a zone, or that of the round ones less the overshoot."""
    reaching = [p for p in placed if p.stance.head == (zone, 1, FAIR, 0) and p.letter.char.isalpha()]
    if not reaching:
        return round(UNITS_PER_EM * zones[zone])
    tops = [p.shape.box[3] - TYPICAL_OVERSHOOT * UNITS_PER_EM * (not p.flat_head) for p in reaching]
    flat = [top for top, p in zip(tops, reaching, strict=True) if p.flat_head]
    agree = flat and abs(np.median(flat) - np.median(tops)) < FAIR * UNITS_PER_EM
    return max(round(float(np.median(flat if agree else tops))), 1)


def _has_stem(char: str) -> bool:
    # Arabic is written with leaning strokes even when upright.
    arabic = unicodedata.bidirectional(char) == "AL"
    return char.isalpha() and not arabic and unicodedata.normalize("NFD", char)[0] not in DIAGONAL


def _italic_angle(placed: Sequence[Placed]) -> float:
    """Return the commonest direction of the steep parts of the letters' outlines."""
    stemmed = [p.shape for p in placed if _has_stem(p.letter.char[0])]
    if not stemmed:
        return 0.0
    dx, dy = np.vstack([shape.ends - shape.starts for shape in stemmed]).T
    angles = np.degrees(np.arctan2(dx * np.sign(dy), np.abs(dy)))
    steep = (np.abs(angles) < MAX_SLANT) & (dy != 0)
    angles, lengths = angles[steep], np.hypot(dx, dy)[steep]
    if not angles.size:
        return 0.0

    def near(slant: float) -> Array:
        return lengths * np.exp(-0.5 * ((angles - slant) / SLANT_WINDOW) ** 2)

    slant = float(max(np.arange(-MAX_SLANT, MAX_SLANT, SLANT_WINDOW / 2), key=lambda angle: near(angle).sum()))
    for _ in range(5):
        slant = float(np.average(angles, weights=near(slant)))
    if abs(slant) < LEAST_SLANT or near(slant).sum() < LEAST_STEM_SHARE * lengths.sum():
        return 0.0
    return -round(slant, 1)
