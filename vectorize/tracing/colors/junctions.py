"""Put each junction where its boundaries meet, which the pixel there cannot tell: it blends three colours."""

from __future__ import annotations

import numpy as np

from vectorize.imaging.color.lattice import FRAME, centres
from vectorize.tracing.colors.edge_points import Points
from vectorize.tracing.colors.network import Network

# A boundary's direction is read from these of its points: past the blend, and before it bends away.
ARM = slice(1, 6)
# How strongly a junction holds to its pixel corner, beside 1 for each boundary's line. It settles parallel ones.
ANCHOR = 0.08
# A junction moves at most this far (px), and this share of the way to the next, so that two never meet.
FARTHEST_MOVE, MOVE_SHARE = 1.5, 0.4
# It goes at most this share of the way to the image's border.
BORDER_SHARE = 0.75


def place_junctions(network: Network, points: Points) -> dict[int, complex]:
    """Return the place of each junction by its corner. One on the image's border stays on it."""
    height, width = network.labels.shape
    corners = np.flatnonzero(network.junctions)
    places = dict(zip(corners.tolist(), (centres(corners, width) - (0.5 + 0.5j)).tolist(), strict=True))
    arms: dict[int, list[Points]] = {corner: [] for corner in places}
    reaches = dict.fromkeys(places, FARTHEST_MOVE)
    for boundary in network.boundaries:
        if boundary.ends is None:
            continue
        span = abs(places[boundary.ends[0]] - places[boundary.ends[1]]) or len(boundary.steps) / 4
        for corner, order in zip(boundary.ends, (1, -1), strict=True):
            reaches[corner] = min(reaches[corner], MOVE_SHARE * span)
            if boundary.left != FRAME:
                arms[corner].append(points[boundary.steps[::order][: ARM.stop]])
    for corner, place in places.items():
        margins = min(place.real, width - 2 - place.real), min(place.imag, height - 2 - place.imag)
        reach = min([reaches[corner], *(BORDER_SHARE * margin for margin in margins if margin)])
        places[corner] = _meeting(place, arms[corner], reach, margins[0] > 0, margins[1] > 0)
    return places


def _meeting(corner: complex, arms: list[Points], reach: float, free_x: bool, free_y: bool) -> complex:
    """Return the point nearest to the arms' lines, by least squares, within `reach` px of the corner."""
    xx, yy, xy, pull = ANCHOR, ANCHOR, 0.0, 0j
    for arm in arms:
        line = arm[ARM].tolist()
        if len(line) < 2:
            continue
        normal = 1j * (line[-1] - line[0]) / abs(line[-1] - line[0])
        x, y = normal.real * free_x, normal.imag * free_y
        offset = ((sum(line) / len(line) - corner) * normal.conjugate()).real
        xx, yy, xy, pull = xx + x * x, yy + y * y, xy + x * y, pull + offset * complex(x, y)
    move = complex(yy * pull.real - xy * pull.imag, xx * pull.imag - xy * pull.real) / (xx * yy - xy * xy)
    return corner + move * min(1.0, reach / max(abs(move), 1e-9))
