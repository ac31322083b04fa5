"""Find and decode the pages of a TIFF."""

import operator
import os
import struct
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, BinaryIO, NamedTuple, cast

from PIL.ExifTags import Base as Tag
from PIL.TiffImagePlugin import ImageFileDirectory_v2, TiffImageFile

from vectorize.errors import InputError
from vectorize.io.image.chatter import captured_stderr
from vectorize.io.image.deep import decode_with_opencv, may_be_unscaled
from vectorize.io.image.options import ReadOptions
from vectorize.io.image.raster import page_of_image
from vectorize.io.image.resolution import stated_dpi, tagged_dpi, upright_dpi
from vectorize.io.image.stated_tone import stated_tone
from vectorize.io.image.stored_page import Document, StoredPage
from vectorize.io.image.tiff_samples import decode_samples, has_deep_samples, is_in_planes

# The bits of NewSubfileType that mark a reduced copy of a page and a transparency mask.
NOT_A_PAGE = 0b101
# The value of the older SubfileType for a reduced copy.
REDUCED = 2
# A pyramid that halves the largest page down to one pixel has fewer levels than this.
DIRECTORIES_PER_PAGE = 20
# Tags are sorted, and those two are the lowest in common use.
LEADING_ENTRIES = 2
SHORT_TYPE = 3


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
    with captured_stderr() as chatter:
        page = _decode_page(page_file, tags, options)
    # libtiff's decoders, such as Fax4Decode, name themselves as they skip what they cannot read.
    return replace(page, notice="is damaged, so some rows may be wrong") if b"Decode" in chatter else page


def _decode_page(file: BinaryIO, tags: ImageFileDirectory_v2, options: ReadOptions) -> StoredPage:
    deep = has_deep_samples(tags)
    if deep and is_in_planes(tags):
        return _deep_page(file, tags)
    try:
        image = TiffImageFile(file)
    except SyntaxError:
        return _deep_page(file, tags) if deep else _opencv_page(file, tags)
    page = page_of_image(image, options)
    if deep and may_be_unscaled(image):
        return replace(_deep_page(file, tags), dpi=page.dpi, tone=page.tone)
    return page


def _deep_page(file: BinaryIO, tags: ImageFileDirectory_v2) -> StoredPage:
    image = decode_samples(file, tags)
    image.info["icc_profile"] = tags.get(Tag.InterColorProfile)
    return StoredPage(image, stated_dpi(image, tags), tags.get(Tag.Orientation, 1), tone=stated_tone(image, tags))


def _opencv_page(file: BinaryIO, tags: ImageFileDirectory_v2) -> StoredPage:
    """Decode the samples that Pillow has no mode for, such as doubles and RGB floats. OpenCV turns them upright."""
    if (samples := decode_with_opencv(file)) is None:
        raise InputError("damaged TIFF, or one with samples of an unknown kind")
    return StoredPage(samples, upright_dpi([tagged_dpi(tags)], tags))
