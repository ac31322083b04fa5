"""Read the PC Screen Fonts of the Linux console, versions 1 and 2."""

from __future__ import annotations

import re
import struct

import numpy as np

from vectorize.io.bitmap_fonts.charsets import pc_character, unicode_character
from vectorize.io.bitmap_fonts.model import BitmapFont, check_count, check_extents, font_of_cells, unpack_rows

SIGNATURE = re.compile(rb"\x36\x04[\x00-\x07]|\x72\xb5\x4a\x86")
HEADER_1, HEADER_2 = struct.Struct("<2xBB"), struct.Struct("<8x6I")
# Version 1: the bits of its mode, and the marks in its table.
HAS_512_GLYPHS, HAS_TABLE_1 = 1, 2 | 4
SEQUENCE_1, END_1 = 0xFFFE, 0xFFFF
# Version 2 likewise.
HAS_TABLE_2 = 1
SEQUENCE_2, END_2 = b"\xfe", b"\xff"


def read_psf(data: bytes) -> BitmapFont:
    old = data.startswith(b"\x36\x04")
    if len(data) < (HEADER_1 if old else HEADER_2).size:
        raise ValueError("it ends inside its header")
    if old:
        mode, height = HEADER_1.unpack_from(data)
        start, count, length, width = HEADER_1.size, 512 if mode & HAS_512_GLYPHS else 256, height, 8
        has_table = mode & HAS_TABLE_1
    else:
        start, flags, count, length, height, width = HEADER_2.unpack_from(data)
        has_table = flags & HAS_TABLE_2
    check_count(count)
    check_extents(width, height)
    stride, end = (width + 7) // 8, start + count * length
    if not 0 < height * stride <= length:
        raise ValueError("its glyphs' size is impossible")
    if end > len(data):
        raise ValueError("it ends inside its glyphs")
    if has_table:
        characters = (_table_1 if old else _table_2)(data[end:], count)
        if len(characters) < count:
            raise ValueError("it ends inside its Unicode table")
    else:
        characters = [pc_character(code) if code <= 0xFF else "" for code in range(count)]
    cells = (unpack_rows(data[at : at + height * stride], width, height, stride) for at in range(start, end, length))
    return font_of_cells(zip(characters, cells, strict=True), height)


def _table_1(table: bytes, count: int) -> list[str]:
    """Return each glyph's characters. Sequences of several, which follow those, have no place in a character map."""
    codes = np.frombuffer(table, "<u2", len(table) // 2)
    entries = np.split(codes, np.flatnonzero(codes == END_1)[:count] + 1)[:-1]
    singles = (np.unique(entry[: np.argmax(entry >= SEQUENCE_1)]).tolist() for entry in entries)
    return ["".join(map(unicode_character, entry)) for entry in singles]


def _table_2(table: bytes, count: int) -> list[str]:
    try:
        return [entry.partition(SEQUENCE_2)[0].decode() for entry in table.split(END_2, count)[:-1]]
    except UnicodeDecodeError:
        raise ValueError("its Unicode table is not UTF-8") from None
