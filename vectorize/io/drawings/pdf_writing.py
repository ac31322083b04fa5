"""PDF files of filled and stroked paths. The same pages give the same bytes: no date or identifier is written."""

from __future__ import annotations

import math
import zlib
from collections.abc import Sequence

from fontTools.pens.basePen import BasePen

from vectorize.outline import Point, Shape

POINTS_PER_MM = 72 / 25.4
# Acrobat opens no page with a longer side than this, so a larger page is stated in a larger unit.
MAX_PAGE_UNITS = 14400
# In the order of PDF's numbers for them.
CAPS, JOINS = ("butt", "round", "square"), ("miter", "round", "bevel")


class PdfPage(BasePen):
    """A page of `size` points, and a fontTools pen that draws on it.

    `transform` (xx, xy, yx, yy, dx, dy) takes the pen's coordinates, which are written to `decimals` places,
    to points from the bottom left corner. The file states lengths in `unit` points.
    """

    def __init__(self, size: Point, transform: Sequence[float] = (1, 0, 0, 1, 0, 0), decimals: int = 3) -> None:
        super().__init__()
        self.size = size
        self.unit = max(1, math.ceil(max(size) / MAX_PAGE_UNITS))
        self._transform = transform
        self._decimals = decimals
        self._lines: list[str] = []
        self._path: list[str] = []
        self._dashed = False

    def rectangle(self, x: float, y: float, width: float, height: float) -> None:
        """Add a rectangle to the path."""
        self._add("re", (x, y), (width, height))

    def fill(self, color: str) -> None:
        """Paint all that was drawn since the last fill in `color`, "#rrggbb", by the non-zero rule."""
        self._paint(_color(color), "f")

    def stroke(self, style: Shape) -> None:
        """Draw along the path as `style` is stroked. Its lengths are in the pen's coordinates."""
        state = f"{_color(style.color).upper()} {_numbers([style.stroke_width or 0], self._decimals)} w"
        state += f" {CAPS.index(style.cap)} J {JOINS.index(style.join)} j"
        if style.join == "miter":
            state += f" {_numbers([style.miter_limit], 3)} M"
        if style.dashes or self._dashed:
            # PDF takes no negative offset.
            offset = style.dash_offset % (2 * sum(style.dashes) or 1)
            state += f" [{_numbers(style.dashes, 4)}] {_numbers([offset], 4)} d"
            self._dashed = True
        self._paint(state, "S")

    def content(self, unit: int = 1) -> bytes:
        """Return the page's operators, for a space whose unit is `unit` points."""
        matrix = _numbers([value / unit for value in self._transform], 10)
        return "\n".join([f"{matrix} cm", *self._lines]).encode("ascii")

    def _paint(self, state: str, operator: str) -> None:
        if self._path:
            self._lines += [state, *self._path, operator]
            self._path = []

    def _add(self, operator: str, *points: Point) -> None:
        self._path.append(f"{_numbers([value for point in points for value in point], self._decimals)} {operator}")

    def _moveTo(self, point: Point) -> None:
        self._add("m", point)

    def _lineTo(self, point: Point) -> None:
        self._add("l", point)

    def _curveToOne(self, control1: Point, control2: Point, end: Point) -> None:
        self._add("c", control1, control2, end)

    def _closePath(self) -> None:
        self._path.append("h")


def encode_pdf(pages: Sequence[PdfPage], title: str = "") -> bytes:
    """Return the file that holds `pages`."""
    # The catalogue, the page tree and the information are objects 1 to 3; then each page and its content follow.
    numbers = range(4, 4 + 2 * len(pages), 2)
    objects = [
        b"<< /Type /Catalog /Pages 2 0 R >>",
        f"<< /Type /Pages /Count {len(pages)} /Kids [{' '.join(f'{n} 0 R' for n in numbers)}] >>".encode(),
        f"<< /Producer (vectorize) /Title <feff{title.encode('utf-16-be', 'replace').hex()}> >>".encode(),
    ]
    for number, page in zip(numbers, pages, strict=True):
        stream = zlib.compress(page.content(page.unit))
        objects += [
            f"<< /Type /Page /Parent 2 0 R {_box(page)} /Resources << >> /Contents {number + 1} 0 R >>".encode(),
            b"<< /Length %d /Filter /FlateDecode >>\nstream\n%b\nendstream" % (len(stream), stream),
        ]
    version = b"1.6" if any(page.unit > 1 for page in pages) else b"1.4"
    file = bytearray(
        b"%PDF-" + version + b"\n%\xe2\xe3\xcf\xd3\n"
    )  # The high bytes tell programs that the file is binary.
    table = b"xref\n0 %d\n0000000000 65535 f \n" % (len(objects) + 1)
    for number, body in enumerate(objects, 1):
        table += b"%010d 00000 n \n" % len(file)
        file += b"%d 0 obj\n%b\nendobj\n" % (number, body)
    trailer = b"trailer\n<< /Size %d /Root 1 0 R /Info 3 0 R >>\nstartxref\n%d\n" % (len(objects) + 1, len(file))
    return bytes(file + table + trailer + b"%%EOF\n")


def _box(page: PdfPage) -> str:
    box = f"/MediaBox [0 0 {_numbers([side / page.unit for side in page.size], 4)}]"
    return f"{box} /UserUnit {page.unit}" if page.unit > 1 else box


def _color(color: str) -> str:
    levels = [level / 255 for level in bytes.fromhex(color.removeprefix("#"))]
    # A grey stated as one level is printed with black ink alone.
    return f"{_numbers(levels[:1], 4)} g" if len(set(levels)) == 1 else f"{_numbers(levels, 4)} rg"


def _numbers(values: Sequence[float], decimals: int) -> str:
    # PDF has no exponent notation.
    texts = (f"{value:z.{decimals}f}" for value in values)
    return " ".join(text.rstrip("0").rstrip(".") if "." in text else text for text in texts)
