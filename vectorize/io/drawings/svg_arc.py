"""Find short numbers for SVG's `A` command that draw a given elliptic conic.

`A` states radii and a rotation and leaves the centre to the reader, so a small rounding can move the curve far.
Every candidate is therefore rebuilt as a reader would, and compared with the conic.
"""

import math
from typing import NamedTuple

from vectorize.outline import Conic, Point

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


class Ellipse(NamedTuple):
    """Radii in px, the direction of the major one, and whether an arc runs clockwise on screen."""

    major: float
    minor: float
    degrees: float
    clockwise: bool


def ellipse_of(start: Point, control: Point, end: Point, weight: float, tolerance: float) -> Ellipse | None:
    """Return the ellipse of a conic of weight under 1, or None if float32 cannot draw it within `tolerance` px."""
    (x0, y0), (x1, y1), (x2, y2) = start, control, end
    # Two conjugate half-diameters: u along the chord, v towards the control point.
    sine_squared = 1 - weight * weight
    along, across = 0.5 / math.sqrt(sine_squared), weight / sine_squared
    ux, uy = along * (x2 - x0), along * (y2 - y0)
    vx, vy = across * (x1 - (x0 + x2) / 2), across * (y1 - (y0 + y2) / 2)
    xx, xy, yy = ux * ux + vx * vx, ux * uy + vx * vy, uy * uy + vy * vy
    major = math.sqrt((xx + yy) / 2 + math.hypot((xx - yy) / 2, xy))
    area = vx * uy - vy * ux  # ± major × minor
    if major * FLOAT32_ERROR_PER_RADIUS > tolerance or major * major >= MAX_RADIUS_RATIO * abs(area):
        return None
    return Ellipse(major, abs(area) / major, math.degrees(math.atan2(2 * xy, xx - yy)) / 2, area > 0)


def rounded_ellipse(
    conic: Conic, own: Ellipse, start: Point, end: Point, decimals: int, tolerance: float, max_turn: float
) -> Ellipse | None:
    """Return an ellipse of few decimals whose arc from `start` to `end`, the rounded ends, follows `conic`.

    The arc is within `tolerance` px of it, and its end tangents within `max_turn` radians; None if there is no
    such arc. The conic's `own` ellipse is tried first, so that a circle stays a circle.
    """
    ellipse: Ellipse | None = own
    for extra in (OWN_ELLIPSE_DECIMALS, ROUNDED_ELLIPSE_DECIMALS):
        if ellipse is None:
            break
        for places in range(decimals, decimals + extra):
            candidate = _rounded(ellipse, places, conic.weight < WIDE_ARC_WEIGHT)
            if _follows(conic, candidate, start, end, tolerance, max_turn):
                return candidate
        ellipse = ellipse_of(start, conic.control, end, conic.weight, tolerance)
    return None


def _rounded(ellipse: Ellipse, decimals: int, upwards: bool) -> Ellipse:
    scale = 10**decimals
    whole = math.ceil if upwards else round
    major, minor = whole(ellipse.major * scale), whole(ellipse.minor * scale)
    degrees = 0 if major == minor else round(ellipse.degrees * scale)
    return Ellipse(major / scale, minor / scale, degrees / scale, ellipse.clockwise)


def _follows(conic: Conic, ellipse: Ellipse, start: Point, end: Point, tolerance: float, max_turn: float) -> bool:
    arc = _as_read(ellipse, start, end)
    if arc is None:
        return False
    control, weight = arc
    # A point of a conic is a blend of its three points, in which the control point has at most this share.
    share = weight / (1 + weight)
    ends_moved = max(math.dist(start, conic.start), math.dist(end, conic.end))
    moved = ends_moved + share * max(0.0, math.dist(control, conic.control) - ends_moved)
    longer_leg = max(math.dist(start, control), math.dist(end, control))
    reweighted = abs(weight - conic.weight) * longer_leg / (1 + weight)
    return (
        moved + reweighted <= tolerance
        and _parallel(start, control, conic.start, conic.control, max_turn)
        and _parallel(end, control, conic.end, conic.control, max_turn)
    )


def _as_read(ellipse: Ellipse, start: Point, end: Point) -> tuple[Point, float] | None:
    """Return the control point and weight of the arc that a reader draws, or None if it is empty or over 120°."""
    major, minor, degrees, clockwise = ellipse
    if minor == 0 or start == end:
        return None
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    half_x, half_y = (end[0] - start[0]) / 2, (end[1] - start[1]) / 2
    # Half the chord where the ellipse is the unit circle; its length is the sine of half the sweep.
    x, y = (cos * half_x + sin * half_y) / major, (cos * half_y - sin * half_x) / minor
    sine_squared = x * x + y * y
    if 1 - sine_squared < MIN_ARC_WEIGHT**2:
        return None
    weight = math.sqrt(1 - sine_squared)
    reach = math.sqrt(sine_squared) / (weight if clockwise else -weight)
    out_x, out_y = reach * y * major, -reach * x * minor
    return (start[0] + half_x + cos * out_x - sin * out_y, start[1] + half_y + sin * out_x + cos * out_y), weight


def _parallel(a: Point, b: Point, c: Point, d: Point, max_turn: float) -> bool:
    ux, uy, vx, vy = b[0] - a[0], b[1] - a[1], d[0] - c[0], d[1] - c[1]
    return abs(ux * vy - uy * vx) <= max_turn * (ux * vx + uy * vy)
