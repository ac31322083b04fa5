"""Turn segments into the curves that CAD knows: lines, circular and elliptic arcs, and splines.

A point is x + iy with y up, and a positive sweep runs anticlockwise. Every piece keeps its ends exactly.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from vectorize.io.drawings.svg_arc import Conics, ellipses_of
from vectorize.outline import Conic, Cubic, Line, Point, Segment

# A curve is compared with its stand-in at these parameters.
PROBES = np.linspace(0, 1, 9)
# Ellipses are one if they agree to this share of the tolerance. Their ends are then equal to CAD too.
SAME_ELLIPSE_SHARE = 1e-4
# An arc that turns less than this (radians) has a centre too far off to place its ends, and is a line.
LEAST_SWEEP = 1e-6
# Cubics that turn less than this at a join (radians) are one spline. Solid modellers refuse a spline with a corner.
SMOOTH_TURN = 1e-4


class Arc(NamedTuple):
    """A circular arc, or with no `sweep` a line."""

    start: complex
    end: complex
    sweep: float = 0.0

    @property
    def center(self) -> complex:
        return (self.start + self.end) / 2 + 0.5j * (self.end - self.start) / math.tan(self.sweep / 2)

    @property
    def middle(self) -> complex:
        return (self.start + self.end) / 2 - 0.5j * (self.end - self.start) * math.tan(self.sweep / 4)


class Circle(NamedTuple):
    center: complex
    radius: float


class Oval(NamedTuple):
    """An arc of an ellipse. `major` is a half axis, and `sweep` is in the ellipse's parameter."""

    start: complex
    end: complex
    sweep: float
    center: complex
    major: complex
    ratio: float

    def unit(self, point: complex) -> complex:
        """Return where `point` is once the ellipse is the unit circle."""
        local = (point - self.center) / self.major
        return complex(local.real, local.imag / self.ratio)


class Spline(NamedTuple):
    """Cubic Béziers end to end: 3n + 1 control points."""

    points: tuple[complex, ...]


Piece = Arc | Circle | Oval | Spline


def to_pieces(segments: Iterable[Segment], closed: bool, tolerance: float, arcs_only: bool) -> list[Piece]:
    """Return the fewest pieces within `tolerance` of a contour. With `arcs_only`, conics become circular arcs."""
    tolerance /= 2  # One half is for making a segment an arc, and the other for joining arcs.
    runs = _runs([piece for segment in segments for piece in _pieces(segment, tolerance, arcs_only)], tolerance)
    if closed and len(runs) > 1 and _continues(runs[-1], runs[0][0], tolerance):
        last = runs.pop()
        runs[0] = last + runs[0]
    return [piece for run in runs for piece in _joined(run, tolerance)]


