"""Run each colour on under those above it, in few straight lines that stay hidden.

Labels are ranks here: a higher one is painted later, and transparency and the frame are below all.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise

import cv2
import numpy as np
from numpy.typing import NDArray

from vectorize.imaging.color.lattice import FALLING, FRAME, RISING, Labels, Links, centres, number_pieces, walk_loops
from vectorize.tracing.colors.boundaries import directed
from vectorize.tracing.colors.cover import Cover, Samples, sample_boundaries
from vectorize.tracing.colors.edge_points import Points
from vectorize.tracing.colors.network import Network, cut_loop
from vectorize.tracing.segments.costs import LINE
from vectorize.tracing.segments.repair import SEGMENT, Segments, joined

# A colour runs on at most this far (px), and half way to where it would show again. More room needs fewer lines.
REACH = 12.0
APPROACH_STEPS = 4
# A line may always pass this far (px) from its guide, which is as well as an edge is known.
LEAST_ROOM = 0.04


def underlap(network: Network, fits: Sequence[Segments]) -> Iterator[tuple[int, list[Segments]]]:
    """Yield each shape's label and contours, in painting order."""
    samples = sample_boundaries(network, fits)
    for label in sorted({ring.label for ring in network.rings if ring.label > 0}):
        for contours in _shapes(network, fits, samples, label):
            yield label, contours


def _shapes(network: Network, fits: Sequence[Segments], samples: Samples, label: int) -> list[list[Segments]]:
    spread, links = _spread(network, label)
    loops, pieces, flat = walk_loops(spread, links), number_pieces(spread, links).ravel(), network.labels.ravel()
    inside, outside = loops.inside, loops.outside
    hidden, at_junction = flat[inside] > label, network.junctions[loops.corners]
    # Where the cover is one pixel thin, only that pixel's centre is under it.
    guide = (centres(inside, loops.width) + centres(np.where(flat[outside] > label, outside, inside), loops.width)) / 2
    # Each loop's parts are segments that show, or the number of a hidden path.
    rings: list[list[Segments | int]] = []
    paths: list[Points] = []
    for start, end in pairwise(loops.starts.tolist()):
        own = hidden[start:end]
        stretches = cut_loop(start, (own != np.roll(own, 1)) | (~own & at_junction[start:end]))
        names = [int(4 * inside[steps[0]] + loops.sides[steps[0]]) for steps in stretches]
        shown = {i: directed(fits, network.uses[names[i]]) for i, s in enumerate(stretches) if not hidden[s[0]]}
        rings.append([])
        for i, steps in enumerate(stretches):
            rings[-1].append(shown.get(i, len(paths)))
            if not shown:
                paths.append(guide[np.r_[steps, start]])
            elif i not in shown:
                ends = shown[(i - 1) % len(stretches)]["p3"][-1], shown[(i + 1) % len(stretches)]["p0"][0]
                paths.append(_between(ends[0], guide[steps], ends[1]))
    lines = _hidden_lines(paths, Cover(samples, label)) if paths else []
    shapes: dict[int, list[Segments]] = {}
    for parts, piece in zip(rings, pieces[inside[loops.starts[:-1]]].tolist(), strict=True):
        rows = joined(lines[part] if isinstance(part, int) else part for part in parts)
        if len(rows) > 2 or (rows["kind"] != LINE).any():
            shapes.setdefault(piece, []).append(rows)
    return list(shapes.values())


def _between(start: complex, guide: Points, end: complex) -> Points:
    """Join a guide to its junctions in short steps, since the cover narrows to nothing there."""
    shares = np.arange(APPROACH_STEPS) / APPROACH_STEPS
    return np.concatenate([start + shares * (guide[0] - start), guide, end + shares[::-1] * (guide[-1] - end)])


def _hidden_lines(paths: list[Points], cover: Cover) -> list[Segments]:
    points, room = cover.settle(np.concatenate(paths))
    lines = []
    for path, (start, end) in zip(paths, pairwise(np.cumsum([0, *map(len, paths)])), strict=True):
        points[[start, end - 1]] = path[[0, -1]]
        lines.append(_lines(points[start:end], np.maximum(room[start:end], LEAST_ROOM)))
    return lines


def _spread(network: Network, label: int) -> tuple[Labels, Links]:
    """Return the pixels that the colour is to fill, as a label image with its links."""
    labels = network.labels
    own, lower = labels == label, labels < label
    to_own, to_lower = (cv2.distanceTransform((~mask).view(np.uint8), cv2.DIST_L2, 5) for mask in (own, lower))
    # One pixel is always taken, however thin the cover.
    filled = ~lower & (to_own <= np.minimum(to_lower, REACH))
    # A hole in which nothing lower shows need not be cut.
    count, numbered = cv2.connectedComponents((~filled).view(np.uint8), connectivity=8)
    gaps = np.asarray(numbered, np.int32)
    needed = np.zeros(count, np.bool_)
    needed[gaps[lower]] = True
    filled |= ~needed[gaps]
    # A lower colour's diagonal stays joined, as in the network; otherwise this colour's is.
    links = np.zeros(labels.shape, np.uint8)
    a, b, c, d, given = filled[:-1, :-1], filled[:-1, 1:], filled[1:, :-1], filled[1:, 1:], network.links[1:, 1:]
    links[1:, 1:][a & d & ~b & ~c & (given != RISING)] = FALLING
    links[1:, 1:][b & c & ~a & ~d & (given != FALLING)] = RISING
    return np.where(filled, np.int16(0), np.int16(FRAME)), links


def _lines(points: Points, room: NDArray[np.float64]) -> Segments:
    """Return few lines from the first point to the last that pass each point within its room."""
    kept, at = [0], 0
    while at < len(points) - 1:
        at = _furthest(points, room, at)
        kept.append(at)
    nodes = points[kept]
    nodes = nodes[np.r_[True, nodes[1:] != nodes[:-1]]]
    rows = np.zeros(len(nodes) - 1, SEGMENT)
    rows["kind"], rows["p0"], rows["p3"] = LINE, nodes[:-1], nodes[1:]
    return rows


def _furthest(points: Points, room: NDArray[np.float64], at: int) -> int:
    """Narrow the cone of directions that pass all points so far (Sklansky and Gonzalez), and take the last in it."""
    window = 64
    while True:
        offsets, radii = points[at + 1 : at + 1 + window] - points[at], room[at + 1 : at + 1 + window]
        distances = np.abs(offsets)
        binding = distances > radii
        angles = np.angle(offsets * offsets[np.argmax(binding)].conjugate())
        widths = np.where(binding, np.arcsin(np.minimum(radii / np.maximum(distances, 1e-9), 1)), 2 * np.pi)
        low, high = np.maximum.accumulate(angles - widths), np.minimum.accumulate(angles + widths)
        if low[-1] > high[-1] or len(offsets) < window:
            # A line must also reach as far as the points that it passes.
            reaches = distances >= np.maximum.accumulate(distances - radii)
            usable = np.flatnonzero((low <= angles) & (angles <= high) & reaches)
            return at + 1 + int(usable[-1])
        window *= 4
