"""The form's own text, drawn as outlines so that the PDF needs no font."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from io import BytesIO
from pathlib import Path
from typing import NamedTuple

from fontTools.pens.basePen import AbstractPen
from fontTools.pens.boundsPen import BoundsPen
from fontTools.pens.recordingPen import DecomposingRecordingPen, RecordingPen
from fontTools.pens.transformPen import TransformPen
from fontTools.ttLib import TTFont
from PIL import ImageFont

FONT_SUFFIXES = {".ttf", ".otf", ".ttc", ".otc"}
# Plain faces of wide coverage are asked first, by how their files' names begin.
PREFERRED_FILES = ("dejavusans.", "notosans-regular", "segoeui.", "arial", "notosans", "noto")
OTHER_STYLES = ("bold", "italic", "oblique", "light", "thin", "black", "condensed")


class Sort(NamedTuple):
    """A character's outline and its measures, in ems, y up."""

    outline: RecordingPen
    advance: float
    bounds: tuple[float, float, float, float] | None

    def draw(self, pen: AbstractPen, x: float, y: float, size: float) -> None:
        """Draw with the origin at (x, y) on a pen whose y runs down."""
        self.outline.replay(TransformPen(pen, (size, 0, 0, -size, x, y)))


class Lettering:
    """Pillow's bundled face for ASCII, and installed fonts for the rest of `chars`."""

    def __init__(self, chars: Iterable[str]) -> None:
        bundled = ImageFont.load_default(size=10)
        assert isinstance(bundled, ImageFont.FreeTypeFont)
        face = TTFont(BytesIO(bundled.font_bytes))
        self.sorts = _sorts(face, map(chr, range(0x20, 0x7F)))
        missing = set(chars) - set(self.sorts)
        for path in installed_fonts() if missing else ():
            try:
                with path.open("rb") as file:
                    found = _sorts(TTFont(file, fontNumber=0, lazy=True), missing)
            except Exception:  # A damaged font fails in many ways, and none is a reason to print no form.
                continue
            self.sorts |= {char: sort for char, sort in found.items() if sort.bounds}
            if not (missing := missing - set(self.sorts)):
                break
        self.sorts |= {char: sort for char, sort in _sorts(face, missing).items() if sort.bounds}

    def width(self, text: str, size: float) -> float:
        return size * sum(self.sorts[char].advance for char in text)

    def write(self, pen: AbstractPen, text: str, x: float, y: float, size: float) -> None:
        for char in text:
            self.sorts[char].draw(pen, x, y, size)
            x += self.width(char, size)


def installed_fonts() -> list[Path]:
    """Return the font files of this machine, the most suitable first."""

    def rank(path: Path) -> tuple[bool, int, Path]:
        name = path.name.lower()
        place = next((i for i, start in enumerate(PREFERRED_FILES) if name.startswith(start)), len(PREFERRED_FILES))
        return any(style in name for style in OTHER_STYLES), place, path

    files = (Path(root, name) for folder in _font_folders() for root, _, names in os.walk(folder) for name in names)
    # Apple's LastResort claims every character, and draws a box for it.
    return sorted((f for f in files if f.suffix.lower() in FONT_SUFFIXES and "LastResort" not in f.name), key=rank)


def _font_folders() -> Iterator[str]:
    yield from ("/usr/share/fonts", "/usr/local/share/fonts", "/System/Library/Fonts", "/Library/Fonts")
    # Path.expanduser raises where there is no home.
    yield from map(os.path.expanduser, ("~/.local/share/fonts", "~/.fonts", "~/Library/Fonts"))
    for variable, folder in (("WINDIR", "Fonts"), ("LOCALAPPDATA", "Microsoft/Windows/Fonts")):
        if variable in os.environ:
            yield f"{os.environ[variable]}/{folder}"


def _sorts(font: TTFont, chars: Iterable[str]) -> dict[str, Sort]:
    names = font.getBestCmap() or {}
    if not (present := [char for char in chars if ord(char) in names]):
        return {}
    glyphs, scale = font.getGlyphSet(), 1 / font["head"].unitsPerEm
    sorts = {}
    for char in present:
        glyph = glyphs[names[ord(char)]]
        whole, outline, extent = DecomposingRecordingPen(glyphs), RecordingPen(), BoundsPen(None)
        glyph.draw(whole)
        whole.replay(TransformPen(outline, (scale, 0, 0, scale, 0, 0)))
        outline.replay(extent)
        sorts[char] = Sort(outline, glyph.width * scale, extent.bounds)
    return sorts
