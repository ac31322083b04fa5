"""Artwork as a drawing program exports it, and traces as one shows them."""

from dataclasses import replace
from io import BytesIO, StringIO

import cv2
import ezdxf
import numpy as np
import resvg_py
from PIL import Image

from vectorize.io.drawings.formats import encode_drawing


def _rendered(svg, **options):
    return np.array(Image.open(BytesIO(bytes(resvg_py.svg_to_bytes(svg_string=svg, **options)))).convert("RGBA"))


def exported(body, size, ground="#fff"):
    """Return RGBA pixels of an SVG's elements; on a clear ground if `ground` is None."""
    page = f'<rect width="100%" height="100%" fill="{ground}"/>' if ground else ""
    return _rendered(f'<svg xmlns="http://www.w3.org/2000/svg" width="{size[0]}" height="{size[1]}">{page}{body}</svg>')


def shown(drawing, zoom=1):
    return _rendered(encode_drawing(replace(drawing, dpi=None), "svg").decode(), width=round(zoom * drawing.size[0]))


def entities(drawing):
    return list(ezdxf.read(StringIO(encode_drawing(drawing, "dxf").decode())).modelspace())


def kinds(drawing):
    return sorted(entity.dxftype() for entity in entities(drawing))


def qr_code(text):
    return cv2.QRCodeEncoder.create().encode(text)


def repeated(pixels, factor):
    size = round(factor * pixels.shape[1]), round(factor * len(pixels))
    return np.array(Image.fromarray(pixels).resize(size, Image.Resampling.NEAREST))


def sprite():
    rows = ["....kkkk....", "..kkggggkk..", ".kgwggggggk.", ".kgggggggdk.", "kggkggggkgdk", "kgggggggggdk"]
    rows += ["kgrggggggrdk", "kgggkkkkggdk", ".kgggggggdk.", ".kkddddddkk.", "...kkkkkk..."]
    paints = {"k": (20, 20, 40), "g": (80, 190, 90), "d": (50, 130, 80), "w": (255, 255, 255), "r": (230, 60, 70)}
    return np.array([[(*paints[c], 255) if c in paints else (0, 0, 0, 0) for c in row] for row in rows], np.uint8)
