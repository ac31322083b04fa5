"""Find where fitted outlines cross or touch, themselves or one another."""

from __future__ import annotations

import numpy as np

from vectorize.geometry.chords import Indices, Mask, Points
from vectorize.geometry.touching import find_touching
from vectorize.tracing.segments.costs import LINE
from vectorize.tracing.segments.repair import Segments


def find_crossings(segments: Segments, loops: Indices, suspect: Mask | None = None) -> tuple[Indices, Points]:
    """Return the segments that cross or touch another, and where. `loops` numbers each segment's contour, in order."""
    controls = np.column_stack([segments[field] for field in ("p0", "p1", "p2", "p3")])
    return find_touching(controls, segments["v"], segments["kind"] == LINE, loops, suspect)
