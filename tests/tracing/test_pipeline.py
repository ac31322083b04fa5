import doctest

import numpy as np
import pytest

import vectorize
from tests.drawing_board import closed, disc, distances, hausdorff, rectangle, render
from vectorize import Conic, Cubic, InputError, Line, VectorizeWarning, trace

T = np.linspace(0, 1, 60)


def farthest_node(contour, corners):
    apart = np.linalg.norm(np.array(contour.nodes)[:, None] - np.array(corners), axis=2)
    return max(apart.min(0).max(), apart.min(1).max())


def turns(contour):
    def heading(segment, t):
        a, b = segment.at(np.array([t, t + 1e-6]))
        return complex(*(b - a))

    pairs = zip(contour.segments[-1:] + contour.segments, contour.segments, strict=False)
    return np.array([abs(np.angle(heading(b, 0) / heading(a, 1 - 1e-6), deg=True)) for a, b in pairs])


def area(contour):
    x, y = np.concatenate([segment.at(T) for segment in contour.segments]).T
    return (x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2


def flower(center=(90, 90), radius=55):
    angle = np.linspace(0, 2 * np.pi, 1500, endpoint=False)
    reach = radius * (1 + 0.22 * np.cos(3 * angle) + 0.08 * np.sin(5 * angle))
    return np.column_stack([reach * np.cos(angle), reach * np.sin(angle)]) + center


@pytest.mark.parametrize("degrees", [0, 7, 45, 89])
@pytest.mark.parametrize(("blur", "noise", "error"), [(0, 0, 0.05), (1.0, 3, 0.15)])
def test_tilted_rectangle_is_four_lines(degrees, blur, noise, error):
    corners = rectangle(80, 50, degrees, (64.3, 63.8))
    (contour,) = trace(render([corners], (128, 128), blur, noise)).contours
    assert [type(s) for s in contour.segments] == [Line] * 4
    assert farthest_node(contour, corners) < error


@pytest.mark.parametrize(("outer", "inner"), [(50, 30), (9, 4), (100, 97)])
def test_ring_is_eight_arcs_on_its_circles(outer, inner):
    center = (outer + 10.3, outer + 9.6)
    (shape,) = trace(render([disc(outer, center), disc(inner, center)], (2 * outer + 20,) * 2)).shapes
    assert sum(len(contour.segments) for contour in shape.contours) <= 8
    for contour, radius in zip(shape.contours, (outer, inner), strict=True):
        for segment in contour.segments:
            assert isinstance(segment, Conic)
            assert np.abs(np.linalg.norm(segment.at(T) - center, axis=1) - radius).max() < 0.05


@pytest.mark.parametrize("width", [0.97, 1])
@pytest.mark.parametrize("shift", [(0, 0), (0.3, 0.5), (0.3, 0.6), (0.5, 0.5), (0.8, 0.1)])
def test_small_n_keeps_its_ten_corners(shift, width):
    letter = [(0, 24), (0, 0), (3.6, 0), (15.8, 19), (15.8, 0), (19, 0), (19, 24), (15.4, 24), (3.2, 5), (3.2, 24)]
    corners = np.array(letter) * (width, 1) + 8 + shift
    (contour,) = trace(render([corners], (36, 40))).contours
    assert [type(s) for s in contour.segments] == [Line] * 10
    assert farthest_node(contour, corners) < 0.4


def test_blurred_point_is_restored():
    corners = np.array([(20, 40), (150, 62), (20, 84)])
    (contour,) = trace(render([corners], (180, 120), blur=1.2)).contours
    assert farthest_node(contour, corners) < 0.4


def test_rounded_rectangle_is_lines_and_arcs_that_join_smoothly():
    angles = np.linspace(0, np.pi / 2, 40)
    centres = [(120, 80), (40, 80), (40, 40), (120, 40)]
    arcs = [
        c + 18 * np.column_stack([np.cos(angles + k * np.pi / 2), np.sin(angles + k * np.pi / 2)])
        for k, c in enumerate(centres)
    ]
    (contour,) = trace(render([np.concatenate(arcs) + 0.3], (160, 120))).contours
    assert sorted(s.kind for s in contour.segments) == ["conic"] * 4 + ["line"] * 4
    assert turns(contour).max() < 0.01


@pytest.mark.parametrize(
    ("curves", "kinds", "most"),
    [("mixed", (Conic, Cubic), 14), ("cubic", Cubic, 14), ("conic", Conic, 24), ("quadratic", Conic, 32)],
)
def test_each_kind_of_curve_gives_a_smooth_close_outline(curves, kinds, most):
    (contour,) = trace(render([flower()], (180, 180), 0.8, 2), curves=curves).contours
    bent = [s for s in contour.segments if not isinstance(s, Line)]
    assert all(isinstance(s, kinds) for s in bent)
    assert curves != "quadratic" or {s.weight for s in bent} == {1.0}
    assert len(contour.segments) <= most
    assert turns(contour).max() < 0.01
    assert hausdorff([s.at(T) for s in contour.segments], [closed(flower())]) < 0.25


def test_one_bit_picture_gives_curves_and_no_steps():
    (contour,) = trace(render([flower()], (180, 180)) > 127).contours
    assert len(contour.segments) <= 12
    assert turns(contour).max() < 0.01
    assert distances(np.concatenate([s.at(T) for s in contour.segments]), [closed(flower())]).mean() < 0.13


def test_holes_belong_to_their_shape_and_run_the_other_way():
    rings = [disc(radius, (70, 70)) for radius in (60, 45, 30, 15)]
    shapes = trace(render(rings, (140, 140))).shapes
    areas = [[area(contour) for contour in shape.contours] for shape in shapes]
    assert np.array(areas) == pytest.approx(np.pi * np.array([[60**2, -(45**2)], [30**2, -(15**2)]]), rel=0.005)


def test_ink_on_the_border_is_closed_along_it():
    page = render([[(10, 10), (130, 10), (10, 100)]], (140, 140))[30:, 30:]
    (contour,) = trace(page).contours
    assert [type(s) for s in contour.segments] == [Line] * 3
    assert farthest_node(contour, [(0, 0), (220 / 3, 0), (0, 55)]) < 0.15


def test_black_page_is_its_own_rectangle():
    (contour,) = trace(np.zeros((20, 30), np.uint8)).contours
    assert sorted(contour.nodes) == [(0, 0), (0, 20), (30, 0), (30, 20)]


def test_blank_page_is_empty_with_a_warning():
    with pytest.warns(VectorizeWarning, match="no ink"):
        assert trace(np.full((20, 30), 255, np.uint8)).shapes == ()


@pytest.mark.parametrize("cell", [1, 2, 8])
def test_checkerboard_keeps_half_its_area(cell):
    board = np.kron(np.indices((8, 8)).sum(0) % 2, np.full((cell, cell), 255)).astype(np.uint8)
    drawing = trace(board, despeckle=0, ink="dark")
    assert sum(map(area, drawing.contours)) == pytest.approx(board.size / 2, rel=0.6 / cell)


def test_one_black_pixel_is_a_square():
    assert area(trace(np.zeros((1, 1), np.uint8), despeckle=0).contours[0]) == pytest.approx(1)


def test_result_does_not_depend_on_how_work_is_shared(monkeypatch):
    page = render([flower((90 + 170 * i, 90)) for i in range(4)], (700, 180), 0.8, 4)
    together = trace(page)
    monkeypatch.setattr("vectorize.tracing.segments.runs.BATCH_POINTS", 1)
    assert trace(page) == together


def test_residuals_report_the_distance_to_the_edge():
    x = np.linspace(20, 220, 800)
    ripple = np.column_stack([x, 30 + 0.4 * np.sin(x * np.pi / 5)])
    drawing = trace(render([[*ripple, (220, 80), (20, 80)]], (240, 100)), tolerance=2)
    top = max(drawing.segments, key=lambda s: s.residuals.mean)
    assert (top.kind, top.residuals.length) == ("line", pytest.approx(194, abs=5))
    assert top.residuals.mean == pytest.approx(0.4 * 2 / np.pi, abs=0.03)
    assert top.residuals.max == pytest.approx(0.4, abs=0.07)


@pytest.mark.parametrize(
    "options", [{"curves": "splines"}, {"tolerance": 0}, {"tolerance": np.nan}, {"tolerance": np.inf}]
)
def test_wrong_options_are_named(options):
    with pytest.raises(InputError, match=next(iter(options))):
        vectorize.trace(np.zeros((4, 4), np.uint8), **options)


def test_ends_of_ragged_pen_strokes_grow_no_spikes():
    rng = np.random.default_rng(0)
    x = np.linspace(-40, 40, 400)
    strokes = []
    for row in range(8):
        half = 1.6 * np.sqrt(1 - (x / 40) ** 8)
        top, bottom = (side * half + np.interp(x, x[::10], rng.normal(0, 0.2, 40)) * (half > 1) for side in (-1, 1))
        strokes.append(np.column_stack([np.r_[x, x[::-1]] + 50, np.r_[top, bottom[::-1]] + 12 * row + 10]))
    drawing = trace(render(strokes, (100, 104), 0.6))
    outline = np.concatenate([segment.at(T) for segment in drawing.segments])
    assert len(drawing.shapes) == 8
    assert distances(outline, [closed(stroke) for stroke in strokes]).max() < 1.3


def test_the_example_in_the_docstring_holds():
    (example,) = doctest.DocTestFinder().find(trace, globs={"trace": trace})
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted
    assert not failed
