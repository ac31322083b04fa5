"""Write a Drawing as one PDF page at true size."""

import math

from vectorize.io.drawings.pdf_writing import PdfPage, encode_pdf
from vectorize.io.drawings.true_size import POINTS_PER_INCH, pixel_size
from vectorize.outline import Drawing, writing_reserve

# Rounding takes this share of the reserve, which is fine enough to keep joins smooth. Cubics for conics take the rest.
ROUNDING_SHARE = 0.1


def encode(drawing: Drawing) -> bytes:
    """Return the PDF file of `drawing`. The same drawing gives the same bytes."""
    return encode_pdf([painted_page(drawing)])


def painted_page(drawing: Drawing) -> PdfPage:
    """Return a page with the shapes painted in order. Its paths stay in px, under one transform."""
    wide, high = pixel_size(drawing, POINTS_PER_INCH)
    width, height = drawing.size[0] * wide, drawing.size[1] * high
    reserve = writing_reserve(drawing.tolerance)
    decimals = math.ceil(math.log10(math.sqrt(0.5) / (ROUNDING_SHARE * reserve)))
    page = PdfPage((width, height), (wide, 0, 0, -high, 0, height), decimals)
    for shape in drawing.shapes:
        if shape.stroke_width == 0:
            continue  # PDF would draw its thinnest line, where SVG draws none.
        shape.draw(page, (1 - ROUNDING_SHARE) * reserve)
        if shape.stroke_width is None:
            page.fill(shape.color)
        else:
            page.stroke(shape)
    return page
