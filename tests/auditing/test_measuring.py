import json
import math
from io import BytesIO
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import vectorize
from tests.drawing_board import closed, disc, distances, rectangle, render, svg_polylines
from vectorize import Drawing, InputError, VectorizeWarning

FIXTURES = Path(__file__).parents[2] / "fixtures"
SIZE = (160, 120)
DISC, BAR = disc(30, (50.3, 60.2)), rectangle(20, 60, 7, (120, 60))
CIRCLE = '<circle cx="50.3" cy="60.2" r="30"/>'


def svg(body, size=SIZE):
    return f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {size[0]} {size[1]}">{body}</svg>'.encode()


def polygon(points, style=""):
    return f'<polygon points="{" ".join(f"{x},{y}" for x, y in points)}" {style}/>'


def audited(polygons, body, blur=0.0, **options):
    return vectorize.audit(render(polygons, SIZE, blur), svg(body), **options)


def found(result, kind):
    return [finding for finding in result.findings if finding.kind == kind]


def assert_true_fit(result):
    assert result.passed
    assert result.figures.length > 100
    assert result.figures.mean < 0.03
    assert result.overlap > 0.99
    assert not result.findings


def test_true_outline_fits_its_clean_image():
    truth = FIXTURES / "sample-truth.svg"
    result = vectorize.audit(render(svg_polylines(truth), Image.open(FIXTURES / "sample.jpg").size), truth)
    assert result.figures.mean < 0.07
    assert result.passed
    assert not found(result, "kink")


@pytest.mark.parametrize("blur", [0, 1])
@pytest.mark.parametrize("growth", [0.5, -0.5])
def test_grown_circle_scores_its_growth_with_its_sign(growth, blur):
    result = audited([DISC], CIRCLE.replace('"30"', f'"{30 + growth}"'), blur)
    assert (result.figures.mean, result.figures.rms, result.figures.p99) == pytest.approx([0.5] * 3, abs=0.05)
    assert result.figures.bias == pytest.approx(growth, abs=0.05)
    assert result.overlap == pytest.approx((min(30, 30 + growth) / max(30, 30 + growth)) ** 2, abs=0.003)
    assert result.figures.length == pytest.approx(math.pi * (60 + growth), rel=0.005)
    assert len(found(result, "over_limit")) == len(result.segments)
    assert not result.passed


def test_shifted_circle_has_the_figures_of_a_cosine():
    figures = audited([DISC], CIRCLE.replace("50.3", "52.3")).figures
    assert (figures.mean, figures.rms, figures.max, figures.bias) == pytest.approx(
        (4 / math.pi, 2**0.5, 2, 0), abs=0.04
    )


def test_feet_are_the_nearest_points_of_the_outline():
    body = '<path d="M10 10C200 0 -40 90 150 110L20 100Z"/>'
    edge = audited([DISC, BAR], body).edge
    assert np.abs(edge.distances) == pytest.approx(distances(edge.points, svg_polylines(svg(body))), abs=0.02)
    assert np.hypot(*(edge.feet - edge.points).T) == pytest.approx(np.abs(edge.distances))


def test_each_shape_and_segment_has_its_own_figures():
    box = [(100, 30), (140, 30), (140, 90), (100, 90)]
    result = audited([DISC, box], CIRCLE + '<path d="M100 30H141V90H100Z"/>')
    assert [fit.figures.max for fit in result.shapes] == pytest.approx([0, 1], abs=0.3)
    assert [fit.figures.bias for fit in result.segments if fit.shape == 1] == pytest.approx([0, 1, 0, 0], abs=0.05)


def test_deleted_shape_is_missed_once_with_its_hole():
    result = audited([DISC, disc(10, (50, 60)), BAR], polygon(BAR))
    assert result.missed == (pytest.approx((20.3, 30.2, 60, 60), abs=0.1),)
    assert [finding.kind for finding in result.findings] == ["missed"]
    assert not result.passed


def test_deleted_dot_beside_a_stem_is_missed():
    stem = rectangle(20, 60, 0, (50, 60))
    assert len(audited([stem, rectangle(2, 8, 0, (62, 60))], polygon(stem)).missed) == 1


def test_added_piece_is_spurious_even_within_a_true_path():
    result = audited([rectangle(40, 40, 0, (40, 40))], '<path d="M20 20h40v40h-40zM100 50h30v30h-30zm5 5v9h9v-9z"/>')
    assert result.spurious == (pytest.approx((100, 50, 30, 30)),)
    assert [finding.kind for finding in result.findings] == ["spurious"]
    assert not result.passed


def test_filled_hole_is_over_the_limit():
    assert audited([DISC, disc(10, (50.3, 60.2))], CIRCLE).figures.max == pytest.approx(20, abs=0.1)


@pytest.mark.parametrize("backdrop", ["", '<rect width="160" height="120" fill="#fff"/>'])
def test_blank_image_or_outline(backdrop):
    assert audited([], backdrop).passed
    assert len(audited([], backdrop + CIRCLE).spurious) == 1
    nothing = audited([DISC, BAR], backdrop)
    assert (len(nothing.missed), len(nothing.spurious), nothing.overlap) == (2, 0, 0)
    json.dumps(nothing.to_json(), allow_nan=False)


