"""Fit curves to the smoothed boundaries of pixel glyphs, by drawing many on a sheet and tracing that."""

from __future__ import annotations

import math
from bisect import bisect
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from vectorize.font.sources.pixels.stairs import Polygon
from vectorize.imaging.device.blur import PIXEL_BLUR
from vectorize.imaging.edges.finding import find_edges
from vectorize.imaging.ink import Ink
from vectorize.outline import Contour, Cubic, Line, Point, Segment
from vectorize.tracing.pipeline import trace_edges

# Sheet pixels to a font pixel: the fewest at which the tracer finds both corners of a one-pixel stroke's end.
ZOOM = 4
# Font pixels: how far a curve may stray from the smoothed boundary.
CURVE_TOLERANCE = 0.16
# Font pixels: a node this near a grid line was on it, as stems, baselines and the edges of cells are.
SNAP_REACH = 0.14
# Font pixels: about the side of a sheet, which bounds the memory, and the paper between its shapes.
SHEET_SIDE, GAP = 360, 2
# Coverage is exact along rows, and sampled on this many lines across each.
SCAN_LINES = 8


def fit_curves(polygons: Sequence[Polygon]) -> list[list[Contour]]:
    """Return the lines and cubics of each anticlockwise polygon, whose box begins at the origin."""
    traced: list[list[Contour]] = [[] for _ in polygons]
    for sheet in _sheets(polygons):
        placed = [ZOOM * (polygons[index] + shift) for index, shift in sheet.items()]
        points = np.concatenate(placed)
        coverage = _fill(placed, math.ceil(points.imag.max()) + ZOOM, math.ceil(points.real.max()) + ZOOM)
        drawing = trace_edges(find_edges(Ink(coverage, PIXEL_BLUR, False)), ZOOM * CURVE_TOLERANCE, "cubic", None)
        # Each place's corner, half a gap before its polygon, in the order of rows and then columns.
        indices, corners = list(sheet), [(ZOOM * (s.imag - GAP / 2), ZOOM * (s.real - GAP / 2)) for s in sheet.values()]
        tops = sorted({top for top, _ in corners})
        # The sheet is upside down, so what runs clockwise on it runs anticlockwise in the font.
        for contour in drawing.contours:
            x, y = contour.segments[0].start
            index = indices[bisect(corners, (tops[bisect(tops, y) - 1], x)) - 1]
            traced[index].append(Contour(tuple(_snapped(segment, sheet[index]) for segment in contour.segments)))
    return traced


def _sheets(polygons: Sequence[Polygon]) -> Iterator[dict[int, complex]]:
    """Yield the polygons of each sheet by index, with their shifts: in rows, the shortest first."""
    sizes = [(math.ceil(polygon.imag.max()), math.ceil(polygon.real.max())) for polygon in polygons]
    sheet: dict[int, complex] = {}
    x = y = bottom = GAP
    for index in sorted(range(len(sizes)), key=sizes.__getitem__):
        if x > SHEET_SIDE:
            x, y = GAP, bottom
        if y > SHEET_SIDE:
            yield sheet
            sheet, y = {}, GAP
        sheet[index] = complex(x, y)
        x, bottom = x + sizes[index][1] + GAP, y + sizes[index][0] + GAP
    if sheet:
        yield sheet


def _fill(polygons: list[Polygon], height: int, width: int) -> NDArray[np.uint8]:
    """Return how much of each pixel the polygons cover. OpenCV's fill would widen them by half a pixel."""
    starts = np.concatenate(polygons)
    ends = np.concatenate([part for polygon in polygons for part in (polygon[1:], polygon[:1])])
    from_line, to_line = (np.ceil(points.imag * SCAN_LINES - 0.5).astype(np.int64) for points in (starts, ends))
    counts = np.abs(to_line - from_line)
    side = np.repeat(np.arange(len(starts)), counts)
    line = (np.minimum(from_line, to_line) - np.cumsum(counts) + counts)[side] + np.arange(len(side))
    start, along = starts[side], (ends - starts)[side]
    x = start.real + ((line + 0.5) / SCAN_LINES - start.imag) * along.real / along.imag
    column = x.astype(np.int64)
    pixel, rise = line // SCAN_LINES * width + column, -np.sign(along.imag) * 255 / SCAN_LINES
    changes = np.bincount(pixel, rise * (column + 1 - x), height * width)
    changes += np.bincount(pixel + 1, rise * (x - column), height * width)
    return np.cumsum(changes.reshape(height, width), axis=1).round().clip(0, 255).astype(np.uint8)


def _snapped(segment: Segment, shift: complex) -> Segment:
    """Take a segment from the sheet to its glyph, with its nodes on the grid lines that they are near."""

    def moved(point: Point, node: Point) -> Point:
        return _follow(point[0], node[0]) - shift.real, _follow(point[1], node[1]) - shift.imag

    start, end = moved(segment.start, segment.start), moved(segment.end, segment.end)
    if isinstance(segment, Cubic):
        return Cubic(start, moved(segment.control1, segment.start), moved(segment.control2, segment.end), end)
    return Line(start, end)


def _follow(value: float, node: float) -> float:
    """Return a coordinate in font pixels, moved as far as its node moves to reach a grid line."""
    line = round(node / ZOOM)
    return line + (value - node) / ZOOM if abs(node / ZOOM - line) <= SNAP_REACH else value / ZOOM
