"""Pen lines drawn from known polylines come back as those polylines."""

import io
from itertools import pairwise

import numpy as np
import pytest
import resvg_py
from PIL import Image
from scipy.ndimage import gaussian_filter

import vectorize
from tests.drawing_board import closed, disc, distances, hausdorff, rectangle, svg_polylines
from vectorize.io.drawings.svg import encode
from vectorize.outline import Line
from vectorize.tracing.centerlines.strokes import trace_centerlines
from vectorize.tracing.scanning import read_picture, scan_options, scan_picture

SIDE = 200
MIDDLE = np.array([100.3, 99.6])


def rendered(svg):
    png = resvg_py.svg_to_bytes(svg_string=svg, background="white", width=4 * SIDE)
    return np.asarray(Image.open(io.BytesIO(bytes(png))).convert("L").reduce(4), float)


def drawn(lines, width=6.0, solids=(), blur=0.8):
    """Return a scan of polylines drawn with a round pen, and of filled polygons."""

    def listed(points):
        return " ".join(f"{x:.3f},{y:.3f}" for x, y in points)

    pen = 'fill="none" stroke="black" stroke-linecap="round" stroke-linejoin="round"'
    widths = np.broadcast_to(width, len(lines))
    body = [f'<polyline {pen} stroke-width="{w}" points="{listed(p)}"/>' for p, w in zip(lines, widths, strict=True)]
    body += [f'<polygon points="{listed(solid)}"/>' for solid in solids]
    grey = rendered(f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {SIDE} {SIDE}">{"".join(body)}</svg>')
    grey = 30 + 0.8 * gaussian_filter(grey, blur) + np.random.default_rng(1).normal(0, 2, grey.shape)
    return grey.round().astype(np.uint8)


def traced(image, tolerance=None, curves="mixed", **options):
    scanning = scan_options(**options)
    return trace_centerlines(scan_picture(read_picture(image, scanning), scanning), tolerance, curves)


def ray(degrees, length=80):
    return length * np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])


def through(degrees):
    return np.array([MIDDLE - ray(degrees), MIDDLE + ray(degrees)])


def kinds(drawing):
    return [[type(segment) for segment in contour.segments] for contour in drawing.contours]


def error(drawing, lines):
    return hausdorff(svg_polylines(encode(drawing)), lines)


def stroked(drawing):
    return [shape for shape in drawing.shapes if shape.stroke_width is not None]


@pytest.mark.parametrize("width", [3, 6, 14])
@pytest.mark.parametrize("degrees", [0, 33])
def test_straight_stroke_is_one_line_of_its_width_and_length(width, degrees):
    drawing = traced(drawn([through(degrees)], width))
    assert kinds(drawing) == [[Line]]
    assert drawing.shapes[0].stroke_width == pytest.approx(width, abs=0.3)
    assert error(drawing, [through(degrees)]) < 0.4


@pytest.mark.parametrize("width", [4, 8])
@pytest.mark.parametrize("degrees", [20, 35, 60, 90])
def test_strokes_run_straight_through_a_crossing(degrees, width):
    lines = [through(10), through(10 + degrees)]
    drawing = traced(drawn(lines, width))
    assert kinds(drawing) == [[Line], [Line]]
    assert error(drawing, lines) < 0.4


def test_crossing_pens_keep_their_own_widths():
    drawing = traced(drawn([through(10), through(80)], [3, 10]))
    assert sorted(shape.stroke_width for shape in drawing.shapes) == pytest.approx([3, 10], abs=0.3)


@pytest.mark.parametrize("degrees", [40, 90])
def test_stem_meets_its_bar(degrees):
    lines = [through(15), [MIDDLE, MIDDLE + ray(15 + degrees)]]
    drawing = traced(drawn(lines))
    assert kinds(drawing) == [[Line], [Line]]
    assert distances(MIDDLE, [min(svg_polylines(encode(drawing)), key=len)[[0, -1]]])[0] < 0.3
    assert error(drawing, lines) < 0.4


