"""Geometric figures as exact outlines. The seeded ones are centred on the origin and about one unit across."""

import math
from collections.abc import Callable, Sequence
from dataclasses import fields, replace

import numpy as np
from fontTools.misc.transform import Transform
from numpy.random import Generator

from vectorize.outline import Conic, Contour, Cubic, Line, Point, Segment

Figure = list[Contour]

POINT_FIELDS = ("start", "control", "control1", "control2", "end")


def moved(figure: Figure, transform: Transform) -> Figure:
    """Return `figure` under an affine map, which changes no conic's weight."""

    def move(segment: Segment) -> Segment:
        names = [field.name for field in fields(segment) if field.name in POINT_FIELDS]
        return replace(segment, **{name: transform.transformPoint(getattr(segment, name)) for name in names})

    return [Contour(tuple(map(move, contour.segments))) for contour in figure]


def polar(radius: float, angle: float) -> Point:
    return radius * math.cos(angle), radius * math.sin(angle)


def arc(radius: float, start: float, stop: float) -> list[Segment]:
    """Return a circular arc about the origin between two angles, in pieces of at most a quarter turn."""
    count = math.ceil(abs(stop - start) / (math.pi / 2) - 1e-9)
    half = (stop - start) / count / 2
    weight = math.cos(half)
    return [
        Conic(polar(radius, at), polar(radius / weight, at + half), polar(radius, at + 2 * half), weight)
        for at in (start + 2 * half * i for i in range(count))
    ]


def circle(radius: float, hole: bool = False) -> Contour:
    return Contour(tuple(arc(radius, 0, -math.tau if hole else math.tau)))


def polygon(corners: Sequence[Point]) -> Contour:
    return Contour(tuple(Line(a, b) for a, b in zip(corners, [*corners[1:], corners[0]], strict=True)))


def joined(curves: Sequence[Segment]) -> Contour:
    """Return a contour of `curves`, with a line across each gap between them."""
    segments = []
    for curve, following in zip(curves, [*curves[1:], curves[0]], strict=True):
        segments.append(curve)
        if math.dist(curve.end, following.start) > 1e-9:
            segments.append(Line(curve.end, following.start))
    return Contour(tuple(segments))


def rounded_box(x: float, y: float, radius: float) -> Contour:
    """Return the rectangle from (-x, -y) to (x, y) with round corners."""
    weight, inner_x, inner_y = math.sqrt(0.5), x - radius, y - radius
    return joined(
        [
            Conic((x, inner_y), (x, y), (inner_x, y), weight),
            Conic((-inner_x, y), (-x, y), (-x, inner_y), weight),
            Conic((-x, -inner_y), (-x, -y), (-inner_x, -y), weight),
            Conic((inner_x, -y), (x, -y), (x, -inner_y), weight),
        ]
    )


def star_points(tips: int, outer: float, inner: float) -> list[Point]:
    return [polar(inner if i % 2 else outer, math.pi * i / tips) for i in range(2 * tips)]


def toothed(teeth: int, outer: float, inner: float) -> Contour:
    """Return a gear wheel: arcs at two radii, joined by straight flanks."""
    pitch = math.tau / teeth
    lands = [(outer, 0.0, 0.28), (inner, 0.45, 0.83)]
    return joined([s for i in range(teeth) for r, a, b in lands for s in arc(r, (i + a) * pitch, (i + b) * pitch)])


def ring(rng: Generator) -> Figure:
    radius = rng.uniform(0.35, 0.5)
    return [circle(radius), circle(radius * rng.uniform(0.7, 0.92), hole=True)]


def eye(rng: Generator) -> Figure:
    minor = rng.uniform(0.15, 0.32)
    return [*moved([circle(1)], Transform().scale(rng.uniform(0.4, 0.5), minor)), circle(minor / 2, hole=True)]


def star(rng: Generator) -> Figure:
    radius = rng.uniform(0.38, 0.5)
    return [polygon(star_points(int(rng.integers(5, 10)), radius, radius * rng.uniform(0.42, 0.72)))]


def gear(rng: Generator) -> Figure:
    radius = rng.uniform(0.35, 0.5)
    return [toothed(int(rng.integers(6, 11)), radius, radius * rng.uniform(0.75, 0.84))]


def card(rng: Generator) -> Figure:
    return [rounded_box(rng.uniform(0.3, 0.42), rng.uniform(0.18, 0.3), rng.uniform(0.04, 0.12))]


def sector(rng: Generator) -> Figure:
    rim = arc(rng.uniform(0.38, 0.5), 0, rng.uniform(0.7, 2.4))
    return [joined([*rim, Line(rim[-1].end, (0, 0))])]


def pebble(rng: Generator) -> Figure:
    """Return a smooth free curve: the Catmull-Rom spline through points at random radii."""
    count = int(rng.integers(5, 9))
    knots = np.array([polar(rng.uniform(0.22, 0.48), math.tau * i / count) for i in range(count)])
    handles = (np.roll(knots, -1, axis=0) - np.roll(knots, 1, axis=0)) / 6
    controls = np.stack([knots, knots + handles, np.roll(knots - handles, -1, axis=0), np.roll(knots, -1, axis=0)], 1)
    return [Contour(tuple(Cubic(*map(tuple, points)) for points in controls.tolist()))]


KINDS: tuple[Callable[[Generator], Figure], ...] = (ring, eye, star, gear, card, sector, pebble)


def random_figures(count: int, rng: Generator) -> list[Figure]:
    """Return `count` figures, each kind in turn, at random proportions and angles."""
    return [moved(KINDS[i % len(KINDS)](rng), Transform().rotate(rng.uniform(0, math.tau))) for i in range(count)]
