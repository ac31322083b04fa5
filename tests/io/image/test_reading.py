import struct
import subprocess
import sys
import tracemalloc
import zlib

import numpy as np
import pytest
from PIL import Image
from PIL.ExifTags import Base as Tag

from tests.io.image.pictures import BILEVEL, GREY, IMAGE, STORED, encoded, exif, pdf
from vectorize.errors import InputError, VectorizeWarning
from vectorize.io.image import ReadOptions, page_numbers, read_image, read_pages

FORMATS = ["PNG", "JPEG", "TIFF", "BMP", "GIF", "WEBP", "PPM", "HEIC"]


def error_of(content):
    return np.abs(read_image(content).grey.astype(int) - GREY).max()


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
    with pytest.raises(InputError, match=r"10,000,000,000 pixels is over the limit.*--max-pixels"):
        read_image(content)


def test_pillows_own_limit_neither_applies_nor_changes(monkeypatch):
    monkeypatch.setattr(Image, "MAX_IMAGE_PIXELS", 10)
    assert error_of(encoded(IMAGE, "TIFF")) == 0
    assert Image.MAX_IMAGE_PIXELS == 10


@pytest.mark.parametrize("format", ["HEIC", "WEBP"])
@pytest.mark.parametrize("orientation", STORED)
def test_a_phones_picture_is_turned_once(orientation, format):
    tags = exif({Tag.Orientation: orientation}).tobytes()
    assert error_of(encoded(Image.fromarray(STORED[orientation]), format, exif=tags)) <= 2


def test_of_a_heic_the_primary_image_is_read():
    content = encoded(Image.new("L", (64, 64)), "HEIC", append_images=[IMAGE], primary_index=1)
    with pytest.warns(VectorizeWarning, match="primary of its 2 images"):
        assert error_of(content) <= 2


@pytest.mark.parametrize("format", ["GIF", "PNG", "WEBP"])
def test_an_animation_is_its_first_frame_with_a_notice(format):
    content = encoded(IMAGE, format, save_all=True, append_images=[IMAGE.rotate(180)])
    assert page_numbers(content) == ([1], 1)
    with pytest.warns(VectorizeWarning, match="first frame"):
        assert error_of(content) == 0


@pytest.mark.filterwarnings("error")
def test_a_cameras_preview_is_not_a_page():
    (picture,) = read_pages(encoded(IMAGE, "MPO", save_all=True, append_images=[IMAGE.reduce(2)]))
    assert picture.grey.shape == GREY.shape


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("format", ["TIFF", "PDF"])
def test_pages_are_chosen_numbered_and_named(format):
    sheets = [BILEVEL.crop((0, 0, width, 40)) for width in (64, 50, 40, 30)]
    content = encoded(sheets[0], format, save_all=True, append_images=sheets[1:])
    options = ReadOptions(pages="3-,1")
    assert page_numbers(content, options) == ([1, 3, 4], 4)
    for picture, number in zip(read_pages(content, options), [1, 3, 4], strict=True):
        assert (picture.page, picture.pages, picture.name) == (number, 4, f"<bytes>, page {number}")
        assert np.array_equal(picture.grey, sheets[number - 1].convert("L"))
    assert read_image(content, ReadOptions(pages="2")).page == 2
    with pytest.raises(InputError, match="no page 5: it has 4 pages"):
        page_numbers(content, ReadOptions(pages="2-5"))
    with pytest.raises(InputError, match="limit of 3; --max-pages"):
        page_numbers(content, ReadOptions(max_pages=3))


@pytest.mark.parametrize(
    "option",
    [{"pages": text} for text in ("", "0", "3-2", "1,,2", "a", "-", "1 2", 3)]
    + [{"dpi": dpi} for dpi in (0, float("nan"), (1, 2, 3), "300")]
    + [{"crop": (1, 2, 3)}, {"crop": (0.5, 0, 1, 1)}, {"max_pixels": 0}, {"max_pages": None}],
)
def test_an_unusable_option_is_named(option):
    with pytest.raises(InputError, match=f"{next(iter(option))} must be"):
        ReadOptions(**option)


