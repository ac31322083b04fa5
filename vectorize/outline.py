"""The traced outline: immutable segments, contours and shapes, drawable on any fontTools pen.

Coordinates are pixels of the upright image, y down; pixel (0, 0) covers the square from (0, 0) to (1, 1).
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain
from typing import TYPE_CHECKING, ClassVar, Literal

import numpy as np

if TYPE_CHECKING:
    from os import PathLike

    from fontTools.pens.basePen import AbstractPen
    from numpy.typing import ArrayLike, NDArray

Point = tuple[float, float]
Cap = Literal["butt", "round", "square"]
Join = Literal["miter", "round", "bevel"]

BLACK = "#000000"
# The tolerance holds for the file as written, so the fitter leaves this share of it to rounding and conversion...
RESERVE_SHARE = 0.05
# ...but no more than this, which is about as well as an edge can be measured.
MAX_RESERVE_PX = 0.02
# Above this weight a cubic's handles overshoot the conic's control point, and the error bound no longer holds.
MAX_CUBIC_WEIGHT = 3.0


def writing_reserve(tolerance: float | None) -> float:
    """Return how far, in px, writing may move an outline that was fitted to `tolerance`."""
    return MAX_RESERVE_PX if tolerance is None else min(MAX_RESERVE_PX, RESERVE_SHARE * tolerance)


@dataclass(frozen=True, slots=True)
class Residuals:
    """Distances in px between a piece of outline and the `length` px of edge that it was measured against."""

    mean: float = 0.0
    rms: float = 0.0
    max: float = 0.0
    length: float = 0.0

    @classmethod
    def total(cls, parts: Iterable[Residuals]) -> Residuals:
        """Combine the residuals of several pieces, each weighted by its length."""
        length = distance = square = largest = 0.0
        for part in parts:
            length += part.length
            distance += part.length * part.mean
            square += part.length * part.rms**2
            if part.max > largest:
                largest = part.max
        if length == 0:
            return cls(max=largest)
        return cls(distance / length, math.sqrt(square / length), largest, length)


UNMEASURED = Residuals()


@dataclass(frozen=True, slots=True)
class Line:
    """A straight segment."""

    kind: ClassVar[str] = "line"

    start: Point
    end: Point
    residuals: Residuals = UNMEASURED

    def at(self, t: ArrayLike) -> NDArray[np.float64]:
        """Return the points at the parameters `t` in [0, 1], with one more axis than `t`, for x and y."""
        s, t = _parameters(t)
        return s * self.start + t * self.end


@dataclass(frozen=True, slots=True)
class Cubic:
    """A cubic Bézier segment."""

    kind: ClassVar[str] = "cubic"

    start: Point
    control1: Point
    control2: Point
    end: Point
    residuals: Residuals = UNMEASURED

    def at(self, t: ArrayLike) -> NDArray[np.float64]:
        """Return the points at the parameters `t` in [0, 1], with one more axis than `t`, for x and y."""
        s, t = _parameters(t)
        return s**3 * self.start + 3 * s * t * (s * self.control1 + t * self.control2) + t**3 * self.end


@dataclass(frozen=True, slots=True)
class Conic:
    """A rational quadratic Bézier segment whose ends have weight 1.

    The control point's `weight` is positive: under 1 gives an ellipse, 1 a parabola, over 1 a hyperbola.
    """

    kind: ClassVar[str] = "conic"

    start: Point
    control: Point
    end: Point
    weight: float
    residuals: Residuals = UNMEASURED

    def at(self, t: ArrayLike) -> NDArray[np.float64]:
        """Return the points at the parameters `t` in [0, 1], with one more axis than `t`, for x and y."""
        s, t = _parameters(t)
        pull = 2 * self.weight * s * t
        return (s * s * self.start + pull * self.control + t * t * self.end) / (s * s + pull + t * t)

    def halves(self) -> tuple[Conic, Conic]:
        """Return the same curve as two conics that meet at t = 1/2. They carry no residuals."""
        share = self.weight / (1 + self.weight)
        first, second = _between(self.start, self.control, share), _between(self.end, self.control, share)
        middle = _between(first, second, 0.5)
        weight = math.sqrt((1 + self.weight) / 2)
        return Conic(self.start, first, middle, weight), Conic(middle, second, self.end, weight)

    def cubics(self, tolerance: float = MAX_RESERVE_PX) -> tuple[Cubic, ...]:
        """Return smoothly joined cubics within `tolerance` px of this conic, with its end tangents.

        Each passes through the middle of its piece. The conic's implicit form is then at most
        (w (w - 1) / (w + 1))² / 27 along the cubic, which Floater's lemma (1995) turns into a distance.
        """
        if not tolerance > 0:
            raise ValueError(f"the tolerance must be positive, not {tolerance}")
        weight = self.weight
        bulge = 2 * math.dist(self.control, _between(self.start, self.end, 0.5))
        error = max(1.0, weight**2) * ((weight - 1) / (weight + 1)) ** 2 * bulge / 108
        if error > tolerance or weight > MAX_CUBIC_WEIGHT:
            first, second = self.halves()
            return first.cubics(tolerance) + second.cubics(tolerance)
        reach = 4 * weight / (3 * (1 + weight))
        handles = _between(self.start, self.control, reach), _between(self.end, self.control, reach)
        return (Cubic(self.start, *handles, self.end),)


Segment = Line | Conic | Cubic


@dataclass(frozen=True, slots=True)
class Contour:
    """Segments end to end. In a closed contour the last one ends on the start of the first."""

    segments: tuple[Segment, ...]
    closed: bool = True

    @property
    def nodes(self) -> tuple[Point, ...]:
        """The segments' ends, in order and each once."""
        starts = tuple(segment.start for segment in self.segments)
        return starts if self.closed or not starts else (*starts, self.segments[-1].end)

    def draw(self, pen: AbstractPen, tolerance: float = MAX_RESERVE_PX) -> None:
        """Draw on a fontTools pen. Conics arrive as cubics within `tolerance` px."""
        if not self.segments:
            return
        pen.moveTo(self.segments[0].start)
        # A pen draws the closing line itself.
        implied = self.closed and isinstance(self.segments[-1], Line)
        for segment in self.segments[:-1] if implied else self.segments:
            if isinstance(segment, Line):
                pen.lineTo(segment.end)
            else:
                for cubic in segment.cubics(tolerance) if isinstance(segment, Conic) else (segment,):
                    pen.curveTo(cubic.control1, cubic.control2, cubic.end)
        if self.closed:
            pen.closePath()
        else:
            pen.endPath()


