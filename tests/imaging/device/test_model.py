import numpy as np
import pytest
from scipy import ndimage

from vectorize.imaging.device.model import Device


@pytest.mark.parametrize("tone", [1, 1.8, 2.2])
@pytest.mark.parametrize("inverted", [False, True])
def test_coverage_undoes_greys(tone, inverted):
    device = Device(tone, 0.8, halo=0.1, sharpening=0.6, ink=0.3, white=0.7, inverted=inverted)
    cover = ndimage.gaussian_filter(np.pad(np.ones((9, 14), np.float32), 12), 1.0)
    assert np.abs(device.coverage(device.greys(cover)) - cover).max() < 0.01


def test_half_the_light_is_the_grey_that_srgb_gives_it():
    half = np.full((1, 1), 0.5, np.float32)
    assert 255 * Device(tone=2.2, ink=0.0).greys(half)[0, 0] == pytest.approx(188, abs=0.6)
