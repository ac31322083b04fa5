import cmath
import math

import numpy as np
import pathops
import pytest
from fontTools.misc.bezierTools import calcCubicBounds
from fontTools.pens.areaPen import AreaPen
from scipy.spatial import cKDTree

from vectorize.font.tidy.tidying import tidy
from vectorize.outline import Contour, Cubic, Line

TOLERANCE = 2.7


def pair(z):
    return z.real, z.imag


def polygon(*corners):
    return Contour(tuple(Line(corners[index - 1], corner) for index, corner in enumerate(corners)))


def box(left, bottom, right, top):
    return polygon((left, bottom), (right, bottom), (right, top), (left, top))


def curve(point, count, start=0.0, sense=1):
    """Return `count` smoothly joined cubics along the closed curve `point(angle)`."""
    step = sense * math.tau / count
    angles = start + step * np.arange(count)
    nodes = [point(angle) for angle in angles]
    handles = [(point(angle + 1e-6) - point(angle - 1e-6)) / 2e-6 * 4 / 3 * math.tan(step / 4) for angle in angles]
    return Contour(
        tuple(
            Cubic(*map(pair, (nodes[i - 1], nodes[i - 1] + handles[i - 1], nodes[i] - handles[i], nodes[i])))
            for i in range(count)
        )
    )


def ellipse(a, b, count=4, start=0.6, sense=1, centre=300.3 + 349.8j):
    return curve(lambda angle: centre + complex(a * math.cos(angle), b * math.sin(angle)), count, start, sense)


def blob(seed):
    rng = np.random.default_rng(seed)
    waves = (rng.normal(size=5) + 1j * rng.normal(size=5)) * 22

    def point(angle):
        return cmath.rect(300 + sum((w * cmath.rect(1, k * angle)).real for k, w in enumerate(waves, 2)), angle)

    return curve(point, int(rng.integers(7, 16)), rng.random())


def controls(segment):
    inner = (segment.control1, segment.control2) if isinstance(segment, Cubic) else ()
    return [segment.start, *inner, segment.end]


def area(*contours):
    pen = AreaPen()
    for contour in contours:
        contour.draw(pen)
    return pen.value


def distance(first, second):
    a, b = (np.concatenate([s.at(np.linspace(0, 1, 1500)) for s in c.segments]) for c in (first, second))
    return max(cKDTree(a).query(b[::10])[0].max(), cKDTree(b).query(a[::10])[0].max())


def turns(contour):
    points = [[complex(*point) for point in controls(segment)] for segment in contour.segments]
    return [
        abs(math.degrees(cmath.phase((after[1] - after[0]) / (points[i - 1][-1] - points[i - 1][-2]))))
        for i, after in enumerate(points)
    ]


def bulge(segment):
    ends = np.array([segment.start, segment.end])
    return np.abs(np.array(calcCubicBounds(*controls(segment))) - [*ends.min(0), *ends.max(0)]).max()


def assert_clean(contours):
    path = pathops.Path()
    for contour in contours:
        contour.draw(path.getPen())
        assert [s.start for s in contour.segments] == [s.end for s in contour.segments[-1:] + contour.segments[:-1]]
        for segment in contour.segments:
            assert all(type(value) is int for point in controls(segment) for value in point)
            assert math.dist(segment.start, segment.end) >= 3
    path.simplify()
    assert len(list(path.contours)) == len(contours)
    assert path.area == pytest.approx(area(*contours), rel=1e-5)


@pytest.mark.parametrize("count", [4, 5, 9])
@pytest.mark.parametrize("start", [0.0, 0.02, 0.6])
def test_an_ellipse_has_just_its_four_extremes(count, start):
    (contour,) = tidy([ellipse(250, 330, count, start)], TOLERANCE)
    assert [node[1 - index % 2] for index, node in enumerate(contour.nodes)] == [20, 550, 680, 50]
    for segment in contour.segments:
        for node, handle in ((segment.start, segment.control1), (segment.end, segment.control2)):
            assert (node[0] == handle[0]) != (node[1] == handle[1])
    assert distance(contour, ellipse(250, 330, 16)) < 0.7


@pytest.mark.parametrize("sense", [1, -1])
def test_outer_contours_run_anticlockwise_and_holes_clockwise(sense):
    hole, outer = tidy([ellipse(150, 250, sense=-sense), ellipse(250, 330, sense=sense)], TOLERANCE)
    assert area(outer) == pytest.approx(math.pi * 250 * 330, rel=0.003)
    assert area(hole) == pytest.approx(-math.pi * 150 * 250, rel=0.003)


