"""The blur that `find_ink` reports is that of the picture."""

import numpy as np
import pytest

from tests.drawing_board import disc, rectangle, render
from tests.imaging.pages import scan, spot, writing
from vectorize.imaging.ink import find_ink


@pytest.mark.parametrize(
    "polygon", [disc(30, (50, 50)), rectangle(2, 80, 7, (50, 50)), rectangle(60, 50, 45, (50, 50))]
)
def test_exact_antialiasing_has_the_blur_of_a_pixel(polygon):
    assert find_ink(render([polygon], (100, 100))).blur == pytest.approx(np.sqrt(1 / 12), rel=0.12)


@pytest.mark.parametrize("noise", [0, 3])
@pytest.mark.parametrize("blur", [0.6, 1.0, 2.0, 4.0])
def test_blur_of_wide_shapes(blur, noise):
    assert find_ink(scan(spot(200, 150, 90, blur), noise)).blur == pytest.approx(blur, rel=0.1)


@pytest.mark.parametrize("degrees", [0, 20, 45])
def test_blur_does_not_depend_on_direction(degrees):
    grey = render([rectangle(90, 70, degrees, (80.25, 80.25))], (160, 160), blur=1.2, noise=2)
    assert find_ink(grey).blur == pytest.approx(np.hypot(1.2, 0.29), rel=0.06)


@pytest.mark.parametrize("sigmas", [2, 3, 4, 6])
@pytest.mark.parametrize("blur", [0.8, 1.5])
def test_blur_of_thin_strokes(blur, sigmas):
    assert find_ink(scan(writing(sigmas * blur, blur))).blur == pytest.approx(blur, rel=0.1)
