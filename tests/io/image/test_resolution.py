import struct

import pytest
from PIL.ExifTags import Base as Tag

from tests.io.image.pictures import GREY, IMAGE, encoded, exif
from vectorize.io.image import read_image

TAGS = {Tag.XResolution: 600, Tag.YResolution: 300}
PHOTOSHOP = b"8BIM\x03\xed\0\0" + struct.pack(">IIHHIHH", 16, 600 << 16, 2, 2, 300 << 16, 2, 2)


def box(kind, content):
    return struct.pack(">I4s", 8 + len(content), kind) + content


def jp2(*resolutions, after=b""):
    content = encoded(IMAGE, "JPEG2000")
    start, end = content.index(b"jp2h") - 4, content.index(b"jp2c") - 4
    header = box(b"jp2h", content[start + 8 : end] + (box(b"res ", b"".join(resolutions)) if resolutions else b""))
    return content[:start] + header + content[end:] + after


def per_metre(kind, x=23622, y=11811, per=1, power=0):
    return box(kind, struct.pack(">4H2b", y, per, x, per, power, power))


def jfif(unit, density, segment=b"", **options):
    content = encoded(IMAGE, "JPEG", **options)
    return content[:13] + struct.pack(">BHH", unit, density, density) + content[18:20] + segment + content[20:]


FILES = {
    "JP2 capture": jp2(per_metre(b"resc")),
    "JP2 display": jp2(per_metre(b"resd")),
    "JP2 capture before display": jp2(per_metre(b"resd", 2835, 2835), per_metre(b"resc")),
    "JP2 empty capture": jp2(per_metre(b"resc", per=0), per_metre(b"resd")),
    "JP2 fraction": jp2(per_metre(b"resd", 60000, 30000, 254, 2)),
    "JP2 EXIF": jp2(after=box(b"uuid", b"JpgTiffExif->JP2" + exif(TAGS).tobytes())),
    "JFIF aspect": jfif(0, 1, exif=exif(TAGS)),
    "JFIF 1 dpi": jfif(1, 1, exif=exif(TAGS)),
    "JFIF 1 dot a centimetre": jfif(2, 1, exif=exif(TAGS)),
    "JFIF 0 dpi": jfif(1, 0, exif=exif(TAGS)),
    "JFIF before EXIF": encoded(IMAGE, "JPEG", dpi=(600, 300), exif=exif(dict.fromkeys(TAGS, 72))),
    "JPEG from Photoshop": jfif(0, 1, b"\xff\xed" + struct.pack(">H", 44) + b"Photoshop 3.0\0" + PHOTOSHOP),
    "PSD": b"8BPS"
    + struct.pack(">H6xHIIHHII", 1, 1, *GREY.shape, 8, 1, 0, len(PHOTOSHOP))
    + PHOTOSHOP
    + bytes(6)
    + GREY.tobytes(),
    "XMP": encoded(IMAGE, "WEBP", xmp=b'<a tiff:XResolution="1200/2"><tiff:YResolution>300/1</tiff:YResolution></a>'),
    "PNG placeholder": encoded(IMAGE, "PNG", dpi=(1, 1), exif=exif(TAGS)),
    **{format: encoded(IMAGE, format, exif=exif(TAGS).tobytes()) for format in ("WEBP", "AVIF", "HEIC")},
    **{format: encoded(IMAGE, format, dpi=(600, 300)) for format in ("BMP", "PNG", "TIFF")},
}


@pytest.mark.parametrize("name", FILES)
def test_a_stated_resolution_is_read(name):
    assert read_image(FILES[name]).dpi == (600, 300)


def test_a_jp2_s_exponent_has_a_sign():
    assert read_image(jp2(per_metre(b"resc", 50000, 50000, power=-1))).dpi == (127, 127)
