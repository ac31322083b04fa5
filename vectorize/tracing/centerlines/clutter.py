"""Leave out what the grain of the paper adds to a line: pinholes in it, and stubs beside it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import compress

import numpy as np

from vectorize.compiling import kernel
from vectorize.geometry.discs import ABSENT, Discs, index_discs, nearest_disc, set_radius
from vectorize.imaging.edges.contours import Contours
from vectorize.imaging.edges.finding import Edges
from vectorize.imaging.edges.polygons import areas
from vectorize.tracing.centerlines.arms import concatenated
from vectorize.tracing.centerlines.junctions import Stroke
from vectorize.tracing.centerlines.mesh import Floats, Indices, Mask, Points

# A hole of less than these px², and this share of the strokes' width squared, does not split a line in two.
PINHOLE_AREA, PINHOLE_SHARE = 2.0, 0.03
# Among hairlines such a hole is a small letter's counter, unless it is under this share.
COUNTER_SHARE = 0.25
# A stub is at most this many points long, and this many more for each px of its radius.
STUB_POINTS, STUB_RADII = 8, 4.0
# It adds nothing if its ink reaches no further beyond the ink of longer strokes than this share of its radius and px.
STUB_SHARE, STUB_PX = 0.6, 1.6


def without_pinholes(edges: Edges) -> tuple[Contours, Floats]:
    """Return the other contours, and the clearance of their points."""
    contours = edges.contours
    largest = min(PINHOLE_AREA + PINHOLE_SHARE * edges.stroke**2, COUNTER_SHARE * edges.stroke**2)
    kept = ((sizes := areas(contours)) > 0) | (-sizes > largest)
    return contours.only(kept), edges.clearance[contours.per_point(kept)].astype(np.float64)


def without_stubs(strokes: Sequence[Stroke], solid_centres: Points, solid_radii: Floats) -> list[Stroke]:
    """Drop each short stroke that lies almost wholly under longer ones, or under the discs of a solid area."""
    ranked = sorted(strokes, key=lambda stroke: -len(stroke.points))
    centres, starts = concatenated([solid_centres, *(stroke.points for stroke in ranked)])
    radii, kept = np.array([stroke.radius for stroke in ranked]), np.empty(len(ranked), np.bool_)
    discs = index_discs(centres, np.append(solid_radii, np.full(len(centres) - len(solid_radii), ABSENT)))
    _sift(discs, centres, starts[1:], radii, kept)
    return list(compress(ranked, kept))


@kernel
def _sift(discs: Discs, centres: Points, starts: Indices, radii: Floats, kept: Mask) -> None:
    for s in range(len(radii)):
        least, most, hint = math.inf, -math.inf, -1
        for i in range(
            starts[s], starts[s + 1] if starts[s + 1] - starts[s] <= STUB_POINTS + STUB_RADII * radii[s] else 0
        ):
            outside, hint = nearest_disc(discs, centres[i], hint)
            least, most = min(least, outside), max(most, outside)
        kept[s] = not (least < 0 and most + radii[s] < STUB_SHARE * radii[s] + STUB_PX)
        for i in range(starts[s], starts[s + 1] if kept[s] else 0):
            set_radius(discs, i, radii[s])
