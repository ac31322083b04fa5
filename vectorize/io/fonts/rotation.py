"""Alternates that take turns through `calt`: a letter takes the form after that of its last copy.

Each letter has a cycle of its own, as one cycle for all would give every a of "banana" the same form.
The same rules are written twice: as feature text for a UFO, and as a table, because compiling that text takes seconds.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import product
from typing import Any

from fontTools.otlLib import builder
from fontTools.ttLib import TTFont, newTable
from fontTools.ttLib.tables import otTables

from vectorize.io.fonts.glyphs import ordered_glyphs
from vectorize.typeface import Typeface

# The last copy is looked for among this many glyphs before a letter: about three words.
ROTATION_REACH_GLYPHS = 16
NO_REQUIRED_FEATURE = 0xFFFF
# The class of every glyph that a subtable does not list.
OTHER_GLYPHS = 0

Cycle = tuple[str, ...]


def glyph_class(names: Iterable[str]) -> str:
    """Return `names` as a class in feature text. A backslash keeps one such as "sub" from being read as a keyword."""
    return "[" + " ".join("\\" + name for name in names) + "]"


def rotation_text(typeface: Typeface) -> Iterator[str]:
    """Yield the lines of the feature; none if there are no alternates."""
    if not (cycles := _cycles(typeface)):
        return
    for turn, forms in enumerate(_forms(cycles), 1):
        yield f"lookup form{turn} {{"
        yield from (f"  sub \\{name} by \\{form};" for name, form in forms.items())
        yield f"}} form{turn};"
    names = ordered_glyphs(typeface)
    yield "feature calt {"
    for index, cycle in enumerate(cycles):
        yield f"  @other{index} = {glyph_class(name for name in names if name not in cycle)};"
        yield f"  lookup rotate{index} useExtension {{"
        for between, turn in _rules(cycle):
            yield f"    sub \\{cycle[turn - 1]}{f' @other{index}' * between} \\{cycle[0]}' lookup form{turn};"
        yield f"  }} rotate{index};"
    yield "} calt;"


def add_rotation(font: TTFont, typeface: Typeface, script_tags: Iterable[str]) -> None:
    """Give `font` a GSUB table with the feature for each script, if there are alternates."""
    if not (cycles := _cycles(typeface)):
        return
    lookups = [builder.buildLookup([builder.buildSingleSubstSubtable(forms)]) for forms in _forms(cycles)]
    lookups.append(builder.buildLookup([_subtable(cycle) for cycle in cycles], table="GSUB", extension=True))
    feature = _table("Feature", FeatureParams=None, LookupListIndex=[len(lookups) - 1])
    language = _table("DefaultLangSys", LookupOrder=None, ReqFeatureIndex=NO_REQUIRED_FEATURE, FeatureIndex=[0])
    script = _table("Script", DefaultLangSys=language, LangSysRecord=[])
    scripts = [_table("ScriptRecord", ScriptTag=tag, Script=script) for tag in sorted(script_tags)]
    font["GSUB"] = newTable("GSUB")
    font["GSUB"].table = _table(
        "GSUB",
        Version=0x00010000,
        ScriptList=_table("ScriptList", ScriptRecord=scripts),
        FeatureList=_table("FeatureList", FeatureRecord=[_table("FeatureRecord", FeatureTag="calt", Feature=feature)]),
        LookupList=_table("LookupList", Lookup=lookups),
    )


def _cycles(typeface: Typeface) -> list[Cycle]:
    return [(name, *forms) for name, forms in sorted(typeface.alternates.items()) if forms]


def _forms(cycles: list[Cycle]) -> list[dict[str, str]]:
    """Return the substitutions to every letter's second form, to its third, and so on."""
    turns = range(1, max(map(len, cycles)))
    return [{cycle[0]: cycle[turn] for cycle in cycles if turn < len(cycle)} for turn in turns]


def _rules(cycle: Cycle) -> Iterable[tuple[int, int]]:
    """Return (how many other glyphs since the last copy, the form to take). After the last form no rule applies."""
    return product(range(ROTATION_REACH_GLYPHS), range(1, len(cycle)))


def _subtable(cycle: Cycle) -> Any:
    rules = [
        _table(
            "ChainSubClassRule",
            Backtrack=[OTHER_GLYPHS] * between + [turn],
            Input=[],
            LookAhead=[],
            SubstLookupRecord=[_table("SubstLookupRecord", SequenceIndex=0, LookupListIndex=turn - 1)],
        )
        for between, turn in _rules(cycle)
    ]
    classes = _table("ClassDef", classDefs={name: number for number, name in enumerate(cycle, 1)})
    return _table(
        "ChainContextSubst",
        Format=2,
        Coverage=_table("Coverage", glyphs=[cycle[0]]),
        BacktrackClassDef=classes,
        InputClassDef=classes,
        LookAheadClassDef=classes,
        ChainSubClassSet=[None, _table("ChainSubClassSet", ChainSubClassRule=rules)],
    )


def _table(kind: str, **fields: object) -> Any:
    table = getattr(otTables, kind)()
    vars(table).update(fields)
    return table
