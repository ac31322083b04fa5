"""The form as a PDF. Sizes are in the layout's steps."""

from __future__ import annotations

import textwrap
import unicodedata
import warnings
from collections.abc import Sequence

import cv2
import numpy as np
from numpy.typing import NDArray

from vectorize.errors import VectorizeWarning
from vectorize.font.sources.forms import layout
from vectorize.font.sources.forms.code import VERSION, Page, encode_page
from vectorize.font.sources.forms.lettering import Lettering
from vectorize.io.drawings.pdf_writing import POINTS_PER_MM, PdfPage, encode_pdf
from vectorize.outline import BLACK

# Seen with ease at arm's length, yet thinner and paler than any pen.
GUIDE_COLOR, GUIDE_DIAMETER = "#909090", 0.24
TEXT_COLOR, NOTE_COLOR = "#303030", "#606060"
TITLE_SIZE, ADVICE_SIZE, CAPTION_SIZE, NAME_SIZE = 3.6, 2.15, 3.4, 1.7
# A caption keeps this far inside its box's sides, so that the pins stand alone.
CAPTION_INSET = 2.0
# Three lines of this many letters fit beside a character.
NAME_LINES, NAME_LETTERS = 3, 14
ADVICE = (
    "Write each character with a dark felt-tip pen, standing on the close-dotted line and inside its box.",
    "The two lines above it mark small letters and capitals. Leave a box empty to skip it.",
)
CLOSING = "Photograph the whole page with its four corner squares, then run:  vectorize font PHOTOS -o hand.ttf"
# The handle of a cubic that follows a quarter of the unit circle.
QUARTER_HANDLE = 0.5523


def print_form(pages: Sequence[Page]) -> bytes:
    """Return the PDF of `pages`."""
    chars = dict.fromkeys(char for page in pages for char in page.chars)
    lettering = Lettering(chars)
    if unseen := [char for char in chars if char not in lettering.sorts]:
        message = f"no installed font has {' '.join(unseen)}, so the form gives the code point and name instead"
        warnings.warn(message, VectorizeWarning, stacklevel=2)
    return encode_pdf([_print_page(page, lettering) for page in pages], "Handwriting form")


def _print_page(page: Page, lettering: Lettering) -> PdfPage:
    width, height = (side * POINTS_PER_MM for side in layout.PAPERS[page.paper])
    step = layout.STEP_MM * POINTS_PER_MM
    left, top = (width - layout.WIDTH * step) / 2, (height + layout.HEIGHT * step) / 2
    sheet = PdfPage((width, height), (step, 0, 0, -step, left, top))

    dictionary = cv2.aruco.getPredefinedDictionary(getattr(cv2.aruco, layout.MARKER_DICTIONARY))
    for number, marker in layout.MARKERS.items():
        black = cv2.aruco.generateImageMarker(dictionary, number, dictionary.markerSize + 2) == 0
        _draw_squares(sheet, black, marker.x, marker.y, layout.MARKER_SIDE / len(black))
    _draw_squares(sheet, encode_page(page), layout.CODE_LEFT, layout.CODE_TOP, 1)
    for x, y in layout.PINS:
        _draw_disc(sheet, x, y, layout.PIN_DIAMETER / 2)
    sheet.fill(BLACK)

    _write_advice(sheet, page, lettering)
    for char, box in zip(page.chars, layout.BOXES, strict=False):
        _write_caption(sheet, char, box, lettering)
        for x, y in box.dots:
            _draw_disc(sheet, x, y, GUIDE_DIAMETER / 2)
        sheet.fill(GUIDE_COLOR)
    return sheet


def _write_advice(sheet: PdfPage, page: Page, lettering: Lettering) -> None:
    left = layout.MARKER_SIDE + 4
    lettering.write(sheet, "Your handwriting as a font", left, 2.8, TITLE_SIZE)
    folio = f"Page {page.number} of {page.count}"
    lettering.write(sheet, folio, layout.WIDTH - left - lettering.width(folio, TITLE_SIZE), 2.8, TITLE_SIZE)
    sheet.fill(TEXT_COLOR)
    for line, y in zip(ADVICE, (6.6, 9.5), strict=True):
        lettering.write(sheet, line, left, y, ADVICE_SIZE)
    y, edition = layout.CODE_TOP - 1.7, f"form {page.form:04X}, format {VERSION}"
    lettering.write(sheet, CLOSING, left, y, ADVICE_SIZE)
    lettering.write(sheet, edition, layout.WIDTH - left - lettering.width(edition, NAME_SIZE), y, NAME_SIZE)
    sheet.fill(NOTE_COLOR)


def _write_caption(sheet: PdfPage, char: str, box: layout.Box, lettering: Lettering) -> None:
    """Show the character, and name it wherever it could be taken for another."""
    left, right = box.x + CAPTION_INSET, box.x + layout.BOX_WIDTH - CAPTION_INSET
    middle, reach = box.y - layout.BOX_TOP, layout.CAPTION_REACH - 0.3
    name = _short_name(char)
    sort = lettering.sorts.get(char)
    if sort and sort.bounds:
        x_min, y_min, x_max, y_max = sort.bounds
        size = min(CAPTION_SIZE, 2 * reach / max(y_max - y_min, 0.1), 2 * reach / max(x_max - x_min, 0.1))
        baseline = min(max(middle + 0.3 * size, middle - reach + y_max * size), middle + reach + y_min * size)
        sort.draw(sheet, left - x_min * size, baseline, size)
        sheet.fill(TEXT_COLOR)
        left += (x_max - x_min) * size + 1
        lines = _wrap(name, NAME_LINES)
    else:
        lines = [f"U+{ord(char):04X}", *_wrap(unicodedata.name(char, "").lower(), NAME_LINES - 1)]
    widest = max(lettering.width(line, 1) for line in lines)
    size = min(NAME_SIZE, (right - left) / widest, 2 * reach / len(lines))
    for i, line in enumerate(lines):
        lettering.write(sheet, line, left, middle + (i - len(lines) / 2 + 0.8) * size, size)
    sheet.fill(NOTE_COLOR)


def _wrap(name: str, most_lines: int) -> list[str]:
    letters = NAME_LETTERS
    while len(lines := textwrap.wrap(name, letters, break_long_words=False)) > most_lines:
        letters += 1
    return lines


def _short_name(char: str) -> str:
    if char.isascii() and char.isalnum():
        return "capital" if char.isupper() else "small" if char.islower() else unicodedata.name(char)[6:].lower()
    plain = {"/": "slash", "\\": "backslash", "_": "underscore", "^": "caret", "-": "hyphen"}
    name = plain.get(char) or unicodedata.name(char, "").lower()
    if not name or "ideograph-" in name:
        return f"U+{ord(char):04X}"
    return name.removeprefix("latin ").removeprefix("modifier letter ").replace(" letter ", " ")


def _draw_squares(sheet: PdfPage, black: NDArray[np.bool_], x: float, y: float, side: float) -> None:
    for row, squares in enumerate(black):
        for start, end in np.flatnonzero(np.diff(squares, prepend=False, append=False)).reshape(-1, 2):
            sheet.rectangle(x + start * side, y + row * side, (end - start) * side, side)


def _draw_disc(sheet: PdfPage, x: float, y: float, radius: float) -> None:
    sheet.moveTo((x + radius, y))
    for turn in (1, 1j, -1, -1j):
        quarter = (radius * turn * point for point in (1 + QUARTER_HANDLE * 1j, QUARTER_HANDLE + 1j, 1j))
        sheet.curveTo(*((x + point.real, y + point.imag) for point in quarter))
    sheet.closePath()
