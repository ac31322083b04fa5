"""One picture, and ways to store it."""

import zlib
from io import BytesIO

import numpy as np
import pillow_heif
from PIL import Image

from tests.drawing_board import render

# No turn or flip maps this onto itself.
GREY = render([[(5, 4), (50, 9), (12, 30)]], (64, 40), blur=1)
IMAGE = Image.fromarray(GREY)
BILEVEL = Image.fromarray(GREY > 127)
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
    if format == "HEIC":
        heif = pillow_heif.from_pillow(image)
        for other in options.pop("append_images", []):
            heif.add_from_pillow(other)
        heif.save(file, quality=-1, **options)
    else:
        image.save(file, format, **{"JPEG": {"quality": 100}, "WEBP": {"lossless": True}}.get(format, {}), **options)
    return file.getvalue()


def exif(tags):
    block = Image.Exif()
    block.update(tags)
    return block


def pdf(content, pixels=GREY, page="/MediaBox [0 0 23.04 14.4]", image="", trailer=""):
    """Return a PDF of one page, which may draw `pixels` as /I, or as /F, a form that holds it at half size."""

    def stream(entries, data):
        return f"<< {entries} /Length {len(data)} >>\nstream\n".encode() + data + b"\nendstream"

    samples = f"/ColorSpace /Device{'RGB' if pixels.ndim == 3 else 'Gray'} /BitsPerComponent 8"
    data = pixels
    if pixels.dtype == bool:
        samples, data = "/ImageMask true", np.packbits(pixels, axis=1)
    font = "/Font << /T << /Type /Font /Subtype /Type1 /BaseFont /Helvetica >> >>"
    resources = f"/Resources << /XObject << /I 5 0 R /F 6 0 R >> {font} >>"
    objects = [
        b"<< /Type /Catalog /Pages 2 0 R >>",
        b"<< /Type /Pages /Kids [3 0 R] /Count 1 >>",
        f"<< /Type /Page /Parent 2 0 R /Contents 4 0 R {resources} {page} >>".encode(),
        stream("", content.encode()),
        stream(
            f"/Subtype /Image /Width {pixels.shape[1]} /Height {pixels.shape[0]} {samples}"
            f" /Filter /FlateDecode {image}",
            zlib.compress(data.tobytes()),
        ),
        stream(f"/Subtype /Form /BBox [0 0 1 1] /Matrix [.5 0 0 .5 0 0] {resources}", b"/I Do"),
    ]
    body, table = b"%PDF-1.4\n", "xref\n0 7\n0000000000 65535 f \n"
    for number, entry in enumerate(objects, 1):
        table += f"{len(body):010} 00000 n \n"
        body += b"%d 0 obj\n%s\nendobj\n" % (number, entry)
    return body + f"{table}trailer\n<< /Size 7 /Root 1 0 R {trailer} >>\nstartxref\n{len(body)}\n%%EOF\n".encode()
