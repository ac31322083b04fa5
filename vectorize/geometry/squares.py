"""The exact outline of a mask's pixels, y up. The mask's upper left corner lies at (`left`, `top`).

Pixels that meet diagonally give contours that touch at that point, but no contour touches itself.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

Corner = tuple[int, int]
Loop = list[Corner]

# East, north, west, south: each is a left turn from the last.
HEADINGS = ((1, 0), (0, 1), (-1, 0), (0, -1))
# The pixels around a grid point, as bits.
UPPER_LEFT, UPPER_RIGHT, LOWER_LEFT, LOWER_RIGHT = 1, 2, 4, 8
# Leaving a point by each heading, the pixels to the left and to the right.
FLANKS = ((UPPER_RIGHT, LOWER_RIGHT), (UPPER_LEFT, UPPER_RIGHT), (LOWER_LEFT, UPPER_LEFT), (LOWER_RIGHT, LOWER_LEFT))
# For each pattern of those bits, the headings that keep ink on the left and paper on the right.
EXITS = tuple(
    tuple(heading for heading, (left, right) in enumerate(FLANKS) if pattern & left and not pattern & right)
    for pattern in range(16)
)
# The patterns at which an outline turns: all but none, all, and two pixels side by side.
TURNS = np.array([pattern not in (0, 15, 3, 12, 5, 10) for pattern in range(16)])


def joined_loops(mask: NDArray[np.bool_], left: int = 0, top: int = 0) -> list[Loop]:
    """Return the corners of each boundary, ink on its left. Pixels that touch diagonally are one piece."""
    return _walk(mask, left, top, -1)


def simple_loops(mask: NDArray[np.bool_], left: int = 0, top: int = 0) -> list[Loop]:
    """Return the corners of each boundary, ink on its left. No loop passes through a point twice."""
    loops = []
    for walk in _walk(mask, left, top, 1):
        path: dict[Corner, None] = {}
        for corner in walk:
            if corner in path:
                loop = [path.popitem()[0]]
                while loop[-1] != corner:
                    loop.append(path.popitem()[0])
                loops.append(loop[::-1])
            path[corner] = None
        loops.append(list(path))
    return loops


def _walk(mask: NDArray[np.bool_], left: int, top: int, turn: int) -> list[Loop]:
    """Follow every boundary. Where two meet at a point, `turn` is 1 to go left and -1 to go right."""
    ink = np.zeros((mask.shape[0] + 2, mask.shape[1] + 2), np.uint8)
    ink[1:-1, 1:-1] = mask
    patterns = UPPER_LEFT * ink[:-1, :-1] + UPPER_RIGHT * ink[:-1, 1:]
    patterns += LOWER_LEFT * ink[1:, :-1] + LOWER_RIGHT * ink[1:, 1:]
    rows, columns = np.nonzero(TURNS[patterns])
    corners = zip((left + columns).tolist(), (top - rows).tolist(), strict=True)
    exits = {corner: EXITS[pattern] for corner, pattern in zip(corners, patterns[rows, columns].tolist(), strict=True)}
    unwalked = {(corner, heading): None for corner, headings in exits.items() for heading in headings}
    loops = []
    while unwalked:
        corner, heading = start = unwalked.popitem()[0]
        loop = []
        while True:
            loop.append(corner)
            dx, dy = HEADINGS[heading]
            while (corner := (corner[0] + dx, corner[1] + dy)) not in exits:
                pass
            heading = exits[corner][0] if len(exits[corner]) == 1 else (heading + turn) % 4
            if (corner, heading) == start:
                break
            del unwalked[corner, heading]
        loops.append(loop)
    return loops
