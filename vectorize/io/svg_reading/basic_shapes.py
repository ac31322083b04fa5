"""Rectangles, circles, ellipses, lines and polygons as the path data that SVG defines for them."""

import math
import re
from collections.abc import Callable

from vectorize.io.svg_reading.document import Element
from vectorize.io.svg_reading.values import parse_length
from vectorize.outline import Point

SHAPE_TAGS = frozenset({"path", "rect", "circle", "ellipse", "line", "polyline", "polygon"})


class BrokenLengthError(Exception):
    """An element's position or size cannot be read."""


def length_of(element: Element, name: str, viewport: Point, default: float = 0.0) -> float:
    """Return an attribute in user units. A percentage is of the `viewport`'s width, height or diagonal."""
    text = element.attributes.get(name, "auto")
    if text == "auto":
        return default
    whole = diagonal(viewport) if name == "r" else viewport["y" in name or name == "height"]
    length = parse_length(text, whole)
    if length is None:
        raise BrokenLengthError
    return length


def diagonal(viewport: Point) -> float:
    """Return what 100% is for a length that has no direction."""
    return math.hypot(*viewport) / math.sqrt(2)


def shape_data(element: Element, viewport: Point) -> str:
    """Return the path data of an element of `SHAPE_TAGS`; empty if it has no size."""

    def length(name: str, default: float = 0.0) -> float:
        return length_of(element, name, viewport, default)

    if element.tag == "path":
        return element.attributes.get("d", "")
    if element.tag in ("polyline", "polygon"):
        points = element.attributes.get("points", "").strip()
        # Letters are not commands here, and spoil the rest of the list.
        return points and "M" + re.sub("[a-df-zA-DF-Z]", "?", points) + ("Z" if element.tag == "polygon" else "")
    if element.tag == "line":
        return f"M{length('x1')} {length('y1')} {length('x2')} {length('y2')}"
    rx, ry = (length("r"),) * 2 if element.tag == "circle" else (length("rx", length("ry")), length("ry", length("rx")))
    if element.tag == "rect":
        return _rectangle(length, rx, ry)
    if rx <= 0 or ry <= 0:
        return ""
    x, y = length("cx"), length("cy")
    quarters = (x, y + ry), (x - rx, y), (x, y - ry), (x + rx, y)
    return f"M{x + rx} {y}" + "".join(f"A{rx} {ry} 0 0 1 {u} {v}" for u, v in quarters) + "Z"


def _rectangle(length: Callable[[str], float], rx: float, ry: float) -> str:
    left, top, width, height = map(length, ("x", "y", "width", "height"))
    if width <= 0 or height <= 0:
        return ""
    right, bottom = left + width, top + height
    if rx <= 0 or ry <= 0:
        return f"M{left} {top}H{right}V{bottom}H{left}Z"
    rx, ry = min(rx, width / 2), min(ry, height / 2)
    arc = f"A{rx} {ry} 0 0 1 "
    wide, tall = 2 * rx < width, 2 * ry < height
    return (
        f"M{left + rx} {top}"
        + (f"H{right - rx}" * wide + f"{arc}{right} {top + ry}")
        + (f"V{bottom - ry}" * tall + f"{arc}{right - rx} {bottom}")
        + (f"H{left + rx}" * wide + f"{arc}{left} {bottom - ry}")
        + (f"V{top + ry}" * tall + f"{arc}{left + rx} {top}Z")
    )
