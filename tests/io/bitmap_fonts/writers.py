"""Write small bitmap fonts in each format. Every glyph is a cell of 8 x 16 with 12 rows above the baseline."""

import struct

import numpy as np


def cells(codes, seed=0):
    rng = np.random.default_rng(seed)
    return {code: rng.random((16, 8)) < 0.5 for code in codes}


def packed(pixels):
    return np.packbits(pixels, axis=1).tobytes()


def bdf(glyphs, charset="ISO10646-1", names=None):
    lines = ["STARTFONT 2.1", f"FONT -x-Plain-Bold-I-Normal--16-160-72-72-C-80-{charset}", "SIZE 16 72 72"]
    lines += ["FONTBOUNDINGBOX 8 16 0 -4", "STARTPROPERTIES 1", 'FAMILY_NAME "Zoë ""8"""', "ENDPROPERTIES"]
    lines += [f"CHARS {len(glyphs)}"]
    for code, pixels in glyphs.items():
        lines += [f"STARTCHAR {(names or {}).get(code, 'char')}", f"ENCODING {code}", "DWIDTH 8 0", "BBX 8 16 0 -4"]
        lines += ["BITMAP", *packed(pixels).hex(" ").split(), "ENDCHAR"]
    return "\n".join([*lines, "ENDFONT", ""]).encode()


def unifont(glyphs):
    return "".join(f"{code:04X}:{packed(pixels).hex()}\n" for code, pixels in glyphs.items()).encode()


def psf1(glyphs, table=True):
    bitmaps = b"".join(map(packed, glyphs.values())).ljust(256 * 16, b"\0")
    entries = b"".join(struct.pack("<5H", code, 0xFFFE, 0x65, 0x301, 0xFFFF) for code in glyphs)
    return bytes([0x36, 4, 2 * table, 16]) + bitmaps + table * (entries + b"\xff\xff" * (256 - len(glyphs)))


def psf2(glyphs):
    header = b"\x72\xb5\x4a\x86" + struct.pack("<7I", 0, 32, 1, len(glyphs), 16, 16, 8)
    entries = b"".join(chr(code).encode() + b"\xfee\xcc\x81\xff" for code in glyphs)
    return header + b"".join(map(packed, glyphs.values())) + entries


def pcf(glyphs, order=">", bits="big", unit=1, compressed=True):
    count, flags = len(glyphs), 2 | 4 * (order == ">") | 8 * (bits == "big") | (unit.bit_length() - 1) << 4
    rows = np.packbits(np.pad(np.vstack(list(glyphs.values())), ((0, 0), (0, 24))), axis=1, bitorder=bits)
    if (order == ">") != (bits == "big"):
        rows = rows.reshape(-1, unit)[:, ::-1]
    indices = np.full(256 * (max(glyphs) // 256 + 1), 0xFFFF, order + "u2")
    indices[list(glyphs)] = range(count)
    small = struct.pack(order + "H", count) + bytes([128, 136, 136, 140, 132]) * count
    large = struct.pack(order + "I", count) + struct.pack(order + "6h", 0, 8, 8, 12, 4, 0) * count
    offsets = struct.pack(f"{order}{count + 5}I", count, *range(0, 64 * count, 64), 0, 0, 64 * count, 0)
    tables = [
        (2, flags, bytes(8) + struct.pack(order + "2i", 12, 4)),
        (4, flags | 256 * compressed, small if compressed else large),
        (8, flags, offsets + rows.tobytes()),
        (32, flags, struct.pack(order + "5H", 0, 255, 0, max(glyphs) // 256, 0) + indices.tobytes()),
    ]
    head, body = b"\x01fcp" + struct.pack("<I", len(tables)), b""
    for kind, form, content in tables:
        head += struct.pack("<4I", kind, form, 4 + len(content), 8 + 16 * len(tables) + len(body))
        body += struct.pack("<I", form) + content
    return head + body
