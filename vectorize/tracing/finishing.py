"""What a cutter asks of a trace: a true size, no area twice, and lines in place of fills."""

from __future__ import annotations

from dataclasses import replace

from vectorize.io.drawings.true_size import MM_PER_INCH, pixel_size
from vectorize.io.image import Picture
from vectorize.outline import Drawing, Shape
from vectorize.tracing.options import TraceOptions

# Laser drivers cut along a stroke of up to 0.001 in, and engrave a wider one.
HAIRLINE_MM = 0.025


def at_true_size(picture: Picture, tracing: TraceOptions) -> Picture:
    """Return the picture with the resolution that gives the width or height asked for. Its pixels keep their shape."""
    side = tracing.width or tracing.height
    if side is None:
        return picture
    across, down = picture.dpi or (1.0, 1.0)
    inches = picture.grey.shape[1] / across if tracing.width else picture.grey.shape[0] / down
    scale = inches * MM_PER_INCH / side
    return replace(picture, dpi=(across * scale, down * scale))


def layered(drawing: Drawing, tracing: TraceOptions) -> Drawing:
    """Return the drawing with its colours cut to abut, if that is wanted. Unfilled, an underlap would be cut too."""
    is_cut = tracing.layers == "cut" or (tracing.layers is None and tracing.unfilled)
    return replace(drawing, shapes=drawing.regions) if is_cut and drawing.regions else drawing


def as_hairlines(drawing: Drawing) -> Drawing:
    """Return the drawing with every contour a hairline. Strokes keep their dashes, and all shapes their layer."""
    width = round(HAIRLINE_MM / max(pixel_size(drawing, MM_PER_INCH)), 9)

    def hairline(shape: Shape) -> Shape:
        return replace(shape, stroke_width=width, dashes=() if shape.stroke_width is None else shape.dashes)

    shapes, regions = (tuple(map(hairline, own)) for own in (drawing.shapes, drawing.regions))
    return replace(drawing, shapes=shapes, regions=regions)
