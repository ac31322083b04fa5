import numpy as np
import pytest

from tests.io.image.pictures import GREY, pdf
from vectorize.errors import InputError
from vectorize.io.image import ReadOptions, read_image

SCAN = "q 23.04 0 0 14.4 0 0 cm /I Do Q"  # The whole page, at 200 dpi.
LETTER = "/MediaBox [0 0 612 792]"


@pytest.mark.parametrize(
    "content",
    [
        pdf(SCAN),
        pdf(SCAN, np.dstack([GREY] * 3)),
        pdf(SCAN, 255 - GREY, image="/Decode [1 0]"),
        pdf("23.04 0 0 -14.4 0 14.4 cm /I Do", GREY[::-1]),
        pdf("0 14.4 -23.04 0 23.04 0 cm /I Do", np.rot90(GREY, -1)),
        pdf("46.08 0 0 28.8 0 0 cm /F Do"),
        pdf("1 g 0 0 612 792 re f 23.04 0 0 14.4 100.3 200.7 cm /I Do", page=LETTER),
        pdf(f"{SCAN} BT /T 9 Tf 3 Tr (recognised) Tj ET"),
        pdf(f"BT /T 9 Tf (recognised) Tj ET {SCAN}"),
    ],
    ids=["grey", "rgb", "decode", "flipped", "turned", "form", "placed", "hidden text", "text beneath"],
)
def test_a_scan_keeps_its_own_pixels_and_resolution(content):
    picture = read_image(content)
    assert picture.dpi == (200, 200)
    assert np.array_equal(picture.grey, GREY)


@pytest.mark.parametrize("turns", range(4))
def test_a_fax_is_cut_and_turned_with_its_page(turns):
    noise = np.random.default_rng(0).integers(0, 256, (1078, 1728), np.uint8)
    width, height = 1728 * 72 / 204, 1078 * 72 / 98
    page = f"/MediaBox [0 0 900 900] /CropBox [82 20 900 740] /Rotate {90 * turns}"
    picture = read_image(pdf(f"{width:.4f} 0 0 {height:.4f} 10 20 cm /I Do", noise, page))
    assert picture.dpi == ((98, 204) if turns % 2 else (204, 98))
    assert np.array_equal(picture.grey, np.rot90(noise[98:, 204:], -turns))


def test_a_scan_may_be_a_stencil():
    assert np.array_equal(read_image(pdf(SCAN, GREY > 127)).grey, 255 * (GREY > 127))


def test_a_scan_keeps_its_colours():
    rgb = np.random.default_rng(0).integers(0, 256, (40, 64, 3), np.uint8)
    assert np.array_equal(read_image(pdf(SCAN, rgb), ReadOptions(color=True)).rgba[..., :3], rgb)


def test_a_given_resolution_does_not_resample_a_scan():
    picture = read_image(pdf(SCAN), ReadOptions(dpi=600))
    assert (picture.dpi, picture.grey.shape) == ((600, 600), GREY.shape)


@pytest.mark.parametrize(("given", "dpi"), [(None, 300), (100, 100)])
def test_any_other_page_is_rendered(given, dpi):
    picture = read_image(pdf(f"{SCAN} 0 0 72 72 re f", page="/MediaBox [0 0 216 144]"), ReadOptions(dpi=given))
    expected = np.full((2 * dpi, 3 * dpi), 255)
    expected[dpi:, :dpi] = 0
    assert picture.dpi == (dpi, dpi)
    assert np.abs(picture.grey - expected).max() <= 1


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (
            pdf(SCAN, trailer=f"/Encrypt << /Filter /Standard /V 1 /R 2 /P 0 /O ({'o' * 32}) /U ({'u' * 32}) >>"),
            "encrypted",
        ),
        (pdf(SCAN)[:200], "damaged PDF"),
        (pdf(SCAN, image="/Filter /DCTDecode"), "image in the PDF is damaged"),
        (pdf("", page="/MediaBox [0 0 14400 14400]"), "--max-pixels"),
        (pdf(SCAN, image="/Width 100000 /Height 100000"), "--max-pixels"),
        (pdf(f"{SCAN} 0 0 1 1 re f", image="/Width 100000 /Height 100000"), "--max-pixels"),
    ],
    ids=["encrypted", "cut", "image", "huge page", "huge scan", "huge figure"],
)
def test_an_unusable_pdf_is_refused_with_the_cause(content, cause):
    with pytest.raises(InputError, match=cause):
        read_image(content)
