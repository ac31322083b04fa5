"""How large a drawing's pixels are on paper."""

from vectorize.outline import Drawing, Point

MM_PER_INCH = 25.4
POINTS_PER_INCH = 72.0
# SVG's pixel, so that an image with no stated resolution has one size in every format.
ASSUMED_DPI = 96.0


def pixel_size(drawing: Drawing, units_per_inch: float) -> Point:
    """Return a pixel's width and height, which need not be equal."""
    across, down = drawing.dpi or (ASSUMED_DPI, ASSUMED_DPI)
    return units_per_inch / across, units_per_inch / down
