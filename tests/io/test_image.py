import struct
import zlib
from io import BytesIO

import numpy as np
import pytest
from PIL import Image
from PIL.ExifTags import Base as Tag

from tests.drawing_board import render
from vectorize.errors import InputError, VectorizeWarning
from vectorize.io.image import read_image

# No turn or flip maps this onto itself.
GREY = render([[(5, 4), (50, 9), (12, 30)]], (64, 40), blur=1)
IMAGE = Image.fromarray(GREY)
FORMATS = ["PNG", "JPEG", "TIFF", "BMP", "GIF", "WEBP", "PPM"]
# How a file of each EXIF orientation stores the upright picture.
STORED = {
    1: GREY,
    2: np.fliplr(GREY),
    3: np.rot90(GREY, 2),
    4: np.flipud(GREY),
    5: GREY.T,
    6: np.rot90(GREY),
    7: np.rot90(GREY, 2).T,
    8: np.rot90(GREY, -1),
}


def encoded(image, format, **options):
    file = BytesIO()
    image.save(file, format, **{"JPEG": {"quality": 100}, "WEBP": {"lossless": True}}.get(format, {}), **options)
    return file.getvalue()


def error_of(content):
    return np.abs(read_image(content).grey.astype(int) - GREY).max()


def exif(tags):
    block = Image.Exif()
    block.update(tags)
    return block


@pytest.mark.parametrize("format", FORMATS)
def test_a_file_is_known_by_its_content(tmp_path, format):
    path = tmp_path / "скан 1.dat"
    path.write_bytes(encoded(IMAGE, format))
    assert error_of(path) <= 2
    assert read_image(str(path)).name == str(path)


@pytest.mark.parametrize(
    ("mode", "format"), [("RGB", "JPEG"), ("CMYK", "JPEG"), ("CMYK", "TIFF"), ("RGBA", "PNG"), ("LA", "PNG")]
)
def test_colour_modes_give_the_same_grey(mode, format):
    assert error_of(encoded(IMAGE.convert(mode), format)) <= 2


@pytest.mark.parametrize(
    ("samples", "format"),
    [
        (GREY.astype(np.uint16) * 257, "PNG"),
        (GREY.astype(np.uint16) * 257, "PPM"),
        ((GREY.astype(np.uint16) * 257).astype(">u2"), "TIFF"),
        (GREY / np.float32(255), "TIFF"),
    ],
)
def test_deep_files_are_scaled_and_not_clipped(samples, format):
    assert error_of(encoded(Image.fromarray(samples), format)) == 0


def test_a_deep_tiff_may_have_white_as_zero():
    negative = Image.fromarray((255 - GREY).astype(np.uint16) * 257)
    assert error_of(encoded(negative, "TIFF", tiffinfo={Tag.PhotometricInterpretation: 0})) == 0


def test_a_fax_is_black_and_white():
    fax = encoded(Image.fromarray(GREY > 127), "TIFF", compression="group4")
    assert (read_image(fax).grey == 255 * (GREY > 127)).all()


def test_a_palette_may_be_in_any_order_and_have_a_transparent_entry():
    image = Image.frombytes("P", (3, 1), bytes([0, 1, 2]))
    image.putpalette([200] * 3 + [0] * 3 + [40] * 3)
    assert read_image(encoded(image, "PNG", transparency=1)).grey.tolist() == [[200, 255, 40]]


@pytest.mark.parametrize("format", ["PNG", "JPEG", "TIFF"])
@pytest.mark.parametrize("orientation", STORED)
def test_every_orientation_comes_upright_with_its_resolution(tmp_path, orientation, format):
    stored, dpi = Image.fromarray(STORED[orientation]), (204, 98) if orientation < 5 else (98, 204)
    path = tmp_path / "turned"
    path.write_bytes(encoded(stored, format, dpi=dpi, exif=exif({Tag.Orientation: orientation})))
    assert error_of(path) <= 2
    assert read_image(path).dpi == (204, 98)
    assert read_image(path).grey.flags.c_contiguous


@pytest.mark.parametrize("format", ["PNG", "JPEG", "TIFF"])
def test_no_resolution_is_made_up(format):
    assert read_image(encoded(IMAGE, format, exif=exif({Tag.Make: "scanner"}))).dpi is None


def test_a_jpeg_may_state_its_resolution_in_exif_per_centimetre():
    tags = exif({Tag.XResolution: 100, Tag.YResolution: 50, Tag.ResolutionUnit: 3})
    assert read_image(encoded(IMAGE, "JPEG", exif=tags)).dpi == (254, 127)


def test_further_pages_are_not_dropped_in_silence():
    pages = encoded(IMAGE, "TIFF", save_all=True, append_images=[Image.new("L", (5, 5))] * 2)
    with pytest.warns(VectorizeWarning, match="first of 3 pages"):
        assert error_of(pages) == 0


def test_a_pillow_image_is_read():
    assert error_of(IMAGE.convert("RGB")) == 0


def test_the_callers_array_is_neither_copied_nor_locked():
    array = GREY.copy()
    grey = read_image(array).grey
    assert np.shares_memory(grey, array)
    assert (array.flags.writeable, grey.flags.writeable) == (True, False)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "no such file"),
        (b"", "empty"),
        (b"Dear reader,\n", "not an image"),
        (encoded(IMAGE, "PNG")[:20], "truncated"),
        (encoded(IMAGE, "EPS"), "PostScript"),
    ],
    ids=["missing", "empty", "text", "header", "eps"],
)
def test_an_unusable_file_is_named_with_the_cause(tmp_path, content, cause):
    path = tmp_path / "scan.png"
    if content is not None:
        path.write_bytes(content)
    with pytest.raises(InputError, match=rf"scan\.png: .*{cause}"):
        read_image(path)


def test_a_folder_is_refused(tmp_path):
    with pytest.raises(InputError, match="is a folder"):
        read_image(tmp_path)


@pytest.mark.parametrize("format", FORMATS)
def test_half_a_file_is_refused(format):
    content = encoded(IMAGE, format)
    with pytest.raises(InputError, match="truncated"):
        read_image(content[: len(content) // 2])


@pytest.mark.parametrize("compression", ["raw", "tiff_lzw", "group4"])
def test_a_tiff_cut_anywhere_is_refused_without_libtiffs_own_messages(capfd, compression):
    content = encoded(Image.fromarray(GREY > 127), "TIFF", compression=compression)
    for length in range(4, len(content)):
        with pytest.raises(InputError, match="truncated"):
            read_image(content[:length])
    assert capfd.readouterr().err == ""


def test_an_enormous_image_is_refused_from_its_header():
    content = bytearray(encoded(IMAGE, "PNG"))
    content[16:24] = struct.pack(">II", 100_000, 100_000)
    content[29:33] = struct.pack(">I", zlib.crc32(content[12:29]))
    with pytest.raises(InputError, match="100000 x 100000 pixels is over the limit"):
        read_image(content)


def test_pillows_own_limit_neither_applies_nor_changes(monkeypatch):
    monkeypatch.setattr(Image, "MAX_IMAGE_PIXELS", 10)
    assert error_of(encoded(IMAGE, "TIFF")) == 0
    assert Image.MAX_IMAGE_PIXELS == 10
