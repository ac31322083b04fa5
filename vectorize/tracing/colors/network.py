"""The boundaries between regions, each once, from junction to junction."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from vectorize.imaging.color.lattice import Indices, Labels, Links, Loops, link_diagonals, number_pieces, walk_loops

# A boundary's number, and whether it is walked backwards.
Use = tuple[int, bool]


@dataclass(frozen=True)
class Boundary:
    steps: Indices  # of the network's loops
    right: int  # the labels on its two sides
    left: int
    ends: tuple[int, int] | None  # its junctions' corners, unless it is a loop without any


@dataclass(frozen=True)
class Ring:
    """One contour of a region."""

    piece: int
    label: int
    uses: list[Use]


@dataclass(frozen=True)
class Network:
    labels: Labels
    links: Links
    loops: Loops
    boundaries: list[Boundary]
    rings: list[Ring]
    uses: dict[int, Use]  # by the first step of each, as 4 * pixel + side
    junctions: NDArray[np.bool_]  # for each corner


def build_network(labels: Labels) -> Network:
    """Return the network of a label image with a frame."""
    links = link_diagonals(labels)
    loops, pieces, junctions = (
        walk_loops(labels, links),
        number_pieces(labels, links).ravel(),
        _junctions(labels, links),
    )
    inside, outside, corners, flat = loops.inside, loops.outside, loops.corners, labels.ravel()
    names, twins = 4 * inside + loops.sides, 4 * outside + (loops.sides + 2) % 4
    cracks = np.minimum(names, twins)
    boundaries: list[Boundary] = []
    rings, uses = [], {}
    known: dict[int, int] = {}
    for start, end in pairwise(loops.starts.tolist()):
        cuts = junctions[corners[start:end]]
        stretches = cut_loop(start, cuts)
        ring = Ring(int(pieces[inside[start]]), int(flat[inside[start]]), [])
        for steps, following in zip(stretches, stretches[1:] + stretches[:1], strict=True):
            index = known.setdefault(int(cracks[steps].min()), len(boundaries))
            use = uses[int(names[steps[0]])] = index, index < len(boundaries)
            ring.uses.append(use)
            if index == len(boundaries):
                ends = (int(corners[steps[0]]), int(corners[following[0]])) if junctions[corners[steps[0]]] else None
                boundaries.append(Boundary(steps, ring.label, int(flat[outside[steps[0]]]), ends))
        rings.append(ring)
    return Network(labels, links, loops, boundaries, rings, uses, junctions)


def cut_loop(start: int, cuts: NDArray[np.bool_]) -> list[Indices]:
    """Return the steps of the loop that begins at `start`, in stretches that begin where `cuts` is set."""
    firsts = np.flatnonzero(cuts).tolist() or [0]
    return [start + np.arange(a, b) % len(cuts) for a, b in pairwise([*firsts, firsts[0] + len(cuts)])]


def _junctions(labels: Labels, links: Links) -> NDArray[np.bool_]:
    """Mark where three or four boundaries meet, and the image's own corners."""
    a, b, c, d = labels[:-1, :-1], labels[:-1, 1:], labels[1:, :-1], labels[1:, 1:]
    marks = np.zeros(labels.shape, np.bool_)
    marks[1:, 1:] = ((a != b).astype(np.uint8) + (a != c) + (b != d) + (c != d) > 2) & (links[1:, 1:] == 0)
    marks[np.ix_([1, -1], [1, -1])] = True
    return marks.ravel()