@pytest.mark.parametrize("width", [3, 9])
@pytest.mark.parametrize("degrees", [20, 45, 90, 145])
def test_corner_is_sharp_and_has_no_whisker(degrees, width):
    drawing = traced(drawn([[MIDDLE + ray(7), MIDDLE, MIDDLE + ray(7 + degrees)]], width))
    assert kinds(drawing) == [[Line, Line]]
    assert np.hypot(*(drawing.segments[0].end - MIDDLE)) < 0.5


def test_stem_follows_a_bar_that_a_loose_fit_has_straightened():
    lines = [[(20, 100), (85, 100), (100, 101.5), (115, 100), (180, 100)], [(100, 101.5), (100, 170)]]
    stem, bar = sorted(svg_polylines(encode(traced(drawn(lines), tolerance=4))), key=len)
    assert np.ptp(bar[:, 1]) < 0.3
    assert distances(stem[[0, -1]], [bar]).min() < 0.1


def test_tight_bend_stays_round():
    bend = [MIDDLE + ray(degrees, 12) for degrees in range(0, 91, 3)]
    line = [bend[0] - (0, 70), *bend, bend[-1] - (70, 0)]
    assert error(traced(drawn([line])), [line]) < 0.4


@pytest.mark.parametrize("loop", [closed(rectangle(120, 80, 20, MIDDLE)), closed(disc(50, MIDDLE)[::10])])
def test_loop_closes(loop):
    drawing = traced(drawn([loop]))
    (contour,) = drawing.contours
    assert contour.closed
    assert len(contour.segments) <= 4
    assert error(drawing, [loop]) < 0.25


def test_lump_and_pinhole_leave_one_stroke():
    image = drawn([through(0)], 8, [disc(2, MIDDLE + np.array([20, 4.5]))], blur=0)
    image[99, 60] = 234
    (shape,) = traced(image, despeckle=0).shapes
    assert shape.stroke_width == pytest.approx(8, abs=0.3)


def test_dot_is_filled_and_dash_is_stroked():
    drawing = traced(drawn([through(0), [(40, 40), (50, 40)]], 6, [disc(4, (120, 40))]))
    (dot,) = (shape for shape in drawing.shapes if shape.stroke_width is None)
    assert np.hypot(*(np.array(dot.contours[0].nodes) - (120, 40)).T) == pytest.approx(4, abs=0.3)
    assert len(stroked(drawing)) == 2


def redrawn_error(image, blur=0.8):
    """Return the largest difference in grey between a scan and its trace, blurred alike."""
    return np.abs(30 + 0.8 * gaussian_filter(rendered(encode(traced(image)).decode()), blur) - image).max()


def test_junction_dot_stays_and_its_line_runs_through():
    image = drawn([through(0), [MIDDLE, MIDDLE + ray(90)]], 8, [disc(7.5, MIDDLE)])
    drawing = traced(image)
    assert (len(drawing.shapes), len(stroked(drawing))) == (3, 2)
    assert redrawn_error(image) < 80


def test_slim_arrowheads_stay():
    heads = [[(x, 100), (x + way * 12, 97.6), (x + way * 12, 102.4)] for x, way in ((30, 1), (170, -1))]
    image = drawn([[(30, 100), (170, 100)], [(30, 70), (30, 130)], [(170, 70), (170, 130)]], 1.6, heads, blur=0.6)
    assert len(traced(image).shapes) == 5
    assert redrawn_error(image, 0.6) < 80


def letters(height):
    a = [[(0, 1), (0.4, 0), (0.8, 1)], [(0.15, 0.68), (0.65, 0.68)]]
    n = [[(1.3, 1), (1.3, 0), (1.9, 1), (1.9, 0)]]
    return [np.array(line) * height + 30 for line in a + n]


