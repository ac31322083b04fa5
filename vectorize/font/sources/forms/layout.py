"""Where everything is on a page of format 1. Forms are on paper, so none of these numbers may ever change.

Lengths are in steps, the pitch of the guides' dots, from the top left corner of the top left marker, y down.
The frame is the same on every paper, and is centred on it.
"""

from __future__ import annotations

from typing import NamedTuple

STEP_MM = 1.25
# Width and height in mm. A page's code holds its paper's place in this table.
PAPERS = {"a4": (210.0, 297.0), "letter": (215.9, 279.4)}
WIDTH, HEIGHT = 152, 204

MARKER_SIDE = 10
MARKER_DICTIONARY = "DICT_5X5_100"  # OpenCV's name for the family of ArUco markers


class Marker(NamedTuple):
    name: str
    x: int
    y: int

    @property
    def corners(self) -> list[tuple[int, int]]:
        """Clockwise from the top left."""
        return [(self.x + MARKER_SIDE * i, self.y + MARKER_SIDE * j) for i, j in ((0, 0), (1, 0), (1, 1), (0, 1))]


# By their numbers in the dictionary.
MARKERS = {
    61: Marker("top left", 0, 0),
    73: Marker("top right", WIDTH - MARKER_SIDE, 0),
    86: Marker("bottom right", WIDTH - MARKER_SIDE, HEIGHT - MARKER_SIDE),
    97: Marker("bottom left", 0, HEIGHT - MARKER_SIDE),
}

# The code is a strip of squares, a step each; a column is a byte.
CODE_LEFT, CODE_TOP, CODE_COLUMNS, CODE_ROWS = 12, 195, 128, 8

# Pins are the black dots at the corners of the cells. They show how the paper is bent.
COLUMNS, ROWS = 8, 7
CELL_WIDTH, CELL_HEIGHT, CELLS_TOP = 19, 25, 14
PIN_DIAMETER = 1.0
PINS = [(CELL_WIDTH * i, CELLS_TOP + CELL_HEIGHT * j) for j in range(ROWS + 1) for i in range(COLUMNS + 1)]
# Captions stay within this distance of a row of pins.
CAPTION_REACH = 2

BOX_WIDTH, BOX_HEIGHT = 17, 19
BOX_TOP = 3  # below the pins
BASELINE = 13  # below the top of the box
EM, CAP_HEIGHT, X_HEIGHT = 13, 9, 6


class Box(NamedTuple):
    """The place for one character, by its top left corner."""

    x: int
    y: int

    @property
    def dots(self) -> list[tuple[int, int]]:
        """The dots of the border and the baseline, and at twice their pitch those of the x-height and cap height."""
        dots = [(i, j) for j in range(BOX_HEIGHT + 1) for i in (0, BOX_WIDTH)]
        dots += [(i, j) for j in (0, BASELINE, BOX_HEIGHT) for i in range(1, BOX_WIDTH)]
        dots += [(i, BASELINE - height) for height in (X_HEIGHT, CAP_HEIGHT) for i in range(2, BOX_WIDTH, 2)]
        return [(self.x + i, self.y + j) for i, j in dots]


BOXES = [Box(CELL_WIDTH * i + 1, CELLS_TOP + CELL_HEIGHT * j + BOX_TOP) for j in range(ROWS) for i in range(COLUMNS)]
