"""Write a Drawing as DXF for CAD and cutters: millimetres, y up, and a layer for each colour or pen."""

from __future__ import annotations

import cmath
import math
import re
from dataclasses import replace
from io import StringIO
from typing import TYPE_CHECKING, Any

from vectorize.io.drawings.dxf_hatch import add_hatch
from vectorize.io.drawings.dxf_pieces import Arc, Circle, Oval, Piece, Spline, circular_arc, to_pieces
from vectorize.io.drawings.dxf_tables import Tables
from vectorize.io.drawings.true_size import MM_PER_INCH, pixel_size
from vectorize.outline import Conic, Contour, Cubic, Drawing, Line, Point, Segment, Shape, writing_reserve

if TYPE_CHECKING:
    from ezdxf.document import Drawing as Document
    from ezdxf.entities import DXFGraphic
    from ezdxf.layouts import Modelspace

# The oldest version with true colours.
VERSION = "R2004"
# The name under which a stroke's exact width is kept; a lineweight has only 24 values.
APPLICATION = "VECTORIZE"
# px: a hatch only fills; the exact outline is drawn over its edge.
HATCH_TOLERANCE = 0.05
# The polyline flag that lets dashes run on past its vertices.
UNBROKEN_DASHES = 128
ROUND = 1
# What ezdxf stamps on a file, and the constant that takes its place. The date is 1 January 2000.
STAMPS = (
    (r"(\$TDU?(?:CREATE|UPDATE)\n 40\n).*", r"\g<1>2451545.0"),
    (r"(\$(?:FINGERPRINT|VERSION)GUID\n  2\n).*", r"\g<1>{00000000-0000-0000-0000-000000000000}"),
    (r" @ \d{4}-\d\d-\d\dT.*", " @ 2000-01-01T00:00:00+00:00"),
)


def encode(drawing: Drawing) -> bytes:
    """Return the DXF file of `drawing`. The same drawing gives the same bytes."""
    wide, high = pixel_size(drawing, MM_PER_INCH)
    document = _document(drawing.size[0] * wide, drawing.size[1] * high)
    shapes = drawing.regions or drawing.shapes
    reserve = writing_reserve(drawing.tolerance)
    # Circular arcs of pixels that are not square are elliptic on paper, yet a cutter that asked for arcs needs arcs.
    arcs_only = _has_only_arcs(shapes, reserve)
    space, scale = document.modelspace(), math.sqrt(wide * high)
    tables = Tables(document, scale)
    for shape in shapes:
        attributes = tables.attributes(shape)
        filled = shape.stroke_width is None
        contours = [
            [_on_paper(segment, wide, high, drawing.size[1]) for segment in _drawn(contour, filled)]
            for contour in shape.contours
        ]
        if filled and shape.layer:
            add_hatch(space, contours, HATCH_TOLERANCE * scale, attributes)
        for contour, placed in zip(shape.contours, contours, strict=True):
            closed = contour.closed or filled
            pieces = to_pieces(placed, closed, reserve * min(wide, high), arcs_only)
            for entity in _add_contour(space, pieces, closed, attributes):
                if shape.stroke_width is not None:
                    entity.set_xdata(APPLICATION, [(1040, shape.stroke_width * scale)])
    return _text(document).encode("ascii")


def _document(width: float, height: float) -> Document:
    import ezdxf

    document = ezdxf.new(VERSION, units=ezdxf.units.MM)
    document.appids.add(APPLICATION)
    for name, value in {"$LWDISPLAY": 1, "$ENDCAPS": ROUND, "$JOINSTYLE": ROUND}.items():
        document.header[name] = value
    space = document.modelspace()
    space.dxf.extmin, space.dxf.extmax = (0, 0, 0), (width, height, 0)
    space.dxf.limmin, space.dxf.limmax = (0, 0), (width, height)
    document.header["$EXTMIN"], document.header["$EXTMAX"] = space.dxf.extmin, space.dxf.extmax
    document.set_modelspace_vport(max(width, height), (width / 2, height / 2))
    return document


