"""Alternates that take turns through `calt`: a letter takes the form after that of its last copy.

Each letter has a cycle of its own, as one cycle for all would give every a of "banana" the same form.
The same rules are written twice: as feature text for a UFO, and as a table, because compiling that text takes seconds.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import product
from typing import Any

from fontTools.otlLib import builder
from fontTools.ttLib.tables import otTables

from vectorize.io.fonts.glyphs import ordered_glyphs
from vectorize.typeface import Typeface

# The last copy is looked for among this many glyphs before a letter: about three words.
ROTATION_REACH_GLYPHS = 16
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


def rotation_lookups(typeface: Typeface, first: int) -> list[Any]:
    """Return lookups to be numbered from `first`, of which the feature applies the last; none without alternates."""
    if not (cycles := _cycles(typeface)):
        return []
    lookups = [builder.buildLookup([builder.buildSingleSubstSubtable(forms)]) for forms in _forms(cycles)]
    return [*lookups, builder.buildLookup([_subtable(cycle, first) for cycle in cycles], table="GSUB", extension=True)]


def _cycles(typeface: Typeface) -> list[Cycle]:
    return [(name, *forms) for name, forms in sorted(typeface.alternates.items()) if forms]


def _forms(cycles: list[Cycle]) -> list[dict[str, str]]:
    """Return the substitutions to every letter's second form, to its third, and so on."""
    turns = range(1, max(map(len, cycles)))
    return [{cycle[0]: cycle[turn] for cycle in cycles if turn < len(cycle)} for turn in turns]


def _rules(cycle: Cycle) -> Iterable[tuple[int, int]]:
    """Return (how many other glyphs since the last copy, the form to take). After the last form no rule applies."""
    return product(range(ROTATION_REACH_GLYPHS), range(1, len(cycle)))


def _subtable(cycle: Cycle, first: int) -> Any:
    rules = [
        layout_table(
            "ChainSubClassRule",
            Backtrack=[OTHER_GLYPHS] * between + [turn],
            Input=[],
            LookAhead=[],
            SubstLookupRecord=[layout_table("SubstLookupRecord", SequenceIndex=0, LookupListIndex=first + turn - 1)],
        )
        for between, turn in _rules(cycle)
    ]
    classes = layout_table("ClassDef", classDefs={name: number for number, name in enumerate(cycle, 1)})
    return layout_table(
        "ChainContextSubst",
        Format=2,
        Coverage=layout_table("Coverage", glyphs=[cycle[0]]),
        BacktrackClassDef=classes,
        InputClassDef=classes,
        LookAheadClassDef=classes,
        ChainSubClassSet=[None, layout_table("ChainSubClassSet", ChainSubClassRule=rules)],
    )


def layout_table(kind: str, **fields: object) -> Any:
    """Return one of OpenType's layout tables, by its name in fontTools."""
    table = getattr(otTables, kind)()
    vars(table).update(fields)
    return table
