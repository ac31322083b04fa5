import numpy as np
import pytest
from PIL import Image

from vectorize.errors import InputError
from vectorize.io.image.grey import grey_of_array, grey_of_image

RAMP = np.arange(256, dtype=np.uint8).reshape(16, 16)


@pytest.mark.parametrize(
    "array",
    [
        RAMP.astype(np.int64),
        RAMP / 255,
        RAMP.astype(np.float32),
        RAMP.astype(np.uint16) * 257,
        RAMP.astype(">u2") * 16,
        (RAMP.astype(np.int16) - 128).astype(np.int16) * 256,
        RAMP[..., None],
        np.dstack([RAMP] * 3),
        np.dstack([RAMP / 255] * 3 + [np.ones((16, 16))]),
        np.dstack([RAMP, np.full_like(RAMP, 255)]),
    ],
    ids=["int", "0-1", "0-255", "16 bits", "12 bits", "signed", "1 channel", "RGB", "RGBA", "LA"],
)
def test_every_depth_and_layout_gives_the_same_grey(array):
    grey = grey_of_array(array)
    assert grey.dtype == np.uint8
    assert grey.tolist() == RAMP.tolist()


@pytest.mark.parametrize("dtype", [bool, np.uint8, int, float])
def test_a_mask_of_zeros_and_ones_is_black_and_white(dtype):
    assert grey_of_array(np.array([[0, 1]], dtype)).tolist() == [[0, 255]]


def test_faint_ink_is_not_stretched():
    assert grey_of_array(np.array([[0.6, 0.8]])).tolist() == [[153, 204]]


def test_colours_are_weighted_as_luma():
    assert grey_of_array(255 * np.eye(3, dtype=np.uint8)[None]).tolist() == [[76, 150, 29]]


@pytest.mark.parametrize("colour", [0, 255])
def test_a_shape_that_is_only_in_the_alpha_channel_is_dark_ink(colour):
    pixels = np.dstack([np.full_like(RAMP, colour)] * 3 + [RAMP])
    assert grey_of_array(pixels).tolist() == grey_of_image(Image.fromarray(pixels)).tolist() == (255 - RAMP).tolist()


def test_a_transparent_picture_lies_on_white():
    grey_and_alpha = np.array([[(0, 255), (200, 255), (0, 0), (55, 51)]], np.uint8)
    assert grey_of_array(grey_and_alpha).tolist() == [[0, 200, 255, 215]]


def test_a_wholly_transparent_picture_is_blank():
    assert (grey_of_array(np.dstack([RAMP, np.zeros_like(RAMP)])) == 255).all()


@pytest.mark.parametrize(
    ("array", "cause"),
    [
        (np.zeros(5), "shape"),
        (np.zeros((3, 8, 8)), "shape"),
        (np.zeros((0, 4)), "no pixels"),
        (np.array([[0, np.nan]]), "NaN"),
        (np.array([[0, np.inf]]), "infinite"),
        (np.zeros((2, 2), complex), "complex"),
    ],
)
def test_an_unusable_array_is_refused_with_the_cause(array, cause):
    with pytest.raises(InputError, match=cause):
        grey_of_array(array)
