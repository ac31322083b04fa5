"""OpenType layout for every script present: kerning, marks, ligatures and alternates."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from fontTools import unicodedata
from fontTools.feaLib.builder import addOpenTypeFeaturesFromString
from fontTools.ttLib import TTFont

from vectorize.io.fonts.attachment import attachment_text
from vectorize.io.fonts.glyphs import is_mark, ordered_glyphs
from vectorize.io.fonts.rotation import glyph_class
from vectorize.io.fonts.substitution import add_substitutions, substitution_text
from vectorize.typeface import Typeface

DEFAULT_SCRIPT = "DFLT"
# Common, inherited and unknown characters take the script of their neighbours.
SHARED_SCRIPTS = {"Zyyy", "Zinh", "Zzzz"}


def source_features(typeface: Typeface) -> str:
    """Return the feature file of a UFO, which keeps its kerning and its anchors elsewhere."""
    return _file(typeface, substitution_text(typeface))


def add_features(font: TTFont, typeface: Typeface) -> None:
    """Give `font` the GDEF, GPOS and GSUB tables that `typeface` needs."""
    scripts = _scripts(typeface)
    addOpenTypeFeaturesFromString(font, _file(typeface, [*attachment_text(typeface), *_kerning(typeface, scripts)]))
    add_substitutions(font, typeface, scripts)


def kerning_groups(typeface: Typeface) -> dict[str, tuple[str, ...]]:
    """Return the glyphs that kern as one, by the first's name: a glyph and its alternates that have no pairs."""
    kerned = {name for pair in typeface.kerning for name in pair}
    groups = {
        name: (name, *(form for form in forms if form not in kerned))
        for name, forms in sorted(typeface.alternates.items())
        if name in kerned
    }
    return {name: group for name, group in groups.items() if len(group) > 1}


def _file(typeface: Typeface, rules: Iterable[str]) -> str:
    systems = (f"languagesystem {tag} dflt;" for tag in _scripts(typeface))
    return "\n".join([*systems, *_glyph_classes(typeface), *rules, ""])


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
        yield f"table GDEF {{ GlyphClassDef {glyph_class(bases)}, , {glyph_class(sorted(marks))}, ; }} GDEF;"


def _kerning(typeface: Typeface, scripts: dict[str, bool]) -> Iterator[str]:
    groups = kerning_groups(typeface)
    letters = {
        g.name for g in typeface.glyphs if any(unicodedata.bidirectional(c) in ("R", "AL") for c in g.characters)
    }
    letters |= {name for parts, name in typeface.ligatures.items() if parts[0] in letters}
    leftward_glyphs = _with_alternates(typeface, letters)
    rules: dict[bool, list[str]] = {}
    for pair, value in sorted(typeface.kerning.items()):
        if value:
            leftward = not leftward_glyphs.isdisjoint(pair)
            # An advance is on a glyph's right, so the first glyph of a right-to-left pair must move as well.
            record = f"<{value} 0 {value} 0>" if leftward else value
            grouped = any(name in groups for name in pair)
            sides = (glyph_class(groups.get(name, (name,))) if grouped else f"\\{name}" for name in pair)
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
