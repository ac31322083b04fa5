"""Pictures from a scanner or a camera come back at their true weight, with detail as fine as the blur."""

import numpy as np
import pytest
from scipy import ndimage

from tests.drawing_board import closed, disc, distances, photograph, rectangle
from tests.imaging.pages import scan, stroke, writing
from tests.imaging.scenes import BAND, BOLD, PAGE, area, bar, below_bold, mean_error, points_of
from vectorize import Line, audit, trace
from vectorize.effort import supervised

pytestmark = pytest.mark.filterwarnings("ignore:.*left out")

Y, X = np.indices(PAGE[::-1])


def mottle(seed=0):
    field = ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=X.shape), 1.0)
    return field / field.std()


def darkened(share):
    return (photograph(BOLD, PAGE) * (1 - share)).clip(0, 255).astype(np.uint8)


@pytest.mark.parametrize(
    "device",
    [{}, {"blur": 0.45}, {"blur": 1.3, "sharpening": 0.8}, {"ink": 0.2}, {"ink": 0.8, "paper": 0.05}, {"srgb": False}],
    ids=str,
)
def test_shapes_have_their_true_weight_and_nodes(device):
    drawing = trace(photograph(BOLD, BAND, **device))
    assert mean_error(drawing, BOLD) < 0.03
    kinds = sorted(segment.kind for segment in drawing.segments)
    assert kinds[:16] == 4 * ["conic"] + 12 * ["line"]
    assert len(kinds) <= 17


def test_the_wrong_tone_makes_them_thin():
    assert mean_error(trace(photograph(BOLD, BAND), tone="linear"), BOLD) > 0.25


@pytest.mark.parametrize("blur", [0.5, 0.8, 1.2])
def test_hairlines_stay_whole_at_their_true_width(blur):
    widths = [0.3, 0.4, 0.6, 1.0, 1.5]
    lines = [bar((10, 70 + 12 * row), (190, 75 + 13 * row), width) for row, width in enumerate(widths)]
    found = below_bold(trace(photograph(BOLD + lines, PAGE, blur)))
    assert [area(contour) / 180 for contour in found] == pytest.approx(widths, abs=0.06)


@pytest.mark.parametrize("gap", [0.6, 1.0])
def test_a_narrow_gap_stays_open(gap):
    pair = [bar((60 + shift, 70), (64 + shift, 130), 8) for shift in (0, 8 + gap)]
    drawing = trace(photograph(BOLD + pair, PAGE))
    assert len(below_bold(drawing)) == 2
    assert mean_error(drawing, BOLD + pair) < 0.04


def test_hatching_comes_back_as_lines():
    lines = [bar((40 + 3.2 * step, 70), (52 + 3.2 * step, 130), 1.2) for step in range(15)]
    drawing = trace(photograph(BOLD + lines, PAGE))
    assert len(below_bold(drawing)) == 15
    assert mean_error(drawing, BOLD + lines) < 0.07


def test_fine_dashes_beside_bold_ink_are_kept():
    dashes = [bar((10 + 15 * step, 90 + step), (19 + 15 * step, 90.6 + step), 0.9) for step in range(12)]
    assert len(below_bold(trace(photograph(BOLD + dashes, PAGE)))) == 12


def test_a_mottled_stain_does_not_become_stipple():
    stain = (0.3 + 0.02 * mottle()) * np.exp(-(((X - 100) ** 2 + (Y - 85) ** 2) ** 2) / 45**4)
    assert len(trace(darkened(stain)).contours) == len(BOLD)


def test_show_through_does_not_become_hairlines():
    behind = photograph([bar((10 + 14 * step, 70), (20 + 14 * step, 130), 3) for step in range(12)], PAGE, 2.0) / 225
    assert len(trace(darkened(0.4 * (1 - behind))).contours) == len(BOLD)


def test_uneven_ink_does_not_crack():
    grey = photograph(BOLD, PAGE).astype(float)
    starved = grey + (225 - grey).clip(0) * (0.12 + 0.07 * mottle()).clip(0)
    assert len(trace(starved.astype(np.uint8)).contours) == len(BOLD)


@pytest.mark.parametrize(("darkness", "width"), [(0.25, 2.5), (0.3, 3), (0.4, 8)])
def test_a_paler_ink_keeps_its_width(darkness, width):
    drawing = trace(scan(writing() + darkness * stroke((200, 150), (350, 110), width)))
    (line,) = [contour for contour in drawing.contours if contour.nodes[0][0] > 180]
    assert area(line) / 156 == pytest.approx(width, rel=0.2)


def test_ink_runs_off_the_page_exactly_along_its_border():
    figures = [rectangle(60, 40, 12, (10, 10)), disc(25, (190, 70)), bar((60, -10), (90, 150), 1)]
    points = points_of(trace(photograph(figures, PAGE)).contours)
    inside = (points > 0.01).all(1) & (points + 0.01 < PAGE).all(1)
    assert [*points.min(0), *points.max(0)] == pytest.approx([0, 0, *PAGE], abs=1e-9)
    assert distances(points[inside], [closed(figure) for figure in figures]).mean() < 0.05


@pytest.mark.parametrize(("radius", "curves"), [(0.001, 0), (2.0, 4)])
def test_the_pixels_tell_a_fillet_from_a_corner(radius, curves):
    quarter = np.exp(0.5j * np.pi * np.linspace(0, 1, 20))
    centres = [complex(x * (20 - radius), y * (13 - radius)) for x, y in ((1, 1), (-1, 1), (-1, -1), (1, -1))]
    box = np.concatenate([centre + radius * quarter * 1j**turn for turn, centre in enumerate(centres)])
    box = box * np.exp(0.2j) + 36 + 30j
    drawing = trace(photograph([np.column_stack([box.real, box.imag]), *BOLD[1:]], BAND))
    segments = min(drawing.contours, key=lambda contour: contour.nodes[0][0]).segments
    assert (sum(isinstance(own, Line) for own in segments), len(segments)) == (4, 4 + curves)


def test_the_flat_end_of_a_thin_taper_is_no_needle():
    taper = np.array([(30, 98), (60, 99.55), (60, 100.45), (30, 102)])
    (contour,) = below_bold(trace(photograph([*BOLD, taper], PAGE)))
    assert points_of([contour])[:, 0].max() < 60.8


@pytest.mark.parametrize("tolerance", [0.1, 0.4])
def test_the_tolerance_holds_against_the_corrected_edge(tolerance):
    grey = photograph([*BOLD, bar((10, 80), (190, 110), 0.8)], PAGE, noise=0.012)
    assert audit(grey, trace(grey, tolerance)).figures.max <= tolerance


@pytest.mark.parametrize("width", [1.2, 4])
def test_a_centre_line_has_its_true_width(width):
    drawing = trace(photograph([*BOLD, bar((20, 90), (180, 115), width)], PAGE), centerline=True)
    (line,) = [shape for shape in drawing.shapes if shape.contours[0].nodes[0][1] > BAND[1]]
    assert line.stroke_width == pytest.approx(width, abs=0.06)


def test_cores_change_nothing_and_strips_leave_no_seam(monkeypatch):
    monkeypatch.setattr("vectorize.imaging.fields.STRIP_PIXELS", 1)
    figures = [*BOLD, bar((20, 70), (170, 390), 5), bar((10, 100), (60, 390), 0.8)]
    grey = photograph(figures, (200, 400))
    drawing = trace(grey)
    with supervised(cores=1):
        assert trace(grey) == drawing
    assert len(drawing.contours) == len(figures)
    assert mean_error(drawing, figures) < 0.04
