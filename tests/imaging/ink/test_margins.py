import numpy as np
import pytest
from scipy.special import ndtr

from tests.imaging.pages import SHAPE, X, Y, scan, spot, stroke, writing
from vectorize.imaging.ink import InkOptions, find_ink

DRAWING = np.roll(writing(), 100, axis=1) * (Y > 50) * (Y < 250)
INSIDE = {"top": Y - 14 - 0.02 * X, "right": 380 - X + 0.03 * Y, "bottom": 290 - Y, "left": X - 25}


def with_margins(cover, sides, blur=0.6, bilevel=False):
    light = np.prod([ndtr(INSIDE[side] / blur) for side in sides], axis=0)
    grey = scan(cover) * (0.08 + 0.92 * light)
    return ((grey > 110) * 255 if bilevel else grey).astype(np.uint8)


def cropped(*boxes):
    grey = np.full(SHAPE, 255, np.uint8)
    for left, top, right, bottom in boxes:
        grey[top:bottom, left:right] = 0
    return grey


@pytest.mark.parametrize("sides", [["left"], ["top"], ["top", "right"], list(INSIDE)])
@pytest.mark.parametrize(("blur", "bilevel"), [(0.6, False), (4, False), (0.6, True)])
def test_margin_is_dropped_with_a_notice(sides, blur, bilevel):
    ink = find_ink(with_margins(DRAWING, sides, blur, bilevel))
    assert not (ink.coverage >= 128)[DRAWING < 0.02].any()
    assert (ink.coverage >= 128)[DRAWING > 0.9].all()
    (notice,) = ink.notices
    assert [side for side in INSIDE if side in notice] == sides
    assert ink.bilevel == bilevel


def test_margin_is_kept_on_request():
    ink = find_ink(with_margins(DRAWING, ["left"]), InkOptions(keep_margins=True))
    assert (ink.coverage[:, :22] >= 128).all()
    assert not ink.notices


@pytest.mark.parametrize(("blur", "bilevel"), [(0.6, False), (4, False), (0.6, True)])
def test_stroke_that_runs_into_a_margin_survives(blur, bilevel):
    ink = find_ink(with_margins(stroke((0, 150), (300, 150), 5), ["left"], blur, bilevel))
    assert (ink.coverage[150, 29 + round(2 * blur) : 300] >= 128).all()
    assert not (ink.coverage[:140] >= 128).any()


def test_blank_page_with_a_margin_is_blank():
    assert not (find_ink(with_margins(0 * X, ["bottom"])).coverage >= 128).any()


@pytest.mark.parametrize(
    "grey",
    [
        cropped((0, 0, 400, 300)),
        cropped((0, 0, 50, 300), (0, 250, 400, 300)),
        cropped((0, 0, 50, 300), (0, 0, 400, 40), (0, 130, 300, 170), (0, 260, 400, 300)),
        cropped((0, 0, 16, 300), (384, 0, 400, 300), (0, 140, 400, 154)),
        cropped((0, 0, 30, 300), (100, 0, 400, 30), (235, 0, 265, 300)),
        cropped((5, 5, 395, 15), (5, 285, 395, 295), (5, 5, 15, 295), (385, 5, 395, 295)),
        cropped((0, 60, 40, 240), (200, 100, 205, 200)),
        np.where(spot(0, 150, 160) > 0.5, 0, 255).astype(np.uint8),
    ],
    ids=["black", "L", "E", "H", "IT", "frame", "touching", "half disc"],
)
def test_drawing_at_the_border_stays(grey):
    ink = find_ink(grey, InkOptions(ink="dark"))
    assert np.array_equal(ink.coverage, 255 - grey)
    assert not ink.notices


@pytest.mark.parametrize("cover", [DRAWING, spot(200, 150, 130), 1.0 * (abs(X - 200) < 140) * (abs(Y - 150) < 100)])
def test_ground_of_a_light_picture_is_no_margin(cover):
    ink = find_ink(255 - scan(cover, uneven=0))
    assert not ink.notices
