"""From a picture of a sheet and its text to traced letters.

On a turned sheet the traced outlines are turned back; the picture is not resampled.
"""

from __future__ import annotations

import cmath
import math
import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import cv2
import numpy as np
from numpy.typing import NDArray

from vectorize.errors import InputError, VectorizeWarning
from vectorize.font.letters import Letter, Origin
from vectorize.font.sources.sheets.blots import Blot, Mask, indices
from vectorize.font.sources.sheets.cutting import Cut, cut_sheet
from vectorize.font.sources.sheets.mismatch import draw_boxes
from vectorize.font.sources.sheets.transcript import SKIP, text_rows
from vectorize.imaging.edges.contours import Contours
from vectorize.imaging.edges.finding import find_edges
from vectorize.imaging.fields import INK_LEVEL
from vectorize.imaging.ink import Ink, InkOptions
from vectorize.io.image import Picture
from vectorize.outline import Contour, Point, Segment
from vectorize.tracing.pipeline import trace_edges
from vectorize.tracing.scanning import ink_of

__all__ = ["read_sheet"]


def read_sheet(
    picture: Picture, text: str, options: InkOptions, tolerance: float | None, mismatch_picture: Path | None
) -> list[Letter]:
    """Return the letters of a sheet, row by row from left to right, straightened. `text` has a line for each row.

    Raise InputError if the ink and the text disagree, after writing numbered boxes to `mismatch_picture`, a PNG.
    """
    rows = text_rows(text)
    if not any(char != SKIP for row in rows for char in row):
        raise InputError(f"{picture.name}: the text has no characters")
    ink = ink_of(picture, options)
    mask = (ink.coverage >= INK_LEVEL).view(np.uint8)
    if not mask.any():
        raise InputError(f"{picture.name}: no ink found")
    cut = cut_sheet(mask, rows, picture.grey)
    if cut.faults:
        raise InputError(_explain(picture, cut, mismatch_picture))
    for notice in cut.notices:
        warnings.warn(f"{picture.name}: {notice}", VectorizeWarning, stacklevel=2)
    wanted = [
        (number, char, glyph)
        for number, (chars, row) in enumerate(zip(rows, cut.rows, strict=True))
        for char, glyph in zip(chars, row.glyphs, strict=True)
        if char != SKIP
    ]
    glyphs = [glyph for _, _, glyph in wanted]
    isolated, owners = _isolate(ink, mask, glyphs)
    edges = find_edges(isolated)
    drawing = trace_edges(edges, tolerance, "cubic", picture.dpi)
    assert drawing.tolerance is not None
    turn = cmath.exp(1j * glyphs[0][0].angle)
    contours: list[list[Contour]] = [[] for _ in range(len(glyphs) + 1)]
    for shape, owner in zip(drawing.shapes, _owners_of_shapes(edges.contours, owners, 0.5 + ink.blur), strict=True):
        contours[owner] += (Contour(tuple(_turned(s, 1 / turn) for s in c.segments)) for c in shape.contours)
    origin = Origin(picture.grey, (turn.real, turn.imag, -turn.imag, turn.real, 0.0, 0.0))
    return [
        Letter(char, tuple(outline), drawing.tolerance, origin, number)
        for (number, char, _), outline in zip(wanted, contours[1:], strict=True)
    ]


def _explain(picture: Picture, cut: Cut, path: Path | None) -> str:
    message = f"{picture.name}: {'; '.join(cut.faults)}"
    if path is None:
        return message
    try:
        draw_boxes(path, picture.grey, [(row.glyphs, bool(row.fault or cut.fault)) for row in cut.rows])
    except OSError as error:
        return f"{message}; {path} could not be written ({error.strerror})"
    return f"{message}; see the numbered boxes in {path}"


def _isolate(ink: Ink, mask: Mask, glyphs: Sequence[Sequence[Blot]]) -> tuple[Ink, NDArray[np.float32]]:
    """Return the ink of `glyphs` alone, with paper between those that touch, and each pixel's glyph counted from 1."""
    owners = np.zeros(mask.shape, np.float32)  # OpenCV dilates no wide integers
    for number, glyph in enumerate(glyphs, 1):
        for blot in glyph:
            owners[indices(blot.pixels)] = number
    if any(blot.whole is not blot for glyph in glyphs for blot in glyph):
        owners[cv2.dilate(owners, np.ones((3, 3), np.uint8)) > owners] = 0
    kept = (owners > 0).view(np.uint8)
    # The grey slope around a letter says where its edge is, so it stays.
    slope = cv2.dilate(kept, np.ones((2 * math.ceil(2 * ink.blur) + 3,) * 2, np.uint8)) > mask
    return ink.without((slope | kept) == 0), owners


def _owners_of_shapes(contours: Contours, owners: NDArray[np.float32], reach: float) -> list[int]:
    """Return the glyph of each piece of ink, in the order of the drawing's shapes."""
    found: dict[int, int] = {}
    for index, shape in enumerate(contours.shapes.tolist()):
        if shape not in found:
            # A corrected edge lies up to `reach` px outside the pixels that were taken for ink.
            points = contours[index]
            beside = points[:: len(points) // 32 + 1, None] + np.outer([0.5, reach], [1, -1, 1j, -1j]).ravel()
            y, x = indices(beside.ravel())
            votes = owners[y.clip(0, owners.shape[0] - 1), x.clip(0, owners.shape[1] - 1)].astype(np.intp)
            found[shape] = int(np.bincount(votes[votes > 0], minlength=1).argmax())
    return list(found.values())


def _turned(segment: Segment, turn: complex) -> Segment:
    def moved(point: Point) -> Point:
        place = complex(*point) * turn
        return place.real, place.imag

    names = (name for name in ("start", "control1", "control2", "end") if hasattr(segment, name))
    return replace(segment, **{name: moved(getattr(segment, name)) for name in names})  # type: ignore[arg-type]
