"""A painting whose translucent layers let those below show through."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from vectorize.auditing.measure.outline_region import beside
from vectorize.geometry.chords import Chords, Floats, Indices, Mask, Points
from vectorize.geometry.filling import BARE, Painting
from vectorize.imaging.color.spaces import Colors, from_hex, to_hex

# The translucent groups that a shape is in, outermost first and itself last: each one's number and opacity.
Veils = tuple[tuple[int, float], ...]

# What lies under more translucent layers than this is taken to be hidden.
DEEPEST = 16


class Glazing(Painting):
    """Each stack of layers that shows somewhere is a layer of its own, numbered after the true ones.

    Layer 0 is the opaque page, and `veils` has an entry for each of the others.
    """

    def __init__(self, polygons: Chords, evenodd: Mask, size: tuple[int, int], veils: Sequence[Veils]) -> None:
        super().__init__(polygons, evenodd, size)
        self._veils = [(), *veils]
        self._clear = np.array([*map(bool, self._veils), False])
        # A row lists a stack's layers from the top, down to the first that is opaque. The last is that of BARE.
        rows = [[layer] for layer in range(len(evenodd))]
        # For each depth, the stacks so far with a next layer, as sorted keys, and the stacks that those make.
        self._deeper: list[tuple[Indices, Indices]] = []
        points = np.concatenate(beside(polygons)[1:])
        stacks = layers = super().top(points)
        while (going := self._clear[layers]).any() and len(self._deeper) < DEEPEST:
            points, stacks, layers = points[going], stacks[going], self.under(points[going], layers[going])
            points, stacks, layers = points[layers > 0], stacks[layers > 0], layers[layers > 0]
            keys, which = np.unique(stacks * len(evenodd) + layers, return_inverse=True)
            made = len(rows) + np.arange(len(keys))
            rows += [[*rows[key // len(evenodd)], key % len(evenodd)] for key in keys.tolist()]
            self._deeper += [(keys, made)] * bool(len(keys))
            stacks = made[which]
        self._stacks = np.full((len(rows) + 1, len(self._deeper) + 1), BARE)
        for number, row in enumerate(rows):
            self._stacks[number, : len(row)] = row

    def top(self, points: Points) -> Indices:
        stacks = super().top(points)
        own, layers = np.arange(len(points)), stacks
        for keys, made in self._deeper:
            own, layers = own[self._clear[layers]], layers[self._clear[layers]]
            layers = self.under(points[own], layers)
            sought = stacks[own] * len(self._veils) + layers
            place = np.searchsorted(keys, sought).clip(max=len(keys) - 1)
            known = (keys[place] == sought) & (layers > 0)
            own, layers = own[known], layers[known]
            stacks[own] = made[place[known]]
        return stacks

    def parting(self, left: Indices, right: Indices) -> Indices:
        first, second = self._stacks[left], self._stacks[right]
        return np.maximum(first, second)[np.arange(len(left)), (first != second).argmax(1)]

    def shows(self, layers: Indices, points: Points) -> Mask:
        return (self._stacks[self.top(points)] == layers[:, None]).any(1)

    def blended(self, colors: Sequence[str], paper: Colors) -> list[str]:
        """Return the colour on `paper` of each layer but the page, given the shapes' own `colors`."""
        paints = np.column_stack([from_hex(["#000000", *colors]), np.ones(len(colors) + 1)])
        blends = np.array([self._flattened(row[row > 0][::-1].tolist(), paints, 0) for row in self._stacks[1:-1]])
        return to_hex(blends[:, :3] + (1 - blends[:, 3:]) * paper)

    def _flattened(self, layers: list[int], paints: Floats, depth: int) -> Floats:
        """Return the premultiplied paint of `layers`, lowest first, which share their first `depth` veils."""
        total = np.zeros(4)
        for veil, group in groupby(layers, lambda layer: self._veils[layer][depth : depth + 1]):
            members = list(group)
            paint = veil[0][1] * self._flattened(members, paints, depth + 1) if veil else paints[members[-1]]
            total = paint + (1 - paint[3]) * total
        return total
