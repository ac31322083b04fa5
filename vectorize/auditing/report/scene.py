"""Audits as the data that the viewer's scripts draw and list."""

from __future__ import annotations

import base64
import zlib
from collections.abc import Sequence
from dataclasses import asdict
from io import BytesIO
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vectorize.auditing.measure.polygons import is_round_pen
from vectorize.auditing.report.difference import difference_layer
from vectorize.auditing.report.document import data_address
from vectorize.auditing.report.scale import COLOURS, steps_of
from vectorize.auditing.results import FINDING_TITLES, Audit, Figures
from vectorize.io.drawings.dashes import dash_pattern
from vectorize.outline import Conic, Cubic, Line, Point, Segment

SCENE_VERSION = 1
# Numbers travel as whole thousandths: under a fifth of a screen pixel at the viewer's largest zoom.
UNITS_PER_PX = 1000
# A larger scan is shown as a JPEG, since its grain would make a PNG of tens of megabytes.
MAX_LOSSLESS_PIXELS = 16_000_000
JPEG_QUALITY = 88
# Px: browsers refuse to draw an image with a longer side.
MAX_SIDE_PX = 16_384
# Magnified, the 99th percentile is about this many px long: plain to see, yet clear of the next stroke.
RESIDUAL_PX = 3.0
MAGNIFICATIONS = (2, 5, 10, 20, 50)
KINDS = (Line.kind, Conic.kind, Cubic.kind)


def scene_of(audits: Sequence[Audit]) -> dict[str, Any]:
    """Return the `DATA` of viewer.js, for audits of one image."""
    height, width = audits[0].grey.shape
    p99 = max(audit.figures.p99 for audit in audits)
    return {
        "version": SCENE_VERSION,
        "size": [width, height],
        "scan": _scan(next((audit.rgba for audit in audits if audit.rgba is not None), audits[0].grey)),
        "units": UNITS_PER_PX,
        "colours": COLOURS,
        "kinds": KINDS,
        "magnification": min(MAGNIFICATIONS, key=lambda times: abs(times * p99 - RESIDUAL_PX)),
        "outlines": [_outline(audit) for audit in audits],
    }


def _scan(pixels: NDArray[np.uint8]) -> str:
    from PIL import Image

    image, file = Image.fromarray(pixels), BytesIO()
    if image.mode == "RGBA":
        image = Image.alpha_composite(Image.new("RGBA", image.size, "white"), image).convert("RGB")
    image.thumbnail((MAX_SIDE_PX, MAX_SIDE_PX))
    if pixels.size <= MAX_LOSSLESS_PIXELS or np.count_nonzero(image.histogram()) <= 2:
        image.save(file, "PNG")
        return data_address("image/png", file.getvalue())
    image.save(file, "JPEG", quality=JPEG_QUALITY)
    return data_address("image/jpeg", file.getvalue())


def _outline(audit: Audit) -> dict[str, Any]:
    segments, edge = audit.drawing.segments, audit.edge
    curves = [segment.cubics(1 / UNITS_PER_PX) if isinstance(segment, Conic) else (segment,) for segment in segments]
    steps = steps_of([fit.figures.max for fit in audit.segments], audit.limit).tolist()
    return {
        "segments": _packed(
            [
                (KINDS.index(fit.kind), fit.shape, len(pieces), step, *_figures(fit.figures), *fit.at, *fit.box)
                for fit, pieces, step in zip(audit.segments, curves, steps, strict=True)
            ]
        ),
        "controls": _packed([_four_points(segment) for segment in segments]),
        "curves": _packed([_four_points(curve) for pieces in curves for curve in pieces]),
        "residuals": _packed(
            np.column_stack([edge.feet, edge.points - edge.feet, steps_of(edge.distances, audit.limit)])[edge.counted]
        ),
        "difference": None if audit.difference is None else difference_layer(audit.difference),
        "shapeFits": _packed([(*_figures(fit.figures), *fit.box) for fit in audit.shapes]),
        "shapes": [_shape(audit, index) for index in range(len(audit.drawing.shapes))],
        "corners": _packed([(*corner.at, corner.reach, corner.angle) for corner in audit.corners]),
        "bridged": _packed(audit.bridged),
        "findings": [
            {**asdict(found), "title": FINDING_TITLES.get(found.kind) or found.kind.replace("_", " ").capitalize()}
            for found in audit.findings
        ],
    }


def _shape(audit: Audit, index: int) -> dict[str, Any]:
    shape = audit.drawing.shapes[index]
    data: dict[str, Any] = {
        "contours": [(len(contour.segments), contour.closed) for contour in shape.contours],
        "stroke": shape.stroke_width,
        "evenodd": bool(audit.evenodd[index]),
        "inked": bool(audit.inked[index]),
        "color": None if audit.rgba is None else shape.color,
    }
    if audit.rgba is not None and audit.opacities and audit.opacities[index] < 1:
        data["opacity"] = audit.opacities[index]
    x, y = audit.pens[index] if audit.pens else (1, 1j)
    if shape.stroke_width and not (is_round_pen(shape) and (x, y) == (1, 1j)):
        dashes = dash_pattern(shape)
        style = {"lineCap": shape.cap, "lineJoin": shape.join, "miterLimit": shape.miter_limit}
        style["lineDashOffset"] = shape.dash_offset if dashes else 0
        data["pen"] = {"axes": (x.real, x.imag, y.real, y.imag), "dashes": dashes, "style": style}
    return data


def _figures(figures: Figures) -> tuple[float, ...]:
    return figures.mean, figures.rms, figures.p99, figures.max, figures.bias, figures.length


def _four_points(segment: Segment) -> tuple[Point, Point, Point, Point]:
    if isinstance(segment, Line):
        return segment.start, segment.start, segment.end, segment.end
    if isinstance(segment, Conic):
        return segment.start, segment.control, segment.control, segment.end
    return segment.start, segment.control1, segment.control2, segment.end


def _packed(rows: ArrayLike) -> dict[str, Any]:
    """Return a table as deflated 32-bit differences down each column, which is a fifth the size of its JSON."""
    table = np.asarray(rows, float)
    bound = np.iinfo(np.int32).max
    whole = np.clip(np.rint(table * UNITS_PER_PX), -bound, bound).astype(np.int64)
    differences = np.diff(whole.reshape(len(whole), -1), axis=0, prepend=0) if len(whole) else whole
    content = zlib.compress(differences.T.astype("<i4").tobytes(), 4)
    return {"rows": len(whole), "content": base64.b64encode(content).decode()}
