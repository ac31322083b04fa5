"""Fit curves to smoothed pixel glyphs, by drawing many on a sheet and tracing that."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from vectorize.font.pixel_stairs import Polygon
from vectorize.imaging.blur import PIXEL_BLUR
from vectorize.imaging.edges import find_edges
from vectorize.imaging.ink import Ink
from vectorize.outline import Contour, Cubic, Line, Point, Segment
from vectorize.tracing.pipeline import trace_edges

# Sheet pixels to a font pixel: the fewest at which the tracer finds both corners of a one-pixel stroke's end.
ZOOM = 4
# Font pixels: how far a curve may stray from the smoothed boundary.
CURVE_TOLERANCE = 0.16
# Font pixels: a node this near a grid line was on it, as stems, baselines and the edges of cells are.
SNAP_REACH = 0.14
# A sheet has about this many pixels, which bounds the memory.
SHEET_PIXELS = 2_000_000
# Coverage is exact along rows, and sampled on this many lines across each.
SCAN_LINES = 8


def fit_curves(glyphs: Sequence[list[Polygon]]) -> Iterator[tuple[Contour, ...]]:
    """Yield the lines and cubics of each glyph, in its own coordinates and with its polygons' directions."""
    if not glyphs:
        return
    points = [np.concatenate(polygons) for polygons in glyphs]
    # Each glyph has a pixel of paper around it.
    lows = np.array([complex(math.floor(p.real.min()) - 1, math.floor(p.imag.min()) - 1) for p in points])
    width = max(math.ceil(p.real.max() - low.real) for p, low in zip(points, lows, strict=True)) + 1
    height = max(math.ceil(p.imag.max() - low.imag) for p, low in zip(points, lows, strict=True)) + 1
    across = max(math.isqrt(SHEET_PIXELS // (ZOOM**2 * width * height)), 1)
    for first in range(0, len(glyphs), across**2):
        batch = glyphs[first : first + across**2]
        rows, columns = np.divmod(np.arange(len(batch)), across)
        shifts = (columns * width + 1j * rows * height - lows[first : first + len(batch)]).tolist()
        placed = [ZOOM * (polygon + shift) for own, shift in zip(batch, shifts, strict=True) for polygon in own]
        coverage = _fill(placed, ZOOM * height * int(rows[-1] + 1), ZOOM * width * across)
        drawing = trace_edges(find_edges(Ink(coverage, PIXEL_BLUR, False)), ZOOM * CURVE_TOLERANCE, "cubic", None)
        # The sheet is upside down, so what runs clockwise on it runs anticlockwise in the font.
        traced: list[list[Contour]] = [[] for _ in batch]
        for contour in drawing.contours:
            x, y = contour.segments[0].start
            cell = int(y / ZOOM / height) * across + int(x / ZOOM / width)
            traced[cell].append(Contour(tuple(_snapped(segment, shifts[cell]) for segment in contour.segments)))
        yield from map(tuple, traced)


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
