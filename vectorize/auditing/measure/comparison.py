"""Distances from each of two regions' boundaries to the other, and the area that they share."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from vectorize.auditing.measure.region import Region
from vectorize.geometry.chords import Floats, Indices, Mask, Points, enumerate_counts
from vectorize.geometry.filling import Painting

# Areas are summed along scan lines: enough to cross the boundaries this often, within these bounds a pixel.
CROSSINGS, FEWEST_LINES, MOST_LINES = 200_000, 1, 64
GOLDEN_RATIO = (5**0.5 - 1) / 2


@dataclass(frozen=True, eq=False)
class Gaps:
    """From the start of each chord of `source` to the other region's boundary."""

    source: Region
    feet: Points
    chords: Indices  # of the other boundary; -1 if it has none
    signed: Floats  # positive where the outline has ink and the image none

    @property
    def distances(self) -> Floats:
        return np.abs(self.signed)


@dataclass(frozen=True, eq=False)
class Patches:
    """Stretches of scan lines, each wholly inside or outside each region, that together cover both."""

    middles: Points
    areas: Floats
    in_image: Mask
    in_outline: Mask


@dataclass(frozen=True, eq=False)
class Overlay:
    """Stretches of scan lines, each with one uppermost layer in the image's painting and one in the outline's."""

    middles: Points
    areas: Floats
    image_layers: Indices
    outline_layers: Indices

    def patches(self, image: Region, outline: Region) -> Patches:
        in_image, in_outline = image.is_inked(self.image_layers), outline.is_inked(self.outline_layers)
        inked = in_image | in_outline
        return Patches(self.middles[inked], self.areas[inked], in_image[inked], in_outline[inked])

    def overlap(self, image_tones: Indices | Mask, outline_tones: Indices | Mask) -> float:
        """Return the area that both paint alike over the area that either paints, given each layer's tone or 0."""
        first, second = np.append(image_tones, 0)[self.image_layers], np.append(outline_tones, 0)[self.outline_layers]
        painted = (first != 0) | (second != 0)
        either = self.areas[painted].sum()
        return float(self.areas[painted & (first == second)].sum() / either) if either else 1.0


def measure_gaps(image: Region, outline: Region) -> tuple[Gaps, Gaps]:
    """Return the gaps from the image's edge to the outline, and from the outline to the edge."""
    return _gaps(image, outline, 1), _gaps(outline, image, -1)


def _gaps(source: Region, target: Region, inside: int) -> Gaps:
    points = source.boundary.start
    feet, chords = target.tree.nearest(points)
    return Gaps(source, feet, chords, np.abs(points - feet) * np.where(target.covers(points), inside, -inside))


def overlay_of(image: Painting, outline: Painting) -> Overlay:
    polygons = image.polygons, outline.polygons
    start, end = np.concatenate([p.start for p in polygons]), np.concatenate([p.end for p in polygons])
    density = int(np.clip(CROSSINGS / (np.abs((end - start).imag).sum() + 1), FEWEST_LINES, MOST_LINES))
    # Evenly spaced lines would err alike on every level edge.
    numbers = np.arange(image.size[1] * density)
    heights = (numbers + (0.5 + numbers * GOLDEN_RATIO) % 1) / density
    first, last = np.sort([np.searchsorted(heights, start.imag), np.searchsorted(heights, end.imag)], axis=0)
    chord, step = enumerate_counts(last - first)
    y, start, along = heights[first[chord] + step], start[chord], (end - start)[chord]
    x = start.real + (y - start.imag) / along.imag * along.real
    order = np.lexsort((x, y))
    x, y = x[order], y[order]
    left = np.flatnonzero((np.diff(y) == 0) & (np.diff(x) > 0))
    middles, areas = (x[left] + x[left + 1]) / 2 + 1j * y[left], (x[left + 1] - x[left]) / density
    return Overlay(middles, areas, image.top(middles), outline.top(middles))
