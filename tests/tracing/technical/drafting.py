"""Draw plans, wear and scan them, and read the entities of their traces."""

import warnings
from io import BytesIO, StringIO

import cv2
import ezdxf
import numpy as np
import resvg_py
from PIL import Image

import vectorize
from vectorize.io.drawings import dxf

BOLD, FINE = 4.0, 2.0
FINENESS = 3


def bold(body, more=""):
    return f'<g stroke-width="{BOLD}" {more}>{body}</g>'


def fine(body, dashes=None):
    return f'<g stroke-width="{FINE}" stroke-linecap="butt" stroke-dasharray="{dashes or "none"}">{body}</g>'


def path(data):
    return f'<path d="{data}"/>'


def circle(x, y, radius):
    return f'<circle cx="{x}" cy="{y}" r="{radius}"/>'


def scanned(body, size=(420, 320), *, degrees=0.0, breaks=(), wear=0, one_bit=False, zoom=1.0, seed=0):
    """Return a scan of SVG strokes, with paper over the `breaks` (x, y, radius) and over `wear` places of its ink."""
    width, height = (round(zoom * side) for side in size)
    svg = f"""<svg xmlns="http://www.w3.org/2000/svg" width="{FINENESS * width}" height="{FINENESS * height}">
        <g transform="scale({FINENESS * zoom}) rotate({degrees} {size[0] / 2} {size[1] / 2})" fill="none" stroke="#000"
        stroke-linecap="round" stroke-linejoin="round">{body}</g></svg>"""
    ink = np.array(Image.open(BytesIO(bytes(resvg_py.svg_to_bytes(svg_string=svg)))).convert("RGBA"))[..., 3].copy()
    rng, inked = np.random.default_rng(seed), np.argwhere(ink > 128)[:, ::-1] / FINENESS / zoom
    worn = np.column_stack([inked[rng.integers(len(inked), size=wear)], rng.uniform(1.2, 3.2, wear)])
    for x, y, radius in np.rint(FINENESS * zoom * np.array([*breaks, *worn]).reshape(-1, 3)).astype(int).tolist():
        cv2.circle(ink, (x, y), radius, 0, -1)
    cover = cv2.resize(
        cv2.GaussianBlur(ink / np.float32(255), (0, 0), 0.7 * FINENESS), (width, height), interpolation=cv2.INTER_AREA
    )
    if one_bit:
        return cover + 3 * cv2.GaussianBlur(rng.normal(0, 0.07, cover.shape), (0, 0), 0.9) < 0.5
    return np.rint(225 - 200 * cover + rng.normal(0, 3, cover.shape)).clip(0, 255).astype(np.uint8)


def traced(page, **options):
    with warnings.catch_warnings(action="ignore", category=vectorize.VectorizeWarning):
        return vectorize.trace(page, technical=True, dpi=25.4, **options)


def document_of(drawing):
    return ezdxf.read(StringIO(dxf.encode(drawing).decode()))


def entities_of(drawing, kind="*"):
    """Return the DXF's entities in pens. A mm is a px, and y is up."""
    return [one for one in document_of(drawing).modelspace().query(kind) if one.dxf.layer != "MARKS"]


def kinds_of(drawing):
    return sorted(one.dxftype() for one in entities_of(drawing))


def strokes_of(drawing):
    return [shape for shape in drawing.shapes if shape.stroke_width]


def marks_of(drawing):
    return [shape for shape in drawing.shapes if shape.stroke_width is None]


def ends_of(shape):
    nodes = shape.contours[0].nodes
    return np.array(sorted([nodes[0], nodes[-1]], key=lambda node: round(sum(node))))


def lines_of(drawing):
    return [ends_of(shape) for shape in strokes_of(drawing) if [s.kind for s in shape.contours[0].segments] == ["line"]]
