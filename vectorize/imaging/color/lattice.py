"""Walk the cracks between differently labelled pixels.

Label images here have a frame one pixel wide. Pixels are numbered row by row, and a corner has the number of the pixel
to its lower right. A step is one side of one pixel, walked with that pixel on the right (y down).
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from vectorize.compiling import inline, kernel

Labels = NDArray[np.int16]
Indices = NDArray[np.int64]
# For each corner, the diagonal whose two pixels are joined through it.
Links = NDArray[np.uint8]

FRAME = -1
UNLINKED, FALLING, RISING = range(3)


@dataclass(frozen=True)
class Loops:
    """Loop i is the steps from `starts[i]` to `starts[i + 1]`. A piece's outer loop comes before its holes."""

    inside: Indices  # the pixel on each step's right
    sides: Indices  # which side of it: top, right, bottom, left
    starts: Indices
    width: int

    @property
    def outside(self) -> Indices:
        return self.inside + np.array([-self.width, 1, self.width, -1])[self.sides]

    @property
    def corners(self) -> Indices:
        """Where each step begins."""
        return self.inside + np.array([0, 1, self.width + 1, self.width])[self.sides]


def centres(pixels: Indices, width: int) -> NDArray[np.complex128]:
    """Return x + iy in the image without its frame."""
    return np.asarray(pixels % width - 0.5 + 1j * (pixels // width - 0.5), np.complex128)


def link_diagonals(labels: Labels) -> Links:
    """Join like pixels that meet only at a corner. Where two pairs cross, the locally rarer one is the line."""
    links = np.zeros(labels.shape, np.uint8)
    _link(labels, links)
    return links


def number_pieces(labels: Labels, links: Links) -> NDArray[np.int32]:
    """Number the connected pieces in reading order, so that the frame is 0."""
    pieces = np.arange(labels.size, dtype=np.int32)
    _number(labels.ravel(), links.ravel(), labels.shape[1], pieces)
    return pieces.reshape(labels.shape)


def walk_loops(labels: Labels, links: Links) -> Loops:
    """Return the loops around every piece whose label is not FRAME."""
    most = 2 * int(np.count_nonzero(labels[1:] != labels[:-1]) + np.count_nonzero(labels[:, 1:] != labels[:, :-1]))
    steps, starts, width = np.empty(most, np.int64), np.zeros(most // 4 + 1, np.int64), labels.shape[1]
    ahead, walked = np.array([1, width, -1, -width]), np.zeros(labels.size, np.uint8)
    count = _walk(labels.ravel(), links.ravel(), ahead, np.array([1, width + 1, width, 0]), walked, steps, starts)
    steps = steps[: starts[count]]
    return Loops(steps >> 2, steps & 3, starts[: count + 1], width)


@kernel
def _link(labels: Labels, links: Links) -> None:
    height, width = labels.shape
    for y in range(2, height - 1):
        for x in range(2, width - 1):
            a, b, c, d = labels[y - 1, x - 1], labels[y - 1, x], labels[y, x - 1], labels[y, x]
            if not (a != b and a != c and d != b and d != c):
                continue
            if a == d and b == c:
                lead = 0
                for v in range(y - 2, y + 2):
                    for u in range(x - 2, x + 2):
                        lead += int(labels[v, u] == a) - int(labels[v, u] == b)
                links[y, x] = FALLING if lead < 0 or (lead == 0 and a > b) else RISING
            elif a == d or b == c:
                links[y, x] = FALLING if a == d else RISING


@inline
def _root(parents: NDArray[np.int32], i: int) -> int:
    while parents[i] != i:
        parents[i] = parents[parents[i]]
        i = parents[i]
    return i


@inline
def _unite(labels: Labels, parents: NDArray[np.int32], i: int, j: int) -> None:
    if labels[i] == labels[j]:
        a, b = _root(parents, i), _root(parents, j)
        parents[max(a, b)] = min(a, b)


@kernel
def _number(labels: Labels, links: Links, width: int, parents: NDArray[np.int32]) -> None:
    for i in range(1, len(labels)):
        _unite(labels, parents, i, i - 1)
        if i >= width:
            _unite(labels, parents, i, i - width)
        if links[i] == FALLING:
            _unite(labels, parents, i, i - width - 1)
        elif links[i] == RISING:
            _unite(labels, parents, i - 1, i - width)
    count = 0
    for i in range(len(labels)):
        # A parent comes before its child, so it has its number already.
        if parents[i] == i:
            parents[i], count = count, count + 1
        else:
            parents[i] = parents[parents[i]]


@kernel
def _walk(
    labels: Labels, links: Links, ahead: Indices, ends: Indices, walked: NDArray[np.uint8], steps: Indices,
    starts: Indices,
) -> int:  # fmt: skip
    count = written = 0
    for first in range(len(labels)):
        own = labels[first]
        # Every loop has a step along the top of a pixel.
        if own == FRAME or labels[first + ahead[3]] == own or walked[first]:
            continue
        pixel, side = first, 0
        while side != 0 or not walked[pixel]:
            if side == 0:
                walked[pixel] = 1
            steps[written] = 4 * pixel + side
            written += 1
            front = pixel + ahead[side]
            across = front + ahead[(side + 3) % 4]
            linked = links[pixel + ends[side]] == (FALLING if side % 2 else RISING)
            if labels[across] == own and (labels[front] == own or linked):
                pixel, side = across, (side + 3) % 4
            elif labels[front] == own:
                pixel = front
            else:
                side = (side + 1) % 4
        count += 1
        starts[count] = written
    return count
