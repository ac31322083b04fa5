"""Letters for the design stage, set from the outlines of Aileron, the typeface that Pillow carries."""

from functools import cache
from io import BytesIO

import numpy as np
import uharfbuzz as hb
from fontTools.pens.basePen import BasePen
from fontTools.pens.boundsPen import BoundsPen
from fontTools.pens.transformPen import TransformPen
from fontTools.ttLib import TTFont
from PIL import ImageFont

from vectorize.font.design.silhouettes import mapped_contours
from vectorize.font.letters import Letter, Origin
from vectorize.outline import Contour, Cubic, Line

ORIGIN = Origin(np.zeros((1, 1), np.uint8))
EM_PX = 200.0
ROWS = ("ABCDEFGHIJKLM", "NOPQRSTUVWXYZ", "abcdefghijklm", "nopqrstuvwxyz", "0123456789", ".,:;!?'()-=")


class _ContourPen(BasePen):
    def __init__(self, glyphs):
        super().__init__(glyphs)
        self.contours = []

    def _moveTo(self, point):
        self.first, self.segments = point, []

    def _lineTo(self, point):
        self.segments.append(Line(self._getCurrentPoint(), point))

    def _curveToOne(self, first, second, end):
        self.segments.append(Cubic(self._getCurrentPoint(), first, second, end))

    def _closePath(self):
        if self._getCurrentPoint() != self.first:
            self._lineTo(self.first)
        self.contours.append(Contour(tuple(self.segments)))


@cache
def _font():
    return TTFont(BytesIO(ImageFont.load_default(10).font_bytes))


def _glyph(char):
    return _font().getGlyphSet()[_font().getBestCmap()[ord(char)]]


def true_advance(char):
    """Return a character's advance in thousandths of an em."""
    return _glyph(char).width * 1000 / _font()["head"].unitsPerEm


def letter(char, x=0.0, y=0.0, *, row=0, em=EM_PX, lean=0.0, widen=1.0, shape=None, guide=None):
    """Return `char`, drawn as the character `shape`, with its origin at (x, y) px."""
    pen, scale = _ContourPen(_font().getGlyphSet()), em / _font()["head"].unitsPerEm
    _glyph(shape or char).draw(TransformPen(pen, (scale * widen, 0, scale * lean, -scale, x, y)))
    return Letter(char, tuple(pen.contours), 0.1, ORIGIN, row, guide)


def sheet(rows=ROWS, drop=lambda x: 0.0, **options):
    """Return letters in rows, each lowered by `drop(x)` px, and the y of each one's true baseline."""
    letters, baselines = [], []
    for row, chars in enumerate(rows):
        for column, char in enumerate(chars):
            x = column * EM_PX
            baselines.append(2 * EM_PX * row + drop(x))
            letters.append(letter(char, x, baselines[-1], **{"row": row, **options}))
    return letters, baselines


def bounds(contours):
    """Return the least x and y of contours, then the greatest."""
    pen = BoundsPen(None)
    for contour in contours:
        contour.draw(pen)
    return pen.bounds


def shifted(contours, dx, dy):
    return mapped_contours(contours, (1, 0, 0, 1, dx, dy))


def shaped(font_file, text, **features):
    """Return the name, x and y of each glyph as HarfBuzz sets `text`."""
    font, buffer = hb.Font(hb.Face(font_file)), hb.Buffer()
    buffer.add_str(text)
    buffer.guess_segment_properties()
    hb.shape(font, buffer, features)
    glyphs, x = [], 0
    for info, at in zip(buffer.glyph_infos, buffer.glyph_positions, strict=True):
        glyphs.append((font.glyph_to_string(info.codepoint), x + at.x_offset, at.y_offset))
        x += at.x_advance
    return glyphs


def by_character(typeface):
    return {char: glyph for glyph in typeface.glyphs for char in glyph.characters}
