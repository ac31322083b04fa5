"""How finely a picture shows its edge, which sets what an audit excuses and what it can tell apart."""

from __future__ import annotations

from typing import NamedTuple

from vectorize.imaging.edges.finding import Edges
from vectorize.tracing.segments.calibration import calibrate, default_tolerance


class Optics(NamedTuple):
    """Lengths are px of the picture as it was given."""

    pixel: float  # the side of a true pixel: over 1 in an enlarged picture
    blur: float
    rounding: float  # the blur that would round corners as much as they are
    spread: float  # RMS of the edge's noise
    power: float  # px³: that noise's power
    tolerance: float  # the default one


def optics_of(edges: Edges) -> Optics:
    """Return the scales that the tracer works with, which for an enlarged picture are those of its true pixels."""
    true, pixel = (edges.original[0], edges.original[1].factor) if edges.original else (edges, 1.0)
    costs = calibrate(true, default_tolerance(true), "mixed")
    lengths = costs.blur, costs.rounding, costs.spread
    blur, rounding, spread = (pixel * length for length in lengths)
    return Optics(pixel, blur, rounding, spread, edges.noise.power, pixel * costs.tolerance)
