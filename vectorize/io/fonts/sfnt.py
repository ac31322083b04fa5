"""The tables that TrueType, CFF and WOFF2 fonts share."""

from __future__ import annotations

import os
from collections.abc import Mapping
from io import BytesIO
from types import SimpleNamespace

from fontTools.fontBuilder import FontBuilder
from fontTools.otlLib.builder import buildStatTable
from fontTools.ttLib.tables.O_S_2f_2 import Panose

from vectorize.errors import InputError
from vectorize.io.fonts.features import add_features
from vectorize.io.fonts.glyphs import ordered_glyphs
from vectorize.io.fonts.info import font_info
from vectorize.io.fonts.names import Names, names_of
from vectorize.typeface import Typeface

# Glyph names are numbered in 16 bits, after some hundreds of standard ones.
MAX_GLYPHS = 64_000
# Sub- and superscripts, as shares of the em, as in common text faces.
SCRIPT_SIZE_EM = 0.65
SUBSCRIPT_DROP_EM = 0.15
SUPERSCRIPT_RISE_EM = 0.35
ITALIC_BIT, BOLD_BIT, REGULAR_BIT = 0, 5, 6
LATIN_1_CODE_PAGE = 1
ELIDABLE_NAME = 2
WEIGHT_LABELS = {
    100: "Thin", 200: "ExtraLight", 300: "Light", 350: "SemiLight", 400: "Regular",
    500: "Medium", 600: "SemiBold", 700: "Bold", 800: "ExtraBold", 900: "Black",
}  # fmt: skip
# The OS/2 width classes from 1 on, in per cent of the normal width.
WIDTH_STEPS = (
    (50, "UltraCondensed"), (62.5, "ExtraCondensed"), (75, "Condensed"), (87.5, "SemiCondensed"), (100, "Normal"),
    (112.5, "SemiExpanded"), (125, "Expanded"), (150, "ExtraExpanded"), (200, "UltraExpanded"),
)  # fmt: skip
PANOSE_FIELDS = (
    *("bFamilyType", "bSerifStyle", "bWeight", "bProportion", "bContrast"),
    *("bStrokeVariation", "bArmStyle", "bLetterForm", "bMidline", "bXHeight"),
)


def start_font(typeface: Typeface, *, truetype: bool) -> FontBuilder:
    """Return a font that has its glyph order and character map, and awaits outlines."""
    glyphs = ordered_glyphs(typeface)
    if len(glyphs) > MAX_GLYPHS:
        raise InputError(f"a font holds at most {MAX_GLYPHS:,} glyphs, not {len(glyphs):,}")
    # fontTools dates the font by it.
    if not (epoch := os.environ.get("SOURCE_DATE_EPOCH", "0")).strip().isdecimal():
        raise InputError(f"SOURCE_DATE_EPOCH must be a whole number of seconds, not {epoch!r}")
    builder = FontBuilder(typeface.metrics.units_per_em, isTTF=truetype)
    # HarfBuzz packs tables differently, and the bytes must not depend on whether it is installed.
    builder.font.cfg["fontTools.ttLib.tables.otBase:USE_HARFBUZZ_REPACKER"] = False
    builder.setupGlyphOrder(list(glyphs))
    characters = {ord(char): glyph.name for glyph in glyphs.values() for char in glyph.characters}
    builder.setupCharacterMap(characters, allowFallback=True)
    return builder


def finish_font(builder: FontBuilder, typeface: Typeface, left_edges: Mapping[str, int]) -> bytes:
    """Add all other tables to a font that has its outlines, and return the file."""
    info, names = font_info(typeface), names_of(typeface.family, typeface.style)
    builder.updateHead(macStyle=names.bold | names.italic << 1)
    # A rasterizer moves a TrueType outline until its left edge is at the side bearing.
    builder.setupHorizontalMetrics({n: (g.advance, left_edges[n]) for n, g in ordered_glyphs(typeface).items()})
    builder.setupHorizontalHeader(
        ascent=info.openTypeHheaAscender,
        descent=info.openTypeHheaDescender,
        lineGap=info.openTypeHheaLineGap,
        caretSlopeRise=info.openTypeHheaCaretSlopeRise,
        caretSlopeRun=info.openTypeHheaCaretSlopeRun,
    )
    _add_names(builder, names)
    _add_style_attributes(builder, names)
    add_features(builder.font, typeface)
    _add_os2(builder, info, names)
    builder.setupPost(
        keepGlyphNames=builder.isTTF,
        italicAngle=info.italicAngle,
        isFixedPitch=int(info.postscriptIsFixedPitch),
        underlinePosition=info.postscriptUnderlinePosition,
        underlineThickness=info.postscriptUnderlineThickness,
    )
    file = BytesIO()
    builder.save(file)
    return file.getvalue()


