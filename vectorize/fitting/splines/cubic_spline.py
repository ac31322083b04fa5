"""A chain of cubics through ordered points: Schneider (1990), judged by true distances."""

from __future__ import annotations

import numpy as np

from vectorize.fitting.results import Array, Solution
from vectorize.fitting.splines.chains import Segment, Spline
from vectorize.fitting.splines.ordered_points import CORNER_ANGLE, Piece, spline_input, subdivided
from vectorize.fitting.splines.spans import handle_lengths, survey

# A first error of more tolerances than this is split without reparameterising: the paper's ψ.
HOPELESS = 4.0
# The error is measured after so many reparameterisations. They converge linearly, hence the growing gaps.
REPARAMETERISATIONS = (0, 1, 4, 20)


def schneider_spline(
    points: Array, tolerance: float | None = None, closed: bool | None = None, corner_angle: float = CORNER_ANGLE
) -> Solution:
    """Return cubics within `tolerance` of every point, joined smoothly except at corners."""
    given = spline_input(points, tolerance, closed, corner_angle)
    cubics = [cubic for piece in given.pieces for (cubic,) in subdivided(piece, _attempt).values()]
    return Solution(Spline.joining(cubics, given.scale, given.tolerance, given.closed))


def _attempt(piece: Piece, first: int, last: int) -> list[Segment] | int:
    ends, samples = piece.ends(first, last), piece.between(first, last)
    for rounds in REPARAMETERISATIONS:
        lead, trail = handle_lengths(ends, samples, rounds)
        if lead == 0:
            # The one-third rule, for a span that ends where it starts and so has no chord.
            lead = trail = float(np.abs(np.diff(piece.points[first : last + 1])).sum()) / 3
        cubic = Segment((ends.start, ends.start + lead * ends.leave, ends.end - trail * ends.arrive, ends.end))
        if not len(samples):
            return [cubic]
        error, worst, follows = survey(cubic, samples, piece.tolerance)
        if error <= piece.tolerance and follows:
            return [cubic]
        if error > HOPELESS * piece.tolerance:
            break
    return piece.steadiest(first + 1 + worst, first, last)