RING = [DISC, disc(12, (50.3, 60.2))]
HOLE = '<circle cx="50.3" cy="60.2" r="12" fill="white"/>'
CROSS = [
    (60, 20), (80, 20), (80, 50), (120, 50), (120, 70), (80, 70), (80, 100),
    (60, 100), (60, 70), (30, 70), (30, 50), (60, 50),
]  # fmt: skip
ANGLES = np.linspace(-np.pi / 2, np.pi / 2, 200)
CAP = 6 * np.column_stack([np.cos(ANGLES), np.sin(ANGLES)])
STROKE = 'fill="none" stroke="black" stroke-linecap="round" stroke-linejoin="round" stroke-width'
PAINTINGS = {
    "white over black": (RING, CIRCLE + HOLE),
    "white backdrop": (RING, '<rect width="160" height="120" fill="#fdfdf0"/>' + CIRCLE + HOLE),
    "hidden shape": ([DISC], HOLE + CIRCLE + CIRCLE),
    "overlap": ([CROSS], '<path d="M60 20h20v80h-20z"/><path d="M30 50v20h90v-20z"/>'),
    "seam": ([rectangle(60, 40, 0, (50, 40))], '<path d="M20 20h30v40h-30z"/><path d="M50 20h30v40h-30z"/>'),
    "even-odd": (
        [rectangle(60, 60, 0, (50, 50)), rectangle(20, 20, 0, (50, 50))],
        '<path fill-rule="evenodd" d="M20 20h60v60h-60zM40 40h20v20h-20z"/>',
    ),
    "non-zero": ([rectangle(60, 60, 0, (50, 50))], '<path d="M20 20h60v60h-60zM40 40h20v20h-20z"/>'),
    "closed stroke": (RING, f'<circle cx="50.3" cy="60.2" r="21" {STROKE}="18"/>'),
    "open stroke": (
        [np.vstack([CAP + np.array([120, 60]), np.array([30, 60]) - CAP])],
        f'<path d="M30 60H120" {STROKE}="12"/>',
    ),
    "dot": ([DISC], f'<path d="M50.3 60.2h0" {STROKE}="60"/>'),
    "beyond the page": ([disc(40, (10, 15))], '<circle cx="10" cy="15" r="40"/>'),
}


@pytest.mark.parametrize("name", PAINTINGS)
def test_only_the_visible_boundary_is_measured(name):
    assert_true_fit(audited(*PAINTINGS[name], blur=0.6))


def test_bent_stroke_has_a_sharp_inner_corner_and_a_round_outer_one():
    spine = [(30, 90), (80, 30), (130, 90)]
    y, x = np.mgrid[: SIZE[1], : SIZE[0]] + 0.5
    depth = distances(np.column_stack([x.ravel(), y.ravel()]), [spine]).reshape(x.shape) - 7
    image = np.rint(255 * np.clip(0.5 + depth, 0, 1)).astype(np.uint8)
    result = vectorize.audit(image, svg(f'<path d="M30 90 80 30 130 90" {STROKE}="14"/>'))
    assert_true_fit(result)
    assert [corner.at for corner in result.corners] == [pytest.approx((80, 30 + 7 * math.hypot(5, 6) / 5), abs=0.01)]


@pytest.mark.parametrize(
    "body",
    [
        CIRCLE,
        CIRCLE.replace("/>", ' fill="white"/>'),
        '<rect width="160" height="120"/>' + CIRCLE.replace("/>", ' fill="white"/>'),
        '<path fill-rule="evenodd" d="M0 0H160V120H0zM20.3 60.2a30 30 0 0 0 60 0a30 30 0 0 0 -60 0z"/>',
    ],
)
def test_light_ink_may_be_drawn_in_either_tone_or_left_open(body):
    assert_true_fit(vectorize.audit(255 - render([DISC], SIZE), svg(body)))


def test_negative_of_a_dark_ink_image_fails():
    assert not audited([DISC], '<rect width="160" height="120"/>' + CIRCLE.replace("/>", ' fill="white"/>')).passed


def test_restored_corners_are_listed_and_count_for_nothing():
    wedge = [(20, 60), (140, 35), (140, 85)]
    result = audited([wedge], polygon(wedge), blur=1.2)
    assert result.passed
    assert len(result.corners) == 3
    tip = min(result.corners, key=lambda corner: corner.angle)
    assert tip.at == (20, 60)
    assert tip.reach == pytest.approx((2 * result.blur + 1) / math.sin(math.atan2(25, 120)))
    assert distances([tip.at], [closed(result.edge.points)])[0] > 2


def test_corner_whose_side_is_off_is_not_restored():
    result = audited([rectangle(60, 60, 0, (50, 50))], '<path d="M20 20H82V80H20z"/>')
    assert {corner.at for corner in result.corners} == {(20, 20), (20, 80)}


