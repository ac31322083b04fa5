"""SVG's small grammars: numbers, lengths and transforms. What cannot be read gives None."""

import math
import re
from typing import NamedTuple

from vectorize.outline import Point

# Possessive, so that a long run of digits is never tried twice.
NUMBER = r"[-+]?+(?:[0-9]++\.?+[0-9]*+|\.[0-9]++)(?:[eE][-+]?+[0-9]++)?+"
PX_PER_INCH = 96.0
# `em` and `ex` are those of the default font size, 16 px.
PX_PER_UNIT = {
    "": 1.0,
    "px": 1.0,
    "in": PX_PER_INCH,
    "cm": PX_PER_INCH / 2.54,
    "mm": PX_PER_INCH / 25.4,
    "q": PX_PER_INCH / 101.6,
    "pt": PX_PER_INCH / 72,
    "pc": PX_PER_INCH / 6,
    "em": 16.0,
    "ex": 8.0,
}

_NUMBER = re.compile(NUMBER)
_LENGTH = re.compile(rf"\s*+({NUMBER})([a-z%]*+)\s*+")
_TRANSFORM = re.compile(r"[\s,]*+([a-zA-Z]++)\s*+\(([^()]*+)\)[\s,]*+")


class Matrix(NamedTuple):
    """An affine map in SVG's order: (x, y) goes to (a x + c y + e, b x + d y + f)."""

    a: float = 1.0
    b: float = 0.0
    c: float = 0.0
    d: float = 1.0
    e: float = 0.0
    f: float = 0.0

    def apply(self, x: float, y: float) -> Point:
        """Return the image of a point."""
        a, b, c, d, e, f = self
        return a * x + c * y + e, b * x + d * y + f

    def after(self, inner: "Matrix") -> "Matrix":
        """Return the map that applies `inner`, then this one."""
        a, b, c, d, _, _ = self
        p, q, r, s, x, y = inner
        return Matrix(a * p + c * q, b * p + d * q, a * r + c * s, b * r + d * s, *self.apply(x, y))

    def stretches(self) -> tuple[float, float]:
        """Return the largest and the smallest factor by which a length grows."""
        a, b, c, d, _, _ = self
        turning, mirroring = math.hypot(a + d, b - c) / 2, math.hypot(a - d, b + c) / 2
        return turning + mirroring, abs(turning - mirroring)


def parse_numbers(text: str) -> list[float] | None:
    """Return a list of finite numbers that are separated by commas or spaces."""
    if _NUMBER.sub("", text).strip(", \t\r\n"):
        return None
    numbers = [float(word) for word in _NUMBER.findall(text)]
    return numbers if all(map(math.isfinite, numbers)) else None


def parse_length(text: str, whole: float | None = None) -> float | None:
    """Return a length in user units. A percentage is of `whole`."""
    match = _LENGTH.fullmatch(text.lower())
    if match is None:
        return None
    unit = whole / 100 if match[2] == "%" and whole is not None else PX_PER_UNIT.get(match[2], math.nan)
    length = float(match[1]) * unit
    return length if math.isfinite(length) else None


def parse_transform(text: str) -> Matrix | None:
    """Return the product of a list of transforms, as an attribute or CSS in px and degrees states it."""
    text = text.strip()
    matrix, position = Matrix(), 0
    while position < len(text) and text != "none":
        match = _TRANSFORM.match(text, position)
        step = match and _step(match[1], parse_numbers(match[2].replace("px", " ").replace("deg", " ")))
        if not match or not step:
            return None
        matrix, position = matrix.after(step), match.end()
    return matrix


def _step(name: str, numbers: list[float] | None) -> Matrix | None:
    match name, numbers:
        case "matrix", [a, b, c, d, e, f]:
            return Matrix(a, b, c, d, e, f)
        case "translate" | "translateX", [x]:
            return Matrix(e=x)
        case "translateY", [y]:
            return Matrix(f=y)
        case "translate", [x, y]:
            return Matrix(e=x, f=y)
        case "scale", [factor]:
            return Matrix(a=factor, d=factor)
        case "scale", [x, y]:
            return Matrix(a=x, d=y)
        case "rotate", [degrees, *centre] if len(centre) in (0, 2):
            x, y = centre or (0.0, 0.0)
            cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
            return Matrix(cos, sin, -sin, cos, x, y).after(Matrix(e=-x, f=-y))
        case "skewX", [degrees]:
            return Matrix(c=math.tan(math.radians(degrees)))
        case "skewY", [degrees]:
            return Matrix(b=math.tan(math.radians(degrees)))
    return None


def parse_opacity(text: str) -> float:
    """Return an opacity from 0 to 1; 1 if it cannot be read."""
    value = parse_length(text, 1.0)
    return 1.0 if value is None else min(1.0, max(0.0, value))
