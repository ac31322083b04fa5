"""Decide which of an outline's shapes paint ink, and which paint paper over it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from PIL import ImageColor

from vectorize.auditing.measure.glazing import Glazing, Veils
from vectorize.auditing.measure.outline_region import beside
from vectorize.geometry.chords import Chords, Floats, Indices, Mask, boxes_around
from vectorize.geometry.filling import Painting
from vectorize.imaging.edges.contours import Pixels
from vectorize.imaging.fields import INK_LEVEL
from vectorize.outline import Drawing

# Grey levels that differ by less than this are one tone.
SAME_TONE = 25
# A shape whose box is this share of the page may be its paper.
BACKDROP_SHARE = 0.95
# The image and the outline are compared at about this many pixels.
PROBES = 200_000
# A shape's own pixels are looked for this far (px) within its contour: one for a hairline, one beyond the blend.
INSETS = (0.3, 1.5)
# A pixel with less than this share of a paint's darkness does not have that paint.
ABSENT_SHARE = 0.2


def paint(polygons: Chords, evenodd: Mask, size: tuple[int, int], veils: Sequence[Veils] = ()) -> Painting:
    """Return the painting of a drawing's `polygons`. Layer k + 1 is shape k, and layer 0 the page itself."""
    width, height = size
    corners = np.array([0, width, width + 1j * height, 1j * height])
    zeros = np.zeros(4, np.int64)
    page = Chords.between(corners, np.roll(corners, -1), zeros - 1, zeros, zeros)
    lifted = replace(polygons, ring=polygons.ring + 1, layer=polygons.layer + 1)
    layers = Chords.joined([page, lifted]), np.append(False, evenodd), size
    return Glazing(*layers, veils) if any(veils) else Painting(*layers)


def ink_shades(drawing: Drawing, polygons: Chords, painting: Painting, grey: Pixels, coverage: Pixels) -> Floats:
    """Return each layer's share of solid ink: 0 for paper, and under 1 only for a pale grey beside darker ink.

    The page is ink where only the dark ground of light ink is drawn.
    """
    tones = np.array([ImageColor.getcolor(shape.color, "L") for shape in drawing.shapes], np.float64)
    darkest, paper = tones.min(initial=255), _paper_tone(tones, polygons, drawing.size)
    marked = tones <= paper - SAME_TONE
    dark = marked & (tones < (darkest + paper) / 2)
    rows, columns = probes(drawing.size)
    is_ink, shades = coverage[rows, columns] >= INK_LEVEL, grey[rows, columns]
    readings = [np.append(False, dark)]
    if is_ink.any() and not is_ink.all() and shades[is_ink].mean() > shades[~is_ink].mean():
        readings += [np.append(False, ~dark), np.append(True, ~dark)]
    elif not dark.any():
        readings += [np.append(False, ~dark)]
    elif (marked & ~dark).any() and not is_ink.all():
        blank = float(np.median(shades[~is_ink]))
        depths = np.append(0, (paper - tones) * marked)
        pale = _pale_ink(painting, readings[0], depths, grey, blank, coverage)
        return np.where(pale, depths / (paper - darkest), readings[0])
    if len(readings) == 1:
        return readings[0].astype(np.float64)
    layers = painting.top(columns + 0.5 + 1j * (rows + 0.5))
    return max(readings, key=lambda inked: _likeness(inked[layers], is_ink)).astype(np.float64)


def _paper_tone(tones: Floats, polygons: Chords, size: tuple[int, int]) -> float:
    darkest, lightest = tones.min(initial=255), tones.max(initial=0)
    largest = max((w * h for _, _, w, h in boxes_around(polygons.start, polygons.layer, len(tones))), default=0)
    return lightest if largest >= BACKDROP_SHARE * size[0] * size[1] and lightest - darkest >= SAME_TONE else 255


def _pale_ink(painting: Painting, dark: Mask, depths: Floats, grey: Pixels, blank: float, coverage: Pixels) -> Mask:
    """Return the pale layers that lie on the picture's ink, or that mark paper which is `blank` in the picture.

    The others are a shade of the paper, or a hole in darker ink. `depths` are the levels by which each darkens paper.
    """
    pale = (depths > 0) & ~dark
    rows, columns, layers = inner_pixels(painting, pale)
    below = painting.under(columns + 0.5 + 1j * (rows + 0.5), layers)
    absent = (blank - grey[rows, columns] < ABSENT_SHARE * depths[layers]) & ~dark[below]
    votes = (coverage[rows, columns] >= INK_LEVEL) | absent
    return 2 * np.bincount(layers, votes, len(pale)) > np.bincount(layers, minlength=len(pale))


def inner_pixels(painting: Painting, chosen: Mask) -> tuple[Indices, Indices, Indices]:
    """Return the row, the column and the layer of pixels a little within the `chosen` layers, however thin."""
    polygons = painting.polygons
    # A blend has no contour of its own.
    if not chosen[polygons.layer.max() + 1 :].any():
        polygons = polygons[chosen[polygons.layer]]
    points = np.concatenate([side for inset in INSETS for side in beside(polygons, inset)[1:]])
    layers = painting.top(points)
    own = np.append(chosen, False)[layers] & (points.real < painting.size[0]) & (points.imag < painting.size[1])
    return points.imag[own].astype(np.int64), points.real[own].astype(np.int64), layers[own]


def probes(size: tuple[int, int]) -> tuple[Indices, Indices]:
    """Return rows and columns all over the page. They are random, since a grid could miss every ruled line."""
    count = size[0] * size[1]
    pixels = np.arange(count) if count <= PROBES else np.sort(np.random.default_rng(0).integers(0, count, PROBES))
    return pixels // size[0], pixels % size[0]


def _likeness(painted: Mask, is_ink: Mask) -> int:
    return int(np.count_nonzero(painted == is_ink))
