import cv2
import numpy as np
import pytest
from scipy import ndimage
from scipy.special import ndtr

from tests.imaging.pages import SHAPE, X, Y, scan, spot, stroke, writing
from vectorize.imaging.ink import find_ink

PAGE = writing() + np.roll(writing(), 130, axis=1) + np.roll(writing(), 260, axis=1)


def assert_ink_is(grey, cover, stray=0):
    found = find_ink(grey)
    ink = found.coverage >= 128
    assert np.count_nonzero(ink & ~ndimage.binary_dilation(cover > 0.1)) <= stray
    assert ink[cover > 0.9].all()
    assert all("margin" in notice for notice in found.notices)


def text(rows, blur=0.7):
    cover = np.zeros(SHAPE, np.uint8)
    for row in rows:
        cv2.putText(
            cover,
            "n o v e l s a n d h y m n s o f o l d",
            (12, row),
            cv2.FONT_HERSHEY_SIMPLEX,
            0.9,
            255,
            2,
            cv2.LINE_AA,
        )
    return ndimage.gaussian_filter(cover / 255, blur)


@pytest.mark.parametrize("cover", [PAGE, writing()], ids=["written on", "bare"])
@pytest.mark.parametrize("edge", [X - 230 + 0.4 * (Y - 150), X - 301, 130 - np.hypot(X - 380, Y - 280)])
@pytest.mark.parametrize(("depth", "blur"), [(0.35, 1), (0.55, 1), (0.55, 4)])
def test_hard_shadow_is_not_ink(cover, edge, depth, blur):
    assert_ink_is((scan(cover) * (1 - depth * ndtr(edge / blur))).astype(np.uint8), cover)


def test_stain_with_a_rim_is_paper_but_a_grey_fill_is_ink():
    assert_ink_is(scan(np.maximum(writing(), 0.4 * spot(280, 150, 50, blur=2.5))), writing())
    assert find_ink(scan(writing() + 0.5 * spot(280, 150, 50))).coverage[150, 280] >= 128


@pytest.mark.parametrize("sigma", [0.7, 2, (0.6, 4)])
def test_textured_yellowed_paper_is_not_ink(sigma):
    texture = ndimage.gaussian_filter(np.random.default_rng(1).normal(size=SHAPE), sigma)
    assert_ink_is((scan(PAGE) * (0.75 + 0.04 * texture / texture.std())).astype(np.uint8), PAGE)


def test_blueprint_is_its_light_lines():
    mottle = ndimage.gaussian_filter(np.random.default_rng(2).normal(size=SHAPE), 12)
    assert_ink_is((255 - 0.7 * scan(PAGE) + 8 * mottle / mottle.std()).astype(np.uint8), PAGE)


@pytest.mark.parametrize("degrees", [0, 3, 20, 45, 62, 88])
@pytest.mark.parametrize("kind", [cv2.LINE_8, cv2.LINE_AA, "exact"])
@pytest.mark.parametrize("scanned", [False, True])
@pytest.mark.parametrize("beside_bold", [False, True])
def test_line_of_one_pixel_is_unbroken(degrees, kind, scanned, beside_bold):
    ends = np.array([(170, 40), (170 + 210 * np.cos(np.radians(degrees)), 40 + 210 * np.sin(np.radians(degrees)))])
    if kind == "exact":
        fine = cv2.line(np.zeros((2400, 3200), np.uint8), *(8 * ends).astype(int).tolist(), 255, 7)
        line = cv2.resize(fine, SHAPE[::-1], interpolation=cv2.INTER_AREA)
    else:
        line = cv2.line(np.zeros(SHAPE, np.uint8), *ends.astype(int).tolist(), 255, 1, kind)
    cover = line / 255 + beside_bold * (writing() > 0.5)
    grey = scan(cover) if scanned else np.rint(255 * (1 - cover)).astype(np.uint8)
    ink = find_ink(grey).coverage[:, 150:] >= 128
    assert ndimage.label(ink, np.ones((3, 3)))[1] == 1
    assert np.hypot(*np.ptp(np.nonzero(ink), axis=1)) > 205


@pytest.mark.parametrize(("darkness", "blur"), [(0.55, 0.8), (0.7, 1.3)])
def test_dark_show_through_is_dropped_but_a_pale_rule_stays(darkness, blur):
    front, rule = text(range(30, 260, 60)), stroke((20, 285), (380, 285), 3)
    back = text(range(44, 260, 30), blur)[:, ::-1]
    ink = find_ink(scan(1 - (1 - front) * (1 - darkness * back) + 0.5 * rule)).coverage >= 128
    assert ink[(back > 0.5) & ~ndimage.binary_dilation(front > 0.1, iterations=2)].mean() < 0.1
    assert ink[front > 0.8].mean() > 0.99
    assert ink[285, 25:375].all()


def test_rows_in_a_paler_ink_are_not_show_through():
    pale = text(range(65, 290, 70))
    ink = find_ink(scan(text(range(30, 290, 70)) + 0.5 * pale)).coverage >= 128
    assert ink[pale > 0.8].mean() > 0.99
