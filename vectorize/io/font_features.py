"""Kerning and rotating alternates, in the OpenType feature file syntax."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from fontTools import unicodedata

from vectorize.io.font_glyphs import is_mark, ordered_glyphs
from vectorize.typeface import Typeface

# A letter takes the form after that of its last copy among this many glyphs before it: about two words.
ROTATION_REACH_GLYPHS = 10
DEFAULT_SCRIPT = "DFLT"
# Common, inherited and unknown characters take the script of their neighbours.
SHARED_SCRIPTS = {"Zyyy", "Zinh", "Zzzz"}


def feature_text(typeface: Typeface, *, kerning: bool = True) -> str:
    """Return a feature file, empty if there is nothing to say. A UFO keeps its `kerning` elsewhere."""
    scripts = _scripts(typeface)
    lines = [*_glyph_classes(typeface), *_rotation(typeface), *(_kerning(typeface, scripts) if kerning else ())]
    if not lines and not typeface.kerning:
        return ""
    return "\n".join([*(f"languagesystem {tag} dflt;" for tag in scripts), *lines, ""])


def kerning_groups(typeface: Typeface) -> dict[str, tuple[str, ...]]:
    """Return the glyphs that kern as one, by the first's name: a glyph and its alternates that have no pairs."""
    kerned = {name for pair in typeface.kerning for name in pair}
    groups = {
        name: (name, *(form for form in forms if form not in kerned))
        for name, forms in sorted(typeface.alternates.items())
        if name in kerned
    }
    return {name: group for name, group in groups.items() if len(group) > 1}


def _scripts(typeface: Typeface) -> dict[str, bool]:
    """Return the tag of each script present, and whether it runs from right to left."""
    scripts = {unicodedata.script(char) for glyph in typeface.glyphs for char in glyph.characters} - SHARED_SCRIPTS
    # Some programs take text of figures and punctuation for Latin.
    return {DEFAULT_SCRIPT: False} | {
        tag: unicodedata.script_horizontal_direction(script, "LTR") == "RTL"
        for script in sorted(scripts | {"Latn"})
        for tag in unicodedata.ot_tags_from_script(script)
    }


def _with_alternates(typeface: Typeface, names: Iterable[str]) -> set[str]:
    return {form for name in names for form in (name, *typeface.alternates.get(name, ()))}


def _glyph_classes(typeface: Typeface) -> Iterator[str]:
    marks = _with_alternates(typeface, (glyph.name for glyph in typeface.glyphs if is_mark(glyph)))
    if marks:
        bases = (name for name in ordered_glyphs(typeface) if name not in marks)
        yield f"table GDEF {{ GlyphClassDef {_class(bases)}, , {_class(sorted(marks))}, ; }} GDEF;"


def _rotation(typeface: Typeface) -> Iterator[str]:
    """Give each letter a cycle of its own. One cycle for all would give every a of "banana" the same form."""
    cycles = [(name, *forms) for name, forms in sorted(typeface.alternates.items()) if forms]
    if not cycles:
        return
    for turn in range(1, max(map(len, cycles))):
        yield f"lookup form{turn} {{"
        yield from (f"  sub \\{cycle[0]} by \\{cycle[turn]};" for cycle in cycles if turn < len(cycle))
        yield f"}} form{turn};"
    names = ordered_glyphs(typeface)
    yield "feature calt {"
    for index, cycle in enumerate(cycles):
        yield f"  @other{index} = {_class(name for name in names if name not in cycle)};"
        yield f"  lookup rotate{index} useExtension {{"
        for between in range(ROTATION_REACH_GLYPHS):
            for turn, earlier in enumerate(cycle[:-1], 1):
                yield f"    sub \\{earlier}{f' @other{index}' * between} \\{cycle[0]}' lookup form{turn};"
        yield f"  }} rotate{index};"
    yield "} calt;"


def _kerning(typeface: Typeface, scripts: dict[str, bool]) -> Iterator[str]:
    groups = kerning_groups(typeface)
    leftward_glyphs = _with_alternates(
        typeface,
        (g.name for g in typeface.glyphs if any(unicodedata.bidirectional(c) in ("R", "AL") for c in g.characters)),
    )
    rules: dict[bool, list[str]] = {}
    for pair, value in sorted(typeface.kerning.items()):
        if value:
            leftward = not leftward_glyphs.isdisjoint(pair)
            # An advance is on a glyph's right, so the first glyph of a right-to-left pair must move as well.
            record = f"<{value} 0 {value} 0>" if leftward else value
            grouped = any(name in groups for name in pair)
            sides = (_class(groups.get(name, (name,))) if grouped else f"\\{name}" for name in pair)
            rules.setdefault(leftward, []).append(f"  pos {' '.join(sides)} {record};")
    if not rules:
        return
    lookups = {False: "kern_ltr", True: "kern_rtl"}
    for leftward, lines in rules.items():
        yield f"lookup {lookups[leftward]} useExtension {{\n  lookupflag IgnoreMarks;"
        yield from lines
        yield f"}} {lookups[leftward]};"
    yield "feature kern {"
    for tag, script_leftward in scripts.items():
        yield f"  script {tag};"
        # In right-to-left text a pair of punctuation marks meets with its other sides.
        yield from (f"  lookup {lookups[leftward]};" for leftward in rules if leftward or not script_leftward)
    yield "} kern;"


def _class(names: Iterable[str]) -> str:
    # The backslash keeps a name such as "sub" from being read as a keyword.
    return "[" + " ".join("\\" + name for name in names) + "]"
