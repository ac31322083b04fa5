"""What every source of pictured letters gives: traced characters, before they have a size or a place in a font."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from vectorize.imaging.ink import Ink
from vectorize.outline import Contour, Point


@dataclass(frozen=True)
class Origin:
    """The picture that a letter was traced from."""

    grey: NDArray[np.uint8]  # shared by all its letters
    # The affine map (xx, xy, yx, yy, dx, dy), in fontTools' order, from the letter's coordinates to that picture's.
    to_picture: tuple[float, float, float, float, float, float] = (1.0, 0.0, 0.0, 1.0, 0.0, 0.0)
    ink: Ink | None = None  # if the picture was made, with a known device, and not read


@dataclass(frozen=True)
class Printed:
    """How the printer set a letter of running text. All such letters have one scale.

    A distance is in px, from x = 0 of this letter's coordinates to x = 0 of another's.
    """

    baseline: float  # its y
    followers: Mapping[str, tuple[float, float]]  # by the next character in a word: the distance and its standard error
    next_words: tuple[
        tuple[str, float], ...
    ]  # across each unstretched word space: the next character, and the distance


@dataclass(frozen=True)
class Letter:
    """One copy of one character, or of a ligature. Coordinates are px of the straightened picture, y down."""

    char: str
    contours: tuple[Contour, ...]  # lines and cubics; outer ones run clockwise on the page
    tolerance: float  # px, of the trace
    origin: Origin
    # A row's letters share a baseline, which may still slope or wander. None: cropped, so its place says nothing.
    row: int | None
    # On a form: where the left end of its box's baseline is, and the px to an em.
    guide: tuple[Point, float] | None = None
    printed: Printed | None = None
