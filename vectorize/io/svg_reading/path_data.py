"""Path data to contours in the image's pixels, a segment for each of the file's own."""

import math
import re
from collections.abc import Iterator

from vectorize.io.svg_reading.arcs import arc_conics
from vectorize.io.svg_reading.document import UnreadableError
from vectorize.io.svg_reading.values import NUMBER, Matrix
from vectorize.outline import Conic, Contour, Cubic, Line, Point, Segment

# Far beyond any image, yet distances there are still exact to 1e-6 px and their squares are finite.
MAX_COORDINATE_PX = 1e9
# A gap this small is float error from adding up relative coordinates, not a closing line.
CLOSED_GAP_PX = 1e-6
# Thirty times the segments of a dense technical drawing; they take about 400 MB.
MAX_SEGMENTS = 1_000_000

_NUMBER, _FLAG = rf"[\s,]*+({NUMBER})", r"[\s,]*+([01])"
_ARGUMENTS = {
    letter: re.compile(_NUMBER * 3 + _FLAG * 2 + _NUMBER * 2 if letter == "a" else _NUMBER * count)
    for letter, count in {"m": 2, "l": 2, "h": 1, "v": 1, "c": 6, "s": 4, "q": 4, "t": 2, "a": 7}.items()
}
_LETTER = re.compile(r"[\s,]*+([mlhvcsqtazMLHVCSQTAZ]|\Z)")


class BrokenPathError(Exception):
    """The path data cannot be read beyond this place."""


class PathReader:
    """Reads the paths of one file, and refuses it once they have more than `MAX_SEGMENTS` commands."""

    def __init__(self) -> None:
        self._count = 0

    def contours(self, data: str, matrix: Matrix) -> tuple[list[Contour], bool]:
        """Return the subpaths under `matrix`, and whether all was read. As in a viewer, a fault ends the path."""
        pen = _Pen(matrix)
        whole = True
        try:
            for letter, numbers in _commands(data):
                self._count += 1
                if self._count > MAX_SEGMENTS:
                    raise UnreadableError(f"the SVG draws more than {MAX_SEGMENTS:,} segments")
                pen.follow(letter, numbers)
        except BrokenPathError:
            whole = False
        pen.finish()
        return pen.contours, whole


def close_contour(contour: Contour) -> Contour:
    """Return the contour ending exactly on its start, with a closing line only across a real gap."""
    if contour.closed:
        return contour
    *segments, last = contour.segments
    start = contour.segments[0].start
    while (
        segments
        and isinstance(last, Line)
        and max(math.dist(p, start) for p in (last.start, last.end)) <= CLOSED_GAP_PX
    ):
        last = segments.pop()
    if math.dist(last.end, start) > CLOSED_GAP_PX:
        segments += last, Line(last.end, start)
    elif isinstance(last, Cubic):
        segments.append(Cubic(last.start, last.control1, start if last.control2 == last.end else last.control2, start))
    elif isinstance(last, Conic):
        segments.append(Conic(last.start, last.control, start, last.weight))
    else:
        segments.append(Line(last.start, start))
    return Contour(tuple(segments))


def _commands(data: str) -> Iterator[tuple[str, list[float]]]:
    position = 0
    while head := _LETTER.match(data, position):
        letter = head[1]
        if not letter:
            return
        if position == 0 and letter not in "mM":
            break
        position = head.end()
        if letter in "zZ":
            yield "Z", []
            continue
        arguments = _ARGUMENTS[letter.lower()].match
        while match := arguments(data, position):
            position = match.end()
            yield letter, list(map(float, match.groups()))
            letter = "l" if letter == "m" else "L" if letter == "M" else letter
        if position == head.end():
            break
    raise BrokenPathError


class _Pen:
    """Follows commands in user units and collects segments in px."""

    def __init__(self, matrix: Matrix) -> None:
        self.contours: list[Contour] = []
        self._matrix = matrix
        self._segments: list[Segment] = []
        self._at = self._first = self._handle = (0.0, 0.0)
        self._node = (0.0, 0.0)
        self._previous = ""

    def follow(self, letter: str, numbers: list[float]) -> None:
        x, y = self._at
        dx, dy = (x, y) if letter.islower() else (0.0, 0.0)
        kind = letter.upper()
        if kind == "Z":
            if self._previous == "M":  # A subpath of no length still has its caps.
                self._segments.append(Line(self._node, self._node))
            self.finish(closed=True)
            end = self._first
        elif kind == "H":
            end = numbers[0] + dx, y
        elif kind == "V":
            end = x, numbers[0] + dy
        else:
            end = numbers[-2] + dx, numbers[-1] + dy
        start, node = self._node, self._place(end)
        if kind in "CSQT":
            if kind in "CQ":
                handle = numbers[0] + dx, numbers[1] + dy
            elif self._previous in (("C", "S") if kind == "S" else ("Q", "T")):
                handle = 2 * x - self._handle[0], 2 * y - self._handle[1]
            else:
                handle = x, y
            if kind in "CS":
                self._handle = numbers[-4] + dx, numbers[-3] + dy
                self._segments.append(Cubic(start, self._place(handle), self._place(self._handle), node))
            else:
                self._handle = handle
                self._segments.append(Conic(start, self._place(handle), node, 1.0))
        elif kind in "LHV":
            self._segments.append(Line(start, node))
        elif kind == "M":
            self.finish()
            self._first = end
        elif kind == "A" and end != self._at:
            self._arc(numbers, end)
        self._at, self._node, self._previous = end, node, kind

    def finish(self, closed: bool = False) -> None:
        if self._segments:
            contour = Contour(tuple(self._segments), closed=False)
            self.contours.append(close_contour(contour) if closed else contour)
            self._segments = []

    def _arc(self, numbers: list[float], end: Point) -> None:
        if not all(map(math.isfinite, numbers)):
            raise BrokenPathError
        rx, ry, degrees, large, clockwise = numbers[:5]
        start = self._node
        conics = []
        for control, stop, weight in arc_conics(self._at, (rx, ry), degrees, bool(large), bool(clockwise), end):
            conics.append(Conic(start, self._place(control), self._place(stop), weight))
            start = conics[-1].end
        self._segments.extend(conics or [Line(start, self._place(end))])

    def _place(self, point: Point) -> Point:
        x, y = placed = self._matrix.apply(*point)
        if not (abs(x) <= MAX_COORDINATE_PX and abs(y) <= MAX_COORDINATE_PX):  # NaN fails too.
            raise BrokenPathError
        return placed
