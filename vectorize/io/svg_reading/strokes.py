"""An element's stroke properties as a Shape in px, and the pen that its transform makes."""

import math
from collections.abc import Sequence
from typing import cast

import numpy as np

from vectorize.io.svg_reading.path_data import MAX_COORDINATE_PX
from vectorize.io.svg_reading.properties import INHERITED, parse_dashes
from vectorize.io.svg_reading.values import Matrix, parse_length
from vectorize.outline import Cap, Contour, Join, Line, Shape

# A pen stretched further than this ratio is a line, and cannot be undone in floats.
FLATTEST_PEN = 1e6
# A curve's length is that of so many chords, which is 3e-5 short on a quarter circle.
_STATIONS = np.linspace(0, 1, 65)


def stroked(
    contours: Sequence[Contour], color: str, style: dict[str, str], matrix: Matrix, whole: float, path_length: str
) -> tuple[Shape, tuple[complex, complex]] | None:
    """Return the stroke and its pen, or None if it is out of range. `matrix` takes the stroke's units to px.

    A percentage is of `whole`, and `path_length` is the attribute by which dashes are scaled.
    """
    style = INHERITED | style
    most, least = matrix.stretches()
    scale = math.sqrt(most * least)
    width = parse_length(style["stroke-width"], whole)
    if width is None or not (width * most <= MAX_COORDINATE_PX and most < FLATTEST_PEN * least and scale > 0):
        return None
    a, b, c, d = (value / scale for value in matrix[:4])
    dashes = parse_dashes(style["stroke-dasharray"], whole) or []
    offset, unit = parse_length(style["stroke-dashoffset"], whole) or 0.0, scale
    if dashes and (stated := parse_length(path_length) or 0) > 0:
        unit = _length(contours, np.array([[d, -b], [-c, a]])) / stated
    dashes = [unit * length for length in dashes * (1 + len(dashes) % 2)]
    period = sum(dashes)
    dashed = 0 < period < math.inf and math.isfinite(unit * offset)
    shape = Shape(
        tuple(contours),
        color,
        scale * width,
        cast(Cap, style["stroke-linecap"]),
        cast(Join, style["stroke-linejoin"]),
        float(style["stroke-miterlimit"].strip(", \t\r\n")),
        tuple(dashes) if dashed else (),
        unit * offset % period if dashed else 0.0,
    )
    return shape, (complex(a, b), complex(c, d))


def _length(contours: Sequence[Contour], to_pen: np.ndarray) -> float:
    total = 0.0
    for contour in contours:
        for segment in contour.segments:
            points = segment.at((0, 1) if isinstance(segment, Line) else _STATIONS)
            total += float(np.hypot(*(np.diff(points, axis=0) @ to_pen).T).sum())
    return total
