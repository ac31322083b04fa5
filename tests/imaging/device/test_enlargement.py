import numpy as np
import pytest
from PIL import Image

import vectorize
from tests.drawing_board import disc, photograph, rectangle, render
from tests.imaging.scenes import BAND, BOLD, mean_error
from vectorize.imaging.device.enlargement import find_enlargement
from vectorize.imaging.ink import find_ink

SMALL = render(BOLD, BAND)
KERNELS = [Image.NEAREST, Image.BILINEAR, Image.BICUBIC, Image.LANCZOS]


def enlarged(grey, factor, kernel):
    return np.array(Image.fromarray(grey).resize([round(factor * side) for side in grey.shape[::-1]], kernel))


@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize("factor", [2, 3, 3.625, 6])
def test_the_old_pixels_come_back(factor, kernel):
    large = enlarged(SMALL, factor, kernel)
    grid = find_enlargement(large)
    assert grid.factor == pytest.approx(factor, rel=0.002)
    assert np.abs(grid.reduced(large).astype(int) - SMALL).mean() < 1.5


@pytest.mark.parametrize(
    "grey",
    [
        SMALL,
        render(BOLD, BAND, 3.0),
        photograph(BOLD, BAND, 2.0),
        render([rectangle(80, 60, 0, (60, 60)), disc(25, (180, 60))], (240, 120)),
        render([rectangle(80, 60, 0, (60, 60))], (240, 120), 0.8),
    ],
    ids=["sharp", "soft", "soft and noisy", "level edges", "soft level edges"],
)
def test_a_picture_at_its_own_size_is_left_alone(grey):
    assert find_enlargement(grey) is None


def test_a_fine_caption_added_afterwards_is_not_lost():
    large = enlarged(SMALL, 4, Image.BICUBIC)
    large[240, 20:200] = 0
    assert find_enlargement(large) is None


@pytest.mark.parametrize("kernel", [Image.NEAREST, Image.BICUBIC])
@pytest.mark.parametrize("crop", [0, 5])
def test_an_enlarged_picture_has_the_nodes_of_the_small_one(kernel, crop):
    drawing = vectorize.trace(enlarged(SMALL, 4, kernel)[crop:, crop:], tolerance=2)
    assert (drawing.size, drawing.tolerance, len(drawing.segments)) == ((800 - crop, 256 - crop), 2, 16)
    assert mean_error(drawing, [4 * polygon - crop for polygon in BOLD]) < 0.06


def test_centre_lines_keep_their_enlarged_width():
    drawing = vectorize.trace(enlarged(SMALL[:, 112:], 3, Image.BICUBIC), centerline=True)
    assert sorted(shape.stroke_width for shape in drawing.shapes) == pytest.approx([12, 18], abs=0.3)


def test_a_code_keeps_its_squares():
    modules = 255 * np.random.default_rng(0).integers(2, size=(24, 24), dtype=np.uint8)
    grey = enlarged(np.pad(modules, 2, constant_values=255), 8, Image.NEAREST)
    assert find_ink(grey).original is None
