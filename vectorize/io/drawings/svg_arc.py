"""Find short numbers for SVG's `A` command that draw given elliptic conics.

`A` states radii and a rotation and leaves the centre to the reader, so a small rounding can move the curve far.
Every candidate is therefore rebuilt as a reader would, and compared with the conic.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.complex128]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

# A conic's weight is the cosine of half the angle it sweeps on its ellipse; this is 120°, less float error.
# Towards 180° the centre that a reader derives depends ever more sharply on the radii.
MIN_ARC_WEIGHT = 0.5 - 1e-9
# Up to this weight an arc is so near 120° that its radii are rounded up, which can only shorten the sweep.
WIDE_ARC_WEIGHT = 0.501
# Renderers work in float32, 6e-8 of a radius for each operation, and find an arc's points in about ten.
FLOAT32_ERROR_PER_RADIUS = 6e-7
# They find them on a unit circle, so a flat ellipse multiplies their error by the ratio of its radii.
MAX_RADIUS_RATIO = 50.0
# Further decimals to try. If the ellipse of the rounded ends needs more, it is too ill-conditioned to trust.
OWN_ELLIPSE_DECIMALS = 2
ROUNDED_ELLIPSE_DECIMALS = 5


class Conics(NamedTuple):
    start: Points
    control: Points
    end: Points
    weight: Floats  # under 1


class Ellipses(NamedTuple):
    """Radii in px, the direction of the major one, and whether an arc runs clockwise on screen."""

    major: Floats  # NaN where there is none
    minor: Floats
    degrees: Floats
    clockwise: Mask


@np.errstate(all="ignore")
def ellipses_of(conics: Conics, tolerance: float) -> Ellipses:
    """Return each conic's ellipse, unless float32 cannot draw it within `tolerance` px."""
    start, control, end, weight = conics
    # Two conjugate half-diameters: u along the chord, v towards the control point.
    sine_squared = 1 - weight * weight
    u, v = 0.5 / np.sqrt(sine_squared) * (end - start), weight / sine_squared * (control - (start + end) / 2)
    ux, uy, vx, vy = u.real, u.imag, v.real, v.imag
    xx, xy, yy = ux * ux + vx * vx, ux * uy + vx * vy, uy * uy + vy * vy
    major = np.sqrt((xx + yy) / 2 + np.hypot((xx - yy) / 2, xy))
    area = vx * uy - vy * ux  # ± major × minor
    drawable = (major * FLOAT32_ERROR_PER_RADIUS <= tolerance) & (major * major < MAX_RADIUS_RATIO * np.abs(area))
    degrees = np.degrees(np.arctan2(2 * xy, xx - yy)) / 2
    return Ellipses(np.where(drawable, major, np.nan), np.abs(area) / major, degrees, area > 0)


@np.errstate(all="ignore")
def rounded_ellipses(
    conics: Conics, start: Points, end: Points, decimals: int, tolerance: float, max_turn: float
) -> Ellipses:
    """Return ellipses of few decimals whose arcs from `start` to `end`, the rounded ends, follow `conics`.

    Each arc is within `tolerance` px of its conic, and its end tangents within `max_turn` radians. A conic's own
    ellipse is tried first, so that a circle stays a circle.
    """
    found = Ellipses._make([*np.full((3, len(start)), np.nan), np.zeros(len(start), np.bool_)])
    moved = conics._replace(start=start, end=end)
    for source, extra in ((conics, OWN_ELLIPSE_DECIMALS), (moved, ROUNDED_ELLIPSE_DECIMALS)):
        exact = ellipses_of(source, tolerance)
        for places in range(decimals, decimals + extra):
            if not (wanting := np.isnan(found.major)).any():
                return found
            candidate = _rounded(exact, places, conics.weight < WIDE_ARC_WEIGHT)
            wanting &= _follow(conics, _as_read(candidate, start, end), tolerance, max_turn)
            for kept, new in zip(found, candidate, strict=True):
                np.copyto(kept, new, where=wanting)
    return found


def _rounded(ellipses: Ellipses, decimals: int, upwards: Mask) -> Ellipses:
    scale = 10**decimals
    major, minor = (np.where(upwards, np.ceil(radii * scale), np.rint(radii * scale)) for radii in ellipses[:2])
    degrees = np.where(major == minor, 0, np.rint(ellipses.degrees * scale))
    return Ellipses(major / scale, minor / scale, degrees / scale, ellipses.clockwise)


def _follow(conics: Conics, arcs: Conics, tolerance: float, max_turn: float) -> Mask:
    start, control, end, weight = arcs
    # A point of a conic is a blend of its three points, in which the control point has at most this share.
    share = weight / (1 + weight)
    ends_moved = np.maximum(np.abs(start - conics.start), np.abs(end - conics.end))
    moved = ends_moved + share * np.maximum(0.0, np.abs(control - conics.control) - ends_moved)
    longer_leg = np.maximum(np.abs(start - control), np.abs(end - control))
    follows = (moved + np.abs(weight - conics.weight) * longer_leg / (1 + weight) <= tolerance) & (start != end)
    for leg, own in ((control - start, conics.control - conics.start), (control - end, conics.control - conics.end)):
        turn = leg * own.conj()
        follows &= np.abs(turn.imag) <= max_turn * turn.real
    return np.asarray(follows & (weight >= MIN_ARC_WEIGHT))


def _as_read(ellipses: Ellipses, start: Points, end: Points) -> Conics:
    """Return the arcs that a reader draws."""
    major, minor, degrees, clockwise = ellipses
    axis, half = np.exp(1j * np.radians(degrees)), (end - start) / 2
    # Half the chord where the ellipse is the unit circle; its length is the sine of half the sweep.
    x, y = (half * axis.conj()).real / major, (half * axis.conj()).imag / minor
    sine_squared = x * x + y * y
    weight = np.sqrt(1 - sine_squared)
    reach = np.sqrt(sine_squared) / np.where(clockwise, weight, -weight)
    return Conics(start, start + half + axis * reach * (y * major - 1j * x * minor), end, weight)
