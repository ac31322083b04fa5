"""The dash pattern that a stroke is drawn with."""

import math

from vectorize.outline import Shape


def dash_pattern(shape: Shape) -> tuple[float, ...]:
    """Return an even count of px, a dash's and a gap's by turns, or none if SVG would draw the stroke solid."""
    usable = 0 < sum(shape.dashes) < math.inf and min(shape.dashes) >= 0 and math.isfinite(shape.dash_offset)
    return tuple(shape.dashes) * (1 + len(shape.dashes) % 2) if usable else ()
