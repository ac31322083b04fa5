"""Decide which of an outline's shapes paint ink, and which paint paper over it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from PIL import ImageColor

from vectorize.auditing.measure.glazing import Glazing, Veils
from vectorize.geometry.chords import Chords, Indices, Mask, boxes_around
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


def paint(polygons: Chords, evenodd: Mask, size: tuple[int, int], veils: Sequence[Veils] = ()) -> Painting:
    """Return the painting of a drawing's `polygons`. Layer k + 1 is shape k, and layer 0 the page itself."""
    width, height = size
    corners = np.array([0, width, width + 1j * height, 1j * height])
    zeros = np.zeros(4, np.int64)
    page = Chords.between(corners, np.roll(corners, -1), zeros - 1, zeros, zeros)
    lifted = replace(polygons, ring=polygons.ring + 1, layer=polygons.layer + 1)
    layers = Chords.joined([page, lifted]), np.append(False, evenodd), size
    return Glazing(*layers, veils) if any(veils) else Painting(*layers)


def inked_layers(drawing: Drawing, polygons: Chords, painting: Painting, grey: Pixels, coverage: Pixels) -> Mask:
    """Return which layers are ink. The page is, where only the dark ground of light ink is drawn."""
    dark = _dark_shapes(drawing, polygons)
    rows, columns = probes(drawing.size)
    is_ink, shades = coverage[rows, columns] >= INK_LEVEL, grey[rows, columns]
    readings = [np.append(False, dark)]
    if is_ink.any() and not is_ink.all() and shades[is_ink].mean() > shades[~is_ink].mean():
        readings += [np.append(False, ~dark), np.append(True, ~dark)]
    elif not dark.any():
        readings += [np.append(False, ~dark)]
    if len(readings) == 1:
        return readings[0]
    layers = painting.top(columns + 0.5 + 1j * (rows + 0.5))
    return max(readings, key=lambda inked: _likeness(inked[layers], is_ink))


def _dark_shapes(drawing: Drawing, polygons: Chords) -> Mask:
    tones = np.array([ImageColor.getcolor(shape.color, "L") for shape in drawing.shapes], np.float64)
    darkest, lightest = tones.min(initial=255), tones.max(initial=0)
    largest = max((w * h for _, _, w, h in boxes_around(polygons.start, polygons.layer, len(tones))), default=0)
    has_paper = largest >= BACKDROP_SHARE * drawing.size[0] * drawing.size[1] and lightest - darkest >= SAME_TONE
    paper = lightest if has_paper else 255
    return (tones < (darkest + paper) / 2) & (tones <= paper - SAME_TONE)


def probes(size: tuple[int, int]) -> tuple[Indices, Indices]:
    """Return rows and columns all over the page. They are random, since a grid could miss every ruled line."""
    count = size[0] * size[1]
    pixels = np.arange(count) if count <= PROBES else np.sort(np.random.default_rng(0).integers(0, count, PROBES))
    return pixels // size[0], pixels % size[0]


def _likeness(painted: Mask, is_ink: Mask) -> int:
    return int(np.count_nonzero(painted == is_ink))
