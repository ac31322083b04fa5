"""What a page is read into: words, and in them the copies of letters. Lengths are px of a row's strip."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from vectorize.font.sources.pages.rows import Row
from vectorize.imaging.fields import Floats, Mask


@dataclass(eq=False)
class Copy:
    """One printing of a letter or a ligature."""

    char: str
    word: Word
    span: tuple[float, float]  # where it is first thought to begin and end
    cut: bool  # it shares a piece of ink with another letter
    joined: bool = False  # with the one before it
    left: int = 0  # of these two, which are as high as the strip:
    region: Mask = field(default_factory=lambda: np.zeros((0, 0), np.bool_))  # nearer to its ink than to any other
    ink: Floats = field(default_factory=lambda: np.zeros((0, 0), np.float32))  # its own, a little blurred
    box: tuple[int, int, int, int] = (0, 0, 0, 0)  # left, top, right and bottom of its ink
    centre: complex = 0j  # of its ink
    at: complex = 0j  # where its template's centre lies
    misfit: float = np.inf  # the most that it differs from its template, in coverage
    weight: float = 1.0  # its ink as a multiple of its template's
    kept: bool = False

    @property
    def is_inked(self) -> bool:
        return self.ink.size > 0


@dataclass(eq=False)
class Word:
    row: Row
    pieces: NDArray[np.intp]  # of the row
    spaced: bool  # the text has a word space before it
    copies: list[Copy] = field(default_factory=list)
    fault: str | None = None  # why none of it is used

    @property
    def text(self) -> str:
        return "".join(copy.char for copy in self.copies)

    @property
    def box(self) -> tuple[int, int, int, int]:
        boxes = self.row.boxes[self.pieces - 1]
        return (*boxes[:, :2].min(0).tolist(), *(boxes[:, :2] + boxes[:, 2:4]).max(0).tolist())
