"""Lay a drawing that was traced from a picture's true pixels over the enlarged picture."""

from __future__ import annotations

from dataclasses import astuple, fields, replace

from vectorize.imaging.device.enlargement import Enlargement
from vectorize.outline import Drawing, Residuals, Segment, Shape


def reduced_tolerance(tolerance: float | None, grid: Enlargement) -> float | None:
    return tolerance and tolerance / max(grid.down.factor, grid.across.factor)


def enlarged(drawing: Drawing, grid: Enlargement, tolerance: float | None) -> Drawing:
    """Return `drawing` in the enlarged picture's pixels. `tolerance` is the one that was asked for there, if any."""
    down, across, _ = grid

    def moved(segment: Segment) -> Segment:
        values = {own.name: getattr(segment, own.name) for own in fields(segment)}
        for name, value in values.items():
            if isinstance(value, Residuals):
                values[name] = Residuals(*(grid.factor * length for length in astuple(value)))
            elif isinstance(value, tuple):
                values[name] = across.origin + across.factor * value[0], down.origin + down.factor * value[1]
        return type(segment)(**values)

    def scaled(shape: Shape) -> Shape:
        contours = tuple(replace(own, segments=tuple(map(moved, own.segments))) for own in shape.contours)
        width = shape.stroke_width and round(grid.factor * shape.stroke_width, 2)
        return replace(shape, contours=contours, stroke_width=width)

    natural = drawing.tolerance and round(grid.factor * drawing.tolerance, 2)
    shapes, regions = (tuple(map(scaled, own)) for own in (drawing.shapes, drawing.regions))
    size = across.length, down.length
    return replace(drawing, size=size, shapes=shapes, tolerance=tolerance or natural, regions=regions)
