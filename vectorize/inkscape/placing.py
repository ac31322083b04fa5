"""Where Inkscape draws an image's pixels, in the coordinates of its `<image>` element."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from vectorize.errors import InputError
from vectorize.io.svg_reading.values import NUMBER, PX_PER_UNIT
from vectorize.io.svg_reading.viewport import fit_box

Attributes = Mapping[str, str | None]

# An em is not among them, since the font's size is not known here.
ABSOLUTE_UNITS = ("", "px", "in", "cm", "mm", "pt", "pc")
ASPECT = re.compile(r"(none|x(Min|Mid|Max)Y(Min|Mid|Max))( +(meet|slice))? *")
# px: a slice that cuts off less than this needs no clip.
LEAST_CUT = 1e-3


class Placement(NamedTuple):
    """Pixel (u, v) lies at `origin + scale * (u, v)`. `clip` is the x, y, width and height in px of what is shown."""

    scale: tuple[float, float]
    origin: tuple[float, float]
    clip: tuple[float, float, float, float] | None


def place(size: tuple[int, int], frame: Attributes, viewport: Attributes) -> Placement:
    """Place a picture of `size` px by the attributes of its element, and of the `<svg>` that holds it."""
    x, y = _length(frame, "x", 0, viewport), _length(frame, "y", 0, viewport)
    # Inkscape takes a missing side from the pixels, whatever the other side is.
    width, height = _length(frame, "width", size[0], viewport), _length(frame, "height", size[1], viewport)
    if width <= 0 or height <= 0:
        raise InputError("it has no width or no height")
    # Inkscape 1.2 takes the default for all that it cannot read, "defer" included.
    aspect = frame.get("preserveAspectRatio") or ""
    fit = fit_box((0, 0, *size), (width, height), aspect if ASPECT.fullmatch(aspect) else "")
    shown = -fit.e / fit.a, -fit.f / fit.d, width / fit.a, height / fit.d
    is_cut = max(size[0] - shown[2], size[1] - shown[3]) > LEAST_CUT
    return Placement((fit.a, fit.d), (x + fit.e, y + fit.f), shown if is_cut else None)


def _length(attributes: Attributes, name: str, default: float, viewport: Attributes | None = None) -> float:
    text = (attributes.get(name) or "").strip()
    if text in ("", "auto"):
        return default
    if parts := re.fullmatch(f"({NUMBER})(.*)", text):
        if parts[2] in ABSOLUTE_UNITS:
            return float(parts[1]) * PX_PER_UNIT[parts[2]]
        if parts[2] == "%" and viewport is not None:
            return float(parts[1]) / 100 * _side(viewport, name in ("y", "height"))
    raise InputError(f"the {name} {text!r} cannot be measured, so give it in px or mm")


def _side(viewport: Attributes, upright: bool) -> float:
    box = re.findall(NUMBER, viewport.get("viewBox") or "")
    return float(box[2 + upright]) if len(box) == 4 else _length(viewport, "height" if upright else "width", 0)
