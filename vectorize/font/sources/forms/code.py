"""What a page says about itself, and the error-corrected strip of squares that says it."""

from __future__ import annotations

import hashlib
import struct
import sys
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from reedsolo import ReedSolomonError, RSCodec

from vectorize.errors import InputError
from vectorize.font.sources.forms.layout import BOXES, CODE_COLUMNS, PAPERS

VERSION = 1
# Reed-Solomon check bytes: half as many wrong columns are mended, which is a blot 20 mm wide.
PARITY_BYTES = 32
# Version, paper, form, page number, page count, number of characters.
HEADER = struct.Struct(">BBHHHB")
CHARACTER_BYTES = CODE_COLUMNS - PARITY_BYTES - HEADER.size
# Whatever a page says, the strip is about half black all along, so its local mean tells black from white.
WHITENING = np.frombuffer(hashlib.shake_128(b"vectorize form").digest(CODE_COLUMNS), np.uint8)


@dataclass(frozen=True, order=True)
class Page:
    """One page of a form."""

    form: int  # 16 bits that the pages of a form share
    number: int  # from 1
    count: int
    paper: str
    chars: str  # one for each box, row by row


def pack_characters(chars: str) -> bytes:
    """Return each code point's difference from the last, zigzag-signed, as a base-128 varint."""
    packed, previous = bytearray(), 0
    for point in map(ord, chars):
        value = 2 * (point - previous) if point >= previous else 2 * (previous - point) - 1
        while value >= 0x80:
            packed.append(value & 0x7F | 0x80)
            value >>= 7
        packed.append(value)
        previous = point
    return bytes(packed)


def encode_page(page: Page) -> NDArray[np.bool_]:
    """Return the strip, shape (rows, columns), true where it is black."""
    header = HEADER.pack(VERSION, list(PAPERS).index(page.paper), page.form, page.number, page.count, len(page.chars))
    message = header + pack_characters(page.chars).ljust(CHARACTER_BYTES, b"\0")
    columns = np.frombuffer(RSCodec(PARITY_BYTES).encode(message), np.uint8) ^ WHITENING
    return np.unpackbits(columns[None], axis=0).astype(bool)


def decode_page(strip: NDArray[np.bool_]) -> Page | None:
    """Return what a strip says, or None if it is beyond repair. Raise InputError for a later format."""
    try:
        message = bytes(RSCodec(PARITY_BYTES).decode((np.packbits(strip, axis=0)[0] ^ WHITENING).tobytes())[0])
    except ReedSolomonError:
        return None
    version, paper, form, number, count, length = HEADER.unpack_from(message)
    if version > VERSION:
        raise InputError(f"the form has format {version}, and this release reads up to {VERSION}; upgrade vectorize")
    points = _unpack_points(message[HEADER.size :])[:length]
    is_sound = version > 0 and paper < len(PAPERS) and len(points) == length <= len(BOXES)
    if not is_sound or not all(0 < point <= sys.maxunicode for point in points):
        return None
    return Page(form, number, count, list(PAPERS)[paper], "".join(map(chr, points)))


def _unpack_points(packed: bytes) -> list[int]:
    points, value, shift = [0], 0, 0
    for byte in packed:
        value |= (byte & 0x7F) << shift
        shift += 7
        if byte < 0x80:
            points.append(points[-1] + (-(value + 1) // 2 if value % 2 else value // 2))
            value = shift = 0
    return points[1:]
