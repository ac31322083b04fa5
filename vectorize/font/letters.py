"""What every source of pictured letters gives: traced characters, before they have a size or a place in a font."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from vectorize.outline import Contour, Point


@dataclass(frozen=True)
class Origin:
    """The picture that a letter was traced from."""

    grey: NDArray[np.uint8]  # shared by all its letters
    # The affine map (xx, xy, yx, yy, dx, dy), in fontTools' order, from the letter's coordinates to that picture's.
    to_picture: tuple[float, float, float, float, float, float] = (1.0, 0.0, 0.0, 1.0, 0.0, 0.0)


@dataclass(frozen=True)
class Letter:
    """One copy of one character. Coordinates are px of the straightened picture, y down."""

    char: str
    contours: tuple[Contour, ...]  # lines and cubics; outer ones run clockwise on the page
    tolerance: float  # px, of the trace
    origin: Origin
    # A row's letters share a baseline, which may still slope or wander. None: cropped, so its place says nothing.
    row: int | None
    # On a form: where the left end of its box's baseline is, and the px to an em.
    guide: tuple[Point, float] | None = None