def test_small_letters_keep_their_shape_and_large_ones_are_strokes():
    assert redrawn_error(drawn([through(0), *letters(8)], 2, blur=0.6), 0.6) < 100
    large = traced(drawn(letters(40), 4))
    assert len(stroked(large)) == len(large.shapes)


def test_ring_with_a_leader_is_not_drawn_out_to_a_point():
    image = drawn([closed(disc(7, MIDDLE)), [MIDDLE + ray(0, 7), MIDDLE + ray(0, 17)]], 1.6, blur=0.6)
    assert redrawn_error(image, 0.6) < 130


def test_solid_stays_filled_and_its_strokes_reach_it():
    image = drawn([through(0)], 4, [rectangle(40, 50, 0, MIDDLE)])
    drawing = traced(image)
    assert (len(drawing.shapes), len(stroked(drawing))) == (3, 2)
    for shape in stroked(drawing):
        assert np.abs(np.array(shape.contours[0].nodes) - MIDDLE)[:, 0].min() < 20.5
    again = gaussian_filter(rendered(encode(drawing).decode()), 0.8)
    assert np.abs(30 + 0.8 * again - image).max() < 70


@pytest.mark.parametrize("solid", [disc(40, MIDDLE), rectangle(90, 60, 10, MIDDLE), [(30, 30), (170, 50), (90, 160)]])
def test_solid_alone_is_its_outline(solid):
    image = drawn([], solids=[solid])
    assert traced(image).shapes == vectorize.trace(image).shapes


def test_silhouette_keeps_its_tapering_limbs():
    limbs = [[MIDDLE + ray(a + 90, 9), MIDDLE + ray(a, 95), MIDDLE + ray(a - 90, 9)] for a in (20, 140, 260)]
    (shape,) = traced(drawn([], solids=[disc(45, MIDDLE), *limbs])).shapes
    assert shape.stroke_width is None


def test_line_of_one_pixel_is_one_pixel_wide():
    image = np.full((30, 60), 255, np.uint8)
    image[15, 10:50] = 0
    (shape,) = traced(image).shapes
    assert shape.stroke_width == pytest.approx(1, abs=0.1)


def test_hatching_is_drawn_to_and_fro():
    drawing = traced(drawn([[(20, y), (180, y)] for y in range(20, 181, 20)], 4))
    gaps = [np.subtract(a.segments[-1].end, b.segments[0].start) for a, b in pairwise(drawing.contours)]
    assert np.hypot(*np.transpose(gaps)) == pytest.approx([20] * 8, abs=0.2)


@pytest.mark.parametrize("curves", ["mixed", "cubic", "conic", "quadratic", "arcs"])
def test_tolerance_holds_for_every_kind_of_curve(curves):
    along = np.linspace(20, 180, 200)
    wave = np.column_stack([along, 100 + 30 * np.sin(along / 20)])
    drawing = traced(drawn([wave]), 0.25, curves)
    assert drawing.residuals.max <= 0.25
    assert error(drawing, [wave]) < 0.6


def test_audit_finds_the_strokes_where_the_ink_is():
    image = drawn([through(10), through(80), closed(disc(50, MIDDLE)[::10])])
    audit = vectorize.audit(image, traced(image))
    assert audit.figures.mean < 0.1
    assert audit.missed == audit.spurious == ()


@pytest.mark.filterwarnings("ignore:.*does not look like line art")
@pytest.mark.parametrize(("grain", "seed"), [(0, 0), (0.7, 1), (1.5, 2), (4, 3)])
def test_random_blots_give_finite_and_repeatable_paths(grain, seed):
    field = gaussian_filter(np.random.default_rng(seed).normal(size=(60, 60)), grain)
    image = np.where(field > 0, 0, 255).astype(np.uint8)
    first, second = (encode(traced(image, threshold=128, despeckle=0, keep_margins=True)) for _ in range(2))
    assert first == second
    assert b"<path" in first
    assert b"nan" not in first


def test_blank_page_is_empty():
    assert traced(np.full((20, 20), 255, np.uint8)).shapes == ()