def _add_names(builder: FontBuilder, names: Names) -> None:
    records = {
        "familyName": names.linked_family,
        "styleName": names.linked_style,
        "uniqueFontIdentifier": f"1.000;{names.postscript}",
        "fullName": names.full,
        "version": "Version 1.000",
        "psName": names.postscript,
    }
    if (names.family, names.style) != (names.linked_family, names.linked_style):
        records |= {"typographicFamily": names.family, "typographicSubfamily": names.style}
    builder.setupNameTable(records, mac=False)


def _add_style_attributes(builder: FontBuilder, names: Names) -> None:
    """Add the STAT table, which says where the style stands in its family."""
    weight = {"value": names.weight_class, "name": WEIGHT_LABELS[names.weight_class]}
    percent, label = WIDTH_STEPS[names.width_class - 1]
    width = {"value": percent, "name": label}
    slope = {"value": 1, "name": "Italic"} if names.italic else {"value": 0, "name": "Roman", "linkedValue": 1}
    for value in (weight, width, slope):
        value["flags"] = ELIDABLE_NAME * (value["name"] in ("Regular", "Normal", "Roman"))
    axes = (("wght", "Weight", weight), ("wdth", "Width", width), ("ital", "Italic", slope))
    described = [{"tag": tag, "name": name, "values": [value]} for tag, name, value in axes]
    buildStatTable(builder.font, described, elidedFallbackName="Regular", macNames=False)


def _add_os2(builder: FontBuilder, info: SimpleNamespace, names: Names) -> None:
    style_bits = [BOLD_BIT] * names.bold + [ITALIC_BIT] * names.italic or [REGULAR_BIT]
    script_size = round(SCRIPT_SIZE_EM * info.unitsPerEm)
    builder.setupOS2(
        version=4,
        usWeightClass=info.openTypeOS2WeightClass,
        usWidthClass=info.openTypeOS2WidthClass,
        fsType=0,
        fsSelection=sum(1 << bit for bit in style_bits + info.openTypeOS2Selection),
        achVendID="NONE",
        panose=Panose(**dict(zip(PANOSE_FIELDS, info.openTypeOS2Panose, strict=True))),
        sTypoAscender=info.openTypeOS2TypoAscender,
        sTypoDescender=info.openTypeOS2TypoDescender,
        sTypoLineGap=info.openTypeOS2TypoLineGap,
        usWinAscent=info.openTypeOS2WinAscent,
        usWinDescent=info.openTypeOS2WinDescent,
        sxHeight=info.xHeight,
        sCapHeight=info.capHeight,
        yStrikeoutSize=info.openTypeOS2StrikeoutSize,
        yStrikeoutPosition=info.openTypeOS2StrikeoutPosition,
        ySubscriptXSize=script_size,
        ySubscriptYSize=script_size,
        ySubscriptYOffset=round(SUBSCRIPT_DROP_EM * info.unitsPerEm),
        ySuperscriptXSize=script_size,
        ySuperscriptYSize=script_size,
        ySuperscriptYOffset=round(SUPERSCRIPT_RISE_EM * info.unitsPerEm),
        usBreakChar=ord(" "),
    )
    table = builder.font["OS/2"]
    table.recalcCodePageRanges(builder.font)
    # Word passes over a font that claims no code page.
    if not table.ulCodePageRange1 and not table.ulCodePageRange2:
        table.ulCodePageRange1 = LATIN_1_CODE_PAGE
