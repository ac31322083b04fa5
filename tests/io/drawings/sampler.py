"""Drawings with every kind of segment and paint, for the tests of the writers."""

import cmath
import math

import numpy as np

from vectorize.outline import Conic, Contour, Cubic, Drawing, Line, Shape


def arcs(center, a, b=None, tilt=0.0, first=0.0, sweep=math.tau, count=4):
    """Return `count` exact conics along an ellipse."""
    step = sweep / count

    def point(angle, reach=1.0):
        place = complex(*center) + cmath.rect(reach, tilt) * complex(a * math.cos(angle), (b or a) * math.sin(angle))
        return round(place.real, 11), round(place.imag, 11)

    weight, angles = math.cos(step / 2), [first + k * step for k in range(count)]
    return tuple(Conic(point(t), point(t + step / 2, 1 / weight), point(t + step), weight) for t in angles)


def polygon(*points, closed=True):
    ends = (*points[1:], points[0]) if closed else points[1:]
    return Contour(tuple(map(Line, points, ends)), closed)


def sampler(dpi=None, tolerance=0.2):
    """Return a frame with a round hole, a blob of all kinds of curve, an ellipse over it, and two strokes."""
    frame = Shape((polygon((5, 5), (55, 5), (55, 45), (5, 45)), Contour(arcs((30, 25), 12, sweep=-math.tau))))
    blob = (
        Cubic((70, 10), (80, 0), (90, 20), (100, 10)),
        Conic((100, 10), (115, 12), (112, 30), 2.5),
        Conic((112, 30), (112, 45), (100, 45), 1.0),
        Conic((100, 45), (75, 50), (70, 35), 0.6),
        *arcs((70, 27), 8, first=math.pi / 2, sweep=math.pi, count=2),
        Line((70, 19), (70, 10)),
    )
    shapes = (
        frame,
        Shape((Contour(blob),), "#cc2200"),
        Shape((Contour(arcs((95, 48), 18, 7, 0.4)),), "#0044ff"),
        Shape((polygon((10, 70), (30, 55), (50, 70), closed=False),), "#008800", 5.0),
        Shape((Contour(arcs((75, 62), 10, sweep=2.5, count=2), False),), "#808080", 3.0),
    )
    return Drawing((120, 80), shapes, dpi, tolerance)


def polylines(drawing):
    t = np.linspace(0, 1, 400)
    return [segment.at((0, 1) if isinstance(segment, Line) else t) for segment in drawing.segments]
