"""The features that put a mark on its letter (`mark`) or on another mark (`mkmk`), from the glyphs' anchors."""

from __future__ import annotations

from collections.abc import Iterator

from vectorize.typeface import Typeface


def attachment_text(typeface: Typeface) -> Iterator[str]:
    """Yield the lines of both features; none if no mark has an anchor."""
    anchors = [(glyph.name, kind, f"<anchor {x} {y}>") for glyph in typeface.glyphs for kind, x, y in glyph.anchors]
    marks = {name for name, kind, _ in anchors if kind.startswith("_")}
    kinds = sorted({kind[1:] for _, kind, _ in anchors if kind.startswith("_")})
    yield from (f"markClass \\{name} {at} @{kind[1:]};" for name, kind, at in anchors if kind.startswith("_"))
    for tag, target in (("mark", "base"), ("mkmk", "mark")):
        lookups = []
        for kind in kinds:
            rules = [
                f"    pos {target} \\{name} {at} mark @{kind};"
                for name, own, at in anchors
                if own == kind and (name in marks) == (target == "mark")
            ]
            # A mark below must not hide one above from the next one above.
            flags = [f"    lookupflag UseMarkFilteringSet @{kind};"] * (target == "mark")
            lookups += [f"  lookup {tag}_{kind} {{", *flags, *rules, f"  }} {tag}_{kind};"] * bool(rules)
        if lookups:
            yield from (f"feature {tag} {{", *lookups, f"}} {tag};")
