"""The facts about a font as a whole, under their UFO names, so that every format states the same."""

from __future__ import annotations

import math
from types import SimpleNamespace

from vectorize.io.fonts.glyphs import line_metrics
from vectorize.io.fonts.names import names_of
from vectorize.typeface import Typeface

# Shares of the em, as in common text faces.
RULE_THICKNESS_EM = 0.05
UNDERLINE_DEPTH_EM = 0.1
# A strikeout's top, as a share of the x-height: it runs through the middle of the small letters.
STRIKEOUT_SHARE = 0.6
USE_TYPO_METRICS_BIT = 7
PANOSE_TEXT, PANOSE_MONOSPACED = 2, 9


def font_info(typeface: Typeface) -> SimpleNamespace:
    """Return the attributes of a UFO's fontinfo.plist."""
    names, lines, metrics = names_of(typeface.family, typeface.style), line_metrics(typeface), typeface.metrics
    em = metrics.units_per_em
    rule = max(1, round(RULE_THICKNESS_EM * em))
    # Programs take a font with an angle for an italic, so a hand that leans but is called Regular states none.
    angle, hints = metrics.italic_angle if names.italic else 0.0, typeface.hints
    lean = round(em * math.tan(math.radians(-angle)))
    return SimpleNamespace(
        familyName=names.family,
        styleName=names.style,
        styleMapFamilyName=names.linked_family,
        styleMapStyleName=names.linked_style.lower(),
        postscriptFontName=names.postscript,
        versionMajor=1,
        versionMinor=0,
        unitsPerEm=em,
        ascender=metrics.ascender,
        descender=metrics.descender,
        xHeight=metrics.x_height,
        capHeight=metrics.cap_height,
        italicAngle=float(angle),
        openTypeHheaAscender=lines.ascender,
        openTypeHheaDescender=lines.descender,
        openTypeHheaLineGap=lines.gap,
        openTypeHheaCaretSlopeRise=em if lean else 1,
        openTypeHheaCaretSlopeRun=lean,
        openTypeOS2TypoAscender=lines.ascender,
        openTypeOS2TypoDescender=lines.descender,
        openTypeOS2TypoLineGap=lines.gap,
        openTypeOS2WinAscent=lines.top,
        openTypeOS2WinDescent=-lines.bottom,
        openTypeOS2WeightClass=names.weight_class,
        openTypeOS2WidthClass=names.width_class,
        openTypeOS2Selection=[USE_TYPO_METRICS_BIT],
        openTypeOS2Type=[],  # It may be embedded in any document.
        openTypeOS2Panose=[PANOSE_TEXT, 0, 0, PANOSE_MONOSPACED * typeface.monospace, 0, 0, 0, 0, 0, 0],
        openTypeOS2StrikeoutSize=rule,
        openTypeOS2StrikeoutPosition=round(STRIKEOUT_SHARE * metrics.x_height),
        postscriptIsFixedPitch=bool(typeface.monospace),
        postscriptUnderlineThickness=rule,
        postscriptUnderlinePosition=-round(UNDERLINE_DEPTH_EM * em),
        postscriptBlueValues=[edge for zone in hints.blue_zones for edge in zone],
        postscriptOtherBlues=[edge for zone in hints.descender_zones for edge in zone],
        # In a UFO the standard width comes first.
        postscriptStemSnapH=list(hints.horizontal_stems),
        postscriptStemSnapV=list(hints.vertical_stems),
    )
