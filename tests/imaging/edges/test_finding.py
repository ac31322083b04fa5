import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d

from tests.drawing_board import closed, disc, distances, rectangle, render
from vectorize.imaging.edges.contours import find_contours
from vectorize.imaging.edges.finding import find_edges
from vectorize.imaging.ink import Ink


@pytest.mark.parametrize("degrees", [0, 3, 20, 45, 80])
def test_sharp_edge_is_placed_to_a_fiftieth_of_a_pixel(degrees):
    corners = rectangle(60, 40, degrees, (50.27, 49.81))
    points = find_contours(255 - render([corners], (100, 100)), 0.29).points
    points = np.column_stack([points.real, points.imag])
    away = np.linalg.norm(points[:, None] - corners, axis=2).min(1) > 2
    assert distances(points[away], [closed(corners)]).max() < 0.02


def test_island_in_a_hole_is_a_piece_of_its_own():
    page = render([disc(r, (50, 50)) for r in (45, 30, 15)] + [disc(3, (88, 50))], (100, 100))
    assert find_contours(255 - page, 0.29).shapes.tolist() == [0, 0, 1, 0]


def test_diagonal_line_of_single_pixels_is_one_contour():
    assert len(find_contours(255 * np.eye(12, dtype=np.uint8), 0.29)) == 1


def test_clearance_is_the_width_of_a_thin_stroke():
    edges = find_edges(Ink(255 - render([rectangle(80, 3, 20, (50, 50))], (100, 100)), 0.29, False))
    assert np.median(edges.clearance) == pytest.approx(3, abs=0.5)


@pytest.mark.parametrize("spread", [0.1, 0.4])
def test_noise_of_a_wandering_edge_is_measured(spread):
    angles = np.linspace(0, 2 * np.pi, 2513, endpoint=False)  # 1 px apart
    wander = gaussian_filter1d(np.random.default_rng(0).normal(size=len(angles)), 2, mode="wrap")
    outline = 410 + (400 + spread * wander / wander.std())[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])
    noise = find_edges(Ink(255 - render([outline], (820, 820), 0.8), 0.85, False)).noise
    assert noise.spread == pytest.approx(spread, rel=0.3)
    assert noise.power == pytest.approx(spread**2 * 4 * np.sqrt(np.pi), rel=0.45)


def test_teeth_of_a_gear_are_not_noise():
    angles = np.linspace(0, 2 * np.pi, 160, endpoint=False)
    outline = 210 + (200 + 3 * (np.arange(160) % 2))[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])
    assert find_edges(Ink(255 - render([outline], (420, 420)), 0.29, False)).noise.spread < 0.1
