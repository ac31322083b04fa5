from io import BytesIO

import cv2
import numpy as np
import pytest
import tifffile

from tests.io.image.pictures import GREY, STORED
from vectorize.io.image import ReadOptions, read_image

# No two channels are alike, and the paper is pure white.
RGB = np.dstack([GREY, GREY // 2 + 128, np.maximum(GREY, 40)])
OPAQUE = np.full_like(GREY, 255)
LAYOUTS = {
    "strips": {"rowsperstrip": 7},
    "big-endian": {"byteorder": ">"},
    "BigTIFF": {"bigtiff": True},
    "predicted tiles": {"tile": (16, 48), "compression": "zlib", "predictor": True},
}


def deep(pixels, bits):
    return np.rint(pixels * ((2**bits - 1) / 255)).astype(np.uint16)


def tiff(samples, planar=False, **options):
    file = BytesIO()
    options = {"photometric": "rgb", "planarconfig": "separate" if planar else "contig"} | options
    tifffile.imwrite(file, np.moveaxis(samples, 2, 0) if planar else samples, **options)
    return file.getvalue()


def by_opencv(suffix, samples):
    order = [2, 1, 0, 3][: samples.shape[2]]
    lossless = [cv2.IMWRITE_JPEG2000_COMPRESSION_X1000, 1000] if suffix == ".jp2" else []
    return cv2.imencode(suffix, samples[..., order], lossless)[1].tobytes()


def jpeg2000(pixels, bits, signed=False):
    """Return a lossless codestream. OpenCV writes only 16 bits; centred on mid-grey, they may be declared fewer."""
    samples = deep(pixels, bits) + np.uint16(2**15 - 2 ** (bits - 1))
    content = by_opencv(".jp2", samples)
    stream = bytearray(content[content.index(b"\xff\x4f\xff\x51") :])
    stream[42 : 42 + 3 * pixels.shape[2] : 3] = [128 * signed + bits - 1] * pixels.shape[2]
    return bytes(stream)


def error_of(content, expected=RGB):
    rgba = read_image(content, ReadOptions(color=True)).rgba
    return np.abs(rgba[..., : expected.shape[2]].astype(int) - expected).max()


@pytest.mark.parametrize("bits", [10, 12, 14, 16])
@pytest.mark.parametrize("planar", [False, True])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_tiff_of_any_layout_keeps_its_levels(layout, planar, bits):
    assert error_of(tiff(deep(RGB, bits), planar, **LAYOUTS[layout])) <= 1


@pytest.mark.parametrize("planar", [False, True])
def test_a_deep_tiff_has_its_orientation_and_resolution(planar):
    samples = deep(np.dstack([STORED[6]] * 3), 10)
    picture = read_image(tiff(samples, planar, resolution=(98, 204), extratags=[(274, "H", 1, 6)]))
    assert np.array_equal(picture.grey, GREY)
    assert picture.dpi == (204, 98)


@pytest.mark.parametrize(
    ("channels", "options"),
    [
        ([GREY, OPAQUE], {"photometric": "minisblack", "extrasamples": ["unassalpha"]}),
        ([GREY, GREY, GREY, 255 - GREY], {"extrasamples": ["unspecified"]}),
        ([0 * GREY] * 3 + [255 - GREY], {"extrasamples": ["assocalpha"]}),
        ([0 * GREY] * 3 + [255 - GREY], {"photometric": "separated"}),
    ],
    ids=["grey and alpha", "infrared", "premultiplied", "CMYK"],
)
def test_a_tiff_s_planes_have_their_meaning(channels, options):
    assert np.array_equal(read_image(tiff(deep(np.dstack(channels), 16), True, **options)).grey, GREY)


def test_floats_may_lie_in_planes():
    assert error_of(tiff((RGB / 255).astype(np.float32), True)) == 0


@pytest.mark.parametrize("bits", [10, 12, 14, 16])
@pytest.mark.parametrize("suffix", [".png", ".ppm", ".tif", ".jp2"])
def test_colour_in_16_bits_keeps_its_levels(suffix, bits):
    assert error_of(by_opencv(suffix, deep(RGB, bits))) <= 1


@pytest.mark.parametrize("bits", [10, 16])
def test_a_ppm_s_stated_white_counts(bits):
    assert error_of(b"P6 64 40 %d\n" % (2**bits - 1) + deep(RGB, bits).astype(">u2").tobytes()) <= 1


@pytest.mark.parametrize("signed", [False, True])
@pytest.mark.parametrize("bits", [10, 12, 14, 16])
@pytest.mark.parametrize("pixels", [RGB, np.dstack([RGB, OPAQUE])], ids=["RGB", "RGBA"])
def test_white_in_jpeg_2000_stays_white(pixels, bits, signed, capfd):
    assert error_of(jpeg2000(pixels, bits, signed), pixels) <= 1
    assert not capfd.readouterr().err


def test_a_bilevel_jpeg_2000_has_white_paper():
    pixels = 255 * (RGB > 127)
    assert error_of(jpeg2000(pixels, 1), pixels) == 0


@pytest.mark.parametrize("alpha", [[], [255 - GREY]], ids=["opaque", "cut out"])
def test_dark_artwork_is_not_taken_for_fewer_bits(alpha):
    pixels = np.dstack([np.full_like(GREY, level) for level in ((4, 8, 12) if alpha else (20, 30, 60))] + alpha)
    assert error_of(by_opencv(".png", deep(pixels, 16)), pixels) == 0
