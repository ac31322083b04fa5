import math
import pickle

import numpy as np
import pytest
from fontTools.pens.areaPen import AreaPen
from fontTools.pens.recordingPen import RecordingPen

from scripts.figures import circle, polygon
from tests.drawing_board import hausdorff
from vectorize.outline import Conic, Contour, Cubic, Drawing, Line, Residuals, Shape, writing_reserve

T = np.linspace(0, 1, 2001)


def test_a_line_is_walked_at_even_speed():
    assert Line((1, 2), (5, 10)).at([0, 0.25, 1]).tolist() == [[1, 2], [2, 4], [5, 10]]
    assert Line((1, 2), (5, 10)).at(0.5).tolist() == [3, 6]


def test_a_cubic_can_be_the_graph_of_x_cubed():
    assert Cubic((0, 0), (1 / 3, 0), (2 / 3, 0), (1, 1)).at(T) == pytest.approx(np.column_stack([T, T**3]))


@pytest.mark.parametrize(
    ("conic", "equation"),
    [
        (Conic((5, 0), (5, 5), (0, 5), math.sqrt(0.5)), lambda x, y: x * x + y * y - 25),
        (Conic((-1, 1), (0, -1), (1, 1), 1), lambda x, y: y - x * x),
        (Conic((0.5, 2), (0.8, 0.8), (2, 0.5), 1.25), lambda x, y: x * y - 1),
    ],
    ids=["circle", "parabola", "hyperbola"],
)
def test_a_conic_and_its_halves_satisfy_its_equation(conic, equation):
    first, second = conic.halves()
    assert (first.start, first.end, second.end) == (conic.start, second.start, conic.end)
    for piece in conic, first, second:
        assert np.abs(equation(*piece.at(T).T)).max() < 1e-12


@pytest.mark.parametrize("tolerance", [0.5, 0.02, 0.001])
@pytest.mark.parametrize("weight", [0.05, 0.5, 0.9, 1.3, 3, 20])
def test_cubics_stay_within_the_tolerance_of_a_conic(weight, tolerance):
    conic = Conic((0, 0), (70, 60), (50, -10), weight)
    assert hausdorff([cubic.at(T) for cubic in conic.cubics(tolerance)], [conic.at(T)]) <= tolerance


def test_a_parabola_is_one_exact_cubic():
    parabola = Conic((0, 0), (70, 60), (50, -10), 1)
    (cubic,) = parabola.cubics(1e-12)
    assert cubic.at(T) == pytest.approx(parabola.at(T))


def test_cubics_need_a_positive_tolerance():
    with pytest.raises(ValueError, match="positive"):
        circle(1).segments[0].cubics(0)


def test_an_open_contour_has_one_more_node_than_a_closed_one():
    triangle = polygon([(0, 0), (4, 0), (0, 3)])
    assert triangle.nodes == Contour(triangle.segments[:2], closed=False).nodes == ((0, 0), (4, 0), (0, 3))


@pytest.mark.parametrize(("count", "closed", "last"), [(3, True, "closePath"), (2, False, "endPath")])
def test_a_pen_gets_each_node_once(count, closed, last):
    pen = RecordingPen()
    Contour(polygon([(0, 0), (4, 0), (0, 3)]).segments[:count], closed).draw(pen)
    assert pen.value == [("moveTo", ((0, 0),)), ("lineTo", ((4, 0),)), ("lineTo", ((0, 3),)), (last, ())]


def test_a_ring_drawn_on_a_pen_has_its_area():
    pen = AreaPen()
    Drawing((1, 1), (Shape((circle(100), circle(60, hole=True))),), tolerance=0.01).draw(pen)
    assert pen.value == pytest.approx(math.pi * (100**2 - 60**2), rel=1e-5)


def test_residuals_are_weighted_by_length():
    lines = Line((0, 0), (1, 0), Residuals(0.1, 0.1, 0.9, 30)), Line((1, 0), (0, 0), Residuals(0.5, 0.7, 0.8, 10))
    total = Drawing((1, 1), (Shape((Contour(lines),)),)).residuals
    assert (total.mean, total.rms, total.max, total.length) == pytest.approx((0.2, math.sqrt(0.13), 0.9, 40))


def test_an_empty_drawing_has_no_residual():
    assert Drawing((1, 1)).residuals == Residuals(0, 0, 0, 0)


@pytest.mark.parametrize(("tolerance", "reserve"), [(0.1, 0.005), (0.25, 0.0125), (3, 0.02), (None, 0.02)])
def test_the_reserve_is_a_twentieth_of_the_tolerance_up_to_a_cap(tolerance, reserve):
    assert writing_reserve(tolerance) == pytest.approx(reserve)


def test_a_drawing_is_an_immutable_value():
    drawing = Drawing((9, 9), (Shape((circle(3),)),))
    assert {pickle.loads(pickle.dumps(drawing))} == {drawing}
    with pytest.raises(AttributeError):
        drawing.segments[0].weight = 2
