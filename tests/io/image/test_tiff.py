import struct
from io import BytesIO

import cv2
import numpy as np
import pytest
from PIL import Image
from PIL.ExifTags import Base as Tag
from PIL.TiffImagePlugin import AppendingTiffWriter

from tests.io.image.pictures import BILEVEL, GREY, IMAGE, encoded
from vectorize.errors import InputError, VectorizeWarning
from vectorize.io.image import ReadOptions, page_numbers, read_image, read_pages


def tiff(*pages):
    file = BytesIO()
    with AppendingTiffWriter(file) as writer:
        for image, options in pages:
            image.save(writer, "TIFF", **options)
            writer.newFrame()
    return file.getvalue()


@pytest.mark.parametrize("compression", ["raw", "group3", "group4", "tiff_lzw", "packbits"])
@pytest.mark.parametrize("photometric", [0, 1])
def test_a_fax_is_ink_on_paper_in_either_photometric(compression, photometric):
    tags = {Tag.PhotometricInterpretation: photometric}
    picture = read_image(encoded(BILEVEL, "TIFF", compression=compression, tiffinfo=tags, dpi=(204, 98)))
    assert np.array_equal(picture.grey, BILEVEL.convert("L"))
    assert picture.dpi == (204, 98)


def test_each_page_has_its_own_form_and_thumbnails_are_none(tmp_path):
    thumbnail = IMAGE.reduce(4), {"tiffinfo": {Tag.NewSubfileType: 1}}
    turned = IMAGE.rotate(180), {"compression": "tiff_lzw", "tiffinfo": {Tag.Orientation: 3}}
    path = tmp_path / "pages"
    path.write_bytes(tiff(thumbnail, (IMAGE.convert("RGB"), {"dpi": (300, 300)}), thumbnail, turned, (IMAGE, {})))
    pictures = list(read_pages(path))
    assert [picture.dpi for picture in pictures] == [(300, 300), None, None]
    assert all(np.array_equal(picture.grey, GREY) for picture in pictures)


def test_a_bigtiff_is_read():
    assert np.array_equal(read_image(encoded(IMAGE, "TIFF", big_tiff=True)).grey, GREY)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_colour_in_floats_is_read(dtype):
    rgb = np.dstack([np.full_like(GREY, 255), GREY, GREY])
    content = cv2.imencode(".tif", (rgb[..., ::-1] / 255).astype(dtype), [cv2.IMWRITE_TIFF_COMPRESSION, 1])[1]
    assert np.array_equal(read_image(content.tobytes(), ReadOptions(color=True)).rgba[..., :3], rgb)


@pytest.mark.parametrize("missing", [100, GREY.size + 60], ids=["pixels", "directory"])
def test_a_damaged_later_page_fails_when_it_is_reached(missing):
    pages = read_pages(tiff((IMAGE, {}), (IMAGE, {}))[:-missing])
    assert np.array_equal(next(pages).grey, GREY)
    with pytest.raises(InputError, match="page 2: truncated"):
        next(pages)


def test_rows_that_libtiff_skips_are_a_warning_and_not_its_chatter(capfd):
    content = bytearray(encoded(BILEVEL, "TIFF", compression="group4"))
    start = Image.open(BytesIO(content)).tag_v2[Tag.StripOffsets][0] + 8
    content[start : start + 4] = b"\x02\x02\x02\x02"
    with pytest.warns(VectorizeWarning, match="some rows may be wrong"):
        read_image(content)
    assert capfd.readouterr().err == ""


def test_endless_pages_are_refused_and_a_loop_ends():
    chain = b"II*\0\x08\0\0\0" + b"".join(struct.pack("<HL", 0, 14 + 6 * index) for index in range(20_000))
    with pytest.raises(InputError, match="--max-pages"):
        page_numbers(chain)
    assert page_numbers(chain[:20] + struct.pack("<HL", 0, 8)) == ([1, 2, 3], 3)
