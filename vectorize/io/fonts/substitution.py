"""The GSUB table: marks join their letters (`ccmp`), letters join (`liga`), and then alternates take turns (`calt`)."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from fontTools.otlLib import builder
from fontTools.ttLib import TTFont, newTable

from vectorize.io.fonts.glyphs import is_mark
from vectorize.io.fonts.rotation import layout_table, rotation_lookups, rotation_text
from vectorize.typeface import Typeface

NO_REQUIRED_FEATURE = 0xFFFF


def substitution_text(typeface: Typeface) -> Iterator[str]:
    """Yield the lines of these features, for a UFO."""
    for tag, rules in _ligatures(typeface).items():
        yield f"feature {tag} {{"
        for parts, name in rules.items():
            yield "  sub \\" + " \\".join(parts) + f" by \\{name};"
        yield f"}} {tag};"
    yield from rotation_text(typeface)


def add_substitutions(font: TTFont, typeface: Typeface, script_tags: Iterable[str]) -> None:
    """Give `font` a GSUB table with the features for each script, if it needs any."""
    lookups: list[Any] = []
    applied = {}
    for tag, rules in _ligatures(typeface).items():
        applied[tag] = len(lookups)
        lookups.append(builder.buildLookup([builder.buildLigatureSubstSubtable(rules)]))
    if rotation := rotation_lookups(typeface, len(lookups)):
        lookups += rotation
        applied["calt"] = len(lookups) - 1
    if not lookups:
        return
    features = [
        layout_table(
            "FeatureRecord", FeatureTag=tag, Feature=layout_table("Feature", FeatureParams=None, LookupListIndex=[at])
        )
        for tag, at in sorted(applied.items())
    ]
    language = layout_table(
        "DefaultLangSys", LookupOrder=None, ReqFeatureIndex=NO_REQUIRED_FEATURE, FeatureIndex=[*range(len(features))]
    )
    script = layout_table("Script", DefaultLangSys=language, LangSysRecord=[])
    scripts = [layout_table("ScriptRecord", ScriptTag=tag, Script=script) for tag in sorted(script_tags)]
    font["GSUB"] = newTable("GSUB")
    font["GSUB"].table = layout_table(
        "GSUB",
        Version=0x00010000,
        ScriptList=layout_table("ScriptList", ScriptRecord=scripts),
        FeatureList=layout_table("FeatureList", FeatureRecord=features),
        LookupList=layout_table("LookupList", Lookup=lookups),
    )


def _ligatures(typeface: Typeface) -> dict[str, dict[tuple[str, ...], str]]:
    """Return the rules of each feature that has any, in the order of their use."""
    marks = {glyph.name for glyph in typeface.glyphs if is_mark(glyph)}
    features: dict[str, dict[tuple[str, ...], str]] = {"ccmp": {}, "liga": {}}
    for parts, name in sorted(typeface.ligatures.items()):
        features["ccmp" if marks.issuperset(parts[1:]) else "liga"][parts] = name
    return {tag: rules for tag, rules in features.items() if rules}
