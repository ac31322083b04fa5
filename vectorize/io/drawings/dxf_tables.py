"""The layers and linetypes of a DXF file, and the attributes by which an entity refers to them."""

from __future__ import annotations

import math
import re
from functools import cache
from typing import TYPE_CHECKING, Any

from vectorize.io.drawings.dashes import dash_pattern
from vectorize.outline import BLACK, Shape

if TYPE_CHECKING:
    from ezdxf.document import Drawing as Document

# This colour index is black on a light ground and white on a dark one, where true black would not show.
FOREGROUND = 7
# CAD's name for a pattern of so many dashes and gaps, and its picture in a list of linetypes.
KINDS = {2: ("DASHED", "__ __ __"), 4: ("DASHDOT", "__ . __ . __"), 6: ("DIVIDE", "__ . . __ . . __")}
OTHER_KIND = "PATTERN", "Dashes of several lengths"
# Patterns are one linetype if their dashes and gaps together differ by no more than this share of the period.
SAME_PATTERN_SHARE = 0.1
# AutoCAD refuses a linetype with more dashes and gaps than this.
MAX_PATTERN = 12
# AutoCAD takes 255 characters; this leaves room for a number.
MAX_NAME = 240


class Tables:
    """Adds to `document` what each shape needs, once. A px is `scale` mm."""

    def __init__(self, document: Document, scale: float) -> None:
        self._document = document
        self._scale = scale
        self._layers: dict[str, tuple[str, str]] = {}
        self._linetypes: dict[str, list[tuple[tuple[float, ...], str]]] = {}

    def attributes(self, shape: Shape) -> dict[str, Any]:
        """Return the DXF attributes of the entities that draw `shape`."""
        attributes: dict[str, Any]
        attributes = self._named_layer(shape, shape.layer) if shape.layer else {"layer": self._color_layer(shape.color)}
        if shape.stroke_width is not None:
            attributes["lineweight"] = _lineweight(shape.stroke_width * self._scale)
            if pattern := dash_pattern(shape)[:MAX_PATTERN]:
                attributes["linetype"] = self._linetype(tuple(length * self._scale for length in pattern))
        return attributes

    def _color_layer(self, color: str) -> str:
        name = f"COLOR_{color.removeprefix('#').upper()}"
        if name not in self._document.layers:
            self._document.layers.add(name, **_colors(color))
        return name

    def _named_layer(self, shape: Shape, label: str) -> dict[str, Any]:
        if label not in self._layers:
            name = self._free_name(label)
            # The outline of a filled mark gets the thinnest line, or it would fatten the lettering.
            weight = _lineweight((shape.stroke_width or 0) * self._scale)
            self._document.layers.add(name, lineweight=weight, **_colors(shape.color))
            self._layers[label] = name, shape.color
        name, color = self._layers[label]
        return {"layer": name} | ({} if shape.color == color else _colors(shape.color))

    def _free_name(self, label: str) -> str:
        """Return a name that every reader takes and no layer has yet, whatever its case."""
        stem = re.sub(r"[^A-Za-z0-9_$ .-]", "_", label)[:MAX_NAME].strip() or "_"
        name, number = stem, 1
        while name in self._document.layers:
            number += 1
            name = f"{stem}_{number}"
        return name

    def _linetype(self, pattern: tuple[float, ...]) -> str:
        kind, picture = KINDS.get(len(pattern), OTHER_KIND)
        known = self._linetypes.setdefault(kind, [])
        slack = SAME_PATTERN_SHARE * sum(pattern)
        for other, name in known:
            if len(other) == len(pattern) and sum(abs(a - b) for a, b in zip(other, pattern, strict=True)) <= slack:
                return name
        # DASHED2 is CAD's own name for a half-size pattern.
        name = f"{kind}_{len(known) + 1}" if known else kind
        signed = [-length if index % 2 else length for index, length in enumerate(pattern)]
        self._document.linetypes.add(name, [sum(pattern), *signed], description=picture)
        known.append((pattern, name))
        return name


@cache
def _colors(color: str) -> dict[str, Any]:
    from ezdxf.colors import aci2rgb

    if color == BLACK:
        return {"color": FOREGROUND}
    digits = color.removeprefix("#")
    # Many cutters' programs read only the indexed colour.
    index = min(range(1, 256), key=lambda index: math.dist(aci2rgb(index), bytes.fromhex(digits)))
    return {"color": index, "true_color": int(digits, 16)}


def _lineweight(width: float) -> int:
    """Return the standard lineweight, in hundredths of a mm, that is nearest to `width` mm."""
    from ezdxf.lldxf.const import VALID_DXF_LINEWEIGHTS

    return min(VALID_DXF_LINEWEIGHTS, key=lambda weight: abs(weight - 100 * width))
