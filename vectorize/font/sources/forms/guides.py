"""Taking the form's own print off a filled page, and leaving the writer's ink."""

from __future__ import annotations

from collections.abc import Sequence

import cv2
import numpy as np

from vectorize.font.sources.forms import layout
from vectorize.font.sources.forms.flattening import MARGIN, FlatPage
from vectorize.imaging.fields import Floats, Mask, square

# Writing covers well under this share of a box's dots, so this quantile over them shows a bare dot.
BARE_QUANTILE = 0.6
# A dot reaches as far as it has this share of its greatest darkness.
DOT_RIM = 0.15
# Dots paler than this are lost in the paper anyway.
PALEST_DOT = 0.015
# Dots differ; one may be this many times as dark as the typical one.
DOT_VARIATION = 1.25
DIRECTIONS = np.exp(1j * np.pi * np.arange(12) / 12)


def writable_area(page: FlatPage) -> Mask:
    """Return where nothing but guides is printed: the rows of boxes, from one row of captions to the next."""
    area = np.zeros(page.darkness.shape, bool)
    left, right = round(page.at(-2)), round(page.at(layout.WIDTH + 2))
    for row in range(layout.ROWS):
        pins = layout.CELLS_TOP + row * layout.CELL_HEIGHT
        top, bottom = pins + layout.CAPTION_REACH, pins + layout.CELL_HEIGHT - layout.CAPTION_REACH
        area[round(page.at(top + 0.2)) : round(page.at(bottom - 0.2)), left:right] = True
    return area


def erase_print(page: FlatPage, boxes: Sequence[layout.Box]) -> FlatPage:
    """Return the page with only what was written in and around `boxes`."""
    darkness = page.darkness * writable_area(page)
    for box in boxes:
        _erase_dots(darkness, (np.array(box.dots) + MARGIN) * page.scale, page.scale)
    return FlatPage(darkness, page.scale)


def _erase_dots(darkness: Floats, corners: Floats, side: int) -> None:
    """Erase the dot in each square of `side` px whose top left pixel is one of `corners` (x, y).

    The box's own dots show how dark and wide a dot came out, and where in its square. A pixel under a dot loses that
    much darkness, unless a straight line through it meets ink on both sides of the dot: then it is part of a stroke.
    """
    y, x = np.mgrid[:side, :side]
    rows, columns = corners[:, 1, None, None] + y, corners[:, 0, None, None] + x
    dot: Floats = np.quantile(darkness[rows, columns], BARE_QUANTILE, axis=0).astype(np.float32)
    paper = np.quantile(dot, 0.25)
    dot -= paper
    if dot.max() < PALEST_DOT:
        return
    dot = cv2.dilate(dot, square(1))  # No two dots fall on the photo's pixels quite alike.
    under = dot > DOT_RIM * dot.max()
    starts = x[under] + 1j * y[under]
    origins = corners[:, 0] + 1j * corners[:, 1]
    sides = []
    for directions in (DIRECTIONS, -DIRECTIONS):
        places = origins[:, None] + _first_outside(under, starts, directions).ravel()
        ink = cv2.remap(darkness, places.real.astype(np.float32), places.imag.astype(np.float32), cv2.INTER_LINEAR)
        sides.append(ink.reshape(len(corners), len(starts), len(directions)))
    bridged = np.minimum(*sides).max(axis=2)
    seen = darkness[rows[:, under], columns[:, under]]
    # Inks multiply: a dot adds little where the page is dark already.
    clear = np.maximum(1 - DOT_VARIATION * dot[under], 1e-3)
    unveiled = np.where(clear > 0.5, 1 - (1 - seen) / clear, seen - (1 - clear))
    darkness[rows[:, under], columns[:, under]] = np.minimum(seen, np.maximum(bridged, unveiled))


def _first_outside(under: Mask, starts: Floats, directions: Floats) -> Floats:
    """Return where a walk from each start, in each direction, leaves `under`. Points are complex."""
    side = len(under)
    walks = starts[:, None, None] + directions[:, None] * np.arange(0.5, 1.5 * side + 1, 0.5)
    rows, columns = (np.clip(np.rint(part).astype(int) + 1, 0, side + 1) for part in (walks.imag, walks.real))
    first = np.pad(under, 1)[rows, columns].argmin(axis=2)
    return np.take_along_axis(walks, first[..., None], axis=2)[..., 0]