def test_nearly_level_and_upright_lines_become_exactly_so():
    (contour,) = tidy([polygon((9.1, -0.9), (91.2, 0.8), (88.9, 701.1), (10.8, 699.2))], TOLERANCE)
    assert contour.nodes == ((10, 0), (90, 0), (90, 700), (10, 700))


def test_a_designed_taper_stays():
    corners = ((0, 0), (80, 0), (92, 700), (-12, 700))
    assert tidy([polygon(*corners)], TOLERANCE)[0].nodes == corners


def test_stems_near_the_italic_angle_take_it():
    stem = polygon((0.4, 0), (79.6, 0), (220.2, 800), (139.8, 800))
    (contour,) = tidy([stem], 2 * TOLERANCE, -math.degrees(math.atan(141 / 800)))
    a, b, c, d = contour.nodes
    assert c[0] - b[0] == d[0] - a[0] == 141


def test_a_flat_curve_and_a_broken_line_are_one_line_each():
    lines = polygon((0, 0), (200, 0.2), (400, 0), (400, 100), (0, 100)).segments
    (contour,) = tidy([Contour((Cubic((0, 100), (0.3, 70), (0.3, 30), (0, 0)), *lines[1:]))], TOLERANCE)
    assert [type(segment) for segment in contour.segments] == [Line] * 4


@pytest.mark.parametrize("degrees", [0.3, 12, 40])
def test_lines_run_smoothly_into_curves(degrees):
    def at(*points):
        return [pair(point * cmath.rect(1, math.radians(degrees)) + 0.3) for point in points]

    stroke = (
        Line(*at(-40j, 400 - 40j)),
        Cubic(*at(400 - 40j, 453 - 40j, 453 + 40j, 400 + 40j)),
        Line(*at(400 + 40j, 40j)),
        Cubic(*at(40j, -53 + 40j, -53 - 40j, -40j)),
    )
    (contour,) = tidy([Contour(stroke)], TOLERANCE)
    assert max(turns(contour)) < (1e-9 if degrees < 1 else 2)
    assert distance(contour, Contour(stroke)) < TOLERANCE


@pytest.mark.parametrize("tolerance", [TOLERANCE, 12.0])
@pytest.mark.parametrize("seed", range(12))
def test_a_free_curve_stays_smooth_and_near_and_has_its_extremes(seed, tolerance):
    (contour,) = tidy([blob(seed)], tolerance)
    assert_clean([contour])
    assert distance(contour, blob(seed)) < tolerance
    assert max(turns(contour)) < 4
    assert max(bulge(segment) for segment in contour.segments if isinstance(segment, Cubic)) < 2


def test_a_very_uneven_cubic_is_followed():
    arch = Cubic((-211.2, -197.3), (18.9, -140.5), (-96.8, -133.4), (66, 115.4))
    hook = Cubic(arch.end, (66.5, 116.2), (66.2, 130), (-100, 200))
    traced = Contour((arch, hook, Line(hook.end, arch.start)))
    assert distance(tidy([traced], 12.0)[0], traced) < 12


def test_a_tiny_segment_becomes_a_corner_and_a_speck_goes():
    chamfered = polygon((0, 0), (298.8, 0), (300, 1.2), (300, 200), (0, 200))
    (contour,) = tidy([chamfered, box(400, 0, 401.4, 1.4)], TOLERANCE)
    assert contour.nodes == ((0, 0), (300, 0), (300, 200), (0, 200))
    assert tidy([], TOLERANCE) == tidy([Contour(())], TOLERANCE) == ()


@pytest.mark.parametrize(
    ("contours", "count", "ink"),
    [
        ([box(0, 100, 300, 200), box(100, 0, 200, 300)], 1, 50_000),
        ([box(0, 0, 300, 300), box(100, 100, 200, 200)], 1, 90_000),
        ([box(0, 0, 99.8, 300), box(100.2, 100, 200, 200)], 1, 40_000),  # They meet only on the grid.
    ],
)
def test_overlaps_and_crossings_are_removed(contours, count, ink):
    result = tidy(contours, TOLERANCE)
    assert_clean(result)
    assert len(result) == count
    assert area(*result) == ink


def test_a_contour_that_crosses_itself_becomes_two():
    result = tidy([polygon((0, 0), (300, 0), (0, 300), (100, 300))], TOLERANCE)
    assert sorted(map(area, result)) == [3750, 33_750]


@pytest.mark.parametrize("seed", range(6))
def test_a_hairline_thinner_than_the_grid_leaves_no_crossing(seed):
    shift = complex(*np.random.default_rng(seed).random(2))
    ring = [ellipse(250.4, 330, centre=shift), ellipse(250.1, 250, 5, sense=-1, centre=shift)]
    result = tidy(ring, TOLERANCE)
    assert_clean(result)
    assert area(*result) == pytest.approx(area(*ring), rel=0.03)