def test_spike_is_no_restored_corner():
    result = audited([rectangle(60, 60, 0, (50, 50))], '<path d="M20 20H80V49L105 50L80 51V80H20z"/>')
    assert result.figures.max == pytest.approx(25, abs=0.1)


def test_polygon_on_a_circle_is_kinked_and_on_itself_is_not():
    angles = np.arange(24) * math.pi / 12
    corners = 50 * np.column_stack([np.cos(angles), np.sin(angles)]) + (80, 60)
    assert len(found(audited([disc(50, (80, 60))], polygon(corners)), "kink")) == 24
    assert_true_fit(audited([corners], polygon(corners)))


def test_slight_true_bend_beside_a_blurred_corner_is_no_kink():
    bent = [(20, 40), (92, 40), (100, 40.7), (100, 80), (20, 80)]
    assert_true_fit(audited([bent], polygon(bent), blur=0.8))


def test_rounded_corner_is_found_only_where_the_image_is_sharp():
    rounded = '<rect x="30" y="30" width="80" height="60" rx="4"/>'
    corners = found(audited([rectangle(80, 60, 0, (70, 60))], rounded, blur=0.6), "rounded_corner")
    assert sorted(tuple(np.round(corner.at)) for corner in corners) == [(30, 30), (30, 90), (110, 30), (110, 90)]
    truth = svg_polylines(
        svg('<path d="M34 30h72a4 4 0 0 1 4 4v52a4 4 0 0 1-4 4h-72a4 4 0 0 1-4-4v-52a4 4 0 0 1 4-4z"/>')
    )
    assert_true_fit(audited(truth, rounded, blur=0.6))


@pytest.mark.parametrize(
    ("kind", "path", "places"),
    [
        ("crossing", "M20 20L80 80V20L20 80z", [(50, 50)]),
        ("crossing", "M20 20L50 50L80 80V20L50 50L20 80z", [(50, 50)]),
        ("crossing", "M20 20H50V50H20zM50 50H80V80H50z", []),
        ("crossing", "M20 20L50 50L80 20V80L50 50L20 80z", []),
        ("tiny_segment", "M20 20H80l.1 .1V80H20z", [(80, 20)]),
        ("needless_node", "M20 20H47H80V80H20z", [(47, 20)]),
        ("needless_node", "M20 20L47 21L80 20V80H20z", []),
        ("needless_node", "M20 80C20 65 27.5 50 38.75 38.75C50 27.5 65 20 80 20V80z", [(38.75, 38.75)]),
        ("needless_node", "M20 80C20 65 37.5 40 38.75 38.75C50 27.5 75 20 80 20V80z", []),
    ],
)
def test_faults_of_workmanship_are_placed(kind, path, places):
    body = f'<path d="{path}"/>'
    findings = found(audited(svg_polylines(svg(body)), body), kind)
    assert [finding.at for finding in findings] == [pytest.approx(place, abs=0.01) for place in places]


@pytest.mark.parametrize("tolerance", [None, 0.15, 2])
def test_own_trace_keeps_its_tolerance_as_written(tolerance, tmp_path):
    crop = (40, 30, 400, 240)
    drawing = vectorize.trace(FIXTURES / "sample.jpg", tolerance, crop=crop)
    drawing.save(tmp_path / "trace.svg")
    direct = vectorize.audit(FIXTURES / "sample.jpg", drawing, crop=crop)
    written = vectorize.audit(FIXTURES / "sample.jpg", tmp_path / "trace.svg", max_error=drawing.tolerance, crop=crop)
    assert direct.passed
    assert written.passed
    assert not found(written, "crossing")
    assert written.figures.mean == pytest.approx(direct.figures.mean, abs=0.005)


def test_mm_follow_each_axis_of_the_resolution():
    file = BytesIO()
    Image.fromarray(render([rectangle(80, 60, 0, (70, 60))], SIZE)).save(file, "PNG", dpi=(254, 127))
    result = vectorize.audit(file.getvalue(), svg('<path d="M29 29H111V91H29z"/>'))
    assert [fit.mm.mean for fit in result.segments] == pytest.approx([0.2, 0.1, 0.2, 0.1], abs=0.005)


def test_outline_far_beyond_the_page_is_measured_on_the_page():
    result = audited(
        [[(0, 0), (160, 0), (160, 50), (0, 50)]], '<path d="M-1e7 50H1e7C1e7 -1e7 0 -1e7 -1e7 50z"/>', ink="dark"
    )
    assert result.passed
    assert result.overlap > 0.999


def test_what_is_not_understood_is_named():
    with pytest.warns(VectorizeWarning, match="Text"):
        assert audited([DISC], CIRCLE + "<text>A</text>").ignored


def test_drawing_of_another_size_is_refused_with_both():
    with pytest.raises(InputError, match=r"10 x 20 px.*160 x 120 px"):
        vectorize.audit(render([DISC], SIZE), Drawing((10, 20)))


@pytest.mark.parametrize("limit", [-1, math.nan, math.inf])
def test_unusable_limit_is_refused(limit):
    with pytest.raises(InputError, match="max_error"):
        audited([DISC], CIRCLE, max_error=limit)
