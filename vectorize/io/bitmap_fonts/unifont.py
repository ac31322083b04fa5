"""Read GNU Unifont's .hex format: a line a glyph, its code point and its rows in hex digits."""

from __future__ import annotations

import re
from io import BytesIO

from vectorize.io.bitmap_fonts.charsets import unicode_character
from vectorize.io.bitmap_fonts.model import BitmapFont, check_count, check_extents, font_of_cells, unpack_rows

SIGNATURE = re.compile(rb"(\xef\xbb\xbf)?\s*(#[^\n]*\n\s*)*+[0-9A-Fa-f]{2,8}:[0-9A-Fa-f]{16}")
GLYPH = re.compile(rb"([0-9A-Fa-f]{2,8}):([0-9A-Fa-f]+)\s*(#.*)?")
# Some fonts state another height in a comment.
STATED_HEIGHT = re.compile(rb"#\s*Height:\s*([1-9][0-9]{0,5})", re.IGNORECASE)
# px: the format's own height, and that of fonts whose glyphs are too short for it.
HEIGHT, HALF_HEIGHT = 16, 8


def read_hex(data: bytes) -> BitmapFont:
    data = data.removeprefix(b"\xef\xbb\xbf")
    bitmaps: list[tuple[int, str, bytes]] = []
    height = 0
    for number, raw in enumerate(BytesIO(data if b"\n" in data else data.replace(b"\r", b"\n")), 1):
        line = raw.strip()
        if (glyph := GLYPH.fullmatch(line)) and len(glyph[2]) % 2 == 0:
            check_count(len(bitmaps) + 1)
            bitmaps.append((number, unicode_character(int(glyph[1], 16)), bytes.fromhex(glyph[2].decode())))
        elif stated := STATED_HEIGHT.match(line):
            height = int(stated[1])
        elif line and not line.startswith(b"#"):
            raise ValueError(f"line {number} is not a code and a bitmap")
    # A lone short line among others is a file cut off.
    short = sum(len(bits) == HALF_HEIGHT for _, _, bits in bitmaps)
    height = height or (HALF_HEIGHT if short > 1 or short == len(bitmaps) else HEIGHT)
    cells = []
    for number, char, bits in bitmaps:
        stride, rest = divmod(len(bits), height)
        if rest:
            raise ValueError(f"line {number} does not have {height} rows")
        check_extents(8 * stride, height)
        cells.append((char, unpack_rows(bits, 8 * stride, height, stride)))
    return font_of_cells(cells, height)
