"""From the codes of X11 and console fonts to Unicode."""

from __future__ import annotations

import codecs
import re
import sys
from collections.abc import Callable
from functools import partial

Decoder = Callable[[int], str]  # gives "" for a code that stands for no character

SURROGATES = range(0xD800, 0xE000)
# The PC shows these for codes 1 to 31, where Python's codec has control characters.
PC_PICTURES = "☺☻♥♦♣♠•◘○◙♂♀♪♫☼►◄↕‼¶§▬↨↑↓→←∟↔▲▼"
PC_HOUSE = 0x7F
# Sets of 94 x 94 characters: the EUC codec that holds each, and the prefix that selects it there.
EUC_SETS = {
    "jisx0208": ("euc_jp", b""),
    "jisx0212": ("euc_jp", b"\x8f"),
    "gb2312": ("gb2312", b""),
    "ksc5601": ("euc_kr", b""),
    "ksx1001": ("euc_kr", b""),
}
EUC_BITS = 0x8080
# Registries that Python knows by another name, or only as part of a larger set.
CODECS = {"jisx0201": "shift_jisx0213", "tis620": "tis_620", "big5hkscs": "big5hkscs", "iso646": "ascii"}


def unicode_character(code: int) -> str:
    return chr(code) if 0 <= code <= sys.maxunicode and code not in SURROGATES else ""


def pc_character(code: int) -> str:
    """Return what a PC's text screen shows for a code (code page 437)."""
    if 1 <= code <= len(PC_PICTURES):
        return PC_PICTURES[code - 1]
    return "⌂" if code == PC_HOUSE else _decode("cp437", code) if code else ""


def charset_decoder(registry: str, encoding: str) -> Decoder | None:
    """Return the decoder of an X11 charset such as ("ISO8859", "2"), or None if it is unknown."""
    registry, encoding = registry.lower().partition(".")[0], encoding.lower()
    if registry in ("iso10646", "unicode"):
        return unicode_character
    if registry in EUC_SETS:
        codec, prefix = EUC_SETS[registry]
        return lambda code: _decode(codec, code | EUC_BITS, prefix) if code > 0xFF else ""
    page = re.sub(r"^(cp)?(?=\d{3})", "cp", encoding)
    for name in (CODECS.get(registry, f"{registry}-{encoding}"), page, registry):
        try:
            "a".encode(name)  # Unlike a look-up, this refuses codecs that are not for text.
        except (LookupError, ValueError):
            continue
        return pc_character if codecs.lookup(name).name == "cp437" else partial(_decode, name)
    return None


def _decode(codec: str, code: int, prefix: bytes = b"") -> str:
    try:
        text = (prefix + code.to_bytes(1 if code <= 0xFF else 2, "big")).decode(codec)
    except (ValueError, OverflowError):
        return ""
    return unicode_character(ord(text)) if len(text) == 1 else ""