@dataclass(frozen=True, slots=True)
class Shape:
    """One piece of ink: its outer contour, then its holes, which run the other way.

    It is filled when `stroke_width` is None, and otherwise stroked that many px wide. The fields after that are of a
    stroke, and mean what SVG's `stroke-*` do: a mitre longer than `miter_limit` widths is bevelled, and `dashes` are
    the px of a dash, a gap and so on, which begin anew on each contour, `dash_offset` px in. With none it is solid.
    In a technical drawing, `layer` names its pen, or the filled marks.
    """

    contours: tuple[Contour, ...]
    color: str = BLACK
    stroke_width: float | None = None
    cap: Cap = "round"
    join: Join = "round"
    miter_limit: float = 4.0
    dashes: tuple[float, ...] = ()
    dash_offset: float = 0.0
    layer: str | None = None

    def draw(self, pen: AbstractPen, tolerance: float = MAX_RESERVE_PX) -> None:
        """Draw on a fontTools pen. Conics arrive as cubics within `tolerance` px."""
        for contour in self.contours:
            contour.draw(pen, tolerance)


@dataclass(frozen=True, slots=True)
class Drawing:
    """The shapes of one image.

    `size` is (width, height) in px, `dpi` is (x, y) where the image states it, and `tolerance` is the
    distance in px to which the shapes were fitted.

    In a colour drawing `shapes` are in painting order, each colour's together, and a lower one runs on under
    those above it. `regions` are then the same areas cut to abut exactly. Other drawings have none.
    """

    size: tuple[int, int]
    shapes: tuple[Shape, ...] = ()
    dpi: tuple[float, float] | None = None
    tolerance: float | None = None
    regions: tuple[Shape, ...] = ()

    @property
    def contours(self) -> tuple[Contour, ...]:
        """The contours of every shape."""
        return tuple(contour for shape in self.shapes for contour in shape.contours)

    @property
    def segments(self) -> tuple[Segment, ...]:
        """The segments of every contour."""
        return tuple(chain.from_iterable(contour.segments for contour in self.contours))

    @property
    def residuals(self) -> Residuals:
        """The residuals of all segments, weighted by length."""
        return Residuals.total(segment.residuals for segment in self.segments)

    def draw(self, pen: AbstractPen) -> None:
        """Draw on a fontTools pen. Conics arrive as cubics that keep the drawing's tolerance."""
        for shape in self.shapes:
            shape.draw(pen, writing_reserve(self.tolerance))

    def save(self, path: str | PathLike[str], format: str | None = None) -> None:
        """Write a file in `format`, by default the one its suffix names. A failure leaves an old file whole."""
        from vectorize.io.drawings.formats import save_drawing

        save_drawing(self, path, format)


def _parameters(t: ArrayLike) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    column = np.asarray(t, np.float64)[..., None]
    return 1 - column, column


def _between(a: Point, b: Point, share: float) -> Point:
    return a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1])
