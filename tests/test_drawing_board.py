"""Other tests take their truth from the drawing board, so it is checked against closed forms."""

import numpy as np
import pytest

from scripts.raster import coverage
from tests.drawing_board import closed, disc, distances, hausdorff, rectangle, render, svg_polylines


def test_a_pixel_is_covered_by_its_exact_share():
    triangle = [(0, 0), (2, 0), (0, 1)]
    assert coverage([triangle], (3, 2)) == pytest.approx(np.array([[0.75, 0.25, 0], [0, 0, 0]]))


@pytest.mark.parametrize("direction", [1, -1])
def test_a_frame_thinner_than_a_pixel_has_its_area_whichever_way_its_hole_runs(direction):
    outer, inner = rectangle(30, 20, 7, (25.3, 20.1)), rectangle(29.5, 19.5, 7, (25.3, 20.1))
    assert coverage([outer, inner[::direction]], (50, 40)).sum() == pytest.approx(30 * 20 - 29.5 * 19.5)


def test_ink_beyond_the_page_is_cut_off():
    assert (render([disc(30, (5, 5))], (10, 8)) == 0).all()
    assert (render([], (10, 8)) == 255).all()


def test_distances_are_to_the_chords_and_not_to_their_ends():
    square = closed(rectangle(10, 10, 0, (0, 0)))
    assert distances([(0.03, 5.001), (8, 9)], [square]) == pytest.approx([0.001, 5])


def test_an_svg_is_read_in_pixels_whatever_its_true_size():
    svg = """<svg xmlns="http://www.w3.org/2000/svg" width="3mm" height="7mm" viewBox="0 0 40 40"
        preserveAspectRatio="none"><path d="M10 20a10 10 0 0 1 20 0a10 10 0 0 1-20 0z"/></svg>"""
    assert hausdorff(svg_polylines(svg), [closed(disc(11, (20, 20)))]) == pytest.approx(1, abs=0.001)
