"""Short straight pieces, the common form of an outline and of an image's edge. A point is x + iy."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np
from numpy.typing import NDArray

from vectorize.outline import Point

Points = NDArray[np.complex128]
Floats = NDArray[np.float64]
Indices = NDArray[np.int64]
Mask = NDArray[np.bool_]
Box = tuple[float, float, float, float]  # x, y, width, height

# A chord shorter than this (px) has no direction.
NO_LENGTH = 1e-7


@dataclass(frozen=True, eq=False)
class Chords:
    start: Points
    end: Points
    leave: Points  # the direction of the true curve at `start`
    arrive: Points  # and at `end`
    segment: Indices
    ring: Indices  # the closed polygon that it is a side of; a ring's chords are together and in order
    layer: Indices  # its shape, in painting order

    def __len__(self) -> int:
        return len(self.start)

    def __getitem__(self, which: Indices | Mask) -> Chords:
        return Chords(*(getattr(self, field.name)[which] for field in fields(self)))

    @classmethod
    def between(cls, start: Points, end: Points, segment: Indices, ring: Indices, layer: Indices) -> Chords:
        heading = directions(end - start)
        return cls(start, end, heading, heading, segment, ring, layer)

    @classmethod
    def joined(cls, parts: Sequence[Chords]) -> Chords:
        return cls(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(cls)))

    @property
    def lengths(self) -> Floats:
        return np.abs(self.end - self.start)

    def flipped(self, which: Mask) -> Chords:
        """Return the chords with `which` running the other way."""
        return replace(
            self,
            start=np.where(which, self.end, self.start),
            end=np.where(which, self.start, self.end),
            leave=np.where(which, -self.arrive, self.leave),
            arrive=np.where(which, -self.leave, self.arrive),
        )

    def divided(self, longest: float) -> Chords:
        """Return the same polygons with no side over `longest` px."""
        counts = np.maximum(np.ceil(self.lengths / longest), 1).astype(np.int64)
        owner, step = enumerate_counts(counts)
        return self._parts(owner, step / counts[owner], (step + 1) / counts[owner])

    def on_page(self, size: tuple[int, int]) -> Chords:
        """Return the polygons with what lies beyond the page pressed onto its border, which leaves their fill as is."""
        beyond = (_clamped(self.start, size) != self.start) | (_clamped(self.end, size) != self.end)
        if not beyond.any():
            return self[self.lengths > NO_LENGTH]
        start, along = self.start[beyond], (self.end - self.start)[beyond]
        with np.errstate(all="ignore"):
            cuts = [(x - start.real) / along.real for x in (0, size[0])]
            cuts += [(y - start.imag) / along.imag for y in (0, size[1])]
        shares = np.sort(np.nan_to_num(np.column_stack(cuts)).clip(0, 1), axis=1)
        owner, step = enumerate_counts(np.where(beyond, len(cuts) + 1, 1))
        low, high = np.zeros(len(owner)), np.ones(len(owner))
        low[beyond[owner] & (step > 0)] = high[beyond[owner] & (step < len(cuts))] = shares.ravel()
        parts = self._parts(owner, low, high)
        start, end = _clamped(parts.start, size), _clamped(parts.end, size)
        moved, heading = (start != parts.start) | (end != parts.end), directions(end - start)
        leave, arrive = np.where(moved, heading, parts.leave), np.where(moved, heading, parts.arrive)
        return replace(parts, start=start, end=end, leave=leave, arrive=arrive)[np.abs(end - start) > NO_LENGTH]

    def _parts(self, owner: Indices, low: Floats, high: Floats) -> Chords:
        whole = self[owner]
        along, heading = whole.end - whole.start, directions(self.end - self.start)[owner]
        return replace(
            whole,
            start=np.where(low == 1, whole.end, whole.start + low * along),
            end=np.where(high == 1, whole.end, whole.start + high * along),
            leave=np.where(low == 0, whole.leave, heading),
            arrive=np.where(high == 1, whole.arrive, heading),
        )


def _clamped(points: Points, size: tuple[int, int]) -> Points:
    return points.real.clip(0, size[0]) + 1j * points.imag.clip(0, size[1])


def directions(vectors: Points) -> Points:
    return vectors / np.maximum(np.abs(vectors), 1e-300)


def enumerate_counts(counts: Indices) -> tuple[Indices, Indices]:
    """Return (0, 0, 1, 1, 1) and (0, 1, 0, 1, 2) for the counts (2, 3): each item's owner, and its place there."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]


def successors(rings: Indices) -> Indices:
    """Return the index of each item's next in its ring, the last one's being the first."""
    following = np.arange(1, len(rings) + 1)
    following[np.flatnonzero(np.diff(rings, append=-1))] = np.flatnonzero(np.diff(rings, prepend=-1))
    return following


def boxes_around(points: Points, groups: Indices, count: int) -> list[Box]:
    """Return the bounding box of each of `count` groups of points; an empty one for a group with none."""
    low, high = np.full((2, count), np.inf), np.full((2, count), -np.inf)
    for axis, values in enumerate((points.real, points.imag)):
        np.minimum.at(low[axis], groups, values)
        np.maximum.at(high[axis], groups, values)
    boxes = np.where(low[0] < np.inf, np.concatenate([low, high - low]), 0.0)
    return [(x, y, width, height) for x, y, width, height in boxes.T.tolist()]


def as_pairs(points: Points) -> Floats:
    return np.ascontiguousarray(points, np.complex128).view(np.float64).reshape(-1, 2)


def as_point(place: complex) -> Point:
    return float(place.real), float(place.imag)
