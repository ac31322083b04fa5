"""The alignment zones and stem widths that a PostScript font declares, measured on its letters. Font units."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from vectorize.font.design.anatomy import FAIR, Level, Zone, stances
from vectorize.font.design.evening import common_values
from vectorize.font.design.silhouettes import Silhouette
from vectorize.typeface import Glyph, Hints, Metrics

# More letters than this change nothing, and a bitmap font may have 60,000.
MAX_LETTERS = 150
# Em: a zone holds the ends that are this near its middle one. Twice this is under the height that CFF allows.
ZONE_REACH = 0.018
# CFF wants this much between zones.
ZONE_GAP = 3
# Stems within this share of each other are one width. A further width is listed if it is this share as common.
STEM_SHARE, LEAST_SHARE = 0.04, 0.25
MAX_WIDTHS = 4
# Shares of a letter's height or width at which its strokes are measured.
CUTS = (0.28, 0.45, 0.68)


def measure_hints(glyphs: Iterable[Glyph], metrics: Metrics) -> Hints:
    """Return the zones and the stems of the letters and figures among `glyphs`."""
    letters = [glyph for glyph in glyphs if glyph.contours and glyph.characters[:1].isalnum()][:MAX_LETTERS]
    shapes = [Silhouette.of(glyph.contours) for glyph in letters]
    forms = [stances(glyph.characters[0])[0][:2] for glyph in letters]
    reach = ZONE_REACH * metrics.units_per_em

    def zone(side: int, level: Level, flat: int | None = None) -> list[tuple[int, int]]:
        ends = [
            shape.box[1 + 2 * side]
            for shape, form in zip(shapes, forms, strict=True)
            if (form[side].zone, form[side].share, form[side].offset) == (level.zone, level.share, 0)
        ]
        if not ends:
            return []
        middle = np.quantile(ends, 0.5, method="lower") if flat is None else flat
        near = [end for end in (*ends, middle) if abs(end - middle) <= reach]
        return [(round(min(near)), round(max(near)))]

    # The baseline's zone must come first, and must end at the baseline.
    blues = [(min((low for low, _ in zone(0, Level(Zone.X_HEIGHT, 0, FAIR), 0)), default=0), 0)]
    flats = {Zone.X_HEIGHT: metrics.x_height, Zone.CAP_HEIGHT: metrics.cap_height}
    for level in (Zone.X_HEIGHT, Zone.CAP_HEIGHT, Zone.BODY, Zone.ASCENDER, Zone.FIGURE):
        for low, high in zone(1, Level(level, 1, FAIR), flats.get(level)):
            low = flats.get(level, low)
            if low > 0 and all(low >= top + ZONE_GAP or high <= bottom - ZONE_GAP for bottom, top in blues):
                blues.append((low, high))
    descenders = [each for each in zone(0, Level(Zone.DESCENDER, 1, FAIR)) if each[1] <= blues[0][0] - ZONE_GAP]
    turned = [shape.mapped((0, 1, 1, 0, 0, 0)) for shape in shapes]
    return Hints(tuple(sorted(blues)), tuple(descenders), _widths(turned), _widths(shapes))


def _widths(shapes: Sequence[Silhouette]) -> tuple[int, ...]:
    """Return the usual lengths of ink on level lines, the commonest first."""
    runs = np.array(
        [
            run
            for shape in shapes
            for share in CUTS
            for run in np.diff(shape.crossings(shape.box[1] + share * (shape.box[3] - shape.box[1])))[::2]
            if run >= 1
        ]
    )
    if not runs.size:
        return ()
    # Much longer runs lie along a stroke.
    runs = runs[runs <= 2 * np.median(runs)]
    counts = Counter(common_values(runs, STEM_SHARE * runs).tolist()).most_common(MAX_WIDTHS)
    return tuple(int(width) for width, count in counts if count >= LEAST_SHARE * counts[0][1])
