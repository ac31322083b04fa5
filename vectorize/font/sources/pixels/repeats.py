"""Know a boundary again wherever it is moved or mirrored to: b and d, e and é then share one fit."""

from __future__ import annotations

from typing import NamedTuple

from vectorize.font.sources.pixels.stairs import Marked
from vectorize.outline import Contour, Cubic, Line, Point, Segment


class Placement(NamedTuple):
    """Scale, then shift; and whether the boundary then runs the other way."""

    across: float = 1
    up: float = 1
    x: float = 0
    y: float = 0
    backwards: bool = False

    def apply(self, contour: Contour, unit: int = 1) -> Contour:
        """Return the placed contour. The shift counts in steps of `unit`."""
        step = -1 if self.backwards else 1

        def at(point: Point) -> Point:
            return self.across * point[0] + unit * self.x, self.up * point[1] + unit * self.y

        def placed(segment: Segment) -> Segment:
            start, end = (at(segment.start), at(segment.end))[::step]
            if isinstance(segment, Cubic):
                first, second = (at(segment.control1), at(segment.control2))[::step]
                return Cubic(start, first, second, end)
            return Line(start, end)

        return Contour(tuple(map(placed, contour.segments[::step])))


def standard_form(loop: Marked) -> tuple[Marked, Placement]:
    """Return the anticlockwise loop that all its shifted and mirrored copies share, and the way back from that."""
    is_hole = sum(a[0] * b[1] - a[1] * b[0] for a, b in zip(loop, loop[1:] + loop[:1], strict=True)) < 0
    xs, ys, _ = zip(*loop, strict=True)
    forms = []
    for across, x0 in ((1, min(xs)), (-1, max(xs))):
        for up, y0 in ((1, min(ys)), (-1, max(ys))):
            backwards = is_hole != (across != up)
            form = [(across * (x - x0), up * (y - y0), stair) for x, y, stair in loop[:: -1 if backwards else 1]]
            first = form.index(min(form))
            forms.append((tuple(form[first:] + form[:first]), Placement(across, up, x0, y0, backwards)))
    return min(forms)
