"""What Pillow gets wrong in JPEG 2000: samples of other than 8 bits, and most ways to state a resolution."""

import os
import struct
from collections.abc import Iterator
from io import BytesIO
from itertools import islice
from typing import BinaryIO, NamedTuple

import numpy as np
from PIL import Image

from vectorize.io.image.deep import decode_with_opencv, image_of_samples
from vectorize.io.image.options import Resolution

CODESTREAM = b"\xff\x4f\xff\x51"
# From there to the count of components. Each then has three bytes, of which the first is its sign and depth.
COMPONENTS_AT = 40
SIGNED = 0x80
METRES_PER_INCH = 0.0254
EXIF_UUID = b"JpgTiffExif->JP2"
# Far more boxes than precede any picture.
MAX_BOXES = 1000

Span = tuple[int, int]


class Header(NamedTuple):
    resolutions: list[Resolution]  # that of the capture, then that for display
    exif: bytes
    depths: dict[int, int]  # each component's bits, by the place in the file of the byte that states them


def read_header(file: BinaryIO) -> Header:
    """Read a JP2 or JPX file's boxes, or the start of a bare codestream."""
    whole = 0, file.seek(0, os.SEEK_END)
    if _read(file, (0, len(CODESTREAM))) == CODESTREAM:
        return Header([], b"", _depths(file, 0))
    fields = [_read(file, span) for kind in (b"resc", b"resd") for span in _find(file, whole, b"jp2h", b"res ", kind)]
    resolutions = []
    for rows, per_rows, columns, per_columns, y_power, x_power in (
        struct.unpack(">4H2b", field) for field in fields if len(field) == struct.calcsize(">4H2b")
    ):
        if per_rows and per_columns:
            x, y = columns / per_columns * 10.0**x_power, rows / per_rows * 10.0**y_power
            resolutions.append((x * METRES_PER_INCH, y * METRES_PER_INCH))
    notes = (_read(file, span) for span in _find(file, whole, b"uuid"))
    exif = next((note.removeprefix(EXIF_UUID) for note in notes if note.startswith(EXIF_UUID)), b"")
    codestream = next(_find(file, whole, b"jp2c"), None)
    return Header(resolutions, exif, _depths(file, codestream[0]) if codestream else {})


def decode_jpeg2000(file: BinaryIO, image: Image.Image, header: Header) -> Image.Image:
    """Decode an opened file, so that its greatest sample is white."""
    depths = list(header.depths.values())
    if image.mode not in ("L", "LA", "RGB", "RGBA", "CMYK") or len(depths) != len(image.mode) or set(depths) == {8}:
        image.load()
        return image
    if image.mode in ("RGB", "RGBA") and len(set(depths)) == 1 and 8 < depths[0] <= 16:
        samples = decode_with_opencv(file)
        if samples is not None and samples.ndim == 3:
            samples <<= 16 - depths[0]
            return image_of_samples(samples)
    if max(depths) > 8:
        image = _unwrapped(file, image, header)
    # Pillow only shifts shallow samples, which leaves a bilevel page's paper mid-grey.
    whites = [256 - (1 << max(8 - depth, 0)) for depth in depths]
    return image.point([min(255, round(level * 255 / white)) for white in whites for level in range(256)])


def _unwrapped(file: BinaryIO, image: Image.Image, header: Header) -> Image.Image:
    """Mend the lightest samples, which Pillow rounds up to 256 and so to 0.

    Declared to have 8 bits, the same data is scaled or clipped about mid-grey, which tells those samples from black.
    """
    samples = np.array(image)
    file.seek(0)
    content = bytearray(file.read())
    for place, depth in header.depths.items():
        content[place] = content[place] & SIGNED | min(depth, 8) - 1
    samples[(samples == 0) & (np.asarray(Image.open(BytesIO(content))) > 127)] = 255
    return Image.frombytes(image.mode, image.size, samples.tobytes())


def _depths(file: BinaryIO, codestream: int) -> dict[int, int]:
    first = codestream + COMPONENTS_AT + 2
    count = int.from_bytes(_read(file, (first - 2, first)))
    stated = _read(file, (first, first + 3 * count))[::3]
    return {first + 3 * index: (byte & ~SIGNED) + 1 for index, byte in enumerate(stated)}


def _find(file: BinaryIO, span: Span, kind: bytes, *within: bytes) -> Iterator[Span]:
    """Yield the content of each box of a `kind` in `span`, or of the boxes `within` those."""
    for found, content in islice(_boxes(file, span), MAX_BOXES):
        if found == kind:
            yield from _find(file, content, *within) if within else (content,)


def _boxes(file: BinaryIO, span: Span) -> Iterator[tuple[bytes, Span]]:
    start, end = span
    while start + 8 <= end:
        head = _read(file, (start, start + 16))
        length, skip = int.from_bytes(head[:4]) or end - start, 8
        if length == 1:
            length, skip = int.from_bytes(head[8:]), 16
        if length < skip:
            return
        yield head[4:8], (start + skip, min(start + length, end))
        start += length


def _read(file: BinaryIO, span: Span) -> bytes:
    file.seek(span[0])
    return file.read(max(0, span[1] - span[0]))
