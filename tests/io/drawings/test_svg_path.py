import math
import re

import numpy as np
import pytest
import svgelements
from fontTools.misc.transform import Transform

from scripts.figures import circle, moved, polar, polygon
from tests.drawing_board import hausdorff, svg_polylines, svg_subpaths
from vectorize.io.drawings.svg_path import path_data
from vectorize.outline import Conic, Contour, Cubic, Line

RESERVE = 0.0125
T = np.linspace(0, 1, 1501)


def data(*segments, closed=False, reserve=RESERVE):
    return path_data([Contour(segments, closed)], reserve)[0]


def document(text):
    return f'<svg xmlns="http://www.w3.org/2000/svg"><path d="{text}"/></svg>'


def read_back(text):
    (subpath,) = svg_subpaths(document(text))
    return subpath


def kinds(text):
    return [type(segment).__name__ for segment in read_back(text)]


def smooth_run(rng, count, scale):
    """Random segments of every kind, joined smoothly, with legs from `scale` down to a thirtieth of it."""
    point, heading, segments = complex(*rng.uniform(100, 900, 2)), rng.uniform(0, math.tau), []
    for kind in rng.choice(["line", "cubic", "parabola", "ellipse", "ellipse", "hyperbola"], count):
        points = [point]
        for leg in range({"line": 1, "cubic": 3}.get(kind, 2)):
            heading += bool(leg) * rng.choice([-1, 1]) * 2 * 10 ** rng.uniform(-2, 0)
            points.append(points[-1] + scale * 30 ** rng.uniform(-1, 0) * np.exp(1j * heading))
        point, pairs = points[-1], [(float(p.real), float(p.imag)) for p in points]
        weight = {"ellipse": rng.uniform(0.2, 1), "hyperbola": rng.uniform(1, 4)}.get(kind, 1.0)
        segments.append(Line(*pairs) if kind == "line" else Cubic(*pairs) if kind == "cubic" else Conic(*pairs, weight))
    return segments


def kinks(subpath):
    ends = np.array([segment.npoint(np.array([0, 1e-5, 1 - 1e-5, 1])) for segment in subpath]) @ [1, 1j]
    return np.abs(np.angle((ends[1:, 1] - ends[1:, 0]) / (ends[:-1, 3] - ends[:-1, 2]), deg=True))


@pytest.mark.parametrize("reserve", [0.02, RESERVE, 0.005, 0.001])
@pytest.mark.parametrize("scale", [3, 30, 300])
def test_the_written_curve_is_within_the_reserve(scale, reserve):
    for segment in smooth_run(np.random.default_rng(scale), 40, scale):
        written = svg_polylines(document(data(segment, reserve=reserve)), step=scale / 2000)
        assert hausdorff(written, [segment.at(T)]) <= reserve


@pytest.mark.parametrize("scale", [0.3, 3, 30, 300])
def test_smooth_joins_stay_smooth_however_short_the_handles(scale):
    assert kinks(read_back(data(*smooth_run(np.random.default_rng(1), 600, scale)))).max() < 1


def test_a_retracted_handle_stays_on_its_node():
    line = Line((0, 0.1234), (0.1234, 0.1234))
    assert kinks(read_back(data(line, Cubic(line.end, line.end, (20, 0.1234), (30, 9))))).max() < 1


@pytest.mark.parametrize(("weight", "kind"), [(0.7, "Arc"), (1, "QuadraticBezier"), (1.1, "CubicBezier")])
def test_a_conic_is_written_by_its_type(weight, kind):
    assert kinds(data(Conic((0, 0), (10, 2), (12, 12), weight))) == [kind]


@pytest.mark.parametrize(("degrees", "count"), [(90, 1), (119.99, 1), (120, 1), (121, 2), (175, 2)])
def test_no_arc_turns_more_than_120_degrees(degrees, count):
    half = math.radians(degrees) / 2
    for at in np.linspace(0, 6, 25):
        conic = Conic(polar(77.7, at - half), polar(77.7 / math.cos(half), at), polar(77.7, at + half), math.cos(half))
        arcs = read_back(data(conic))
        assert [type(arc) for arc in arcs] == [svgelements.Arc] * count
        assert max(abs(math.degrees(arc.sweep)) for arc in arcs) <= 120 + 1e-6


def test_a_circle_keeps_one_radius():
    (contour,) = moved([circle(41.2345)], Transform().translate(50.123, 60.987).rotate(0.3))
    radii = [(arc.rx, arc.ry) for arc in read_back(data(*contour.segments, closed=True))]
    assert np.array(radii) == pytest.approx(np.full((4, 2), 41.23))


@pytest.mark.parametrize(
    "conic",
    [
        Conic((0, 0), (50, 20), (100, 0), 0.9999),
        Conic((0, 0), (50, 0.1), (100, 0), 0.7),
        Conic((0, 0), (5, 0), (9, 0), 0.7),
    ],
    ids=["huge", "flat", "straight"],
)
def test_an_ellipse_beyond_float32_is_written_as_cubics(conic):
    assert set(kinds(data(conic))) == {"CubicBezier"}


@pytest.mark.parametrize(("reserve", "text"), [(0.02, "M1.23 0h9"), (RESERVE, "M1.23 0h9"), (0.005, "M1.235 0h9")])
def test_the_decimals_follow_the_reserve(reserve, text):
    assert data(Line((1.23456, -0.0001), (10.23456, 0)), reserve=reserve) == text


def test_a_closed_contour_of_curves_ends_exactly_on_its_start():
    (contour,) = moved([circle(9.87654)], Transform().translate(20.005, 30.005).rotate(1))
    subpath = read_back(data(*contour.segments, closed=True))
    assert len(subpath) == 4
    assert abs(subpath[-1].end - subpath[0].start) < 1e-9


def test_rounding_does_not_add_up_along_a_contour_even_in_float32():
    corners = [(5000 + 2.3049 * i, 2.0 * (i % 2)) for i in range(4000)]
    x, drift = np.float32(0), []
    commands = re.findall(r"([MlL])([^MlLz]+)", data(*polygon(corners).segments, closed=True))
    steps = [(letter, dx) for letter, numbers in commands for dx in re.findall(r"-?[\d.]+", numbers)[::2]]
    for (letter, dx), corner in zip(steps, corners, strict=True):
        x = np.float32(dx) + (x if letter == "l" else np.float32(0))
        drift.append(abs(float(x) - corner[0]))
    assert max(drift) < 0.02


def test_an_empty_contour_writes_nothing():
    assert data() == ""
