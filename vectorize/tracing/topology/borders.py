"""Cut a contour where it meets the image's border, so that it is closed exactly along it."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.complex128]
# Where an edge leaves the image stays this far (px) from the pixel centres on either side.
CENTRE_MARGIN = 0.05
# A settled edge is carried to the border from this many points, ending at most this far (px) from its last one.
SETTLED_POINTS, SETTLED_STRAY = 7, 0.6


def cut_at_border(
    points: Points, size: tuple[int, int], settled: bool = False
) -> list[tuple[Points, NDArray[np.int64]]]:
    """Return the open runs that make up a contour which touches the border, each with its points' indices.

    A stretch along the border is a run of its two ends alone. `settled` points are not tied to the pixel grid.
    """
    width, height = size
    sides = np.select(
        [points.real == 0, points.imag == 0, points.real == width, points.imag == height], [0, 1, 2, 3], -1
    )
    starts = np.flatnonzero(sides != np.roll(sides, 1))
    stretches = np.split(np.roll(np.arange(len(points)), -starts[0]), starts[1:] - starts[0])
    joints, leave = [], _settled_exit if settled else _exit
    for before, after in zip(stretches[-1:] + stretches[:-1], stretches, strict=True):
        first, second = points[before[-1]], points[after[0]]
        if sides[after[0]] < 0:
            joints.append(leave(points[after[:SETTLED_POINTS]], first, sides[before[-1]]))
        elif sides[before[-1]] < 0:
            joints.append(leave(points[before[: -SETTLED_POINTS - 1 : -1]], second, sides[after[0]]))
        else:
            joints.append(
                complex(second.real, first.imag) if sides[before[-1]] % 2 else complex(first.real, second.imag)
            )
    joints = [complex(min(max(joint.real, 0), width), min(max(joint.imag, 0), height)) for joint in joints]
    runs = []
    for stretch, start, end in zip(stretches, joints, joints[1:] + joints[:1], strict=True):
        inside = stretch if sides[stretch[0]] < 0 else stretch[:0]
        runs.append(
            (np.concatenate([[start], points[inside], [end]]), np.concatenate([stretch[:1], inside, stretch[-1:]]))
        )
    return runs


def _settled_exit(inward: Points, border: complex, side: int) -> complex:
    """Continue an edge to the border from a little way in. Its last points are held by the border, which is fixed."""
    across = 1j if side % 2 else 1
    last, near, far, border = (own / across for own in (inward[0], inward[len(inward) // 3], inward[-1], border))
    depth = far.real - near.real
    place = near.imag + (far.imag - near.imag) * (border.real - near.real) / depth if abs(depth) > 0.5 else last.imag
    return complex(complex(border.real, np.clip(place, last.imag - SETTLED_STRAY, last.imag + SETTLED_STRAY)) * across)


def _exit(inward: Points, border: complex, side: int) -> complex:
    """Continue an edge over its last half pixel to the border; `border` is the contour's next point there."""
    across = 1j if side % 2 else 1
    last, further, border = inward[0] / across, inward[:3][-1] / across, border / across
    depth = abs(further.real - last.real)
    place = last.imag + (0.5 * (last.imag - further.imag) / depth if depth > 0.5 else 0.0)
    centre = np.floor(last.imag - 0.5) + 0.5
    return complex(complex(border.real, np.clip(place, centre + CENTRE_MARGIN, centre + 1 - CENTRE_MARGIN)) * across)
