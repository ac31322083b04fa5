import cv2
import numpy as np
import pytest
from scipy import ndimage

from tests.imaging.pages import SHAPE, X, Y, from_disc, scan, spot, stroke
from vectorize.imaging import skew
from vectorize.imaging.ink import find_ink
from vectorize.imaging.skew import measure_skew, straightened


def rules(degrees):
    rise = 140 * np.tan(np.radians(degrees))
    return sum(stroke((60, y + rise), (340, y - rise), 3) for y in range(70, 240, 40))


def ink_of(grey):
    return find_ink(grey).coverage >= 128


@pytest.mark.parametrize("degrees", [-14.6, -3, -0.3, 0, 0.7, 8])
@pytest.mark.parametrize("light_ink", [False, True])
def test_skew_of_rules_is_measured(degrees, light_ink):
    grey = scan(rules(degrees))
    assert measure_skew(255 - grey if light_ink else grey) == pytest.approx(degrees, abs=0.1)


@pytest.mark.parametrize("degrees", [-11, 0.4, 2.5])
def test_skew_of_text_is_measured(degrees):
    page, random = np.full((700, 900), 255, np.uint8), np.random.default_rng(0)
    for row in range(150, 580, 40):
        cv2.putText(page, "".join(random.choice(list("abcdeghmnopstu  "), 40)), (110, row), 0, 0.9, 0, 2, cv2.LINE_AA)
    assert measure_skew(ndimage.rotate(page, degrees, order=1, cval=255)) == pytest.approx(degrees, abs=0.1)


@pytest.mark.parametrize("grey", [scan(0 * X), scan(spot(200, 150, 90)), np.zeros(SHAPE, np.uint8), scan(X)[:1]])
def test_page_without_a_direction_has_no_skew(grey):
    assert measure_skew(grey) == 0


@pytest.mark.parametrize("light_ink", [False, True])
def test_straightened_rules_are_level_and_the_corners_make_no_ink(light_ink):
    grey = scan(rules(8), uneven=0.4)
    labels, count = ndimage.label(ink_of(straightened(255 - grey if light_ink else grey, 8, None)))
    assert count == 5
    assert all(rows.stop - rows.start <= 4 for rows, _ in ndimage.find_objects(labels))


def test_nothing_is_cut_off_or_added():
    cover = sum(spot(x, y, 60) for x in (0, 399) for y in (0, 299))
    assert ink_of(straightened(scan(cover), -12, None)).sum() == pytest.approx(cover.sum(), rel=0.01)


def test_circle_on_oblong_pixels_stays_a_circle():
    grey = scan(1.0 * (np.hypot(X - 200, 2 * (Y - 150)) < 100))
    rows, columns = np.nonzero(ink_of(straightened(grey, 6, (200, 100))))
    assert np.hypot(columns - columns.mean(), 2 * (rows - rows.mean())).max() < 102


def test_shape_in_alpha_keeps_its_colour_and_a_clear_ground():
    pixels = np.where((from_disc(200, 150, 80) < 0)[..., None], (200, 30, 30, 255), (0, 255, 0, 0)).astype(np.uint8)
    turned = straightened(pixels, 5, None)
    assert turned[..., 3].sum() == pytest.approx(pixels[..., 3].sum(), rel=0.01)
    assert np.abs(turned[turned[..., 3] > 100][:, :3] - np.array((200, 30, 30))).max() < 25


def test_corners_of_a_colour_page_are_its_paper():
    pixels = np.where((rules(5) > 0.5)[..., None], (0, 0, 90, 255), (240, 220, 170, 255)).astype(np.uint8)
    assert straightened(pixels, 5, None)[0, 0].tolist() == [240, 220, 170, 255]


@pytest.mark.parametrize("degrees", [-4, 2])
@pytest.mark.parametrize("margin", [X < 20, (abs(X - 200) > 185) | (abs(Y - 150) > 135)])
def test_margin_is_still_dropped_after_straightening(degrees, margin):
    assert ndimage.label(ink_of(straightened(scan(rules(degrees) + margin), degrees, None)))[1] == 5


@pytest.mark.parametrize("degrees", [0.5, 3, 11])
def test_bilevel_line_of_one_pixel_stays_unbroken(degrees):
    grey = np.full(SHAPE, 255, np.uint8)
    for end in ((380, 30), (380, 150), (250, 250), (40, 280)):
        cv2.line(grey, (20, 20), end, 0)
    assert ndimage.label(ink_of(straightened(grey, degrees, None)), np.ones((3, 3)))[1] == 1


def test_tiles_leave_no_seam(monkeypatch):
    whole = straightened(scan(rules(7)), 7, None)
    monkeypatch.setattr(skew, "TILE_SIDE", 100)
    assert np.mean(np.abs(straightened(scan(rules(7)), 7, None).astype(int) - whole) > 8) < 1e-4
