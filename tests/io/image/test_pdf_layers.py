import zlib

import numpy as np
import pytest

from tests.io.image.pictures import GREY
from vectorize.errors import InputError
from vectorize.io.image import ReadOptions, read_image

PAGE = "23.04 0 0 14.4 0 0 cm"  # GREY is then at 200 dpi.
BILEVEL = 255 * (GREY > 127)
BLACK, WHITE = np.zeros((2, 2), np.uint8), np.full((10, 16), 255, np.uint8)


def image(pixels, entries=""):
    kind = "/ColorSpace /DeviceGray /BitsPerComponent 8"
    size = f"/Width {pixels.shape[1]} /Height {pixels.shape[0]}"
    if pixels.dtype == bool:
        kind, pixels = "/ImageMask true", np.packbits(pixels, axis=1)
    return f"/Subtype /Image {size} {kind} /Filter /FlateDecode {entries}", zlib.compress(pixels.tobytes())


def form(content, entries=""):
    return f"/Subtype /Form /BBox [0 0 99 99] {entries}", content.encode()


def pdf(content, *streams, box="0 0 23.04 14.4", states=""):
    """Return a page that may draw `streams` as /X5, /X6 and so on, which are also their numbers as objects."""
    names = " ".join(f"/X{number} {number} 0 R" for number in range(5, 5 + len(streams)))
    resources = f"/Resources << /XObject << {names} >> /ExtGState << {states} >> >>"
    objects = [
        b"<< /Type /Catalog /Pages 2 0 R >>",
        b"<< /Type /Pages /Kids [3 0 R] /Count 1 >>",
        f"<< /Type /Page /Parent 2 0 R /Contents 4 0 R /MediaBox [{box}] {resources} >>".encode(),
    ]
    for entries, data in (("", content.encode()), *streams):
        objects.append(f"<< {entries} /Length {len(data)} >>\nstream\n".encode() + data + b"\nendstream")
    body, table = b"%PDF-1.4\n", f"xref\n0 {len(objects) + 1}\n0000000000 65535 f \n"
    for number, entry in enumerate(objects, 1):
        table += f"{len(body):010} 00000 n \n"
        body += b"%d 0 obj\n%s\nendobj\n" % (number, entry)
    trailer = f"trailer\n<< /Size {len(objects) + 1} /Root 1 0 R >>\nstartxref\n{len(body)}\n%%EOF\n"
    return body + (table + trailer).encode()


SOFT = image(BLACK, "/SMask 6 0 R"), image(255 - GREY)
LAYERS = image(BLACK, "/Mask 6 0 R"), image(GREY > 127), image(WHITE)
SCANS = {
    "soft mask": (pdf(f"{PAGE} /X5 Do", *SOFT), GREY),
    "soft mask in forms": (pdf(f"{PAGE} /X8 Do", *SOFT, form("/X5 Do"), form("/X7 Do")), GREY),
    "mask over a ground": (pdf(f"{PAGE} /X7 Do /X5 Do", *LAYERS), BILEVEL),
    "placed on a sheet": (pdf(f"1 0 0 1 70.3 90.1 cm {PAGE} /X7 Do /X5 Do", *LAYERS, box="0 0 612 792"), BILEVEL),
    "stencil over a ground": (pdf(f"{PAGE} /X7 Do /X6 Do", *LAYERS), BILEVEL),
    "stencil over a part": (
        pdf(f"q {PAGE} /X5 Do Q 21.6 0 0 12.96 0.72 0.72 cm /X6 Do", image(WHITE), image(GREY[2:-2, 2:-2] > 127)),
        BILEVEL,
    ),
    "coarse clear layer on top": (
        pdf(f"{PAGE} /X5 Do /X6 Do", image(GREY), image(WHITE, "/SMask 7 0 R"), image(BLACK)),
        GREY,
    ),
    "coarse mask": (pdf(f"{PAGE} /X5 Do", image(GREY, "/SMask 6 0 R"), image(WHITE)), GREY),
    "strips": (
        pdf("q 23.04 0 0 7.2 0 7.2 cm /X5 Do Q 23.04 0 0 7.2 0 0 cm /X6 Do", image(GREY[:20]), image(GREY[20:])),
        GREY,
    ),
    "one colour with two masks": (
        pdf(
            "q 23.04 0 0 3.6 0 10.8 cm /X5 Do Q 23.04 0 0 10.8 0 0 cm /X7 Do",
            *(image(BLACK, "/SMask 6 0 R"), image(255 - GREY[:10])),
            *(image(BLACK, "/SMask 8 0 R"), image(255 - GREY[10:])),
        ),
        GREY,
    ),
    "another page's finer mask": (
        pdf(f"{PAGE} /X5 Do", *SOFT, image(BLACK + 1, "/SMask 8 0 R"), image(GREY.repeat(2, 0).repeat(2, 1))),
        GREY,
    ),
}


@pytest.mark.parametrize("name", SCANS)
def test_the_finest_image_or_mask_gives_the_pixels(name):
    content, expected = SCANS[name]
    picture = read_image(content)
    assert (picture.dpi, picture.grey.shape) == ((200, 200), GREY.shape)
    assert np.abs(picture.grey.astype(int) - expected).max() <= 1


def test_a_small_fine_stamp_does_not_enlarge_a_page():
    content = "q 612 0 0 792 0 0 cm /X5 Do Q 2.304 0 0 1.44 9 9 cm /X6 Do"
    scan = np.full((1100, 850), 255, np.uint8)
    assert read_image(pdf(content, image(scan), image(GREY), box="0 0 612 792")).dpi == (100, 100)


def test_separate_pictures_are_a_page():
    content = pdf(f"q {PAGE} /X5 Do Q 1 0 0 1 40 50 cm {PAGE} /X5 Do", image(GREY), box="0 0 72 72")
    assert read_image(content).grey.shape == (300, 300)


@pytest.mark.parametrize(
    "shaping", ["0 0 m 1 0 l 1 .5 l .5 .5 l .5 1 l 0 1 l h W n", "/G gs"], ids=["clipping path", "soft mask"]
)
def test_a_tint_that_the_page_cuts_to_shape_is_rendered(shaping):
    shape = form("1 g 0 0 1 .5 re 0 0 .5 1 re f", "/Group << /S /Transparency /CS /DeviceGray >>")
    states = "/G << /SMask << /S /Luminosity /G 6 0 R >> >>"
    grey = read_image(pdf(f"{PAGE} {shaping} /X5 Do", image(BLACK), shape, states=states)).grey
    assert grey.shape == (60, 96)
    assert np.mean(grey < 128) == pytest.approx(0.75, abs=0.02)


def test_a_mask_is_held_to_the_limit_on_pixels():
    content = pdf("99 0 0 99 0 0 cm /X5 Do", *SOFT)  # Little of it is on the page.
    with pytest.raises(InputError, match="2,560 pixels"):
        read_image(content, ReadOptions(max_pixels=2000))