def circular_arc(conic: Conic, tolerance: float) -> Arc | None:
    """Return the circular arc with the ends and middle of `conic`, if it is within `tolerance` of it."""
    points = conic.at(PROBES) @ (1, 1j)
    start, middle, end = complex(*conic.start), complex(points[len(points) // 2]), complex(*conic.end)
    if start == end:
        return None
    sweep = 2 * cmath.phase((end - middle) * (middle - start).conjugate())
    arc = Arc(start, end, sweep if abs(sweep) > LEAST_SWEEP else 0.0)
    # The circle's equation in the chord's frame, scaled to a unit gradient, holds for a line as well.
    half = abs(end - start) / 2
    local = (points - (start + end) / 2) * (2 * half / (end - start))
    sine, cosine = math.sin(arc.sweep / 2), math.cos(arc.sweep / 2)
    errors = sine * (np.abs(local) ** 2 - half**2) / (2 * half) - cosine * local.imag
    # The largest error may lie between two probes.
    return arc if 1.1 * np.abs(errors).max() <= tolerance else None


def _pieces(segment: Segment, tolerance: float, arcs_only: bool) -> Iterator[Piece]:
    if isinstance(segment, Cubic):
        yield _spline(segment)
    elif isinstance(segment, Line) or segment.start == segment.end:
        yield Arc(complex(*segment.start), complex(*segment.end))
    elif arc := circular_arc(segment, tolerance):
        yield arc
    elif arcs_only:
        for half in segment.halves():
            yield from _pieces(half, tolerance, arcs_only)
    elif oval := _oval(segment, tolerance):
        yield oval
    else:
        # Many cutters' programs ignore a spline's weights.
        yield from map(_spline, segment.cubics(tolerance))


def _spline(cubic: Cubic) -> Spline:
    points: tuple[Point, ...] = cubic.start, cubic.control1, cubic.control2, cubic.end
    return Spline(tuple(complex(*point) for point in points))


def _oval(conic: Conic, tolerance: float) -> Oval | None:
    weight = conic.weight
    start, control, end = complex(*conic.start), complex(*conic.control), complex(*conic.end)
    long, short, degrees, clockwise = ellipses_of(Conics(*map(np.array, (start, control, end, weight))), tolerance)
    if math.isnan(long):
        return None
    middle = (start + end) / 2
    center = middle + (middle - control) * weight**2 / (1 - weight**2)
    # What is clockwise with y down is anticlockwise with y up.
    sweep = 2 * math.acos(weight) * (1 if clockwise else -1)
    major = cmath.rect(long, math.radians(degrees))
    return Oval(start, end, sweep, center, major, min(1.0, float(short / long)))


def _runs(pieces: list[Piece], tolerance: float) -> list[list[Piece]]:
    """Group neighbours that are parts of one curve."""
    runs: list[list[Piece]] = []
    for piece in pieces:
        if runs and _continues(runs[-1], piece, tolerance):
            runs[-1].append(piece)
        else:
            runs.append([piece])
    return runs


def _continues(run: list[Piece], piece: Piece, tolerance: float) -> bool:
    first, last = run[0], run[-1]
    if isinstance(last, Spline) and isinstance(piece, Spline):
        arrive, leave = last.points[-1] - last.points[-2], piece.points[1] - piece.points[0]
        return abs(cmath.phase(leave * arrive.conjugate())) < SMOOTH_TURN
    if isinstance(first, Arc) and isinstance(piece, Arc) and first.sweep * piece.sweep > 0:
        apart = abs(first.center - piece.center) + abs(abs(first.start - first.center) - abs(piece.end - piece.center))
        # The joined arc goes through the run's ends, not round the first arc's centre, which can add as much again.
        return apart <= tolerance / 2
    if isinstance(first, Oval) and isinstance(piece, Oval) and first.sweep * piece.sweep > 0:
        axis = min(abs(first.major - piece.major), abs(first.major + piece.major))
        apart = abs(first.center - piece.center) + axis + abs((first.ratio - piece.ratio) * first.major)
        return apart <= SAME_ELLIPSE_SHARE * tolerance
    return False


def _joined(run: list[Piece], tolerance: float) -> list[Piece]:
    if splines := [piece for piece in run if isinstance(piece, Spline)]:
        return [Spline((splines[0].points[0], *(point for spline in splines for point in spline.points[1:])))]
    if ovals := [piece for piece in run if isinstance(piece, Oval)]:
        sweep = sum(oval.sweep for oval in ovals)
        return [ovals[0]._replace(end=ovals[-1].end, sweep=sweep)] if abs(sweep) < math.tau + LEAST_SWEEP else run
    arcs = [piece for piece in run if isinstance(piece, Arc)]
    if len(arcs) == 1:
        return run
    start, end, sweep = arcs[0].start, arcs[-1].end, sum(arc.sweep for arc in arcs)
    center = sum(arc.center * arc.sweep for arc in arcs) / sweep
    if start == end:
        return [Circle(center, sum(abs(arc.start - arc.center) * arc.sweep for arc in arcs) / sweep)]
    # Near a whole turn the sum of the sweeps is too rough to fix the centre, so the sweep is taken from the centre.
    chord = end - start
    center -= chord * ((center - (start + end) / 2) / chord).real
    turn = math.copysign(cmath.phase(((end - center) / (start - center)) ** math.copysign(1, sweep)) % math.tau, sweep)
    radius = abs(start - center)
    errors = (abs(abs(point - center) - radius) for arc in arcs for point in (arc.middle, arc.end))
    return [Arc(start, end, turn)] if abs(turn - sweep) < math.pi and max(errors) <= tolerance else run
