"""SVG's `A` command as conics."""

import math

from vectorize.outline import Point

# A conic's control point runs off to infinity at 180°. At this sweep it is under six radii from the centre.
MAX_SWEEP_RADIANS = math.radians(160)
# Radii that fall short of the chord by less than float error make a half ellipse; the root would magnify the error.
HALF_ELLIPSE_ERROR = 1e-14


def arc_conics(
    start: Point, radii: Point, degrees: float, large: bool, clockwise: bool, end: Point
) -> list[tuple[Point, Point, float]]:
    """Return the control point, end and weight of each conic of an arc, or nothing if it is a straight line.

    Radii too small to span the chord are scaled up, as SVG prescribes.
    """
    rx, ry = abs(radii[0]), abs(radii[1])
    if rx == 0 or ry == 0:
        return []
    cos, sin = math.cos(math.radians(degrees % 360)), math.sin(math.radians(degrees % 360))
    half_x, half_y = (end[0] - start[0]) / 2, (end[1] - start[1]) / 2
    # Half the chord where the ellipse is the unit circle; its length is the sine of half the sweep.
    half = complex((cos * half_x + sin * half_y) / rx, (cos * half_y - sin * half_x) / ry)
    sine = math.hypot(half.real, half.imag)
    if not 0 < sine < math.inf:
        return []
    if sine > 1 - HALF_ELLIPSE_ERROR:
        rx, ry, half, sine = rx * sine, ry * sine, half / sine, 1.0
    sweep = 2 * (math.pi - math.asin(sine) if large else math.asin(sine))
    count = max(1, math.ceil(sweep / MAX_SWEEP_RADIANS))
    step = sweep / count / 2
    sign = 1 if clockwise else -1
    turn = complex(math.cos(step), sign * math.sin(step))
    # Walking along tangents from the start never needs the centre, which is far away and imprecise for a flat arc.
    leg = half / sine * complex(math.cos(sweep / 2), -sign * math.sin(sweep / 2)) * math.tan(step)

    def moved(point: Point, by: complex) -> Point:
        x, y = by.real * rx, by.imag * ry
        return point[0] + cos * x - sin * y, point[1] + sin * x + cos * y

    conics = []
    for index in range(count):
        control = moved(start, leg)
        leg *= turn * turn
        start = end if index == count - 1 else moved(control, leg)
        conics.append((control, start, turn.real))
    return conics
