"""Weighted figures of the distances, for the page, each shape and each segment."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from vectorize.auditing.measure.comparison import Gaps
from vectorize.auditing.results import MM_PER_INCH, Figures
from vectorize.geometry.chords import Floats, Indices, Mask, Points

PERCENTILE = 0.99


@dataclass(frozen=True, eq=False)
class Samples:
    """The distances that count, both ways, from the least to the largest."""

    signed: Floats
    weights: Floats
    places: Points
    headings: Points
    segments: Indices  # -1 where the outline's boundary is the page's own

    @staticmethod
    def joined(parts: Sequence[Samples]) -> Samples:
        if len(parts) == 1:
            return parts[0]
        return _sorted(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(Samples)))

    def in_mm(self, dpi: tuple[float, float]) -> Samples:
        """Pixels need not be square, so the scale across and along a boundary depends on its direction."""
        wide, high = MM_PER_INCH / dpi[0], MM_PER_INCH / dpi[1]
        along = np.maximum(np.hypot(self.headings.real * wide, self.headings.imag * high), min(wide, high))
        signed, weights = self.signed * (wide * high / along), self.weights * along
        return _sorted(signed, weights, self.places, self.headings, self.segments)


def gather_samples(
    to_outline: Gaps, on_edge: Mask, to_edge: Gaps, on_outline: Mask, shares: tuple[Floats | float, Floats | float]
) -> Samples:
    """Return the gaps that the two masks select. `shares` scale the weights of the two sides."""
    image, outline = to_outline.source, to_edge.source
    chords = np.concatenate([to_outline.chords[on_edge], np.flatnonzero(on_outline)])
    return _sorted(
        np.concatenate([to_outline.signed[on_edge], to_edge.signed[on_outline]]),
        np.concatenate([(image.weights * shares[0])[on_edge], (outline.weights * shares[1])[on_outline]]),
        np.concatenate([image.boundary.start[on_edge], outline.boundary.start[on_outline]]),
        outline.boundary.leave[chords],
        outline.boundary.segment[chords],
    )


def _sorted(signed: Floats, weights: Floats, places: Points, headings: Points, segments: Indices) -> Samples:
    order = np.argsort(np.abs(signed), kind="stable")
    return Samples(signed[order], weights[order], places[order], headings[order], segments[order])


def figures_by(samples: Samples, group_of: Indices, count: int) -> list[Figures]:
    """Return the figures of `count` groups. `group_of` has each segment's, then that of no segment; -1 is none."""
    groups = group_of[samples.segments]
    order = np.argsort(groups.astype(np.min_scalar_type(-count - 1)), kind="stable")[np.count_nonzero(groups < 0) :]
    if not len(order):
        return [Figures()] * count
    groups, signed, weights = groups[order], samples.signed[order], samples.weights[order]
    distances, total = np.abs(signed), np.bincount(groups, weights, count)
    mean, square, bias = (
        np.bincount(groups, weights * values, count) / np.maximum(total, 1e-300)
        for values in (distances, signed**2, signed)
    )
    last = np.searchsorted(groups, np.arange(count), "right") - 1
    running = np.cumsum(weights)
    high = np.minimum(np.searchsorted(running, running[last] - (1 - PERCENTILE) * total), last)
    # Each stretch is measured twice, once from either side.
    table = np.column_stack([mean, np.sqrt(square), distances[high], distances[last], bias, total / 2])
    return [Figures(*row) for row in np.where(total[:, None] > 0, table, 0.0).tolist()]


def worst_places(samples: Samples, otherwise: Points) -> Points:
    """Return where each segment's largest distance is, or its point of `otherwise` if it has none."""
    worst = np.full(len(otherwise) + 1, -1)
    np.maximum.at(worst, samples.segments, np.arange(len(samples.segments)))
    return np.where(worst[:-1] < 0, otherwise, np.append(samples.places, 0)[worst[:-1]])
