"""Carry a centre line on where its two edges say nothing: through a fork, into a corner, up to a cap."""

from __future__ import annotations

import cmath
from typing import NamedTuple

import numpy as np

from vectorize.tracing.centerlines.axis import arc_lengths
from vectorize.tracing.centerlines.mesh import Floats, Mesh, Points

# A line's heading is read over this many radii and px.
HEADING_RADII, HEADING_PX = 2.0, 6.0
# A bend is believed where this many points bow by more than these px and this many times their scatter about it.
FEWEST_FOR_BEND, BEND_PX, BEND_SPREADS = 7, 0.05, 4.0
# Steps (px) in which a line is followed to the tip of its cap, and the most radii and px that it may take.
CAP_STEP, CAP_RADII, CAP_PX = 0.25, 3.5, 4.0


class Arm(NamedTuple):
    """The last reliable stretch of a line."""

    points: Points  # towards the place where it stops
    at: complex
    heading: complex  # of length 1
    radius: float
    curvature: float = 0.0  # 1/px


def make_arm(points: Points, radius: float, towards: complex) -> Arm:
    """Fit a straight line to the last of `points`. If they are too few to have a heading, it aims at `towards`."""
    points = points[-round(HEADING_RADII * radius + HEADING_PX) :]
    steps = np.arange(len(points)) - (len(points) - 1) / 2
    if abs(points[-1] - points[0]) < 1.5:
        return Arm(points, complex(points[-1]), unit(towards - points[0]), radius)
    middle, slope = complex(points.sum()) / len(points), complex(points @ steps / (steps @ steps))
    return Arm(points, middle + slope * float(steps[-1]), unit(slope), radius)


def curved(arm: Arm) -> Arm:
    """Return the arm as the end of a parabola, as far as its bend stands out from its noise."""
    count = len(arm.points)
    if count < FEWEST_FOR_BEND:
        return arm
    local, steps = (arm.points - arm.at) / arm.heading, np.linspace(-1, 1, count)
    bow = steps**2 - (steps**2).mean()
    sagitta, half = float(local.imag @ bow / (bow @ bow)), abs(local[0]) / 2
    doubt = BEND_PX + BEND_SPREADS * float(np.std(local.imag - sagitta * bow))
    if abs(sagitta) <= doubt or half < 1:
        return arm
    sagitta *= 1 - (doubt / sagitta) ** 2
    at, heading = arm.at + 1j * sagitta * bow[-1] * arm.heading, arm.heading * unit(half + 2j * sagitta)
    return arm._replace(at=at, heading=heading, curvature=2 * sagitta / half**2)


def unit(vector: complex) -> complex:
    return complex(vector / abs(vector)) if vector else 1 + 0j


def angle_between(first: complex, second: complex) -> float:
    return abs(cmath.phase(second * first.conjugate()))


def between(start: complex, end: complex) -> Points:
    """Return points about 1 px apart on a straight line, without its ends."""
    count = max(round(abs(end - start)), 1)
    return np.asarray(start + (end - start) * np.arange(1, count) / count, np.complex128)


def meeting(first: Arm, second: Arm) -> complex | None:
    """Return where two arms meet if both run straight on; None if that is not ahead of both."""
    sine, gap = (first.heading.conjugate() * second.heading).imag, second.at - first.at
    if abs(sine) < 0.05:
        return None
    ahead, other = (gap.conjugate() * second.heading).imag / sine, (gap.conjugate() * first.heading).imag / sine
    return first.at + ahead * first.heading if min(ahead, other) > 0 else None


def bend_of(first: Arm, second: Arm) -> float:
    """Return how far (radians) a pen must turn, either way, to arrive by one arm and leave by the other."""
    gap = second.at - first.at
    return angle_between(first.heading, gap) + angle_between(gap, -second.heading)


def bridge(first: Arm, second: Arm) -> Points:
    """Return the points between two arms of one smooth stroke, from a polynomial through both."""
    start, end = complex(first.points[-1]), complex(second.points[-1])
    gap = abs(end - start)
    if gap < 1.5 or min(len(first.points), len(second.points)) < 3:
        return between(start, end)
    before, after = arc_lengths(first.points), arc_lengths(second.points)
    known = np.concatenate([before - before[-1], gap + after[-1] - after]) / gap - 0.5
    wanted = np.arange(1, round(gap)) / round(gap) - 0.5
    terms = 4 if min(before[-1], after[-1]) > gap / 3 else 3
    basis = np.vander(known, terms)
    fitted = np.linalg.solve(basis.T @ basis, basis.T @ np.concatenate([first.points, second.points]))
    return np.asarray(np.vander(wanted, terms) @ fitted, np.complex128)


def run_to_cap(mesh: Mesh, arm: Arm, blur: float) -> Points:
    """Return an arm's points onward to where a round pen stopped: one radius short of where it leaves the ink."""
    arm = curved(arm)

    def ahead(steps: Floats) -> Points:
        return np.asarray(arm.at + steps * arm.heading * np.exp(0.5j * arm.curvature * steps), np.complex128)

    steps = np.arange(0, CAP_RADII * arm.radius + CAP_PX, CAP_STEP)
    depths = mesh.depth(ahead(steps))
    tip = steps[(depths < 0).argmax()] - CAP_STEP / 2 if depths.min() < 0 else steps[-1]
    # Blur draws a cap's edge in by σ² / 2r.
    reach = max(float(tip) - arm.radius + min(blur**2 / (2 * arm.radius), blur / 2), 0.0)
    return ahead(np.linspace(0, reach, max(round(reach), 1) + 1)[1:])
