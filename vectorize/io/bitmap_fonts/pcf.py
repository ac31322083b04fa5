"""Read X11's Portable Compiled Format, in either bit and byte order and with any padding."""

from __future__ import annotations

import re

import numpy as np
from numpy.typing import NDArray

from vectorize.io.bitmap_fonts.model import BitmapFont, BitmapGlyph, check_count, check_extents, unpack_rows
from vectorize.io.bitmap_fonts.properties import CodedGlyph, describe_font

SIGNATURE = re.compile(rb"\x01fcp")
# The kinds of table.
PROPERTIES, ACCELERATORS, METRICS, BITMAPS, ENCODINGS, GLYPH_NAMES, BDF_ACCELERATORS = 1, 2, 4, 8, 32, 128, 256
# The bits of a table's format.
HIGH_BYTE_FIRST, HIGH_BIT_FIRST, COMPRESSED_METRICS = 4, 8, 256
COMPRESSED_BIAS = 0x80
NO_GLYPH = 0xFFFF
# Bytes: names and properties are cut here, so that a lost terminator costs nothing.
LONGEST_STRING = 256
# A font has nine tables and a few dozen properties.
MAX_ENTRIES = 10_000
REVERSED_BITS = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))


class _Table:
    """A cursor in one table, which begins with its format."""

    def __init__(self, data: bytes, offset: int) -> None:
        self.data, self.at, self.format = data, offset, 0
        self.format = self.number("u4")

    def take(self, length: int) -> bytes:
        if not 0 <= length <= len(self.data) - self.at:
            raise ValueError("a table runs past the end of the file")
        self.at += length
        return self.data[self.at - length : self.at]

    def array(self, kind: str, count: int) -> NDArray:
        dtype = np.dtype(kind).newbyteorder(">" if self.format & HIGH_BYTE_FIRST else "<")
        return np.frombuffer(self.take(count * dtype.itemsize), dtype)

    def number(self, kind: str) -> int:
        return int(self.array(kind, 1)[0])


def read_pcf(data: bytes) -> BitmapFont:
    contents = _Table(data, 0)
    contents.format = 0  # What it read was the signature; the list of tables is always little-endian.
    entries = contents.array("u4", 4 * min(contents.number("u4"), MAX_ENTRIES)).reshape(-1, 4).tolist()
    tables = {kind: _Table(data, offset) for kind, _, _, offset in entries}
    accelerators = tables.get(BDF_ACCELERATORS) or tables.get(ACCELERATORS)
    if accelerators is None or not {METRICS, BITMAPS, ENCODINGS} <= tables.keys():
        raise ValueError("a table is missing")
    accelerators.take(8)  # flags
    ascent, descent = accelerators.array("i4", 2).tolist()
    glyphs = _glyphs(tables[BITMAPS], _metrics(tables[METRICS]))
    codes = _codes(tables[ENCODINGS], len(glyphs))
    names = _names(tables[GLYPH_NAMES], len(glyphs)) if GLYPH_NAMES in tables else [""] * len(glyphs)
    properties = _properties(tables[PROPERTIES]) if PROPERTIES in tables else {}
    return describe_font(list(map(CodedGlyph, codes, names, glyphs)), properties, ascent, descent)


def _properties(table: _Table) -> dict[str, str]:
    count = table.number("u4")
    if count > MAX_ENTRIES:
        raise ValueError(f"it claims {count:,} properties")
    entries = [(table.number("u4"), table.number("u1"), table.number("i4")) for _ in range(count)]
    table.take(-count % 4)
    strings = table.take(table.number("u4"))
    return {_string(strings, key): _string(strings, value) if text else str(value) for key, text, value in entries}


def _metrics(table: _Table) -> list[list[int]]:
    """Return each glyph's left and right edges, advance, ascent and descent."""
    compressed = table.format & COMPRESSED_METRICS
    count = table.number("u2" if compressed else "u4")
    check_count(count)
    if compressed:
        return (table.array("u1", 5 * count).reshape(-1, 5).astype(int) - COMPRESSED_BIAS).tolist()
    return table.array("i2", 6 * count).reshape(-1, 6)[:, :5].tolist()


def _glyphs(table: _Table, metrics: list[list[int]]) -> list[BitmapGlyph]:
    if table.number("u4") != len(metrics):
        raise ValueError("its bitmaps and metrics differ in number")
    offsets = table.array("u4", len(metrics)).tolist()
    padding, unit = 1 << (table.format & 3), 1 << (table.format >> 4 & 3)
    bits = table.take(int(table.array("u4", 4)[table.format & 3]))
    if not table.format & HIGH_BIT_FIRST:
        bits = bits.translate(REVERSED_BITS)
    if bool(table.format & HIGH_BIT_FIRST) != bool(table.format & HIGH_BYTE_FIRST):
        bits = np.frombuffer(bits + bytes(-len(bits) % unit), f"u{unit}").byteswap().tobytes()
    glyphs, unread = [], len(bits)
    for offset, (left, right, advance, ascent, descent) in zip(offsets, metrics, strict=True):
        check_extents(left, right, advance, ascent, descent)
        width, height = right - left, ascent + descent
        stride = -(-width // (8 * padding)) * padding
        # Bitmaps that overlap could unpack to far more than the file's size.
        if (unread := unread - height * stride) < 0:
            raise ValueError("its glyphs are larger than their bitmaps")
        pixels = unpack_rows(bits[offset : offset + height * stride], width, height, stride)
        glyphs.append(BitmapGlyph("", pixels, left, ascent, advance))
    return glyphs


def _codes(table: _Table, count: int) -> list[list[int]]:
    first_low, last_low, first_high, last_high, _ = table.array("u2", 5).tolist()
    lows, highs = range(first_low, last_low + 1), range(first_high, last_high + 1)
    if max(last_low, last_high) > 0xFF:
        raise ValueError("its range of codes is impossible")
    codes: list[list[int]] = [[] for _ in range(count)]
    for place, index in enumerate(table.array("u2", len(lows) * len(highs)).tolist()):
        if index < count:
            codes[index].append(highs[place // len(lows)] << 8 | lows[place % len(lows)])
        elif index != NO_GLYPH:
            raise ValueError("a code points to no glyph")
    return codes


def _names(table: _Table, count: int) -> list[str]:
    if table.number("u4") != count:
        raise ValueError("its names and metrics differ in number")
    offsets = table.array("u4", count).tolist()
    strings = table.take(table.number("u4"))
    return [_string(strings, offset) for offset in offsets]


def _string(strings: bytes, offset: int) -> str:
    return strings[offset : offset + LONGEST_STRING].partition(b"\0")[0].decode("latin-1")
