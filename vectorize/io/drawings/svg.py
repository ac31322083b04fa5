"""Write a Drawing as SVG, one path a shape and, in a colour drawing, one named group a colour."""

from html import escape
from itertools import groupby

from vectorize.io.drawings.svg_path import PathWriter
from vectorize.outline import BLACK, Drawing, Shape, writing_reserve

MM_PER_INCH = 25.4


def encode(drawing: Drawing) -> bytes:
    """Return the SVG document of `drawing`. The same drawing gives the same bytes."""
    writer = PathWriter(writing_reserve(drawing.tolerance))
    lines = [f'<svg xmlns="http://www.w3.org/2000/svg" {_page(drawing)}>']
    if drawing.regions:
        for color, shapes in groupby(drawing.shapes, lambda shape: escape(shape.color)):
            own = list(shapes)
            paint = f' fill="{color}"' if own[0].stroke_width is None else _paint(own[0])
            lines.append(f'<g id="color-{color.lstrip("#")}"{paint}>')
            lines += [f'<path d="{_data(shape, writer)}"/>' for shape in own]
            lines.append("</g>")
    else:
        lines += [f'<path{_paint(shape)} d="{_data(shape, writer)}"/>' for shape in drawing.shapes]
    lines.append("</svg>\n")
    return "\n".join(lines).encode()


def _data(shape: Shape, writer: PathWriter) -> str:
    return "".join(map(writer.contour, shape.contours))


def _page(drawing: Drawing) -> str:
    width, height = drawing.size
    view = f'viewBox="0 0 {width} {height}"'
    if drawing.dpi is None:
        return f'width="{width}" height="{height}" {view}'
    width_mm, height_mm = width * MM_PER_INCH / drawing.dpi[0], height * MM_PER_INCH / drawing.dpi[1]
    # Pixels need not be square: a fax has 204 by 98 dpi.
    return f'width="{width_mm:.4f}mm" height="{height_mm:.4f}mm" {view} preserveAspectRatio="none"'


def _paint(shape: Shape) -> str:
    color = escape(shape.color)
    if shape.stroke_width is not None:
        pen = f'stroke-width="{shape.stroke_width:.4g}" stroke-linecap="{escape(shape.cap)}"'
        pen += f' stroke-linejoin="{escape(shape.join)}"'
        if shape.join == "miter":
            pen += f' stroke-miterlimit="{shape.miter_limit:g}"'
        if shape.dashes:
            pen += ' stroke-dasharray="{}"'.format(" ".join(f"{length:g}" for length in shape.dashes))
            pen += f' stroke-dashoffset="{shape.dash_offset:g}"' * bool(shape.dash_offset)
        return f' fill="none" stroke="{color}" {pen}'
    return "" if color == BLACK else f' fill="{color}"'
