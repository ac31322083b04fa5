"""Find the size of the masks of a PDF page's images.

PDFium draws masks but tells nothing of them. So a copy of the page is saved and read: PDFium writes it unencrypted and
with every dictionary in plain text, whatever the file was like.
"""

import math
import re
from collections import defaultdict
from contextlib import closing
from io import BytesIO
from typing import NamedTuple

import pypdfium2 as pdfium

OBJECT = re.compile(rb"(\d+) 0 obj\s*(.*?)(endobj|(?<=>>)\s*stream\r?\n)", re.DOTALL)
IMAGE = re.compile(rb"/Subtype\s*/Image\b")
# A soft mask overrides the other kind.
MASKS = (re.compile(rb"/SMask (\d+) 0 R"), re.compile(rb"/Mask (\d+) 0 R"))
# Proportions this near, as the logarithm of their ratio, are the same.
PROPORTION_SLACK = 0.02

Size = tuple[int, int]


class StoredImage(NamedTuple):
    data: memoryview
    mask: Size  # zeros if it has none


class Masks:
    """The masks of the images that a page may draw."""

    def __init__(self, pdf: pdfium.PdfDocument, index: int) -> None:
        self._bodies, streams = _objects(_saved_page(pdf, index))
        self._images: dict[Size, list[StoredImage]] = defaultdict(list)
        for number, data in streams.items():
            if IMAGE.search(body := self._bodies[number]):
                masks = (self._bodies.get(found[1], b"") for kind in MASKS if (found := kind.search(body)))
                self._images[self._size(body)].append(StoredImage(data, self._size(next(masks, b""))))

    def size_for(self, image: pdfium.PdfImage, proportion: float) -> Size:
        """Return the size of an image's mask, or zeros. It is shown `proportion` times as wide as high."""
        size = image.get_px_size()
        alike = self._images[size]
        if len({stored.mask for stored in alike}) > 1:
            data = bytes(image.get_data())
            alike = [stored for stored in alike if stored.data == data] or alike
        # One patch of colour may be stored many times, each with the mask of another shape.
        misfits = {mask: abs(math.log(max(mask[0], size[0]) / max(mask[1], size[1]) / proportion)) for _, mask in alike}
        best = min(misfits.values(), default=0)
        return max((mask for mask, misfit in misfits.items() if misfit <= best + PROPORTION_SLACK), default=(0, 0))

    def _size(self, dictionary: bytes) -> Size:
        return _number(b"Width", dictionary, self._bodies), _number(b"Height", dictionary, self._bodies)


def _saved_page(pdf: pdfium.PdfDocument, index: int) -> bytes:
    saved = BytesIO()
    with closing(pdfium.PdfDocument.new()) as copy:
        try:
            copy.import_pages(pdf, [index])
            copy.save(saved)
        except pdfium.PdfiumError:
            return b""  # A damaged page may not be copied, and yet be drawn.
    return saved.getvalue()


def _objects(saved: bytes) -> tuple[dict[bytes, bytes], dict[bytes, memoryview]]:
    """Return each object's text, and each stream's data, by their numbers."""
    bodies: dict[bytes, bytes] = {}
    streams, position = {}, 0
    while found := OBJECT.search(saved, position):
        bodies[found[1]], position = found[2], found.end()
        if found[3] != b"endobj":
            position += _number(b"Length", found[2], bodies)
            streams[found[1]] = memoryview(saved)[found.end() : position]
    return bodies, streams


def _number(key: bytes, dictionary: bytes, bodies: dict[bytes, bytes]) -> int:
    """Return a dictionary's whole number, which may be an object of its own, or 0."""
    if (found := re.search(rb"/%s (\d+)( 0 R)?" % key, dictionary)) is None:
        return 0
    value = bodies.get(found[1], b"").strip() if found[2] else found[1]
    return int(value) if value.isdigit() else 0
