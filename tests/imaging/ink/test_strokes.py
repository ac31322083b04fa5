"""Pages whose ink varies: faint lines, grain, close lines, stains and show-through."""

import numpy as np
import pytest
from scipy import ndimage

from tests.drawing_board import rectangle, render
from tests.imaging.pages import SHAPE, from_stroke, offsets, outlines, scan, spot, stroke, writing
from vectorize.imaging.ink import find_ink

START, END = (200, 30), (370, 260)


def coverage_of(cover, **conditions):
    return find_ink(scan(cover, **conditions)).coverage


@pytest.mark.parametrize("darkness", [0.25, 0.4, 0.55])
@pytest.mark.parametrize("width", [5, 9, 40])
def test_pale_stroke_beside_black_ones_has_its_own_edge(darkness, width):
    coverage = coverage_of(writing() + darkness * stroke(START, END, width))
    assert len(outlines(coverage)) == 6
    assert abs(offsets(coverage, from_stroke(START, END, width)).mean()) < 0.12
    assert abs(offsets(coverage, from_stroke((20, 30), (35, 270), 5)).mean()) < 0.07


@pytest.mark.parametrize("end", [(380, 33), (380, 100), (380, 210), (230, 280)])
def test_faint_line_of_one_pixel_is_unbroken(end):
    coverage = coverage_of(writing(blur=0.5) + 0.45 * stroke(START, end, 1, blur=0.5))
    assert len(outlines(coverage)) == 6
    assert (coverage[from_stroke(START, end, 0) < 0.3] >= 128).mean() > 0.97


def test_drawn_hairline_that_never_covers_half_a_pixel_is_kept():
    grey = render([rectangle(30, 60, 0, (30, 50)), rectangle(0.4, 80, 20, (90, 50))], (130, 100))
    assert len(outlines(find_ink(grey).coverage)) == 2


@pytest.mark.parametrize("darkness", [0.25, 0.4])
@pytest.mark.parametrize("rise", [0, 40, 110])
def test_faint_line_reaches_the_dark_one_it_meets(darkness, rise):
    faint = darkness * stroke((115, 150), (250, 150 - rise), 2.5)
    coverage = coverage_of(1 - (1 - writing()) * (1 - faint))
    assert len(outlines(coverage)) == 5
    assert coverage[150 - rise, 249] >= 128


def test_lines_that_blur_has_nearly_merged_stay_apart():
    pair = stroke((200, 30), (230, 270), 2) + stroke((203.3, 30), (233.3, 270), 2)
    assert pair[150, 215:219].min() > 0.5 * pair.max()
    coverage = coverage_of(writing(2) + pair)
    crossings = np.diff(coverage[40:260, 190:] >= 128, axis=1).sum(axis=1)
    assert (crossings == 4).all()


def test_grainy_pencil_is_one_smooth_shape_a_stroke():
    grain = np.random.default_rng(3).normal(0.6, 0.15, SHAPE)
    coverage = coverage_of(writing(5) * grain)
    assert len(outlines(coverage)) == 5
    assert offsets(coverage, from_stroke((20, 30), (35, 270), 5)).std() < 0.17


def test_stain_under_writing_is_paper():
    cover = writing() + writing()[:, ::-1]
    ink = coverage_of(1 - (1 - cover) * (1 - 0.5 * spot(70, 150, 60, blur=4))) >= 128
    assert ink[cover > 0.8].all()
    assert not ink[cover < 0.15].any()


def test_show_through_and_smudges_are_dropped():
    behind = 0.3 * ndimage.gaussian_filter(writing()[:, ::-1], 2.0) + 0.3 * spot(200, 150, 6, blur=4)
    coverage = coverage_of(writing() + behind)
    assert len(outlines(coverage)) == 5
    assert not coverage[:, 150:].any()


def test_dot_stays_on_a_page_with_faint_strokes():
    coverage = coverage_of(writing(4) + 0.3 * stroke(START, END, 3) + spot(170, 250, 2.2))
    assert len(outlines(coverage)) == 7


def test_short_pale_dash_stays():
    assert len(outlines(coverage_of(writing(4) + 0.4 * stroke((250, 100), (262, 105), 3)))) == 6
