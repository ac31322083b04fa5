"""Write contours as compact SVG path data, with as few decimals as keep their place and their smoothness.

The fitter leaves a reserve of its tolerance for writing. Rounding takes part of it, and turning conics into cubics the
rest. Relative coordinates are differences of rounded absolute ones, so rounding does not accumulate.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from vectorize.io.drawings.svg_arc import MIN_ARC_WEIGHT, Ellipse, ellipse_of, rounded_ellipse
from vectorize.outline import Conic, Contour, Cubic, Line, Point, Segment

# Rounded coordinates are whole numbers of this fraction of a pixel, so that their differences are exact.
MAX_DECIMALS = 9
UNITS_PER_PX = 10**MAX_DECIMALS
# Rounding x and y moves a point by up to this many steps of the last decimal.
ROUNDING_STEPS = math.sqrt(0.5)
# Rounding may take this share of the reserve, which gives two decimals from a tolerance of 0.25 px up.
ROUNDING_SHARE = 0.6
# Each tangent may turn this much, so a smooth join stays under 1°.
MAX_TURN_RADIANS = math.radians(0.45)
# A weight this near 1 is a parabola's, up to float error.
PARABOLA_WEIGHT_ERROR = 1e-9
# Renderers add up relative coordinates in float32. An absolute command this often stops the drift.
COMMANDS_PER_ANCHOR = 32

GridPoint = tuple[int, int]


class _Piece(NamedTuple):
    """What one command draws. `points` runs from start to end; `decimals` is what they need."""

    letter: str
    points: tuple[Point, ...]
    decimals: int
    arc: tuple[Conic, Ellipse] | None = None


class _Numerals(dict[int, str]):
    """The text of each number of units, with the separator before it. Most numbers recur, so it is kept."""

    def __missing__(self, units: int) -> str:
        whole, fraction = divmod(abs(units), UNITS_PER_PX)
        digits = f"{whole or ''}.{fraction:0{MAX_DECIMALS}}".rstrip("0").rstrip(".") or "0"
        text = self[units] = ("-" if units < 0 else " ") + digits
        return text


class PathWriter:
    """Turns contours into path data that stays within `reserve` px of them."""

    def __init__(self, reserve: float) -> None:
        self._reserve = reserve
        self._decimals = min(MAX_DECIMALS, math.ceil(math.log10(ROUNDING_STEPS / (ROUNDING_SHARE * reserve))))
        self._cubic_tolerance = reserve - min(ROUNDING_SHARE * reserve, ROUNDING_STEPS * 10**-self._decimals)
        # Rounding both ends of a handle or line shorter than this could turn it too far.
        self._short_leg = 2 * ROUNDING_STEPS * 10**-self._decimals / MAX_TURN_RADIANS
        self._numerals = _Numerals()

    def contour(self, contour: Contour) -> str:
        """Return one subpath: an absolute move, relative commands, and `z` if it is closed."""
        pieces = [piece for segment in contour.segments for piece in self._pieces(segment)]
        while pieces:
            nodes = _rounded_nodes(pieces, contour.closed)
            ellipses = {i: self._ellipse(*p.arc, nodes[i], nodes[i + 1]) for i, p in enumerate(pieces) if p.arc}
            found = {i: ellipse for i, ellipse in ellipses.items() if ellipse}
            if len(found) == len(ellipses):
                return self._subpath(pieces, nodes, found, contour.closed)
            # Cubics have shorter handles than the arcs they replace, so the nodes must be rounded anew.
            pieces = [
                part
                for i, piece in enumerate(pieces)
                for part in (self._cubics(piece.arc[0]) if piece.arc and i not in found else (piece,))
            ]
        return ""

    def _pieces(self, segment: Segment) -> list[_Piece]:
        if isinstance(segment, Line):
            return [self._piece("l", (segment.start, segment.end))]
        if isinstance(segment, Cubic):
            return [self._piece("c", (segment.start, segment.control1, segment.control2, segment.end))]
        points = segment.start, segment.control, segment.end
        if abs(segment.weight - 1) <= PARABOLA_WEIGHT_ERROR:
            return [self._piece("q", points)]
        if segment.weight < MIN_ARC_WEIGHT:
            return [piece for half in segment.halves() for piece in self._pieces(half)]
        if segment.weight < 1 and (ellipse := ellipse_of(*points, segment.weight, self._reserve)):
            return [self._piece("a", points, (segment, ellipse))]
        return self._cubics(segment)

    def _cubics(self, conic: Conic) -> list[_Piece]:
        return [piece for cubic in conic.cubics(self._cubic_tolerance) for piece in self._pieces(cubic)]

    def _piece(self, letter: str, points: tuple[Point, ...], arc: tuple[Conic, Ellipse] | None = None) -> _Piece:
        # Where a handle is retracted, the next control point gives the tangent.
        first = math.dist(points[0], points[1]) or math.dist(points[0], points[-2])
        last = math.dist(points[-1], points[-2]) or math.dist(points[-1], points[1])
        leg = min(first, last) or max(first, last)
        if leg >= self._short_leg or leg == 0:
            return _Piece(letter, points, self._decimals, arc)
        extra = math.ceil(math.log10(self._short_leg / leg))
        return _Piece(letter, points, min(MAX_DECIMALS, self._decimals + extra), arc)

    def _ellipse(self, conic: Conic, own: Ellipse, start: GridPoint, end: GridPoint) -> Ellipse | None:
        ends = (start[0] / UNITS_PER_PX, start[1] / UNITS_PER_PX), (end[0] / UNITS_PER_PX, end[1] / UNITS_PER_PX)
        return rounded_ellipse(conic, own, *ends, self._decimals, self._reserve, MAX_TURN_RADIANS)

    def _subpath(self, pieces: list[_Piece], nodes: list[GridPoint], ellipses: dict[int, Ellipse], closed: bool) -> str:
        if closed and pieces[-1].letter == "l":
            pieces = pieces[:-1]  # `z` draws it.
        parts = ["M", self._pair(nodes[0], (0, 0)).lstrip()]
        previous = "M"
        for letter, numbers in self._commands(pieces, nodes, ellipses):
            parts.append(numbers if letter == previous else letter + numbers.lstrip())
            previous = letter
        return "".join(parts) + ("z" if closed else "")

    def _commands(
        self, pieces: list[_Piece], nodes: list[GridPoint], ellipses: dict[int, Ellipse]
    ) -> Iterator[tuple[str, str]]:
        numerals = self._numerals
        for index, (letter, points, decimals, _) in enumerate(pieces):
            start, end = nodes[index], nodes[index + 1]
            anchor = (index + 1) % COMMANDS_PER_ANCHOR == 0
            origin = (0, 0) if anchor else start
            numbers = ""
            if letter == "a":
                major, minor, degrees, clockwise = ellipses[index]
                for value in major, minor, degrees:
                    numbers += numerals[round(value * UNITS_PER_PX)]
                numbers += " 0 1" if clockwise else " 0 0"
            elif letter != "l":
                for point in points[1:-1]:
                    # A retracted handle must stay on its node, which may have more decimals.
                    handle = start if point == points[0] else end if point == points[-1] else _snap(point, decimals)
                    numbers += self._pair(handle, origin)
            elif not anchor and start[1] == end[1]:
                yield "h", numerals[end[0] - start[0]]
                continue
            elif not anchor and start[0] == end[0]:
                yield "v", numerals[end[1] - start[1]]
                continue
            yield letter.upper() if anchor else letter, numbers + self._pair(end, origin)

    def _pair(self, point: GridPoint, origin: GridPoint) -> str:
        return self._numerals[point[0] - origin[0]] + self._numerals[point[1] - origin[1]]


def _rounded_nodes(pieces: list[_Piece], closed: bool) -> list[GridPoint]:
    """Return the start of each piece and the end of the last, each as precise as both its pieces need."""
    nodes = []
    before = pieces[-1 if closed else 0]
    for piece in pieces:
        nodes.append(_snap(piece.points[0], max(before.decimals, piece.decimals)))
        before = piece
    nodes.append(nodes[0] if closed else _snap(before.points[-1], before.decimals))
    return nodes


def _snap(point: Point, decimals: int) -> GridPoint:
    scale = 10**decimals
    step = UNITS_PER_PX // scale
    return round(point[0] * scale) * step, round(point[1] * scale) * step
