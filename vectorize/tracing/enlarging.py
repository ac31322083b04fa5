"""Lay a drawing that was traced from a picture's true pixels over the picture as given: enlarged, or cropped."""

from __future__ import annotations

from dataclasses import replace
from itertools import chain, islice
from operator import attrgetter

import numpy as np

from vectorize.geometry.tables import Table, segments_of, table_of
from vectorize.imaging.device.enlargement import Enlargement
from vectorize.outline import Contour, Drawing, Line, Shape

# px: in a picture that was given a margin, a line this near the border lies on it.
FLUSH = 0.1
_DISTANCES = attrgetter("residuals.mean", "residuals.rms", "residuals.max", "residuals.length")


def reduced_tolerance(tolerance: float | None, grid: Enlargement) -> float | None:
    return tolerance and tolerance / max(grid.down.factor, grid.across.factor)


def enlarged(drawing: Drawing, grid: Enlargement, tolerance: float | None) -> Drawing:
    """Return `drawing` in the enlarged picture's pixels. `tolerance` is the one that was asked for there, if any."""
    down, across, _ = grid
    old = [segment for shape in drawing.shapes + drawing.regions for own in shape.contours for segment in own.segments]
    points, weights = table_of(old)
    points = across.origin + across.factor * points.real + 1j * (down.origin + down.factor * points.imag)
    distances = np.fromiter(chain.from_iterable(map(_DISTANCES, old)), np.float64).reshape(-1, 4)
    moved = iter(segments_of(Table(points, weights), grid.factor * distances))

    def scaled(shape: Shape) -> Shape:
        contours = tuple(Contour(tuple(islice(moved, len(own.segments))), own.closed) for own in shape.contours)
        if across.beyond and shape.stroke_width is None:
            contours = tuple(_flush(own, (across.length, down.length), FLUSH * grid.factor) for own in contours)
        width = shape.stroke_width and round(grid.factor * shape.stroke_width, 2)
        dashes, offset = tuple(grid.factor * length for length in shape.dashes), grid.factor * shape.dash_offset
        return replace(shape, contours=contours, stroke_width=width, dashes=dashes, dash_offset=offset)

    natural = drawing.tolerance and round(grid.factor * drawing.tolerance, 2)
    shapes, regions = (tuple(map(scaled, own)) for own in (drawing.shapes, drawing.regions))
    size = across.length, down.length
    return replace(drawing, size=size, shapes=shapes, tolerance=tolerance or natural, regions=regions)


def _flush(contour: Contour, size: tuple[int, int], slack: float) -> Contour:
    """Put the lines that run along the border, or beyond it, exactly on it."""
    if all(slack <= x <= size[0] - slack and slack <= y <= size[1] - slack for x, y in contour.nodes):
        return contour
    nodes = [list(node) for node in contour.nodes]
    for index, segment in enumerate(contour.segments):
        for axis, side in enumerate(size if isinstance(segment, Line) else ()):
            low, high = sorted((segment.start[axis], segment.end[axis]))
            if high < slack or low > side - slack:
                nodes[index][axis] = nodes[(index + 1) % len(nodes)][axis] = 0.0 if high < slack else float(side)
    ends = zip(contour.segments, nodes, nodes[1:] + nodes[:1], strict=True)
    return Contour(tuple(replace(segment, start=(a[0], a[1]), end=(b[0], b[1])) for segment, a, b in ends))
