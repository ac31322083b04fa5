"""One conic arc between two tangents: Pratt's (1987) blend fit, with its ends known or free."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from vectorize.errors import InputError
from vectorize.fitting.implicit.blend_surfaces import truncating_coefficients
from vectorize.fitting.point_checks import finite_points, require_spread
from vectorize.fitting.results import Array, Fit, Solution
from vectorize.fitting.splines.chains import Complexes, Segment, Spline, as_complex, binary_scale
from vectorize.fitting.splines.spans import Ends, as_samples, reaches, sharpness

FREE_ENDS = {None: (), "start": (0,), "end": (1,), "both": (0, 1)}
# An arc of a lower weight, over 120° of a circle, is halved where its triangle is not given: at 0 the apex is lost.
LIGHTEST = 0.5
NO_ARC = "no conic arc with these tangents fits the points: they inflect, or lie on the wrong side"


def fit_arc(
    points: ArrayLike, start: ArrayLike, leave: ArrayLike, end: ArrayLike, arrive: ArrayLike, free: str | None = None
) -> Fit:
    """Fit one conic arc between two tangents. Its weight is under 1 for an ellipse, and over 1 for a hyperbola.

    With parallel or diverging tangents, or a free end, an arc of a weight under ½ comes as several `segments`, with
    their `weights`.

    Parameters
    ----------
    points
        Shape (n, 2).
    start, end
        The arc's ends.
    leave, arrive
        Its forward directions there. They may be parallel or diverge.
    free
        "start", "end" or "both". Such an end slides along its tangent to where the points put it.

    Examples
    --------
    >>> arc = fit_arc([(4, 3), (3, 4)], start=(5, 0), leave=(0, 1), end=(0, 5), arrive=(-1, 0))
    >>> print(f"{arc.weights[0]:.4f}")
    0.7071
    """
    if free not in FREE_ENDS:
        raise InputError(f"free must be None, 'start', 'end' or 'both', not {free!r}")
    checked, given = finite_points(points, 2), finite_points([start, leave, end, arrive], 2, "ends and tangents")
    known = [2 * k for k in (0, 1) if k not in FREE_ENDS[free]]
    if len(checked) < 3 - len(known):
        raise InputError(f"too few points: this arc needs at least {3 - len(known)}, not {len(checked)}")
    require_spread(np.r_[checked, given[known]], 3, "conic arc")
    if not (given[1].any() and given[3].any()):
        raise InputError("a tangent's direction cannot be zero")
    scale = binary_scale(np.r_[checked, given[known]])
    p0, t0, p2, t2 = as_complex(given).tolist()
    ends, local = Ends(p0 / scale, t0 / abs(t0), p2 / scale, t2 / abs(t2)), as_complex(checked / scale)
    lead, trail = reaches(ends)
    if free is None and min(lead, trail) > 0:
        apex = ends.start + lead * ends.leave
        conics = [Segment((ends.start, apex, ends.end), sharpness(ends.start, apex, ends.end, as_samples(local)))]
        if not conics[0].weight:
            raise InputError(NO_ARC)
    else:
        conics = _between_tangents(local, ends, known)
    return Fit.measured("bezier", "blend", Solution(Spline.joining(conics, scale)), checked)


def _between_tangents(points: Complexes, ends: Ends, known: list[int]) -> list[Segment]:
    """Regress 2√(ac) on an affine chord function, where c and a vanish on the two tangents."""
    origin = complex(points.mean())

    def lifted(places: Complexes) -> Array:
        return np.c_[(places - origin).real, (places - origin).imag, np.ones(len(places))]

    design = lifted(points)
    sides = np.array([
        (-along.imag, along.real, ((origin - place) / along).imag)
        for place, along in ((ends.end, ends.arrive), (ends.start, ends.leave))
    ])  # fmt: skip
    sides *= np.sign(sides[:, 2:])
    heights = 2 * np.sqrt(np.maximum(design @ sides.T, 0).prod(axis=1))
    chord = truncating_coefficients(design, heights, lifted(np.array(ends)[known]))
    try:
        first, middle, last = np.linalg.inv([sides[0], chord, sides[1]]).T
    except np.linalg.LinAlgError:
        raise InputError(NO_ARC) from None
    if not (first[2] > 0 and last[2] > 0 and middle[2] > -math.sqrt(first[2] * last[2])):
        raise InputError(NO_ARC)
    conics = _standard_conics(first, middle, last, origin)
    (p0, p1, _), (_, q1, q2) = conics[0].controls, conics[-1].controls
    if ((p1 - p0) / ends.leave).real <= 0 or ((q2 - q1) / ends.arrive).real <= 0:
        raise InputError(NO_ARC)
    return conics


def _standard_conics(first: Array, middle: Array, last: Array, origin: complex) -> list[Segment]:
    """Turn homogeneous control points into conics whose ends have the weight 1."""
    first, middle, last = first / first[2], middle / math.sqrt(first[2] * last[2]), last / last[2]
    if middle[2] >= LIGHTEST:
        return [Segment(tuple(origin + complex(x, y) / w for x, y, w in (first, middle, last)), middle[2])]
    top = (first + 2 * middle + last) / 4
    before, after = (first + middle) / 2, (middle + last) / 2
    return _standard_conics(first, before, top, origin) + _standard_conics(top, after, last, origin)
