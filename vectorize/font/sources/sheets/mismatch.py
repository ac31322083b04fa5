"""The picture that shows a user how a sheet was cut."""

from __future__ import annotations

import cmath
from collections.abc import Sequence
from io import BytesIO
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont

from vectorize.font.sources.sheets.blots import Blot
from vectorize.io.atomic import write_atomically

WRONG, RIGHT = "#d7191c", "#2c7bb6"
# The picture is scaled so that letters are about this high (px): large enough to number, small enough to open.
LETTER_PX, LABEL_PX = 60, 16
LONGEST_SIDE_PX = 6000

Glyphs = Sequence[Sequence[Blot]]


def draw_boxes(path: Path, grey: NDArray[np.uint8], rows: Sequence[tuple[Glyphs, bool]]) -> None:
    """Write a PNG with a numbered box around each glyph of each row: red where the row's flag says it is wrong."""
    heights = [max(blot.height for blot in glyph) for glyphs, _ in rows for glyph in glyphs]
    scale = min(LETTER_PX / float(np.median(heights or [LETTER_PX])), LONGEST_SIDE_PX / max(grey.shape), 3.0)
    size = max(round(grey.shape[1] * scale), 1), max(round(grey.shape[0] * scale), 1)
    image = Image.fromarray(grey).resize(size).convert("RGB")
    draw, font = ImageDraw.Draw(image), ImageFont.load_default(LABEL_PX)
    for glyphs, wrong in rows:
        color = WRONG if wrong else RIGHT
        for number, glyph in enumerate(glyphs, 1):
            left, right = min(blot.left for blot in glyph), max(blot.right for blot in glyph)
            top, bottom = min(blot.top for blot in glyph), max(blot.bottom for blot in glyph)
            box = np.array([left + 1j * top, right + 1j * top, right + 1j * bottom, left + 1j * bottom])
            corners = [(point.real, point.imag) for point in box * scale * cmath.exp(1j * glyph[0].angle)]
            draw.polygon(corners, outline=color, width=2)
            place = corners[0][0], max(corners[0][1] - LABEL_PX - 2, 0)
            draw.text(place, str(number), color, font, stroke_width=2, stroke_fill="white")
    content = BytesIO()
    image.save(content, "PNG", compress_level=1)
    write_atomically(path, content.getvalue())
