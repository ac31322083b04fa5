"""Write a Drawing as SVG, one path a shape, and one named group for each layer or each colour of a colour drawing."""

import re
from collections.abc import Iterator
from html import escape
from itertools import groupby, islice

from vectorize.io.drawings.svg_path import path_data
from vectorize.outline import BLACK, Drawing, Shape, writing_reserve

MM_PER_INCH = 25.4
INKSCAPE = "http://www.inkscape.org/namespaces/inkscape"
# What XML cannot hold, even escaped.
NOT_XML = r"[\x00-\x1f\ud800-\udfff\ufffe\uffff]"


def encode(drawing: Drawing) -> bytes:
    """Return the SVG document of `drawing`. The same drawing gives the same bytes."""
    subpaths = iter(path_data(drawing.contours, writing_reserve(drawing.tolerance)))
    layered = any(shape.layer for shape in drawing.shapes)
    namespaces = 'xmlns="http://www.w3.org/2000/svg"' + f' xmlns:inkscape="{INKSCAPE}"' * layered
    lines = [f"<svg {namespaces} {_page(drawing)}>"]
    if layered:
        lines += _layers(drawing, subpaths)
    elif drawing.regions:
        for color, shapes in groupby(drawing.shapes, lambda shape: escape(shape.color)):
            own = list(shapes)
            paint = f' fill="{color}"' if own[0].stroke_width is None else _attributes(_paint(own[0]))
            lines.append(f'<g id="color-{color.lstrip("#")}"{paint}>')
            lines += [f'<path d="{_data(shape, subpaths)}"/>' for shape in own]
            lines.append("</g>")
    else:
        lines += [_path(shape, subpaths, {}) for shape in drawing.shapes]
    lines.append("</svg>\n")
    return "\n".join(lines).encode()


def _layers(drawing: Drawing, subpaths: Iterator[str]) -> Iterator[str]:
    """Yield a group for each run of shapes on one layer, with the paint that all of them share."""
    for number, (layer, shapes) in enumerate(groupby(drawing.shapes, lambda shape: shape.layer), 1):
        own = list(shapes)
        if not layer:
            yield from (_path(shape, subpaths, {}) for shape in own)
            continue
        first, *others = map(_paint, own)
        shared = {name: value for name, value in first.items() if all(paint.get(name) == value for paint in others)}
        names = {"id": f"layer-{number}", "inkscape:groupmode": "layer", "inkscape:label": re.sub(NOT_XML, "_", layer)}
        yield f"<g{_attributes(names | shared)}>"
        yield from (_path(shape, subpaths, shared) for shape in own)
        yield "</g>"


def _path(shape: Shape, subpaths: Iterator[str], inherited: dict[str, str]) -> str:
    paint = {name: value for name, value in _paint(shape).items() if name not in inherited}
    return f'<path{_attributes(paint)} d="{_data(shape, subpaths)}"/>'


def _attributes(values: dict[str, str]) -> str:
    return "".join(f' {name}="{escape(value)}"' for name, value in values.items())


def _data(shape: Shape, subpaths: Iterator[str]) -> str:
    return "".join(islice(subpaths, len(shape.contours)))


def _page(drawing: Drawing) -> str:
    width, height = drawing.size
    view = f'viewBox="0 0 {width} {height}"'
    if drawing.dpi is None:
        return f'width="{width}" height="{height}" {view}'
    width_mm, height_mm = width * MM_PER_INCH / drawing.dpi[0], height * MM_PER_INCH / drawing.dpi[1]
    # Pixels need not be square: a fax has 204 by 98 dpi.
    return f'width="{width_mm:.4f}mm" height="{height_mm:.4f}mm" {view} preserveAspectRatio="none"'


def _paint(shape: Shape) -> dict[str, str]:
    if shape.stroke_width is None:
        return {} if shape.color == BLACK else {"fill": shape.color}
    paint = {"fill": "none", "stroke": shape.color, "stroke-width": f"{shape.stroke_width:.4g}"}
    paint |= {"stroke-linecap": shape.cap, "stroke-linejoin": shape.join}
    if shape.join == "miter":
        paint["stroke-miterlimit"] = f"{shape.miter_limit:g}"
    if shape.dashes:
        paint["stroke-dasharray"] = " ".join(f"{length:g}" for length in shape.dashes)
        if shape.dash_offset:
            paint["stroke-dashoffset"] = f"{shape.dash_offset:g}"
    return paint
