"""The monotone runs of grey along sampled rows and columns: a cheap census of a page's edges."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vectorize.imaging.fields import Bytes

# Pixels read along each axis: thousands of edges on any page, in a few milliseconds.
SAMPLE_PIXELS = 200_000


class Ramps(NamedTuple):
    """One element a ramp, in order along each line."""

    line: NDArray[np.int64]  # the row it lies on
    centre: NDArray[np.float64]  # the column where it is half done
    start: NDArray[np.float64]  # the value before it
    rise: NDArray[np.float64]  # signed change of value
    spread: NDArray[np.float64]  # px: the sigma of a Gaussian edge whose steps are as concentrated

    def where(self, keep: NDArray[np.bool_]) -> Ramps:
        return Ramps(*(column[keep] for column in self))  # type: ignore[arg-type]

    def to_next(self) -> NDArray[np.float64]:
        """Return the distance to the next ramp, infinite unless that is on the same line and runs the other way."""
        paired = (np.diff(self.line) == 0) & (self.rise[1:] * self.rise[:-1] < 0)
        return np.append(np.where(paired, np.diff(self.centre), np.inf), np.inf)[: len(self.line)]


def find_ramps(image: Bytes) -> Ramps:
    """Return the ramps along evenly spaced rows of `image`; transpose it for the columns."""
    height, width = image.shape
    lines = np.unique(np.linspace(0, height - 1, max(SAMPLE_PIXELS // width, 32)).round().astype(np.int64))
    values = image[lines].astype(np.float32)
    steps = np.diff(values, axis=1, append=values[:, -1:]).ravel()  # the closing zero parts one line from the next
    moving = np.flatnonzero(steps != 0)
    steps = steps[moving].astype(np.float64)
    begins = np.ones(len(moving), np.bool_)
    begins[1:] = (np.diff(moving) > 1) | (steps[1:] * steps[:-1] < 0)
    first = np.flatnonzero(begins)
    rise = np.add.reduceat(steps, first)
    energy = np.add.reduceat(steps**2, first)
    rows, start = moving[first] // width, values.ravel()[moving[first]].astype(np.float64)
    centre = np.add.reduceat(steps * moving, first) / rise + (0.5 - rows * width)
    return Ramps(lines[rows], centre, start, rise, rise**2 / energy / (2 * np.sqrt(np.pi)))
