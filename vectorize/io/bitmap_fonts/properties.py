"""What the properties of an X11 font, the same in BDF and PCF, say about its names, size and charset."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from vectorize.io.bitmap_fonts.charsets import charset_decoder, unicode_character
from vectorize.io.bitmap_fonts.model import BitmapFont, BitmapGlyph

# The fields of a full X11 font name, which stand in for missing properties.
NAME_FIELDS = (
    *("", "FOUNDRY", "FAMILY_NAME", "WEIGHT_NAME", "SLANT", "SETWIDTH_NAME", "ADD_STYLE_NAME", "PIXEL_SIZE"),
    *("POINT_SIZE", "RESOLUTION_X", "RESOLUTION_Y", "SPACING", "AVERAGE_WIDTH", "CHARSET_REGISTRY", "CHARSET_ENCODING"),
)
# In X11, "Medium" is the ordinary weight.
PLAIN_WEIGHTS = ("", "Medium", "Regular", "Normal", "Book")
# Codes that are no character of a text: null, and the replacement character and what follows it.
STAND_IN_CODES = (0, 0xFFFD, 0xFFFE, 0xFFFF)
SLANTS = {"I": "Italic", "O": "Oblique"}


class CodedGlyph(NamedTuple):
    codes: Sequence[int]  # in the font's own charset
    name: str
    glyph: BitmapGlyph


def describe_font(coded: Sequence[CodedGlyph], stated: Mapping[str, str], ascent: int, descent: int) -> BitmapFont:
    """Return the font of these glyphs and properties. `ascent` and `descent` serve where no property states them."""
    fields = stated.get("FONT", "").split("-")
    implied = dict(zip(NAME_FIELDS, fields, strict=True)) if len(fields) == len(NAME_FIELDS) else {}
    properties = {**implied, **stated}
    ascent, descent = int(properties.get("FONT_ASCENT", ascent)), int(properties.get("FONT_DESCENT", descent))
    size = properties.get("PIXEL_SIZE", "")
    weight = properties.get("WEIGHT_NAME", "").title()
    style = ("" if weight in PLAIN_WEIGHTS else weight, SLANTS.get(properties.get("SLANT", "").upper(), ""))
    default = properties.get("DEFAULT_CHAR", "")
    # Many fonts default to a space or a question mark, which would hide that a character is missing.
    stand_ins = [glyph for _, name, glyph in coded if name == ".notdef"] + [
        glyph for codes, _, glyph in coded if default in map(str, codes) and int(default) in STAND_IN_CODES
    ]
    return BitmapFont(
        _decoded(
            [one for one in coded if one.codes or one.name != ".notdef"],
            properties.get("CHARSET_REGISTRY", ""),
            properties.get("CHARSET_ENCODING", ""),
        ),
        (int(size) if size.isdecimal() else 0) or ascent + descent,
        ascent,
        descent,
        properties.get("FAMILY_NAME", "").strip(),
        " ".join(style).strip() or "Regular",
        next((glyph for glyph in stand_ins if glyph.pixels.any()), None),
    )


def _decoded(coded: Sequence[CodedGlyph], registry: str, encoding: str) -> tuple[BitmapGlyph, ...]:
    if decode := charset_decoder(registry, encoding):
        return tuple(replace(glyph, characters="".join(map(decode, codes))) for codes, _, glyph in coded)

    from fontTools.agl import toUnicode

    # In an unknown charset a glyph's name is the better witness, so the named ones get the first claim.
    named, numbered = [], []
    for codes, name, glyph in coded:
        if codes and len(char := toUnicode(name)) == 1:
            named.append(replace(glyph, characters=char))
        else:
            numbered.append(replace(glyph, characters="".join(map(unicode_character, codes))))
    return (*named, *numbered)