@pytest.mark.parametrize(("given", "dpi"), [(300, (300, 300)), ((204, 98), (204, 98))])
def test_a_given_resolution_overrides_the_stated_one(given, dpi):
    assert read_image(encoded(IMAGE, "PNG", dpi=(72, 72)), ReadOptions(dpi=given)).dpi == dpi


def test_colour_is_upright_cropped_and_straight():
    rgba = np.random.default_rng(0).integers(0, 256, (20, 30, 4), np.uint8)
    content = encoded(Image.fromarray(np.rot90(rgba)), "PNG", exif=exif({Tag.Orientation: 6}))
    options = ReadOptions(crop=(3, 2, 10, 99), color=True)
    assert read_image(content).rgba is None
    assert np.array_equal(read_image(content, options).rgba, rgba[2:, 3:13])
    assert np.array_equal(read_image(rgba / 255, options).rgba, rgba[2:, 3:13])


def test_deep_grey_has_a_colour_too():
    picture = read_image(encoded(Image.fromarray(GREY.astype(np.uint16) * 257), "PNG"), ReadOptions(color=True))
    assert np.array_equal(picture.rgba, IMAGE.convert("RGBA"))


@pytest.mark.parametrize("format", [*FORMATS, "PDF"])
def test_the_limit_on_pixels_is_exact(format):
    content = encoded(IMAGE, format)
    assert read_image(content, ReadOptions(max_pixels=GREY.size)).grey.shape == GREY.shape
    with pytest.raises(InputError, match=r"2,560 pixels .* --max-pixels"):
        read_image(content, ReadOptions(max_pixels=GREY.size - 1))


def test_a_large_page_is_not_copied_again_and_again():
    content = encoded(Image.new("1", (4000, 4000)), "PNG")
    tracemalloc.start()
    size = read_image(content).grey.size
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1.3 * size


def test_the_reader_loads_no_compiler():
    subprocess.run(
        [sys.executable, "-c", "import sys, vectorize.io.image.reading; assert 'numba' not in sys.modules"], check=True
    )


SPECIMENS = {
    **{format: lambda format=format: encoded(IMAGE.convert("RGB"), format) for format in [*FORMATS, "PDF"]},
    **{
        name: lambda name=name: encoded(BILEVEL, "TIFF", compression=name, save_all=True, append_images=[BILEVEL])
        for name in ("group3", "group4", "tiff_lzw")
    },
    "BigTIFF": lambda: encoded(IMAGE, "TIFF", big_tiff=True),
    "PDF fax": lambda: encoded(BILEVEL, "PDF"),
    "PDF form": lambda: pdf("46.08 0 0 28.8 0 0 cm /F Do"),
}


@pytest.mark.filterwarnings("ignore::vectorize.errors.VectorizeWarning")
@pytest.mark.parametrize("kind", SPECIMENS)
def test_a_damaged_file_gives_a_picture_or_one_line(capfd, kind):
    content, random, errors = SPECIMENS[kind](), np.random.default_rng(6), []
    for trial in range(80):
        damaged = np.frombuffer(content, np.uint8).copy()
        if trial % 4:
            places = random.integers(0, len(content) if trial % 2 else min(200, len(content)), 3)
            damaged[places] = random.integers(0, 256, 3)
        else:
            damaged = damaged[: random.integers(len(content))]
        try:
            assert all(page.grey.size for page in read_pages(damaged.tobytes(), ReadOptions(max_pixels=10**6)))
        except InputError as error:
            errors.append(str(error))
    assert errors
    assert all(error.startswith("<bytes>") for error in errors)
    assert capfd.readouterr() == ("", "")


def test_an_enormous_heic_names_the_flag_too():
    content = bytearray(encoded(IMAGE, "HEIC"))
    start = content.find(b"ispe") + 8
    content[start : start + 8] = struct.pack(">II", 100_000, 100_000)
    with pytest.raises(InputError, match="--max-pixels"):
        read_image(content)
