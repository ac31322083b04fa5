"""Tracing a page's writing, and sorting it into its boxes."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from vectorize.font.sources.forms import layout
from vectorize.font.sources.forms.flattening import FlatPage
from vectorize.font.sources.forms.guides import erase_print, writable_area
from vectorize.imaging.edges.finding import find_edges
from vectorize.imaging.fields import grow
from vectorize.imaging.ink import InkOptions, find_ink
from vectorize.outline import Contour, Shape
from vectorize.tracing.pipeline import trace_edges

# Even hard pencil is darker than this somewhere; a crease, or print that shows through, is not.
PALEST_MARK = 0.18
# Steps: a box whose marks are all smaller than this (0.4 mm) holds dust, not a full stop.
SMALLEST_WRITING = 0.32


class Writing(NamedTuple):
    """What was written on a page."""

    contours: list[tuple[Contour, ...]]  # for each box
    cut: list[int]  # the boxes whose writing runs into the captions
    tolerance: float
    grey: NDArray[np.uint8]  # the page as it was traced, without its print


def trace_boxes(
    page: FlatPage, count: int, options: InkOptions, tolerance: float | None, stated_tone: float | None = None
) -> Writing:
    """Return the writing in the first `count` boxes. A mark belongs to the box that its middle is in."""
    clean = erase_print(page, layout.BOXES[:count])
    # The markers were dark on light, so the writing is too.
    edges = find_edges(find_ink(clean.grey, replace(options, ink="dark", keep_margins=True), stated_tone))
    drawing = trace_edges(edges, tolerance, "cubic", None)
    beyond = grow(~writable_area(page), 1)
    shapes: list[list[Shape]] = [[] for _ in range(count)]
    written, cut = set(), set()
    for shape in drawing.shapes:
        points = np.vstack([segment.at(np.linspace(0, 1, 5)) for segment in shape.contours[0].segments])
        x, y, width, height = cv2.boundingRect(np.maximum(points, 0).astype(np.float32))
        window = np.s_[y : y + height, x : x + width]
        box = _box_at(page, x + width / 2, y + height / 2)
        if box is None or box >= count or clean.darkness[window].max(initial=0) < PALEST_MARK:
            continue
        shapes[box].append(shape)
        if np.ptp(points, axis=0).max() >= SMALLEST_WRITING * page.scale:
            written.add(box)
        if beyond[window].any():
            cut.add(box)
    contours = [
        tuple(contour for shape in shapes[box] for contour in shape.contours) if box in written else ()
        for box in range(count)
    ]
    assert drawing.tolerance is not None
    return Writing(contours, sorted(cut & written), drawing.tolerance, clean.grey)


def _box_at(page: FlatPage, x: float, y: float) -> int | None:
    column = int((x - page.at(0)) / page.scale // layout.CELL_WIDTH)
    row = int((y - page.at(layout.CELLS_TOP)) / page.scale // layout.CELL_HEIGHT)
    return row * layout.COLUMNS + column if 0 <= column < layout.COLUMNS and 0 <= row < layout.ROWS else None
