"""Leave out what the grain of the paper adds to a line: pinholes in it, and stubs beside it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from vectorize.imaging.edges.contours import Contours
from vectorize.imaging.edges.finding import Edges
from vectorize.tracing.centerlines.junctions import Stroke
from vectorize.tracing.centerlines.mesh import Floats, Mask, Points, as_pairs

# A hole of less than these px², and this share of the strokes' width squared, does not split a line in two.
PINHOLE_AREA, PINHOLE_SHARE = 2.0, 0.03
# Among hairlines such a hole is a small letter's counter, unless it is under this share.
COUNTER_SHARE = 0.25
# A stub is at most this many points long, and this many more for each px of its radius.
STUB_POINTS, STUB_RADII = 8, 4.0
# It adds nothing if its ink reaches no further beyond the ink of longer strokes than this share of its radius and px.
STUB_SHARE, STUB_PX = 0.6, 1.6
# Discs that are tried for each of its points.
NEAREST_DISCS = 48


def without_pinholes(edges: Edges) -> Contours:
    contours = edges.contours
    points, starts, counts = contours.points, contours.starts, np.diff(contours.starts)
    following = np.roll(points, -1)
    following[starts[1:] - 1] = points[starts[:-1]]
    areas = np.add.reduceat((points.conj() * following).imag, starts[:-1]) / 2
    largest = min(PINHOLE_AREA + PINHOLE_SHARE * edges.stroke**2, COUNTER_SHARE * edges.stroke**2)
    kept = (areas > 0) | (-areas > largest)
    return Contours(points[np.repeat(kept, counts)], np.append(0, np.cumsum(counts[kept])), contours.shapes[kept])


def without_stubs(strokes: Sequence[Stroke], solid_centres: Points, solid_radii: Floats) -> list[Stroke]:
    """Drop each short stroke that lies almost wholly under longer ones, or under the discs of a solid area."""
    from scipy.spatial import cKDTree

    ranked = sorted(strokes, key=lambda stroke: -len(stroke.points))
    counts = [len(stroke.points) for stroke in ranked]
    centres = np.concatenate([solid_centres, *(stroke.points for stroke in ranked)])
    radii = np.concatenate([solid_radii, np.repeat([stroke.radius for stroke in ranked], counts)])
    tree, kept, first = cKDTree(as_pairs(centres)), [], len(solid_centres)
    inked = np.append(np.arange(len(centres)) < first, False)
    for stroke, count in zip(ranked, counts, strict=True):
        if count > STUB_POINTS + STUB_RADII * stroke.radius or not _covered(stroke, tree, radii, inked):
            kept.append(stroke)
            inked[first : first + count] = True
        first += count
    return kept


def _covered(stroke: Stroke, tree: Any, radii: Floats, inked: Mask) -> bool:
    distances, discs = tree.query(as_pairs(stroke.points), NEAREST_DISCS)
    outside = np.where(inked[discs], distances - radii.take(discs, mode="clip"), np.inf).min(1)
    return bool(outside.min() < 0 and outside.max() + stroke.radius < STUB_SHARE * stroke.radius + STUB_PX)
