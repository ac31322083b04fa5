import numpy as np
import pytest
from scipy import ndimage

from scripts.raster import coverage
from tests.drawing_board import rectangle
from vectorize.imaging.device.lens import lens_of

CORNERS = rectangle(30, 0.7, 23, (24.3, 20.6))


def rendered(blur, aliasing):
    return lens_of(blur, aliasing).render(CORNERS @ (1, 1j), np.array([1, 2, 3, 0]), (40, 48))


@pytest.mark.parametrize("blur", [0, 0.3, 0.6, 1.0, 2.0])
def test_a_lens_blurs_the_light_before_the_pixels_sum_it(blur):
    fine = ndimage.gaussian_filter(coverage([16 * CORNERS], (16 * 48, 16 * 40)), 16 * blur)
    assert np.abs(rendered(blur, 0) - fine.reshape(40, 16, 48, 16).mean((1, 3))).max() < 0.012


def test_full_aliasing_blurs_the_pixels():
    assert np.abs(rendered(0.9, 1) - ndimage.gaussian_filter(coverage([CORNERS], (48, 40)), 0.9)).max() < 0.002
