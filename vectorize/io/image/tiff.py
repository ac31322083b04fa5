"""Find and decode the pages of a TIFF."""

import operator
import os
import struct
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from typing import Any, BinaryIO, NamedTuple, cast

import numpy as np
from PIL.ExifTags import Base as Tag
from PIL.TiffImagePlugin import ImageFileDirectory_v2, TiffImageFile

from vectorize.errors import InputError
from vectorize.io.image.options import ReadOptions
from vectorize.io.image.raster import page_of_image, tagged_dpi, upright_dpi
from vectorize.io.image.stored_page import Document, StoredPage

# The bits of NewSubfileType that mark a reduced copy of a page and a transparency mask.
NOT_A_PAGE = 0b101
# The value of the older SubfileType for a reduced copy.
REDUCED = 2
# A pyramid that halves the largest page down to one pixel has fewer levels than this.
DIRECTORIES_PER_PAGE = 20
# Tags are sorted, and those two are the lowest in common use.
LEADING_ENTRIES = 2
SHORT_TYPE = 3
PIPE_BYTES = 1 << 16


class Layout(NamedTuple):
    """The `struct` formats of a classic TIFF or a BigTIFF."""

    order: str
    entries: str
    offset: str
    signature: bytes  # The header up to the offset of the first directory.

    def header(self, directory: int) -> bytes:
        return self.signature + struct.pack(self.order + self.offset, directory)


LAYOUTS = {
    b"II*\0": Layout("<", "H", "L", b"II*\0"),
    b"MM\0*": Layout(">", "H", "L", b"MM\0*"),
    b"II+\0": Layout("<", "Q", "Q", b"II+\0\x08\0\0\0"),
    b"MM\0+": Layout(">", "Q", "Q", b"MM\0+\0\x08\0\0"),
}


def open_tiff(file: BinaryIO, options: ReadOptions) -> Document:
    """Open a TIFF. Thumbnails and masks are not pages; a directory that is cut off is one, and fails when read."""
    length = file.seek(0, os.SEEK_END)
    file.seek(0)
    layout = LAYOUTS[file.read(4)]
    pages, others = list[int](), list[int]()
    for offset, is_page in _directories(file, layout, length):
        (pages if is_page else others).append(offset)
        options.check_pages(max(len(pages), len(others) // DIRECTORIES_PER_PAGE))
    pages = pages or others[:1]
    if not pages:
        raise InputError("truncated or damaged TIFF")
    return Document(len(pages), lambda index: _decode(file, layout.header(pages[index]), length, options))


def _directories(file: BinaryIO, layout: Layout, length: int) -> Iterator[tuple[int, bool]]:
    """Yield each directory's offset and whether it is a page. Pillow's own walk takes quadratic time."""

    def read(position: int, fields: str) -> tuple[Any, ...]:
        file.seek(min(position, length))
        return struct.unpack(layout.order + fields, file.read(struct.calcsize(layout.order + fields)))

    entry = f"HH{layout.offset}{struct.calcsize('=' + layout.offset)}s"
    count_size, entry_size = struct.calcsize("=" + layout.entries), struct.calcsize("=" + entry)
    seen = {0}
    (offset,) = read(len(layout.signature), layout.offset) if length >= len(layout.header(0)) else (0,)
    while offset not in seen:
        seen.add(offset)
        try:
            (count,) = read(offset, layout.entries)
            (following,) = read(offset + count_size + count * entry_size, layout.offset)
        except struct.error:
            yield offset, True
            return
        values = {}
        for index in range(min(count, LEADING_ENTRIES)):
            tag, kind, _, value = read(offset + count_size + index * entry_size, entry)
            (values[tag],) = struct.unpack_from(layout.order + ("H" if kind == SHORT_TYPE else "L"), value)
        yield offset, not (values.get(Tag.NewSubfileType, 0) & NOT_A_PAGE or values.get(Tag.SubfileType) == REDUCED)
        offset = following


class _WithHeader:
    """A file whose header points at another directory, so that Pillow opens any page as if it were the first."""

    def __init__(self, file: BinaryIO, header: bytes) -> None:
        self._file, self._header = file, header

    def read(self, size: int = -1) -> bytes:
        start, data = self._file.tell(), self._file.read(size)
        patch = self._header[start : start + len(data)]
        return patch + data[len(patch) :] if patch else data

    def __getattr__(self, name: str) -> Any:
        return getattr(self._file, name)


def _decode(file: BinaryIO, header: bytes, length: int, options: ReadOptions) -> StoredPage:
    tags = ImageFileDirectory_v2(header)
    file.seek(min(tags.next, length))
    tags.next = -1  # Pillow sets this only once it has read the whole directory.
    tags.load(file)
    offsets = tags.get(Tag.StripOffsets) or tags.get(Tag.TileOffsets, ())
    counts = tags.get(Tag.StripByteCounts) or tags.get(Tag.TileByteCounts, ())
    if tags.next < 0 or not offsets or max(map(operator.add, offsets, counts), default=0) > length:
        raise InputError("truncated or damaged TIFF")
    options.check_pixels(int(tags.get(Tag.ImageWidth, 0)) * int(tags.get(Tag.ImageLength, 0)))
    options.check_pixels(int(tags.get(Tag.TileWidth, 0)) * int(tags.get(Tag.TileLength, 0)))
    page_file = cast(BinaryIO, _WithHeader(file, header))
    file.seek(0)
    with _captured_stderr() as chatter:
        try:
            image = TiffImageFile(page_file)
        except SyntaxError:
            page = _decode_with_opencv(page_file, tags)
        else:
            page = page_of_image(image, options)
    # libtiff's decoders, such as Fax4Decode, name themselves as they skip what they cannot read.
    return replace(page, notice="is damaged, so some rows may be wrong") if b"Decode" in chatter else page


def _decode_with_opencv(file: BinaryIO, tags: ImageFileDirectory_v2) -> StoredPage:
    """Decode the samples that Pillow has no mode for, such as doubles and RGB floats. OpenCV turns them upright."""
    import cv2

    file.seek(0)
    samples = cv2.imdecode(np.frombuffer(file.read(), np.uint8), cv2.IMREAD_UNCHANGED)
    if samples is None:
        raise InputError("damaged TIFF, or one with samples of an unknown kind")
    if samples.ndim == 3 and samples.shape[2] >= 3:
        samples[..., [0, 2]] = samples[..., [2, 0]]
    return StoredPage(samples, upright_dpi(tagged_dpi(tags), tags))


@contextmanager
def _captured_stderr() -> Iterator[bytearray]:
    """Collect the start of what libtiff prints, which it writes to the descriptor itself, past `sys.stderr`."""
    chatter = bytearray()
    with ExitStack() as stack:
        # Without a standard error, descriptor 2 may be any file. Windows before Python 3.12 has only blocking pipes.
        if sys.__stderr__ is not None and hasattr(os, "set_blocking"):
            saved, (reader, writer) = os.dup(2), os.pipe()
            for descriptor in saved, reader, writer:
                stack.callback(os.close, descriptor)
            os.set_blocking(writer, False)  # A full pipe drops the rest instead of waiting.
            os.write(writer, b"\n")  # Reading an empty one would wait.
            stack.callback(lambda: chatter.extend(os.read(reader, PIPE_BYTES)))
            stack.callback(os.dup2, saved, 2)
            os.dup2(writer, 2)
        yield chatter
