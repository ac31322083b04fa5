import struct
from io import BytesIO

import numpy as np
import pillow_heif
import pytest
from PIL import Image, ImageCms
from PIL.ExifTags import IFD, Base
from PIL.PngImagePlugin import PngInfo

from vectorize.io.image import read_image

RAMP = np.tile(np.arange(0, 256, 8, dtype=np.uint8), (32, 1))
SRGB_PROFILE = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
LINEAR, SRGB_CHUNK = (b"gAMA", struct.pack(">I", 100_000)), (b"sRGB", b"\0")


def saved(format, mode="L", pixels=RAMP, **options):
    file = BytesIO()
    image = Image.fromarray(pixels)
    (image.convert(mode) if mode else image).save(file, format, **options)
    return file.getvalue()


def png(*chunks, **options):
    info = PngInfo()
    for chunk in chunks:
        info.add(*chunk)
    return saved("PNG", pnginfo=info, **options)


def grey_profile(curve):
    return bytes(16) + b"GRAYXYZ " + bytes(104) + struct.pack(">I4sII", 1, b"kTRC", 144, len(curve)) + curve


def table(*values):
    return struct.pack(f">4s4xI{len(values)}H", b"curv", len(values), *values)


@pytest.mark.parametrize(
    ("chunks", "tone"),
    [
        ([], None),
        ([LINEAR], 1),
        ([(b"gAMA", struct.pack(">I", 55_556))], 1.8),
        ([(b"gAMA", bytes(4))], None),
        ([LINEAR, SRGB_CHUNK], 2.2),
        ([SRGB_CHUNK, (b"cICP", bytes([1, 8, 0, 1]))], 1),
    ],
)
def test_a_png_states_its_tone_by_the_chunk_of_highest_precedence(chunks, tone):
    assert read_image(png(*chunks)).tone == tone


@pytest.mark.parametrize(
    ("profile", "tone"),
    [
        (SRGB_PROFILE, 2.2),
        (grey_profile(table()), 1),
        (grey_profile(table(461)), 1.8),
        (grey_profile(table(*(round(65535 * (i / 255) ** 1.5) for i in range(256)))), 1.5),
        (SRGB_PROFILE[:150], None),
        (b"nonsense", None),
    ],
    ids=["srgb", "identity", "power", "table", "truncated", "nonsense"],
)
@pytest.mark.parametrize("format", ["PNG", "JPEG", "TIFF"])
def test_a_profile_gives_the_tone_and_leaves_the_greys_alone(format, profile, tone):
    picture = read_image(saved(format, icc_profile=profile))
    assert picture.tone == tone
    assert (picture.grey == read_image(saved(format)).grey).all()


@pytest.mark.parametrize(
    ("tags", "tone"),
    [({Base.ColorSpace: 1}, 2.2), ({Base.ColorSpace: 0xFFFF}, None), ({Base.ColorSpace: 0xFFFF, Base.Gamma: 1.8}, 1.8)],
)
def test_exif_states_a_tone(tags, tone):
    exif = Image.Exif()
    exif[IFD.Exif] = tags
    assert read_image(saved("JPEG", exif=exif)).tone == tone


def test_a_heic_states_its_tone():
    file = BytesIO()
    pillow_heif.from_pillow(Image.fromarray(RAMP).convert("RGB")).save(file, transfer_characteristics=8)
    assert read_image(file.getvalue()).tone == 1


def test_sixteen_bits_are_only_scaled_so_their_tone_holds():
    picture = read_image(png(LINEAR, mode=None, pixels=RAMP.astype(np.uint16) * 257))
    assert picture.tone == 1
    assert (picture.grey == RAMP).all()


def test_no_tone_is_stated_of_greys_that_come_from_alpha_or_from_inks():
    assert read_image(png(SRGB_CHUNK, mode=None, pixels=np.dstack([0 * RAMP, RAMP]))).tone is None
    assert read_image(png(SRGB_CHUNK, mode="RGBA")).tone == 2.2
    assert read_image(saved("TIFF", "CMYK", icc_profile=SRGB_PROFILE)).tone is None
