"""Put each junction where its boundaries meet, which the pixel there cannot tell: it blends three colours."""

from __future__ import annotations

import numpy as np

from vectorize.imaging.lattice import FRAME, centres
from vectorize.tracing.colors.edge_points import Points
from vectorize.tracing.colors.network import Network

# A boundary's direction is read from these of its points: past the blend, and before it bends away.
ARM = slice(1, 6)
# How strongly a junction holds to its pixel corner, beside 1 for each boundary's line. It settles parallel ones.
ANCHOR = 0.08
# A junction moves at most this far (px), and this share of its shortest boundary, so that two never pass each other.
FARTHEST_MOVE, MOVE_SHARE = 1.5, 0.4


def place_junctions(network: Network, points: Points) -> dict[int, complex]:
    """Return the place of each junction by its corner. One on the image's border stays on it."""
    arms: dict[int, list[Points]] = {}
    for boundary in network.boundaries:
        for corner, order in zip(boundary.ends or (), (1, -1), strict=False):
            own = arms.setdefault(corner, [])
            if boundary.left != FRAME:
                own.append(points[boundary.steps[::order][: ARM.stop]])
    height, width = network.labels.shape
    places = (centres(np.array(list(arms)), width) - (0.5 + 0.5j)).tolist()
    return {
        corner: _meeting(place, own, 0 < place.real < width - 2, 0 < place.imag < height - 2)
        for (corner, own), place in zip(arms.items(), places, strict=True)
    }


def _meeting(corner: complex, arms: list[Points], free_x: bool, free_y: bool) -> complex:
    """Return the point nearest to the arms' lines, by least squares."""
    xx, yy, xy, pull, reach = ANCHOR, ANCHOR, 0.0, 0j, FARTHEST_MOVE
    for arm in arms:
        reach = min(reach, MOVE_SHARE * len(arm))
        line = arm[ARM].tolist()
        if len(line) < 2:
            continue
        normal = 1j * (line[-1] - line[0]) / abs(line[-1] - line[0])
        x, y = normal.real * free_x, normal.imag * free_y
        offset = ((sum(line) / len(line) - corner) * normal.conjugate()).real
        xx, yy, xy, pull = xx + x * x, yy + y * y, xy + x * y, pull + offset * complex(x, y)
    move = complex(yy * pull.real - xy * pull.imag, xx * pull.imag - xy * pull.real) / (xx * yy - xy * xy)
    return corner + move * min(1.0, reach / max(abs(move), 1e-9))
