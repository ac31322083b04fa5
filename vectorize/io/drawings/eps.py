"""Write a Drawing as Encapsulated PostScript: the PDF page's operators, after a prolog that defines them."""

import math

from vectorize.io.drawings.pdf import painted_page
from vectorize.outline import Drawing

OPERATORS = {
    "cm": "6 array astore concat",
    "m": "moveto",
    "l": "lineto",
    "c": "curveto",
    "h": "closepath",
    "f": "fill",
    "S": "stroke",
    "g": "setgray",
    "G": "setgray",
    "rg": "setrgbcolor",
    "RG": "setrgbcolor",
    "w": "setlinewidth",
    "J": "setlinecap",
    "j": "setlinejoin",
    "M": "setmiterlimit",
    "d": "setdash",
}


def encode(drawing: Drawing) -> bytes:
    """Return the EPS file of `drawing`. The same drawing gives the same bytes."""
    page = painted_page(drawing)
    width, height = (round(side, 4) for side in page.size)
    lines = [
        "%!PS-Adobe-3.0 EPSF-3.0",
        "%%Creator: vectorize",
        f"%%BoundingBox: 0 0 {math.ceil(width)} {math.ceil(height)}",
        f"%%HiResBoundingBox: 0 0 {width:.4f} {height:.4f}",
        "%%LanguageLevel: 2",
        "%%Pages: 1",
        "%%EndComments",
        "%%BeginProlog",
        f"/vectorize {len(OPERATORS)} dict def vectorize begin",
        *(f"/{name} {{{meaning}}} bind def" for name, meaning in OPERATORS.items()),
        "end",
        "%%EndProlog",
        "%%Page: 1 1",
        "save vectorize begin",
        # An EPS file must leave no mark outside its box, as a stroke along the border would.
        f"0 0 {width:.4f} {height:.4f} rectclip",
        page.content().decode("ascii"),
        "end restore showpage",
        "%%EOF\n",
    ]
    return "\n".join(lines).encode("ascii")
