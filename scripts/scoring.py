"""Score a traced SVG against the true outlines from which its image was drawn.

Both are read by svgelements, so that no tracer's result passes through this project's own reader.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np
import svgelements as se
from numpy.typing import NDArray
from scipy.spatial import KDTree

Array = NDArray[np.float64]

STEP_PX = 0.25  # between samples; such chords stray far less than any tracer does
NO_LENGTH_PX = 1e-3  # a shorter line only closes a path, and is no segment
CORNER_DEGREES = 30.0  # a true join that turns this much is a corner
TRACED_CORNER_DEGREES = 15.0  # a traced join that turns this much claims to be one
KINK_DEGREES = 3.0  # a traced join that turns this much, where the truth is smooth, is a kink
REACH_PX = 1.5  # within which a traced corner finds a true one
LONG_LINE_PX = 16.0  # true lines this long should come back as lines
# Parameters that give a segment's rough length, and its heading at each end.
PROBES = np.array([0, 1e-4, *np.arange(1, 8) / 8, 1 - 1e-4, 1])


class Score(NamedTuple):
    mean: float  # px between trace and truth, both ways, weighted by length
    p99: float
    segments: float  # as a share of the truth's
    corners: float  # F1 of the corners found
    kinks: float  # false bends for each true segment
    lines: float  # share of the long true lines that came back as lines
    paths: float  # relative error in the number of contours


@dataclass(frozen=True)
class Outline:
    """Short chords along every segment, and the joins between segments."""

    starts: Array  # (n, 2) each chord's first end
    spans: Array  # (n, 2) from there to its other end
    line_lengths: Array  # (n,) length of the line that it lies on; 0 on a curve
    joins: Array  # (m, 2)
    turns: Array  # (m,) degrees
    segments: int
    paths: int

    @cached_property
    def points(self) -> Array:
        return self.starts + self.spans / 2

    @cached_property
    def weights(self) -> Array:
        return np.hypot(*self.spans.T)

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(self.points, balanced_tree=False)

    def nearest(self, points: Array) -> tuple[Array, NDArray[np.intp]]:
        """Return the distance from each point to this outline, and the index of the nearest chord."""
        index = self._tree.query(points)[1]
        offsets, spans = points - self.starts[index], self.spans[index]
        shares = (offsets * spans).sum(1) / np.maximum((spans**2).sum(1), np.finfo(float).tiny)
        return np.hypot(*(offsets - np.clip(shares, 0, 1)[:, None] * spans).T), index


def read_outline(svg_file: Path, width: int) -> Outline:
    """Return all that an SVG draws, scaled so that the document is `width` px wide."""
    chains, line_lengths, joins, turns = [], [], [], []
    paths = 0
    for parts, closed in _subpaths(svg_file, width):
        paths += 1
        probes = np.array([part.npoint(PROBES) for part in parts], float) @ [1, 1j]
        steps = np.diff(probes)
        for part, length in zip(parts, np.abs(steps).sum(1), strict=True):
            count = max(2, int(length / STEP_PX) + 1)
            chains.append(np.asarray(part.npoint(np.arange(count + 1) / count), float))
            line_lengths.append(np.full(count, length if isinstance(part, se.Linear) else 0.0))
        joined = slice(0 if closed else 1, None)
        joins.append(np.column_stack([probes[joined, 0].real, probes[joined, 0].imag]))
        turns.append(np.abs(np.angle(steps[:, 0] * np.roll(steps[:, -1], 1).conj(), deg=True))[joined])
    if not chains:
        raise ValueError(f"{svg_file} draws nothing")
    return Outline(
        np.concatenate([chain[:-1] for chain in chains]),
        np.concatenate([chain[1:] - chain[:-1] for chain in chains]),
        np.concatenate(line_lengths),
        np.concatenate(joins),
        np.concatenate(turns),
        len(chains),
        paths,
    )


def score(traced: Outline, truth: Outline) -> Score:
    missed, landed_on = traced.nearest(truth.points)
    distances = np.concatenate([missed, truth.nearest(traced.points)[0]])
    weights = np.concatenate([truth.weights, traced.weights])

    bends = truth.joins[truth.turns >= KINK_DEGREES]
    claimed = traced.joins[traced.turns >= TRACED_CORNER_DEGREES]
    found = _near(truth.joins[truth.turns >= CORNER_DEGREES], claimed, REACH_PX)
    recall = found.mean() if len(found) else 1.0
    precision = _near(claimed, bends, REACH_PX).mean() if len(claimed) else 1.0
    kinked = (traced.turns >= KINK_DEGREES) & ~_near(traced.joins, bends, 2 * REACH_PX)

    long = truth.line_lengths >= LONG_LINE_PX
    kept_straight = traced.line_lengths[landed_on] >= truth.line_lengths / 2
    return Score(
        mean=float(np.average(distances, weights=weights)),
        p99=float(np.quantile(distances, 0.99, weights=weights, method="inverted_cdf")),
        segments=traced.segments / truth.segments,
        corners=float(2 * recall * precision / (recall + precision)) if recall else 0.0,
        kinks=float(kinked.sum() / truth.segments),
        lines=float(np.average(kept_straight[long], weights=truth.weights[long])) if long.any() else 1.0,
        paths=abs(traced.paths - truth.paths) / truth.paths,
    )


def _near(points: Array, targets: Array, reach: float) -> NDArray[np.bool_]:
    if not len(points) or not len(targets):
        return np.zeros(len(points), bool)
    return KDTree(targets).query(points)[0] <= reach


def _subpaths(svg_file: Path, width: int) -> Iterator[tuple[list[se.PathSegment], bool]]:
    """Yield the segments of each subpath, and whether it is closed."""
    svg = se.SVG.parse(str(svg_file), reify=False)
    if svg.viewbox:
        scale = ~se.Matrix(svg.viewbox_transform) * se.Matrix.scale(width / svg.viewbox.width)
    else:
        scale = se.Matrix.scale(width / svg.width)
    for element in svg.elements():
        if not isinstance(element, se.Shape):
            continue
        filled = element.fill is not None and element.fill.value is not None
        path = element if isinstance(element, se.Path) else se.Path(element)
        path *= scale
        for subpath in path.reify().as_subpaths():
            parts = [part for part in subpath if not isinstance(part, se.Move)]
            closed = filled or any(isinstance(part, se.Close) for part in parts)
            if parts and closed:
                parts.append(se.Line(parts[-1].end, parts[0].start))
            if parts := [part for part in parts if not isinstance(part, se.Linear) or part.length() >= NO_LENGTH_PX]:
                yield parts, closed
