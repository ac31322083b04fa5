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
from vectorize.geometry.chords import boxes_around
from vectorize.io.drawings.dashes import dash_pattern
from vectorize.outline import Conic, Cubic, Drawing, Line, Point, Segment, Shape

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
UNSTRETCHED = (1 + 0j, 1j)  # a pen's axes


def scene_of(audits: Sequence[Audit]) -> dict[str, Any]:
    """Return the `DATA` of viewer.js, for audits of one image."""
    height, width = audits[0].grey.shape
    p99 = max(audit.figures.p99 for audit in audits)
    return {
        "version": SCENE_VERSION,
        "size": [width, height],
        "scan": scan_address(next((audit.rgba for audit in audits if audit.rgba is not None), audits[0].grey)),
        "units": UNITS_PER_PX,
        "colours": COLOURS,
        "kinds": KINDS,
        "magnification": min(MAGNIFICATIONS, key=lambda times: abs(times * p99 - RESIDUAL_PX)),
        "outlines": [measured_outline(audit) for audit in audits],
    }


def scan_address(pixels: NDArray[np.uint8]) -> str:
    """Return a grey or RGBA picture as a `data:` address that a browser can draw."""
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


def unmeasured_outline(drawing: Drawing, in_color: bool) -> dict[str, Any]:
    """Return a trace as `unpackOutline` takes it, to be shown while it is audited. Every figure is 0."""
    segments, curves = drawing.segments, _curves(drawing)
    owners = [index for index, shape in enumerate(drawing.shapes) for own in shape.contours for _ in own.segments]
    controls = np.array([_four_points(segment) for segment in segments], float).reshape(-1, 4, 2)
    hulls = (controls @ (1, 1j)).ravel()
    boxes = boxes_around(hulls, np.repeat(np.arange(len(segments)), 4), len(segments))
    shape_boxes = boxes_around(hulls, np.repeat(np.array(owners, np.int64), 4), len(drawing.shapes))
    nothing = _figures(Figures())
    return {
        "segments": _packed(
            [
                (KINDS.index(segment.kind), owner, len(pieces), 0, *nothing, *segment.start, *box)
                for segment, owner, pieces, box in zip(segments, owners, curves, boxes, strict=True)
            ]
        ),
        "controls": _packed(controls),
        "curves": _packed([_four_points(curve) for pieces in curves for curve in pieces]),
        "shapeFits": _packed([(*nothing, *box) for box in shape_boxes]),
        "shapes": [_paint(shape, False, True, in_color) for shape in drawing.shapes],
        **dict.fromkeys(("residuals", "corners", "bridged"), _packed([])),
        "difference": None,
        "findings": [],
    }


def measured_outline(audit: Audit) -> dict[str, Any]:
    """Return an audit as `unpackOutline` takes it."""
    segments, edge, curves = audit.drawing.segments, audit.edge, _curves(audit.drawing)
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


def _curves(drawing: Drawing) -> list[Sequence[Segment]]:
    return [own.cubics(1 / UNITS_PER_PX) if isinstance(own, Conic) else (own,) for own in drawing.segments]


def _shape(audit: Audit, index: int) -> dict[str, Any]:
    shape, pen = audit.drawing.shapes[index], audit.pens[index] if audit.pens else UNSTRETCHED
    data = _paint(shape, bool(audit.evenodd[index]), bool(audit.inked[index]), audit.rgba is not None, pen)
    if audit.rgba is not None and audit.opacities and audit.opacities[index] < 1:
        data["opacity"] = audit.opacities[index]
    return data


def _paint(
    shape: Shape, evenodd: bool, inked: bool, in_color: bool, pen: tuple[complex, complex] = UNSTRETCHED
) -> dict[str, Any]:
    data: dict[str, Any] = {
        "contours": [(len(contour.segments), contour.closed) for contour in shape.contours],
        "stroke": shape.stroke_width,
        "evenodd": evenodd,
        "inked": inked,
        "color": shape.color if in_color else None,
    }
    x, y = pen
    if shape.stroke_width and not (is_round_pen(shape) and pen == UNSTRETCHED):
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
