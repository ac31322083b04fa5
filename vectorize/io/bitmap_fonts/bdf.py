"""Read Adobe's Glyph Bitmap Distribution Format."""

from __future__ import annotations

import re
from collections.abc import Iterator
from io import BytesIO

from vectorize.io.bitmap_fonts.model import BitmapFont, BitmapGlyph, check_count, check_extents, unpack_rows
from vectorize.io.bitmap_fonts.properties import CodedGlyph, describe_font

SIGNATURE = re.compile(rb"(\xef\xbb\xbf)?\s*(COMMENT[^\n]*\n\s*)*+STARTFONT\s")
# More keywords than this in the header, or before one bitmap, are no font's.
MAX_FIELDS = 10_000


def read_bdf(data: bytes) -> BitmapFont:
    lines = (line for raw in BytesIO(data if b"\n" in data else data.replace(b"\r", b"\n")) if (line := raw.strip()))
    header = _fields(lines, b"CHARS")
    if header.get("SIZE", "").split()[3:] not in ([], ["1"]):
        raise ValueError("its glyphs are grey, not one bit deep")
    _, height, _, bottom = _numbers(header, "FONTBOUNDINGBOX", 4)
    coded: list[CodedGlyph] = []
    for line in lines:
        if line.startswith(b"ENDFONT"):
            break
        if line.startswith(b"STARTCHAR"):
            check_count(len(coded) + 1)
            coded.append(_glyph(_text(line.removeprefix(b"STARTCHAR").strip()), lines, header))
    else:
        # Edited files often miscount their glyphs or lack the last line, but both together mean a cut.
        if len(coded) < _numbers(header, "CHARS", 1)[0]:
            raise ValueError(f"it ends after {len(coded):,} of its glyphs")
    return describe_font(coded, header, height + bottom, -bottom)


def _glyph(name: str, lines: Iterator[bytes], header: dict[str, str]) -> CodedGlyph:
    fields = _fields(lines, b"BITMAP")
    (code,) = _numbers(fields, "ENCODING", 1)
    width, height, left, bottom = _numbers(fields, "BBX", 4)
    advance = next((_numbers(source, "DWIDTH", 1)[0] for source in (fields, header) if "DWIDTH" in source), width)
    check_extents(width, height, left, bottom, advance)
    stride, rows = (width + 7) // 8, []
    for line in lines:
        if line == b"ENDCHAR":
            break
        if not line.startswith(b"COMMENT"):
            # Rows may be padded further than to a byte, or not as far.
            rows.append(line[: 2 * stride].ljust(2 * stride, b"0"))
        if len(rows) > max(height, 1):
            raise ValueError(f"glyph {code} has too many rows")
    else:
        raise ValueError(f"it ends inside glyph {code}")
    try:
        pixels = unpack_rows(bytes.fromhex(b"".join(rows[:height]).decode()), width, height, stride)
    except ValueError:
        raise ValueError(f"glyph {code} does not have {height} rows of hex digits") from None
    return CodedGlyph([code] if code >= 0 else [], name, BitmapGlyph("", pixels, left, bottom + height, advance))


def _fields(lines: Iterator[bytes], last: bytes) -> dict[str, str]:
    """Read keywords and their values, up to and including the keyword `last`."""
    fields: dict[str, str] = {}
    for line in lines:
        keyword, *rest = line.split(None, 1)
        value = _text(rest[0]) if rest else ""
        fields[_text(keyword)] = value[1:].removesuffix('"').replace('""', '"') if value.startswith('"') else value
        if keyword == last:
            return fields
        if keyword in (b"STARTCHAR", b"ENDCHAR") or len(fields) > MAX_FIELDS:
            break
    raise ValueError(f"a {last.decode()} line is missing")


def _numbers(fields: dict[str, str], keyword: str, count: int) -> list[int]:
    words = fields.get(keyword, "").split()[:count]
    if len(words) < count or not all(re.fullmatch(r"[-+]?[0-9]{1,10}", word) for word in words):
        raise ValueError(f"a {keyword} line is missing or unreadable")
    return [int(word) for word in words]


def _text(raw: bytes) -> str:
    try:
        return raw.decode()
    except UnicodeDecodeError:
        return raw.decode("latin-1")