def _text(document: Document) -> str:
    # ezdxf lists the classes in the order of a set, which differs from run to run.
    document.classes.add_required_classes(document.dxfversion)
    document.classes.classes = dict(sorted(document.classes.classes.items()))
    stream = StringIO()
    document.write(stream)
    text = stream.getvalue()
    for stamp, constant in STAMPS:
        text = re.sub(stamp, constant, text)
    return text


def _drawn(contour: Contour, filled: bool) -> list[Segment]:
    """Return the segments, and the line that closes them if one is implied."""
    segments = list(contour.segments)
    if segments and (contour.closed or filled) and segments[-1].end != segments[0].start:
        segments.append(Line(segments[-1].end, segments[0].start))
    return segments


def _has_only_arcs(shapes: tuple[Shape, ...], tolerance: float) -> bool:
    return all(
        isinstance(segment, Line) or (isinstance(segment, Conic) and circular_arc(segment, tolerance))
        for shape in shapes
        for contour in shape.contours
        for segment in contour.segments
    )


def _on_paper(segment: Segment, wide: float, high: float, rows: int) -> Segment:
    def placed(point: Point) -> Point:
        return point[0] * wide, (rows - point[1]) * high

    start, end = placed(segment.start), placed(segment.end)
    if isinstance(segment, Cubic):
        return Cubic(start, placed(segment.control1), placed(segment.control2), end)
    if isinstance(segment, Conic):
        return replace(segment, start=start, control=placed(segment.control), end=end)
    return Line(start, end)


def _add_contour(space: Modelspace, pieces: list[Piece], closed: bool, attributes: dict[str, Any]) -> list[DXFGraphic]:
    """Add one polyline if the contour has only lines and circular arcs, and otherwise an entity for each piece."""
    arcs = [piece for piece in pieces if isinstance(piece, Arc)]
    if len(pieces) < 2 or len(arcs) < len(pieces):
        return [_add_piece(space, piece, attributes) for piece in pieces]
    vertices = [(*_xy(arc.start), math.tan(arc.sweep / 4)) for arc in arcs]
    if not closed:
        vertices.append((*_xy(arcs[-1].end), 0.0))
    if "linetype" in attributes:
        attributes = attributes | {"flags": UNBROKEN_DASHES}
    return [space.add_lwpolyline(vertices, "xyb", close=closed, dxfattribs=attributes)]


def _add_piece(space: Modelspace, piece: Piece, attributes: dict[str, Any]) -> DXFGraphic:
    if isinstance(piece, Circle):
        return space.add_circle(_xy(piece.center), piece.radius, attributes)
    if isinstance(piece, Spline):
        spans = len(piece.points) // 3
        knots = [0, *(knot for knot in range(spans + 1) for _ in range(3)), spans]
        return space.add_open_spline(list(map(_xy, piece.points)), 3, knots, attributes)
    # DXF's arcs all run anticlockwise.
    ends = (piece.start, piece.end) if piece.sweep > 0 else (piece.end, piece.start)
    if isinstance(piece, Oval):
        first, last = (cmath.phase(piece.unit(end)) % math.tau for end in ends)
        if piece.start == piece.end:
            first, last = 0.0, math.tau
        return space.add_ellipse(_xy(piece.center), _xy(piece.major), piece.ratio, first, last, attributes)
    if piece.sweep:
        first, last = (math.degrees(cmath.phase(end - piece.center)) % 360 for end in ends)
        return space.add_arc(_xy(piece.center), abs(piece.start - piece.center), first, last, dxfattribs=attributes)
    if piece.start == piece.end:
        return space.add_point(_xy(piece.start), attributes)
    return space.add_line(_xy(piece.start), _xy(piece.end), attributes)


def _xy(point: complex) -> Point:
    return point.real, point.imag
