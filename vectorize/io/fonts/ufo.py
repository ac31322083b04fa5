"""UFO 3: a folder of sources for a font editor."""

from __future__ import annotations

import os
import shutil
from functools import partial
from pathlib import Path
from types import SimpleNamespace

from fontTools.pens.pointPen import AbstractPointPen, SegmentToPointPen
from fontTools.ufoLib import UFOWriter

from vectorize.errors import InputError
from vectorize.io.fonts.features import kerning_groups, source_features
from vectorize.io.fonts.glyphs import ordered_glyphs
from vectorize.io.fonts.info import font_info
from vectorize.typeface import Glyph, Typeface

GROUP_PREFIXES = ("public.kern1.", "public.kern2.")


def save(typeface: Typeface, path: str | os.PathLike[str]) -> None:
    """Write the folder beside `path`, then swap it in. Only a UFO or an empty folder is replaced."""
    target = Path(os.path.realpath(path))  # Write through a link, not over it.
    if target.exists() and not _is_replaceable(target):
        raise InputError(f"{path}: it exists and is not a UFO, so it is left alone")
    target.parent.mkdir(parents=True, exist_ok=True)
    stem = f".vectorize-{os.urandom(8).hex()}"
    new, old = target.with_name(f"{stem}.tmp"), target.with_name(f"{stem}.old")
    try:
        _write(typeface, new)
        if target.exists():
            shutil.copymode(target, new)
            target.rename(old)
        new.rename(target)
    finally:
        if old.exists() and not target.exists():
            old.rename(target)
        for leftover in (new, old):
            shutil.rmtree(leftover, ignore_errors=True)


def _is_replaceable(path: Path) -> bool:
    if not path.is_dir():
        return False
    return ((path / "metainfo.plist").is_file() and (path / "glyphs").is_dir()) or not any(path.iterdir())


def _write(typeface: Typeface, folder: Path) -> None:
    glyphs, groups = ordered_glyphs(typeface), kerning_groups(typeface)
    with UFOWriter(folder, fileCreator="scan-vectorize") as writer:
        writer.writeInfo(font_info(typeface))
        writer.writeLib({"public.glyphOrder": list(glyphs)})
        writer.writeGroups({side + name: list(group) for side in GROUP_PREFIXES for name, group in groups.items()})
        writer.writeKerning(
            {
                tuple(side * (name in groups) + name for side, name in zip(GROUP_PREFIXES, pair, strict=True)): int(by)
                for pair, by in typeface.kerning.items()
            }
        )
        writer.writeFeatures(source_features(typeface))
        layer = writer.getGlyphSet()
        for name, glyph in glyphs.items():
            facts = SimpleNamespace(width=int(glyph.advance), unicodes=[ord(char) for char in glyph.characters])
            facts.anchors = [{"name": kind, "x": x, "y": y} for kind, x, y in glyph.anchors]
            layer.writeGlyph(name, facts, partial(_draw, glyph))
        layer.writeContents()
        writer.writeLayerContents()


def _draw(glyph: Glyph, points: AbstractPointPen) -> None:
    pen = SegmentToPointPen(points)
    for contour in glyph.contours:
        contour.draw(pen)
    for name, x, y in glyph.components:
        pen.addComponent(name, (1, 0, 0, 1, x, y))
