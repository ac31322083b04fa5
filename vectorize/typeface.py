"""A finished typeface, as the writers of font files take it. Lengths are font units, y up, from the baseline."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass, field

from vectorize.outline import Contour

UNTITLED = "Untitled"

Anchor = tuple[str, int, int]  # a name, x and y. A mark's "_top" goes on the "top" of the glyph before it.


@dataclass(frozen=True)
class Glyph:
    name: str  # unique, and legal in PostScript and in a feature file
    characters: str  # each of these maps to it; none do for an alternate or .notdef
    contours: tuple[Contour, ...]  # lines and cubics; outer ones run anticlockwise
    advance: int
    components: tuple[tuple[str, int, int], ...] = ()  # other glyphs drawn into it, each with its x and y shift
    anchors: tuple[Anchor, ...] = ()


@dataclass(frozen=True)
class Metrics:
    units_per_em: int
    ascender: int
    descender: int  # negative
    x_height: int
    cap_height: int
    line_gap: int = 0
    italic_angle: float = 0.0  # degrees; negative where the letters lean to the right


@dataclass(frozen=True)
class Hints:
    """What a PostScript font tells a rasteriser of its letters. A zone is its bottom and top."""

    blue_zones: tuple[tuple[int, int], ...] = ()  # that of the baseline, then those of heads, upward
    descender_zones: tuple[tuple[int, int], ...] = ()
    horizontal_stems: tuple[int, ...] = ()  # the commonest first
    vertical_stems: tuple[int, ...] = ()


@dataclass(frozen=True)
class Typeface:
    glyphs: tuple[Glyph, ...]
    metrics: Metrics
    family: str = UNTITLED
    style: str = "Regular"
    monospace: bool = False
    kerning: Mapping[tuple[str, str], int] = field(default_factory=dict)  # by glyph names, in reading order
    alternates: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # a glyph's further forms, used in turn
    tolerance: float = 1.0  # how far a writer may move an outline, as in making cubics quadratic
    ligatures: Mapping[tuple[str, ...], str] = field(default_factory=dict)  # the glyph that replaces a run of glyphs
    hints: Hints = Hints()

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a .ttf, .otf, .woff2 or .ufo, as the suffix of `path` says."""
        from vectorize.io.fonts.formats import save_typeface

        save_typeface(self, path)
