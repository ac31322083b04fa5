"""The order in which colours are painted, and which of them are left out.

`merged` labels each cell of a picture with its index in `colors`, or with their number where it is clear. A cell's
sides are in `widths` and `heights`.
"""

from __future__ import annotations

import warnings
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from vectorize.errors import VectorizeWarning
from vectorize.imaging.color.spaces import from_hex, nearest_color, to_lab

Indices = NDArray[np.int64]

# A colour to leave out is the nearest of the drawing's within this distance (CIELAB): a scan's white is not #fff.
NAMED_COLOR = 15.0


def painting_order(merged: NDArray, colors: list[str], widths: Indices, heights: Indices) -> tuple[Indices, list[str]]:
    """Return each colour's place, from 1, and the colours in that order.

    A colour that has most of the border is the ground. Above it, broad colours go below and thin ones on top,
    where they cut nothing into pieces.
    """
    count, outlines = len(colors) + 1, np.zeros(len(colors) + 1)
    for own, sides in ((merged, heights), (merged.T, widths)):
        rows, columns = np.nonzero(own[:, 1:] != own[:, :-1])
        outlines += sum(np.bincount(own[rows, columns + step], sides[rows], count) for step in (0, 1))
    areas = sum(height * np.bincount(row, widths, count) for row, height in zip(merged, heights, strict=True))
    border = _border_shares(merged, count, widths, heights)
    order = np.lexsort(((-areas / np.maximum(outlines, 1))[:-1], border[:-1] <= 0.5))
    return np.argsort(order) + 1, [colors[index] for index in order]


def left_out(
    name: str, merged: NDArray, colors: list[str], background: str | Sequence[str], widths: Indices, heights: Indices
) -> Indices:
    """Return the indices of the colours that `background` leaves out, with a warning where it names none."""
    found, notices = np.zeros(0, np.int64), []
    if background == "drop":
        # Artwork that is cropped to its ink leaves the ground only the corners.
        corners = np.bincount(merged[[0, 0, -1, -1], [0, -1, 0, -1]], minlength=len(colors) + 1)
        ground = int(np.argmax(_border_shares(merged, len(colors) + 1, widths, heights) + (corners == 4)))
        if ground < len(colors):
            found = np.array([ground])
        else:
            notices.append("its ground is clear already, so --background drop leaves nothing out")
    elif background != "keep" and colors:
        nearest, apart = nearest_color(to_lab(from_hex(background)), to_lab(from_hex(colors)))
        found = nearest[apart <= NAMED_COLOR].astype(np.int64)
        missing = (color for color, distance in zip(background, apart, strict=True) if distance > NAMED_COLOR)
        notices += [f"--background leaves out {color}, but the trace has no such colour" for color in missing]
    for notice in notices:
        warnings.warn(f"{name}: {notice}", VectorizeWarning, stacklevel=6)
    return found


def _border_shares(merged: NDArray, count: int, widths: Indices, heights: Indices) -> NDArray[np.float64]:
    border = np.concatenate([merged[0], merged[-1], merged[:, 0], merged[:, -1]])
    lengths = np.bincount(border, np.concatenate([widths, widths, heights, heights]), count)
    return np.asarray(lengths / lengths.sum(), np.float64)
